//! The engine's cost per attempt beside a bare kernel's, and its memory over simulated time.
//!
//! `MLOSIM_FLOOR` names a program that prints a bare kernel's nanoseconds per attempt.

mod support;

use std::process::Command;

use support::{measure, ns_per_attempt, run};

const ROUNDS: usize = 3;

fn floor_ns() -> Option<f64> {
    let program = std::env::var_os("MLOSIM_FLOOR")?;
    Some(measure(&mut Command::new(program)).output.trim().parse().expect("the floor prints one number"))
}

fn main() {
    let sat_20 = "validation/cases/sat-20.toml";
    // The least of a few rounds, taken in turn, leaves out what else the machine was doing.
    let (mut floor, mut ours) = (None, f64::INFINITY);
    for _ in 0..ROUNDS {
        floor = floor_ns().map(|ns| ns.min(floor.unwrap_or(ns)));
        ours = ours.min(ns_per_attempt(&run(sat_20, &[])));
    }
    println!("sat-20: {ours:.1} ns per attempt, for the whole process");
    if let Some(floor) = floor {
        println!("floor: {floor:.1} ns per attempt; ratio {:.2} (target: at most 15)", ours / floor);
    }
    for scenario in [sat_20, "validation/cases/fig6-mlo-150.toml", "validation/cases/hidden-4.toml"] {
        let [short, long] = ["run.duration_s=20", "run.duration_s=2000"].map(|length| run(scenario, &[length]).peak_mb);
        println!("{scenario}: {short:.1} MB at 20 s, {long:.1} MB at 2,000 s; ratio {:.2}", long / short);
    }
}
