//! `run --trace`.

use crate::support::{CELL, CONTROLLED, Folder, assert_close, number, run_json};

#[test]
fn the_trace_holds_the_frames_that_the_results_count() {
    let folder = Folder::with_scenario(CELL);
    let json = folder.mlosim(&["run", "input.toml", "--set", "run.warmup_s=0", "--trace", "t.csv", "--json"]).json();
    let (kinds, fates) = (folder.column("t.csv", "kind"), folder.column("t.csv", "fate"));
    let count =
        |kind: &str, fate: &str| kinds.iter().zip(&fates).filter(|it| it.0 == kind && it.1 == fate).count() as f64;
    let (received, collided) = (count("data", "received"), count("data", "collided"));
    // Each of the five stations may be in mid-exchange at the end.
    assert!((received + collided - number(&json, "/network/attempts")).abs() <= 5.0);
    assert!((count("ack", "received") - number(&json, "/network/delivered_packets")).abs() <= 1.0);
    assert_close(collided / (received + collided), number(&json, "/network/failure_probability"), 0.05);

    let (starts, ends) = (folder.numbers("t.csv", "start_us"), folder.numbers("t.csv", "end_us"));
    assert!(starts.is_sorted());
    for ack in (0..kinds.len()).filter(|&row| kinds[row] == "ack") {
        assert_eq!([starts[ack] - ends[ack - 1], ends[ack] - starts[ack]].map(f64::round), [16.0, 28.0]);
    }
}

#[test]
fn tracing_changes_no_count_and_covers_the_first_replication() {
    let folder = Folder::with_scenario(CONTROLLED);
    let traced = folder.mlosim(&["run", "input.toml", "--trace", "one.csv", "--json"]).json();
    assert_eq!(traced, run_json(CONTROLLED, &[]));
    folder.mlosim(&["run", "input.toml", "--trace", "three.csv", "--set", "run.replications=3"]).text();
    assert!(folder.read("one.csv") == folder.read("three.csv"));
}

#[test]
fn a_silent_network_leaves_a_header_of_documented_columns() {
    let folder = Folder::with_scenario(&CELL.replace(r#"uplink = { kind = "saturated" }"#, ""));
    folder.mlosim(&["run", "input.toml", "--trace", "t.csv"]).text();
    let trace = folder.read("t.csv");
    assert!(trace.starts_with("start_us,end_us,") && trace.lines().count() == 1);
    for column in trace.trim_end().split(',') {
        assert!(include_str!("../../docs/results.md").contains(&format!("`{column}`")), "{column}");
    }
}
