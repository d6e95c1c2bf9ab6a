//! Time, power, rates and ids as distinct types, so that the compiler catches a mix-up.

use std::iter::Sum;
use std::ops::{Add, AddAssign, BitAnd, BitOr, Mul, Not, Sub};

/// An instant or a span of simulated time, in whole nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

impl Time {
    pub const ZERO: Self = Self(0);
    /// Later than any run ends (26 days), yet safe to add to and exact as an `f64`.
    pub const NEVER: Self = Self(1 << 51);

    pub const fn micros(us: i64) -> Self {
        Self(us * 1000)
    }

    /// Rounds to the nearest nanosecond, and saturates at [`Time::NEVER`].
    pub fn from_us(us: f64) -> Self {
        Self((us * 1e3).round() as i64).min(Self::NEVER)
    }

    pub fn from_s(seconds: f64) -> Self {
        Self::from_us(seconds * 1e6)
    }

    pub fn as_us(self) -> f64 {
        self.0 as f64 / 1e3
    }

    pub fn as_s(self) -> f64 {
        self.0 as f64 / 1e9
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<u32> for Time {
    type Output = Self;
    fn mul(self, times: u32) -> Self {
        Self(self.0 * i64::from(times))
    }
}

impl Sum for Time {
    fn sum<I: Iterator<Item = Self>>(spans: I) -> Self {
        spans.fold(Self::ZERO, Add::add)
    }
}

/// A ratio of powers, in decibels.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Db(pub f64);

impl Db {
    pub fn from_linear(ratio: f64) -> Self {
        Self(10.0 * ratio.log10())
    }

    pub fn linear(self) -> f64 {
        (self.0 * (std::f64::consts::LN_10 / 10.0)).exp()
    }
}

impl Add for Db {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Db {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

/// A power, in decibels above a milliwatt.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Dbm(pub f64);

impl Add<Db> for Dbm {
    type Output = Self;
    fn add(self, gain: Db) -> Self {
        Self(self.0 + gain.0)
    }
}

impl Sub<Db> for Dbm {
    type Output = Self;
    fn sub(self, loss: Db) -> Self {
        Self(self.0 - loss.0)
    }
}

impl Sub for Dbm {
    type Output = Db;
    fn sub(self, other: Self) -> Db {
        Db(self.0 - other.0)
    }
}

/// A rate in megabits per second, which is also bits per microsecond.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Mbps(pub f64);

impl Mbps {
    /// The rate of `bytes` over `span`; zero over no time.
    pub fn of(bytes: u64, span: Time) -> Self {
        Self(if span > Time::ZERO { bytes as f64 * 8.0 / span.as_us() } else { 0.0 })
    }
}

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);
    };
}

id! {
    /// An AP's place in the scenario's list of APs.
    ApId
}
id! {
    /// A station's place in the scenario's list of stations.
    StationId
}
id! {
    /// A channel's place in the scenario's list of channels.
    ChannelId
}

/// Some of a scenario's channels, a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChannelSet(pub u64);

impl ChannelSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    #[inline(always)]
    pub fn only(channel: ChannelId) -> Self {
        Self(1 << channel.0)
    }

    #[inline(always)]
    pub fn contains(self, channel: ChannelId) -> bool {
        self.0 >> channel.0 & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub fn has_several(self) -> bool {
        self.0 & self.0.wrapping_sub(1) != 0
    }

    #[inline(always)]
    pub fn without(self, channel: ChannelId) -> Self {
        self & !Self::only(channel)
    }

    /// In the scenario's order.
    #[inline(always)]
    pub fn iter(mut self) -> impl Iterator<Item = ChannelId> {
        std::iter::from_fn(move || {
            let first = (!self.is_empty()).then(|| ChannelId(self.0.trailing_zeros() as usize));
            self.0 &= self.0.wrapping_sub(1);
            first
        })
    }
}

impl From<&[ChannelId]> for ChannelSet {
    fn from(channels: &[ChannelId]) -> Self {
        channels.iter().fold(Self::NONE, |set, &channel| set | Self::only(channel))
    }
}

impl BitAnd for ChannelSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for ChannelSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for ChannelSet {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// An AP or a station.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Ap(ApId),
    Station(StationId),
}

impl Node {
    /// Its place in a list of all APs and then all stations.
    #[inline]
    pub fn index(self, aps: usize) -> usize {
        match self {
            Self::Ap(ap) => ap.0,
            Self::Station(station) => aps + station.0,
        }
    }
}

/// Which way data flows. As a number, it indexes pairs of per-direction values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    Uplink,
    Downlink,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Uplink, Self::Downlink];

    /// The sender and the addressee of data in this direction.
    pub fn ends(self, ap: ApId, station: StationId) -> (Node, Node) {
        match self {
            Self::Uplink => (Node::Station(station), Node::Ap(ap)),
            Self::Downlink => (Node::Ap(ap), Node::Station(station)),
        }
    }
}

/// One direction between an AP and a station on one channel.
/// Ordered so that a station's links are together, each uplink before its downlink.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkKey {
    pub station: StationId,
    pub ap: ApId,
    pub channel: ChannelId,
    pub direction: Direction,
}
