//! Every frame of a run, as a pcap file of radiotap records.

mod beacon;
mod channels;
mod eht;
mod mac_frames;
mod radiotap;

use std::io::{self, Write};

use self::mac_frames::{FCS_BYTES, MacFrames};
use self::radiotap::{Radiotap, Subframe};
use crate::phy::MPDU_OVERHEAD_BYTES;
use crate::scenario::Scenario;
use crate::stats::{Fate, FrameKind, FrameRecord};
use crate::units::Time;

const NANOSECOND_MAGIC: u32 = 0xa1b2_3c4d;
/// 2.4, as two 16-bit numbers.
const VERSION: u32 = 2 | 4 << 16;
const SNAP_BYTES: u32 = 65_535;
const RADIOTAP_LINK_TYPE: u32 = 127;
/// Of a data frame. Wireshark 4.0 reads up to this far past radiotap items that it does not know, and gives up on a
/// record that ends sooner.
const CAPTURED_BYTES: u32 = 60;

pub struct PcapWriter<'a, W: Write> {
    out: W,
    radiotap: Radiotap<'a>,
    mac_frames: MacFrames<'a>,
    /// Numbers the A-MPDUs.
    aggregates: u32,
}

impl<'a, W: Write> PcapWriter<'a, W> {
    pub fn new(scenario: &'a Scenario, mut out: W) -> io::Result<Self> {
        out.write_all(
            [NANOSECOND_MAGIC, VERSION, 0, 0, SNAP_BYTES, RADIOTAP_LINK_TYPE].map(u32::to_le_bytes).as_flattened(),
        )?;
        Ok(Self { out, radiotap: Radiotap::new(scenario), mac_frames: MacFrames::new(scenario), aggregates: 0 })
    }

    pub fn write(&mut self, frames: &[FrameRecord]) -> io::Result<()> {
        let mut records = Vec::new();
        frames.iter().for_each(|frame| self.add(frame, &mut records));
        self.out.write_all(&records)
    }

    pub fn finish(self) -> W {
        self.out
    }

    fn add(&mut self, frame: &FrameRecord, records: &mut Vec<u8>) {
        if frame.kind != FrameKind::Data {
            let body = self.mac_frames.control(frame);
            let header = self.radiotap.header(frame, frame.fate != Fate::Received, None, false);
            return record(records, frame.start, [&header, &body], body.len() as u32);
        }
        let is_aggregate = frame.mpdus.len() > 1;
        self.aggregates = self.aggregates.wrapping_add(is_aggregate.into());
        for (index, (mpdu, mut body)) in frame.mpdus.iter().zip(self.mac_frames.data(frame)).enumerate() {
            let subframe = Subframe { reference: self.aggregates, is_last: index + 1 == frame.mpdus.len() };
            let length = mpdu.payload_bytes + MPDU_OVERHEAD_BYTES - FCS_BYTES;
            body.resize(length.min(CAPTURED_BYTES) as usize, 0);
            let header =
                self.radiotap.header(frame, !mpdu.decoded, is_aggregate.then_some(subframe), length >= CAPTURED_BYTES);
            record(records, frame.start, [&header, &body], length);
        }
    }
}

/// `body` is the start of a MAC frame that has `frame_bytes` without its FCS.
fn record(records: &mut Vec<u8>, at: Time, [header, body]: [&[u8]; 2], frame_bytes: u32) {
    let (seconds, nanoseconds) = ((at.0 / 1_000_000_000) as u32, (at.0 % 1_000_000_000) as u32);
    let (captured, original) = ((header.len() + body.len()) as u32, header.len() as u32 + frame_bytes);
    records.extend([seconds, nanoseconds, captured, original].map(u32::to_le_bytes).as_flattened());
    records.extend(header);
    records.extend(body);
}
