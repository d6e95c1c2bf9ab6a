//! Fits EESM's beta, so that EESM agrees with the BICM effective SINR.

use super::bicm::Information;
use crate::phy::fading::{FadingSetup, Gains, TgnChannel, TgnModel};
use crate::phy::threshold;
use crate::random::Seed;

/// One beta serves every set-up, so it is fitted to a mix: width in MHz, and antennas and streams at each end.
const MIX: [(u32, u32); 4] = [(20, 1), (80, 1), (20, 2), (80, 2)];
const DRAWS_OF_EACH: usize = 250;

/// Computes what `beta` has stored, to three significant digits.
///
/// Each draw gets the SNR at which it carries as much information as a flat channel at the MCS's threshold.
/// Beta then minimises the squared distance in dB between EESM's effective SINR and that threshold.
pub fn calibrate_beta(model: TgnModel, mcs: u8) -> f64 {
    let threshold = threshold(mcs).linear();
    let information = Information::of(mcs);
    let mut generator = Seed { seed: 0, replication: 0 }.stream(&["beta"]);
    let mut draws = Vec::new();
    for (width_mhz, streams) in MIX {
        let setup = FadingSetup { model, width_mhz, tx_antennas: streams, rx_antennas: streams, streams, user: 0 };
        let channel = TgnChannel::new(setup);
        for _ in 0..DRAWS_OF_EACH {
            let mut gains = Gains::default();
            channel.draw(&mut generator, &mut gains);
            draws.push((snr_that_matches(&gains, information, threshold), gains));
        }
    }
    let misfit = |beta: f64| -> f64 {
        draws.iter().map(|(snr, gains)| (gains.effective_sinr(*snr, beta) / threshold).ln().powi(2)).sum()
    };
    let beta = first_where(threshold / 10.0, threshold * 10.0, |beta| misfit(beta * 1.0001) > misfit(beta / 1.0001));
    let scale = 10f64.powi(2 - beta.log10().floor() as i32);
    (beta * scale).round() / scale
}

/// The SNR at which the BICM effective SINR is `sinr`.
pub(super) fn snr_that_matches(gains: &Gains, information: &Information, sinr: f64) -> f64 {
    let wanted = information.bits(sinr) * gains.values().len() as f64;
    let carried = |snr: f64| gains.values().iter().map(|gain| information.bits(snr * gain)).sum::<f64>();
    first_where(sinr / 100.0, sinr * 1e5, |snr| carried(snr) >= wanted)
}

/// Bisects on a log scale.
pub(super) fn first_where(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    while high > low * 1.0002 {
        let middle = (low * high).sqrt();
        if holds(middle) { high = middle } else { low = middle }
    }
    (low * high).sqrt()
}
