//! The information that a tone carries under bit-interleaved coded modulation (BICM) with Gray labels.

use std::sync::OnceLock;

use crate::phy::rates::MODULATIONS;

const LOWEST_DB: f64 = -20.0;
const STEP_DB: f64 = 0.25;
/// Up to 50 dB, where 4096-QAM carries all of its bits.
const STEPS: usize = 280;
/// The noise is summed over this many half deviations on each side.
const NOISE_STEPS: i32 = 10;

/// Information against SINR for one modulation, as a table.
pub(super) struct Information(Vec<f64>);

impl Information {
    pub fn of(mcs: u8) -> &'static Self {
        static TABLES: [OnceLock<Information>; 13] = [const { OnceLock::new() }; 13];
        let (bits, ..) = MODULATIONS[usize::from(mcs)];
        TABLES[bits as usize].get_or_init(|| {
            let sinrs = (0..=STEPS).map(|step| 10f64.powf((LOWEST_DB + STEP_DB * step as f64) / 10.0));
            // BPSK meets only the noise of one axis. Square QAM is two amplitude modulations.
            let tone = |sinr| if bits == 1 { on_one_axis(1, 2.0 * sinr) } else { 2.0 * on_one_axis(bits / 2, sinr) };
            Self(sinrs.map(tone).collect())
        })
    }

    /// Bits on a tone with this linear SINR.
    pub fn bits(&self, sinr: f64) -> f64 {
        let place = (10.0 * sinr.log10() - LOWEST_DB) / STEP_DB;
        if place < 0.0 {
            return self.0[0] * sinr / 10f64.powf(LOWEST_DB / 10.0);
        }
        let below = (place as usize).min(STEPS - 1);
        self.0[below] + (self.0[below + 1] - self.0[below]) * (place - below as f64).min(1.0)
    }
}

/// The sum over the bits of 2^`bits` evenly spaced levels of each bit's mutual information with the output.
fn on_one_axis(bits: u32, snr: f64) -> f64 {
    let levels = 1i32 << bits;
    // In deviations of the noise.
    let spacing = (12.0 * snr / f64::from(levels * levels - 1)).sqrt();
    let gray = |level: i32| level ^ (level >> 1);
    let (mut doubt, mut weights) = (0.0, 0.0);
    // The upper half of the levels mirrors the lower.
    for sent in 0..levels / 2 {
        for noise in (-NOISE_STEPS..=NOISE_STEPS).map(|step| f64::from(step) / 2.0) {
            let (mut all, mut agreeing) = (0.0, [0.0; 6]);
            let agreeing = &mut agreeing[..bits as usize];
            for level in 0..levels {
                let distance = f64::from(sent - level) * spacing + noise;
                if distance.abs() > f64::from(NOISE_STEPS) {
                    continue;
                }
                let likelihood = (-0.5 * distance * distance).exp();
                all += likelihood;
                for (bit, sum) in agreeing.iter_mut().enumerate() {
                    *sum += likelihood * f64::from(!(gray(sent) ^ gray(level)) >> bit & 1);
                }
            }
            let weight = (-0.5 * noise * noise).exp();
            doubt += weight * agreeing.iter().map(|sum| all / sum).product::<f64>().log2();
            weights += weight;
        }
    }
    f64::from(bits) - doubt / weights
}
