//! Block Ack Requests, retries over several links, and control rates, in timelines worked out from docs/model.md.
//!
//! Frames of 1, 2 and 4 packets last 211.2, 374.4 and 687.2 us. A Request and a Block Ack take 32 us each.

use super::aggregation::{SHORT_PACKETS, contents, released};
use super::rig::{Rig, SATURATED, packets_at};
use crate::scenario::Category::BestEffort;
use crate::stats::{Bitmap, Fate, FrameKind};
use crate::units::Time;

fn requester(packets: usize, counters: &[u32]) -> Rig {
    let rig = Rig::new().sender("a", &packets_at(&vec![0.0; packets]), counters);
    rig.set("mac.ampdu_packets=4").set("mac.missed_block_ack=request")
}

/// `b` is hidden from `a`, and sends for 75.2 us when its counter runs out.
fn with_intruder(rig: Rig, counter: u32) -> Rig {
    rig.sender("b", SHORT_PACKETS, &[counter]).with("ampdu_packets = 1").set("propagation.hidden=[['a', 'b']]")
}

/// Only `a` hears `b`, whose frame from 34 to 884.4 drowns the first Block Ack. Gives the frames of the cell of `a`.
fn beside_another_cell(rig: Rig) -> Vec<String> {
    let rig = rig.with("[aps.far]\nampdu_packets = 5").sender("b", SATURATED, &[0]);
    let rig = rig.with("ap = 'far'\nampdu_packets = 5\nchannels = ['first']");
    let timeline = rig.set("propagation.hidden=[['ap', 'b'], ['ap', 'far'], ['a', 'far']]").timeline();
    timeline.into_iter().filter(|line| line.contains(" a")).collect()
}

/// ```text
/// a   |0 1 2 3|timeout|AIFS|Request|SIFS|Block Ack|AIFS|2 slots|0 1 2 3
///     34      721.2   766.2 800.2        848.2    880.2        932.2
/// ```
#[test]
fn a_request_takes_an_access_of_its_own_and_the_data_another() {
    let rig = with_intruder(requester(4, &[0, 0, 2]), 4);
    let expected = ["800.2 a BlockAckRequest", "848.2 ap BlockAck", "932.2 a Data", "1635.4 ap BlockAck"];
    assert_eq!(rig.timeline()[2..], expected);
    assert_eq!(contents(&rig), ["0/1x 1/1x 2/1x 3/1x", "0/2 1/2 2/2 3/2"]);
}

#[test]
fn the_answer_to_a_request_spares_the_packets_that_had_arrived() {
    let expected = ["34 a Data", "737.2 ap BlockAck lost", "918.4 a BlockAckRequest", "966.4 ap BlockAck"];
    assert_eq!(beside_another_cell(requester(4, &[0, 0, 0])), expected);
}

/// The second link's Block Ack ends at 816.4, before the first link would send again at 918.4.
#[test]
fn a_block_ack_covers_what_arrived_on_another_link() {
    let rig = requester(6, &[0, 0]).with("[channels.second]").draws("a", 1, BestEffort, &[40]);
    let expected = ["34 a Data", "394 a Data on second", "737.2 ap BlockAck lost", "784.4 ap BlockAck on second"];
    assert_eq!(beside_another_cell(rig.set("mac.missed_block_ack=retry")), expected);
}

#[test]
fn a_request_follows_the_doubled_window_and_data_the_least() {
    let rig = Rig::new().with(&format!("[stations.a]\nuplink = {SHORT_PACKETS}")).set("phy.per=1").set("mac.cw_min=4");
    let rig = rig.set("mac.ampdu_packets=2").set("mac.missed_block_ack=request").set("mac.out_of_attempts=keep");
    let frames = rig.frames(100_000.0);
    let largest = |kind| frames.iter().filter(|it| it.kind == kind).map(|it| it.backoff.unwrap().slots).max();
    assert_eq!([FrameKind::Data, FrameKind::BlockAckRequest].map(largest), [Some(3), Some(7)]);
}

/// The data ends at 496.4, and its timeout at 541.4.
#[test]
fn rts_protects_a_request() {
    let timeline = requester(2, &[0, 0]).set("phy.per=1").set("mac.rts=true").timeline();
    let expected = ["122 a Data lost", "575.4 a Rts", "619.4 ap Cts", "663.4 a BlockAckRequest", "711.4 ap BlockAck"];
    assert_eq!(timeline[2..], expected);
}

#[test]
fn a_lone_packet_and_an_unanswered_rts_need_no_request() {
    assert_eq!(requester(1, &[0, 0]).set("phy.per=1").timeline(), ["34 a Data lost", "324.2 a Data lost"]);
    let unheard = requester(2, &[0, 0]).set("mac.rts=true").set("propagation.hidden=[['a', 'ap']]");
    assert!(
        unheard.frames(5000.0).iter().map(|frame| frame.nav).eq([Time::from_us(482.4); 2]),
        "both are for the data"
    );
}

/// Each Request takes 32 + 45 + 34 us. The timeouts end at 564.4, 675.4 and 786.4.
#[test]
fn an_unanswered_request_is_repeated_and_its_packets_expire_only_at_a_timeout() {
    let rig = requester(2, &[0; 4]).set("propagation.hidden=[['a', 'ap']]").set("mac.max_attempts=2");
    assert_eq!(rig.timeline()[1..], [487.4, 598.4, 709.4].map(|at| format!("{at} a BlockAckRequest lost")));
    let mut engine = rig.set("mac.lifetime_ms=0.6").engine();
    let drops = [675, 676].map(|until_us| {
        engine.run_until(Time::micros(until_us));
        (engine.packets().dropped_retry, engine.packets().dropped_queue)
    });
    assert_eq!(drops, [(0, 0), (0, 2)]);
}

/// Packet 1 is lost, and dropped at 769.2. Packets 2 and 3 wait for it until the Request ends.
///
/// ```text
/// a   |0 1 2 3|Block Ack|AIFS|Request|Block Ack|AIFS|4    |
///     34      721.2          803.2   835.2          917.2 1128.4
/// ```
#[test]
fn a_request_tells_the_receiver_of_a_discard() {
    let rig = with_intruder(requester(5, &[0, 0, 0]), 25).set("mac.max_attempts=1");
    assert_eq!(rig.timeline()[3..6], ["803.2 a BlockAckRequest", "851.2 ap BlockAck", "917.2 a Data"]);
    assert_eq!(rig.frames(5000.0)[3].bitmap, Some(Bitmap { start: 4, bits: 64 }));
    assert_eq!(released(&rig), (4, Time::from_us((721.2 + 2.0 * 835.2 + 1128.4) / 4.0)));
}

/// The first link times out at 290.2 and has 5 slots to go. The second is idle, with boundaries at 34 + 9k.
#[test]
fn a_failure_wakes_no_other_link_but_a_new_packet_does() {
    let retry = |arrivals: &[f64]| {
        let rig = Rig::new().with("[channels.second]").sender("a", &packets_at(arrivals), &[0, 5]);
        let rig = rig.draws("a", 1, BestEffort, &[3]).with("[[links]]\nchannel = 'first'\nper = 1");
        let frame = rig.frames(5000.0).remove(1);
        (frame.start.as_us(), frame.channel.0, frame.mpdus[0].attempt)
    };
    assert_eq!(retry(&[0.0]), (369.2, 0, 2));
    assert_eq!(retry(&[0.0, 300.0]), (304.0, 1, 2));
}

/// As above, but the second link's counter of 30 runs until 304.
#[test]
fn a_link_whose_counter_is_still_running_takes_up_a_retry() {
    let rig = Rig::new().with("[channels.second]").sender("a", &packets_at(&[0.0]), &[0, 5]);
    let rig = rig.draws("a", 1, BestEffort, &[30]).with("[[links]]\nchannel = 'first'\nper = 1");
    assert_eq!(rig.timeline()[..2], ["34 a Data lost", "304 a Data on second"]);
}

/// A frame of n bytes at r Mb/s lasts 20 + 4 x ceil((22 + 8n) / 4r) us.
#[test]
fn control_frames_go_at_the_rate_that_the_mcs_allows() {
    let rig = Rig::new().sender("a", SHORT_PACKETS, &[0, 0]).set("phy.per=1").set("mac.rts=true");
    let rig = rig.set("mac.ampdu_packets=2").set("mac.missed_block_ack=request");
    for (setting, rts_cts_request_and_block_ack) in [
        ("phy.mcs=0", [52, 44, 56, 68]),
        ("phy.mcs=1", [36, 32, 40, 44]),
        ("phy.mcs=2", [36, 32, 40, 44]),
        ("phy.mcs=3", [28, 28, 32, 32]),
        ("phy.control_rate_mbps=6", [52, 44, 56, 68]),
        ("phy.control_rate_mbps=54", [24, 24, 24, 28]),
    ] {
        let frames = rig.clone().set(setting).frames(5000.0);
        let airtimes: Vec<_> = frames[3..].iter().map(|frame| frame.end - frame.start).collect();
        assert_eq!(airtimes, rts_cts_request_and_block_ack.map(Time::micros), "{setting}");
    }
}

/// 4 dB is plenty for MCS 0 and 6 Mb/s, and 12 dB short of what 54 Mb/s needs.
#[test]
fn a_response_is_decoded_by_the_error_curve_of_its_rate() {
    let rig = Rig::new().sender("a", SHORT_PACKETS, &[0]).set("phy.channel_model=awgn").set("phy.mcs=0");
    let fates = |setting| {
        let frames = rig.clone().set("propagation.snr_db=4").set(setting).frames(5000.0);
        frames.iter().map(|frame| frame.fate).collect::<Vec<_>>()
    };
    assert_eq!(fates("phy.control_rate_mbps=auto"), [Fate::Received; 2]);
    assert_eq!(fates("phy.control_rate_mbps=54"), [Fate::Received, Fate::Corrupted]);
}

/// At a mean of 4 dB, MCS 3 arrives only in good fades. An ACK at 24 Mb/s would never arrive at the mean.
#[test]
fn a_response_meets_the_good_fade_in_which_its_data_arrived() {
    let rig = Rig::new().with(&format!("[stations.a]\nuplink = {SATURATED}")).set("phy.channel_model=b");
    let frames = rig.set("phy.coherence_s=frame").set("phy.mcs=3").set("propagation.snr_db=4").frames(2e6);
    let acks: Vec<_> = frames.iter().filter(|frame| frame.kind == FrameKind::Ack).collect();
    let lost = acks.iter().filter(|ack| ack.fate != Fate::Received).count();
    assert!(acks.len() > 20 && lost * 20 < acks.len(), "{lost} of {}", acks.len());
}
