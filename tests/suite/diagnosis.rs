//! Warnings after a run: each network has one built-in fault, which the warning must name.

use crate::configs::has_hidden_senders;
use crate::support::{CELL, Folder, files_under};
use crate::sweep::sweep;

fn warnings(overrides: &[&str]) -> Vec<String> {
    let scenario = mlosim::Scenario::from_toml(CELL, &[&["run.duration_s=1"], overrides].concat()).unwrap();
    let mut warnings = mlosim::run(&scenario).unwrap().warnings();
    warnings.retain(|warning| !warning.contains("percentile"));
    warnings
}

/// Checks for a warning with all of `words`, and for none once `remedy` is applied.
#[track_caller]
fn assert_warns(overrides: &[&str], words: &[&str], remedy: &str) {
    let given = warnings(overrides);
    let names_it = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(given.iter().any(names_it) && given.len() <= 2, "{given:#?}");
    assert_eq!(warnings(&[overrides, &[remedy]].concat()), [""; 0]);
}

#[test]
fn hidden_senders() {
    let pair = ["stations.phone.count=2", "propagation.hidden=[['phone-1', 'phone-2']]", "mac.ampdu_packets=64"];
    assert_warns(&pair, &["2 links lose most", "hidden senders", "mac.rts"], "mac.rts=true");
}

#[test]
fn a_crowd_whose_rts_frames_collide() {
    let crowd = ["stations.phone.count=30", "stations.phone.uplink.category=voice", "mac.rts=true"];
    let words = ["30 links lose most", "of its exchanges", "among 30 senders", "mac.voice.cw_min"];
    assert_warns(&crowd, &words, "mac.voice={ cw_min = 256, cw_max = 1024 }");
}

#[test]
fn too_high_an_mcs_from_the_start_or_after_a_change() {
    assert_warns(&["phy.mcs=13", "propagation.snr_db=25"], &["25.0 dB is too low for MCS 13"], "phy.mcs=auto");
    let fade = "changes=[{ at_s = 0.05, set = { 'propagation.snr_db' = 15 } }, { at_s = 0.95, set = { 'propagation.snr_db' = 40 } }]";
    assert_warns(&["phy.mcs=7", fade], &["15.0 dB is too low for MCS 7"], "phy.mcs=2");
}

#[test]
fn a_stated_error_rate() {
    assert_warns(
        &["links={ station = 'phone-2', per = 0.8 }"],
        &["from \"phone-2\" to \"lobby\"", "per"],
        "links.per=0.1",
    );
}

#[test]
fn responses_that_do_not_get_back() {
    let weak = ["phy.mcs=1", "propagation.snr_db=12", "phy.control_rate_mbps=54"];
    assert_warns(&weak, &["responses", "phy.control_rate_mbps"], "phy.control_rate_mbps=auto");
}

#[test]
fn a_starved_category_beside_another_flow_of_its_station() {
    // Voice waits at most 2 + 3 slots, and background at least 7.
    let flows = "stations.phone.uplink=[{ kind = 'saturated', category = 'voice' }, \
                 { kind = 'poisson', packets_per_s = 50, category = 'background' }]";
    let words = ["background uplink of \"phone\" delivers nothing", "voice traffic", "mac.background.aifsn"];
    assert_warns(&["stations.phone.count=1", flows], &words, "mac.background.aifsn=2");
}

#[test]
fn a_station_with_no_link_or_no_room() {
    let far = ["propagation.model=log-distance", "aps.lobby.position_m=[0, 0]", "stations.phone.position_m=[900, 0]"];
    assert_warns(&far, &["5 flows deliver nothing", "no link", "position"], "stations.phone.position_m=[3, 0]");
    assert_warns(&["aps.lobby.max_stations=3"], &["2 flows", "max_stations"], "aps.lobby.max_stations=5");
}

#[test]
fn a_packet_that_comes_as_the_run_ends_is_not_starved() {
    let late = "stations.phone.downlink={ kind = 'periodic', packets_per_s = 0.1, start_us = 1049990 }";
    assert_eq!(warnings(&[late]), [""; 0]);
}

#[test]
fn a_large_network_and_its_replications_give_a_line_for_each_cause() {
    let given = warnings(&["stations.phone.count=600", "run.replications=3", "aps.lobby.max_stations=500"]);
    assert!(given.len() <= 3, "{given:#?}");
    for words in ["among 500 senders", "max_stations"] {
        assert!(given.iter().any(|it| it.starts_with("in 3 of 3 replications") && it.contains(words)), "{given:#?}");
    }
}

#[test]
fn a_sweep_names_the_points_and_remembers_them() {
    let folder = Folder::with_scenario(CELL);
    for runs in [3, 0] {
        let stderr = sweep(&folder, "--vary phy.per=0,0.8,0.9 --out o").stderr;
        assert!(stderr.contains(&format!("Runs made: {runs},")), "{stderr}");
        assert_eq!(stderr.matches("warning").count(), 1, "{stderr}");
        assert!(stderr.contains("warning: at 2 of 3 points, such as the point phy.per=0.8: "), "{stderr}");
    }
}

#[test]
fn a_template_has_one_only_if_its_senders_are_hidden_from_each_other() {
    for path in files_under("configs", "toml") {
        let scenario = mlosim::Scenario::load(&path, &["run.replications=1", "run.duration_s=0.5"]).unwrap();
        let mut warnings = mlosim::run(&scenario).unwrap().warnings();
        warnings.retain(|warning| !warning.contains("percentile"));
        match has_hidden_senders(&path) {
            true => assert!(warnings[0].contains("hidden senders"), "{}: {warnings:?}", path.display()),
            false => assert_eq!(warnings, [""; 0], "{}", path.display()),
        }
    }
}
