//! Predictions for whole scenarios, and the refusals.

use super::contention::assert_within;
use crate::analytic::{NotApplicable, Prediction, Unsaturated, predict};
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{Assignment, Association, Scenario, Station};
use crate::units::ApId;

const CELL: &str = r#"
    [mac]
    aifsn = 2
    max_attempts = "unlimited"
    [channels.a]
    [aps.ap]
    [stations.sta]
    uplink = { kind = "saturated" }
"#;
const BIANCHI: &str = "mac.timing=bianchi";

/// With every station on the first AP and on all its channels.
fn network(scenario: &Scenario) -> (Coverage, Assignment) {
    let associate = |station: &Station| Some(Association { ap: ApId(0), channels: station.device.channels.clone() });
    (Coverage::new(scenario, Seed { seed: 1, replication: 0 }), scenario.stations.iter().map(associate).collect())
}

fn try_predict(tables: &str, settings: &[&str]) -> Result<Prediction, NotApplicable> {
    let scenario = Scenario::from_toml(&format!("{CELL}{tables}"), settings).unwrap();
    let (coverage, assignment) = network(&scenario);
    predict(&scenario, &coverage, &assignment)
}

fn prediction(settings: &[&str]) -> Prediction {
    try_predict("", settings).unwrap()
}

#[test]
fn one_station_sends_a_frame_for_each_exchange_and_backoff() {
    let alone = prediction(&[]);
    assert_within(1e-8, alone.throughput_mbps, 12_000.0 / (211.2 + 16.0 + 28.0 + 34.0 + 67.5));
    assert_eq!((alone.model, alone.approximate, alone.failure_probability), ("bianchi", false, 0.0));
}

#[test]
fn one_station_waits_out_its_timeout_after_each_error() {
    let alone = prediction(&["mac.timing=paper", "phy.per=0.25", "mac.cw_max=16"]);
    let attempt_us = 179.012 + 0.75 * (16.0 + 24.767) + 0.25 * 300.0 + 34.0 + 67.5;
    assert_within(1e-8, alone.throughput_mbps, 0.75 * 12_000.0 / attempt_us);
    assert_eq!((alone.model, alone.approximate), ("tinnirello-bianchi-xiao", false));
}

#[test]
fn an_aggregate_is_acknowledged_unless_all_of_it_is_lost() {
    let alone = prediction(&["mac.ampdu_packets=16", "phy.per=0.25"]);
    assert_within(1e-6, alone.throughput_mbps, 0.75 * 16.0 * 12_000.0 / (2604.8 + 16.0 + 32.0 + 34.0 + 67.5));
    assert_within(1e-8, alone.failure_probability, 0.25);
}

/// Means of ns-3.44 runs.
#[test]
fn standard_timing_is_approximate_and_near_ns3() {
    let cases =
        [(2, false, 34.699, 0.110), (20, false, 29.928, 0.473), (50, false, 26.594, 0.590), (20, true, 28.815, 0.0)];
    for (stations, rts, mbps, failure) in cases {
        let predicted = prediction(&[&format!("stations.sta.count={stations}"), &format!("mac.rts={rts}")]);
        assert_within(0.01, predicted.throughput_mbps, mbps);
        assert!((predicted.failure_probability - failure).abs() < 0.012, "{predicted:?}");
        assert_eq!(predicted.approximate, stations > 2, "two colliders wait together");
    }
}

/// Means of ns-3.44 with its retry limit of 7, and the tolerances that the simulation has to meet.
#[test]
fn retry_limits_and_requests_are_near_ns3() {
    let [keep, request] = ["mac.out_of_attempts=keep", "mac.missed_block_ack=request"];
    let cases: [(u32, &[&str], _, _); 7] = [
        (50, &[keep, request], (25.098, 0.502), 0.61251),
        (2, &[request, "phy.per=0.75"], (4.1479, 0.124), 0.75122),
        (20, &[request, "phy.per=0.3"], (21.561, 0.647), 0.55949),
        (2, &[keep, request, "mac.ampdu_packets=32"], (67.588, 1.35), 0.11734),
        (10, &[keep, request, "mac.ampdu_packets=16", "phy.per=0.1"], (44.519, 0.977), 0.44615),
        (30, &[keep, request, "mac.ampdu_packets=34"], (39.995, 1.24), 0.53341),
        (50, &[keep, request, "mac.ampdu_packets=8"], (29.878, 0.783), 0.60402),
    ];
    for (stations, settings, (mbps, tolerance), failure) in cases {
        let cell = [&format!("stations.sta.count={stations}"), "mac.aifsn=3", "mac.max_attempts=7"];
        let predicted = prediction(&[&cell, settings].concat());
        assert!((predicted.throughput_mbps - mbps).abs() < tolerance, "{settings:?}: {predicted:?}");
        assert!((predicted.failure_probability - failure).abs() < 0.015, "{settings:?}: {predicted:?}");
    }
}

/// A miss: ns-3 gets 56.37 Mb/s, with a tolerance of 1.34, and the model 2.6% more, since it takes all frames as full.
#[test]
fn waits_for_the_block_ack_window_are_named_where_the_model_misses_ns3() {
    let cell = ["stations.sta.count=50", "mac.out_of_attempts=keep", "phy.mcs=9", "phy.per=0.1"];
    let predicted = prediction(&[&cell[..], &["mac.ampdu_packets=32"]].concat());
    assert!(predicted.throughput_mbps > 56.366, "{predicted:?}");
    assert!(predicted.caveats.iter().any(|caveat| caveat.contains("Block Ack window")), "{predicted:?}");
}

#[test]
fn the_queueing_model_carries_the_window_over_a_drop() {
    // Whichever packets they carry, attempts go round windows of 16, 32 and 64, with weights 1, 3/4 and 9/16.
    let slots = (7.5 + 15.5 * 0.75 + 31.5 * 0.5625) / (1.0 + 0.75 + 0.5625);
    let mbps = 0.25 * 12_000.0 / (179.012 + 16.0 + 24.767 + 34.0 + 9.0 * slots);
    for fate in ["mac.out_of_attempts=drop", "mac.out_of_attempts=keep"] {
        let settings = [BIANCHI, "mac.max_attempts=2", "phy.per=0.75", fate];
        let [saturated, overloaded] = [CELL.into(), CELL.replace("\"saturated\"", "'poisson', packets_per_s = 1e5")]
            .map(|toml: String| Scenario::from_toml(&toml, &settings).unwrap());
        let (coverage, assignment) = network(&saturated);
        let model = Unsaturated::new(&overloaded, &saturated, &coverage, &assignment).unwrap();
        assert_within(1e-5, model.solve(1.0).unwrap().throughput_mbps, mbps);
        assert_within(1e-5, prediction(&settings).throughput_mbps, mbps);
    }
}

#[test]
fn links_add_up() {
    let one = prediction(&[BIANCHI, "stations.sta.count=10"]);
    let two = try_predict("[channels.b]", &[BIANCHI, "stations.sta.count=10"]).unwrap();
    assert_within(1e-12, two.throughput_mbps, 2.0 * one.throughput_mbps);
    assert!(!two.approximate);
}

#[test]
fn an_ap_with_downlink_is_one_contender() {
    let both_ways = prediction(&[BIANCHI, "stations.sta.count=4", "stations.sta.downlink={kind='saturated'}"]);
    assert_eq!(both_ways, prediction(&[BIANCHI, "stations.sta.count=5"]));
}

#[test]
fn a_refusal_names_the_assumption_that_fails() {
    let other = "[stations.other]\nuplink = { kind = 'saturated' }";
    let placed = ["propagation.model=tgax-enterprise", "aps.ap.position_m=[0,0]", "stations.sta.position_m=[2,0]"];
    let [apart, out_of_range] = ["[20,0]", "[500,0]"].map(|place| format!("{other}\nposition_m = {place}"));
    let request = "mac.missed_block_ack=request";
    let cases: [(&str, &[&str], &str); 21] = [
        ("[stations.other]\nuplink = { kind = 'poisson', packets_per_s = 1 }", &[], "saturated traffic"),
        ("[stations.idle]", &["stations.sta.count=0"], "no served station has traffic"),
        (other, &["propagation.hidden=[['sta','other']]"], "hidden from each other"),
        (&out_of_range, &placed, "hidden from each other"),
        (&apart, &placed, "ap can capture those of sta"),
        (other, &["stations.other.uplink.category=voice"], "one access category"),
        ("", &["mac.txop_us=2000"], "TXOP"),
        ("[[changes]]\nat_s = 1\nset = { 'phy.mcs' = 9 }", &[], "[[changes]]"),
        ("[controller]", &["aps.ap.count=2"], "the controller can move sta"),
        ("[channels.b]", &["controller.pairing=utility"], "the controller can move sta"),
        (
            "[stations.other]\nmcs = 0\ndownlink = { kind = 'saturated' }",
            &["stations.sta.downlink={kind='saturated'}"],
            "alike",
        ),
        (
            "[channels.b]",
            &[request, "stations.sta.count=2", "mac.ampdu_packets=4"],
            "Requests (mac.missed_block_ack) of",
        ),
        ("", &[request, "mac.rts=true", "mac.ampdu_packets=2", "phy.per=0.5"], "behind RTS/CTS"),
        ("", &["phy.mcs=0", "propagation.snr_db=15", "phy.control_rate_mbps=54"], "phy.control_rate_mbps"),
        ("", &["stations.sta.uplink.category=video"], "mac.video.txop_us"),
        ("", &["stations.sta.count=100", "mac.cw_max=16", "mac.timing=paper"], "nearly every attempt collides"),
        ("", &["stations.sta.count=3", "mac.ack_timeout_us=25", "phy.per=0.1"], "before the bystanders"),
        (
            "",
            &[request, "stations.sta.count=10", "mac.max_attempts=3", "mac.ampdu_packets=16", "phy.per=0.1"],
            "part of an A-MPDU",
        ),
        (other, &["mac.cw_min=1"], "cw_min below 8"),
        (other, &["mac.ack_timeout_us=5000"], "ACK timeout"),
        ("[channels.b]", &["mac.ampdu_packets=64", "mac.block_ack_window=64", "phy.mcs=13"], "Block Ack window"),
    ];
    for (tables, settings, reason) in cases {
        let refusal = try_predict(tables, settings).unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal:?} lacks {reason:?}");
    }
}
