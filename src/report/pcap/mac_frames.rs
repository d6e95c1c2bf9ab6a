//! The bytes of 802.11 frames, without their FCS.

use std::collections::{BTreeMap, HashMap};

use super::beacon;
use crate::phy::{BEACON_BYTES, ControlFrames, ControlRate};
use crate::scenario::{BLOCK_ACK_WINDOWS, Category, Scenario};
use crate::stats::{Bitmap, FrameKind, FrameRecord, MpduRecord};
use crate::units::{ChannelId, Node};

/// The first byte of a frame: its subtype and type.
const BEACON: u8 = 0x80;
const TRIGGER: u8 = 0x24;
const QOS_DATA: u8 = 0x88;
const BLOCK_ACK_REQUEST: u8 = 0x84;
const BLOCK_ACK: u8 = 0x94;
const RTS: u8 = 0xb4;
const CTS: u8 = 0xc4;
const ACK: u8 = 0xd4;
/// Flags in the second.
const TO_AP: u8 = 0x1;
const FROM_AP: u8 = 0x2;
const RETRY: u8 = 0x8;

pub const FCS_BYTES: u32 = 4;
const LONGEST_DURATION_US: u64 = 32_767;
const COMPRESSED_BITMAP: u16 = 0x4;
/// A trigger's common field: its type, that the medium must be sensed first, and the reserved bits that are set.
const MU_RTS: u64 = 3 | 1 << 17 | 0x1ff << 54;
/// In its field for a user.
const CTS_ON_PRIMARY_20_MHZ: u64 = 61 << 13;
const ASSOCIATION_IDS: usize = 2006;
const BROADCAST: [u8; 6] = [0xff; 6];
/// LLC and SNAP, with the EtherType that IEEE 802 keeps for local experiments.
const LLC: [u8; 8] = [0xaa, 0xaa, 0x03, 0, 0, 0, 0x88, 0xb5];

pub struct MacFrames<'a> {
    scenario: &'a Scenario,
    /// The latest sequence numbers that each stream has put on the air, and whether they were ever decoded. A try
    /// whose RTS failed is not among them.
    sent: HashMap<Stream, BTreeMap<u64, bool>>,
    /// How many each AP has sent on each channel.
    beacons: HashMap<(Node, ChannelId), u64>,
}

/// Its station, its category, and whether it is the uplink.
type Stream = (Node, Category, bool);

fn stream(sender: Node, addressee: Node, category: Category) -> Stream {
    if matches!(sender, Node::Station(_)) { (sender, category, true) } else { (addressee, category, false) }
}

impl<'a> MacFrames<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, sent: HashMap::new(), beacons: HashMap::new() }
    }

    /// Each MPDU of a data frame, up to its payload.
    pub fn data(&mut self, frame: &FrameRecord) -> Vec<Vec<u8>> {
        let is_uplink = matches!(frame.sender, Node::Station(_));
        let (way, ap) = if is_uplink { (TO_AP, frame.addressee) } else { (FROM_AP, frame.sender) };
        let sent = self.sent.entry(stream(frame.sender, frame.addressee, frame.category)).or_default();
        let bytes = |mpdu: &MpduRecord| {
            let retry = if sent.contains_key(&mpdu.sequence) { RETRY } else { 0 };
            *sent.entry(mpdu.sequence).or_default() |= mpdu.decoded;
            let mut bytes = start(frame, [QOS_DATA, way | retry], &[frame.addressee, frame.sender, ap]);
            bytes.extend([sequence_control(mpdu.sequence), tid(frame.category)].map(u16::to_le_bytes).as_flattened());
            bytes.extend(LLC);
            bytes
        };
        let mpdus = frame.mpdus.iter().map(bytes).collect();
        while sent.len() > BLOCK_ACK_WINDOWS[BLOCK_ACK_WINDOWS.len() - 1] as usize {
            sent.pop_first();
        }
        mpdus
    }

    pub fn control(&mut self, frame: &FrameRecord) -> Vec<u8> {
        match frame.kind {
            FrameKind::Rts => start(frame, [RTS, 0], &[frame.addressee, frame.sender]),
            FrameKind::MuRts => self.mu_rts(frame),
            FrameKind::Cts => start(frame, [CTS, 0], &[frame.addressee]),
            FrameKind::Ack => start(frame, [ACK, 0], &[frame.addressee]),
            FrameKind::BlockAck => self.block_ack(frame),
            FrameKind::BlockAckRequest => block_ack_fields(frame, BLOCK_ACK_REQUEST, 0),
            FrameKind::Beacon => self.beacon(frame),
            FrameKind::Data => unreachable!("data frames have a record for each MPDU"),
        }
    }

    fn beacon(&mut self, frame: &FrameRecord) -> Vec<u8> {
        let interval = self.scenario.beacon_interval(frame.sender).unwrap_or_default();
        let (ap, sequence) =
            (address(frame.sender, frame.channel), self.beacons.entry((frame.sender, frame.channel)).or_default());
        let mut bytes = start(frame, [BEACON, 0], &[]);
        bytes.extend([BROADCAST, ap, ap].as_flattened());
        bytes.extend(sequence_control(*sequence).to_le_bytes());
        *sequence += 1;
        beacon::with_body(
            bytes,
            (BEACON_BYTES - FCS_BYTES) as usize,
            frame.start,
            interval,
            &self.scenario.device(frame.sender).name,
        )
    }

    /// A broadcast that names its station by association ID.
    fn mu_rts(&self, frame: &FrameRecord) -> Vec<u8> {
        let station = self.scenario.node_index(frame.addressee).saturating_sub(self.scenario.aps.len());
        let user = (station % ASSOCIATION_IDS + 1) as u64 | CTS_ON_PRIMARY_20_MHZ;
        let rate = ControlRate::new(frame.control_mbps.unwrap_or_default());
        let control = ControlFrames::new(self.scenario, self.scenario.channels[frame.channel.0].band, rate);
        let padding_bits = (frame.end - frame.start - control.mu_rts).as_us() * f64::from(rate.mbps);
        let mut bytes = start(frame, [TRIGGER, 0], &[]);
        bytes.extend(BROADCAST.into_iter().chain(address(frame.sender, frame.channel)));
        bytes.extend(MU_RTS.to_le_bytes());
        bytes.extend(&user.to_le_bytes()[..5]);
        bytes.resize(bytes.len() + padding_bits as usize / 8, 0xff);
        bytes
    }

    fn block_ack(&self, frame: &FrameRecord) -> Vec<u8> {
        let Bitmap { start, bits } = frame.bitmap.unwrap_or_default();
        let mut bitmap = vec![0_u8; bits as usize / 8];
        let sent = self.sent.get(&stream(frame.addressee, frame.sender, frame.category));
        let spoken_of = sent.into_iter().flat_map(|sent| sent.range(start..start + u64::from(bits)));
        for place in spoken_of.filter(|(_, decoded)| **decoded).map(|(sequence, _)| (sequence - start) as usize) {
            bitmap[place / 8] |= 1 << (place % 8);
        }
        // The fragment number gives the bitmap's length.
        let length_code = match bits {
            64 => 0b0000,
            256 => 0b0100,
            512 => 0b1000,
            _ => 0b1010,
        };
        [block_ack_fields(frame, BLOCK_ACK, length_code), bitmap].concat()
    }
}

/// All of a Block Ack Request, which a Block Ack has before its bitmap.
fn block_ack_fields(frame: &FrameRecord, subtype: u8, fragment: u16) -> Vec<u8> {
    let first = sequence_control(frame.bitmap.unwrap_or_default().start) | fragment;
    let mut bytes = start(frame, [subtype, 0], &[frame.addressee, frame.sender]);
    bytes.extend([COMPRESSED_BITMAP | tid(frame.category) << 12, first].map(u16::to_le_bytes).as_flattened());
    bytes
}

/// The frame control, the duration and the addresses.
fn start(frame: &FrameRecord, control: [u8; 2], nodes: &[Node]) -> Vec<u8> {
    let duration_us = (frame.nav.0.max(0) as u64).div_ceil(1000).min(LONGEST_DURATION_US) as u16;
    let addresses = nodes.iter().flat_map(|&node| address(node, frame.channel));
    control.into_iter().chain(duration_us.to_le_bytes()).chain(addresses).collect()
}

/// Locally administered, and one for each link of a device: the channel, the role, and the device's number.
fn address(node: Node, channel: ChannelId) -> [u8; 6] {
    let (role, index) = match node {
        Node::Ap(ap) => (0, ap.0),
        Node::Station(station) => (1, station.0),
    };
    let [_, high, middle, low] = (index as u32 + 1).to_be_bytes();
    [0x02, channel.0 as u8 + 1, role, high, middle, low]
}

fn sequence_control(sequence: u64) -> u16 {
    ((sequence % 4096) as u16) << 4
}

fn tid(category: Category) -> u16 {
    match category {
        Category::Background => 1,
        Category::BestEffort => 0,
        Category::Video => 5,
        Category::Voice => 6,
    }
}
