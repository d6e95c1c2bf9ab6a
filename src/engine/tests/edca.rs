//! Access categories and TXOPs, in timelines worked out by hand.

use super::rig::{Rig, SATURATED, packets_at};
use crate::scenario::Category::{self, Background, BestEffort, Video, Voice};
use crate::stats::FrameKind;

fn saturated(category: Category) -> String {
    format!("{{ kind = 'saturated', category = '{}' }}", category.name())
}

/// A station whose voice and best-effort packets arrive together, every `interval_us`.
fn two_categories(interval_us: f64) -> Rig {
    let flow =
        |name| format!("{{ kind = 'periodic', interval_us = {interval_us}, start_us = 0, category = '{name}' }}");
    Rig::new().with(&format!("[stations.a]\nuplink = [{}, {}]", flow("best-effort"), flow("voice")))
}

/// The start, category and attempt of each data frame.
fn data(rig: &Rig) -> Vec<(f64, Category, u32)> {
    let frames = rig.frames(5000.0).into_iter().filter(|frame| frame.kind == FrameKind::Data);
    frames.map(|frame| (frame.start.as_us(), frame.category, frame.mpdus[0].attempt)).collect()
}

fn starts(rig: &Rig) -> Vec<f64> {
    data(rig).into_iter().map(|frame| frame.0).collect()
}

#[test]
fn each_category_has_its_own_aifs_and_windows() {
    for (category, aifs, windows) in [(Voice, 34.0, [4, 8]), (Video, 34.0, [8, 16]), (Background, 79.0, [16, 64])] {
        let rig = Rig::new().with(&format!("[stations.a]\nuplink = {}", saturated(category)));
        assert_eq!(starts(&rig.clone().draws("a", 0, category, &[0]))[0], aifs, "{category:?}");
        let frames = rig.set("phy.per=1").set("mac.max_attempts=3").frames(1e6);
        let window = |failures| {
            let tries = frames[failures..].iter().step_by(4);
            tries.map(|frame| frame.backoff.unwrap().slots + 1).max().unwrap()
        };
        assert_eq!([window(0), window(2)], windows, "{category:?}");
    }
}

/// ```text
/// voice         |AIFS|1 slot|exchange|
/// best effort   |AIFS|1 slot|draws 3 |AIFS|3 slots|data, as its first attempt
///               0    34     43       298.2 332.2  359.2
/// ```
#[test]
fn the_higher_category_wins_an_internal_collision() {
    let rig = two_categories(1e9).draws("a", 0, Voice, &[1]).draws("a", 0, BestEffort, &[1, 3]);
    assert_eq!(data(&rig), [(43.0, Voice, 1), (359.2, BestEffort, 1)]);
}

/// Both counters are 0 whenever the packets come, so best effort loses once for each, with a window of 4.
#[test]
fn the_loser_of_an_internal_collision_doubles_its_window() {
    let frames = two_categories(2000.0).set("mac.cw_min=4").frames(300_000.0);
    let counters = frames.iter().filter(|frame| frame.category == BestEffort).filter_map(|frame| frame.backoff);
    assert_eq!(counters.map(|backoff| backoff.slots).max(), Some(7));
}

/// ```text
/// best effort   |AIFS|1 slot|exchange|
/// voice         |AIFS|4 3   |        |AIFS|2 left|data
///               0    34     43       298.2 332.2 350.2
/// ```
#[test]
fn a_category_freezes_while_another_of_its_radio_sends() {
    let rig = two_categories(1e9).draws("a", 0, Voice, &[4]).draws("a", 0, BestEffort, &[1]);
    assert_eq!(data(&rig), [(43.0, BestEffort, 1), (350.2, Voice, 1)]);
}

/// ```text
/// a   |exchange|SIFS|exchange|SIFS|exchange|AIFS|1 slot|data         three take 797.6
///     34            305.2    560.4 576.4   831.6       874.6
/// ```
#[test]
fn a_txop_holds_the_exchanges_that_end_within_its_limit() {
    let rig = Rig::new().sender("a", SATURATED, &[0, 1]);
    assert_eq!(starts(&rig.clone().set("mac.txop_us=797.6")), [34.0, 305.2, 576.4, 874.6, 1145.8, 1417.0]);
    assert_eq!(starts(&rig.clone().set("mac.txop_us=797.599")), [34.0, 305.2, 603.4, 874.6]);
    assert_eq!(starts(&rig.set("mac.txop_us=100")), [34.0, 332.2], "a won access always carries one packet");
}

/// ```text
/// a   |three MPDUs|SIFS|Block Ack|          585.6 in all
///     34          571.6          619.6
/// ```
#[test]
fn a_txop_limit_shortens_an_aggregate() {
    let sizes = |limit: &str| {
        let frames = Rig::new().sender("a", SATURATED, &[0]).set("mac.ampdu_packets=8").set(limit).frames(5000.0);
        frames.iter().map(|frame| frame.mpdus.len()).collect::<Vec<_>>()
    };
    assert_eq!(sizes("mac.txop_us=585.6"), [3, 0]);
    assert_eq!(sizes("mac.txop_us=585.599"), [2, 0]);
}

/// ```text
/// a   |data |timeout|AIFS|2 slots|data
///     34    245.2   290.2 324.2  342.2
/// ```
#[test]
fn a_failure_ends_the_txop() {
    let rig = Rig::new().sender("a", SATURATED, &[0, 2]).set("mac.txop_us=3000").set("phy.per=1");
    assert_eq!(starts(&rig), [34.0, 342.2]);
}

/// ```text
/// a   |data |SIFS|ACK  |SIFS|data, or else the rest of AIFS and 5 slots
///     34    245.2 261.2 289.2 305.2                             368.2
/// ```
#[test]
fn a_packet_that_arrives_in_a_sifs_of_its_own_txop_starts_no_backoff() {
    let second = |at| starts(&Rig::new().sender("a", &packets_at(&[0.0, at]), &[0, 5]).set("mac.txop_us=3000"))[1];
    assert_eq!([250.0, 295.0, 305.2, 305.201].map(second), [305.2, 305.2, 305.2, 368.2]);
}

/// ```text
/// a   |exchange|SIFS|exchange|                  the limit would allow 3,034
/// b   |2 falls to 1          |AIFS|1 slot|data
///     34            305.2    560.4       603.4
/// ```
#[test]
fn the_nav_does_not_outlast_the_txop() {
    let rig = Rig::new().sender("a", &packets_at(&[0.0; 2]), &[0]).sender("b", &packets_at(&[0.0]), &[2]);
    assert_eq!(starts(&rig.set("mac.txop_us=3000")), [34.0, 305.2, 603.4]);
}

/// Exchanges follow each other every 271.2 us, so 4,096 us hold 15 and 2,080 us hold 7.
#[test]
fn video_and_voice_have_the_standards_txop_limits_unless_a_key_says_otherwise() {
    let burst = |category, setting| {
        let rig = Rig::new().with(&format!("[stations.a]\nuplink = {}", saturated(category)));
        data(&rig.draws("a", 0, category, &[0]).set(setting)).len()
    };
    assert_eq!(Category::ALL.map(|category| burst(category, "mac.timing=standard")), [1, 1, 15, 7]);
    for setting in ["mac.timing=paper", "mac.txop_us=0", "mac.video.txop_us=0"] {
        assert_eq!(burst(Video, setting), 1, "{setting}");
    }
}
