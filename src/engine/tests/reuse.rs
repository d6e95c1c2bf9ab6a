//! Spatial reuse, in timelines worked out from docs/reuse.md. As in `sinr`, a device's power sets its level everywhere.

use super::rig::{Rig, packets_at};
use super::sinr::{data_of, room, sender};

/// `b`, of another cell, sends from 34 to 245.2. `a` sends at 16.4 dBm, and has 4 of its 5 slots left by then.
fn cells(level_of_b: f64) -> Rig {
    let rig = sender(room().with("[aps.other]\nposition_m = [0, 0]").set("aps.ap.obss_pd_dbm=-72"), "a", -30.0, 5);
    sender(rig, "b", level_of_b, 0).with("ap = 'other'")
}

/// ```text
/// b   |preamble|...
/// a   |busy |AIFS|4 slots|data
///     34    66   100     136
/// ```
#[test]
fn a_weak_frame_of_another_cell_is_let_go_once_its_colour_is_known() {
    assert_eq!(data_of(&cells(-72.1), "a"), "136 a Data");
    // Otherwise the exchange of `b` ends at 289.2.
    assert_eq!(data_of(&cells(-71.9), "a"), "359.2 a Data");
    assert_eq!(data_of(&cells(-72.1).set("stations.b.ap=ap"), "a"), "359.2 a Data");
    assert_eq!(data_of(&cells(-72.1).set("aps.ap.obss_pd_dbm=off"), "a"), "359.2 a Data");
}

#[test]
fn a_frame_that_was_let_go_counts_towards_energy_detection_and_no_other_sum() {
    let rig = || cells(-75.0).set("propagation.missed_preamble=sum");
    assert_eq!(data_of(&rig(), "a"), "136 a Data");
    // It has no NAV, but the ACK to `b` keeps it busy.
    assert_eq!(data_of(&rig().set("propagation.energy_detect_dbm=-76"), "a"), "359.2 a Data");
}

/// The RTS of `b` sets a NAV until 377.2.
#[test]
fn a_control_frame_has_no_colour() {
    assert!(cells(-75.0).set("mac.rts=true").timeline().contains(&"447.2 a Rts".into()));
}

#[test]
fn the_cap_holds_for_one_txop_and_spares_responses() {
    let rig = cells(-75.0).set(&format!("stations.a.uplink={}", packets_at(&[0.0; 2])));
    let frames = rig.frames(20_000.0);
    assert_eq!(frames[1..].iter().map(|it| it.is_power_capped).collect::<Vec<_>>(), [true, false, false, false]);
}

/// At 9 m the path loses 75.05 dB. The cap of 11 dBm leaves -64.05 dBm, against -80 and noise: 15.8 dB, where MCS 6
/// needs 16.46. At -74 the cap is 13 dBm.
#[test]
fn the_cap_lowers_the_signal() {
    let rig = cells(-80.0).set("stations.a.position_m=[9, 0]").set("stations.b.position_m=[4.5, 0]");
    let rig = rig.set(&format!("stations.b.tx_power_dbm={}", -80.0 + 46.425 + 30.0 * 4.5f64.log10()));
    assert_eq!(data_of(&rig, "a"), "136 a Data lost");
    assert_eq!(data_of(&rig.set("aps.ap.obss_pd_dbm=-74"), "a"), "136 a Data");
}
