//! The radiotap header of a record: what the PHY knew of the frame.

use super::channels::frequencies_mhz;
use crate::scenario::{Band, Scenario};
use crate::stats::FrameRecord;

/// Bits of the word that says which fields are present.
const FLAGS: u32 = 1 << 1;
const RATE: u32 = 1 << 2;
const CHANNEL: u32 = 1 << 3;
const AMPDU_STATUS: u32 = 1 << 20;
const HE: u32 = 1 << 23;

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

    pub fn header(&self, frame: &FrameRecord, is_lost: bool, subframe: Option<Subframe>) -> Vec<u8> {
        let present = FLAGS | CHANNEL | frame.mcs.map_or(RATE, |_| HE) | subframe.map_or(0, |_| AMPDU_STATUS);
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
            header.extend(self.he_field(frame, mcs).map(u16::to_le_bytes).as_flattened());
        }
        header[2] = header.len() as u8;
        header
    }

    /// The 802.11ax field, because Wireshark 4.0 does not read that of 802.11be.
    fn he_field(&self, frame: &FrameRecord, mcs: u8) -> [u16; 6] {
        let width_mhz = self.scenario.channels[frame.channel.0].width_mhz;
        let guard = (self.scenario.phy.guard.0 / 800).ilog2();
        let streams = self.scenario.device(frame.sender).streams.min(self.scenario.device(frame.addressee).streams);
        let (mcs, streams) = (u16::from(mcs) << 8, streams as u16);
        if width_mhz > 160 {
            // There is no code for this width. Given a guard interval, Wireshark would show the rate at 20 MHz.
            return [HE_MCS_IS_KNOWN, 0, mcs, 0, 0, streams];
        }
        let width_and_guard = ((width_mhz / 20).ilog2() | guard << 4) as u16;
        [HE_MCS_IS_KNOWN | HE_WIDTH_IS_KNOWN, HE_GUARD_IS_KNOWN, mcs, 0, width_and_guard, streams]
    }
}
