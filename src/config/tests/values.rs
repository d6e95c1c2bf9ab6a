use super::{OFFICE, TINY, assert_resolved_loads_alike, load, substance};
use crate::scenario::Mcs::Fixed;
use crate::scenario::{Anchor, Placement, *};
use crate::units::{ApId, ChannelId, Db, Dbm, Direction, Node, StationId, Time};

#[test]
fn a_station_alone_makes_a_scenario() {
    let scenario = load(TINY, &[]);
    assert_eq!((scenario.run.duration, scenario.run.warmup), (Time(10_000_000_000), Time(500_000_000)));
    assert_eq!(
        (scenario.channels.len(), scenario.channels[0].band, scenario.channels[0].width_mhz),
        (1, Band::Ghz5, 20)
    );
    assert_eq!([&scenario.aps[0].device.name, &scenario.stations[0].device.name], ["ap", "sta"]);
    assert_eq!(scenario.propagation.model, PathModel::Uniform { snr: Db(40.0) });
    let (direction, category) = (Direction::Uplink, Category::BestEffort);
    assert_eq!(
        scenario.stations[0].flows,
        [Flow { direction, category, payload_bytes: 1500, arrivals: Arrivals::Saturated, deadline_us: None }]
    );
    assert!(scenario.controller.is_none());
    assert!(scenario.warnings().is_empty());
}

#[test]
fn timing_profiles_give_their_defaults() {
    let summary = |profile: &str| {
        let mac = load(TINY, &[&format!("mac.timing={profile}")]).mac;
        let aifsn = mac.categories[Category::BestEffort as usize].aifsn;
        assert_eq!((mac.slot, mac.cca, mac.ack), (Time(9000), Time(4000), None));
        let gaps = (mac.sifs, mac.signal_extension, mac.propagation_delay);
        (aifsn, gaps, mac.countdown, mac.framing, mac.ack_timeout, mac.always_eifs, mac.max_attempts)
    };
    let (by_band, fixed) = ((None, None, Time(0)), (Some(Time(16_000)), Some(Time(0)), Time(100)));
    let table_one = AckTimeout::Fixed(Time(300_000));
    assert_eq!(
        summary("standard"),
        (3, by_band, Countdown::Edca, Framing::Symbols, AckTimeout::Standard, false, Some(7))
    );
    assert_eq!(summary("paper"), (2, fixed, Countdown::Dcf, Framing::Bits, table_one, true, None));
    assert_eq!(summary("bianchi"), (2, fixed, Countdown::Edca, Framing::Bits, AckTimeout::WithBystanders, true, None));
}

#[test]
fn a_stated_value_beats_its_profile() {
    let mac = load(TINY, &["mac.countdown=edca", "mac.timing=paper", "mac.sifs_us=auto", "mac.max_attempts=4"]).mac;
    assert_eq!((mac.countdown, mac.sifs, mac.max_attempts), (Countdown::Edca, None, Some(4)));
}

#[test]
fn categories_have_their_own_windows_and_share_the_txop() {
    let mac = load(TINY, &["mac.cw_min=32", "mac.txop_us=1000", "mac.voice.txop_us=0"]).mac;
    let found = mac.categories.map(|access| (access.aifsn, access.cw_min, access.cw_max, access.txop.as_us()));
    assert_eq!(found, [(7, 16, 1024, 1000.0), (3, 32, 1024, 1000.0), (2, 8, 16, 1000.0), (2, 4, 8, 0.0)]);
}

#[test]
fn rts_is_off_always_on_or_by_size() {
    let threshold = |overrides: &[&str]| load(TINY, overrides).mac.rts_threshold_bytes;
    assert_eq!(threshold(&[]), None);
    assert_eq!(threshold(&["mac.rts=true"]), Some(0));
    assert_eq!(threshold(&["mac.rts_threshold_bytes=500"]), Some(500));
}

#[test]
fn each_agreement_has_a_window_that_holds_its_frames() {
    let window = |overrides: &[&str]| load(TINY, overrides).block_ack_window(ApId(0), StationId(0));
    for (packets, least) in [(64, 64), (65, 256), (257, 512), (513, 1024)] {
        assert_eq!(window(&[&format!("mac.ampdu_packets={packets}")]), least);
    }
    assert_eq!(window(&["aps.ap.ampdu_packets=257"]), 64, "the station sends one packet at a time");
    assert_eq!(window(&["mac.block_ack_window=256"]), 256);
    let two_links = |mode| load(&format!("{TINY}[channels.a]\n[channels.b]"), &["mac.ampdu_packets=42", mode]);
    let windows = ["stations.sta.mode=str", "stations.sta.mode=emlsr"].map(two_links);
    assert_eq!(windows.map(|scenario| scenario.block_ack_window(ApId(0), StationId(0))), [1024, 64]);
}

#[test]
fn groups_expand_in_file_order() {
    let scenario = load(OFFICE, &[]);
    let devices: Vec<&Device> = scenario.nodes().map(|node| scenario.device(node)).collect();
    let names: Vec<&str> = devices.iter().map(|device| device.name.as_str()).collect();
    assert_eq!(names, ["hall-1", "hall-2", "phone-1", "phone-2", "phone-3", "tv"]);
    assert_eq!(
        [devices[1].placement, devices[4].placement],
        [[10.0, 0.0, 3.0], [1.0, 2.0, 0.0]]
            .map(|point| Some(Placement { anchor: Anchor::Point(point), scatter: None }))
    );
    assert_eq!([1, 4].map(|place| devices[place].tx_power.on(crate::units::ChannelId(0))), [Dbm(20.0), Dbm(15.0)]);
    let (phone, tv) = (&scenario.stations[0], &scenario.stations[3]);
    assert_eq!((phone.pinned_ap, phone.radios, phone.mcs, phone.device.channels.len()), (None, 1, Fixed(6), 2));
    assert_eq!((tv.pinned_ap, tv.mcs, &tv.device.channels[..]), (Some(ApId(1)), Fixed(9), &[ChannelId(1)][..]));
    assert_eq!(scenario.propagation.hidden, [[1, 3].map(|station| vec![Node::Station(StationId(station))])]);
    let link = &scenario.links[0];
    assert_eq!((&link.aps[..], &link.stations[..]), (&[ApId(0), ApId(1)][..], &[StationId(2)][..]));
    assert_eq!((link.channel, link.per, link.snr, link.mcs), (Some(ChannelId(1)), Some(0.3), None, None));
    assert!(scenario.warnings().is_empty());
}

#[test]
fn an_empty_group_leaves_no_trace() {
    let empty = "[stations.old]\ncount = 0\nuplink.kind = 'saturated'\n[[links]]\nstation = 'old'\nper = 1\n";
    let with_empty = load(&format!("{empty}{TINY}"), &["propagation.hidden=[['old', 'sta']]"]);
    assert_eq!(substance(&with_empty), substance(&load(TINY, &[])));
}

#[test]
fn every_form_of_a_rate_gives_packets_per_second() {
    let arrivals =
        |flow: &str| load(&format!("stations.sta.uplink = {{ {flow} }}"), &[]).stations[0].flows[0].arrivals.clone();
    let poisson = Arrivals::Poisson { packets_per_s: 1000.0 };
    assert_eq!(arrivals("kind = 'poisson', packets_per_s = 1000"), poisson);
    assert_eq!(arrivals("kind = 'poisson', probability_per_slot = 0.009"), poisson);
    assert_eq!(arrivals("kind = 'poisson', rate_mbps = 4, payload_bytes = 500"), poisson);
    assert_eq!(
        arrivals("kind = 'periodic', interval_us = 20000, start_us = 7"),
        Arrivals::Periodic { packets_per_s: 50.0, start: Some(Time(7000)) }
    );
}

#[test]
fn changes_are_sorted_and_build_on_each_other() {
    let scenario = load(OFFICE, &[]);
    let [early, late] = &scenario.changes[..] else { panic!("two changes") };
    assert_eq!((early.at, late.at), (Time::from_s(2.0), Time::from_s(6.0)));
    let summary = |of: &Scenario| (of.stations[0].mcs, of.stations[3].mcs, of.links[0].per);
    assert_eq!(summary(&scenario), (Fixed(6), Fixed(9), Some(0.3)));
    assert_eq!(summary(&early.scenario), (Fixed(3), Fixed(9), Some(0.3)));
    assert_eq!(summary(&late.scenario), (Fixed(3), Fixed(9), Some(0.5)));
    assert_eq!(late.scenario.stations[0].flows[0].arrivals, Arrivals::Poisson { packets_per_s: 20.0 });
    assert!(late.scenario.changes.is_empty());
}

#[test]
fn an_empty_controller_table_is_the_papers_controller() {
    let controller = load(OFFICE, &[]).controller.unwrap();
    assert_eq!((controller.pairing, controller.allocation), (Pairing::Optimal, Allocation::Pf));
    assert_eq!((controller.period, controller.handover), (Time(1_000_000_000), Time(40_000_000)));
    assert_eq!((controller.margin, controller.explore), (0.05, 0.0));
}

#[test]
fn numbers_are_the_same_with_or_without_a_point() {
    let whole = load(TINY, &["phy.mcs=5", "run.duration_s=2", "channels.main.band_ghz=6", "run.seed=1000"]);
    let real = load(TINY, &["phy.mcs=5.0", "run.duration_s=2.0", "channels.main.band_ghz=6.0", "run.seed=1e3"]);
    assert_eq!(whole.resolved_toml(), real.resolved_toml());
    assert_eq!(load(TINY, &["run.seed=9223372036854775807"]).run.seed, i64::MAX as u64);
}

#[test]
fn the_resolved_document_has_the_defaults_and_loads_again() {
    let scenario = load(OFFICE, &["mac.timing=paper"]);
    let resolved = scenario.resolved();
    assert_eq!(resolved["format"], 1);
    assert_eq!(resolved["mac"]["ack_timeout_us"], 300);
    assert_eq!(resolved["stations"]["tv"]["downlink"][1]["payload_bytes"], 1500);
    assert_eq!(resolved["propagation"].get("snr_db"), None);
    assert_resolved_loads_alike(&scenario);
}

#[test]
fn likely_mistakes_are_warned_of_once() {
    let every_profile_key = load(TINY, &[]).resolved_toml();
    let own_aifsn = format!("{TINY}[mac]\naifsn = 2");
    let cases: &[(&str, &[&str], &str)] = &[
        (OFFICE, &["mac.cw_min=15"], "mac.cw_min: 15 draws from 0 to 14; for the standard's CW of 15, write 16"),
        (OFFICE, &["mac.video.cw_max=1023"], "write 1024"),
        (TINY, &["stations.sta.uplink=[]"], "line 1: stations.sta: has no traffic"),
        (TINY, &["stations.sta.position_m=[1, 1]"], "position_m: has no effect"),
        (TINY, &["stations.sta.uplink.category=voice", "mac.rts=true"], "mac.rts: each exchange in a TXOP of voice"),
        (TINY, &["stations.sta.streams=2"], "no AP has as many"),
        (TINY, &["aps.ap.ampdu_packets=8"], "no station has as many"),
        (TINY, &["phy.streams=2", "stations.sta.streams=1"], "phy.streams: no link uses 2"),
        (TINY, &["mac.ampdu_packets=8", "aps.ap.ampdu_packets=4", "stations.sta.ampdu_packets=4"], "has its own"),
        (TINY, &["mac.voice.txop_us=2080"], "mac.voice.txop_us: has no effect, as no flow has category = \"voice\""),
        (TINY, &["stations.sta.uplink.category=video", "mac.cw_min=64"], "mac.cw_min: has no effect"),
        (&own_aifsn, &["stations.sta.uplink.category=video"], "line 4: mac.aifsn: has no effect"),
        (TINY, &["stations.sta.mcs=2", "phy.mcs=3"], "phy.mcs: has no effect"),
        (OFFICE, &["stations.phone.mcs=2"], "line 44: phy.mcs: has no effect"),
        (TINY, &["controller.period_s=10", "aps.ap.count=2"], "before the controller's first decision"),
        (OFFICE, &["run.duration_s=6"], "changes.0.at_s: never happens"),
        (OFFICE, &["propagation.hidden=[['tv', 'hall']]"], "hides a station from the AP that it is pinned to"),
        (
            OFFICE,
            &["aps.hall.channels=['mid']", "stations.phone.channels=['low']", "links=[]", "changes=[]"],
            "never served",
        ),
        (&every_profile_key, &["mac.timing=paper"], "mac.timing: has no effect"),
    ];
    for (text, overrides, expected) in cases {
        let scenario = load(text, overrides);
        assert!(
            matches!(scenario.warnings(), [only] if only.contains(expected)),
            "{expected}: {:?}",
            scenario.warnings()
        );
    }
}

#[test]
fn the_defaults_that_a_resolved_scenario_states_get_no_warning() {
    let own = ["mcs=2", "uplink.category=voice", "streams=2"].map(|setting| format!("stations.sta.{setting}"));
    let scenario = load(TINY, &[&own[0], &own[1], &own[2], "aps.ap.streams=2", "mac.timing=paper"]);
    assert_eq!(load(&scenario.resolved_toml(), &[]).warnings(), [""; 0]);
}

#[test]
fn a_channel_plan_gives_each_ap_one_channel_of_each_band_in_turn() {
    let text = "channels = { a = {}, low = { band_ghz = 2.4 }, b = {}, c = {} }
                aps.ap = { count = 4, channel_plan = 'in-turn' }
                stations.phone.uplink.kind = 'saturated'";
    let own = |ap: &Ap| ap.device.channels.iter().map(|channel| channel.0).collect::<Vec<_>>();
    assert_eq!(load(text, &[]).aps.iter().map(own).collect::<Vec<_>>(), [[0, 1], [1, 2], [1, 3], [0, 1]]);
}
