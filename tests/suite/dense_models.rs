//! The analytical models beside rate adaptation, channel numbers, spatial reuse and beacons.

use crate::support::{Folder, assert_close, number, run_json};

/// Two cells of two stations, which all stand on one spot 5 m from both APs.
const CELLS: &str = r#"
    run = { duration_s = 5, warmup_s = 0.05 }
    mac.timing = "bianchi"
    propagation.model = "log-distance"
    channels = { a = { primary = 36, width_mhz = 80 }, b = { primary = 52 } }
    aps = { one = { channels = ["a"], position_m = [0, 5] }, two = { channels = ["b"], position_m = [0, -5] } }
    stations.x = { count = 2, ap = "one", position_m = [0, 0], uplink.kind = "saturated" }
    stations.y = { count = 2, ap = "two", position_m = [0, 0], uplink.kind = "saturated" }
"#;
const ONE_CHANNEL: &str = "aps.two.channels=['a']";

#[test]
fn what_bianchis_model_does_not_cover_is_declined_by_name() {
    // At 40 m the stations receive each other at -79.5 dBm.
    let apart = ["stations.y.position_m=[[20, -5], [-20, -5]]", "stations.x.count=0", "phy.mcs=3"];
    let with = |setting| [&apart[..], &[setting]].concat();
    for (settings, words) in [
        (vec!["phy.mcs=minstrel"], "rate adaptation"),
        (vec!["links={ station = 'y-2', mcs = 'thompson' }"], "y-2 has rate adaptation"),
        (vec!["channels.b.primary=44"], "a and b do (primary)"),
        (vec!["channels.b.primary=44", "channels.a.puncturing=dynamic"], "channels that do not overlap"),
        (vec!["aps.two.beacon_interval_ms=100"], "beacon_interval_ms"),
        (vec!["aps.two.beacon_interval_ms=100", "stations.y.count=0", "channels.b.primary=44"], "beacons"),
        (vec![ONE_CHANNEL, "stations.y.width_mhz=20"], "width_mhz"),
        (vec![ONE_CHANNEL, "aps.one.obss_pd_dbm=-70"], "obss_pd_dbm"),
        (with("propagation.sensitivity_dbm=-75"), "propagation.sensitivity_dbm"),
        (with("propagation.missed_preamble=energy"), "propagation.missed_preamble"),
        (with("propagation.carrier_sense_dbm=-75"), "hidden from each other"),
    ] {
        let flags = settings.iter().flat_map(|setting| ["--set", setting]);
        let arguments: Vec<_> = ["bianchi", "input.toml"].into_iter().chain(flags).collect();
        let outcome = Folder::with_scenario(CELLS).mlosim(&arguments);
        assert!(outcome.stderr.contains(words) && outcome.stdout.is_empty(), "{settings:?}: {}", outcome.stderr);
    }
}

#[test]
fn what_it_covers_agrees_with_the_simulation() {
    for settings in [
        &[][..],
        &["channels.b.primary=44", "channels.a.punctured=[44]"],
        &["stations.x.width_mhz=20"],
        &["phy.packet_extension_us=20"],
        &["aps.one.obss_pd_dbm=-62", "propagation.sensitivity_dbm=-70"],
        &[ONE_CHANNEL, "propagation.missed_preamble=sum"],
        &[
            ONE_CHANNEL,
            "propagation.missed_preamble=energy",
            "aps.one.antenna_gain_dbi=5",
            "aps.two.antenna_gain_dbi=5",
        ],
        &[ONE_CHANNEL, "propagation.model=uniform", "stations.y.width_mhz=20"],
    ] {
        let json = run_json(CELLS, settings);
        assert!(json["bianchi"]["throughput_mbps"].is_number(), "{settings:?}: {}", json["bianchi"]);
        assert_close(number(&json, "/network/throughput_mbps"), number(&json, "/bianchi/throughput_mbps"), 0.02);
    }
}

#[test]
fn the_saturation_study_draws_no_model_of_an_adapting_link() {
    let flags = ["--set", "phy.mcs=thompson", "--max-duration-s", "0.1", "--loads-mbps", "10"];
    let text = Folder::with_scenario(CELLS).mlosim(&[&["saturation", "input.toml"], &flags[..]].concat()).text();
    assert!(text.contains("has rate adaptation"), "{text}");
}
