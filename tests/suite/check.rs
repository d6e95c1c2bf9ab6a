//! `check`, `schema`, `completions` and `--help`.

use std::fs;

use serde_json::json;

use crate::support::{CELL, CONTROLLED, Folder, mlosim};

#[test]
fn check_says_what_would_be_simulated() {
    let folder = Folder::with_scenario(CONTROLLED);
    let arguments = ["check", "input.toml", "--set", "run.duration_s=1000", "--set", "aps.lobby.max_stations=2"];
    let json = folder.mlosim(&[&arguments[..], &["--json"]].concat()).json();
    // Four of six stations find a place, with two links each. Each offers 600 packets of 12,000 bits a second.
    assert_eq!([&json["stations"], &json["unserved"], &json["links"], &json["timed_flows"]], [6, 2, 8, 12]);
    assert_eq!((&json["sweep"], &json["warnings"]), (&json!(null), &json!([])));
    let text = folder.mlosim(&arguments).text();
    assert!(["2 APs, 6 stations", "43.2", "is valid."].iter().all(|words| text.contains(words)), "{text}");
}

#[test]
fn check_covers_every_point_and_the_files_that_it_names() {
    let folder = Folder::with_scenario(&format!("{CELL}[sweep.vary]\n'phy.mcs' = [3, 6]"));
    let json = folder.mlosim(&["check", "input.toml", "--set", "run.replications=4", "--json"]).json();
    assert_eq!(json["sweep"], json!({ "keys": ["phy.mcs"], "points": 2, "fewest_runs": 8, "most_runs": 8 }));
    folder.mlosim(&["check", "input.toml", "--vary", "mac.cw_min=16,2048"]).assert_refused(&["mac.cw_min=2048"]);

    fs::write(folder.path("per.csv"), "mcs,snr_db,per,bytes\n3,0,1,100\n3,9,0,100\n").unwrap();
    let arguments = ["check", "input.toml", "--set", "phy.per_table=per.csv", "--json"];
    folder.mlosim(&arguments).assert_refused(&["phy.mcs=6", "per.csv"]);
    let json = folder.mlosim(&[&arguments[..], &["--vary", "phy.mcs=3"]].concat()).json();
    assert_eq!(json["files"], json!(["input.toml", "per.csv"]));
}

#[test]
fn strict_fails_on_a_warning() {
    let folder = Folder::with_scenario(CELL);
    let code = |flags: &[&str]| folder.mlosim(&[&["check", "input.toml"], flags].concat()).code;
    let mistake = "--set=mac.cw_min=15";
    assert_eq!([code(&["--strict"]), code(&[mistake]), code(&[mistake, "--strict"])], [0, 0, 1].map(Some));
}

#[test]
fn the_schema_has_ranges_words_and_defaults_and_allows_no_other_key() {
    let schema = mlosim(&["schema", "--json"]).json();
    let mac = &schema["properties"]["mac"];
    assert_eq!(mac["additionalProperties"], false);
    assert_eq!(mac["properties"]["cw_min"]["default"], json!(16));
    assert_eq!(
        schema["properties"]["stations"]["additionalProperties"]["properties"]["mcs"]["anyOf"],
        json!([{ "type": "integer", "minimum": 0, "maximum": 13 }, { "enum": ["auto", "minstrel", "thompson"] }])
    );
}

#[test]
fn every_command_has_examples_and_completions() {
    let help = mlosim(&["--help"]).text();
    assert!(help.contains("Examples:"));
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = lines.map_while(|line| line.split_whitespace().next()).filter(|it| *it != "help").collect();
    assert!(commands.len() >= 12, "{commands:?}");
    let script = mlosim(&["completions", "bash"]).text();
    for command in commands {
        let help = mlosim(&[command, "--help"]).text();
        assert!(help.split_once("Examples:").unwrap().1.contains(&format!("mlosim {command}")), "{command}");
        assert!(help.contains("--json") || command == "completions", "{command}");
        assert!(script.contains(&format!("mlosim,{command})")), "{command}");
    }
}
