//! The engine's speed and memory, each figure beside its target. docs/performance.md has the method.
//!
//! Arguments choose the cases whose names contain them: `cargo bench --bench engine -- sat setup`.

mod features;
mod kernel;
mod setup;
#[path = "../support/mod.rs"]
mod support;

use support::{least_of, ns_per_attempt, run, run_unread};

const ROUNDS: usize = 7;
const SAT_20: &str = "validation/cases/sat-20.toml";
const FIG_6: &str = "validation/cases/fig6-mlo-150.toml";
const GRID_10: &str = "benches/cases/grid-10.toml";

/// A name, a scenario, its settings, and the most that an attempt may cost in bare kernels.
type Ratio = (&'static str, &'static str, &'static [&'static str], u32);

const RATIOS: [Ratio; 5] = [
    ("sat-20", SAT_20, &[], 4),
    ("sat-200", SAT_20, &["stations.sta0.count=200"], 4),
    ("fig6-mlo-150", FIG_6, &[], 15),
    ("grid-5", "benches/cases/grid-5.toml", &[], 60),
    ("grid-10", GRID_10, &[], 150),
];
const OTHERS: [(&str, fn()); 5] = [
    ("features", features::report),
    ("enterprise", enterprise),
    ("area", area),
    ("setup", setup::report),
    ("memory", memory),
];

fn ratios(cases: &[&Ratio]) {
    let (mut kernel_ns, mut least_ns) = (f64::INFINITY, vec![f64::INFINITY; cases.len()]);
    for _ in 0..ROUNDS {
        kernel_ns = kernel_ns.min(kernel::ns_per_attempt());
        for (least, (_, scenario, settings, _)) in least_ns.iter_mut().zip(cases) {
            *least = least.min(ns_per_attempt(&run(scenario, settings)));
        }
    }
    println!("bare kernel: {kernel_ns:.1} ns per attempt");
    for (ns, (name, _, _, target)) in least_ns.iter().zip(cases) {
        println!("{name}: {ns:.1} ns per attempt, {:.1} times the kernel (target: at most {target})", ns / kernel_ns);
    }
}

fn enterprise() {
    let (warmup_s, duration_s) = (0.2, 2.0);
    let [cpu_s, peak_mb] = least_of(3, || {
        let length = [format!("run.warmup_s={warmup_s}"), format!("run.duration_s={duration_s}")];
        let usage = run_unread("configs/tgax-enterprise.toml", &[&length[0], &length[1]]);
        [usage.cpu_s, usage.peak_mb]
    });
    let pace = cpu_s / (warmup_s + duration_s);
    println!("enterprise: {pace:.2} CPU s per simulated s (target: under 1), {peak_mb:.0} MB (target: under 500)");
}

/// 32 x 32 cells cover 10.24 times the area of 10 x 10.
fn area() {
    for shadowing_db in [0, 5] {
        let grid = |side: u32| {
            let [columns, rows] = ["columns", "rows"].map(|key| format!("aps.ap.placement.{key}={side}"));
            let shadowing = format!("propagation.shadowing_db={shadowing_db}");
            run_unread(GRID_10, &["run.warmup_s=0", "run.duration_s=0.5", &columns, &rows, &shadowing])
        };
        let [small_s, small_mb, large_s, large_mb] = least_of(5, || {
            let (small, large) = (grid(10), grid(32));
            [small.cpu_s, small.peak_mb, large.cpu_s, large.peak_mb]
        });
        let (time, memory) = (large_s / small_s, large_mb / small_mb);
        let case = format!("area x 10.24, shadowing of {shadowing_db} dB");
        println!("{case}: time x {time:.1}, from {small_s:.3} s to {large_s:.2} s (target: about 10)");
        println!("{case}: memory x {memory:.1}, from {small_mb:.0} MB to {large_mb:.0} MB (target: about 10)");
    }
}

fn memory() {
    for scenario in [SAT_20, FIG_6, "validation/cases/hidden-4.toml"] {
        let [short, long] =
            ["run.duration_s=20", "run.duration_s=2000"].map(|length| run_unread(scenario, &[length]).peak_mb);
        println!("memory, {scenario}: {short:.1} MB at 20 s, {long:.1} MB at 2,000 s; ratio {:.2}", long / short);
    }
}

fn report(filters: &[&str]) {
    let names: Vec<_> = RATIOS.iter().map(|case| case.0).chain(OTHERS.map(|case| case.0)).collect();
    if let Some(filter) = filters.iter().find(|&filter| !names.iter().any(|name| name.contains(filter))) {
        // Plain `cargo bench NAME` hands every benchmark the same filter, so this is no error.
        eprintln!("no case has \"{filter}\" in its name; the cases are {}", names.join(", "));
    }
    let is_wanted = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
    let cases: Vec<_> = RATIOS.iter().filter(|case| is_wanted(case.0)).collect();
    if !cases.is_empty() {
        ratios(&cases);
    }
    OTHERS.iter().filter(|case| is_wanted(case.0)).for_each(|case| case.1());
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let count = |text: &str| text.parse().expect("a count");
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [kernel::VERB] => println!("{}", kernel::simulate()),
        [setup::VERB, case, times] => setup::repeat(count(case), count(times)),
        ref filters => report(filters),
    }
}
