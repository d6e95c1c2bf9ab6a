//! The files that a scenario names, and the automatic MCS.

use std::fs;

use serde_json::json;

use crate::support::{CELL, Folder, assert_close, number, run_json};

const LONE: [&str; 2] = ["stations.phone.count=1", "run.duration_s=2"];

fn flat_table(per: f64) -> String {
    format!("mcs,snr_db,per,bytes\n6,0,{per},1538\n6,50,{per},1538\n")
}

/// `lab/input.toml` names `per.csv`. The one beside it loses a quarter, and the one in the working folder a half.
fn lab() -> Folder {
    let folder = Folder::with_scenario("");
    fs::create_dir(folder.path("lab")).unwrap();
    let scenario = CELL.replace("count = 5", "count = 1").replace("duration_s = 0.2", "duration_s = 3");
    fs::write(folder.path("lab/input.toml"), format!("{scenario}\n[phy]\nper_table = 'per.csv'")).unwrap();
    fs::write(folder.path("lab/per.csv"), flat_table(0.25)).unwrap();
    fs::write(folder.path("per.csv"), flat_table(0.5)).unwrap();
    folder
}

#[test]
fn a_path_starts_from_the_scenario_or_from_the_working_folder() {
    for (arguments, per) in [(&[][..], 0.25), (&["--set", "phy.per_table=per.csv"], 0.5)] {
        let results = lab().mlosim(&[&["run", "lab/input.toml", "--json"], arguments].concat()).json();
        let (failures, attempts) =
            (number(&results, "/network/failure_probability"), number(&results, "/network/attempts"));
        assert!((failures - per).abs() < 4.0 * (per * (1.0 - per) / attempts).sqrt(), "{failures}");
        assert_close(number(&results, "/bianchi/failure_probability"), per, 1e-9);
    }
    lab()
        .mlosim(&["run", "lab/input.toml", "--set", "phy.per_table=no.csv"])
        .assert_refused(&["no.csv: cannot be read"]);
}

#[test]
fn a_results_folder_runs_without_the_table() {
    let folder = lab();
    let first = folder.mlosim(&["run", "lab/input.toml", "--json", "--out", "out"]).json();
    let digest = &first["scenario"]["phy"]["per_table"]["digest"];
    let pinned = format!("phy.per_table={{ file = 'per.csv', digest = {digest} }}");
    folder.mlosim(&["run", "lab/input.toml", "--set", &pinned]).assert_refused(&["per.csv has changed"]);
    fs::remove_dir_all(folder.path("lab")).unwrap();
    assert_eq!(folder.mlosim(&["run", "out/scenario.toml", "--json"]).json(), first);
}

#[test]
fn results_never_replace_a_table_that_the_scenario_names() {
    let folder = lab();
    fs::write(folder.path("lab/stations.csv"), flat_table(0.0)).unwrap();
    let arguments = ["run", "lab/input.toml", "--set", "phy.per_table=lab/stations.csv", "--out", "lab"];
    folder.mlosim(&arguments).assert_refused(&["stations.csv"]);
    assert_eq!(folder.read("lab/stations.csv"), flat_table(0.0));
}

#[test]
fn a_sweep_does_not_resume_once_its_table_has_changed() {
    let folder = lab();
    let sweep = || folder.mlosim(&["sweep", "lab/input.toml", "--vary", "mac.cw_min=16,32", "--out", "out"]);
    sweep().text();
    sweep().text();
    fs::write(folder.path("lab/per.csv"), flat_table(0.3)).unwrap();
    sweep().assert_refused(&["out"]);
}

#[test]
fn auto_delivers_as_much_as_the_best_fixed_mcs() {
    for snr_db in [3.0, 10.5, 15.0, 21.5, 28.5] {
        let throughput = |mcs: &str| {
            let settings = [&format!("phy.mcs={mcs}"), &format!("propagation.snr_db={snr_db}"), "mac.ampdu_packets=8"];
            number(&run_json(CELL, &[&LONE[..], &settings].concat()), "/network/throughput_mbps")
        };
        let best = (0..14).map(|mcs| throughput(&mcs.to_string())).fold(0.0, f64::max);
        assert!(throughput("auto") > 0.99 * best, "at {snr_db} dB");
    }
}

#[test]
fn auto_allows_for_fading() {
    for snr_db in [12, 24] {
        let throughput = |mcs: &str| {
            let fading = ["phy.channel_model=b", "phy.coherence_s=frame", "mac.ampdu_packets=8", "run.duration_s=10"];
            let settings = [LONE[0], &format!("phy.mcs={mcs}"), &format!("propagation.snr_db={snr_db}")];
            number(&run_json(CELL, &[&fading[..], &settings].concat()), "/network/throughput_mbps")
        };
        let best = (0..10).map(|mcs| throughput(&mcs.to_string())).fold(0.0, f64::max);
        assert!(throughput("auto") > 0.98 * best, "at {snr_db} dB");
    }
}

#[test]
fn auto_follows_a_change_and_is_reported() {
    let auto = ["phy.mcs=auto", "propagation.snr_db=19.5", "mac.ampdu_packets=8"];
    let change = "changes=[{ at_s = 0, set = { 'propagation.snr_db' = 9.5 } }]";
    let (steady, changed) = (run_json(CELL, &auto), run_json(CELL, &[&auto[..], &LONE, &[change]].concat()));
    assert_eq!(steady["stations"][0]["uplink_mcs"], json!([7]));
    assert_eq!(steady["stations"][0]["downlink_mcs"], json!([]));
    let fixed = run_json(CELL, &[&auto[..], &["phy.mcs=7"]].concat());
    assert_eq!(number(&steady, "/bianchi/throughput_mbps"), number(&fixed, "/bianchi/throughput_mbps"));
    assert_eq!(changed["stations"][0]["uplink_mcs"], json!([3]));
    assert!(number(&changed, "/network/failure_probability") < 0.01);

    let folder = Folder::with_scenario(CELL);
    let printed =
        folder.mlosim(&["run", "input.toml", "--set", auto[0], "--set", auto[1], "--set", auto[2], "--out", "out"]);
    assert!(printed.text().contains("MCS up"));
    assert_eq!(folder.column("out/stations.csv", "uplink_mcs"), ["7"; 5]);
}
