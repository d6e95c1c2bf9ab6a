//! Channel numbers, widths, powers and thresholds.

use super::{OFFICE, TINY, assert_refused, assert_resolved_loads_alike, load};
use crate::units::{ChannelId, Dbm};

#[track_caller]
fn assert_warned(text: &str, overrides: &[&str], expected: &str) {
    let has_it = |overrides| load(text, overrides).text_warnings().iter().any(|it| it.contains(expected));
    assert!(has_it(overrides), "got: {:?}\nexpected: {expected}", load(text, overrides).text_warnings());
    assert!(!has_it(&[]));
}

#[test]
fn a_channel_that_does_not_exist_is_refused_with_those_that_do() {
    for (channel, expected) in [
        ("primary=38", "at 5 GHz, no channel of 20 MHz has the primary 38; the nearest is 36 or 40"),
        ("primary=1", "the nearest is 36"),
        ("primary=132, width_mhz=160", "no channel of 160 MHz has the primary 132; the nearest is 128 or 149"),
        ("primary=14, band_ghz=2.4", "at 2.4 GHz, no channel of 20 MHz has the primary 14; the nearest is 13"),
        ("primary=233, band_ghz=6, width_mhz=40", "the nearest is 229"),
        ("primary=36, width_mhz=320", "at most 160 MHz wide"),
        ("primary=37, band_ghz=6, width_mhz=320, center=95", "has its center at 31 or 63"),
        ("primary=1, band_ghz=2.4, width_mhz=40, center=1", "has its center at 3"),
        ("center=42, width_mhz=80", "center: needs primary"),
        ("punctured=[44], width_mhz=80", "punctured: needs primary"),
        ("puncturing='dynamic', width_mhz=80", "puncturing: needs primary"),
        ("primary=36, width_mhz=40, punctured=[40]", "only channels of 80 MHz or more can be punctured"),
        ("primary=36, width_mhz=40, puncturing='dynamic'", "only channels of 80 MHz or more can be punctured"),
        ("primary=36, width_mhz=80, punctured=[36]", "leave out [40], [44] or [48]"),
        ("primary=36, width_mhz=80, punctured=[44, 48]", "leave out [40], [44] or [48]"),
        ("primary=36, width_mhz=80, punctured=[52]", "leave out [40], [44] or [48]"),
        ("primary=36, width_mhz=80, punctured=[-1]", "leave out [40], [44] or [48]"),
        ("primary=36, width_mhz=80, punctured=44", "must be a list of whole numbers"),
    ] {
        assert_refused(TINY, &[&format!("channels.main={{{channel}}}")], expected);
    }
    let overlapping = "channels={a={primary=36, width_mhz=80}, b={primary=44}}";
    assert_refused(TINY, &[overlapping], "\"a\" and \"b\" overlap, so one AP cannot have both");
}

#[test]
fn powers_and_thresholds_need_path_loss() {
    for setting in [
        "aps.ap.obss_pd_dbm=-72",
        "aps.ap.tx_power_dbm.main=5",
        "stations.sta.antenna_gain_dbi=2",
        "channels.main.power_limit=us-indoor",
        "propagation.sensitivity_dbm=-90",
        "propagation.missed_preamble=sum",
    ] {
        assert_refused(TINY, &[setting], "has no effect when propagation.model is \"uniform\"");
    }
    assert_refused(OFFICE, &["aps.hall.obss_pd_dbm=-60"], "from -82 to -62");
    assert_refused(OFFICE, &["stations.tv.width_mhz=60"], "must be 20, 40, 80, 160 or 320");
    let settings = ["aps.hall.obss_pd_dbm=-72", "aps.hall.antenna_gain_dbi=3", "propagation.sensitivity_dbm=-90"];
    let saved = load(OFFICE, &settings).resolved_toml();
    assert_eq!(load(&saved, &["propagation.model=uniform"]).aps[0].obss_pd, None);
}

#[test]
fn what_can_have_no_effect_is_warned_of() {
    assert_warned(TINY, &["stations.sta.width_mhz=40"], "its widest channel has 20 MHz");
    let alone = "channels.main={primary=36, width_mhz=80, puncturing='dynamic'}";
    assert_warned(TINY, &[alone], "no other channel overlaps this one");
    assert_warned(OFFICE, &["channels.mid.power_limit=us-indoor"], "has no effect at 5 GHz");
    assert_warned(OFFICE, &["stations.tv.tx_power_dbm.low=9"], "tx_power_dbm.low: has no effect");
    let limited = ["channels.mid.band_ghz=6", "channels.mid.power_limit=us-indoor", "stations.tv.tx_power_dbm=19"];
    assert_warned(OFFICE, &limited, "is more than power_limit allows");
    assert_warned(
        TINY,
        &[
            "propagation.model=log-distance",
            "aps.ap.position_m=[0,0]",
            "stations.sta.position_m=[1,0]",
            "aps.ap.obss_pd_dbm=-72",
        ],
        "there is no other cell",
    );
}

#[test]
fn sensitivity_follows_carrier_sense_only_downwards() {
    let sensitivity = |settings| load(OFFICE, settings).propagation.sensitivity;
    assert_eq!(sensitivity(&["propagation.carrier_sense_dbm=-70"]), Dbm(-82.0));
    assert_eq!(sensitivity(&["propagation.carrier_sense_dbm=-90"]), Dbm(-90.0));
    assert_eq!(sensitivity(&["propagation.sensitivity_dbm=-75"]), Dbm(-75.0));
}

#[test]
fn setting_the_power_of_one_channel_leaves_the_others() {
    let powers = |settings: &[&str]| {
        let scenario = load(OFFICE, settings);
        assert_resolved_loads_alike(&scenario);
        [0, 1].map(|channel| scenario.aps[0].device.tx_power.on(ChannelId(channel)).0)
    };
    let one = "aps.hall.tx_power_dbm.mid=24";
    assert_eq!(powers(&[one]), [20.0, 24.0]);
    assert_eq!(powers(&["aps.hall.tx_power_dbm=11", one]), [11.0, 24.0]);
    assert_eq!(powers(&["aps.hall.tx_power_dbm={low=7, mid=8}", one]), [7.0, 24.0]);
    assert_eq!(powers(&[one, "aps.hall.tx_power_dbm=11"]), [11.0, 11.0]);
    assert_refused(OFFICE, &["aps.hall.tx_power_dbm.mids=9"], "there is no channel \"mids\"; did you mean \"mid\"?");
    assert_refused(OFFICE, &["aps.hall.tx_power_dbm.mid=99"], "tx_power_dbm.mid: must be a number from -50 to 60");
    assert_refused(OFFICE, &["aps.hall.tx_power_dbm={mid='x'}"], "tx_power_dbm.mid: must be a number");
    assert_refused(OFFICE, &["aps.hall.tx_power_dbm.mid.x=9"], "has no keys of its own");
}

#[test]
fn the_radios_of_channels_that_overlap_count_together() {
    let floor = "propagation.hidden = [['a', 'b']]\nchannels = { one = { primary = 36 }, two = { primary = 40 } }
                 aps = { a.channels = ['one'], b.channels = ['two'] }
                 stations.x = { count = 12000, channels = ['one'] }
                 stations.y = { count = 12000, channels = ['two'] }";
    assert_eq!(load(floor, &[]).stations.len(), 24_000);
    assert_refused(floor, &["channels.two.width_mhz=40"], "the radios of channels that overlap");
}
