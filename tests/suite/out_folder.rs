//! `run --out`.

use std::fs;

use crate::support::{CELL, CONTROLLED, Folder, number};

fn listing(folder: &Folder, name: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(name)).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_files_are_complete_and_agree_with_the_json() {
    let folder = Folder::with_scenario(CONTROLLED);
    let json = folder.mlosim(&["run", "input.toml", "--set", "run.replications=3", "--out", "a/b", "--json"]).json();
    assert_eq!(
        listing(&folder, "a/b").join(" "),
        "aps.csv channels.csv links.csv network.csv periods.csv plots replications.csv report.html results.json scenario.toml stations.csv"
    );
    assert_eq!(serde_json::from_str::<serde_json::Value>(&folder.read("a/b/results.json")).unwrap(), json);
    for (section, rows) in [("channels", 2), ("stations", 6), ("periods", 4)] {
        let expected: Vec<f64> =
            (0..rows).map(|row| number(&json, &format!("/{section}/{row}/throughput_mbps"))).collect();
        assert_eq!(folder.numbers(&format!("a/b/{section}.csv"), "throughput_mbps"), expected);
    }
    assert_eq!(folder.numbers("a/b/network.csv", "packets.offered"), [number(&json, "/network/packets/offered")]);
    assert_eq!(
        folder.numbers("a/b/periods.csv", "channels.high.links")[3],
        number(&json, "/periods/3/channels/1/links")
    );
    assert_eq!(folder.numbers("a/b/replications.csv", "replication"), [1.0, 2.0, 3.0]);
    assert_eq!(folder.numbers("a/b/network.csv", "format"), [1.0]);
}

#[test]
fn the_resolved_scenario_gives_the_same_results() {
    let folder = Folder::with_scenario(CONTROLLED);
    folder.mlosim(&["run", "input.toml", "--set", "run.seed=5", "--set", "phy.per=0.1", "--out", "out"]).text();
    let first = folder.read("out/results.json");
    assert!(folder.mlosim(&["run", "out/scenario.toml", "--json", "--out", "out"]).text() == first);
}

#[test]
fn a_second_run_leaves_nothing_stale_and_keeps_other_files() {
    let folder = Folder::with_scenario(CONTROLLED);
    folder.mlosim(&["run", "input.toml", "--out", "out"]).text();
    fs::write(folder.path("out/notes.txt"), "mine").unwrap();
    fs::write(folder.path("input.toml"), CELL).unwrap();
    folder.mlosim(&["run", "input.toml", "--out", "out"]).text();
    assert_eq!(
        listing(&folder, "out").join(" "),
        "aps.csv channels.csv links.csv network.csv notes.txt plots replications.csv report.html results.json scenario.toml stations.csv"
    );
    assert_eq!(folder.column("out/channels.csv", "name"), ["mid"]);
}

#[test]
fn a_users_scenario_is_never_replaced() {
    let folder = Folder::with_scenario(CELL);
    fs::write(folder.path("scenario.toml"), CELL).unwrap();
    for input in ["scenario.toml", "input.toml"] {
        folder.mlosim(&["run", input, "--out", "."]).assert_refused(&["scenario.toml", "your scenario"]);
    }
    folder.mlosim(&["run", "input.toml", "--trace", "./input.toml"]).assert_refused(&["this command reads it"]);
    assert_eq!([folder.read("scenario.toml"), folder.read("input.toml")], [CELL, CELL]);

    folder.mlosim(&["run", "input.toml", "--out", "out"]).text();
    let rerun = ["run", "out/scenario.toml", "--set", "run.seed=9", "--out", "out"];
    folder.mlosim(&rerun).assert_refused(&["your scenario"]);
}

#[test]
fn a_path_that_cannot_be_written_is_refused_and_earlier_results_stay() {
    let folder = Folder::with_scenario(CELL);
    folder.mlosim(&["run", "input.toml", "--out", "out"]).text();
    let before = (listing(&folder, "out"), folder.read("out/results.json"));
    folder.mlosim(&["run", "input.toml", "--out", "input.toml/out"]).assert_refused(&["cannot write input.toml/out"]);
    for trace in ["missing/trace.csv", "missing/", "out", "out/network.csv"] {
        let arguments = ["run", "input.toml", "--set", "run.seed=2", "--out", "out", "--trace", trace];
        folder.mlosim(&arguments).assert_refused(&["cannot write", trace]);
    }
    assert!((listing(&folder, "out"), folder.read("out/results.json")) == before);
}

#[test]
fn a_name_never_becomes_a_formula() {
    let folder = Folder::with_scenario(&CELL.replace("lobby", "-lobby").replace("mid", "-mid"));
    folder.mlosim(&["run", "input.toml", "--out", "out", "--trace", "trace.csv"]).text();
    assert_eq!(folder.column("out/stations.csv", "ap")[0], "'-lobby");
    assert_eq!(folder.column("out/stations.csv", "channels")[0], "'-mid");
    assert_eq!(folder.column("trace.csv", "addressee")[0], "'-lobby");
}
