//! Reception by SINR, in timelines worked out by hand.
//!
//! Everyone stands at one point, so each path loses 40.05 + 20 log10(5 / 2.4) = 46.43 dB and a device's transmit power
//! sets its level everywhere. Noise is -93.99 dBm. MCS 6 needs 16.46 dB; capture needs 4 dB.

use super::cases::Case;
use super::rig::{Rig, packets_at};
use crate::engine::Engine;
use crate::scenario::Category::BestEffort;
use crate::stats::Fate;
use crate::units::{ApId, Node, Time};

const PATH_LOSS_DB: f64 = 46.425;

pub fn room() -> Rig {
    Rig::new().set("propagation.model=log-distance").set("aps.ap.position_m=[0,0]").set("mac.max_attempts=1")
}

/// Adds a station with one packet, which everyone receives at `level_dbm`.
pub fn sender(rig: Rig, name: &str, level_dbm: f64, counter: u32) -> Rig {
    let (power, uplink) = (level_dbm + PATH_LOSS_DB, packets_at(&[0.0]));
    let table = format!("[stations.{name}]\nposition_m = [0, 0]\ntx_power_dbm = {power}\nuplink = {uplink}");
    rig.with(&table).draws(name, 0, BestEffort, &[counter])
}

pub fn data_of(rig: &Rig, name: &str) -> String {
    rig.timeline().into_iter().find(|line| line.contains(&format!(" {name} Data"))).unwrap()
}

/// Against -50 dBm, one interferer at -68 leaves 17.99 dB and two leave 14.98 dB.
#[test]
fn two_interferers_are_harmless_alone_and_fatal_together() {
    let alone = sender(room(), "a", -50.0, 1);
    for name in ["b", "c"] {
        assert_eq!(data_of(&sender(alone.clone(), name, -68.0, 1), "a"), "43 a Data");
    }
    assert_eq!(data_of(&sender(sender(alone, "b", -68.0, 1), "c", -68.0, 1), "a"), "43 a Data lost");
}

/// Noise counts too: -75 dBm is 18.99 dB above it, and 15.98 dB above it and as much interference again.
#[test]
fn interference_adds_to_noise() {
    let alone = sender(room(), "a", -75.0, 1);
    assert_eq!(data_of(&alone, "a"), "43 a Data");
    assert_eq!(data_of(&sender(alone, "b", -94.0, 1), "a"), "43 a Data lost");
}

/// -76 dBm is 17.99 dB above the noise of a 7 dB receiver, and 14.99 dB above that of a 10 dB one.
#[test]
fn the_noise_figure_decides_a_marginal_frame() {
    let rig = sender(room(), "a", -76.0, 1).set("phy.channel_model=awgn");
    assert_eq!(data_of(&rig, "a"), "43 a Data");
    assert_eq!(data_of(&rig.set("propagation.noise_figure_db=10"), "a"), "43 a Data lost");
}

/// b's counter runs out at 34 + 5 x 9 = 79, in the midst of a's frame from 43 to 254.2.
#[test]
fn a_frame_is_sensed_only_from_the_carrier_sense_threshold() {
    let pair = |level| sender(sender(room(), "a", level, 1), "b", -50.0, 5);
    assert_eq!(data_of(&pair(-82.1), "b"), "79 b Data");
    assert_eq!(
        data_of(&pair(-81.9).set("propagation.carrier_sense_dbm=-81").set("propagation.sensitivity_dbm=-81"), "b"),
        "79 b Data"
    );
    // b fails to decode a, and waits EIFS = 16 + 28 + 34 and its 3 slots left.
    assert_eq!(data_of(&pair(-81.9), "b"), "359.2 b Data");
}

/// With carrier sense out of reach, one frame at -64 dBm is below -62 and two make -60.99.
#[test]
fn energy_is_detected_in_the_sum_of_frames() {
    let rig =
        sender(room().set("propagation.carrier_sense_dbm=-50").set("propagation.sensitivity_dbm=-50"), "c", -30.0, 5);
    let one = sender(rig, "a", -64.0, 1);
    assert_eq!(data_of(&one, "c"), "79 c Data");
    // The frames end at 254.2; then come AIFS and the 3 slots left.
    let two = sender(one, "b", -64.0, 1);
    assert_eq!(data_of(&two, "c"), "315.2 c Data");
    assert_eq!(data_of(&two.set("propagation.energy_detect_dbm=-60"), "c"), "79 c Data");
}

/// The weak one defers to the strong one's exchange, which ends at 298.2, but not the other way round.
#[test]
fn unequal_powers_make_hearing_one_way() {
    let pair = |strong, weak| sender(sender(room(), "strong", -50.0, strong), "weak", -85.0, weak);
    assert_eq!(data_of(&pair(1, 5), "weak"), "359.2 weak Data lost");
    assert_eq!(data_of(&pair(5, 1), "strong"), "79 strong Data");
}

/// MCS 0 needs only -0.67 dB, so it is the preamble's 4 dB that decide.
#[test]
fn of_two_frames_at_once_the_stronger_is_captured_from_4_db() {
    let pair = |level| sender(sender(room().set("phy.mcs=0"), "a", level, 1), "b", -60.0, 1);
    assert_eq!([data_of(&pair(-55.9), "a"), data_of(&pair(-55.9), "b")], ["43 a Data", "43 b Data lost"]);
    assert_eq!([data_of(&pair(-56.1), "a"), data_of(&pair(-56.1), "b")], ["43 a Data lost", "43 b Data lost"]);
}

#[test]
fn a_receiver_that_is_locked_on_misses_a_later_and_stronger_frame() {
    let rig = sender(sender(room(), "a", -70.0, 1), "b", -30.0, 5).set("propagation.hidden=[['a', 'b']]");
    assert_eq!(rig.timeline(), ["43 a Data lost", "79 b Data lost"]);
}

#[test]
fn frames_far_below_the_noise_still_collide_if_they_are_heard() {
    let rig = room().set("propagation.carrier_sense_dbm=-150").set("aps.ap.position_m=[100,0]");
    let rig = sender(sender(rig, "one", -75.0, 2), "other", -75.0, 2);
    assert_eq!(rig.timeline(), ["52 one Data lost", "52 other Data lost"]);
}

/// Its radios share blocks with those of the grid, of whose frames they get nothing. At 60 m the SNR is 20.3 dB,
/// which MCS 7 carries only without interference.
#[test]
fn the_far_field_of_a_large_floor_leaves_a_remote_cell_alone() {
    let case = Case::steady(
        "phy = { mcs = 7, channel_model = 'ideal' }
        propagation.model = 'tgax-enterprise'
        channels.only = {}
        aps.cell.placement = { kind = 'grid', columns = 25, rows = 25, spacing_m = 20 }
        aps.lone.position_m = [10000, 200]
        stations.near = { placement = { kind = 'ring', around = 'cell', radius_m = 3 }, downlink.kind = 'saturated' }
        stations.remote = { position_m = [10060, 200], downlink.kind = 'saturated' }",
        Time::micros(10_000),
    );
    let mut engine = Engine::new(&case.scenario, &case.coverage, case.seed, &case.assignment);
    engine.record_frames(true);
    engine.run_until(case.end);
    let mut frames = engine.take_last_frames();
    frames.retain(|frame| frame.sender == Node::Ap(ApId(625)));
    assert!(frames.len() > 20 && frames.iter().all(|frame| frame.fate == Fate::Received), "{frames:?}");
}

/// With carrier sense at -60 dBm, nobody defers to `a` at -70, but its AP still receives it.
#[test]
fn only_its_addressee_receives_a_frame_between_the_sensitivity_and_the_carrier_sense_threshold() {
    let alone = sender(room().set("propagation.carrier_sense_dbm=-60"), "a", -70.0, 1);
    assert_eq!(data_of(&alone, "a"), "43 a Data");
    assert_eq!(data_of(&sender(alone.clone(), "b", -50.0, 5), "b"), "79 b Data lost");
    assert_eq!(data_of(&alone.set("propagation.sensitivity_dbm=-69"), "a"), "43 a Data lost");
}

/// Two frames at -84 dBm make -81, and end at 254.2. Then come AIFS and the 3 slots left.
#[test]
fn frames_too_weak_to_lock_on_to_are_busy_only_by_their_sum() {
    let rig = sender(sender(sender(room(), "a", -84.0, 1), "b", -84.0, 1), "c", -30.0, 5);
    let start = |rule| data_of(&rig.clone().set(&format!("propagation.missed_preamble={rule}")), "c");
    assert_eq!(["each", "sum", "energy"].map(start), ["79 c Data", "315.2 c Data", "79 c Data"]);
}

/// ```text
/// a   |data at -70 dBm                   |
/// c   |data|ACK  |AIFS|data, or else     |AIFS|data
///     34   109.2 153.2 187.2             245.2 279.2
/// ```
#[test]
fn a_frame_whose_preamble_was_missed_is_busy_by_the_rule_that_is_chosen() {
    let short = packets_at(&[0.0; 2]).replace("kind", "payload_bytes = 100, kind");
    let rig = sender(room(), "a", -70.0, 0).sender("c", &short, &[0, 0]).with("position_m = [0, 0]");
    let second = |rule| rig.clone().set(&format!("propagation.missed_preamble={rule}")).timeline().remove(3);
    assert_eq!(["each", "sum", "energy"].map(second), ["279.2 c Data", "279.2 c Data", "187.2 c Data"]);
}
