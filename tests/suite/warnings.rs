//! Warnings for what is legal but probably a mistake, each beside a near case that gets none.

use std::fs;

use crate::support::{CELL, CONTROLLED, Folder, mlosim, number, root, run_json};

/// Whether `check` gives a warning with these words.
#[track_caller]
fn warns(toml: &str, overrides: &[&str], words: &str) -> bool {
    let mut arguments = vec!["check", "input.toml", "--json"];
    arguments.extend(overrides.iter().flat_map(|setting| ["--set", setting]));
    let json = Folder::with_scenario(toml).mlosim(&arguments).json();
    json["warnings"].as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(words))
}

#[test]
fn no_shipped_scenario_has_one() {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap().map(|it| it.unwrap().path());
    for path in files.filter(|path| path.is_file()) {
        let outcome = mlosim(&["check", path.to_str().unwrap(), "--strict"]);
        assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""), "{}", path.display());
    }
}

#[test]
fn a_window_written_as_the_standard_does() {
    assert!(warns(CELL, &["mac.cw_min=15"], "write 16"));
    assert!(!warns(CELL, &["mac.cw_min=16"], "cw_min"));
}

#[test]
fn an_mcs_that_the_snr_cannot_carry() {
    // 4096-QAM at rate 5/6 is 10 bits a symbol, for which Shannon's bound is 30.1 dB.
    let weak = ["phy.mcs=13", "propagation.snr_db=25"];
    assert!(warns(CELL, &weak, "25.0 dB cannot carry MCS 13"));
    assert!(warns(CELL, &weak, "5 stations"));
    for remedy in ["phy.mcs=auto", "phy.mcs=4", "propagation.snr_db=45", "phy.channel_model=ideal"] {
        assert!(!warns(CELL, &[weak[0], weak[1], remedy], "cannot carry"), "{remedy}");
    }
    // 15 dBm - 47 dB at 1 m - 39 dB more at 20 m is 17 dB above the noise of 80 MHz.
    let placed = ["propagation.model=log-distance", "aps.lobby.position_m=[0, 0]", "phy.mcs=9"];
    assert!(warns(CELL, &[&placed[..], &["stations.phone.position_m=[20, 0]"]].concat(), "cannot carry MCS 9"));
    assert!(!warns(CELL, &[&placed[..], &["stations.phone.position_m=[2, 0]"]].concat(), "cannot carry"));
}

#[test]
fn responses_that_cannot_get_back() {
    // 64-QAM at rate 3/4 is 4.5 bits a symbol, for which Shannon's bound is 13.3 dB.
    let weak = ["phy.mcs=1", "propagation.snr_db=12"];
    assert!(warns(CELL, &[weak[0], weak[1], "phy.control_rate_mbps=54"], "cannot get back: at 54 Mb/s"));
    assert!(!warns(CELL, &weak, "cannot get back"));
}

#[test]
fn a_slow_link_that_holds_up_a_fast_one() {
    let scenario = fs::read_to_string(root().join("tests/faults/second-link.toml")).unwrap();
    let (words, narrow) = ("\"slow\" holds up \"fast\"", "mac.block_ack_window=64");
    let mbps = |overrides: &[&str]| number(&run_json(&scenario, overrides), "/network/throughput_mbps");
    let alone = mbps(&["stations.s.channels=['fast']"]);
    for width in [20, 40] {
        for window in ["64", "256", "512", "auto"] {
            let overrides =
                [&format!("channels.slow.width_mhz={width}"), &format!("mac.block_ack_window={window}")[..]];
            let both = mbps(&overrides);
            assert_eq!(warns(&scenario, &overrides, words), both < alone, "{overrides:?}: {both} against {alone}");
        }
    }
    assert!(warns(&scenario, &[narrow], "Set mac.block_ack_window to 512"));
    assert!(warns(&scenario, &["channels.fast.width_mhz=320", "mac.ampdu_packets=512"], "No window is wide enough"));
    for harmless in ["stations.s.downlink={ kind = 'poisson', rate_mbps = 50 }", "stations.s.mode=emlsr"] {
        assert!(!warns(&scenario, &[narrow, harmless], words), "{harmless}");
    }
}

#[test]
fn the_library_has_those_that_need_more_than_the_text() {
    let silent = format!("{CONTROLLED}[stations.mute]\nuplink = {{ kind = 'poisson', packets_per_s = 0 }}");
    let scenario = mlosim::Scenario::from_toml(&silent, &["phy.mcs=13", "propagation.snr_db=25", "mac.cw_min=15"]);
    let warnings = scenario.unwrap().warnings().join("\n");
    for words in ["write 16", "cannot carry MCS 13", "stations.mute: has no traffic", "about 720 are offered"] {
        assert_eq!(warnings.matches(words).count(), 1, "{words}: {warnings}");
    }
}

#[test]
fn a_sweep_warns_only_of_what_holds_at_every_point() {
    let sweep = |snrs| format!("{CELL}[sweep.vary]\n'propagation.snr_db' = {snrs}");
    assert!(warns(&sweep("[0, 5]"), &[], "cannot carry"));
    assert!(!warns(&sweep("[0, 40]"), &[], "cannot carry"));
}

#[test]
fn a_run_too_short_for_the_percentile() {
    // 3,600 packets a second.
    assert!(warns(CONTROLLED, &[], "about 720 are offered"));
    assert!(!warns(CONTROLLED, &["run.duration_s=0.3"], "percentile"));
    // A saturated exchange takes about 0.2 ms.
    let stderr = |duration| Folder::with_scenario(CELL).mlosim(&["run", "input.toml", "--set", duration]).stderr;
    assert!(stderr("run.duration_s=0.05").contains("99th percentile"));
    assert!(!stderr("run.duration_s=0.5").contains("warning"));
}

#[test]
fn a_station_with_no_traffic() {
    assert!(warns(CELL, &["stations.phone.uplink=[]"], "has no traffic"));
    let idle = "stations.phone.uplink={ kind = 'poisson', packets_per_s = 0 }";
    assert!(warns(CELL, &[idle], "has no traffic"));
    let later = "changes={ at_s = 0.1, set = { 'stations.phone.uplink.packets_per_s' = 9 } }";
    assert!(!warns(CELL, &[idle, later], "has no traffic"));
}

#[test]
fn a_controller_with_nothing_to_choose() {
    let words = "nothing to choose";
    assert!(warns(CONTROLLED, &["aps.lobby.count=1"], words));
    assert!(warns(CONTROLLED, &["stations.phone.ap=lobby-2"], words));
    for choice in ["aps.lobby.count=2", "stations.phone.radios=1", "aps.lobby.max_stations=5"] {
        assert!(!warns(CONTROLLED, &["aps.lobby.count=1", choice], words), "{choice}");
    }
}

#[test]
fn a_controller_that_takes_one_radio_for_several() {
    let words = "one link at a time";
    for mode in ["stations.phone.mode=emlsr", "stations.phone.mode=mlsr"] {
        assert!(warns(CONTROLLED, &[mode], words));
        assert!(!warns(
            CONTROLLED,
            &[mode, "controller.pairing=strongest", "controller.allocation=round-robin"],
            words
        ));
    }
    assert!(!warns(CONTROLLED, &["stations.phone.mode=nstr"], words));
}
