//! `run --trace`.

use std::collections::BTreeSet;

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

/// A traced run takes the engine's general path, and an untraced one its short cut for saturated channels.
#[test]
fn tracing_changes_no_result_while_a_controller_moves_links() {
    let folder = Folder::with_scenario(
        r#"run = { duration_s = 0.3, warmup_s = 0.01 }
           channels = { low = { width_mhz = 20 }, mid = { width_mhz = 40 }, high = { width_mhz = 160 } }
           aps.ap.count = 2
           stations.phone = { count = 9, radios = 1, uplink = { kind = "saturated" } }
           controller = { period_s = 0.02, handover_ms = 5, explore = 0.3 }
           links = [{ ap = "ap-1", station = "phone", per = 0.6 }]"#,
    );
    for setting in ["mac.timing=standard", "mac.timing=paper", "mac.rts=true", "controller.pairing=utility"] {
        let arguments = ["run", "input.toml", "--json", "--set", setting];
        let plain = folder.mlosim(&arguments).json();
        assert_eq!(folder.mlosim(&[&arguments[..], &["--trace", "frames.csv"]].concat()).json(), plain, "{setting}");
        let links = |period: usize| [0, 1, 2].map(|channel| &plain["periods"][period]["channels"][channel]["links"]);
        assert!(plain["network"]["handovers"].as_f64() > Some(0.0) || links(0) != links(14), "{setting}");
    }
}

#[cfg(unix)]
#[test]
fn a_trace_has_standard_output_to_itself_and_keeps_what_the_shell_appends_to() {
    use crate::support::{command, finish};

    let folder = Folder::with_scenario(CELL);
    let tables = folder.mlosim(&["run", "input.toml", "--trace", "t.csv"]).text();
    for name in ["-", "/dev/stdout", "/dev/fd/1"] {
        std::fs::write(folder.path("log"), "earlier\n").unwrap();
        let log = std::fs::File::options().append(true).open(folder.path("log")).unwrap();
        let outcome = finish(command(&folder.path(""), &["run", "input.toml", "--trace", name]).stdout(log));
        assert!(outcome.code == Some(0) && outcome.stderr.contains(&tables), "{name}: {}", outcome.stderr);
        assert!(folder.read("log") == format!("earlier\n{}", folder.read("t.csv")), "{name}");
    }
    folder.mlosim(&["run", "input.toml", "--trace", "-", "--json"]).assert_refused(&["--json", "--trace"]);
}

#[test]
fn the_trace_shows_widths_punctures_and_beacons() {
    let folder = Folder::with_scenario(
        r#"run = { duration_s = 0.02, warmup_s = 0 }
           channels.mid = { band_ghz = 5, width_mhz = 160, primary = 36, punctured = [52, 56] }
           aps.hall.beacon_interval_ms = 5
           stations.wide.uplink.kind = "saturated"
           stations.narrow = { width_mhz = 40, uplink.kind = "saturated" }"#,
    );
    folder.mlosim(&["run", "input.toml", "--trace", "t.csv"]).text();
    let columns = ["kind", "addressee", "category", "width_mhz", "punctured"].map(|it| folder.column("t.csv", it));
    let fates = folder.column("t.csv", "fate");
    let rows: BTreeSet<_> = (0..fates.len()).map(|row| columns.each_ref().map(|it| &*it[row]).join(",")).collect();
    let expected = [
        "ack,narrow,best-effort,40,",
        "ack,wide,best-effort,160,52|56",
        "beacon,,,20,",
        "data,hall,best-effort,160,52|56",
        "data,hall,best-effort,40,",
    ];
    assert_eq!(Vec::from_iter(rows), expected);
    assert!(columns[0].iter().zip(&fates).all(|(kind, fate)| (kind == "beacon") == fate.is_empty()));
}

#[test]
fn only_spatial_reuse_caps_power_and_never_that_of_a_response() {
    // Each AP hears the other at -77 dBm.
    let folder = Folder::with_scenario(
        r#"run = { duration_s = 0.05, warmup_s = 0 }
           propagation.model = "log-distance"
           aps = { one.position_m = [0, 0], two.position_m = [50, 0] }
           stations.a = { position_m = [-2, 0], downlink.kind = "saturated" }
           stations.b = { position_m = [52, 0], downlink.kind = "saturated" }"#,
    );
    let capped = |level: &str| {
        folder
            .mlosim(&["run", "input.toml", "--trace", "t.csv", "--set", &format!("aps.one.obss_pd_dbm={level}")])
            .text();
        let rows = folder.column("t.csv", "sender").into_iter().zip(folder.column("t.csv", "power_capped"));
        Vec::from_iter(rows.filter(|row| row.1 == "true").map(|row| row.0).collect::<BTreeSet<_>>())
    };
    assert_eq!((capped("-72"), capped("-82")), (vec!["one".to_owned()], Vec::new()));
}
