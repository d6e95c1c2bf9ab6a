//! The radiotap header of a record: what the PHY knew of the frame.

use super::channels::frequencies_mhz;
use super::eht::{self, Modulation};
use crate::scenario::{Band, Scenario};
use crate::stats::FrameRecord;

/// Bits of the word that says which fields are present.
const FLAGS: u32 = 1 << 1;
const RATE: u32 = 1 << 2;
const CHANNEL: u32 = 1 << 3;
const AMPDU_STATUS: u32 = 1 << 20;
const HE: u32 = 1 << 23;
/// Items with a type and a length fill the rest of the header.
const TLVS: u32 = 1 << 28;

const BAD_FCS: u8 = 0x40;
const OFDM: u16 = 0x40;
const BAND_2_GHZ: u16 = 0x80;
/// Radiotap has no flag of its own for 6 GHz.
const BAND_5_GHZ: u16 = 0x100;
const LAST_IS_KNOWN: u16 = 0x4;
const IS_LAST: u16 = 0x8;
const HE_MCS_IS_KNOWN: u16 = 0x20;
const HE_WIDTH_IS_KNOWN: u16 = 0x4000;
const HE_GUARD_IS_KNOWN: u16 = 0x2;

/// An MPDU's place in an A-MPDU.
#[derive(Clone, Copy)]
pub struct Subframe {
    pub reference: u32,
    pub is_last: bool,
}

pub struct Radiotap<'a> {
    scenario: &'a Scenario,
    frequencies_mhz: Vec<u16>,
}

impl<'a> Radiotap<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, frequencies_mhz: frequencies_mhz(&scenario.channels) }
    }

    pub fn header(&self, frame: &FrameRecord, is_lost: bool, subframe: Option<Subframe>, has_eht: bool) -> Vec<u8> {
        let present = FLAGS
            | CHANNEL
            | frame.mcs.map_or(RATE, |_| if has_eht { HE | TLVS } else { HE })
            | subframe.map_or(0, |_| AMPDU_STATUS);
        let mut header = vec![0; 4];
        header.extend(present.to_le_bytes());
        // The rate is in units of 500 kb/s. Where it is absent, its byte aligns the channel.
        header.extend([if is_lost { BAD_FCS } else { 0 }, 2 * frame.control_mbps.unwrap_or(0) as u8]);
        let band = if self.scenario.channels[frame.channel.0].band == Band::Ghz2_4 { BAND_2_GHZ } else { BAND_5_GHZ };
        header.extend([self.frequencies_mhz[frame.channel.0], OFDM | band].map(u16::to_le_bytes).as_flattened());
        if let Some(Subframe { reference, is_last }) = subframe {
            header.resize(header.len().next_multiple_of(4), 0);
            header.extend(reference.to_le_bytes());
            header.extend([LAST_IS_KNOWN | if is_last { IS_LAST } else { 0 }, 0].map(u16::to_le_bytes).as_flattened());
        }
        if let Some(mcs) = frame.mcs {
            let modulation = self.modulation(frame, mcs);
            header.extend(he_field(frame, modulation).map(u16::to_le_bytes).as_flattened());
            if has_eht {
                header.resize(header.len().next_multiple_of(4), 0);
                header.extend(eht::items(frame, &self.scenario.channels[frame.channel.0], modulation));
            }
        }
        header[2] = header.len() as u8;
        header
    }

    fn modulation(&self, frame: &FrameRecord, mcs: u8) -> Modulation {
        let streams = self.scenario.device(frame.sender).streams.min(self.scenario.device(frame.addressee).streams);
        Modulation { mcs, streams, guard_code: (self.scenario.phy.guard.0 / 800).ilog2() }
    }
}

/// The 802.11ax field, because Wireshark 4.0 does not read those of 802.11be.
fn he_field(frame: &FrameRecord, Modulation { mcs, streams, guard_code }: Modulation) -> [u16; 6] {
    let (mcs, streams, width_mhz) = (u16::from(mcs) << 8, streams as u16, frame.subchannels.width_mhz());
    if ![20, 40, 80, 160].contains(&width_mhz) {
        // There is no code for this width. Given a guard interval, Wireshark would show the rate at 20 MHz.
        return [HE_MCS_IS_KNOWN, 0, mcs, 0, 0, streams];
    }
    let width_and_guard = ((width_mhz / 20).ilog2() | guard_code << 4) as u16;
    [HE_MCS_IS_KNOWN | HE_WIDTH_IS_KNOWN, HE_GUARD_IS_KNOWN, mcs, 0, width_and_guard, streams]
}
