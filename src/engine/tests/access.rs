//! Exact timelines for each rule of channel access, worked out by hand. Times are in microseconds.

use super::rig::{Rig, SATURATED, packets_at};
use crate::scenario::Category::BestEffort;
use crate::stats::FrameKind;
use crate::units::Time;

/// The largest counter drawn before each of five frames in a row, where all fail and each packet is dropped after four.
#[test]
fn the_window_doubles_up_to_its_limit_and_resets_one_failure_after_the_retry_limit() {
    let rig = Rig::new().with(&format!("[stations.a]\nuplink = {SATURATED}")).set("phy.per=1");
    let rig = rig.set("mac.cw_min=2").set("mac.cw_max=16").set("mac.max_attempts=4");
    for (fate, last_attempt) in [("drop", 4), ("keep", 12)] {
        let frames = rig.clone().set(&format!("mac.out_of_attempts={fate}")).frames(300_000.0);
        let largest = |place| frames[place..].iter().step_by(5).map(|frame| frame.backoff.unwrap().slots).max();
        assert_eq!([0, 1, 2, 3, 4].map(largest), [1, 3, 7, 15, 15].map(Some), "{fate}");
        assert_eq!(frames[11].mpdus[0].attempt, last_attempt, "{fate}");
    }
}

#[test]
fn the_window_resets_after_a_success() {
    let rig = Rig::new().with(&format!("[stations.a]\nuplink = {SATURATED}")).set("phy.per=0.5");
    let frames = rig.set("mac.cw_min=4").set("mac.max_attempts=unlimited").frames(300_000.0);
    let first_tries = frames.iter().filter(|frame| frame.kind == FrameKind::Data && frame.mpdus[0].attempt == 1);
    assert_eq!(first_tries.map(|frame| frame.backoff.unwrap().slots).max(), Some(3));
}

/// ```text
/// a   |AIFS|2 slots|data|SIFS|ACK|AIFS|3 slots|data
///     0    34      52   263.2    307.2        368.2
/// ```
#[test]
fn a_sender_waits_aifs_and_its_counter() {
    let rig = Rig::new().sender("a", SATURATED, &[2, 3]);
    assert_eq!(rig.timeline(), ["52 a Data", "279.2 ap Ack", "368.2 a Data", "595.4 ap Ack"]);
}

#[test]
fn a_configured_aifsn_is_used() {
    assert_eq!(Rig::new().sender("a", SATURATED, &[0]).set("mac.aifsn=7").timeline()[0], "79 a Data");
}

/// SIFS is 10 there, and each frame is 6 longer: AIFS 28, data 217.2.
#[test]
fn the_low_band_has_its_own_sifs_and_a_signal_extension() {
    let rig = Rig::new().sender("a", SATURATED, &[0, 0]).set("channels.first.band_ghz=2.4");
    assert_eq!(rig.timeline()[..3], ["28 a Data", "255.2 ap Ack", "317.2 a Data"]);
}

/// ```text
/// a   |AIFS|2 slots|exchange|
/// b   |AIFS|5 4    |        |AIFS|3 left under DCF, 2 under EDCA|data
///     0    34      52       307.2 341.2
/// ```
#[test]
fn edca_counts_one_more_slot_than_dcf_for_each_busy_period() {
    let rig = Rig::new().sender("a", SATURATED, &[2]).sender("b", SATURATED, &[5]);
    assert_eq!(rig.clone().set("mac.countdown=dcf").timeline()[2], "368.2 b Data");
    assert_eq!(rig.set("mac.countdown=edca").timeline()[2], "359.2 b Data");
}

/// ```text
/// a, b   |AIFS|1 slot|data |timeout 45|AIFS|a: 0 slots|data
///        0    34     43    254.2      299.2           333.2
/// ```
#[test]
fn colliding_senders_resume_after_the_ack_timeout_and_aifs() {
    let rig = Rig::new().sender("a", SATURATED, &[1, 0]).sender("b", SATURATED, &[1]);
    assert_eq!(rig.timeline(), ["43 a Data lost", "43 b Data lost", "333.2 a Data", "560.4 ap Ack"]);
}

fn collision_with_bystander(counter: u32) -> Rig {
    Rig::new().sender("a", SATURATED, &[1, 0]).sender("b", SATURATED, &[1]).sender("c", SATURATED, &[counter])
}

/// ```text
/// a, b   |data |timeout ...
/// c      |     |AIFS|1 slot|data        its 3 fell by 2
///        43    254.2       297.2
/// ```
#[test]
fn a_bystander_that_only_sensed_energy_waits_aifs() {
    assert_eq!(collision_with_bystander(3).timeline()[2], "297.2 c Data");
}

/// The medium turns busy at 301.2, before `a` resumes at 333.2, so its counter of 2 stays whole.
#[test]
fn a_counter_does_not_fall_before_its_owner_resumes() {
    let rig = Rig::new().sender("a", SATURATED, &[1, 2]).sender("b", SATURATED, &[1]).sender("c", SATURATED, &[3]);
    assert_eq!(rig.timeline()[2..5], ["297.2 c Data", "524.4 ap Ack", "604.4 a Data"]);
}

/// `c` has 5 slots left and sends at 333.2, which is sensed at 337.2. `a` is due at 288.2 + the timeout.
#[test]
fn frames_collide_only_if_they_start_within_cca() {
    let rig = collision_with_bystander(7);
    let close = rig.clone().set("mac.ack_timeout_us=48.999").timeline();
    assert_eq!(close[2..], ["333.2 c Data lost", "337.199 a Data lost"]);
    // Its counter stays at 0, and does not fall below.
    let apart = rig.set("mac.ack_timeout_us=49").timeline();
    assert_eq!(apart[2..5], ["333.2 c Data", "560.4 ap Ack", "622.4 a Data"]);
}

/// ```text
/// a   |exchange|AIFS|10 slots of post-backoff|data      the packet came at 350
///     34       289.2 323.2                   413.2
/// ```
#[test]
fn a_packet_waits_for_the_post_backoff() {
    assert_eq!(Rig::new().sender("a", &packets_at(&[0.0, 350.0]), &[0, 10]).timeline()[2], "413.2 a Data");
}

/// Boundaries lie at 34 + 9k: 97, 106 and so on.
#[test]
fn a_packet_on_an_idle_medium_leaves_at_the_next_slot_boundary() {
    let first_frame = |arrival| Rig::new().sender("a", &packets_at(&[arrival]), &[2]).timeline().remove(0);
    assert_eq!(first_frame(97.001), "106 a Data");
    assert_eq!(first_frame(97.0), "97 a Data");
}

/// ```text
/// a   |data |SIFS|ACK  |AIFS|
///     34    245.2 261.2 289.2 323.2       b's counter is 0, and its next draw would be 4
/// ```
#[test]
fn a_packet_draws_a_counter_only_if_the_medium_is_busy() {
    let start_of_b = |arrival| {
        let rig = Rig::new().sender("a", SATURATED, &[0]).sender("b", &packets_at(&[arrival]), &[0, 4]);
        rig.timeline().remove(2)
    };
    assert_eq!(start_of_b(100.0), "359.2 b Data");
    assert_eq!(start_of_b(250.0), "359.2 b Data", "a SIFS gap is busy");
    assert_eq!(start_of_b(289.2), "323.2 b Data", "AIFS is idle");
}

/// The counter of 3 fell to 2 when `a` began.
#[test]
fn a_packet_on_a_busy_medium_keeps_a_counter_that_is_still_running() {
    let rig = Rig::new().sender("a", SATURATED, &[0]).sender("b", &packets_at(&[100.0]), &[3, 9]);
    assert_eq!(rig.timeline()[2], "341.2 b Data");
}

/// ```text
/// a   |data |no ACK
/// b   |     |NAV  |AIFS|1 slot|data       and no EIFS after the NAV
///     34    245.2 289.2       332.2
/// ```
#[test]
fn a_bystander_defers_for_the_nav_though_no_ack_comes() {
    let rig = Rig::new().sender("a", SATURATED, &[0]).sender("b", SATURATED, &[2]);
    let rig = rig.with("[[links]]\nstation = 'a'\nper = 1");
    assert_eq!(rig.timeline()[..2], ["34 a Data lost", "332.2 b Data"]);
}

fn hidden_pair_and_bystander(counters: &[u32]) -> Rig {
    let rig = Rig::new().sender("a", SATURATED, &[0]).sender("b", SATURATED, &[1]).sender("c", SATURATED, counters);
    rig.with("[propagation]\nhidden = [['a', 'b']]")
}

/// ```text
/// a   |data      |                                      hidden from b
/// b      |data      |
/// c   |locked    |SIFS + ACK|AIFS|2 slots|exchange|AIFS|data
///     34 43      245.2      289.2        341.2    596.4 630.4
/// ```
#[test]
fn a_garbled_frame_costs_eifs_once() {
    let expected = ["34 a Data lost", "43 b Data lost", "341.2 c Data", "568.4 ap Ack", "630.4 c Data", "857.6 ap Ack"];
    assert_eq!(hidden_pair_and_bystander(&[3, 0]).timeline(), expected);
}

/// As above, but `a` sends two MPDUs until 408.4, whose Block Ack would end at 456.4.
#[test]
fn eifs_leaves_room_for_the_response_that_the_frame_asks_for() {
    let rig = hidden_pair_and_bystander(&[3]).set("aps.ap.ampdu_packets=2").set("stations.a.ampdu_packets=2");
    assert_eq!(rig.timeline()[2], "508.4 c Data");
    // At 6 Mb/s the Block Ack lasts 68 us, not 32.
    assert_eq!(rig.set("phy.control_rate_mbps=6").timeline()[2], "544.4 c Data");
}

/// An ACK of 1,000 us would make EIFS last until 1,261.2. `d`, in another cell, sends a long A-MPDU
/// that `c` does not hear; `c` does decode the Block Ack of 32 us that answers it.
///
/// ```text
/// a, b   |garbled at c|
/// d      |two MPDUs       |SIFS|Block Ack|
/// c                   |EIFS ...          |AIFS|2 slots|data
///        34           245.2    424.4     456.4        508.4
/// ```
#[test]
fn a_good_frame_cancels_eifs() {
    let rig = Rig::new().sender("a", SATURATED, &[0]).sender("b", SATURATED, &[1]).sender("c", SATURATED, &[3]);
    let rig =
        rig.with("[aps.far]\nampdu_packets = 2").sender("d", SATURATED, &[0]).with("ap = 'far'\nampdu_packets = 2");
    let hidden = "[['a', 'b'], ['d', 'a'], ['d', 'b'], ['d', 'c'], ['far', 'a'], ['far', 'b']]";
    let timeline = rig.set("mac.ack_us=1000").set(&format!("propagation.hidden={hidden}")).timeline();
    assert_eq!(timeline[3..5], ["424.4 far BlockAck", "508.4 c Data"]);
}

/// 1,538 B at 77.43 Mb/s, 20 us and 0.1 us make 179.012 us; the ACK takes 20 + 4.667 + 0.1.
///
/// ```text
/// a, b   |data |timeout
/// c      |     |SIFS + ACK|AIFS|slots
///        43    222.012    262.779 296.779
/// ```
#[test]
fn the_paper_and_bianchi_profiles_always_wait_eifs() {
    // DCF leaves `c` 2 of its 3 slots, and `a` waits 300 us: into c's exchange, which ends at 534.558.
    let paper = collision_with_bystander(3).set("mac.timing=paper").timeline();
    assert_eq!(paper[2..5], ["314.779 c Data", "509.791 ap Ack", "568.558 a Data"]);
    // Here the senders resume with the bystanders, so `a` goes first.
    let bianchi = collision_with_bystander(3).set("mac.timing=bianchi").timeline();
    assert_eq!(bianchi[2..5], ["296.779 a Data", "491.791 ap Ack", "550.558 c Data"]);
}

/// The AP's frames to `a` all fail. Between its tries it acknowledges `b`.
#[test]
fn sending_an_ack_leaves_the_retry_count_alone() {
    let rig = Rig::new().with(&format!("[stations.a]\ndownlink = {SATURATED}")).sender("b", SATURATED, &[1]);
    let rig = rig.with("[[links]]\nstation = 'a'\nper = 1").draws("ap", 0, BestEffort, &[0, 5, 0]);
    let frames = rig.set("mac.max_attempts=2").frames(5000.0);
    let sent = |frame: &crate::stats::FrameRecord| frame.mpdus.first().map(|mpdu| (mpdu.sequence, mpdu.attempt));
    assert_eq!(
        frames.iter().map(sent).collect::<Vec<_>>(),
        [Some((0, 1)), Some((0, 1)), None, Some((0, 2)), Some((1, 1))]
    );
}

#[test]
fn an_unused_category_changes_nothing() {
    let plain = Rig::new().with(&format!("[stations.a]\ncount = 5\nuplink = [{SATURATED}]"));
    let silent_voice = r#"{ kind = "poisson", packets_per_s = 0, category = "voice" }"#;
    let declared = Rig::new().with(&format!("[stations.a]\ncount = 5\nuplink = [{SATURATED}, {silent_voice}]"));
    assert_eq!(plain.frames(50_000.0), declared.set("mac.voice.aifsn=1").frames(50_000.0));
}

#[test]
fn a_packet_after_more_than_2_to_the_32_idle_slots_leaves_at_the_next_boundary() {
    // Boundaries are at 34 + 9k us, and 34 + 9 x 5e9 is one.
    let uplink = "{ kind = 'periodic', interval_us = 1e11, start_us = 45000000030 }";
    let frames = Rig::new().sender("late", uplink, &[3]).frames(45_000_001_000.0);
    assert_eq!(frames[0].start, Time::micros(45_000_000_034));
}
