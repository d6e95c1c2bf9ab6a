//! Hidden and exposed stations, from `hidden` pairs and from geometry, in timelines worked out by hand.
//!
//! On a line, a frame arrives with 20 - 46.43 - 35 log10(metres) dBm, so carrier sense (-82 dBm) reaches 38.7 m.

use super::rig::{Rig, SATURATED};

fn on_a_line(rig: Rig, places_m: &[(&str, f64)]) -> Rig {
    let rig = rig.set("propagation.model=log-distance").set("propagation.exponent=3.5");
    places_m.iter().fold(rig, |rig, (device, x)| {
        rig.set(&format!("{device}.position_m=[{x}, 0]")).set(&format!("{device}.tx_power_dbm=20"))
    })
}

/// ```text
/// a   |data      |timeout|AIFS|0 slots|data           it never hears b
/// b        |data      |
///     34   79    245.2 290.2          324.2
/// ```
#[test]
fn a_hidden_station_sends_into_a_frame() {
    let rig = Rig::new().sender("a", SATURATED, &[0, 0]).sender("b", SATURATED, &[5]);
    let either_side = |m: f64| on_a_line(rig.clone(), &[("aps.ap", 0.0), ("stations.a", -m), ("stations.b", m)]);
    for hidden in [rig.clone().set("propagation.hidden=[['a', 'b']]"), either_side(20.0)] {
        assert_eq!(hidden.timeline(), ["34 a Data lost", "79 b Data lost", "324.2 a Data", "551.4 ap Ack"]);
    }
    // 38 m apart, b freezes with 4 slots left, and a is first again.
    assert_eq!(
        either_side(19.0).timeline()[..5],
        ["34 a Data", "261.2 ap Ack", "323.2 a Data", "550.4 ap Ack", "639.4 b Data"]
    );
}

/// `b` counts on through the data. It senses the ACK at 265.2, when 26 of its 30 slots are gone.
///
/// ```text
/// a   |data |SIFS|ACK  |
/// b   |counts    |     |AIFS|4 slots|data
///     34         261.2 289.2        359.2
/// ```
#[test]
fn a_hidden_station_defers_only_to_the_ack() {
    let rig = Rig::new().sender("a", SATURATED, &[0]).sender("b", SATURATED, &[30]);
    let placed = on_a_line(rig.clone(), &[("aps.ap", 0.0), ("stations.a", -20.0), ("stations.b", 20.0)]);
    for hidden in [rig.set("propagation.hidden=[['a', 'b']]"), placed] {
        assert_eq!(hidden.timeline(), ["34 a Data", "261.2 ap Ack", "359.2 b Data", "586.4 ap Ack"]);
    }
}

/// `ap` - `a` - `b` - `far`: the stations hear each other, and neither can harm the other's frames.
///
/// ```text
/// a   |data |ACK|
/// b   |NAV      |AIFS|1 slot|data          yet both succeed when they pick the same slot
///     34        289.2       332.2
/// ```
#[test]
fn an_exposed_station_defers_though_it_would_do_no_harm() {
    let layouts = |counter_of_b| {
        let rig = Rig::new().with("[aps.far]").sender("a", SATURATED, &[0]);
        let rig = rig.sender("b", SATURATED, &[counter_of_b]).with("ap = 'far'");
        let places = [("aps.ap", -5.0), ("stations.a", 0.0), ("stations.b", 20.0), ("aps.far", 25.0)];
        [rig.clone().set("propagation.hidden=[['ap', 'b'], ['ap', 'far'], ['a', 'far']]"), on_a_line(rig, &places)]
    };
    for rig in layouts(2) {
        assert_eq!(rig.timeline(), ["34 a Data", "261.2 ap Ack", "332.2 b Data", "559.4 far Ack"]);
    }
    for rig in layouts(0) {
        assert_eq!(rig.timeline(), ["34 a Data", "34 b Data", "261.2 ap Ack", "261.2 far Ack"]);
    }
}
