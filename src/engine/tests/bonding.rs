//! Channels that overlap, in timelines worked out from docs/channels.md.
//!
//! As in `sinr`, a device's power sets its level everywhere. One packet takes 211.2 us at 20 MHz, 129.6 at 40 and 88.8
//! at 80. `a` is on 36 to 48, and its counter runs out at 79. `b`, of another cell, sends from 34 to 245.2.

use super::rig::{Rig, packets_at};
use super::sinr::{data_of, room, sender};
use crate::scenario::Category::BestEffort;
use crate::stats::{FrameKind, FrameRecord};
use crate::units::{ChannelId, Node, StationId};

fn cells(a: (f64, u32), primary_of_b: u32, level_of_b: f64) -> Rig {
    let rig =
        room().set("channels.first.primary=36").set("channels.first.width_mhz=80").set("aps.ap.channels=['first']");
    let rig = rig.with(&format!("[channels.second]\nprimary = {primary_of_b}"));
    let rig = sender(rig.with("[aps.other]\nposition_m = [0, 0]\nchannels = ['second']"), "a", a.0, a.1);
    let (power, uplink) = (level_of_b + 46.425, packets_at(&[0.0]));
    let b = format!("[stations.b]\nap = 'other'\nchannels = ['second']\ntx_power_dbm = {power}\nuplink = {uplink}");
    rig.with("channels = ['first']").with(&b).with("position_m = [0, 0]").draws("b", 1, BestEffort, &[0])
}

fn beside(primary: u32, level: f64) -> Rig {
    cells((-40.0, 5), primary, level)
}

fn of_first_cell(rig: &Rig) -> Vec<FrameRecord> {
    rig.frames(5000.0).into_iter().filter(|frame| frame.channel == ChannelId(0)).collect()
}

/// Of each frame of the first cell.
fn widths(rig: &Rig) -> Vec<u32> {
    of_first_cell(rig).iter().map(|frame| frame.subchannels.width_mhz()).collect()
}

#[test]
fn a_sender_takes_the_widest_block_that_is_idle_and_its_response_is_as_wide() {
    for (primary, width, airtime_us) in [(52, 80, 88.8), (44, 40, 129.6), (40, 20, 211.2)] {
        let frames = of_first_cell(&beside(primary, -60.0));
        assert_eq!((frames[0].start.as_us(), (frames[0].end - frames[0].start).as_us()), (79.0, airtime_us));
        assert_eq!(widths(&beside(primary, -60.0)), [width; 2]);
    }
}

/// The exchange of `b` ends at 289.2, and `a` has 4 slots left.
#[test]
fn a_frame_on_the_primary_is_deferred_to_whatever_its_senders_channel() {
    assert_eq!(data_of(&beside(36, -75.0), "a"), "359.2 a Data");
}

#[test]
fn a_secondary_is_busy_from_minus_72_dbm() {
    assert_eq!([-71.9, -72.1].map(|level| widths(&beside(44, level))[0]), [40, 80]);
    assert_eq!([-71.9, -72.1].map(|level| widths(&beside(44, level).set("channels.second.width_mhz=40"))[0]), [40, 80]);
    assert_eq!(widths(&beside(44, -75.0).set("propagation.energy_detect_dbm=-76"))[0], 40);
    assert_eq!(widths(&beside(44, -75.0).set("propagation.missed_preamble=sum"))[0], 80);
}

/// The ACK to `b` ends at 289.2. The counters run out at 313 and 322.
#[test]
fn a_secondary_must_have_been_idle_for_pifs() {
    assert_eq!([31, 32].map(|counter| widths(&cells((-40.0, counter), 44, -60.0))[0]), [40, 80]);
}

#[test]
fn a_punctured_frame_leaves_out_only_what_it_must() {
    assert_eq!(widths(&beside(40, -60.0).set("channels.first.puncturing=dynamic")), [60; 2]);
    assert_eq!(widths(&beside(52, -60.0).set("channels.first.punctured=[44]")), [60; 2]);
    // 484 + 242 tones carry 3,159 bits, so the packet takes four symbols.
    let frame = of_first_cell(&beside(44, -60.0).set("channels.first.punctured=[44]")).remove(0);
    assert_eq!((frame.end - frame.start).as_us(), 102.4);
}

/// -73 dBm and the noise of 80 MHz make -72.86, and MCS 6 needs 16.46 dB more.
#[test]
fn interference_counts_against_the_whole_width() {
    assert_eq!(
        [-56.3, -56.5].map(|level| data_of(&cells((level, 5), 44, -73.0), "a")),
        ["79 a Data", "79 a Data lost"]
    );
}

/// -74 dBm is 14 dB above the noise of 80 MHz, and 20 dB above that of 20 MHz.
#[test]
fn a_narrower_station_has_less_noise() {
    let rig = cells((-74.0, 5), 52, -60.0).set("phy.channel_model=awgn");
    assert_eq!(data_of(&rig, "a"), "79 a Data lost");
    let narrow = rig.set("stations.a.width_mhz=20");
    assert_eq!((data_of(&narrow, "a").as_str(), widths(&narrow)), ("79 a Data", vec![20; 2]));
}

/// The second exchange begins at 268.6, when the short one of `b` has long been over.
#[test]
fn a_txop_grows_no_wider() {
    let rig = beside(44, -60.0).set("stations.b.uplink.0.payload_bytes=100").set("mac.txop_us=1000");
    assert_eq!(widths(&rig.set(&format!("stations.a.uplink={}", packets_at(&[0.0; 2])))), [40; 4]);
}

/// Four packets at 80 MHz last as long as two at 40.
#[test]
fn a_cts_narrows_the_exchange_to_what_its_sender_found_idle() {
    let rig = beside(44, -60.0).set("propagation.hidden=[['a', 'b']]").set("mac.ampdu_packets=4");
    let rig = rig.set("mac.rts_threshold_bytes=2000").set(&format!("stations.a.uplink={}", packets_at(&[0.0; 4])));
    assert_eq!(widths(&rig), [80, 40, 40, 40]);
    let is_its_data = |it: &FrameRecord| (it.kind, it.sender) == (FrameKind::Data, Node::Station(StationId(0)));
    let sent = rig.frames(20_000.0).into_iter().filter(is_its_data);
    let sent: Vec<Vec<_>> =
        sent.map(|it| it.mpdus.iter().map(|mpdu| (mpdu.sequence, mpdu.attempt)).collect()).collect();
    assert_eq!(sent, [[(0, 1), (1, 1)], [(2, 1), (3, 1)]]);
}

/// Half of channel 3 lies in channel 1. The path loses 6.375 dB less than at 5 GHz, and the counter runs out at 73.
#[test]
fn a_channel_that_overlaps_in_part_is_only_energy() {
    let start = |level: f64| {
        let rig = beside(3, level - 6.375).set("channels.first.primary=1").set("channels.first.width_mhz=20");
        of_first_cell(&rig.set("channels.first.band_ghz=2.4").set("channels.second.band_ghz=2.4"))[0].start.as_us()
    };
    // The ACK of the other AP ends at 289.2; then come AIFS and the 4 slots left.
    assert_eq!([-59.1, -58.9].map(start), [73.0, 353.2]);
}
