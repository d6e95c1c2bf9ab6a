//! The checked scenario: groups expanded, names turned into ids, and defaults filled in.

use std::sync::Arc;

use super::pattern::Pattern;
use super::resolved::Resolved;
use super::routing::Routing;
use super::site::{Building, Placement, Wall};
use super::tables::{LossTable, PerTable};
use crate::units::{ApId, ChannelId, Db, Dbm, Direction, Node, StationId, Time};

/// The spans of sequence numbers that a Block Ack agreement may have, which are also the lengths of its bitmap.
pub const BLOCK_ACK_WINDOWS: [u32; 4] = [64, 256, 512, 1024];

/// A network and how to run it, checked and immutable.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) run: Run,
    pub(crate) mac: Mac,
    pub(crate) phy: Phy,
    pub(crate) propagation: Propagation,
    /// In file order, like the APs and the stations. At most 64.
    pub(crate) channels: Vec<Channel>,
    pub(crate) aps: Vec<Ap>,
    pub(crate) stations: Vec<Station>,
    /// Where two entries set the same value of one link, the later holds.
    pub(crate) links: Vec<LinkOverride>,
    /// In order of time.
    pub(crate) changes: Vec<Change>,
    pub(crate) controller: Option<Controller>,
    /// Empty in the scenario of a [`Change`].
    pub(crate) resolved: Arc<Resolved>,
}

impl Scenario {
    pub(crate) fn device(&self, node: Node) -> &Device {
        match node {
            Node::Ap(ap) => &self.aps[ap.0].device,
            Node::Station(station) => &self.stations[station.0].device,
        }
    }

    /// Every AP, then every station.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        let aps = (0..self.aps.len()).map(|ap| Node::Ap(ApId(ap)));
        aps.chain((0..self.stations.len()).map(|station| Node::Station(StationId(station))))
    }

    /// What each station and each entry of `[[links]]` asks for.
    pub(crate) fn stated_mcs(&self) -> impl Iterator<Item = Mcs> {
        self.stations.iter().map(|station| station.mcs).chain(self.links.iter().filter_map(|link| link.mcs))
    }

    /// The settings at the start, and after each change.
    pub(crate) fn stages(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.changes.iter().map(|change| &change.scenario))
    }

    /// The span of sequence numbers that may be outstanding between an AP and a station, in each direction and category.
    pub(crate) fn block_ack_window(&self, ap: ApId, station: StationId) -> u32 {
        let (ap, station) = (&self.aps[ap.0].device, &self.stations[station.0]);
        let shared = station.device.channels.iter().filter(|channel| ap.channels.contains(channel)).count();
        self.window_for(station, ap.ampdu_packets.min(station.device.ampdu_packets), shared)
    }

    fn window_for(&self, station: &Station, ampdu_packets: u32, channels: usize) -> u32 {
        /// Links that send side by side need room for all that a fast one sends during one frame of a slow one.
        const FRAMES_SIDE_BY_SIDE: u32 = 64;
        let side_by_side = channels.min(station.radios) > 1 && matches!(station.mode, Mode::Str | Mode::Nstr { .. });
        let needed = ampdu_packets * if side_by_side { FRAMES_SIDE_BY_SIDE } else { 1 };
        let [narrower @ .., widest] = BLOCK_ACK_WINDOWS;
        self.mac.block_ack_window.or(narrower.into_iter().find(|&window| window >= needed)).unwrap_or(widest)
    }

    /// No Block Ack speaks of more sequence numbers. `None`: there are no Block Acks.
    pub(crate) fn widest_bitmap(&self) -> Option<u32> {
        let ap_packets = self.aps.iter().map(|ap| ap.device.ampdu_packets).max()?;
        let packets = |station: &Station| station.device.ampdu_packets.min(ap_packets);
        let stations = self.stations.iter().filter(|station| packets(station) > 1 || self.mac.requests_block_acks);
        stations.map(|station| self.window_for(station, packets(station), station.device.channels.len())).max()
    }

    /// Whether signal levels differ from one replication to the next.
    pub(crate) fn draws_signals(&self) -> bool {
        let scattered = self.nodes().filter_map(|node| self.device(node).placement).any(|it| it.scatter.is_some());
        self.propagation.model.has_distances() && (scattered || self.propagation.shadowing.0 > 0.0)
    }

    /// The place of `node` in [`Scenario::nodes`].
    pub(crate) fn node_index(&self, node: Node) -> usize {
        node.index(self.aps.len())
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    /// The measured time, which follows the warm-up.
    pub duration: Time,
    pub warmup: Time,
    pub seed: u64,
    pub replications: u32,
}

#[derive(Clone, Debug)]
pub struct Mac {
    pub slot: Time,
    /// `None`: the standard's, which depends on the band. So for `signal_extension`.
    pub sifs: Option<Time>,
    pub signal_extension: Option<Time>,
    pub countdown: Countdown,
    pub framing: Framing,
    /// `None`: what `framing` gives for 14 bytes at the control rate.
    pub ack: Option<Time>,
    pub propagation_delay: Time,
    /// Above zero, and below both the slot and SIFS.
    pub cca: Time,
    pub ack_timeout: AckTimeout,
    /// Whether bystanders wait EIFS even when they only sensed energy.
    pub always_eifs: bool,
    /// The failures in a row after which the next resets the contention window. `None`: unlimited.
    pub max_attempts: Option<u32>,
    /// The attempts after which a packet is dropped: `max_attempts`, or `None` if packets are kept.
    pub drop_after: Option<u32>,
    /// Whether a missed Block Ack, and a discard, are followed by a Block Ack Request.
    pub requests_block_acks: bool,
    /// For each device and access category, packets in flight included.
    pub queue_packets: u32,
    /// Indexed by [`Category`].
    pub categories: [Access; 4],
    /// One of [`BLOCK_ACK_WINDOWS`]. `None`: each agreement has its own, by [`Scenario::block_ack_window`].
    pub block_ack_window: Option<u32>,
    /// RTS/CTS precedes data frames of at least this many bytes. `None`: never.
    pub rts_threshold_bytes: Option<u32>,
    /// The age at which a timed packet is given up, indexed by [`Category`]. `None`: never.
    pub lifetimes: [Option<Time>; 4],
    /// `None`: no station steers by MCAB.
    pub mcab_period: Option<Time>,
}

/// How an access category contends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// At least 1.
    pub aifsn: u32,
    /// The number of values drawn from: 1 <= `cw_min` <= `cw_max` <= 32,768.
    pub cw_min: u32,
    pub cw_max: u32,
    /// Zero: one exchange for each access.
    pub txop: Time,
}

impl Access {
    /// The contention window after so many failures in a row.
    #[inline(always)]
    pub fn window(&self, failures: u32) -> u32 {
        (self.cw_min << failures.min(15)).min(self.cw_max)
    }
}

/// An access category, in rising priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Category {
    Background,
    BestEffort,
    Video,
    Voice,
}

impl Category {
    pub const ALL: [Self; 4] = [Self::Background, Self::BestEffort, Self::Video, Self::Voice];

    pub fn name(self) -> &'static str {
        ["background", "best-effort", "video", "voice"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Countdown {
    /// A counter falls at the end of each idle slot.
    Dcf,
    /// A counter falls at the start of each slot, so once more for each busy period.
    Edca,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// A preamble and whole symbols, with A-MPDU delimiters.
    Symbols,
    /// 20 us + bits / rate.
    Bits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AckTimeout {
    /// SIFS + slot + 20 us.
    Standard,
    /// At least SIFS + `cca`.
    Fixed(Time),
    /// The sender resumes when the response would have ended.
    WithBystanders,
}

#[derive(Clone, Debug)]
pub struct Phy {
    pub channel_model: ChannelModel,
    /// How long a fade is held. `None`: for one frame, or there is no fading.
    pub coherence: Option<Time>,
    pub fading_method: FadingMethod,
    pub guard: Time,
    /// `None`: by the data's MCS.
    pub control_rate_mbps: Option<u32>,
    /// An extra, independent loss of data MPDUs at their addressee.
    pub per: f64,
    /// Only with `ChannelModel::Awgn`, whose curves it replaces.
    pub per_table: Option<PerTable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mcs {
    Fixed(u8),
    /// For each link and direction, the one with the best expected goodput.
    Auto,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelModel {
    Ideal,
    Awgn,
    TgnB,
    TgnD,
}

impl ChannelModel {
    pub fn fades(self) -> bool {
        matches!(self, Self::TgnB | Self::TgnD)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FadingMethod {
    LogSgn,
    /// Taps, tones and EESM for every fade.
    Exact,
}

#[derive(Clone, Debug)]
pub struct Propagation {
    pub model: PathModel,
    /// No node of one side hears any node of the other. Each side is sorted.
    pub hidden: Vec<[Vec<Node>; 2]>,
    /// Comes before the formula of `model`.
    pub loss_table: Option<LossTable>,
    pub building: Option<Building>,
    pub walls: Vec<Wall>,
    /// The standard deviation of each pair's shadowing.
    pub shadowing: Db,
    /// Whether distant radios share the mean of a weak frame.
    pub far_field: bool,
    pub noise_figure: Db,
    /// A frame this strong in each 20 MHz makes the medium busy, and can be received.
    pub carrier_sense: Dbm,
    /// This much power in each 20 MHz, from all frames together, makes the medium busy.
    pub energy_detect: Dbm,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PathModel {
    Uniform {
        snr: Db,
    },
    TgaxResidential,
    TgaxEnterprise,
    /// Free space to 1 m, then 10 x `exponent` dB for each decade of distance.
    LogDistance {
        exponent: f64,
    },
    /// No formula: `Propagation::loss_table` has every loss.
    Measured,
}

impl PathModel {
    /// Whether the signal follows from positions.
    pub fn has_distances(&self) -> bool {
        matches!(self, Self::TgaxResidential | Self::TgaxEnterprise | Self::LogDistance { .. })
    }
}

#[derive(Clone, Debug)]
pub struct Channel {
    pub name: String,
    pub band: Band,
    pub width_mhz: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Band {
    Ghz2_4,
    Ghz5,
    Ghz6,
}

impl Band {
    pub fn ghz(self) -> f64 {
        [2.4, 5.0, 6.0][self as usize]
    }
}

/// What APs and stations have in common.
#[derive(Clone, Debug)]
pub struct Device {
    /// Unique among all devices.
    pub name: String,
    /// The table that it came from.
    pub group: String,
    /// The channels that it can use: sorted, and not empty.
    pub channels: Vec<ChannelId>,
    /// Present whenever the path model needs it.
    pub placement: Option<Placement>,
    pub tx_power: Dbm,
    /// A link uses the lesser of its two ends' `streams`, and of their `ampdu_packets`.
    pub streams: u32,
    pub ampdu_packets: u32,
    /// At least `streams`, and at most 4 under fading.
    pub antennas: u32,
}

#[derive(Clone, Debug)]
pub struct Ap {
    pub device: Device,
    pub max_stations: Option<usize>,
    pub max_links: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Station {
    pub device: Device,
    pub pinned_ap: Option<ApId>,
    /// How many links it sets up: at least 1.
    pub radios: usize,
    pub mode: Mode,
    /// For both directions.
    pub mcs: Mcs,
    pub flows: Vec<Flow>,
    pub routing: Routing,
}

/// How the links of a station work together. `medium_sync` is the longest recovery after blindness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Each link on its own.
    Str,
    /// Listens on all links, and exchanges frames on one at a time.
    Emlsr { padding: Time, transition: Time, medium_sync: Time },
    /// Cannot receive on one link while it sends on another.
    Nstr { medium_sync: Time },
    /// Is on one link at a time, and leaves it after `dwell` without a success.
    Mlsr { dwell: Time, switch: Time, medium_sync: Time },
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Str => "str",
            Self::Emlsr { .. } => "emlsr",
            Self::Nstr { .. } => "nstr",
            Self::Mlsr { .. } => "mlsr",
        }
    }

    pub fn medium_sync(self) -> Time {
        match self {
            Self::Str => Time::ZERO,
            Self::Emlsr { medium_sync, .. } | Self::Nstr { medium_sync } | Self::Mlsr { medium_sync, .. } => {
                medium_sync
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Flow {
    pub direction: Direction,
    pub category: Category,
    pub payload_bytes: u32,
    pub arrivals: Arrivals,
    /// From arrival to in-order release. Above zero.
    pub deadline_us: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Arrivals {
    Saturated,
    /// A rate may be zero.
    Poisson {
        packets_per_s: f64,
    },
    /// `start`: the first arrival; `None` draws it from the first interval.
    Periodic {
        packets_per_s: f64,
        start: Option<Time>,
    },
    /// The rate is the mean, in full packets; a trace does not follow it. `start`: `None` draws a phase.
    Bursty {
        packets_per_s: f64,
        start: Option<Time>,
        pattern: Pattern,
    },
}

/// Settings for the links, in both directions, between some APs and some stations.
#[derive(Clone, Debug)]
pub struct LinkOverride {
    /// Sorted, like `stations`.
    pub aps: Vec<ApId>,
    pub stations: Vec<StationId>,
    /// `None`: every channel.
    pub channel: Option<ChannelId>,
    pub snr: Option<Db>,
    /// Replaces `phy.per`.
    pub per: Option<f64>,
    pub mcs: Option<Mcs>,
}

/// The settings that hold from some time on.
#[derive(Clone, Debug)]
pub struct Change {
    /// From the end of the warm-up.
    pub at: Time,
    /// Differs from the first scenario only in MCS, error rates, uniform SNRs and the rates of
    /// timed flows. It has no changes of its own.
    pub scenario: Scenario,
}

#[derive(Clone, Debug)]
pub struct Controller {
    pub pairing: Pairing,
    pub allocation: Allocation,
    pub period: Time,
    pub handover: Time,
    /// The present AP's bonus, as a share of its rate.
    pub margin: f64,
    /// The probability that a station ignores the advice and takes its strongest AP.
    pub explore: f64,
    /// The fairness of `Pairing::Utility`.
    pub alpha: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    Optimal,
    Lp,
    Greedy,
    Strongest,
    /// Problem 1, which chooses the links too.
    Joint(JointMethod),
    /// If and only if the allocation is too.
    Utility,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JointMethod {
    Exact,
    Relaxed,
    Exhaustive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allocation {
    Pf,
    RoundRobin,
    RoundRobinWeighted,
    SingleLink,
    Utility,
}
