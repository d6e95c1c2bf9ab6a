//! The controllers beside rate adaptation, overlapping channels, spatial reuse and beacons.

use mlosim::{Scenario, SteppedRun};
use serde_json::Value;

use crate::support::{assert_close, number, run_json};

/// The phone is nearer to `near`, and starts there. But `near` cannot hear `shop`, which the phone does, and which
/// sends on one of its secondaries. So the link loses little, but at a low MCS. `far` has a channel to itself.
/// The watch is out of reach at 6 GHz.
const FLOOR: &str = r#"
    run = { duration_s = 4, warmup_s = 0.2 }
    controller.period_s = 0.25
    mac.ampdu_packets = 16
    phy = { mcs = "thompson", packet_extension_us = 8 }
    propagation = { model = "log-distance", carrier_sense_dbm = -78, missed_preamble = "energy" }

    [channels]
    wide = { primary = 36, width_mhz = 80, puncturing = "dynamic" }
    narrow = { primary = 44 }
    clear = { band_ghz = 6, primary = 5, width_mhz = 80, power_limit = "us-indoor" }

    [aps]
    near = { channels = ["wide"], position_m = [-16, 0], beacon_interval_ms = 102.4, obss_pd_dbm = -78 }
    far = { channels = ["clear"], position_m = [0, 20], beacon_interval_ms = 102.4, antenna_gain_dbi = 2, tx_power_dbm.clear = 19 }
    shop = { channels = ["narrow"], position_m = [32, 0], beacon_interval_ms = 102.4 }

    [stations]
    phone = { channels = ["wide", "clear"], position_m = [0, 0], downlink.kind = "saturated" }
    till = { ap = "shop", position_m = [34, 0], downlink.kind = "saturated" }
    watch = { position_m = [-30, -20], width_mhz = 20, mcs = 2, uplink = { kind = "poisson", rate_mbps = 0.2 } }
"#;

fn aps(json: &Value) -> Vec<&str> {
    json["stations"].as_array().unwrap().iter().map(|station| station["ap"].as_str().unwrap_or("none")).collect()
}

#[test]
fn every_controller_that_sees_rates_takes_a_slowed_link_away() {
    let run = |pairing: &str| run_json(FLOOR, &[&format!("controller.pairing={pairing}")]);
    let phone_mbps = |json: &Value| number(json, "/stations/0/throughput_mbps");
    let strongest = run("strongest");
    assert_eq!(aps(&strongest), ["near", "shop", "near"]);
    let solved: &[_] = if cfg!(feature = "cbc") { &["lp", "joint", "relaxed"] } else { &[] };
    for pairing in ["optimal", "greedy", "exhaustive", "utility"].iter().chain(solved) {
        let json = run(pairing);
        assert_eq!(aps(&json), ["far", "shop", "near"], "{pairing}");
        assert_eq!(number(&json, "/network/handovers"), 1.0, "{pairing}");
        assert!(phone_mbps(&json) > 1.5 * phone_mbps(&strongest), "{pairing}");
    }
}

#[test]
fn a_policy_sees_the_rate_that_an_adapting_link_carries_and_only_links_in_reach() {
    let settings = ["controller.pairing=strongest", "stations.watch.uplink.rate_mbps=0"];
    let [near, far] = ["stations.phone.ap=near", "stations.phone.ap=far"]
        .map(|pin| number(&run_json(FLOOR, &[settings[0], settings[1], pin]), "/stations/0/throughput_mbps"));
    let mut run = SteppedRun::new(&Scenario::from_toml(FLOOR, &settings).unwrap(), 0).unwrap();
    // All links are rated at one load, so only their ratio is a forecast.
    let mut ratios = Vec::new();
    while let Some(view) = run.advance().unwrap() {
        assert_eq!(view.stations()[2].links().len(), 1);
        let links = view.stations()[0].links();
        ratios.push(links[0].rate_mbps() / links[1].rate_mbps());
    }
    assert!(ratios[0] > 1.5 * near / far, "a link that is still learning has its guess: {ratios:?}");
    assert_close(ratios[ratios.len() - 1], near / far, 0.25);
}

/// Four tills are tied to `b`, which overlaps `a`. The phone's AP has `a`, and `c` of half the width.
const CHOICE: &str = r#"
    run = { duration_s = 0.5, warmup_s = 0.05 }
    controller.period_s = 0.1
    channels = { a = { primary = 36, width_mhz = 40 }, b = { primary = 40, width_mhz = 40 }, c = { primary = 44 } }
    aps = { home.channels = ["a", "c"], shop.channels = ["b"] }
    stations.phone = { ap = "home", radios = 1, uplink.kind = "saturated" }
    stations.till = { count = 4, ap = "shop", uplink.kind = "saturated" }
"#;

#[test]
fn a_channel_that_a_busy_cell_overlaps_is_left_for_a_narrower_one() {
    for allocation in ["controller.allocation=pf", "controller.allocation=utility"] {
        let channel = |primary| run_json(CHOICE, &[allocation, primary])["stations"][0]["channels"][0].take();
        assert_eq!(channel("channels.b.primary=40"), "c", "{allocation}");
        assert_eq!(channel("channels.b.primary=52"), "a", "{allocation}");
    }
}
