//! Predictions for whole scenarios, and the refusals.

use super::contention_tests::assert_within;
use super::{NotApplicable, Prediction, predict};
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{Association, Scenario, Station};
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
fn try_predict(tables: &str, settings: &[&str]) -> Result<Prediction, NotApplicable> {
    let scenario = Scenario::from_toml(&format!("{CELL}{tables}"), settings).unwrap();
    let associate = |station: &Station| Some(Association { ap: ApId(0), channels: station.device.channels.clone() });
    let assignment = scenario.stations.iter().map(associate).collect();
    predict(&scenario, &Coverage::new(&scenario, Seed { seed: 1, replication: 0 }), &assignment)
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
    let cases: [(&str, &[&str], &str); 18] = [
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
        ("[channels.b]", &["stations.sta.count=20", "mac.max_attempts=3"], "retry limit"),
        ("", &["stations.sta.count=100", "mac.cw_max=16", "mac.timing=paper"], "nearly every attempt collides"),
        ("", &["stations.sta.count=3", "mac.ack_timeout_us=25", "phy.per=0.1"], "before the bystanders"),
        (
            "",
            &["stations.sta.count=10", "mac.max_attempts=3", "mac.ampdu_packets=16", "phy.per=0.1"],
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
