//! Seeds, threads and confidence intervals.

use crate::support::{CELL, CONTROLLED, Folder, assert_close, number, run_json};

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    // More replications than one batch holds, so that the batches differ with the threads.
    let folder = Folder::with_scenario(CONTROLLED);
    let [one, two] = ["1", "2"].map(|threads| {
        let trace = format!("{threads}/trace.csv");
        let options = ["--json", "--threads", threads, "--out", threads, "--trace", &trace];
        let json = folder.mlosim(&[&["run", "input.toml", "--set", "run.replications=40"], &options[..]].concat());
        [json.text(), folder.read(&format!("{threads}/replications.csv")), folder.read(&trace)]
    });
    assert!(one == two);
}

#[test]
fn the_library_gives_the_commands_bytes() {
    let results = mlosim::run(&mlosim::Scenario::from_toml(CONTROLLED, &[]).unwrap()).unwrap();
    assert!(results.to_json() == Folder::with_scenario(CONTROLLED).mlosim(&["run", "input.toml", "--json"]).text());
}

#[test]
fn the_seed_matters() {
    let [first, second] = ["run.seed=1", "run.seed=2"].map(|seed| run_json(CELL, &[seed]));
    assert_ne!(first["stations"], second["stations"]);
}

#[test]
fn figures_are_means_with_students_interval_and_counts_are_sums() {
    let folder = Folder::with_scenario(CELL);
    let json = folder.mlosim(&["run", "input.toml", "--set", "run.replications=4", "--out", "out", "--json"]).json();
    let column = |name| folder.numbers("out/replications.csv", name);

    let samples = column("throughput_mbps");
    let mean = samples.iter().sum::<f64>() / 4.0;
    let deviation = (samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / 3.0).sqrt();
    assert!(deviation > 0.0, "replications must differ");
    assert_close(number(&json, "/network/throughput_mbps"), mean, 1e-12);
    // t(0.975) with 3 degrees of freedom is 3.1824.
    assert_close(number(&json, "/network/throughput_mbps_ci95"), 3.1824 * deviation / 2.0, 1e-4);
    assert_eq!(number(&json, "/network/attempts"), column("attempts").iter().sum::<f64>());
    assert!(json["network"].get("attempts_ci95").is_none());
    assert!(number(&json, "/stations/0/throughput_mbps_ci95") > 0.0);

    let alone = run_json(CELL, &[]);
    assert_eq!(number(&alone, "/network/throughput_mbps"), samples[0]);
    assert!(alone["network"].get("throughput_mbps_ci95").is_none());
}
