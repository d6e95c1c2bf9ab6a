//! Timelines of the link modes, worked out from docs/modes.md.
//!
//! Beyond the rig's times: RTS and CTS 28 us, MU-RTS 64, its CTS 44. A payload of 100 bytes takes 75.2 us.

use super::rig::{Rig, SATURATED, packets_at};
use crate::scenario::Category::BestEffort;

/// The station `sta` on two links, and the counters that `sender` draws on each.
fn rig(mode: &str, settings: &str, sender: &str, counters: [&[u32]; 2]) -> Rig {
    let rig = Rig::new().with(&format!("[channels.second]\n[stations.sta]\nmode = '{mode}'\n{settings}"));
    rig.draws(sender, 0, BestEffort, counters[0]).draws(sender, 1, BestEffort, counters[1])
}

fn downlink(mode: &str, packets: usize, counters: [&[u32]; 2]) -> Rig {
    rig(mode, &format!("downlink = {}", packets_at(&vec![0.0; packets])), "ap", counters)
}

fn uplink(mode: &str, packets: usize, counters: [&[u32]; 2]) -> Rig {
    rig(mode, &format!("uplink = {}", packets_at(&vec![0.0; packets])), "sta", counters)
}

/// ```text
/// first   |34| MU-RTS | CTS | data | ACK | transition |
/// second  the counter runs out at 43, and waits       | next slot boundary: MU-RTS
/// ```
#[test]
fn an_emlsr_downlink_opens_with_an_mu_rts_and_bars_the_other_link_until_the_transition_ends() {
    let rig = downlink("emlsr", 2, [&[0], &[1]]);
    // The ACK ends at 429.2 and the transition at 461.2; 34 + 48 x 9 = 466.
    let first = ["34 ap MuRts", "114 sta Cts", "174 ap Data", "401.2 sta Ack"];
    let second =
        ["466 ap MuRts", "546 sta Cts", "606 ap Data", "833.2 sta Ack"].map(|line| format!("{line} on second"));
    assert_eq!(rig.timeline()[..4], first);
    assert_eq!(rig.timeline()[4..], second);

    // 96 us more padding, and a transition that ends at 525.2 + 256 = 781.2; 34 + 84 x 9 = 790.
    let slow = rig.set("stations.sta.emlsr_padding_us=128").set("stations.sta.emlsr_transition_us=256").timeline();
    assert_eq!(slow[1..5], ["210 sta Cts", "270 ap Data", "497.2 sta Ack", "790 ap MuRts on second"]);
}

#[test]
fn the_ap_serves_another_station_on_the_barred_link() {
    let legacy = format!("[stations.old]\nchannels = ['second']\ndownlink = {}", packets_at(&[1.0]));
    let timeline = downlink("emlsr", 2, [&[0], &[1]]).with(&legacy).timeline();
    assert_eq!(timeline[..2], ["34 ap MuRts", "43 ap Data on second"]);
    assert!(timeline.contains(&"270.2 old Ack on second".into()));
}

#[test]
fn one_mu_rts_serves_a_whole_txop() {
    let timeline = downlink("emlsr", 2, [&[0], &[1]]).set("mac.txop_us=1000").timeline();
    assert_eq!(timeline[3..], ["401.2 sta Ack", "445.2 ap Data", "672.4 sta Ack"]);
}

/// The second link is blind from 34 to 289.2 + 32. Its counter falls from 3 to 2 at 34, and runs on at 321.2 + 34.
#[test]
fn an_emlsr_uplink_freezes_the_other_link_where_it_needs_an_rts() {
    let rig = uplink("emlsr", 2, [&[0], &[3]]).set("stations.sta.medium_sync_us=0");
    let expected = ["34 sta Data", "261.2 ap Ack", "373.2 sta Rts on second", "417.2 ap Cts on second"];
    assert_eq!(rig.timeline()[..4], expected);
}

/// The second link's exchange ends at 377.2, so the first sees again at 409.2 and its counter of 2 ends at 461.2.
#[test]
fn a_link_that_was_blind_opens_with_an_rts_until_its_recovery_ends() {
    let rig = uplink("emlsr", 2, [&[3], &[0]]);
    assert_eq!(rig.clone().set("stations.sta.medium_sync_us=53").timeline()[4], "461.2 sta Rts");
    assert_eq!(rig.set("stations.sta.medium_sync_us=52").timeline()[4], "461.2 sta Data");
}

/// `old` sends from 124 to 335.2, unheard. Its ACK, from 351.2 to 379.2, comes while `sta` is still blind; sent
/// 63 us later, it starts after 409.2 and is decoded.
#[test]
fn only_a_frame_that_starts_after_the_blindness_ends_the_recovery() {
    let with_neighbour = |counter| {
        let old = format!("[stations.old]\nchannels = ['first']\nuplink = {}", packets_at(&[0.0]));
        uplink("emlsr", 2, [&[3], &[0]]).with(&old).draws("old", 0, BestEffort, &[counter]).timeline()
    };
    assert!(with_neighbour(10).contains(&"461.2 sta Rts".into()));
    // 442.2 + 34 + 2 x 9.
    assert!(with_neighbour(17).contains(&"494.2 sta Data".into()));
}

/// With a transition of 0 the first link sees again at 377.2, and its RTS at 429.2 meets a frame that `old` sends from
/// 430 to 641.2. The recovery ends at 2377.2; the boundary after it is 675.2 + 190 x 9.
#[test]
fn a_recovery_allows_one_attempt() {
    let old = format!("[stations.old]\nchannels = ['first']\nuplink = {}", packets_at(&[0.0]));
    let rig = uplink("emlsr", 2, [&[3, 0], &[0]]).with(&old).draws("old", 0, BestEffort, &[44]);
    let timeline = rig.set("stations.sta.emlsr_transition_us=0").set("stations.sta.medium_sync_us=2000").timeline();
    assert_eq!(timeline[4..7], ["429.2 sta Rts lost", "430 old Data lost", "2385.2 sta Data"]);
}

/// ```text
/// first   |34| data            | ACK
/// second  |  52 | data, padded | ACK
/// ```
#[test]
fn a_second_nstr_downlink_is_padded_to_end_with_the_first() {
    let small = "{ kind = 'periodic', interval_us = 1e9, start_us = 1, payload_bytes = 100 }";
    let flows = packets_at(&[0.0]).replace(']', &format!(", {small}]"));
    let joining_at = |counter| rig("nstr", &format!("downlink = {flows}"), "ap", [&[0], &[counter]]).timeline();
    assert_eq!(joining_at(2), ["34 ap Data", "52 ap Data on second", "261.2 sta Ack", "261.2 sta Ack on second"]);
    // 169 + 75.2 is just before 245.2, and 178 is too late: that waits for the boundary after 289.2.
    assert_eq!(joining_at(15)[1], "169 ap Data on second");
    assert_eq!(joining_at(16)[1..], ["261.2 sta Ack", "295 ap Data on second", "386.2 sta Ack on second"]);
}

/// The second link is blind from 34 to 245.2, so its counter of 2 ends at 297.2, after the ACK; it is recovering.
#[test]
fn an_nstr_station_is_blind_while_it_sends() {
    assert_eq!(
        uplink("nstr", 2, [&[0], &[3]]).timeline()[..3],
        ["34 sta Data", "261.2 ap Ack", "297.2 sta Rts on second"]
    );
}

/// The uplink's counter ends at 43, during the reception. The ACK blinds it from 245.2 to 289.2, which is too short
/// for a recovery, and AIFS follows.
#[test]
fn an_nstr_station_does_not_send_while_it_receives() {
    let up = format!("uplink = {}", packets_at(&[0.0]));
    let rig = downlink("nstr", 1, [&[0], &[]]).with(&up).draws("sta", 0, BestEffort, &[]);
    let timeline = rig.draws("sta", 1, BestEffort, &[1]).timeline();
    assert_eq!(timeline[..3], ["34 ap Data", "261.2 sta Ack", "323.2 sta Data on second"]);
}

/// With a dwell of 1 ms it looks at 0, just before the packet comes, then at 1000 and 2000. It is on the second link
/// at 2256, and the AP's next slot boundary there is 34 + 247 x 9.
#[test]
fn an_mlsr_station_leaves_a_link_on_which_its_traffic_stalls() {
    let rig = downlink("mlsr", 1, [&[], &[0]]).set("stations.sta.mlsr_dwell_ms=1");
    assert_eq!(rig.timeline(), ["2257 ap Data on second", "2484.2 sta Ack on second"]);
}

/// An exchange from 934 to 1189.2 is under way at the look, and succeeds.
#[test]
fn an_mlsr_station_stays_where_it_succeeds() {
    let rig = rig("mlsr", &format!("mlsr_dwell_ms = 1\ndownlink = {SATURATED}"), "ap", [&[100, 0], &[0]]);
    assert_eq!(rig.timeline()[..3], ["934 ap Data", "1161.2 sta Ack", "1223.2 ap Data"]);
}

/// The first exchange ends at 429.2 and the transition at 461.2. The AP's counter on the second link ran out long ago.
///
/// ```text
/// first, sta   |AIFS|2 slots left|data
///              429.2 463.2       481.2
/// second, AP      |AIFS + 16 slots|next slot boundary
///                 461.2           639.2              646
/// ```
#[test]
fn an_emlsr_downlink_leaves_the_other_links_to_a_waiting_uplink() {
    let with_uplink = |counter| {
        let rig = downlink("emlsr", 2, [&[0], &[1]]).with(&format!("uplink = {}", packets_at(&[0.0])));
        rig.draws("sta", 0, BestEffort, &[counter]).draws("sta", 1, BestEffort, &[]).timeline().remove(4)
    };
    assert_eq!(with_uplink(3), "481.2 sta Data");
    assert_eq!(with_uplink(100), "646 ap MuRts on second");
}
