//! The scenarios of `tests/faults`: small networks at the default settings, each with an answer known from outside.

use serde_json::Value;

use crate::support::{Outcome, assert_close, mlosim, number};

const THROUGHPUT: &str = "/network/throughput_mbps";

fn run(name: &str, overrides: &[&str]) -> Outcome {
    let path = format!("tests/faults/{name}.toml");
    let settings = overrides.iter().flat_map(|setting| ["--set", setting]);
    mlosim(&["run", &path, "--json"].into_iter().chain(settings).collect::<Vec<_>>())
}

fn results(name: &str, overrides: &[&str]) -> Value {
    run(name, overrides).json()
}

/// A rough model with drops gives the one end, and ns-3, which drops nothing, the other.
#[test]
fn a_hidden_pair_with_aggregation_keeps_backing_off() {
    let mbps = number(&results("hidden-pair", &[]), THROUGHPUT);
    assert!((15.0..=21.0).contains(&mbps), "{mbps}");
}

#[test]
fn a_busy_downlink_leaves_room_for_the_uplink_in_every_mode() {
    for mode in ["str", "emlsr", "nstr", "mlsr"] {
        let mode = format!("stations.phone.mode={mode}");
        // The arrivals are the same with no downlink.
        let offered = number(&results("emlsr-uplink", &[&mode, "stations.phone.downlink=[]"]), "/network/offered_mbps");
        // Four standard deviations of 500 Poisson arrivals.
        assert_close(offered, 1.2, 0.18);
        assert_close(number(&results("emlsr-uplink", &[&mode]), "/network/uplink_mbps"), offered, 0.02);
    }
}

#[test]
fn stations_whose_packets_come_at_the_same_instants_have_equal_means() {
    let json = results("same-instant", &[]);
    for station in 0..5 {
        // Each has a fifth of some 68,000 packets, with a standard deviation of 0.8%.
        let mbps = number(&json, &format!("/stations/{station}/throughput_mbps"));
        assert_close(mbps, number(&json, THROUGHPUT) / 5.0, 0.032);
    }
}

#[test]
fn a_second_link_is_a_gain() {
    let mbps = |overrides: &[&str]| number(&results("second-link", overrides), THROUGHPUT);
    assert_close(mbps(&["stations.s.channels=['fast']"]), 1385.0, 0.01);
    assert_close(mbps(&["mac.block_ack_window=1024"]), 1546.0, 0.01);
    assert!(mbps(&[]) >= 1546.0 * 0.99, "{}", mbps(&[]));
    assert!(!run("second-link", &[]).stderr.contains("warning"));
}

#[test]
fn another_cells_aggregation_changes_nothing() {
    let before = results("unrelated-cell", &[]);
    let after = results("unrelated-cell", &["aps.two.ampdu_packets=512", "stations.second.ampdu_packets=512"]);
    assert_eq!(before["stations"][0], after["stations"][0]);
    assert!(number(&after, "/stations/1/throughput_mbps") > number(&before, "/stations/1/throughput_mbps"));
}

#[test]
fn video_and_voice_have_the_standards_txop_limits() {
    assert_close(number(&results("video-txop", &[]), THROUGHPUT), 43.0, 0.02);
    for (category, limit_us) in [("video", 4096), ("voice", 2080)] {
        let flow = format!("stations.s.uplink.category={category}");
        let network = |overrides: &[&str]| results("video-txop", &[&[&flow[..]], overrides].concat())["network"].take();
        assert_eq!(network(&[]), network(&[&format!("mac.{category}.txop_us={limit_us}")]));
        assert_ne!(network(&[]), network(&[&format!("mac.{category}.txop_us=0")]));
    }
}

#[test]
fn cells_that_spoil_each_others_frames_get_a_warning() {
    let stderr = run("two-cells", &[]).stderr;
    assert!(["lose most of their frames", "hidden senders", "mcs"].iter().all(|it| stderr.contains(it)), "{stderr}");
    let sturdy = run("two-cells", &["phy.mcs=6"]);
    assert!(!sturdy.stderr.contains("warning"), "{}", sturdy.stderr);
    assert_close(number(&sturdy.json(), THROUGHPUT), 143.0, 0.02);
}

/// The best fixed MCS gives 143 Mb/s. The reference runs allow rate adaptation 5%.
#[test]
fn rate_adaptation_finds_the_mcs_that_stands_the_other_cell() {
    for mcs in ["phy.mcs=minstrel", "phy.mcs=thompson"] {
        let outcome = run("two-cells", &[mcs, "run.warmup_s=5", "run.duration_s=10", "run.replications=5"]);
        assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
        let mbps = number(&outcome.json(), THROUGHPUT);
        assert!(mbps >= 0.95 * 143.0, "{mcs}: {mbps}");
    }
}
