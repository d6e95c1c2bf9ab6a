//! Mapping of categories to links, and steering.

use super::rig::{Rig, SATURATED, packets_at};
use crate::scenario::Association;
use crate::scenario::Category::{BestEffort, Voice};
use crate::stats::FrameKind;
use crate::units::{ApId, ChannelId, Node, StationId, Time};

const THREE_TO_ONE: &str = "stations.a.split=[{ channel = 'first', weight = 3 }, { channel = 'second' }]";

/// Station `a`, with the counters that it draws on each of two channels.
pub fn two_links(uplink: &str, first: &[u32], second: &[u32]) -> Rig {
    Rig::new().with("[channels.second]").sender("a", uplink, first).draws("a", 1, BestEffort, second)
}

/// The start, channel and first sequence number of each data frame of `a`.
pub fn data(rig: &Rig, until_us: f64) -> Vec<(f64, usize, u64)> {
    let own = rig.frames(until_us).into_iter().filter(|it| it.sender == Node::Station(StationId(0)));
    own.filter(|it| it.kind == FrameKind::Data)
        .map(|it| (it.start.as_us(), it.channel.0, it.mpdus[0].sequence))
        .collect()
}

fn only(channel: usize) -> Vec<Option<Association>> {
    vec![Some(Association { ap: ApId(0), channels: vec![ChannelId(channel)] })]
}

/// Voice waits for its own link, although the other is free from 34 us on.
#[test]
fn a_category_keeps_to_its_links() {
    let rig = Rig::new().with("[channels.second]\n[stations.a]\nmapping.voice = ['second']");
    let rig = rig.with("uplink = { kind = 'periodic', interval_us = 1e9, start_us = 0, category = 'voice' }");
    let rig = rig.draws("a", 0, Voice, &[0]).draws("a", 1, Voice, &[3]);
    assert_eq!(rig.timeline(), ["61 a Data on second", "288.2 ap Ack on second"]);
}

#[test]
fn a_category_with_none_of_its_links_takes_the_others_and_is_counted() {
    let rig = two_links(&packets_at(&[0.0, 1000.0]), &[0, 0], &[0, 0]);
    let split = rig.clone().set("stations.a.steering=split").set("stations.a.split={ channel = 'second' }");
    for rig in [rig.set("stations.a.mapping.best-effort=['second']"), split] {
        let mut engine = rig.engine();
        for (channel, until_us, fallback) in [(0, 500, 1), (1, 1500, 0)] {
            engine.apply(&only(channel), Time::ZERO);
            engine.run_until(Time::micros(until_us));
            let station = &engine.take_measurements().stations[0];
            assert_eq!((station.links[0].counters[0].delivered_packets, station.queues[0].fallback), (1, fallback));
        }
    }
}

/// The credits run 3:1, 2:2, 1:3, 4:0, so only the third packet is the second link's, which then stays idle.
#[test]
fn a_split_deals_by_weight_and_the_receiver_restores_the_order() {
    let rig = two_links(&packets_at(&[0.0; 4]), &[0, 0, 0], &[1, 0]).set("stations.a.steering=split").set(THREE_TO_ONE);
    assert_eq!(data(&rig, 5000.0), [(34.0, 0, 0), (43.0, 1, 2), (323.2, 0, 1), (612.4, 0, 3)]);
    let mut engine = rig.engine();
    engine.run_until(Time::micros(5000));
    // Packet 2 is received at 254.2 us, and waits for packet 1.
    let mean = engine.take_station_delays()[0].total.mean_us().unwrap();
    assert!((mean - (245.2 + 534.4 + 534.4 + 823.6) / 4.0).abs() < 1e-6, "{mean}");
}

/// The first try times out at 290.2 us. The second link's counter runs out at 304.
#[test]
fn a_steered_retry_stays_on_its_link() {
    let rig = two_links(&packets_at(&[0.0]), &[0, 0], &[30]).with("[[links]]\nchannel = 'first'\nper = 1");
    assert_eq!(data(&rig, 600.0), [(34.0, 0, 0), (304.0, 1, 0)]);
    assert_eq!(data(&rig.set("stations.a.steering=split"), 600.0), [(34.0, 0, 0), (324.2, 0, 0)]);
}

/// The first link is silent for 45 ms, so the second sends its half of one window and no more.
#[test]
fn steered_links_share_one_window() {
    let rig = two_links(SATURATED, &[5000], &[0; 50]).set("stations.a.steering=split").set("mac.cw_max=8192");
    let sent: Vec<_> = data(&rig, 20_000.0).iter().map(|frame| (frame.1, frame.2)).collect();
    assert_eq!(sent, (0..32).map(|turn| (1, 2 * turn + 1)).collect::<Vec<_>>());
}

#[test]
fn packets_dealt_to_a_link_that_is_taken_away_are_dealt_again() {
    let mut engine = two_links(&packets_at(&[0.0; 4]), &[1; 4], &[9]).set("stations.a.steering=split").engine();
    engine.run_until(Time::micros(10));
    engine.apply(&only(0), Time::ZERO);
    engine.run_until(Time::micros(2000));
    assert_eq!(engine.packets().delivered, 4);
}

/// `b` fills 3 x 255.2 us of the first millisecond on the first channel. Its weight falls halfway to 0.2344, to
/// 0.6172 against 1, which deals second, first, second. Hidden from `b`, `a` knows nothing of that.
#[test]
fn mcab_weighs_links_by_the_free_airtime_that_the_sender_sensed() {
    let rig = two_links(&packets_at(&[1100.0, 1500.0, 1900.0]), &[0; 3], &[0; 3]).sender(
        "b",
        &packets_at(&[0.0; 3]),
        &[0; 3],
    );
    let rig = rig.set("stations.b.channels=['first']").set("stations.a.steering=mcab").set("mac.mcab_period_ms=1");
    assert_eq!(data(&rig, 3000.0), [(1105.0, 1, 0), (1504.6, 0, 1), (1907.2, 1, 2)]);
    let channels: Vec<_> = data(&rig.set("propagation.hidden=[['a', 'b']]"), 3000.0).iter().map(|it| it.1).collect();
    assert_eq!(channels, [0, 1, 0]);
}
