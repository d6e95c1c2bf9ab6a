mod fit;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::family::{OCTAVES, STORED, label, place_of};
use super::log_sgn_per;
use super::shape::{Sgn, normal_cdf, score_of};
use crate::phy::fading::{DEFAULT_USER, FadingSetup, Gains, TgnChannel, TgnModel, beta};
use crate::phy::{awgn_per, threshold};
use crate::random::Seed;
use crate::units::Db;

const SEED: Seed = Seed { seed: 1, replication: 0 };
const BYTES: u32 = 1000;

fn setup(model: TgnModel, width_mhz: u32, [tx_antennas, rx_antennas, streams]: [u32; 3]) -> FadingSetup {
    FadingSetup { model, width_mhz, tx_antennas, rx_antennas, streams, user: DEFAULT_USER }
}

fn mean_per(setup: FadingSetup, mcs: u8, snr_db: f64) -> f64 {
    log_sgn_per(setup, mcs, Db(snr_db), BYTES)
}

fn snr_at(per: f64, curve: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (-20.0, 100.0);
    while high - low > 1e-3 {
        let middle = (low + high) / 2.0;
        if curve(middle) > per { low = middle } else { high = middle }
    }
    low
}

/// For each MCS and for PER 0.1 and 0.01: log-SGN's SNR less the exact path's, on draws that the fit never saw.
fn gaps_db(setup: FadingSetup, mcss: &[u8], draws: usize) -> Vec<f64> {
    const BRACKET_DB: f64 = 0.25;
    let targets = mcss.iter().flat_map(|&mcs| [0.1, 0.01].map(|per| (mcs, per)));
    let mut points: Vec<_> =
        targets.map(|(mcs, per)| (mcs, per, snr_at(per, |snr| mean_per(setup, mcs, snr)), [0.0; 2])).collect();
    let (channel, mut gains) = (TgnChannel::new(setup), Gains::default());
    let mut generator = SEED.stream(&["check"]);
    for _ in 0..draws {
        channel.draw(&mut generator, &mut gains);
        for (mcs, _, snr, sums) in &mut points {
            for (sum, offset) in sums.iter_mut().zip([-BRACKET_DB, BRACKET_DB]) {
                let sinr = gains.effective_sinr(Db(*snr + offset).linear(), beta(setup.model, *mcs));
                *sum += awgn_per(*mcs, Db::from_linear(sinr), BYTES) / draws as f64;
                // A frame that is safe at the lower SNR is safe at the higher.
                if sinr > 4.0 * threshold(*mcs).linear() {
                    break;
                }
            }
        }
    }
    let gap = |per: f64, [below, above]: [f64; 2]| BRACKET_DB * (1.0 - 2.0 * (below / per).ln() / (below / above).ln());
    points.into_iter().map(|(_, per, _, sums)| gap(per, sums)).collect()
}

#[test]
fn log_sgn_is_within_a_quarter_of_a_db_of_the_exact_path() {
    for (model, width_mhz, antennas, draws) in [
        (TgnModel::B, 20, 1, 400_000),
        (TgnModel::B, 20, 2, 60_000),
        (TgnModel::D, 40, 1, 20_000),
        (TgnModel::D, 20, 2, 20_000),
    ] {
        let setup = setup(model, width_mhz, [antennas; 3]);
        let gaps = gaps_db(setup, &[0, 4, 7, 11], draws);
        println!("{} {gaps:.2?}", label(&setup));
        assert!(gaps.iter().all(|gap| gap.abs() < 0.25), "{setup:?}: {gaps:.2?}");
    }
}

#[test]
#[ignore = "a measurement for docs/fading.md"]
fn survey_log_sgn() {
    use rayon::prelude::*;
    let setups: Vec<_> = fit::setups().into_iter().step_by(13).collect();
    let gaps: Vec<_> = setups.par_iter().map(|&setup| gaps_db(setup, &[1, 9], 20_000)).collect();
    for (setup, gaps) in setups.iter().zip(gaps) {
        println!("{} {gaps:.2?}", label(setup));
    }
}

#[test]
fn quantiles_agree_with_the_published_sampler() {
    let mut generator = SEED.stream(&["sampler"]);
    for (lambda1, lambda2) in [(0.0, 0.0), (-1.3206, 1.5074), (2.4674, 0.349), (-5.0, 0.0)] {
        let sgn = Sgn { mu: 3.0, sigma: 0.4, lambda1, lambda2 };
        let sample = (0..40_000).map(|_| {
            let [n0, n1, n2]: [f64; 3] = [(); 3].map(|()| generator.sample(StandardNormal));
            let a = lambda1 + lambda2.sqrt() * n0;
            sgn.mu + sgn.sigma * (a * n1.abs() + n2) / (1.0 + a * a).sqrt()
        });
        let (sample, quantiles): (Vec<f64>, _) = (sample.collect(), sgn.quantiles());
        for knot in [8, 12, 18, 24, 28] {
            let (expected, count) = (normal_cdf(score_of(knot)), sample.len() as f64);
            let share = sample.iter().filter(|&&value| value < quantiles[knot]).count() as f64 / count;
            assert!((share - expected).abs() < 4.0 * (expected * (1.0 - expected) / count).sqrt(), "{sgn:?} {knot}");
        }
    }
}

#[test]
fn stored_parameters_match_a_new_fit() {
    for setup in [setup(TgnModel::B, 40, [4, 2, 1]), setup(TgnModel::D, 80, [2, 2, 2])] {
        let numbers = |line: &str| -> Vec<f64> {
            line.split_once(": ").unwrap().1.split([' ', ',']).map(|number| number.parse().unwrap()).collect()
        };
        let stored = numbers(STORED.lines().find(|line| line.starts_with(&label(&setup))).unwrap());
        let fitted = numbers(&fit::line(setup));
        assert_eq!((stored.len(), fitted.len()), (4 * OCTAVES, 4 * OCTAVES));
        // Another platform's logarithm may move the last digit.
        assert!(stored.iter().zip(&fitted).all(|(a, b)| (a - b).abs() < 0.0015), "{setup:?}: regenerate");
    }
}

#[test]
fn every_setup_has_a_curve_that_falls_from_one_to_nothing() {
    let setups = fit::setups();
    assert_eq!(setups.iter().map(place_of).collect::<std::collections::BTreeSet<_>>().len(), 300);
    for (setup, mcs) in setups.into_iter().zip((0..14).cycle()) {
        let curve: Vec<f64> = (-5..=20).map(|step| mean_per(setup, mcs, f64::from(step) * 6.0)).collect();
        assert!(curve[0] > 0.9999 && curve[25] < 1e-4, "{setup:?}: {curve:?}");
        assert!(curve.windows(2).all(|pair| pair[1] <= pair[0] + 1e-4), "{setup:?}: {curve:?}");
    }
}
