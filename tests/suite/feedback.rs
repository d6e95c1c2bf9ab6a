//! The closed loop: what the controller measures decides where stations go.

use serde_json::Value;

use crate::support::{assert_close, number, run_json};

/// One saturated station that hears `near` at 40 dB and `far` at 30 dB. Both are enough for its MCS.
const NEAR_AND_FAR: &str = r#"
    run = { duration_s = 10 }
    phy = { mcs = 6 }
    propagation = { snr_db = 40 }
    controller = { period_s = 1 }
    channels.mid = { band_ghz = 5, width_mhz = 20 }
    aps = { far = {}, near = {} }
    stations.phone = { uplink = { kind = "saturated" } }
    [[links]]
    ap = "far"
    station = "phone"
    snr_db = 30
"#;

const LOSS_AT_NEAR: &str = r#"
    [[links]]
    ap = "near"
    station = "phone"
    per = 0.7
"#;

/// Three equal APs, three channels, and no traffic yet.
const SYMMETRIC: &str = r#"
    run = { duration_s = 20 }
    phy = { mcs = 6 }
    controller = { period_s = 0.5 }
    channels.low = { band_ghz = 2.4, width_mhz = 20 }
    channels.mid = { band_ghz = 5, width_mhz = 40 }
    channels.high = { band_ghz = 6, width_mhz = 80 }
    aps.ap = { count = 3 }
    stations.phone = { count = 15 }
"#;

const UPLINK: &str = "stations.phone.uplink.kind=saturated";
const DOWNLINK: &str = "stations.phone.downlink.kind=saturated";
const LIGHT: [&str; 2] = ["stations.phone.uplink.kind=poisson", "stations.phone.uplink.packets_per_s=20"];

/// A lone sender of 1,500 bytes at MCS 6 and 20 MHz: AIFS, 7.5 slots, the frame, SIFS and the ACK.
const LONE_MBPS: f64 = 12_000.0 / (43.0 + 67.5 + 211.2 + 16.0 + 28.0);

fn by_period(results: &Value, figure: &str) -> Vec<f64> {
    results["periods"].as_array().unwrap().iter().map(|period| number(period, &format!("/{figure}"))).collect()
}

fn handovers(results: &Value) -> f64 {
    by_period(results, "handovers").iter().sum()
}

fn lossy() -> String {
    format!("{NEAR_AND_FAR}{LOSS_AT_NEAR}")
}

#[test]
fn a_station_leaves_a_lossy_ap_for_a_weaker_clean_one_and_stays() {
    for seed in 1..=5 {
        let results = run_json(&lossy(), &["run.duration_s=200", &format!("run.seed={seed}")]);
        assert_eq!(results["stations"][0]["ap"], "far");
        assert_eq!((by_period(&results, "handovers")[1], handovers(&results)), (1.0, 1.0));
        let throughput = by_period(&results, "throughput_mbps");
        assert!(throughput[0] < 0.3 * LONE_MBPS);
        assert_close(throughput[199], LONE_MBPS, 0.02);
    }
}

#[test]
fn without_the_loss_it_does_not_move() {
    for seed in 1..=5 {
        let results = run_json(NEAR_AND_FAR, &["run.duration_s=200", &format!("run.seed={seed}")]);
        assert_eq!((&results["stations"][0]["ap"], handovers(&results)), (&"near".into(), 0.0));
    }
}

#[test]
fn it_also_stays_on_a_clean_ap_that_is_slower_than_the_lossy_one_promised() {
    let scenario = lossy().replace("snr_db = 30", "snr_db = 15\nmcs = 3");
    let results = run_json(&scenario, &["run.duration_s=200"]);
    assert_eq!((&results["stations"][0]["ap"], handovers(&results)), (&"far".into(), 1.0));
}

#[test]
fn the_loss_is_found_under_every_kind_of_traffic_and_policy() {
    let downlink_only = [LIGHT[0], "stations.phone.uplink.packets_per_s=0", DOWNLINK];
    let settings: [&[&str]; 8] = [
        &LIGHT,
        &downlink_only,
        &["stations.phone.count=10"],
        &["mac.ampdu_packets=32"],
        &["mac.rts=true"],
        &["mac.timing=paper"],
        &["controller.pairing=greedy"],
        &["controller.allocation=single-link"],
    ];
    for overrides in settings {
        let results = run_json(&lossy(), &[overrides, &["run.duration_s=20"]].concat());
        let stations = results["stations"].as_array().unwrap();
        assert!(stations.iter().all(|station| station["ap"] == "far"), "{overrides:?}");
        assert_eq!(handovers(&results), stations.len() as f64, "{overrides:?}");
    }
}

#[test]
fn strongest_signal_ignores_the_loss() {
    assert_eq!(run_json(&lossy(), &["controller.pairing=strongest"])["stations"][0]["ap"], "near");
}

#[test]
fn a_pinned_station_stays_in_spite_of_the_loss() {
    assert_eq!(run_json(&lossy(), &["stations.phone.ap=near"])["stations"][0]["ap"], "near");
}

#[test]
fn a_light_user_does_not_look_like_a_bad_link() {
    let among_heavy_users =
        format!("{SYMMETRIC}\nstations.heavy = {{ count = 6, uplink = {{ kind = \"saturated\" }} }}");
    for scenario in [NEAR_AND_FAR, SYMMETRIC, &among_heavy_users] {
        for aggregation in ["mac.ampdu_packets=1", "mac.ampdu_packets=32"] {
            assert_eq!(handovers(&run_json(scenario, &[LIGHT[0], LIGHT[1], aggregation])), 0.0, "{scenario}");
        }
    }
}

#[test]
fn noise_moves_nobody_in_a_symmetric_saturated_network() {
    let settings: [&[&str]; 8] = [
        &[UPLINK],
        &[DOWNLINK],
        &[UPLINK, DOWNLINK, "stations.phone.radios=2"],
        &[UPLINK, "stations.phone.radios=1", "controller.period_s=0.05"],
        &[UPLINK, "stations.phone.count=90", "mac.timing=paper"],
        &[UPLINK, "mac.ampdu_packets=32", "mac.rts=true"],
        &[UPLINK, "controller.pairing=greedy", "aps.ap.max_stations=5"],
        &[UPLINK, "aps.ap.max_stations=4"],
    ];
    for overrides in settings {
        let results = run_json(SYMMETRIC, &[overrides, &["run.replications=2"]].concat());
        assert_eq!(handovers(&results), 0.0, "{overrides:?}");
    }
}

#[test]
fn stations_do_not_chase_the_quieter_of_two_equal_channels() {
    let scenario = r#"
        run = { duration_s = 20 }
        controller = { period_s = 1 }
        channels = { one = { band_ghz = 5, width_mhz = 20 }, two = { band_ghz = 5, width_mhz = 20 } }
        aps = { a = { channels = ["one"] }, b = { channels = ["two"] } }
        stations.phone = { count = 5, uplink = { kind = "saturated" } }
    "#;
    assert_eq!(handovers(&run_json(scenario, &[])), 0.0);
}

#[test]
fn a_handover_costs_handover_ms() {
    for (setting, lost_share) in [("controller.handover_ms=0", 0.0), ("controller.handover_ms=400", 0.4)] {
        let throughput = by_period(&run_json(&lossy(), &[setting]), "throughput_mbps");
        assert_close(throughput[1], (1.0 - lost_share) * LONE_MBPS, 0.02);
        assert_close(throughput[2], LONE_MBPS, 0.02);
    }
}

#[test]
fn an_explorer_takes_its_strongest_ap_in_that_share_of_the_periods() {
    let results = run_json(&lossy(), &["controller.explore=1"]);
    assert_eq!((&results["stations"][0]["ap"], handovers(&results)), (&"near".into(), 0.0));

    let settings = ["controller.explore=0.25", "controller.period_s=0.1", "controller.handover_ms=0"];
    let results = run_json(&lossy(), &[&settings[..], &["run.duration_s=100"]].concat());
    let at_near = by_period(&results, "failure_probability").into_iter().filter(|&failures| failures > 0.3).count();
    // Binomial over 1,000 periods: 250, with a standard deviation of 13.7.
    assert!((209..=291).contains(&at_near), "{at_near}");
}

#[test]
fn a_change_takes_effect_at_its_time_even_within_a_period() {
    let scenario = format!("{NEAR_AND_FAR}\n[[changes]]\nat_s = 2.25\nset = {{ \"phy.mcs\" = 0 }}");
    // At MCS 0 the frame has 106 symbols, not 12.
    let slow_mbps = 12_000.0 / (12_000.0 / LONE_MBPS + 94.0 * 13.6);
    let results = run_json(&scenario, &["run.duration_s=4.5"]);
    let expected = [LONE_MBPS, LONE_MBPS, 0.25 * LONE_MBPS + 0.75 * slow_mbps, slow_mbps, slow_mbps];
    let throughput = by_period(&results, "throughput_mbps");
    assert_eq!(throughput.len(), expected.len());
    for (actual, expected) in throughput.into_iter().zip(expected) {
        assert_close(actual, expected, 0.02);
    }

    let results = run_json(&scenario.replace("controller = { period_s = 1 }", ""), &[]);
    assert!(by_period(&results, "throughput_mbps").is_empty());
    assert_close(number(&results, "/network/throughput_mbps"), 0.225 * LONE_MBPS + 0.775 * slow_mbps, 0.01);
}
