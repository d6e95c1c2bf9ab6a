//! What a small scenario costs from its text to its first results.

use mlosim::Scenario;

use crate::support::{least_of, measure, this_program};

pub const VERB: &str = "as-setup";

const TEXT: &str = include_str!("../../configs/two-links.toml");
const BRIEF: [&str; 3] = ["run.duration_s=0.002", "run.warmup_s=0", "run.replications=1"];
const SNR: &str = "propagation.snr_db=24";
const FADING: &str = "phy.channel_model=d";
const AUTO_MCS: &str = "phy.mcs=auto";
/// It decides once, halfway through.
const CONTROLLER: &str = r#"controller={ pairing = "optimal", allocation = "pf", period_s = 0.001 }"#;
const CASES: [(&str, &[&str]); 5] = [
    ("plain", &[]),
    ("fading", &[SNR, FADING]),
    ("automatic MCS", &[SNR, "phy.channel_model=awgn", AUTO_MCS]),
    ("a controller", &[CONTROLLER]),
    ("all three", &[SNR, FADING, AUTO_MCS, CONTROLLER]),
];
const REPEATS: usize = 100;
const ROUNDS: usize = 7;

/// Parses, resolves and runs a case `times` times, each with a seed of its own.
pub fn repeat(case: usize, times: usize) {
    for seed in 0..times {
        let seed = format!("run.seed={seed}");
        let scenario = Scenario::from_toml(TEXT, &[&BRIEF, CASES[case].1, &[&seed]].concat()).expect("it is valid");
        std::hint::black_box(mlosim::run(&scenario).expect("it runs"));
    }
}

pub fn report() {
    for (case, (name, _)) in CASES.iter().enumerate() {
        let cpu_ms =
            |times: usize| 1e3 * measure(this_program().arg(VERB).args([case, times].map(|it| it.to_string()))).cpu_s;
        let [none, one, many] = least_of(ROUNDS, || [0, 1, 1 + REPEATS].map(cpu_ms));
        let (first, each) = (one - none, (many - one) / REPEATS as f64);
        println!("setup, {name}: {each:.2} ms (target: under 1); {first:.2} ms for the first in a process");
    }
}
