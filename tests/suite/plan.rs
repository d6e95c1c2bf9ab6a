//! `mlosim plan`, on the tables in `configs/plan`.

use serde_json::{Value, json};

use crate::support::{Folder, Outcome, number};

/// Plans in a folder that holds the example tables, and `files` over them.
fn plan_with(files: &[(&str, &str)], flags: &str) -> Outcome {
    let folder = Folder::with_scenario("");
    for name in ["rates.csv", "aps.csv", "stations.csv", "present.csv"] {
        std::fs::copy(format!("{}/configs/plan/{name}", env!("CARGO_MANIFEST_DIR")), folder.path(name)).unwrap();
    }
    files.iter().for_each(|(name, text)| std::fs::write(folder.path(name), text).unwrap());
    folder.mlosim(&["plan", "rates.csv"].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>())
}

fn plan(flags: &str) -> Value {
    plan_with(&[], &format!("{flags} --json")).json()
}

fn column(rows: &Value, name: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

const EXAMPLE: &str = "--radios 2 --aps aps.csv --stations stations.csv --present present.csv";

#[test]
fn the_station_that_loses_least_gives_way_and_the_changes_are_listed() {
    // The lobby has two places. To leave it costs the laptop 40 of D, the tablet 132.5 and the phone 250.
    let plan = plan(EXAMPLE);
    assert_eq!(column(&plan["stations"], "ap"), json!(["office", "lobby", "lobby", "office"]));
    assert_eq!(number(&plan, "/objective_mbps"), 360.0 + 280.0 + 140.0 + 15.0);
    assert_eq!(number(&plan, "/present_objective_mbps"), 400.0 + 280.0 + 15.0);
    assert_eq!(column(&plan["changes"], "kind"), json!(["handover", "channels", "join"]));
    assert_eq!(plan["changes"][0]["from"], json!({ "ap": "lobby", "channels": ["5 GHz", "6 GHz"] }));
    assert_eq!(column(&plan["aps"], "links"), json!([3, 4]));
    let report = &plan["stations"][0]["neighbor_report"];
    assert_eq!(column(report, "bssid"), json!(["02:00:00:00:02:06", "02:00:00:00:02:05", "02:00:00:00:02:02"]));
    assert_eq!(column(report, "preference"), json!([255, 254, 253]));
}

#[test]
fn the_page_shows_what_the_example_prints() {
    let text = plan_with(&[], EXAMPLE).text();
    assert!(include_str!("../../docs/plan.md").contains(&text), "{text}");
}

#[test]
fn too_few_places_is_a_result() {
    assert_eq!(plan("--max-stations 1")["unserved"], json!(["tablet", "printer"]));
    let nobody = plan("--max-stations 0 --present present.csv");
    assert_eq!(column(&nobody["changes"], "kind"), json!(["drop", "drop", "drop"]));
    assert_eq!(number(&nobody, "/objective_mbps"), 0.0);
}

#[test]
fn a_plan_in_force_is_the_next_plan_and_a_margin_holds_a_station() {
    let first = plan("--radios 1");
    let row = |it: &Value| format!("{},{},{}\n", it["name"], it["ap"], it["channels"][0]);
    let rows: String = first["stations"].as_array().unwrap().iter().map(row).collect();
    let changes = |present: &str, flags: &str| {
        plan_with(&[("present.csv", present)], &format!("--present present.csv --json {flags}")).json()["changes"]
            .take()
    };
    assert_eq!(changes(&format!("station,ap,channel\n{rows}"), "--radios 1"), json!([]));
    // The lobby is 400 / 360 = 1.11 times as good for the laptop.
    let present = "station,ap\nlaptop,office\nphone,lobby\ntablet,lobby\nprinter,office";
    assert_eq!(column(&changes(present, "--margin 0.10"), "station"), json!(["laptop"]));
    assert_eq!(changes(present, "--margin 0.12"), json!([]));
}

#[cfg(feature = "cbc")]
#[test]
fn problem_one_keeps_to_links_and_to_stations() {
    for pairing in ["joint", "relaxed", "exhaustive"] {
        let total = |flags| number(&plan(&format!("--pairing {pairing} --radios 2 {flags}")), "/objective_mbps");
        assert_eq!(total("--max-links 2"), (600.0 + 390.0) + (480.0 + 345.0), "{pairing}");
        assert_eq!(total("--max-links 2 --max-stations 1"), (600.0 + 390.0) + (480.0 + 300.0), "{pairing}");
    }
}

#[test]
fn a_flag_that_the_method_does_not_use_is_refused() {
    for (flags, word) in [
        ("--max-links 3", "--max-links has no effect"),
        ("--pairing exhaustive --allocation pf", "--allocation has no effect"),
        ("--pairing relaxed --time-limit-s 1", "--time-limit-s has no effect"),
        ("--margin 0.1", "needs --present"),
        ("--pairing strongest", "optimal"),
        ("--radios 0", "--radios"),
        ("--pairing joint --time-limit-s nan", "a number from"),
    ] {
        plan_with(&[], flags).assert_refused(&[word]);
    }
}

#[test]
fn a_fault_in_any_table_is_named() {
    for (file, text, words) in [
        ("rates.csv", "ap,station,channel,rate_mbps\na,s,1,5\nA,s,1.0,6", "rates.csv:3: a duplicate"),
        ("rates.csv", "ap,station,channel,rate_mbps\na,s,1,-5", "rates.csv:2: rate_mbps must be"),
        ("rates.csv", "ap,station,channel,rate_mbps,bssid\na,s,1,5,lobby", "a MAC address"),
        (
            "rates.csv",
            "ap,station,channel,rate_mbps,bssid\na,s,1,5,0200.0000.000A\na,t,1,5,02-00-00-00-00-0B",
            "02:00:00:00:00:0a",
        ),
        ("rates.csv", "ap,station,channel,rate_mbps\na,s,5 GHz,5\na,t,5GHz,6", "rates.csv:3: \"5GHz\" differs from"),
        ("aps.csv", "ap,max_stations\nloby,1", "did you mean \"lobby\""),
        ("aps.csv", "ap,limit\nlobby,1", "max_stations or max_links"),
        ("aps.csv", "ap,max_links\nlobby,1", "max_links has no effect"),
        ("stations.csv", "station,pinned_ap\nprinter,lobby", "stations.csv:2: the table of rates has no link"),
        ("present.csv", "station,ap,channel\nphone,lobby,5 GHz\nphone,office,6 GHz", "another AP"),
        ("present.csv", "station,ap,channel\nphone,,5 GHz", "ap is empty"),
    ] {
        plan_with(&[(file, text)], EXAMPLE).assert_refused(&[words]);
    }
}
