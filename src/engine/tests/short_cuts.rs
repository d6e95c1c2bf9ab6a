//! A short cut must leave the statistics and the state that the general path leaves. Recording frames rules it out.

use super::rig::{Rig, SATURATED};
use crate::engine::Engine;
use crate::engine::calendar::Moment;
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

/// Whether the channel gets at least 2 ms ahead in one of its next few steps.
fn runs_ahead(mut engine: Engine) -> bool {
    let end = engine.now() + Time::micros(20_000);
    (0..100).any(|_| {
        let moment = engine.channel_events.first();
        engine.step(moment, Moment::NEVER, end);
        engine.channel_events.first().time() > moment.time() + Time::micros(2000)
    })
}

/// Runs a network both ways, through a change and a new assignment.
fn compare(network: &Rig, settings: [&str; 2]) {
    let rig = network.clone().set(settings[0]).set(settings[1]);
    let changed = rig.clone().set("phy.mcs=4").scenario();
    let mut reassigned = rig.assignment();
    reassigned[0] = None;
    reassigned.iter_mut().flatten().step_by(2).for_each(|association| association.channels.truncate(1));
    let [quick, general] = [false, true].map(|recorded| {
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
        (stretches, frames, engine.take_station_delays(), engine.take_deadlines())
    });
    assert!(quick == general, "{settings:?}");
}

#[test]
fn running_ahead_changes_no_statistic_and_no_later_frame() {
    let network = Rig::new()
        .with(&format!("[stations.long]\ncount = 4\nuplink = {SATURATED}"))
        .with("[stations.short]\ncount = 2\nuplink = { kind = 'saturated', payload_bytes = 100 }");
    for settings in pairs(&SETTINGS) {
        compare(&network, settings);
        let is_taken = runs_ahead(network.clone().set(settings[0]).set(settings[1]).engine());
        assert!(is_taken || settings.iter().any(|it| it.contains("ack_timeout")), "{settings:?}");
    }
}

#[test]
fn running_ahead_goes_on_after_a_change_unless_frames_are_recorded() {
    let rig = Rig::new().with(&format!("[stations.long]\ncount = 4\nuplink = {SATURATED}"));
    let changed = rig.clone().set("phy.mcs=4").scenario();
    for recorded in [false, true] {
        let mut engine = rig.engine();
        engine.run_until(Time::micros(5000));
        engine.reconfigure(&changed, &Coverage::new(&changed, Seed { seed: 1, replication: 0 }));
        engine.record_frames(recorded);
        assert_eq!(runs_ahead(engine), !recorded);
    }
}

/// Whether one of the next few packets is delivered as it arrives.
fn skips_the_queue(mut engine: Engine) -> bool {
    (0..50).any(|_| {
        let now = engine.arrivals.next().time();
        engine.run_until(now);
        let delivered = engine.packets().delivered;
        engine.arrive(now, Time::NEVER);
        engine.follow_mac(now);
        engine.packets().delivered > delivered
    })
}

#[test]
fn skipping_the_queue_changes_no_statistic_and_no_later_frame() {
    let network = Rig::new()
        .with("[channels.second]\nband_ghz = 2.4")
        .with("[stations.long]\ncount = 6\nuplink = { kind = 'poisson', packets_per_s = 300, deadline_ms = 0.4 }")
        .with("[stations.short]\ncount = 3\nuplink = { kind = 'poisson', packets_per_s = 400, payload_bytes = 100 }")
        // These cannot skip it, and share the medium with those who can.
        .with("[stations.served]\ndownlink = { kind = 'poisson', packets_per_s = 200 }")
        .with("[[stations.mixed.uplink]]\nkind = 'poisson'\npackets_per_s = 200")
        .with("[[stations.mixed.uplink]]\nkind = 'poisson'\npackets_per_s = 200\ncategory = 'background'")
        // A longer Block Ack is an obstacle to the shared medium on 2.4 GHz.
        .set("mac.block_ack_window=64");
    let more = ["mac.queue_packets=1", "mac.ampdu_packets=8", "mac.lifetime_ms=0.1", "mac.missed_block_ack='request'"];
    for settings in pairs(&[&SETTINGS[..], &more].concat()) {
        compare(&network, settings);
        let is_taken = skips_the_queue(network.clone().set(settings[0]).set(settings[1]).engine());
        assert_eq!(is_taken, !settings.iter().any(|it| it.starts_with("phy.")), "{settings:?}");
    }
}
