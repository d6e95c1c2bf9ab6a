//! The cost of an attempt under fading beside its cost under `awgn`, where fades lose a good share of frames,
//! and on the exact path.

mod support;

use support::{least_of, ns_per_attempt, run};

const ROUNDS: usize = 5;
const MODELS: [(&str, &[&str]); 3] = [
    ("awgn", &["phy.channel_model=awgn"]),
    ("held", &["phy.channel_model=b"]),
    ("per frame", &["phy.channel_model=b", "phy.coherence_s=frame"]),
];
const CASES: [(&str, &[&str]); 3] = [
    ("20 stations", &[]),
    ("1 station", &["stations.sta0.count=1"]),
    ("20 stations, A-MPDUs of 4", &["mac.ampdu_packets=4"]),
];

/// Model, MHz and antennas, with as many streams.
const EXACT: [(&str, u32, u32); 4] = [("b", 20, 1), ("d", 160, 1), ("d", 80, 2), ("d", 80, 4)];

/// With a fade for each frame and one station, an attempt is little but a draw of taps, its tones and EESM.
fn exact_path() {
    println!("the exact path, a fade for each frame");
    for (model, width_mhz, streams) in EXACT {
        let setup = format!("phy.channel_model={model} channels.ch0.width_mhz={width_mhz} phy.streams={streams}");
        let rest = "phy.fading_method=exact phy.coherence_s=frame propagation.snr_db=24 stations.sta0.count=1";
        let all = format!("{setup} phy.antennas={streams} {rest} run.warmup_s=0 run.duration_s=2");
        let settings: Vec<_> = all.split(' ').collect();
        let [ns] = least_of(ROUNDS, || [ns_per_attempt(&run("validation/cases/sat-20.toml", &settings))]);
        println!("  model {model}, {width_mhz} MHz, {streams}x{streams}: {:.2} us per attempt", ns / 1e3);
    }
}

fn main() {
    exact_path();
    for (case, settings) in CASES {
        // The least of a few rounds, taken in turn, leaves out what else the machine was doing.
        let (mut least, mut failures) = ([f64::INFINITY; MODELS.len()], [0.0; MODELS.len()]);
        for _ in 0..ROUNDS {
            for (index, (_, model)) in MODELS.iter().enumerate() {
                let settings = [&["propagation.snr_db=24", "run.duration_s=500"], settings, model].concat();
                let usage = run("validation/cases/sat-20.toml", &settings);
                least[index] = least[index].min(ns_per_attempt(&usage));
                failures[index] = usage.json()["network"]["failure_probability"].as_f64().expect("a share");
            }
        }
        println!("{case} (target: a ratio of at most 1.5)");
        for (((name, _), ns), failed) in MODELS.iter().zip(least).zip(failures) {
            println!("  {name}: {ns:.1} ns per attempt, ratio {:.2}; {failed:.3} of frames fail", ns / least[0]);
        }
    }
}
