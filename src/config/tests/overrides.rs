use super::{OFFICE, TINY, assert_refused, assert_resolved_loads_alike, load, substance};
use crate::config::source::Source;
use crate::scenario::Mcs::Fixed;
use crate::scenario::{Arrivals, Pairing, PathModel};

#[test]
fn an_override_equals_an_edit_of_the_file() {
    let cases = [
        ("stations.phone.count=4", "count = 3", "count = 4"),
        (" links.0.per = 0.25 ", "per = 0.3", "per = 0.25"),
        ("links.per=0.25", "per = 0.3", "per = 0.25"),
        ("stations.tv.ap=hall-1", "\"hall-2\"", "\"hall-1\""),
        ("stations.tv.ap=\"hall-1\"", "\"hall-2\"", "\"hall-1\""),
        ("stations.tv.downlink.0.category=voice", "\"video\"", "\"voice\""),
        ("stations.tv.downlink.1={kind='poisson', rate_mbps=1}", "\"saturated\"", "'poisson', rate_mbps = 1"),
        ("stations.phone.uplink.packets_per_s=5", "probability_per_slot = 0.0009", "packets_per_s = 5"),
        ("stations.phone.uplink.0.rate_mbps=5", "probability_per_slot = 0.0009", "rate_mbps = 5"),
        ("changes.1.set.phy.mcs=4", "\"phy.mcs\" = 3", "\"phy.mcs\" = 4"),
        ("changes.0.set.stations.phone.uplink.packets_per_s=30", "packets_per_s = 20", "packets_per_s = 30"),
        ("mac.rts=false", "rts_threshold_bytes = 5000", ""),
    ];
    for (argument, before, after) in cases {
        let scenario = load(OFFICE, &[argument]);
        assert_resolved_loads_alike(&scenario);
        let overridden = substance(&scenario);
        assert_eq!(overridden, substance(&load(&OFFICE.replace(before, after), &[])), "{argument}");
        assert_ne!(overridden, substance(&load(OFFICE, &[])), "{argument}");
    }
}

#[test]
fn the_last_override_holds_and_the_source_is_untouched() {
    let source = Source::parse(TINY, None).unwrap();
    assert_eq!(source.resolve(&["phy.mcs=1", "phy.mcs=2"]).unwrap().stations[0].mcs, Fixed(2));
    assert_eq!(source.resolve(&[]).unwrap().stations[0].mcs, Fixed(6));
}

#[test]
fn an_override_adds_a_controller_or_a_direction() {
    let scenario = load(TINY, &["controller.pairing=greedy", "stations.sta.downlink.kind=saturated"]);
    assert_eq!(scenario.controller.unwrap().pairing, Pairing::Greedy);
    assert_eq!(scenario.stations[0].flows.len(), 2);
}

#[test]
fn an_override_mends_a_bad_value() {
    assert_eq!(load(&format!("{TINY}mcs = 'auto'"), &["stations.sta.mcs=4"]).stations[0].mcs, Fixed(4));
}

#[test]
fn overriding_a_kind_or_a_model_retires_the_files_keys_for_the_old_one() {
    let scenario = load(OFFICE, &["stations.tv.downlink.0.kind=saturated"]);
    assert_eq!(scenario.stations[3].flows[0].arrivals, Arrivals::Saturated);
    let scenario = load(&load(OFFICE, &[]).resolved_toml(), &["propagation.model=uniform"]);
    assert!(matches!(scenario.propagation.model, PathModel::Uniform { .. }) && scenario.warnings().is_empty());
    // Another override, or a change, is never dropped.
    assert_refused(TINY, &["mac.rts=false", "mac.rts_threshold_bytes=9"], "has no effect when mac.rts is false");
    assert_refused(OFFICE, &["stations.phone.uplink.kind=saturated"], "line 40: stations.phone.uplink.packets_per_s");
}

#[test]
fn names_may_hold_dots_or_look_like_numbers() {
    let text = format!("channels = {{ '2.4' = {{ band_ghz = 2.4 }}, 36 = {{}} }}\nlinks = [{{ per = 0.1 }}]\n{TINY}");
    let scenario = load(&text, &["channels.\"2.4\".width_mhz=40", "links.0.channel=36"]);
    assert_eq!((scenario.channels[0].width_mhz, scenario.links[0].channel.unwrap().0), (40, 1));
}

#[test]
fn a_bad_override_is_named() {
    let cases = [
        ("phy.mcs", "must be KEY=VALUE"),
        ("phy.mcs=", "must be KEY=VALUE"),
        ("phy..mcs=1", "must be KEY=VALUE"),
        ("phy.mcs=14", "phy.mcs: must be a whole number from 0 to 13, \"auto\", \"minstrel\" or \"thompson\", not 14"),
        ("phy.mcs.x=1", "phy.mcs: has no keys of its own"),
        ("mcs=9", "mcs: unknown key here; did you mean phy.mcs,"),
        ("stations.phones.count=2", "stations: there is no table named \"phones\"; did you mean \"phone\"?"),
        ("stations.phone-2.mcs=2", "stations: there is no table named \"phone-2\"; did you mean \"phone\"?"),
        ("aps.x={}", "aps: there is no table named \"x\"; use \"hall\""),
        ("links.1.per=0", "links: name one of its entries, from links.0 to links.0"),
        ("stations.tv.downlink.payload_bytes=9", "stations.tv.downlink: name one of its entries"),
        ("stations.tv.uplink.0.kind=saturated", "stations.tv.uplink: the scenario has none"),
        ("stations.tv.uplink.packets_per_s=1", "stations.tv.uplink.kind: is missing"),
        ("stations.tv.channels=[mid]", "not a TOML value"),
        ("mac.cw_max=8", "mac.cw_max: cw_min (16) must not exceed cw_max (8)"),
    ];
    for (argument, expected) in cases {
        assert_refused(OFFICE, &[argument], &format!("--set {argument}: {expected}"));
    }
}
