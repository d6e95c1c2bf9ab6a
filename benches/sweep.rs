//! A sweep's speed on two threads over one, and its peak memory over 100,000 runs.

mod support;

use support::{Usage, mlosim};

const ROUNDS: usize = 3;

/// Always in a new folder, since a used one has nothing left to run.
fn sweep(options: &str) -> Usage {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut arguments = vec!["sweep", "configs/bianchi.toml", "--out", folder.path().to_str().expect("a UTF-8 path")];
    arguments.extend(options.split(' '));
    mlosim(&arguments)
}

fn main() {
    let grid = "--vary stations.sta.count=5..50:5 --vary phy.mcs=3,6,9 --set run.duration_s=200 --json --threads";
    // The least of a few rounds, taken in turn, leaves out what else the machine was doing.
    let mut wall_s = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        for (index, least) in wall_s.iter_mut().enumerate() {
            let usage = sweep(&format!("{grid} {}", index + 1));
            let json = usage.json();
            let points = json["points"].as_array().expect("a list").iter();
            assert_eq!(points.filter_map(|point| point["replications"].as_u64()).sum::<u64>(), 120);
            *least = least.min(usage.wall_s);
        }
    }
    let [one, two] = wall_s;
    println!("120 runs: {one:.2} s on one thread, {two:.2} s on two; ratio {:.2} (target: at least 1.8)", one / two);

    for (points, replications) in [(100, 1000), (100_000, 1)] {
        let short = "--set run.duration_s=0.002 --set run.warmup_s=0 --set stations.sta.count=2";
        let usage = sweep(&format!("{short} --vary run.seed=1..{points} --set run.replications={replications}"));
        let Usage { peak_mb, cpu_s, .. } = usage;
        println!("{points} points x {replications} runs: {peak_mb:.0} MB (target: under 200), {cpu_s:.1} s of CPU");
    }
}
