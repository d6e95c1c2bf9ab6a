//! Lifetimes and deadlines.

use super::rig::{Rig, packets_at};
use super::steering::{data, two_links};
use crate::engine::Engine;
use crate::units::Time;

fn run(rig: &Rig, until_us: f64) -> Engine {
    let mut engine = rig.engine();
    engine.run_until(Time::from_us(until_us));
    engine
}

fn with_deadline(times_us: &[f64], deadline_ms: f64) -> String {
    packets_at(times_us).replace(" }", &format!(", deadline_ms = {deadline_ms} }}"))
}

/// Judged and missed.
fn verdicts(engine: &mut Engine) -> (u64, u64) {
    let counts = engine.take_deadlines()[0];
    (counts.judged, counts.missed)
}

/// The counter runs out at 124 us.
#[test]
fn a_packet_expires_on_reaching_its_lifetime_and_no_sooner() {
    let rig = Rig::new().sender("a", &packets_at(&[0.0]), &[10]);
    assert_eq!(rig.clone().set("mac.lifetime_ms=0.124001").timeline(), ["124 a Data", "351.2 ap Ack"]);
    let rig = rig.set("mac.lifetime_ms=0.124");
    assert_eq!(rig.timeline(), [""; 0]);
    let mut engine = run(&rig, 1000.0);
    let queue = engine.take_measurements().stations[0].queues[0];
    assert_eq!((queue.expired, queue.dropped_queue, queue.waiting), (1, 1, Time::micros(124)));
    assert_eq!((engine.packets().dropped_queue, engine.packets().pending), (1, 0));
}

#[test]
fn an_expiry_makes_room_for_an_arrival_of_the_same_instant() {
    let rig = Rig::new().sender("a", &packets_at(&[0.0, 100.0]), &[10]).set("mac.queue_packets=1");
    assert_eq!(rig.set("mac.lifetime_ms=0.1").timeline(), ["124 a Data", "351.2 ap Ack"]);
}

/// It is 100 us old in the middle of its frame, while the second link is free.
#[test]
fn a_packet_in_flight_neither_expires_nor_is_sent_on_another_link() {
    let rig = two_links(&packets_at(&[0.0]), &[0, 0], &[1, 0]).set("mac.lifetime_ms=0.1");
    assert_eq!(data(&rig, 5000.0), [(34.0, 0, 0)]);
    assert_eq!(run(&rig, 5000.0).packets().delivered, 1);
    let lossy = rig.set("phy.per=1");
    assert_eq!(data(&lossy, 5000.0), [(34.0, 0, 0)]);
    assert_eq!([290.2, 290.3].map(|us| run(&lossy, us).packets().dropped_queue), [0, 1]);
}

/// Packet 0 fails, and then waits on a quiet link. Packet 1 is received at 254.2 us, and released when 0 expires.
fn hole(uplink: &str) -> Rig {
    let rig = two_links(uplink, &[0], &[1]).with("[[links]]\nchannel = 'first'\nper = 1");
    rig.set("stations.a.steering=split").set("mac.lifetime_ms=0.5")
}

#[test]
fn an_expired_packet_holds_up_the_receiver_no_longer() {
    let delays = run(&hole(&packets_at(&[0.0, 0.0])), 501.0).take_station_delays().remove(0).total;
    assert_eq!((delays.count(), delays.mean_us()), (1, Some(500.0)));
}

#[test]
fn a_deadline_runs_to_the_release_and_an_expired_packet_misses_it() {
    for (deadline_ms, missed) in [(0.5, 1), (0.499, 2)] {
        assert_eq!(verdicts(&mut run(&hole(&with_deadline(&[0.0, 0.0], deadline_ms)), 1000.0)), (2, missed));
    }
}

#[test]
fn a_pending_packet_is_judged_only_once_it_is_overdue() {
    let rig = hole(&with_deadline(&[0.0, 0.0], 0.4));
    assert_eq!([400.0, 400.001].map(|us| verdicts(&mut run(&rig, us))), [(0, 0), (2, 2)]);
}

#[test]
fn drops_at_a_full_queue_and_after_retries_are_misses() {
    let rig = Rig::new().sender("a", &with_deadline(&[0.0, 1.0], 100.0), &[0]).set("mac.queue_packets=1");
    assert_eq!(verdicts(&mut run(&rig, 1000.0)), (2, 1));
    assert_eq!(verdicts(&mut run(&rig.set("phy.per=1").set("mac.max_attempts=1"), 1000.0)), (2, 2));
}

/// The first packet is 145.2 us late, but it arrived before measuring began.
#[test]
fn a_packet_of_the_warm_up_is_never_judged() {
    let mut engine = run(&Rig::new().sender("a", &with_deadline(&[0.0, 50.0], 0.1), &[0, 0]), 50.0);
    engine.take_deadlines();
    engine.run_until(Time::micros(1000));
    assert_eq!(verdicts(&mut engine), (1, 1));
}
