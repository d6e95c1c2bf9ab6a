//! Bounds on a scenario's size, well above real use. The range of each key is declared with the key.

pub const NAME_LETTERS: usize = 100;
/// A set of channels fits one 64-bit word.
pub const CHANNELS: usize = 64;
/// A table of rates may name every channel number of the three bands.
pub const PLAN_CHANNELS: usize = 256;
pub const APS: usize = 10_000;
pub const STATIONS: usize = 100_000;
pub const LINKS: usize = STATIONS * CHANNELS;
pub const FLOWS_PER_DIRECTION: usize = 16;
/// For the warm-up, and for the measured time. Together they stay below `Time::NEVER`.
pub const SECONDS: f64 = 1e6;
pub const PACKETS_PER_S: f64 = 1e7;
/// `queue_packets` times the number of flows.
pub const QUEUED_PACKETS: u64 = 200_000_000;
pub const PERIODS: i64 = 100_000;
/// Periods times channels, each of which is a row of results.
pub const PERIOD_ROWS: u64 = 1_000_000;
/// Each station's channels times its flows, summed.
pub const FLOW_LINKS: u64 = 2_000_000;
/// The links that stations could set up with any AP that they may join.
pub const POSSIBLE_LINKS: u64 = 50_000_000;
/// The same under a controller, which keeps an estimate for each.
pub const RATED_LINKS: u64 = 10_000_000;
/// Where radios do not all hear each other alike, each pair on a channel has up to 2.4 bytes.
pub const RADIO_PAIRS: u64 = 2_000_000_000;
/// Devices named by all of `[[links]]`, or by all of `hidden`, with groups expanded.
pub const NAMED_DEVICES: usize = 5_000_000;
/// Each is tested against every pair of devices.
pub const WALLS: usize = 1000;
pub const CHANGES: usize = 10_000;
/// Each change holds a copy of the network, so this bounds changes times the network's size.
pub const COPIED_ENTRIES: usize = 2_000_000;
pub const SWEEP_POINTS: usize = 1_000_000;
/// The most antennas of a device under fading.
pub const FADING_ANTENNAS: u32 = 4;
