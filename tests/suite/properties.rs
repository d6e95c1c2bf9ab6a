//! Random scenarios and damaged tables are refused, or run to an end with every packet accounted for.

use std::fs;

use mlosim::Scenario;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::support::{Folder, mlosim, number};

const NETWORK: &str = r#"
    run = { duration_s = 0.004, warmup_s = 0.001 }
    channels = { one = {}, two = { band_ghz = 6 } }
    aps.hall = { count = 2, position_m = [[0, 0], [9, 0]] }
    controller.period_s = 0.002
    links = { station = "sta-1", per = 0.1 }

    [stations.sta]
    count = 3
    position_m = [4, 1]
    uplink.kind = "saturated"
    downlink = { kind = "poisson", packets_per_s = 2000 }
"#;

/// Settings under which further keys come into play.
const CONTEXTS: &[&str] = &[
    "run.seed=2",
    "propagation.model=tgax-enterprise",
    "propagation.hidden=[['sta-1', 'sta-2']]",
    "stations.sta.mode=emlsr",
    "stations.sta.mode=mlsr",
    "stations.sta.steering=mcab",
    "stations.sta.downlink={ kind = 'video', rate_mbps = 50 }",
    "stations.sta.downlink={ kind = 'on-off', rate_mbps = 9, on_ms = 1, off_ms = 1 }",
    "controller={ pairing = 'utility', period_s = 0.002 }",
    "mac.ampdu_packets=8",
];

/// `KEY=VALUE` for each word of each key of the schema, and for the ends of its range.
fn extremes(schema: &Value, path: &str, all: &mut Vec<String>) {
    let child = |name: &str| format!("{path}.{name}").trim_start_matches('.').to_owned();
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        extremes(inner, &child(name), all);
    }
    if let Some((_, group)) = [("channels", "two"), ("aps", "hall"), ("stations", "sta")].iter().find(|it| it.0 == path)
    {
        extremes(&schema["additionalProperties"], &child(group), all);
    }
    schema["anyOf"].as_array().into_iter().flatten().for_each(|form| extremes(form, path, all));
    // The largest of these only make a run long.
    let is_size = ["run.", "sweep."].iter().any(|start| path.starts_with(start)) || path.ends_with(".count");
    let ends = [schema.get("minimum"), schema.get("maximum").filter(|_| !is_size)].into_iter().flatten();
    let flag = (schema["type"] == "boolean").then_some(&Value::Bool(true));
    let values = ends.chain(flag).chain(schema["enum"].as_array().into_iter().flatten());
    all.extend(values.map(|value| format!("{path}={value}")));
}

fn settings() -> impl Strategy<Value = Vec<String>> {
    let mut all = Vec::new();
    extremes(&mlosim(&["schema"]).json(), "", &mut all);
    prop::collection::vec(select(all), 1..12)
}

#[track_caller]
fn assert_runs(scenario: &Scenario) {
    let results = match mlosim::run(scenario) {
        Ok(results) => results,
        Err(error) => return assert!(error.to_string().contains("needs the CBC solver"), "{error}"),
    };
    let json: Value = serde_json::from_str(&results.to_json()).unwrap();
    let count = |name| number(&json, &format!("/network/packets/{name}"));
    assert_eq!(
        count("offered"),
        ["delivered", "dropped_queue", "dropped_retry", "pending"].map(count).iter().sum::<f64>()
    );
    assert!(number(&json, "/network/throughput_mbps") >= 0.0);
}

const JUNK: &[&str] = &[
    "",
    "0",
    "-1",
    "1",
    "13",
    "0.5",
    "1e-320",
    "1e9",
    "1e308",
    "nan",
    "inf",
    "1,5",
    "\"",
    "\n",
    ";",
    "\t",
    "é",
    "e\u{301}",
    "sta-2",
    "hall",
    "unlimited",
    "4294967296",
];

/// Cells to replace, and what with.
fn damage() -> impl Strategy<Value = Vec<(Index, &'static str)>> {
    prop::collection::vec((any::<Index>(), select(JUNK)), 0..3)
}

fn damaged(table: &str, damage: &[(Index, &str)]) -> String {
    let mut cells: Vec<String> = table.split_inclusive([',', '\n']).map(str::to_owned).collect();
    for (place, junk) in damage {
        let cell = place.get_mut(&mut cells);
        cell.replace_range(..cell.len() - 1, junk);
    }
    cells.concat()
}

/// The override that names each kind of table, and a table of that kind.
const SIDE_TABLES: &[(&str, &str)] = &[
    ("phy.per_table=TABLE", "mcs,snr_db,per,bytes\n6,10,1,1538\n6,20,0.1,1538\n6,60,0,1538\n"),
    ("propagation.loss_table=TABLE", "from,to,band_ghz,loss_db\nhall-1,sta-1,5,70\nsta-1,sta-2,6,90\n"),
    ("stations.sta.downlink={ kind = 'trace', file = TABLE }", "time_s,bytes\n0,900\n0.001,4000\n0.002,60\n"),
    ("aps.hall={ placement = { kind = 'file', file = TABLE } }", "name,x_m,y_m\nhall-1,1,2\nhall-2,3,4\n"),
];

const PLAN_TABLES: [(&str, &str); 4] = [
    ("rates", "ap,station,channel,rate_mbps\nhall,sta-1,5,90\nhall,sta-2,6,40\nden,sta-2,5,70\n"),
    ("aps", "ap,max_stations\nhall,1\nden,2\n"),
    ("stations", "station,radios,pinned_ap\nsta-1,1,hall\nsta-2,2,\n"),
    ("present", "station,ap,channel\nsta-1,hall,5\nsta-2,hall,6\n"),
];

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// A setting that is refused is left out, so that every case runs.
    #[test]
    fn the_ends_of_every_range_run(context in select(CONTEXTS), settings in settings()) {
        let mut kept = vec![context];
        for setting in &settings {
            kept.push(setting);
            if Scenario::from_toml(NETWORK, &kept).is_err() {
                kept.pop();
            }
        }
        assert_runs(&Scenario::from_toml(NETWORK, &kept).unwrap());
    }

    #[test]
    fn a_damaged_table_of_a_scenario_is_refused_or_runs((setting, table) in select(SIDE_TABLES), damage in damage()) {
        let setting = setting.replace("TABLE", &format!("{{ text = {} }}", Value::from(damaged(table, &damage))));
        match Scenario::from_toml(NETWORK, &["propagation.model=log-distance", &setting]) {
            Ok(scenario) => assert_runs(&scenario),
            Err(error) => prop_assert!(!damage.is_empty(), "{error}"),
        }
    }

    #[test]
    fn a_damaged_table_of_a_plan_is_refused_or_planned(victim in 0..4_usize, damage in damage()) {
        let folder = Folder::with_scenario("");
        for (index, (name, table)) in PLAN_TABLES.into_iter().enumerate() {
            fs::write(folder.path(name), damaged(table, if index == victim { &damage } else { &[] })).unwrap();
        }
        let outcome = folder.mlosim(&["plan", "rates", "--aps=aps", "--stations=stations", "--present=present"]);
        prop_assert!(outcome.code == Some(0) || (outcome.code == Some(2) && !damage.is_empty()), "{outcome:?}");
    }
}
