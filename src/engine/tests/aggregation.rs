//! A-MPDUs and Block Acks, in timelines worked out by hand.
//!
//! A symbol of 13.6 us carries 1,053 bits, and a packet takes 1,544 B. So frames of 1 to 5 packets last 211.2, 374.4,
//! 537.6, 687.2 and 850.4 us. A Block Ack takes 32 us.

use super::rig::{Rig, SATURATED, packets_at};
use crate::scenario::Category::BestEffort;
use crate::stats::{Fate, FrameKind, FrameRecord};
use crate::units::{Node, StationId, Time};

pub const SHORT_PACKETS: &str = "{ kind = 'saturated', payload_bytes = 100 }";

/// The data frames of the first station.
pub fn data_frames(rig: &Rig, until_us: f64) -> Vec<FrameRecord> {
    let is_its_data =
        |frame: &FrameRecord| frame.kind == FrameKind::Data && frame.sender == Node::Station(StationId(0));
    rig.frames(until_us).into_iter().filter(is_its_data).collect()
}

/// Each of those as `sequence/attempt` for every MPDU, with `x` after one that was lost.
pub fn contents(rig: &Rig) -> Vec<String> {
    let line = |frame: &FrameRecord| {
        let mpdus =
            frame.mpdus.iter().map(|m| format!("{}/{}{}", m.sequence, m.attempt, if m.decoded { "" } else { "x" }));
        mpdus.collect::<Vec<_>>().join(" ")
    };
    data_frames(rig, 5000.0).iter().map(line).collect()
}

/// How many packets the first station had released after 5 ms, and their mean delay.
pub fn released(rig: &Rig) -> (u64, Time) {
    let mut engine = rig.engine();
    engine.run_until(Time::micros(5000));
    let delays = engine.take_station_delays().remove(0).total;
    (delays.count(), Time::from_us(delays.mean_us().unwrap()))
}

fn five_packets() -> Rig {
    Rig::new().sender("a", &packets_at(&[0.0; 5]), &[0, 0]).set("mac.ampdu_packets=4")
}

/// `b` is hidden from `a`, and sends for 75.2 us when its counter runs out.
fn with_intruder(counter: u32) -> Rig {
    five_packets()
        .sender("b", SHORT_PACKETS, &[counter])
        .set("stations.b.ampdu_packets=1")
        .set("propagation.hidden=[['a', 'b']]")
}

/// ```text
/// a   |AIFS|0 1 2 3|SIFS|Block Ack|AIFS|4    |SIFS|ACK
///     0    34      721.2 737.2    769.2 803.2 1014.4
/// ```
#[test]
fn an_aggregate_gets_a_block_ack_and_a_lone_packet_an_ack() {
    assert_eq!(five_packets().timeline(), ["34 a Data", "737.2 ap BlockAck", "803.2 a Data", "1030.4 ap Ack"]);
    assert_eq!(contents(&five_packets()), ["0/1 1/1 2/1 3/1", "4/1"]);
}

/// ```text
/// a   |preamble|0    |1    |2    |3    |Block Ack|AIFS|1 4  |Block Ack
/// b                    |data|
///     34       82    241.9 401.7 561.6 721.2          803.2 1177.6        b sends from 259 to 334.2
/// ```
#[test]
fn only_the_mpdu_that_was_hit_is_retried_and_it_goes_first() {
    let rig = with_intruder(25);
    assert_eq!(
        rig.timeline(),
        ["34 a Data", "259 b Data lost", "737.2 ap BlockAck", "803.2 a Data", "1193.6 ap BlockAck"]
    );
    assert_eq!(contents(&rig), ["0/1 1/1x 2/1 3/1", "1/2 4/1"]);
    // From 349 to 424.2 it meets two.
    assert_eq!(contents(&with_intruder(35)), ["0/1 1/1x 2/1x 3/1", "1/2 2/2 4/1"]);
}

/// As above. Packet 0 is released at 721.2; 2 and 3 wait with 4 for packet 1, until 1,177.6.
#[test]
fn packets_behind_a_hole_are_held_until_it_is_filled() {
    assert_eq!(released(&with_intruder(25)), (5, Time::from_us((721.2 + 4.0 * 1177.6) / 5.0)));
}

/// As above, but packet 1 is dropped when the Block Ack ends at 769.2. Packet 4 ends at 1,014.4.
#[test]
fn packets_behind_a_hole_are_released_when_the_sender_gives_up() {
    let rig = with_intruder(25).set("mac.max_attempts=1");
    assert_eq!(released(&rig), (4, Time::from_us((721.2 + 2.0 * 769.2 + 1014.4) / 4.0)));
}

/// ```text
/// a   |preamble|0 1 2 3|timeout|AIFS|0 1 2 3
/// b          |data|
///     34     70 82     721.2   766.2 800.2
/// ```
#[test]
fn an_overlap_with_the_preamble_loses_every_mpdu() {
    let rig = with_intruder(4);
    assert_eq!(rig.timeline()[..3], ["34 a Data lost", "70 b Data lost", "800.2 a Data"]);
    assert_eq!(contents(&rig), ["0/1x 1/1x 2/1x 3/1x", "0/2 1/2 2/2 3/2"]);
}

/// `b` belongs to another cell, and only `a` hears it. Had the loss counted twice, the packets would have been dropped.
///
/// ```text
/// a   |0 1 2 3|SIFS|Block Ack|     |AIFS|0 1 2 3|Block Ack
/// b   |five MPDUs                  |
///     34      721.2 737.2          884.4 918.4  1605.6
/// ```
#[test]
fn a_missed_block_ack_counts_as_one_retry_and_delivers_nothing_twice() {
    let rig = Rig::new().with("[aps.far]").sender("a", &packets_at(&[0.0; 4]), &[0, 0]);
    let rig = rig.sender("b", SATURATED, &[0]).with("ap = 'far'").set("mac.ampdu_packets=5").set("mac.max_attempts=2");
    let rig = rig.set("propagation.hidden=[['ap', 'b'], ['ap', 'far'], ['a', 'far']]");
    let of_the_cell: Vec<_> = rig.timeline().into_iter().filter(|line| line.contains(" a")).collect();
    assert_eq!(of_the_cell, ["34 a Data", "737.2 ap BlockAck lost", "918.4 a Data", "1621.6 ap BlockAck"]);
    assert_eq!(contents(&rig), ["0/1 1/1 2/1 3/1", "0/2 1/2 2/2 3/2"]);
    assert_eq!(released(&rig), (4, Time::from_us(721.2)));
}

#[test]
fn mpdus_are_lost_one_by_one_and_any_block_ack_resets_the_contention_window() {
    let rig = Rig::new().with(&format!("[stations.a]\nuplink = {SHORT_PACKETS}")).set("phy.per=0.5");
    let frames = data_frames(&rig.set("mac.ampdu_packets=2").set("mac.cw_min=4").set("mac.max_attempts=1"), 1e6);
    for (decoded, probability) in [(0, 0.25), (1, 0.5), (2, 0.25)] {
        let matching = frames.iter().filter(|frame| frame.mpdus.iter().filter(|mpdu| mpdu.decoded).count() == decoded);
        let share = matching.count() as f64 / frames.len() as f64;
        // Three standard errors.
        assert!((share - probability).abs() < 1.5 / (frames.len() as f64).sqrt(), "{decoded}: {share}");
    }

    let rig = Rig::new().with(&format!("[stations.a]\nuplink = {SHORT_PACKETS}")).set("phy.per=0.5");
    let frames =
        data_frames(&rig.set("mac.ampdu_packets=2").set("mac.cw_min=4").set("mac.max_attempts=unlimited"), 1e5);
    let is_partial = |frame: &FrameRecord| frame.fate == Fate::Received && frame.mpdus.iter().any(|mpdu| !mpdu.decoded);
    let next_counters =
        frames.windows(2).filter(|pair| is_partial(&pair[0])).map(|pair| pair[1].backoff.unwrap().slots);
    assert_eq!(next_counters.max(), Some(3));
}

/// A frame takes a quarter of the window, in packets of 144 B. The second link has 17,640 bits to a symbol.
///
/// ```text
/// first    |1st quarter, lost      |timeout of 900|
/// second    |2nd|3rd|4th|the window is full       |next slot boundary|1st again|5th
///          34 43
///
/// window   data on first   timeout ends   data, Block Ack and cycle on second   boundaries
///     64           292.8        1,226.8                     75.2, 32,   157.2     514.6 + 9k
///    256         1,013.6        1,947.6                    116,   40,   206       661   + 9k
///  1,024         3,869.6        4,803.6                    279.2, 72,   401.2   1,246.6 + 9k
/// ```
#[test]
fn one_window_spans_all_links() {
    for (window, starts) in [
        (64, [34.0, 43.0, 200.2, 357.4, 1234.6, 1391.8]),
        (256, [34.0, 43.0, 249.0, 455.0, 1948.0, 2154.0]),
        (1024, [34.0, 43.0, 444.2, 845.4, 4810.6, 5211.8]),
    ] {
        let quarter = window / 4;
        let rig = Rig::new().with("[channels.second]\nband_ghz = 6\nwidth_mhz = 320").sender("a", SHORT_PACKETS, &[0]);
        let rig = rig.draws("a", 1, BestEffort, &[1, 0, 0, 0, 0]).with("[[links]]\nchannel = 'first'\nper = 1");
        let rig = rig.set(&format!("mac.block_ack_window={window}")).set(&format!("mac.ampdu_packets={quarter}"));
        let frames = data_frames(&rig.set("mac.ack_timeout_us=900"), 6000.0);
        let sent = frames.iter().map(|frame| (frame.start, frame.mpdus[0].sequence, frame.mpdus.len() as u64));
        let expected = starts.iter().zip([0, 1, 2, 3, 0, 4]).map(|(&at, n)| (Time::from_us(at), n * quarter, quarter));
        assert_eq!(sent.collect::<Vec<_>>(), expected.collect::<Vec<_>>(), "a window of {window}");
    }
}

/// 34 packets take 399 symbols, and 35 would take 411.
///
/// ```text
/// a   |AIFS|48 + 399 x 13.6 = 5,474.4|SIFS|Block Ack|AIFS|the next 34
///     0    34                        5508.4         5556.4 5590.4
/// ```
#[test]
fn a_frame_lasts_at_most_5484_us() {
    let frames = data_frames(&Rig::new().sender("a", SATURATED, &[0, 0]).set("mac.ampdu_packets=64"), 12_000.0);
    let sent: Vec<_> = frames.iter().map(|frame| (frame.start.as_us(), frame.end.as_us(), frame.mpdus.len())).collect();
    assert_eq!(sent, [(34.0, 5508.4, 34), (5590.4, 11_064.8, 34)]);
}
