//! Radiotap's two items for 802.11be, U-SIG and EHT, as radiotap.org lays them out.

use crate::scenario::Channel;
use crate::stats::FrameRecord;
use crate::units::Node;

const U_SIG: u16 = 33;
const EHT: u16 = 34;

/// U-SIG's common word: the PHY's version (0), the bandwidth, the direction and the colour are known.
const COMMON_IS_KNOWN: u32 = 0xf;
const COLOURS: usize = 63;
/// In its value and mask.
const PPDU_TYPE: u32 = 0xc0;
const FOR_ONE_USER: u32 = 0x40;
const PUNCTURING: u32 = 0x3e00;

const GUARD_IS_KNOWN: u32 = 0x4;
const RESOURCE_UNIT_IS_KNOWN: u32 = 0x40_0000;
/// In EHT's word for a user: the MCS and the streams are known, and the record holds this user's data.
const USER_IS_KNOWN: u32 = 0x2 | 0x10 | 0x80;

/// What a data frame's preamble says beyond its [`FrameRecord`].
#[derive(Clone, Copy)]
pub struct Modulation {
    pub mcs: u8,
    pub streams: u32,
    /// 0, 1 or 2 for 0.8, 1.6 or 3.2 us.
    pub guard_code: u32,
}

pub fn items(frame: &FrameRecord, channel: &Channel, modulation: Modulation) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (kind, words) in [(U_SIG, &u_sig(frame, channel)[..]), (EHT, &eht(frame, modulation))] {
        bytes.extend([kind, 4 * words.len() as u16].map(u16::to_le_bytes).as_flattened());
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }
    bytes
}

fn u_sig(frame: &FrameRecord, channel: &Channel) -> [u32; 3] {
    let block = frame.block(channel);
    // The second set of 320 MHz channels lies around 63, 127 and 191.
    let is_second_set = block.width_mhz() == 320 && channel.band.center(block) % 64 == 63;
    let bandwidth = (block.width_mhz() / 20).ilog2() + u32::from(is_second_set);
    let is_uplink = u32::from(matches!(frame.sender, Node::Station(_)));
    let colour = match (frame.sender, frame.addressee) {
        (Node::Ap(ap), _) | (_, Node::Ap(ap)) => (ap.0 % COLOURS + 1) as u32,
        _ => unreachable!("one end of a link is an AP"),
    };
    let common = COMMON_IS_KNOWN | bandwidth << 15 | is_uplink << 18 | colour << 19;
    // The patterns come in the order of their codes.
    let punctured = frame.punctured(channel);
    match block.puncturings().iter().position(|&pattern| pattern == punctured) {
        Some(code) => [common, FOR_ONE_USER | (code as u32) << 9, PPDU_TYPE | PUNCTURING],
        None => [common, FOR_ONE_USER, PPDU_TYPE],
    }
}

fn eht(frame: &FrameRecord, Modulation { mcs, streams, guard_code }: Modulation) -> [u32; 11] {
    // The width that each code for a size of resource unit stands for.
    let sizes = [
        (20, 3),
        (40, 4),
        (80, 5),
        (160, 6),
        (320, 7),
        (60, 10),
        (120, 11),
        (140, 12),
        (200, 13),
        (240, 14),
        (280, 15),
    ];
    let size = sizes.into_iter().find(|size| size.0 == frame.subchannels.width_mhz());
    let mut words = [0; 11];
    words[0] = GUARD_IS_KNOWN | size.map_or(0, |_| RESOURCE_UNIT_IS_KNOWN);
    words[1] = guard_code << 7;
    words[2] = size.map_or(0, |size| size.1);
    words[10] = USER_IS_KNOWN | u32::from(mcs) << 20 | (streams - 1) << 24;
    words
}
