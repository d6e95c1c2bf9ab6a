mod bicm;
pub mod calibration;

use statrs::statistics::Statistics;

use self::bicm::Information;
use self::calibration::{calibrate_beta, first_where, snr_that_matches};
use super::complex::Complex;
use super::correlation::{correlation, correlation_root};
use super::eigenvalues::eigenvalues;
use super::profile::{self, Angles};
use super::*;
use crate::phy::threshold;
use crate::random::Seed;
use crate::units::Db;

impl Gains {
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

const MODELS: [TgnModel; 2] = [TgnModel::B, TgnModel::D];

fn setup(model: TgnModel, width_mhz: u32, [tx_antennas, rx_antennas, streams]: [u32; 3]) -> FadingSetup {
    FadingSetup { model, width_mhz, tx_antennas, rx_antennas, streams, user: 0 }
}

fn draws(channel: TgnChannel, count: usize) -> impl Iterator<Item = Gains> {
    let mut generator = Seed { seed: 1, replication: 0 }.stream(&["fading test"]);
    (0..count).map(move |_| {
        let mut gains = Gains::default();
        channel.draw(&mut generator, &mut gains);
        gains
    })
}

/// Within four standard errors.
#[track_caller]
fn assert_mean(samples: impl Iterator<Item = f64>, expected: f64) {
    let samples: Vec<f64> = samples.collect();
    let (mean, error) = (samples.iter().mean(), samples.iter().std_dev() / (samples.len() as f64).sqrt());
    assert!((mean - expected).abs() < 4.0 * error, "{mean} ± {error}, not {expected}");
}

/// Computed apart from this code, from the tables of TGn and TGac. The nominal spreads are 15 and 50 ns.
#[test]
fn the_delay_spreads_are_those_of_the_published_taps() {
    let expected_ns = [[15.65, 15.65, 15.93, 15.98, 15.98], [50.16, 50.16, 49.61, 49.30, 49.14]];
    for (model, expected_ns) in MODELS.into_iter().zip(expected_ns) {
        for (width_mhz, expected_ns) in [20, 40, 80, 160, 320].into_iter().zip(expected_ns) {
            let taps = profile::taps(model, width_mhz);
            let moment = |power| taps.iter().map(|tap| tap.power * tap.delay_ns.powi(power)).sum::<f64>();
            let spread_ns = (moment(2) - moment(1).powi(2)).sqrt();
            assert!((spread_ns - expected_ns).abs() < 0.006, "{model:?} at {width_mhz} MHz: {spread_ns}");
        }
    }
}

#[test]
fn each_tone_is_rayleigh_with_a_mean_gain_of_one() {
    for (model, width_mhz) in [(TgnModel::B, 20), (TgnModel::D, 80)] {
        let tones: Vec<f64> =
            draws(TgnChannel::new(setup(model, width_mhz, [1; 3])), 8000).map(|it| it.values()[5]).collect();
        assert_mean(tones.iter().copied(), 1.0);
        for level in [0.01f64, 0.1, 1.0, 3.0] {
            assert_mean(tones.iter().map(|&gain| f64::from(gain < level)), 1.0 - (-level).exp());
        }
    }
}

/// For Rayleigh tones, E |H(f)|^2 |H(g)|^2 = 1 + |sum of power x exp(-2 pi j (f - g) delay)|^2.
#[test]
fn tones_are_correlated_as_the_delay_profile_says() {
    for model in MODELS {
        let all: Vec<Gains> = draws(TgnChannel::with_stride(setup(model, 20, [1; 3]), 1), 8000).collect();
        // Tone 2 + k comes with its mirror at 2 k and 2 k + 1.
        for tone in [2, 25, 122] {
            let turn = std::f64::consts::TAU * 2.0 * tone as f64 * 78.125e-6;
            let term =
                |tap: &profile::Tap| Complex::new((turn * tap.delay_ns).cos(), (turn * tap.delay_ns).sin()) * tap.power;
            let expected = 1.0 + profile::taps(model, 20).iter().map(term).sum::<Complex>().norm_sqr();
            assert_mean(all.iter().map(|it| it.values()[2 * tone - 4] * it.values()[2 * tone - 3]), expected);
        }
    }
}

#[test]
fn the_streams_together_have_the_power_of_all_pairs_of_antennas() {
    for antennas in [[4, 1, 1], [1, 3, 1], [2, 2, 2], [4, 2, 2], [3, 4, 3], [4, 4, 4]] {
        let [tx, rx, streams] = antennas.map(f64::from);
        let means = draws(TgnChannel::new(setup(TgnModel::D, 20, antennas)), 400).map(|it| it.values().mean());
        assert_mean(means, tx * rx / (streams * streams));
    }
}

/// Even spread around the circle gives Clarke's J0(pi lag). A narrow one gives the Laplacian's own transform.
#[test]
fn antenna_correlation_meets_its_closed_forms() {
    let even = correlation(Angles { mean: 30.0, spread: 1e9 }, 4);
    let narrow = correlation(Angles { mean: 20.0, spread: 3.0 }, 4);
    for (lag, bessel) in [(1, -0.304_242), (2, 0.220_277), (3, -0.181_211)] {
        assert!((even[lag][0] - Complex::new(bessel, 0.0)).norm_sqr().sqrt() < 1e-5);
        let (reach, (sine, cosine)) = (std::f64::consts::PI * lag as f64, 20f64.to_radians().sin_cos());
        let size = 1.0 / (1.0 + 0.5 * (reach * cosine * 3f64.to_radians()).powi(2));
        let expected = Complex::new((reach * sine).cos(), (reach * sine).sin()) * size;
        assert!((narrow[lag][0] - expected).norm_sqr().sqrt() < 0.01);
    }
}

#[test]
fn every_correlation_has_a_root() {
    for (spread, mean) in [14.4, 37.4].into_iter().flat_map(|spread| (0..36).map(move |step| (spread, step * 10))) {
        let angles = Angles { mean: mean.into(), spread };
        let (full, root) = (correlation(angles, 4), correlation_root(angles, 4));
        for (m, n) in (0..16).map(|index| (index / 4, index % 4)) {
            let product: Complex = (0..4).map(|k| root[m][k] * root[n][k].conj()).sum();
            assert!((product - full[m][n]).norm_sqr() < 1e-20);
        }
    }
}

/// For a Gaussian vector with covariance R, E |h|^4 = (tr R)^2 + |R|^2.
#[test]
fn the_draws_have_the_correlation_of_each_end() {
    for antennas in [[4, 1, 1], [1, 4, 1]] {
        let mut mixed = [[Complex::ZERO; 4]; 4];
        for tap in profile::taps(TgnModel::B, 20) {
            let cluster = &profile::clusters(TgnModel::B)[tap.cluster];
            let own = correlation(if antennas[0] == 4 { cluster.departure } else { cluster.arrival }, 4);
            let entries = mixed.as_flattened_mut().iter_mut().zip(own.as_flattened());
            entries.for_each(|(sum, &entry)| *sum = *sum + entry * tap.power);
        }
        let expected = 16.0 + mixed.as_flattened().iter().map(|entry| entry.norm_sqr()).sum::<f64>();
        let gains = draws(TgnChannel::new(setup(TgnModel::B, 20, antennas)), 20_000);
        assert_mean(gains.map(|it| it.values()[0].powi(2)), expected);
    }
}

#[test]
fn eigenvalues_are_recovered_from_a_rotated_diagonal() {
    fn check<const N: usize>(expected: [f64; N]) {
        // The columns of the Fourier matrix are the eigenvectors.
        let entry = |m: usize, n: usize| -> Complex {
            let turn = std::f64::consts::TAU * (m as f64 - n as f64) / N as f64;
            (0..N)
                .map(|k| Complex::new((turn * k as f64).cos(), (turn * k as f64).sin()) * (expected[k] / N as f64))
                .sum()
        };
        let found = eigenvalues::<N>(&std::array::from_fn(|m| std::array::from_fn(|n| entry(m, n))));
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3 * b + 1e-10), "{found:?}");
    }
    check([3.0, 1e-6]);
    check([9.0, 2.0, 0.1]);
    check([9.0, 2.0, 0.0]);
    check([12.0, 5.0, 4.9, 0.3]);
    check([7.0, 3.0, 1.0, 1.0]);
    check([15.0, 1.0, 1e-2, 1e-6]);
}

#[test]
fn eesm_meets_its_closed_forms() {
    let eesm =
        |values: &[f64], snr, beta| Gains { values: values.into(), ..Gains::default() }.effective_sinr(snr, beta);
    assert!((eesm(&[0.5; 9], 10.0, 3.0) - 5.0).abs() < 1e-12);
    assert!((eesm(&[1.0, 3.0], 2.0, 2.0) - 3.132_438).abs() < 1e-6);
    assert!((eesm(&[1.0, 3.0], 1e9, 2.0) - 1e9 - 2.0 * 2f64.ln()).abs() < 1e-6);
}

/// BPSK needs Eb/N0 = 0.187 dB at rate 1/2 and 1.626 dB at rate 3/4. QPSK is two of them.
#[test]
fn bicm_information_meets_the_known_limits() {
    for (rate, bit_snr_db) in [(0.5, 0.187), (0.75, 1.626)] {
        let snr = rate * Db(bit_snr_db).linear();
        assert!((Information::of(0).bits(snr) - rate).abs() < 1e-3);
        assert!((Information::of(1).bits(2.0 * snr) - 2.0 * rate).abs() < 2e-3);
    }
    for (mcs, bits) in [(3, 4.0), (5, 6.0), (8, 8.0)] {
        assert!((Information::of(mcs).bits(1e6) - bits).abs() < 1e-6);
        // Below Shannon's limit, and at half its bits by less than half a bit.
        let gap = bits / 2.0 - Information::of(mcs).bits((bits / 2.0).exp2() - 1.0);
        assert!(gap > 0.0 && gap < 0.5, "{gap}");
    }
}

/// The published value for MCS 4 in model D is 7.11.
#[test]
fn beta_is_near_the_published_value() {
    assert!((calibrate_beta(TgnModel::D, 4) / 7.11 - 1.0).abs() < 0.1);
}

#[test]
fn stored_betas_match_a_new_calibration() {
    for (model, mcs) in [(TgnModel::B, 0), (TgnModel::D, 4)] {
        // Another platform's logarithm may move the last of the three digits.
        assert!((beta(model, mcs) / calibrate_beta(model, mcs) - 1.0).abs() < 0.01, "{model:?} {mcs}: regenerate");
    }
}

/// The SNR in dB at which each draw's effective SINR meets the MCS's threshold.
fn needed_db(gains: &Gains, model: TgnModel, mcs: u8) -> f64 {
    let reaches = |snr| gains.effective_sinr(snr, beta(model, mcs)) >= threshold(mcs).linear();
    Db::from_linear(first_where(1e-3, 1e12, reaches)).0
}

#[test]
fn thinning_the_tones_moves_the_needed_snr_by_hundredths_of_a_db() {
    for (model, width_mhz, streams) in MODELS.into_iter().flat_map(|it| [(it, 20, 1), (it, 20, 2), (it, 160, 1)]) {
        let setup = setup(model, width_mhz, [streams; 3]);
        for mcs in [2, 13] {
            let pairs = draws(TgnChannel::new(setup), 100).zip(draws(TgnChannel::with_stride(setup, 1), 100));
            let errors = pairs.map(|(few, all)| needed_db(&few, model, mcs) - needed_db(&all, model, mcs));
            let error_db = errors.quadratic_mean();
            assert!(error_db < 0.05, "{setup:?}, MCS {mcs}: {error_db} dB");
        }
    }
}

#[test]
fn eesm_agrees_with_bicm_in_a_setup_that_beta_was_not_fitted_to() {
    for (model, mcs) in MODELS.into_iter().flat_map(|model| [0, 3, 4, 7, 9].map(|mcs| (model, mcs))) {
        let errors = draws(TgnChannel::new(setup(model, 40, [1; 3])), 200).map(|gains| {
            let by_bicm = snr_that_matches(&gains, Information::of(mcs), threshold(mcs).linear());
            needed_db(&gains, model, mcs) - Db::from_linear(by_bicm).0
        });
        let error_db = errors.quadratic_mean();
        assert!(error_db < 0.5, "{model:?}, MCS {mcs}: {error_db} dB");
    }
}
