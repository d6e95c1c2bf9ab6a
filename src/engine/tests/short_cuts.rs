//! A short cut must leave the statistics and the state that the general path leaves. Recording frames rules it out.

use super::rig::{Rig, SATURATED};
use crate::engine::shared::ShortCuts;
use crate::engine::{Engine, Medium};
use crate::phy::Coverage;
use crate::random::Seed;
use crate::units::Time;

const SETTINGS: [&str; 11] = [
    "mac.cw_min=2",
    "mac.max_attempts=2",
    "mac.always_eifs=true",
    "mac.countdown='dcf'",
    "mac.countdown='edca'",
    "mac.rts_threshold_bytes=600",
    "mac.ack_timeout_us='with-bystanders'",
    "mac.ack_timeout_us=900",
    "mac.cca_us=0.001",
    "phy.per=0.3",
    "phy.channel_model='b'",
];

fn pairs<'a>(settings: &'a [&str]) -> impl Iterator<Item = [&'a str; 2]> {
    settings.iter().enumerate().flat_map(move |(place, &one)| settings[place..].iter().map(move |&other| [one, other]))
}

fn short_cuts(engine: &Engine) -> ShortCuts {
    let Medium::Shared(medium) = &engine.media[0] else { panic!("everyone hears everyone") };
    medium.short_cuts
}

/// Runs a network both ways, through a change and a new assignment, and gives the short cuts that its first channel took.
fn compare(network: &Rig, settings: [&str; 2]) -> ShortCuts {
    let rig = network.clone().set(settings[0]).set(settings[1]);
    let changed = rig.clone().set("phy.mcs=4").scenario();
    let mut reassigned = rig.assignment();
    reassigned[0] = None;
    reassigned.iter_mut().flatten().step_by(2).for_each(|association| association.channels.truncate(1));
    let [(quick, taken), (general, none)] = [false, true].map(|recorded| {
        let mut engine = rig.engine();
        engine.record_frames(recorded);
        let stretches = [7_000, 7_100, 19_000, 30_000, 60_000].map(|end_us| {
            engine.run_until(Time::micros(end_us));
            match end_us {
                19_000 => engine.reconfigure(&changed, &Coverage::new(&changed, Seed { seed: 1, replication: 0 })),
                30_000 => engine.apply(&reassigned, Time::ZERO),
                _ => {}
            }
            (engine.take_measurements(), engine.packets())
        });
        engine.record_frames(true);
        engine.run_until(Time::micros(75_000));
        let mut frames = engine.take_last_frames();
        frames.retain(|frame| frame.start > Time::micros(62_000));
        let releases = engine.mac.releases().flat_map(|(_, releases)| releases);
        let releases: Vec<_> = releases.map(|release| (release.sequence, release.arrival, release.at)).collect();
        ((stretches, frames, releases, engine.take_station_delays(), engine.take_deadlines()), short_cuts(&engine))
    });
    assert!(quick == general, "{settings:?}");
    assert_eq!(none, ShortCuts::default());
    taken
}

#[test]
fn a_sprint_changes_no_statistic_and_no_later_frame() {
    let network = Rig::new()
        .with(&format!("[stations.long]\ncount = 4\nuplink = {SATURATED}"))
        .with("[stations.short]\ncount = 2\nuplink = { kind = 'saturated', payload_bytes = 100 }");
    for settings in pairs(&SETTINGS) {
        let rounds = compare(&network, settings).rounds_sprinted;
        assert!(rounds > 10 || settings.iter().any(|it| it.contains("ack_timeout")), "{settings:?}");
    }
}

#[test]
fn a_sprint_goes_on_after_a_change() {
    let rig = Rig::new().with(&format!("[stations.long]\ncount = 4\nuplink = {SATURATED}"));
    let (mut engine, changed) = (rig.engine(), rig.clone().set("phy.mcs=4").scenario());
    engine.reconfigure(&changed, &Coverage::new(&changed, Seed { seed: 1, replication: 0 }));
    engine.run_until(Time::micros(20_000));
    assert!(short_cuts(&engine).rounds_sprinted > 10);
}

#[test]
fn a_lone_packet_changes_no_statistic_and_no_later_frame() {
    let network = Rig::new()
        .with("[channels.second]\nband_ghz = 2.4")
        .with("[stations.long]\ncount = 6\nuplink = { kind = 'poisson', packets_per_s = 300, deadline_ms = 0.4 }")
        .with("[stations.short]\ncount = 3\nuplink = { kind = 'poisson', packets_per_s = 400, payload_bytes = 100 }")
        // These can have no lone packets, and share the medium with those who can.
        .with("[stations.served]\ndownlink = { kind = 'poisson', packets_per_s = 200 }")
        .with("[[stations.mixed.uplink]]\nkind = 'poisson'\npackets_per_s = 200")
        .with("[[stations.mixed.uplink]]\nkind = 'poisson'\npackets_per_s = 200\ncategory = 'background'");
    let more = ["mac.queue_packets=1", "mac.cw_min=128", "mac.ampdu_packets=8", "propagation.snr_db=19"];
    for settings in pairs(&[&SETTINGS[..], &more].concat()) {
        let taken = compare(&network, settings);
        assert!(taken.sent_at_once > 0 && taken.sent_from_queue > 0, "{settings:?}: {taken:?}");
    }
}
