//! Sources, queues, several links on one queue, and what is measured of them.

use super::rig::{Rig, SATURATED, packets_at};
use crate::scenario::Association;
use crate::scenario::Category::BestEffort;
use crate::stats::{FrameKind, Measurements};
use crate::units::{ApId, ChannelId, Mbps, Node, StationId, Time};

const SECOND_CHANNEL: &str = "[channels.second]\nband_ghz = 6";

fn measure(rig: &Rig, seconds: f64) -> Measurements {
    let mut engine = rig.engine();
    engine.run_until(Time::from_s(seconds));
    engine.take_measurements()
}

fn station_mbps(measured: &Measurements) -> Vec<f64> {
    let bytes =
        measured.stations.iter().map(|s| s.links.iter().flat_map(|l| l.counters).map(|c| c.delivered_bytes).sum());
    bytes.map(|bytes| Mbps::of(bytes, measured.span).0).collect()
}

#[test]
fn the_seed_changes_the_frames() {
    let rig = Rig::new().with(&format!("[stations.a]\ncount = 3\nuplink = {SATURATED}"));
    assert_eq!(rig.frames(5000.0), rig.frames(5000.0));
    assert_ne!(rig.frames(5000.0), rig.set("run.seed=2").frames(5000.0));
}

/// With no backoff, 100 bytes take AIFS + 75.2 + SIFS + ACK = 153.2 us: far more packets than a queue holds.
#[test]
fn a_saturated_source_never_runs_dry() {
    let rig = Rig::new().with("[stations.a]\nuplink = { kind = 'saturated', payload_bytes = 100 }");
    let mut engine = rig.set("mac.cw_min=1").set("mac.queue_packets=1").engine();
    engine.run_until(Time::from_s(1.0));
    assert_eq!(engine.packets().delivered, (1e6 / 153.2) as u64);
}

/// The interval is 3,333.33 ns, which no whole number of nanoseconds is.
#[test]
fn a_periodic_source_keeps_its_rate_exactly() {
    let rig = Rig::new().with("[stations.a]\nuplink = { kind = 'periodic', packets_per_s = 300000, start_us = 0 }");
    let mut engine = rig.engine();
    engine.run_until(Time::from_s(0.5));
    assert_eq!(engine.packets().offered, 150_000);
}

#[test]
fn a_poisson_source_has_the_mean_and_the_variance_of_its_rate() {
    let rig = Rig::new().with("[stations.a]\ncount = 400\nuplink = { kind = 'poisson', packets_per_s = 100 }");
    let counts: Vec<_> =
        measure(&rig, 1.0).stations.iter().map(|s| s.queues[0].offered_bytes as f64 / 1500.0).collect();
    let mean = counts.iter().sum::<f64>() / 400.0;
    let variance = counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 399.0;
    // Three standard errors of each.
    assert!((mean - 100.0).abs() < 1.5 && (variance - 100.0).abs() < 21.0, "{mean} {variance}");
}

#[test]
fn adding_a_station_leaves_the_arrivals_of_the_others_alone() {
    let station = |name| format!("[stations.{name}]\nuplink = {{ kind = 'poisson', packets_per_s = 1000 }}");
    let alone = measure(&Rig::new().with(&station("a")), 1.0);
    let joined = measure(&Rig::new().with(&station("b")).with(&station("a")), 1.0);
    assert_eq!(alone.stations[0].queues[0].offered_bytes, joined.stations[1].queues[0].offered_bytes);
    assert_ne!(alone.stations[0].queues[0].offered_bytes, joined.stations[0].queues[0].offered_bytes);
}

/// Three packets come at 10 to a queue of two.
///
/// ```text
/// a   |AIFS|data |ACK  |AIFS|data |ACK  |
///     0    34    245.2 289.2 323.2 534.4 578.4
/// ```
#[test]
fn delays_drops_and_queue_length_follow_the_timeline() {
    let mut engine = Rig::new().sender("a", &packets_at(&[10.0; 3]), &[0, 0]).set("mac.queue_packets=2").engine();
    engine.run_until(Time::micros(1000));
    let measured = engine.take_measurements();
    let (delays, queue) = (&measured.channels[0].delays, measured.stations[0].queues[0]);
    let means = [&delays.queueing, &delays.access, &delays.total].map(|delay| delay.mean_us().unwrap());
    for (mean, expected) in means.into_iter().zip([0.0 + 279.2, 235.2 + 245.2, 235.2 + 524.4]) {
        assert!((mean - expected / 2.0).abs() < 1e-9, "{means:?}");
    }
    assert_eq!((queue.dropped_queue, queue.waiting), (1, Time::from_us(568.4)));
    assert!((queue.packet_seconds - (279.2 + 568.4) * 1e-6).abs() < 1e-12);
    assert_eq!(measured.channels[0].successful, Time::from_us(2.0 * 255.2));
}

/// ```text
/// first    |AIFS|packet 0, lost|timeout|
/// second   |AIFS|1 slot|packet 1 |ACK  |AIFS|packet 0|
///          0    34     43        254.2 298.2 332.2   543.4
/// ```
#[test]
fn a_failed_packet_is_retried_on_another_link_and_released_in_order() {
    let rig =
        Rig::new().with(SECOND_CHANNEL).sender("a", &packets_at(&[0.0; 2]), &[0]).draws("a", 1, BestEffort, &[1, 0]);
    let rig = rig.with("[[links]]\nchannel = 'first'\nper = 1");
    let expected = [
        "34 a Data lost",
        "43 a Data on second",
        "270.2 ap Ack on second",
        "332.2 a Data on second",
        "559.4 ap Ack on second",
    ];
    assert_eq!(rig.timeline(), expected);
    let mut engine = rig.engine();
    engine.run_until(Time::micros(1000));
    assert_eq!(engine.take_station_delays()[0].total.mean_us(), Some(543.4));
}

#[test]
fn a_packet_in_flight_is_not_sent_on_another_link() {
    let rig = Rig::new().with(SECOND_CHANNEL).sender("a", &packets_at(&[0.0]), &[0]).draws("a", 1, BestEffort, &[1]);
    assert_eq!(rig.timeline(), ["34 a Data", "261.2 ap Ack"]);
}

/// With no backoff and an exchange of whole slots, both links are due at the same instant for every packet.
#[test]
fn links_that_are_due_together_win_equally_often() {
    let rig =
        Rig::new().with(SECOND_CHANNEL).with("[stations.a]\nuplink = { kind = 'periodic', packets_per_s = 1000 }");
    let frames = rig.set("mac.cw_min=1").set("mac.ack_us=26.8").frames(4e6);
    let data: Vec<_> = frames.iter().filter(|frame| frame.kind == FrameKind::Data).collect();
    assert!(data.iter().all(|frame| (frame.start.0 - 34_000) % 9000 == 0));
    let on_first = data.iter().filter(|frame| frame.channel.0 == 0).count() as f64 / data.len() as f64;
    // Three standard errors.
    assert!((on_first - 0.5).abs() < 0.024, "{on_first}");
}

/// One contender sends 12,000 bits in AIFS + 7.5 slots + 255.2 us, whoever they are for.
#[test]
fn the_downlink_is_shared_evenly_and_does_not_collapse_with_more_clients() {
    for clients in [5, 50] {
        let rig = Rig::new().with(&format!("[stations.a]\ncount = {clients}\ndownlink = {SATURATED}"));
        let share = 12_000.0 / (34.0 + 67.5 + 255.2) / f64::from(clients);
        let rates = station_mbps(&measure(&rig, 5.0));
        assert!(rates.iter().all(|rate| (rate / share - 1.0).abs() < 0.01), "{rates:?}");
    }
}

/// The move comes at 100, in mid-exchange, and takes until 1,100. Boundaries then lie at 323.2 + 9k.
#[test]
fn a_handover_finishes_the_exchange_and_takes_the_queue_along() {
    let rig = Rig::new().with("[aps.other]").with(&format!("[stations.a]\ndownlink = {}", packets_at(&[0.0; 2])));
    let mut engine = rig.draws("ap", 0, BestEffort, &[0]).draws("other", 0, BestEffort, &[0]).engine();
    engine.record_frames(true);
    engine.run_until(Time::micros(100));
    engine.apply(&vec![Some(Association { ap: ApId(1), channels: vec![ChannelId(0)] })], Time::micros(1000));
    engine.run_until(Time::micros(2000));
    let starts: Vec<_> = engine.take_frames().iter().map(|frame| (frame.start.as_us(), frame.sender)).collect();
    let (old, new, station) = (Node::Ap(ApId(0)), Node::Ap(ApId(1)), Node::Station(StationId(0)));
    assert_eq!(starts, [(34.0, old), (261.2, station), (1106.2, new), (1333.4, station)]);
    assert_eq!(engine.packets().delivered, 2);
}
