//! Fits log-SGN to draws of the exact path, and regenerates the stored parameters and betas.

use std::fmt::Write;
use std::sync::LazyLock;

use rayon::prelude::*;

use crate::phy::fading::tests::calibration::calibrate_beta;
use crate::phy::fading::{DEFAULT_USER, FadingSetup, Gains, MAX_ANTENNAS, TgnChannel};
use crate::phy::sgn::family::{FIRST_OCTAVE, MODELS, OCTAVES, WIDTHS_MHZ, label};
use crate::phy::sgn::shape::{KNOTS, Sgn, normal_cdf, score_of};
use crate::random::Seed;

/// ln(effective SINR / beta) at the thresholds of all MCS lies in this range. Only there does an error of the fit change an outcome.
const DECISIVE: [f64; 2] = [0.0, 0.65];
/// The weight of a quantile falls off over this many octaves of SNR from there.
const DECISIVE_SPREAD: f64 = 0.35;
const LEAST_WEIGHT: f64 = 0.0003;
const LEAST_SLOPE: f64 = 0.3;
/// A quantile is fitted if this many draws lie beyond it.
const LEAST_TAIL: f64 = 10.0;

/// The draws grow with the variance, in square dB, of the SNR that a fade needs, so all set-ups are as precise.
const DRAWS_PER_VARIANCE: f64 = 2000.0;
/// Few tones leave a long tail that is hard to pin down, but their draws are cheap: add this x variance^2 / tones.
const EXTRA_DRAWS: f64 = 12_000.0;
const LEAST_DRAWS: usize = 1500;

/// ln(effective SINR / SNR) of one draw, at each octave of SNR / beta.
type LogGains = Vec<f64>;

/// The shapes to choose from, with mu = 0 and sigma = 1, and their quantiles.
static SHAPES: LazyLock<Vec<(Sgn, Vec<f64>)>> = LazyLock::new(|| {
    let lambda1s = (-24..=24).map(|step| (50.0 * (f64::from(step) / 8.0).sinh()).round() / 100.0);
    let pairs = lambda1s.flat_map(|lambda1| {
        [0.0, 0.03, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.4, 2.0, 3.0, 4.5, 7.0, 12.0].map(|lambda2| (lambda1, lambda2))
    });
    // Skewed to the right, a large lambda2 adds a thin, wide left tail: a floor of errors that no draw showed.
    let pairs = pairs.filter(|&(lambda1, lambda2)| lambda1 < 0.0 || lambda1 >= 3.5 * f64::sqrt(lambda2));
    let shapes = pairs.map(|(lambda1, lambda2)| Sgn { mu: 0.0, sigma: 1.0, lambda1, lambda2 });
    shapes.map(|shape| (shape, shape.quantiles())).collect()
});

pub fn setups() -> Vec<FadingSetup> {
    let mut setups = Vec::new();
    for (model, width_mhz) in MODELS.into_iter().flat_map(|model| WIDTHS_MHZ.map(|width| (model, width))) {
        for (tx_antennas, rx_antennas) in (1..=MAX_ANTENNAS).flat_map(|tx| (1..=MAX_ANTENNAS).map(move |rx| (tx, rx))) {
            let setup =
                |streams| FadingSetup { model, width_mhz, tx_antennas, rx_antennas, streams, user: DEFAULT_USER };
            setups.extend((1..=tx_antennas.min(rx_antennas)).map(setup));
        }
    }
    setups
}

/// A set-up's line of the stored parameters.
pub fn line(setup: FadingSetup) -> String {
    let mut line = label(&setup);
    let mut generator = Seed { seed: 0, replication: 0 }.stream(&["log-sgn", &line]);
    let (channel, mut gains) = (TgnChannel::new(setup), Gains::default());
    channel.draw(&mut generator, &mut gains);
    let tones = gains.values().len() as f64;
    let mut draw = || {
        channel.draw(&mut generator, &mut gains);
        log_gains(gains.values())
    };
    let mut draws: Vec<LogGains> = (0..LEAST_DRAWS).map(|_| draw()).collect();
    let needed_db = |draw: &LogGains| 3.0 * crossing(|member| draw[member], DECISIVE[1]);
    let variance = statrs::statistics::Statistics::variance(draws.iter().map(needed_db));
    let wanted = variance * (DRAWS_PER_VARIANCE + EXTRA_DRAWS * variance / tones);
    // Rounded, so that the last digit of a logarithm cannot change the count.
    draws.resize_with(LEAST_DRAWS.max((wanted / 500.0) as usize * 500), draw);
    let quantiles: Vec<_> =
        (0..OCTAVES).map(|member| quantiles(draws.iter().map(|draw| draw[member]).collect())).collect();
    for member in 0..OCTAVES {
        let Sgn { mu, sigma, lambda1, lambda2 } = fit(&quantiles, member, draws.len() as f64);
        write!(line, " {mu:.3},{sigma:.3},{lambda1},{lambda2}").unwrap();
    }
    line
}

/// ln(SNR / beta).
fn log_snr(member: usize) -> f64 {
    (f64::from(FIRST_OCTAVE) + member as f64) * std::f64::consts::LN_2
}

/// EESM at every octave for the price of one: doubling the SNR squares each term.
fn log_gains(gains: &[f64]) -> LogGains {
    let weakest = gains.iter().copied().fold(f64::INFINITY, f64::min);
    let first = 2f64.powi(FIRST_OCTAVE);
    let mut sums = vec![0.0; OCTAVES];
    for gain in gains {
        let mut term = ((weakest - gain) * first).exp();
        for sum in &mut sums {
            *sum += term;
            term *= term;
            if term < 1e-9 {
                break;
            }
        }
    }
    for (member, sum) in sums.iter_mut().enumerate() {
        *sum = (weakest - (*sum / gains.len() as f64).ln() / (first * f64::from(1 << member))).ln();
    }
    sums
}

/// The member, with a fraction, at which a fade's ln(effective SINR / beta) reaches `level`.
fn crossing(log_gain: impl Fn(usize) -> f64, level: f64) -> f64 {
    let excess = |member| log_gain(member) + log_snr(member) - level;
    let above = (1..OCTAVES).find(|&member| excess(member) > 0.0).unwrap_or(OCTAVES - 1);
    above as f64 - excess(above) / (excess(above) - excess(above - 1))
}

/// A sample's quantile at each knot.
fn quantiles(mut sample: Vec<f64>) -> Vec<f64> {
    sample.sort_unstable_by(f64::total_cmp);
    (0..KNOTS).map(|knot| sample[(normal_cdf(score_of(knot)) * sample.len() as f64) as usize]).collect()
}

/// Weighted least squares on quantiles. Maximum likelihood would favour the bulk, and errors come from the tail.
fn fit(quantiles: &[Vec<f64>], member: usize, draws: f64) -> Sgn {
    let (before, after) = (member.saturating_sub(1), (member + 1).min(OCTAVES - 1));
    let points = (0..KNOTS).filter_map(|knot| {
        let tail = normal_cdf(-score_of(knot).abs()) * draws;
        (tail >= LEAST_TAIL).then(|| {
            let value = quantiles[member][knot];
            // An error counts as the SNR that would make up for it.
            let slope = 1.0 + (quantiles[after][knot] - quantiles[before][knot]) / (log_snr(after) - log_snr(before));
            let slope = slope.max(LEAST_SLOPE);
            let [first, last] = DECISIVE.map(|level| crossing(|member| quantiles[member][knot], level));
            let distance = (first - member as f64).max(member as f64 - last).max(0.0) / DECISIVE_SPREAD;
            let trust = tail / (tail + 10.0 * LEAST_TAIL);
            (knot, value, trust * (LEAST_WEIGHT + (-0.5 * distance * distance).exp()) / (slope * slope))
        })
    });
    let points: Vec<(usize, f64, f64)> = points.collect();
    let total: f64 = points.iter().map(|point| point.2).sum();
    let fits = SHAPES.iter().map(|(shape, standard)| {
        let [mut x, mut y, mut xx, mut xy] = [0.0; 4];
        for &(knot, value, weight) in &points {
            let (quantile, weight) = (standard[knot], weight / total);
            (x, y) = (x + weight * quantile, y + weight * value);
            (xx, xy) = (xx + weight * quantile * quantile, xy + weight * quantile * value);
        }
        let sigma = (xy - x * y) / (xx - x * x);
        let explained = sigma * (xy - x * y);
        (explained, Sgn { mu: y - sigma * x, sigma, ..*shape })
    });
    fits.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

#[test]
#[ignore = "rewrites the stored parameters"]
fn regenerate_fading() {
    let write =
        |path: &str, text: String| std::fs::write(format!("{}/{path}", env!("CARGO_MANIFEST_DIR")), text).unwrap();
    let betas = MODELS.map(|model| (0..14).into_par_iter().map(|mcs| calibrate_beta(model, mcs)).collect::<Vec<_>>());
    write("src/phy/fading/betas.in", format!("[\n    {:?},\n    {:?},\n]\n", betas[0], betas[1]));
    let lines: Vec<String> = setups().into_par_iter().with_max_len(1).map(line).collect();
    let heading =
        "# Generated: see docs/fading.md. Model, MHz, antennas, streams: mu,sigma,lambda1,lambda2 for each octave.";
    write("src/phy/sgn/parameters.txt", format!("{heading}\n{}\n", lines.join("\n")));
}
