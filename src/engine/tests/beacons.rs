//! Beacons, in timelines worked out from docs/model.md. One lasts 324 us.

use super::rig::{Rig, SATURATED};
use crate::stats::{FrameKind, FrameRecord};
use crate::units::Time;

/// Both APs have a beacon by the time that the first A-MPDU is over.
///
/// ```text
/// a     |A-MPDU|Block Ack|                  |AIFS|data
/// APs                    |PIFS|beacon, both |
///       34               5556.4 5581.4      5905.4
/// ```
#[test]
fn beacons_leave_after_pifs_and_others_defer() {
    let rig = Rig::new().with("[aps.other]\nbeacon_interval_ms = 5.5").sender("a", SATURATED, &[0, 0]);
    let frames = rig.set("aps.ap.beacon_interval_ms=5.5").set("mac.ampdu_packets=64").frames(12_000.0);
    let spans: Vec<_> = frames[2..4].iter().map(|it| (it.kind, it.start.as_us(), it.end.as_us())).collect();
    assert_eq!(spans, [(FrameKind::Beacon, 5581.4, 5905.4); 2]);
    assert_eq!((frames[4].kind, frames[4].start.as_us()), (FrameKind::Data, 5939.4));
}

#[test]
fn an_ap_with_no_stations_sends_one_on_each_primary_in_each_interval() {
    let rig = Rig::new().with("[channels.second]\nwidth_mhz = 80\n[stations.idle]").set("aps.ap.beacon_interval_ms=10");
    let frames = rig.frames(1_000_333.0);
    for channel in [0, 1] {
        let own: Vec<_> = frames.iter().filter(|frame| frame.channel.0 == channel).collect();
        // Each leaves at the next slot boundary.
        let is_on_time = |pair: &[&FrameRecord]| (pair[1].start - pair[0].start - Time::micros(10_000)).0.abs() < 9000;
        assert!(own.len() == 100 && own.windows(2).all(is_on_time));
        assert!(own.iter().all(|frame| frame.subchannels.width_mhz() == 20));
    }
}

#[test]
fn a_beacon_is_successful_airtime() {
    let mut engine = Rig::new().with("[stations.idle]").set("aps.ap.beacon_interval_ms=10").engine();
    engine.run_until(Time::micros(1_000_333));
    let channel = &engine.take_measurements().channels[0];
    assert_eq!([channel.busy, channel.successful], [Time::micros(100 * 324); 2]);
}
