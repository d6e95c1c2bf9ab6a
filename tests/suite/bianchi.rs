//! The simulation agrees with Bianchi's model wherever the model's assumptions hold.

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
fn one_to_a_hundred_stations_at_several_windows_and_error_rates() {
    // The model's own error is largest at the smallest window, which leaves less room for noise.
    for (cw_min, cw_max, seconds) in [(16, 1024, 200), (32, 256, 60), (128, 1024, 60)] {
        for (stations, per) in [(1, 0.3), (2, 0.0), (5, 0.1), (10, 0.0), (20, 0.3), (50, 0.1), (100, 0.0), (100, 0.3)] {
            let settings = [
                format!("mac.cw_min={cw_min}"),
                format!("mac.cw_max={cw_max}"),
                format!("stations.phone.count={stations}"),
                format!("phy.per={per}"),
                format!("run.duration_s={seconds}"),
            ];
            let run = assert_agrees("", &settings.each_ref().map(String::as_str));
            assert_eq!(run["bianchi"]["approximate"], false);
        }
    }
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
fn dcf_countdown_follows_the_corrected_model() {
    for (stations, per) in [(2, 0.0), (10, 0.0), (20, 0.3), (100, 0.0)] {
        let run = assert_agrees(
            "",
            &["mac.countdown=dcf", &format!("stations.phone.count={stations}"), &format!("phy.per={per}")],
        );
        assert_eq!(run["bianchi"]["model"], "tinnirello-bianchi-xiao");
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
fn the_command_gives_the_prediction_alone() {
    let alone = Folder::with_scenario(CELL).mlosim(&["bianchi", "input.toml", "--json"]).json();
    // Data, SIFS, ACK, DIFS and 7.5 slots.
    assert_close(number(&alone, "/throughput_mbps"), 12_000.0 / (179.012 + 16.0 + 24.767 + 34.0 + 67.5), 1e-6);
}
