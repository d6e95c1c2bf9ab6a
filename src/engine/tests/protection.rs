//! RTS/CTS and the NAV, in timelines worked out by hand. RTS and CTS take 28 us, so they put the data off by 88.

use super::rig::{Rig, SATURATED, packets_at};
use crate::units::Time;

fn protected() -> Rig {
    Rig::new().set("mac.rts=true")
}

/// `a` sends to `ap` at 34 and `d` to `far`, in cells that do not hear each other. `c` hears all but `unheard`.
fn between_two_cells(unheard: [&str; 2], (uplink_of_d, counter_of_d): (&str, u32), counter_of_c: u32) -> Rig {
    let rig = protected().with("[aps.far]").sender("a", SATURATED, &[0]).sender("c", SATURATED, &[counter_of_c]);
    let apart = "['a', 'd'], ['a', 'far'], ['ap', 'd'], ['ap', 'far']";
    let hidden = format!("propagation.hidden=[{apart}, ['c', '{}'], ['c', '{}']]", unheard[0], unheard[1]);
    rig.sender("d", uplink_of_d, &[counter_of_d]).with("ap = 'far'").set(&hidden)
}

fn start_of_c(rig: &Rig) -> f64 {
    rig.timeline().iter().find_map(|line| line.split_once(" c Rts")).unwrap().0.parse().unwrap()
}

/// ```text
/// a   |AIFS|RTS|SIFS|CTS|SIFS|data |SIFS|ACK          one packet makes a PSDU of 1,542 B, and two 3,086 B
///     0    34  62   78  106  122   333.2 349.2
/// ```
#[test]
fn frames_from_the_threshold_on_are_protected() {
    let timeline = |packets: u32, bytes: u32| {
        let rig = Rig::new().sender("a", SATURATED, &[0]).set(&format!("mac.ampdu_packets={packets}"));
        rig.set(&format!("mac.rts_threshold_bytes={bytes}")).timeline()
    };
    assert_eq!(timeline(1, 1542), ["34 a Rts", "78 ap Cts", "122 a Data", "349.2 ap Ack"]);
    assert_eq!(timeline(1, 1543), ["34 a Data", "261.2 ap Ack"]);
    assert_eq!(timeline(2, 3086), ["34 a Rts", "78 ap Cts", "122 a Data", "512.4 ap BlockAck"]);
    assert_eq!(timeline(2, 3087), ["34 a Data", "424.4 ap BlockAck"]);
}

/// ```text
/// a, b   |RTS|timeout|AIFS|a: RTS|CTS|data
///        43  71      116  150    194 238
/// ```
#[test]
fn a_collision_costs_only_the_rts_and_one_attempt() {
    let rig = protected().sender("a", SATURATED, &[1, 0]).sender("b", SATURATED, &[1]);
    assert_eq!(rig.timeline()[..5], ["43 a Rts lost", "43 b Rts lost", "150 a Rts", "194 ap Cts", "238 a Data"]);
    assert_eq!(rig.frames(5000.0)[4].mpdus[0].attempt, 2);
}

/// ```text
/// a   |RTS|CTS|data|ACK|
/// b   |10 falls to 4, then the NAV of the CTS|AIFS|4 slots|RTS        b senses the CTS at 82
///     34  78                                 377.2        447.2
/// ```
#[test]
fn a_cts_silences_a_hidden_station() {
    let rig = protected().sender("a", SATURATED, &[0]).sender("b", SATURATED, &[10]);
    let timeline = rig.set("propagation.hidden=[['a', 'b']]").timeline();
    assert_eq!(timeline[..5], ["34 a Rts", "78 ap Cts", "122 a Data", "349.2 ap Ack", "447.2 b Rts"]);
}

/// 802.11 10.3.2.4. The AP does not hear `a`.
///
/// ```text
/// a   |RTS|
/// b   |   |2 SIFS + CTS + 20 + 2 slots|AIFS|1 slot|RTS        and not after the 377.2 that the RTS asked for
///     34  62                          160         203
/// ```
#[test]
fn the_nav_of_an_unanswered_rts_is_reset() {
    let rig = protected().sender("a", SATURATED, &[0]).sender("b", SATURATED, &[2]);
    assert_eq!(rig.set("propagation.hidden=[['a', 'ap']]").timeline()[..2], ["34 a Rts lost", "203 b Rts"]);
}

/// `c` hears only the stations.
///
/// ```text
/// a   |RTS|   |data |    ACK|
/// d                   |RTS|      |data |ACK  |
/// c   |NAV                  |extended        |AIFS|1 slot|RTS       without that it would send at 420.2
///     34      122     340   377.2 428        683.2       726.2
/// ```
#[test]
fn a_later_rts_extends_the_nav() {
    assert_eq!(start_of_c(&between_two_cells(["ap", "far"], (SATURATED, 34), 2)), 726.2);
}

/// `c` hears only the APs.
///
/// ```text
/// ap    |CTS|           |ACK|
/// far         |CTS|              |ACK|
/// c     |NAV                |extended|AIFS|1 slot|RTS               without that it would send at 420.2
///       78    168           377.2    467.2       510.2
/// ```
#[test]
fn a_later_cts_extends_the_nav() {
    assert_eq!(start_of_c(&between_two_cells(["a", "d"], (SATURATED, 10), 7)), 510.2);
}

/// As above, but the exchange of `d` is over at 331.2, and no ACK comes for `a`.
#[test]
fn a_later_cts_never_shortens_the_nav() {
    let rig = between_two_cells(["a", "d"], ("{ kind = 'saturated', payload_bytes = 100 }", 10), 7);
    assert_eq!(start_of_c(&rig.with("[[links]]\nstation = 'a'\nper = 1")), 420.2);
}

/// 802.11 10.3.2.9. Of the other cell, `ap` hears the AP and `a` hears nothing.
///
/// ```text
/// far   |CTS|                      |ACK|
/// ap    |   |NAV                       |
/// a            |RTS|timeout|AIFS|20 slots|RTS|CTS
///       78     124 152     197  231    377.2 411 455
/// ```
#[test]
fn an_addressee_whose_nav_is_set_sends_no_cts() {
    let rig = protected().with("[aps.far]").sender("a", &packets_at(&[0.0]), &[10, 20]);
    let rig = rig.sender("d", SATURATED, &[0]).with("ap = 'far'");
    let timeline = rig.set("propagation.hidden=[['a', 'd'], ['a', 'far'], ['ap', 'd']]").timeline();
    let of_the_cell: Vec<_> = timeline.into_iter().filter(|line| line.contains(" a")).collect();
    assert_eq!(of_the_cell, ["124 a Rts", "411 a Rts", "455 ap Cts", "499 a Data", "726.2 ap Ack"]);
}

/// RTS at 34, CTS at 78, data at 122 and the ACK from 349.2 to 377.2.
#[test]
fn airtime_counts_in_the_stretch_in_which_its_exchange_ends() {
    let mut engine = protected().sender("one", &packets_at(&[0.0]), &[0]).engine();
    let busy = [100.0, 360.0, 377.2, 500.0].map(|end_us| {
        engine.run_until(Time::from_us(end_us));
        let channel = &engine.take_measurements().channels[0];
        (channel.busy.as_us(), channel.successful.as_us())
    });
    assert_eq!(busy, [(0.0, 0.0), (0.0, 0.0), (343.2, 343.2), (0.0, 0.0)]);
}
