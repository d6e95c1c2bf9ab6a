//! Every key of a scenario, declared once. To add one, declare it here and read it in `resolve`.

use super::key::Kind::{
    self, Among, Flag, Groups, Name, NamePairs, Names, Positions, Real, Settings, Table, Tables, Whole,
};
use super::key::{Key, words_of};
use super::tables::{losses, per};
use crate::scenario::{
    Allocation, Category, ChannelModel, Countdown, FadingMethod, Framing, JointMethod, Mcs, MissedPreamble, Pairing,
    PowerLimit, limits,
};

/// The newest version of the scenario format that this program reads.
pub const FORMAT: i64 = 1;

/// Each with its column in the table of profiles.
pub const TIMINGS: [(&str, usize); 3] = [("standard", 0), ("paper", 1), ("bianchi", 2)];
pub const COUNTDOWNS: [(&str, Countdown); 2] = [("edca", Countdown::Edca), ("dcf", Countdown::Dcf)];
pub const FRAMINGS: [(&str, Framing); 2] = [("symbols", Framing::Symbols), ("bits", Framing::Bits)];
pub const CHANNEL_MODELS: [(&str, ChannelModel); 4] = [
    ("awgn", ChannelModel::Awgn),
    ("ideal", ChannelModel::Ideal),
    ("b", ChannelModel::TgnB),
    ("d", ChannelModel::TgnD),
];
pub const FADING_METHODS: [(&str, FadingMethod); 2] =
    [("log-sgn", FadingMethod::LogSgn), ("exact", FadingMethod::Exact)];
pub const CATEGORIES: [(&str, Category); 4] = [
    ("background", Category::Background),
    ("best-effort", Category::BestEffort),
    ("video", Category::Video),
    ("voice", Category::Voice),
];
pub const PAIRINGS: [(&str, Pairing); 8] = [
    ("optimal", Pairing::Optimal),
    ("lp", Pairing::Lp),
    ("greedy", Pairing::Greedy),
    ("strongest", Pairing::Strongest),
    ("joint", Pairing::Joint(JointMethod::Exact)),
    ("relaxed", Pairing::Joint(JointMethod::Relaxed)),
    ("exhaustive", Pairing::Joint(JointMethod::Exhaustive)),
    ("utility", Pairing::Utility),
];
pub const ALLOCATIONS: [(&str, Allocation); 5] = [
    ("pf", Allocation::Pf),
    ("round-robin", Allocation::RoundRobin),
    ("round-robin-weighted", Allocation::RoundRobinWeighted),
    ("single-link", Allocation::SingleLink),
    ("utility", Allocation::Utility),
];

pub const MODES: [(&str, ModeKind); 4] =
    [("str", ModeKind::Str), ("emlsr", ModeKind::Emlsr), ("nstr", ModeKind::Nstr), ("mlsr", ModeKind::Mlsr)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ModeKind {
    Str,
    Emlsr,
    Nstr,
    Mlsr,
}

pub const PLACEMENTS: [(&str, PlacementKind); 6] = [
    ("file", PlacementKind::File),
    ("grid", PlacementKind::Grid),
    ("box", PlacementKind::Box),
    ("disc", PlacementKind::Disc),
    ("ring", PlacementKind::Ring),
    ("rooms", PlacementKind::Rooms),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlacementKind {
    File,
    Grid,
    Box,
    Disc,
    Ring,
    Rooms,
}

/// Each with whether it sends Block Ack Requests.
pub const MISSED_BLOCK_ACKS: [(&str, bool); 2] = [("retry", false), ("request", true)];
pub const MISSED_PREAMBLES: [(&str, MissedPreamble); 3] =
    [("each", MissedPreamble::Each), ("sum", MissedPreamble::Sum), ("energy", MissedPreamble::Energy)];
/// Each with whether a sender may leave out busy subchannels.
pub const PUNCTURINGS: [(&str, bool); 2] = [("static", false), ("dynamic", true)];
/// Each with whether the APs of a group take their channels in turn.
pub const CHANNEL_PLANS: [(&str, bool); 2] = [("all", false), ("in-turn", true)];
pub const POWER_LIMITS: [(&str, Option<PowerLimit>); 2] = [("none", None), ("us-indoor", Some(PowerLimit::US_INDOOR))];
/// Each with whether it drops.
pub const OUT_OF_ATTEMPTS: [(&str, bool); 2] = [("drop", true), ("keep", false)];
/// 802.11's limits for an OFDM PHY, which hold under "standard" timing.
pub const VIDEO_TXOP_US: f64 = 4096.0;
pub const VOICE_TXOP_US: f64 = 2080.0;

const fn key(name: &'static str, kind: Kind, help: &'static str) -> Key {
    Key::new(name, kind, help)
}

const fn choice(name: &'static str, words: &'static [&'static str], help: &'static str) -> Key {
    Key::new(name, Kind::Word, help).words(words)
}

const SHARE: Kind = Real(0.0, 1.0);
const BY_TIMING: &str = "by `timing`";

pub const ROOT: &[Key] = &[
    key("format", Whole(1, FORMAT), "The version of the scenario format.").or(FORMAT as f64),
    key("run", Table(RUN), "How long and how often to simulate."),
    key("mac", Table(MAC), "Channel access."),
    key("phy", Table(PHY), "Rates and frame errors."),
    key("propagation", Table(PROPAGATION), "Who hears whom, and how well."),
    key("building", Table(BUILDING), "Like rooms on like floors, from the origin on."),
    key("walls", Tables(WALL), "Further walls, each through every floor."),
    key("channels", Groups(CHANNEL), "The channels. One with no `primary` overlaps no other."),
    key("aps", Groups(AP), "Groups of access points."),
    key("stations", Groups(STATION), "Groups of stations."),
    key("links", Tables(LINK), "Settings for the links between some APs and some stations."),
    key("changes", Tables(CHANGE), "Settings that change during the run."),
    key("controller", Table(CONTROLLER), "The loop that pairs stations with APs and allocates their links."),
    key("sweep", Table(SWEEP), "The grid that `mlosim sweep` runs."),
];

const RUN: &[Key] = &[
    key("duration_s", Real(1e-6, limits::SECONDS), "The measured time, which follows the warm-up.").or(10.0),
    key("warmup_s", Real(0.0, limits::SECONDS), "Time simulated before measuring starts.").or(0.5),
    key("seed", Whole(0, i64::MAX), "The source of every random draw.").or(1.0),
    key("replications", Whole(1, 100_000), "Independent runs; two or more give confidence intervals.").or(1.0),
];

const AIFSN: Key = key("aifsn", Whole(1, 255), "Slots in AIFS, after SIFS.");
const CW_MIN: Key =
    key("cw_min", Whole(1, 32_768), "How many values the first backoff is drawn from: 16 means 0 to 15.");
const CW_MAX: Key = key("cw_max", Whole(1, 32_768), "The window doubles after each failure, up to this.");
const TXOP: Key = key("txop_us", Real(0.0, 1e6), "How long one access may hold the medium; 0 is one exchange.");
const AMPDU: Key =
    key("ampdu_packets", Whole(1, 1024), "The most packets in a frame; a link uses the lower of its two ends.");

const LIFETIME: Key =
    key("lifetime_ms", Real(0.01, 1e6), "The age at which a packet that is not in flight is dropped.")
        .words(&["unlimited"]);

const fn access(aifsn: f64, cw_min: f64, cw_max: f64, txop: &'static str) -> [Key; 5] {
    [AIFSN.or(aifsn), CW_MIN.or(cw_min), CW_MAX.or(cw_max), TXOP.or_else(txop), LIFETIME.or_else("`mac.lifetime_ms`")]
}

const VIDEO_TXOP: &str = "a stated `mac.txop_us`, or 4096 under \"standard\" timing";
const VOICE_TXOP: &str = "a stated `mac.txop_us`, or 2080 under \"standard\" timing";

const MAC: &[Key] = &[
    choice("timing", &words_of(TIMINGS), "The profile that gives the timing keys their defaults.").or_word("standard"),
    CW_MIN.or(16.0),
    CW_MAX.or(1024.0),
    AIFSN.or_else(BY_TIMING),
    TXOP.or(0.0),
    key("max_attempts", Whole(1, 1_000_000), "The retry limit, for a packet and for the contention window.")
        .words(&["unlimited"])
        .or_else(BY_TIMING),
    choice("out_of_attempts", &words_of(OUT_OF_ATTEMPTS), "What becomes of a packet after `max_attempts`.")
        .or_word("drop"),
    choice("missed_block_ack", &words_of(MISSED_BLOCK_ACKS), "Send the packets again, or a Block Ack Request first.")
        .or_word("retry"),
    key("queue_packets", Whole(1, 1_000_000), "Room in each device's queue for a category, with packets in flight.")
        .or(500.0),
    LIFETIME.or_word("unlimited"),
    key("mcab_period_ms", Real(0.1, 1e6), "How often \"mcab\" steering weighs the links anew.").or(100.0),
    AMPDU.or(1.0),
    key(
        "block_ack_window",
        Among(&[64.0, 256.0, 512.0, 1024.0]),
        "The span of sequence numbers that may be outstanding; \"auto\" fits each agreement.",
    )
    .words(&["auto"])
    .or_word("auto"),
    key("rts", Flag, "Whether RTS/CTS precedes data frames.").or_else("true if `rts_threshold_bytes` is stated"),
    key("rts_threshold_bytes", Whole(0, 100_000_000), "Frames shorter than this go without RTS/CTS.").or(0.0),
    key("slot_us", Real(0.1, 1000.0), "The backoff slot.").or(9.0),
    key("sifs_us", Real(0.1, 1000.0), "The gap within an exchange; \"auto\" is 16, or 10 at 2.4 GHz.")
        .words(&["auto"])
        .or_else(BY_TIMING),
    key("signal_extension_us", Real(0.0, 1000.0), "Added to every frame; \"auto\" is 0, or 6 at 2.4 GHz.")
        .words(&["auto"])
        .or_else(BY_TIMING),
    choice("countdown", &words_of(COUNTDOWNS), "Under \"edca\" a counter also falls once for each busy period.")
        .or_else(BY_TIMING),
    choice("framing", &words_of(FRAMINGS), "A frame lasts a preamble and whole symbols, or 20 us + bits / rate.")
        .or_else(BY_TIMING),
    key("ack_us", Real(1.0, 10_000.0), "The airtime of an ACK; \"auto\" is 14 bytes at the control rate.")
        .words(&["auto"])
        .or_word("auto"),
    key("propagation_delay_us", Real(0.0, 1000.0), "Added to every frame.").or_else(BY_TIMING),
    key("cca_us", Real(0.001, 20.0), "How long a frame takes to be sensed; less than the slot, SIFS and an ACK.")
        .or(4.0),
    key("ack_timeout_us", Real(0.1, 100_000.0), "The wait for a response; \"auto\" is SIFS + slot + 20.")
        .words(&["auto", "with-bystanders"])
        .or_else(BY_TIMING),
    key("always_eifs", Flag, "Whether bystanders wait EIFS even after a failure that they only sensed as energy.")
        .or_else(BY_TIMING),
    key("background", Table(&access(7.0, 16.0, 1024.0, "`mac.txop_us`")), "How background traffic contends."),
    key("video", Table(&access(2.0, 8.0, 16.0, VIDEO_TXOP)), "How video contends."),
    key("voice", Table(&access(2.0, 4.0, 8.0, VOICE_TXOP)), "How voice contends."),
];

pub const MCS_WORDS: [(&str, Mcs); 3] = [("auto", Mcs::Auto), ("minstrel", Mcs::Minstrel), ("thompson", Mcs::Thompson)];
const MCS: Key =
    key("mcs", Whole(0, 13), "The modulation and coding scheme; \"auto\" goes by the SNR, and the others adapt.")
        .words(&words_of(MCS_WORDS))
        .changeable();
const STREAMS: Key = key("streams", Whole(1, 8), "Spatial streams; a link uses the lower of its two ends.");
const ANTENNAS: Key =
    key("antennas", Whole(1, 8), "Antennas of a device. They matter only with fading, which takes up to 4.");
const PER: Key = key("per", SHARE, "An extra, independent loss of data packets at their addressee.").changeable();
const SNR: Kind = Real(-100.0, 200.0);

const PHY: &[Key] = &[
    MCS.or(6.0),
    STREAMS.or(1.0),
    ANTENNAS.or_else("one per stream"),
    key("guard_us", Among(&[0.8, 1.6, 3.2]), "The guard interval of each symbol.").or(0.8),
    key("packet_extension_us", Among(&[0.0, 4.0, 8.0, 12.0, 16.0, 20.0]), "Added to every data frame.").or(0.0),
    key(
        "control_rate_mbps",
        Among(&[6.0, 9.0, 12.0, 18.0, 24.0, 36.0, 48.0, 54.0]),
        "The rate of RTSs and responses; \"auto\" is 6 at MCS 0, 12 at MCS 1 and 2, and else 24.",
    )
    .words(&["auto"])
    .or_word("auto"),
    choice("channel_model", &words_of(CHANNEL_MODELS), "Error curves by SNR, no errors from noise, or TGn fading.")
        .or_word("awgn"),
    key("coherence_s", Real(1e-6, limits::SECONDS), "How long a fade is held. Only with fading.")
        .words(&["frame"])
        .or(0.978),
    choice("fading_method", &words_of(FADING_METHODS), "A fitted distribution, or every tone. Only with fading.")
        .or_word("log-sgn"),
    PER.or(0.0),
    key("per_table", Kind::File, "Your own error rates by MCS and SNR, in the place of the \"awgn\" curves."),
    key("per_table_bytes", Whole(1, per::MOST_BYTES as i64), "The length of the frames of `per_table`, with headers.")
        .or_else("its column `bytes`"),
];

const PROPAGATION: &[Key] = &[
    choice(
        "model",
        &["uniform", "tgax-residential", "tgax-enterprise", "log-distance", "measured"],
        "One SNR between all devices, path loss between their positions, or `loss_table` alone.",
    )
    .or_word("uniform"),
    key("snr_db", SNR, "The SNR between any two devices. Only for \"uniform\".").or(40.0).changeable(),
    key("exponent", Real(1.0, 10.0), "The path-loss exponent beyond 1 m. Only for \"log-distance\".").or(3.0),
    key("shadowing_db", Real(0.0, 30.0), "The standard deviation of each pair's shadowing. Only with path loss.")
        .or(0.0),
    choice("far_field", &["mean", "exact"], "How distant radios get a frame below the noise. Only with path loss.")
        .or_word("mean"),
    key("noise_figure_db", Real(0.0, 50.0), "Each receiver's noise above thermal. Only with path loss.").or(7.0),
    key("carrier_sense_dbm", Real(-150.0, 0.0), "The weakest frame deferred to, in each 20 MHz. Only with path loss.")
        .or(-82.0),
    key("sensitivity_dbm", Real(-150.0, 0.0), "The weakest frame received, in each 20 MHz. Only with path loss.")
        .or_else("-82, or `carrier_sense_dbm` if that is lower"),
    choice(
        "missed_preamble",
        &words_of(MISSED_PREAMBLES),
        "When frames not locked on to are busy. Only with path loss.",
    )
    .or_word("each"),
    key("energy_detect_dbm", Real(-150.0, 0.0), "Total power in each 20 MHz that is busy. Only with path loss.")
        .or(-62.0),
    key("loss_table", Kind::File, "Measured path loss or RSSI between named devices. It comes before any formula."),
    key(
        "unmeasured_loss_db",
        Real(0.0, losses::MOST_LOSS_DB),
        "The loss of a pair with no row. Only for \"measured\".",
    )
    .words(&["hidden"])
    .or_else("every pair needs a row"),
    key("hidden", NamePairs, "Pairs of devices or groups that cannot hear each other.").or_else("none"),
];

const LENGTH: Kind = Real(0.01, 10_000.0);
const OBSTACLE_LOSS: Kind = Real(0.0, 200.0);
const BY_TGAX_MODEL: &str = "5 for \"tgax-residential\", 7 for \"tgax-enterprise\"";

const BUILDING: &[Key] = &[
    key("rooms_x", Whole(1, 1000), "Rooms along x.").or(1.0),
    key("rooms_y", Whole(1, 1000), "Rooms along y.").or(1.0),
    key("floors", Whole(1, 200), "Floors, from z = 0 up.").or(1.0),
    key("room_x_m", LENGTH, "A room's side along x.").or(10.0),
    key("room_y_m", LENGTH, "A room's side along y.").or(10.0),
    key("floor_height_m", LENGTH, "The distance from one floor to the next.").or(3.0),
    key("wall_db", OBSTACLE_LOSS, "The loss of each wall between two rooms.").or_else(BY_TGAX_MODEL),
    key("floor_db", OBSTACLE_LOSS, "The loss of each floor.").or_else("a formula, for \"tgax-residential\""),
];

const WALL: &[Key] = &[
    key("points_m", Positions, "Two or more corners, each [x, y], joined in order.").or_else("required"),
    key("loss_db", OBSTACLE_LOSS, "The loss of each crossing.").or_else(BY_TGAX_MODEL),
];

const PLACEMENT: &[Key] = &[
    choice("kind", &words_of(PLACEMENTS), "From a file, on a grid, or drawn anew in each replication.")
        .or_else("required"),
    key("each", Whole(0, limits::STATIONS as i64), "Members at each place, instead of the group's `count`.")
        .or_else("1, unless `count` is stated"),
    key("origin_m", Kind::Point, "A grid's first point, a box's lowest corner, or the centre of a disc or ring.")
        .or_else("[0, 0, 0]"),
    key("file", Kind::File, "The columns `x_m`, `y_m`, and optionally `z_m` and `name`.")
        .or_else("required for \"file\""),
    key("columns", Whole(1, 10_000), "A grid's points along x.").or_else("required"),
    key("rows", Whole(1, 10_000), "A grid's points along y.").or_else("`columns`"),
    key("spacing_m", LENGTH, "The distance between a grid's points.").or_else("required"),
    key("size_m", Kind::Point, "The sides of the box. On a grid, each point is the lowest corner of such a box.")
        .or_else("required for \"box\""),
    key("radius_m", LENGTH, "The radius of a disc or ring.").or_else("required"),
    key("around", Name, "An AP or group of APs: each gets a disc, a ring or its room. Only for stations."),
    key("height_m", Real(0.0, 10_000.0), "The height above the floor. Only for \"rooms\", or with `around`.")
        .or_else("the AP's, or half the room's"),
    key("pin", Flag, "Pins each station to the AP that it is placed around.").or_else("false"),
];

const CHANNEL: &[Key] = &[
    key("band_ghz", Among(&[2.4, 5.0, 6.0]), "The band.").or(5.0),
    key("width_mhz", Among(&[20.0, 40.0, 80.0, 160.0, 320.0]), "At most 40 at 2.4 GHz, and 160 at 5 GHz.").or(20.0),
    key("primary", Whole(1, 233), "The number of its primary 20 MHz channel.").or_else("it overlaps no other channel"),
    key("center", Whole(1, 233), "The number of the whole channel, where its primary lies in two.")
        .or_else("at 2.4 GHz, above a primary up to 7; at 320 MHz, 31, 95 or 159 if it can be"),
    key("punctured", Kind::Numbers, "The 20 MHz channels that it never uses. Only with `primary`.").or_else("none"),
    choice("puncturing", &words_of(PUNCTURINGS), "Whether a sender also leaves out busy parts. Only with `primary`.")
        .or_word("static"),
    choice("power_limit", &words_of(POWER_LIMITS), "A limit on the EIRP in each MHz. Only at 6 GHz, with path loss.")
        .or_word("none"),
];

const COUNT: &str = "Devices in the group, named NAME-1, NAME-2 and so on; a lone one is named NAME.";
const CHANNELS: Key = key("channels", Names, "The channels that it can use.").or_else("all");
const POSITION: Key =
    key("position_m", Positions, "One place for the group, or one for each member; z is 0 unless stated.")
        .or_else("this or `placement`, with path loss");
const PLACED: Key = key("placement", Table(PLACEMENT), "A rule that places the members.");
const TX_POWER: Key =
    key("tx_power_dbm", Kind::ByChannel(-50.0, 60.0), "Transmit power on each channel. Only with path loss.");
const ANTENNA_GAIN: Key =
    key("antenna_gain_dbi", Real(-30.0, 30.0), "For sending and receiving, in all directions. Only with path loss.")
        .or(0.0);

const AP: &[Key] = &[
    key("count", Whole(1, limits::APS as i64), COUNT).or(1.0),
    CHANNELS,
    key("max_stations", Whole(0, limits::STATIONS as i64), "The most stations that each AP serves.")
        .words(&["unlimited"])
        .or_word("unlimited"),
    key(
        "max_links",
        Whole(0, limits::LINKS as i64),
        "The most links that each AP has in all. Only for a joint pairing.",
    )
    .words(&["unlimited"])
    .or_word("unlimited"),
    choice(
        "channel_plan",
        &words_of(CHANNEL_PLANS),
        "Each AP has all of `channels`, or one in each band, taken in turn.",
    )
    .or_else("\"all\""),
    key("beacon_interval_ms", Real(1.0, 1e6), "How often it sends a beacon on each channel; 102.4 is usual.")
        .words(&["none"])
        .or_else("no beacons"),
    key("obss_pd_dbm", Real(-82.0, -62.0), "Its cell ignores weaker frames of other cells. Only with path loss.")
        .words(&["off"])
        .or_else("no spatial reuse"),
    POSITION,
    PLACED,
    TX_POWER.or(20.0),
    ANTENNA_GAIN,
    STREAMS.or_else("`phy.streams`"),
    ANTENNAS.or_else("`phy.antennas`"),
    AMPDU.or_else("`mac.ampdu_packets`"),
];

const STATION: &[Key] = &[
    key("count", Whole(0, limits::STATIONS as i64), COUNT).or(1.0),
    key("ap", Name, "Pins the stations to one AP.").or_else("the controller's choice"),
    CHANNELS,
    key("radios", Whole(1, limits::CHANNELS as i64), "How many links it sets up, each on a channel of its own.")
        .or_else("one per channel"),
    key(
        "width_mhz",
        Among(&[20.0, 40.0, 80.0, 160.0, 320.0]),
        "The most that it uses of a channel, around the primary.",
    )
    .or_else("the channel's"),
    choice("mode", &words_of(MODES), "How its links work together; under \"str\" each contends on its own.")
        .or_word("str"),
    key(
        "emlsr_padding_us",
        Among(&[0.0, 32.0, 64.0, 128.0, 256.0]),
        "The padding of the MU-RTS that opens a downlink.",
    )
    .or(32.0),
    key(
        "emlsr_transition_us",
        Among(&[0.0, 16.0, 32.0, 64.0, 128.0, 256.0]),
        "From the end of an exchange until it listens on all links again.",
    )
    .or(32.0),
    key("mlsr_dwell_ms", Real(0.1, 1e6), "It leaves a link on which its traffic has had no success for this long.")
        .or(20.0),
    key("mlsr_switch_us", Real(0.0, 1e6), "How long it takes to move to another link.").or(256.0),
    key("medium_sync_us", Real(0.0, 1e5), "The longest recovery on a link after blindness. Not for \"str\".")
        .or(5484.0),
    POSITION,
    PLACED,
    TX_POWER.or(15.0),
    ANTENNA_GAIN,
    MCS.or_else("`phy.mcs`"),
    STREAMS.or_else("`phy.streams`"),
    ANTENNAS.or_else("`phy.antennas`"),
    AMPDU.or_else("`mac.ampdu_packets`"),
    key("mapping", Table(MAPPING), "The channels that carry each access category, in both directions."),
    choice("steering", &["first-free", "split", "mcab"], "How packets are spread over the links, in both directions.")
        .or_word("first-free"),
    key("split", Tables(SPLIT), "The channels' weights under \"split\" steering; equal if absent."),
    key("uplink", Tables(FLOW), "The flows from each station to its AP."),
    key("downlink", Tables(FLOW), "The flows to each station from its AP."),
];

const MAPPING: &[Key] = &[
    key("background", Names, "The channels that carry background traffic.").or_else("all"),
    key("best-effort", Names, "The channels that carry best effort.").or_else("all"),
    key("video", Names, "The channels that carry video.").or_else("all"),
    key("voice", Names, "The channels that carry voice.").or_else("all"),
];

const SPLIT: &[Key] = &[
    key("channel", Name, "A channel of the stations. One that is not listed has no weight.").or_else("required"),
    key("weight", Real(0.0, 1e6), "Its share of the bytes is its weight over the sum of those in use.").or(1.0),
];

const FLOW: &[Key] = &[
    choice(
        "kind",
        &["saturated", "poisson", "periodic", "on-off", "video", "trace"],
        "Always backlogged, random, evenly spaced, in bursts, in frames, or replayed from a file.",
    )
    .or_else("required"),
    key("packets_per_s", Real(0.0, limits::PACKETS_PER_S), "The mean rate, for each station.").rate(),
    key("rate_mbps", Real(0.0, 1e6), "The rate as megabits of payload per second.").rate(),
    key("probability_per_slot", SHARE, "The rate as mean arrivals in each `mac.slot_us`. Only for \"poisson\".").rate(),
    key("interval_us", Real(0.1, 1e12), "The rate as the time between packets. Only for \"periodic\".").rate(),
    key(
        "start_us",
        Real(0.0, 1e12),
        "The first arrival, from the start of the warm-up. Not for \"poisson\" or \"saturated\".",
    )
    .words(&["random"])
    .or_word("random"),
    key("on_ms", Real(0.001, 1e6), "The mean length of an on period. Only for \"on-off\".").or_else("required"),
    key("off_ms", Real(0.001, 1e6), "The mean length of an off period. Only for \"on-off\".").or_else("required"),
    choice("lengths", &["exponential", "fixed"], "How long the periods are. Only for \"on-off\".")
        .or_word("exponential"),
    key("frames_per_s", Real(0.1, 1000.0), "The frame rate. Only for \"video\".").or(60.0),
    key("jitter_ms", Real(0.0, 1000.0), "The standard deviation of a frame's arrival. Only for \"video\".").or(2.0),
    key(
        "size_deviation",
        Real(0.0, 0.5),
        "The standard deviation of a frame's size, over its mean. Only for \"video\".",
    )
    .or(0.105),
    key("file", Kind::File, "The columns `time_s` and `bytes`. Only for \"trace\".").or_else("required"),
    key("repeat_s", Real(1e-6, limits::SECONDS), "The time from one pass to the next. Only for \"trace\".")
        .words(&["auto", "never"])
        .or_word("auto"),
    key("payload_bytes", Whole(1, 11_416), "The size of a packet, without MAC headers.").or(1500.0),
    choice("category", &words_of(CATEGORIES), "The access category.").or_word("best-effort"),
    key("deadline_ms", Real(0.001, 1e6), "The delay past which a packet counts as a miss. Not for \"saturated\".")
        .or_else("none"),
];

const LINK: &[Key] = &[
    key("ap", Name, "An AP or a group of APs.").or_else("all"),
    key("station", Name, "A station or a group of stations.").or_else("all"),
    key("channel", Name, "Narrows the entry to one channel.").or_else("all"),
    key("snr_db", SNR, "The SNR in both directions.").or_else("by `propagation`").changeable(),
    PER.or_else("`phy.per`"),
    MCS.or_else("the station's"),
];

const CHANGE: &[Key] = &[
    key("at_s", Real(0.0, limits::SECONDS), "When it happens, from the end of the warm-up.").or_else("required"),
    key("set", Settings, "The values that hold from then on.").or_else("required"),
];

const CONTROLLER: &[Key] = &[
    choice("pairing", &words_of(PAIRINGS), "How stations are paired with APs.").or_word("optimal"),
    choice("allocation", &words_of(ALLOCATIONS), "How links are allocated to channels.").or_word("pf"),
    key("period_s", Real(1e-4, limits::SECONDS), "The time between decisions.").or(1.0),
    key("handover_ms", Real(0.0, 1e6), "How long a station that changes AP is off the air.").or(40.0),
    key("margin", Real(0.0, 100.0), "The present AP's bonus as a share of its rate, so that noise moves nobody.")
        .or(0.05),
    key("explore", SHARE, "The probability that a station ignores the advice and takes its strongest AP.").or(0.0),
    key(
        "alpha",
        Real(0.0, 8.0),
        "The fairness of `utility`: 0 is total throughput, 1 the sum of logs, more is fairer.",
    )
    .or(1.0),
];

const SWEEP: &[Key] = &[
    key("vary", Settings, "For each key, a list of its values, or a range in quotes."),
    key("together", NamePairs, "Pairs of varied keys that move in step."),
    key("figure", Name, "The network figure to plot, and to hold to `precision`.").or_word("throughput_mbps"),
    key("precision", Real(1e-6, 1.0), "Replicate until the 95% interval is within this share of the mean."),
    key("max_replications", Whole(2, 100_000), "The cap on replications under `precision`.").or(100.0),
];
