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

fn plan_on_channels(rows: &[String], flags: &str) -> Outcome {
    let rates = format!("ap,station,rate_mbps,channel,band_ghz,primary,width_mhz,center\n{}", rows.join("\n"));
    plan_with(&[("rates.csv", &rates)], flags)
}

#[test]
fn the_neighbour_report_has_the_global_operating_class_and_the_primary() {
    let cases = [
        ("x,2.4,6,20,", 81, 6),
        ("x,2.4,6,40,", 83, 6),
        ("x,2.4,6,40,4", 84, 6),
        ("x,2.4,13,40,", 84, 13),
        ("x,5,48,,", 115, 48),
        ("x,5,44,40,", 116, 44),
        ("x,5,40,40,", 117, 40),
        ("x,5,52,20,", 118, 52),
        ("x,5,60,40,", 119, 60),
        ("x,5,64,40,", 120, 64),
        ("x,5,144,20,", 121, 144),
        ("x,5,100,40,", 122, 100),
        ("x,5,104,40,", 123, 104),
        ("x,5,165,20,", 125, 165),
        ("x,5,149,40,", 126, 149),
        ("x,5,153,40,", 127, 153),
        ("x,5,149,80,", 128, 149),
        ("x,5,64,160,", 129, 64),
        ("x,6,149,20,", 131, 149),
        ("x,6,5,40,", 132, 5),
        ("x,6,5,80,", 133, 5),
        ("x,6,37,160,", 134, 37),
        ("x,6,37,320,63", 137, 37),
        ("36,5,,80,", 128, 36),
    ];
    let rows: Vec<_> = cases.iter().enumerate().map(|(n, case)| format!("ap{n},sta{n},100,{}", case.0)).collect();
    let plan = plan_on_channels(&rows, "--json").json();
    for (station, (row, class, number)) in plan["stations"].as_array().unwrap().iter().zip(cases) {
        let entry = &station["neighbor_report"][0];
        assert_eq!((&entry["operating_class"], &entry["channel_number"]), (&json!(class), &json!(number)), "{row}");
    }
    assert!(plan_on_channels(&rows, "").text().contains("x (class 137, channel 37, 100.00 Mb/s)"));
}

#[test]
fn a_channel_number_is_never_made_up() {
    for unknown in ["40,,,,", "2,5,,,", "high,6,,160,"] {
        let plan = plan_on_channels(&[format!("a,s,9,{unknown}")], "--json").json();
        assert_eq!(plan["stations"][0]["neighbor_report"][0].get("operating_class"), Some(&Value::Null), "{unknown}");
    }
    for (channel, words) in [
        ("x,5,38,20,", "rates.csv:2: at 5 GHz, no channel of 20 MHz has the primary 38; the nearest is 36 or 40"),
        ("x,5,36,320,", "no channel of 320 MHz exists"),
        ("x,5,36,60,", "width_mhz must be 20, 40"),
        ("x,,36,20,", "primary needs band_ghz"),
        ("x,6,37,320,95", "has its center at 31 or 63"),
        ("x,5,36,20,\na,t,9,x,5,40,20,", "rates.csv:3: an earlier row puts this AP and channel on number 36"),
    ] {
        plan_on_channels(&[format!("a,s,9,{channel}")], "").assert_refused(&[words]);
    }
}
