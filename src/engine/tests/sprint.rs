//! A sprint must leave the statistics and the state that the general path leaves. Recording frames rules it out.

use super::rig::{Rig, SATURATED};
use crate::engine::{Engine, Medium};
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

fn rounds_sprinted(engine: &Engine) -> u64 {
    let Medium::Shared(medium) = &engine.media[0] else { panic!("everyone hears everyone") };
    medium.rounds_sprinted
}

#[test]
fn a_sprint_changes_no_statistic_and_no_later_frame() {
    let mut network = Rig::new().with(&format!("[stations.long]\ncount = 4\nuplink = {SATURATED}"));
    network = network.with("[stations.short]\ncount = 2\nuplink = { kind = 'saturated', payload_bytes = 100 }");
    for (one, other) in SETTINGS.iter().flat_map(|one| SETTINGS.iter().map(move |other| (one, other))) {
        let rig = network.clone().set(one).set(other);
        let [(quick, sprinted), (general, none)] = [false, true].map(|recorded| {
            let mut engine = rig.engine();
            engine.record_frames(recorded);
            let stretches = [7_000, 7_100, 30_000].map(|end_us| {
                engine.run_until(Time::micros(end_us));
                format!("{:?}", engine.take_measurements())
            });
            engine.record_frames(true);
            engine.run_until(Time::micros(40_000));
            let mut frames = engine.take_last_frames();
            frames.retain(|frame| frame.start > Time::micros(32_000));
            ((stretches, frames, engine.packets(), engine.take_station_delays()), rounds_sprinted(&engine))
        });
        assert!(quick == general, "{one}, {other}");
        assert_eq!(none, 0);
        assert!(sprinted > 10 || [one, other].iter().any(|it| it.contains("ack_timeout")), "{one}, {other}");
    }
}
