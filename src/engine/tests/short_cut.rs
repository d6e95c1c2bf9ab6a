//! The short cut must leave the statistics and the state that the general path leaves. Recording frames rules it out.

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
fn it_changes_no_statistic_and_no_later_frame() {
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
fn it_goes_on_after_a_change_unless_frames_are_recorded() {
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
