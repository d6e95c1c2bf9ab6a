//! Warnings after a run: each network has one built-in fault, which the warning must name.

use crate::configs::has_hidden_senders;
use crate::support::{CELL, Folder, files_under, number};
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
    let fast = ["phy.mcs=13", "propagation.snr_db=25", "mac.ampdu_packets=4"];
    assert_warns(&fast, &["25.0 dB is too low for MCS 13"], "phy.mcs=auto");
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
fn a_template_has_one_only_if_it_has_hidden_senders() {
    for path in files_under("configs", "toml") {
        let scenario = mlosim::Scenario::load(&path, &["run.replications=1", "run.duration_s=0.5"]).unwrap();
        let results = mlosim::run(&scenario).unwrap();
        let mut warnings = results.warnings();
        warnings.retain(|warning| !warning.contains("percentile"));
        if path.ends_with("hidden.toml") {
            assert!(warnings[0].contains("hidden senders"), "{warnings:?}");
        } else if has_hidden_senders(&path) {
            // Whether a few of a floor's links lose most of their frames is down to chance. The whole must not.
            let json = serde_json::from_str(&results.to_json()).unwrap();
            assert!(number(&json, "/network/failure_probability") < 1.0 / 3.0, "{}", path.display());
        } else {
            assert_eq!(warnings, [""; 0], "{}", path.display());
        }
    }
}

#[test]
fn a_fast_link_with_no_aggregation_but_only_if_it_has_a_backlog() {
    let fast = ["stations.phone.count=1", "channels.mid.width_mhz=160", "phy.streams=2"];
    let words = ["PHY rate of 1297 Mb/s", "lack of aggregation", "mac.ampdu_packets"];
    for remedy in
        ["mac.ampdu_packets=64", "mac.timing=paper", "stations.phone.uplink={ kind = 'poisson', rate_mbps = 30 }"]
    {
        assert_warns(&fast, &words, remedy);
    }
    assert_warns(
        &[&fast[..], &["stations.phone.uplink={ kind = 'poisson', rate_mbps = 100 }"]].concat(),
        &words,
        "mac.ampdu_packets=64",
    );
}

/// The phone is 15 m from its AP, at an SNR of 32 dB in 20 MHz. A second cell has its AP at `x_m`.
fn two_cells(x_m: f64) -> Vec<String> {
    let cell = |ap: &str, channel: &str, ap_m: f64, station_m: f64| {
        [
            format!("{ap} = {{ channels = ['{channel}'], position_m = [{ap_m}, 0] }}"),
            format!("of-{ap} = {{ ap = '{ap}', position_m = [{station_m}, 0], downlink.kind = 'saturated' }}"),
        ]
    };
    let ([lobby, phone], [shop, till]) = (cell("lobby", "a", 0.0, 15.0), cell("shop", "b", x_m, x_m + 2.0));
    let common = ["propagation.model=log-distance", "mac.ampdu_packets=16"].map(String::from);
    [common, [format!("aps={{ {lobby}, {shop} }}"), format!("stations={{ {phone}, {till} }}")]].concat()
}

#[test]
fn a_hidden_sender_on_a_secondary_channel() {
    let (cells, channels) =
        (two_cells(60.0), "channels={ a = { primary = 36, width_mhz = 40 }, b = { primary = 40 } }");
    let settings: Vec<_> = cells.iter().map(String::as_str).chain([channels, "phy.mcs=8"]).collect();
    assert_warns(&settings, &["on \"b\", which overlaps it", "\"shop\"", "primary"], "channels.b.primary=44");
}

#[test]
fn spatial_reuse_that_spoils_a_link() {
    // The APs receive each other at -73 dBm.
    let cells = two_cells(35.0);
    let reuse = ["channels={ a = {}, b = {} }", "aps.shop.channels=['a']", "aps.shop.obss_pd_dbm=-70", "phy.mcs=7"];
    let settings: Vec<_> = cells.iter().map(String::as_str).chain(reuse).collect();
    assert_warns(&settings, &["spatial reuse", "obss_pd_dbm"], "aps.shop.obss_pd_dbm=off");
}

#[test]
fn a_station_below_the_sensitivity() {
    let far = ["propagation.model=log-distance", "aps.lobby.position_m=[0, 0]", "stations.phone.position_m=[40, 0]"];
    let settings = [&far[..], &["stations.phone.count=1", "phy.mcs=minstrel"]].concat();
    assert_warns(&settings, &["no link", "propagation.sensitivity_dbm"], "propagation.sensitivity_dbm=-90");
}

#[test]
fn rate_adaptation_with_too_few_frames_to_learn_from() {
    let light = ["stations.phone.uplink={ kind = 'poisson', packets_per_s = 2 }", "stations.phone.count=1"];
    let settings = [&light[..], &["phy.mcs=thompson", "propagation.snr_db=6", "run.duration_s=60"]].concat();
    assert_warns(&settings, &["keeps trying MCSs that are too fast"], "phy.mcs=auto");
}
