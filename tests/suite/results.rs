//! The names and meaning of what `run` reports.

use serde_json::{Value, json};

use crate::support::{CELL, CONTROLLED, Folder, assert_close, number, run_json};

fn sum(rows: &Value, name: &str) -> f64 {
    rows.as_array().unwrap().iter().map(|row| row[name].as_f64().unwrap()).sum()
}

#[test]
fn the_document_has_its_fixed_names() {
    let json = run_json(CELL, &["run.seed=7"]);
    assert_eq!((&json["format"], &json["seed"]), (&json!(1), &json!(7)));
    assert_eq!(json["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(json["scenario"]["mac"]["queue_packets"], 500);
    for name in ["throughput_mbps", "attempts", "failure_probability", "jain_index", "geometric_mean_mbps"] {
        assert!(number(&json["network"], &format!("/{name}")) > 0.0, "{name}");
    }
    for name in ["delay_mean_us", "delay_p50_us", "delay_p99_us", "offered_mbps"] {
        assert_eq!(json["network"].get(name), Some(&Value::Null), "{name} of saturated sources");
    }
    assert!(number(&json, "/network/access_delay_p99_us") > number(&json, "/network/access_delay_p50_us"));
    assert_eq!(json["channels"][0]["name"], "mid");
    let station = &json["stations"][0];
    assert_eq!(json!([station["name"], station["ap"], station["channels"]]), json!(["phone-1", "lobby", ["mid"]]));
    assert_eq!(json!([json["periods"], json["unserved"]]), json!([[], []]));
}

#[test]
fn every_name_is_documented() {
    let json = run_json(CONTROLLED, &[]);
    let page = include_str!("../../docs/results.md");
    for pointer in [
        "",
        "/network",
        "/network/packets",
        "/channels/0",
        "/stations/0",
        "/links/0",
        "/periods/0/channels/0",
        "/periods/0",
    ] {
        for name in json.pointer(pointer).unwrap().as_object().unwrap().keys() {
            assert!(page.contains(&format!("`{name}`")), "{pointer}/{name}");
        }
    }
}

#[test]
fn channels_stations_and_periods_add_up_to_the_network() {
    let json = run_json(CONTROLLED, &[]);
    for name in ["throughput_mbps", "uplink_mbps", "downlink_mbps", "attempts"] {
        let whole = number(&json["network"], &format!("/{name}"));
        assert!(whole > 0.0);
        assert_close(sum(&json["channels"], name), whole, 1e-9);
        assert_close(sum(&json["stations"], name), whole, 1e-9);
    }
    assert_close(sum(&json["periods"], "throughput_mbps") / 4.0, number(&json, "/network/throughput_mbps"), 1e-9);
    assert_eq!(sum(&json["periods"], "attempts"), number(&json, "/network/attempts"));
}

#[test]
fn packets_balance_with_both_kinds_of_drop() {
    let overload = ["stations.phone.uplink.packets_per_s=5000", "mac.queue_packets=20", "mac.max_attempts=2"];
    let json = run_json(CONTROLLED, &[&overload[..], &["run.replications=3"]].concat());
    let count = |name: &str| json["network"]["packets"][name].as_u64().unwrap();
    let fates = ["delivered", "dropped_queue", "dropped_retry", "pending"].map(count);
    assert!(fates.iter().all(|&count| count > 0), "{fates:?}");
    assert_eq!(count("offered"), fates.iter().sum::<u64>());
}

#[test]
fn queue_length_and_delay_obey_littles_law() {
    let load = r#"stations.phone.uplink={ kind = "poisson", packets_per_s = 300 }"#;
    let json = run_json(CELL, &[load, "run.duration_s=5"]);
    // A packet stays queued until its ACK ends, SIFS + 28 us after it is delivered.
    let stay_s = (number(&json, "/network/delay_mean_us") + 44.0) / 1e6;
    let packets_per_s = number(&json, "/network/delivered_packets") / 5.0;
    assert_close(number(&json, "/network/queue_mean_packets"), packets_per_s * stay_s, 0.01);
}

#[test]
fn lost_rts_frames_show_among_the_exchanges() {
    // With one value to draw from, the two always send together, and never get as far as their data.
    let jammed = ["stations.phone.count=2", "mac.cw_min=1", "mac.cw_max=1", "mac.rts=true", "controller.period_s=0.1"];
    let json = run_json(CELL, &jammed);
    for scope in ["/network", "/channels/0", "/stations/0", "/periods/1"] {
        assert_eq!(number(&json, &format!("{scope}/exchange_failure_probability")), 1.0, "{scope}");
        assert_eq!(json.pointer(&format!("{scope}/failure_probability")), Some(&Value::Null), "{scope}");
    }
    // Bianchi's fixed point for five stations, 16 values and six doublings is 0.2715, with or without RTS.
    let folder = Folder::with_scenario(&format!("mac = {{ timing = 'bianchi', rts = true }}\n{CELL}"));
    let text = folder.mlosim(&["run", "input.toml", "--set", "run.duration_s=5", "--out", "o"]).text();
    let [of_mpdus, of_exchanges] =
        ["failure_probability", "exchange_failure_probability"].map(|name| folder.numbers("o/network.csv", name)[0]);
    assert!(of_mpdus == 0.0 && (of_exchanges - 0.2715).abs() < 0.012, "{of_mpdus}, {of_exchanges}");
    assert!(text.contains(&format!("Exchanges failed     {of_exchanges:.3}")), "{text}");
    assert_eq!(text.matches("P(exch. fail)").count(), 2, "{text}");
    assert!(folder.mlosim(&["sweep", "input.toml", "--out", "s"]).text().contains("P(exch. fail)"));
    assert!(folder.numbers("s/results.csv", "exchange_failure_probability")[0] > 0.2);
}

#[test]
fn each_exchange_of_a_txop_counts_and_a_hole_in_a_block_ack_does_not() {
    let lone = ["stations.phone.count=1", "phy.per=0.2", "run.duration_s=5"];
    let failures =
        |setting| number(&run_json(CELL, &[&lone[..], &[setting]].concat()), "/network/exchange_failure_probability");
    // Four standard errors of over 20,000 exchanges.
    assert!((failures("mac.txop_us=3000") - 0.2).abs() < 0.012);
    assert!(failures("mac.ampdu_packets=8") < 0.001);
}

#[test]
fn the_warm_up_is_left_out_of_every_statistic_but_the_packet_balance() {
    // Every packet of the warm-up is lost twice and dropped. The last arrives 5 ms before the link clears.
    let scenario = r#"
        run = { warmup_s = 1, duration_s = 1 }
        mac.max_attempts = 2
        phy.per = 1
        channels.mid = { band_ghz = 5, width_mhz = 80 }
        aps.lobby = {}
        stations.phone.uplink = { kind = "periodic", packets_per_s = 100, payload_bytes = 1000, start_us = 5000 }
        changes = [{ at_s = 0, set = { "phy.per" = 0 } }]
    "#;
    let json = run_json(scenario, &[]);
    for scope in [&json["network"], &json["stations"][0]] {
        let figures = ["attempts", "failure_probability", "dropped_retry", "throughput_mbps", "offered_mbps"];
        assert_eq!(figures.map(|name| scope[name].as_f64().unwrap()), [100.0, 0.0, 0.0, 0.8, 0.8]);
    }
    let balance = json!({ "offered": 200, "delivered": 100, "dropped_queue": 0, "dropped_retry": 100, "pending": 0 });
    assert_eq!(json["network"]["packets"], balance);
}

#[test]
fn delays_of_the_warm_up_are_left_out() {
    // A packet's frame takes 1.5 ms at MCS 0 in the warm-up, and under 0.2 ms at MCS 9 afterwards.
    let scenario = r#"
        run = { warmup_s = 1, duration_s = 1 }
        phy.mcs = 0
        channels.mid = { band_ghz = 5, width_mhz = 20 }
        aps.lobby = {}
        stations.phone.uplink = { kind = "periodic", packets_per_s = 100, start_us = 5000 }
        changes = [{ at_s = 0, set = { "phy.mcs" = 9 } }]
    "#;
    let json = run_json(scenario, &[]);
    for scope in ["/network", "/channels/0", "/stations/0"] {
        assert!(number(&json, &format!("{scope}/delay_p999_us")) < 200.0, "{scope}");
    }
}

#[test]
fn an_unserved_station_is_listed_and_counts_as_zero() {
    let timed = r#"stations.phone.uplink={ kind = "periodic", packets_per_s = 100 }"#;
    for traffic in [timed, "stations.phone.uplink.kind=saturated"] {
        let json = run_json(CELL, &["stations.phone.count=2", "aps.lobby.max_stations=1", traffic]);
        let stations = json["stations"].as_array().unwrap();
        let left_out = stations.iter().find(|station| station["ap"].is_null()).unwrap();
        assert_eq!(json["unserved"], json!([left_out["name"]]));
        assert_close(number(&json, "/network/jain_index"), 0.5, 1e-12);
        assert_eq!(number(&json, "/network/geometric_mean_mbps"), 0.0);
    }
}

#[test]
fn the_table_shows_the_json_figures_and_the_gap_to_bianchi() {
    let folder = Folder::with_scenario(CELL);
    let json = run_json(CELL, &[]);
    let (simulated, predicted) = (number(&json, "/network/throughput_mbps"), number(&json, "/bianchi/throughput_mbps"));
    let text = folder.mlosim(&["run", "input.toml"]).text();
    assert!(text.contains(&format!("{simulated:.2} Mb/s")), "{text}");
    let gap = (simulated - predicted) / predicted * 100.0;
    assert!(text.contains(&format!("{predicted:.2} Mb/s (simulation {gap:+.2}%)")), "{text}");

    assert_eq!(number(&folder.mlosim(&["bianchi", "input.toml", "--json"]).json(), "/throughput_mbps"), predicted);
    assert!(folder.mlosim(&["bianchi", "input.toml"]).text().contains(&format!("{predicted:.2} Mb/s")));
}

#[test]
fn a_shortened_list_of_periods_keeps_the_one_in_which_something_happened() {
    let scenario =
        format!("changes = [{{ at_s = 0.1, set = {{ \"phy.mcs\" = 0 }} }}]\ncontroller.period_s = 0.005\n{CELL}");
    let text =
        Folder::with_scenario(&scenario).mlosim(&["run", "input.toml", "--set", "stations.phone.count=1"]).text();
    for line in ["0-0.005 ", "0.1-0.105 ", "0.195-0.2 ", "... 28 more periods"] {
        assert!(text.lines().any(|it| it.starts_with(line)), "{text}");
    }
}

#[test]
fn a_large_network_still_fits_a_screen() {
    let arguments = ["run", "input.toml", "--set", "stations.phone.count=300", "--set", "controller.period_s=0.01"];
    let text = Folder::with_scenario(CONTROLLED).mlosim(&arguments).text();
    assert!(text.contains("290 more stations") && text.contains("8 more periods"), "{text}");
    assert!(text.lines().count() < 60 && text.lines().all(|line| line.chars().count() <= 120), "{text}");
}

#[test]
fn a_links_rate_and_width_are_those_of_its_frames() {
    let scenario = r#"
        run = { duration_s = 0.05, warmup_s = 0.01 }
        channels.mid = { band_ghz = 5, width_mhz = 80, primary = 40, punctured = [44] }
        stations.wide = { mcs = 7, uplink.kind = "saturated" }
        stations.narrow = { mcs = 4, width_mhz = 20, downlink.kind = "saturated" }
    "#;
    let json = run_json(scenario, &[]);
    // 702 tones of 5 bits and 234 of 3, in each 13.6 us.
    let expected = [("wide", "uplink", 258.088, 60.0, 7), ("narrow", "downlink", 51.618, 20.0, 4)];
    assert_eq!((json["links"].as_array().unwrap().len(), &json["channels"][0]["primary"]), (2, &json!(40)));
    for (index, (station, direction, mbps, mhz, mcs)) in expected.into_iter().enumerate() {
        let link = &json["links"][index];
        assert_eq!(json!([link["station"], link["channel"], link["direction"]]), json!([station, "mid", direction]));
        assert_eq!(number(link, &format!("/mcs_shares/{mcs}")), 1.0);
        for scope in [link, &json["stations"][index]] {
            assert_close(number(scope, "/phy_rate_mean_mbps"), mbps, 1e-4);
            assert_eq!(number(scope, "/width_mean_mhz"), mhz);
        }
    }
    let text = Folder::with_scenario(scenario).mlosim(&["run", "input.toml"]).text();
    assert!(text.contains("Primary  MHz  Mean MHz") && !text.contains("PHY"), "{text}");
}

#[test]
fn links_pool_every_mpdu_of_all_periods_and_replications() {
    // 20 packets at MCS 0 and then 60 at MCS 9, so a mean over periods would give other shares.
    let scenario = r#"
        run = { warmup_s = 0, duration_s = 0.4, replications = 3 }
        phy.mcs = 0
        controller.period_s = 0.2
        channels.mid = { band_ghz = 5, width_mhz = 20 }
        stations.phone.uplink = { kind = "periodic", packets_per_s = 200, payload_bytes = 1000, start_us = 1000 }
        changes = [{ at_s = 0.1, set = { "phy.mcs" = 9 } }]
    "#;
    let link = &run_json(scenario, &[])["links"][0];
    assert_eq!(["/mpdus_sent", "/mcs_shares/0", "/mcs_shares/9"].map(|it| number(link, it)), [240.0, 0.25, 0.75]);
    assert_close(number(link, "/phy_rate_mean_mbps"), 0.25 * 8.603 + 0.75 * 114.706, 1e-4);
    assert_close(number(link, "/throughput_mbps"), 1.6, 1e-9);

    for settings in [["phy.mcs=minstrel", "mac.txop_us=2000"], ["phy.mcs=thompson", "mac.rts=true"]] {
        let json = run_json(CONTROLLED, &[&settings[..], &["run.replications=3", "mac.ampdu_packets=4"]].concat());
        assert_close(sum(&json["links"], "throughput_mbps"), number(&json, "/network/throughput_mbps"), 1e-9);
        for link in json["links"].as_array().unwrap().iter().filter(|link| link["mpdus_sent"] != 0) {
            assert_close((0..14).map(|mcs| number(link, &format!("/mcs_shares/{mcs}"))).sum(), 1.0, 1e-12);
        }
    }
}

#[test]
fn a_link_that_adapts_reports_the_mcss_of_its_trace() {
    // The automatic MCS would be 13, but Minstrel starts at 0 and first looks at its samples after 50 ms.
    let folder = Folder::with_scenario(&format!("phy.mcs = 'minstrel'\npropagation.snr_db = 60\n{CELL}"));
    let brief = ["stations.phone.count=1", "run.warmup_s=0", "run.duration_s=0.045"].map(|it| ["--set", it]);
    let text = folder
        .mlosim(&[&["run", "input.toml", "--trace", "t.csv", "--out", "o"], brief.as_flattened()].concat())
        .text();
    assert_eq!(folder.column("o/stations.csv", "uplink_mcs"), ["0"]);
    let (traced, sent) = (folder.column("t.csv", "mcs"), folder.numbers("o/links.csv", "mpdus_sent")[0]);
    let shares: Vec<f64> = (0..14).map(|mcs| folder.numbers("o/links.csv", &format!("mcs_shares.{mcs}"))[0]).collect();
    for (mcs, share) in shares.iter().enumerate() {
        // The last exchange may be under way.
        assert!((traced.iter().filter(|it| **it == mcs.to_string()).count() as f64 - share * sent).abs() < 1.01);
    }
    assert!(shares[0] < 1.0 && text.matches(&format!("0 ({:.1}%)", 100.0 * shares[0])).count() == 2, "{text}");

    let silent =
        run_json(CELL, &["phy.mcs=thompson", "stations.phone.uplink={ kind = 'poisson', packets_per_s = 0.001 }"]);
    assert_eq!(json!([silent["stations"][0]["uplink_mcs"], silent["links"]]), json!([[null], []]));
}
