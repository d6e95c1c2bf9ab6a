//! The simulation agrees with Bianchi's model beyond the grid that `validate` runs.

use serde_json::Value;

use crate::support::{Folder, assert_close, number, run_json};

/// A minute is over 100,000 deliveries, which keeps the noise in throughput near 0.2%.
const CELL: &str = r#"
    run = { duration_s = 60, warmup_s = 2 }
    mac.timing = "bianchi"
    channels.mid = { band_ghz = 5, width_mhz = 20 }
    aps.lobby = {}

    [stations.phone]
    uplink = { kind = "saturated" }
"#;

/// Runs the cell with more `tables`, and checks it against the prediction beside it.
#[track_caller]
fn assert_agrees(tables: &str, settings: &[&str]) -> Value {
    let run = run_json(&format!("{CELL}{tables}"), settings);
    let both = |figure| ["network", "bianchi"].map(|part| number(&run, &format!("/{part}/{figure}")));
    let [simulated, predicted] = both("throughput_mbps");
    assert!((simulated / predicted - 1.0).abs() < 0.01, "{settings:?}: {simulated} Mb/s, predicted {predicted}");
    let [simulated, predicted] = both("failure_probability");
    assert!((simulated - predicted).abs() < 0.012, "{settings:?}: {simulated} fail, predicted {predicted}");
    run
}

#[test]
fn a_retry_limit_drops_the_packets_that_fail_every_attempt() {
    for (stations, attempts) in [(1, 2), (20, 4)] {
        let settings =
            [&format!("stations.phone.count={stations}"), &format!("mac.max_attempts={attempts}"), "phy.per=0.3"];
        let run = assert_agrees("", &settings);
        let [dropped, delivered] =
            ["dropped_retry", "delivered"].map(|fate| number(&run, &format!("/network/packets/{fate}")));
        let failure = number(&run, "/bianchi/failure_probability");
        assert_close(dropped / (dropped + delivered), failure.powi(attempts), 0.03);
    }
}

#[test]
fn each_of_two_links_carries_what_it_would_alone() {
    let run =
        assert_agrees("[channels.high]\nband_ghz = 6\nwidth_mhz = 80", &["stations.phone.count=10", "phy.per=0.1"]);
    for channel in 0..2 {
        let figure = format!("/channels/{channel}/throughput_mbps");
        assert_close(number(&run, &figure), number(&run, &format!("/bianchi{figure}")), 0.01);
    }
}

#[test]
fn contenders_may_differ() {
    let slow = "[stations.slow]\ncount = 3\nmcs = 2\nuplink = { kind = 'saturated', payload_bytes = 1000 }";
    assert_agrees(slow, &["stations.phone.count=7", "mac.timing=standard"]);
    assert_agrees("[[links]]\nstation = 'phone-1'\nper = 0.5", &["stations.phone.count=4"]);
}

#[test]
fn downlink_rts_and_aggregation_agree_too() {
    for setting in ["stations.phone.downlink={kind='saturated'}", "mac.rts=true", "mac.ampdu_packets=4"] {
        assert_agrees("", &["stations.phone.count=10", "phy.per=0.1", setting]);
    }
}

#[test]
fn the_other_timings_are_marked_approximate() {
    for timing in ["mac.timing=standard", "mac.timing=paper"] {
        assert_agrees("", &["stations.phone.count=2", timing]);
        let run = assert_agrees("", &["stations.phone.count=20", timing]);
        assert_eq!(run["bianchi"]["approximate"], true);
    }
}

#[test]
fn the_window_outlasts_a_drop() {
    // One attempt for each packet, and yet the windows go 16, 32, 16, 32 while nothing is answered.
    let run = assert_agrees("", &["mac.max_attempts=1", "phy.per=0.5"]);
    let slots = (7.5 + 0.5 * 15.5) / 1.5;
    let mbps = 0.5 * 12_000.0 / (179.012 + 16.0 + 24.767 + 34.0 + 9.0 * slots);
    assert_close(number(&run, "/bianchi/throughput_mbps"), mbps, 1e-5);

    for fate in ["mac.out_of_attempts=drop", "mac.out_of_attempts=keep"] {
        let crowd = ["mac.timing=standard", "stations.phone.count=50", "phy.per=0.1", fate];
        assert_agrees("", &crowd);
        assert_agrees("", &[&crowd[..], &["mac.ampdu_packets=8", "run.duration_s=200"]].concat());
    }
}

#[test]
fn links_that_share_a_retry_limit_keep_their_own_windows() {
    assert_agrees("[channels.high]\nband_ghz = 6", &["stations.phone.count=20", "mac.max_attempts=3"]);
}

#[test]
fn each_link_answers_at_its_own_control_rate() {
    let slow = "[stations.slow]\ncount = 2\nmcs = 0\nuplink = { kind = 'saturated', payload_bytes = 100 }";
    for rate in ["phy.control_rate_mbps=auto", "phy.control_rate_mbps=6", "phy.control_rate_mbps=54"] {
        assert_agrees(slow, &["mac.timing=standard", "stations.phone.count=3", "mac.rts=true", rate]);
    }
}

#[test]
fn a_few_lost_responses_count_as_lost_data() {
    let noisy = ["stations.phone.count=5", "phy.mcs=3", "propagation.snr_db=7.65", "phy.control_rate_mbps=24"];
    let run = assert_agrees("", &noisy);
    assert!(run["bianchi"]["caveats"].to_string().contains("control frames"), "{}", run["bianchi"]);
}

#[test]
fn block_ack_requests_agree_too() {
    let cell = ["mac.timing=standard", "mac.missed_block_ack=request", "run.duration_s=200"];
    let cases: [&[&str]; 4] = [
        &["mac.ampdu_packets=2", "phy.per=0.5", "mac.out_of_attempts=keep"],
        &["mac.max_attempts=2", "phy.per=0.5"],
        &["stations.phone.count=20", "mac.max_attempts=3", "phy.per=0.3", "mac.rts=true"],
        &["stations.phone.count=20", "mac.ampdu_packets=8"],
    ];
    for settings in cases {
        assert_agrees("", &[&cell, settings].concat());
    }
}

#[test]
fn a_second_link_has_the_window_of_its_own_agreement() {
    let (second, full) = ("[channels.high]\nband_ghz = 6\nwidth_mhz = 160", "mac.ampdu_packets=64");
    assert_agrees(second, &["mac.timing=standard", "run.duration_s=5", full]);
    let narrow = run_json(&format!("{CELL}{second}"), &["run.duration_s=0.1", full, "mac.block_ack_window=64"]);
    assert!(narrow["bianchi_not_applicable"].to_string().contains("Block Ack window"), "{}", narrow["bianchi"]);
}

#[test]
fn the_command_gives_the_prediction_alone() {
    let alone = Folder::with_scenario(CELL).mlosim(&["bianchi", "input.toml", "--json"]).json();
    // Data, SIFS, ACK, DIFS and 7.5 slots.
    assert_close(number(&alone, "/throughput_mbps"), 12_000.0 / (179.012 + 16.0 + 24.767 + 34.0 + 67.5), 1e-6);
}
