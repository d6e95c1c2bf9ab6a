//! The `utility` controller: its gain over `optimal` + `pf` on seeded floors, and the cost of one decision.
//!
//! `-- floors [FIRST_SEED COUNT]` or `-- decision` runs one part. Seeds 201 to 300 are reported: develop on others.

mod floors;
#[path = "../support/mod.rs"]
mod support;

use serde_json::Value;
use support::mlosim;

/// A starved or unserved station enters the mean at this rate, or one of them would decide it alone.
const FLOOR_MBPS: f64 = 0.1;

/// The paper's controller, ours, and one that makes no handover.
const PAIRINGS: [&str; 3] = ["optimal", "utility", "strongest"];

struct Outcome {
    geometric_mean_mbps: f64,
    total_mbps: f64,
    stations: usize,
    starved: usize,
    handovers: f64,
    /// In the second half of the run.
    late_handovers: f64,
}

fn simulate(path: &str, pairing: &str) -> Outcome {
    let json =
        mlosim(&["run", path, "--json", "--threads", "1", "--set", &format!("controller.pairing={pairing}")]).json();
    let column = |rows: &str, name: &str| -> Vec<f64> {
        let number = |row: &Value| row[name].as_f64().expect("a number");
        json[rows].as_array().expect("a list").iter().map(number).collect()
    };
    let (mbps, handovers) = (column("stations", "throughput_mbps"), column("periods", "handovers"));
    Outcome {
        geometric_mean_mbps: (mbps.iter().map(|mbps| mbps.max(FLOOR_MBPS).ln()).sum::<f64>() / mbps.len() as f64).exp(),
        total_mbps: mbps.iter().sum(),
        stations: mbps.len(),
        starved: mbps.iter().filter(|&&mbps| mbps < FLOOR_MBPS).count(),
        handovers: handovers.iter().sum(),
        late_handovers: handovers[handovers.len() / 2..].iter().sum(),
    }
}

/// In per cent.
fn gain(floor: &[Outcome; 3], rival: usize, figure: fn(&Outcome) -> f64) -> f64 {
    100.0 * (figure(&floor[1]) / figure(&floor[rival]) - 1.0)
}

fn summarise(name: &str, rival: usize, floors: &[&[Outcome; 3]]) {
    let spread = |figure| {
        let mut gains: Vec<_> = floors.iter().map(|floor| gain(floor, rival, figure)).collect();
        gains.sort_by(f64::total_cmp);
        format!(
            "median {:+.1}%, worst {:+.1}%",
            (gains[gains.len() / 2] + gains[(gains.len() - 1) / 2]) / 2.0,
            gains[0]
        )
    };
    let (geometric_mean, total) = (spread(|it| it.geometric_mean_mbps), spread(|it| it.total_mbps));
    println!("{name}, {} floors: geometric mean {geometric_mean}; total throughput {total}", floors.len());
}

fn compare_on_floors(first: u64, count: u64) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("floor.toml");
    let compare = |seed| {
        std::fs::write(&path, floors::floor(seed)).expect("the floor is written");
        let runs = PAIRINGS.map(|pairing| simulate(&path.to_string_lossy(), pairing));
        let [paper, ours, _] = &runs;
        println!(
            "floor {seed} ({}, {} stations): geometric mean {:.2} Mb/s {:+.1}%, total {:.0} Mb/s {:+.1}%, handovers {} and {}",
            floors::MIXES[floors::mix(seed)].0,
            ours.stations,
            ours.geometric_mean_mbps,
            gain(&runs, 0, |it| it.geometric_mean_mbps),
            ours.total_mbps,
            gain(&runs, 0, |it| it.total_mbps),
            paper.handovers,
            ours.handovers,
        );
        (floors::mix(seed), runs)
    };
    let outcomes: Vec<_> = (first..first + count).map(compare).collect();
    let mut gains: Vec<_> =
        outcomes.iter().map(|it| gain(&it.1, 0, |it| it.geometric_mean_mbps)).zip(first..).collect();
    gains.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lowest: Vec<_> = gains.iter().take(10).map(|(gain, seed)| format!("{gain:+.1}% (floor {seed})")).collect();
    println!("lowest gains: {}", lowest.join(", "));
    for (mix, (name, _)) in floors::MIXES.iter().enumerate() {
        let alike: Vec<_> = outcomes.iter().filter(|it| it.0 == mix).map(|it| &it.1).collect();
        if !alike.is_empty() {
            summarise(name, 0, &alike);
        }
    }
    let all: Vec<_> = outcomes.iter().map(|it| &it.1).collect();
    summarise("all", 0, &all);
    println!("target for the geometric mean: median at least +15%, worst at least -2%");
    summarise("over strongest + pf instead", 2, &all);
    for (side, name) in PAIRINGS.iter().enumerate() {
        let sum = |figure: fn(&Outcome) -> f64| outcomes.iter().map(|it| figure(&it.1[side])).sum::<f64>();
        let (all, late) = (sum(|it| it.handovers), sum(|it| it.late_handovers));
        let (starved, stations) = (sum(|it| it.starved as f64), sum(|it| it.stations as f64));
        println!(
            "{name}: {all} handovers, {late} in the second half; {starved} of {stations} stations below {FLOOR_MBPS} Mb/s"
        );
    }
}

/// The first decision is the dearest, since it also surveys the links. It is what a run costs for lasting a
/// microsecond longer than one period, taking the cheapest of five runs of each.
fn time_a_decision() {
    let saturated = ["stations.sta.uplink={kind=\"saturated\"}", "stations.sta.downlink={kind=\"saturated\"}"];
    for (name, traffic) in [("the template's traffic", &[][..]), ("saturated", &saturated)] {
        let cpu_s = |duration: &str| {
            let settings = ["controller.pairing=utility", "controller.period_s=0.1", "run.warmup_s=0", duration];
            let mut arguments = vec!["run", "configs/tgax-enterprise.toml", "--json", "--threads", "1"];
            arguments.extend(settings.iter().chain(traffic).flat_map(|setting| ["--set", setting]));
            (0..5).map(|_| mlosim(&arguments).cpu_s).fold(f64::INFINITY, f64::min)
        };
        let (without, with) = (cpu_s("run.duration_s=0.1"), cpu_s("run.duration_s=0.100001"));
        let decision = with - without;
        println!(
            "32 APs, 2,048 stations, {name}: {decision:.2} s of CPU to decide (target: 1 s); {without:.2} s for the rest"
        );
    }
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let is_wanted = |part| arguments.first().is_none_or(|first| first == part);
    let number = |place: usize, default| arguments.get(place).map_or(default, |it| it.parse().expect("a whole number"));
    if is_wanted("floors") {
        compare_on_floors(number(1, 201), number(2, 100).max(1));
    }
    if is_wanted("decision") {
        time_a_decision();
    }
}
