//! One station whose links are not independent: where it may be reached, and where it is blind.
//!
//! Sets of channels are bit masks. docs/modes.md gives the rules.

use crate::scenario::Mode;
use crate::units::{ChannelId, Direction, Time};

/// Blindness up to this long needs no recovery (aMediumSyncThreshold, 802.11be 35.3.16.8).
const SYNC_THRESHOLD: Time = Time::micros(72);

/// A contender, of the station or of an AP, that holds the medium for an exchange with the station.
#[derive(Clone, Copy)]
pub struct Holder {
    pub contender: usize,
    pub channel: ChannelId,
    pub direction: Direction,
}

/// What a station's mode asks of an exchange.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    /// It opens with an RTS or an MU-RTS, whatever its size.
    pub handshake: bool,
    /// It opens with an MU-RTS that is padded by this much.
    pub padding: Option<Time>,
    /// It runs beside an exchange on another link: it has no handshake, and its data frame ends at this time.
    pub aligned_end: Option<Time>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    Lost,
    Regained,
    /// Regained after so long that the station must hear a frame before it trusts its NAV.
    Recovering,
}

#[derive(Clone, Copy, Default)]
struct Link {
    is_blind: bool,
    blind_since: Time,
    recovers_until: Time,
    /// Whether it has used the one attempt that a recovery allows.
    has_tried: bool,
}

/// The link of an MLSR station, and the evidence for leaving it.
#[derive(Default)]
struct Tuning {
    channel: u64,
    next_look: Time,
    /// Traffic was waiting at the last look, and no exchange has succeeded since.
    is_stalled: bool,
    wants_to_move: bool,
}

pub struct Device {
    mode: Mode,
    /// The channels that it has, and those of them that it is assigned.
    channels: u64,
    assigned: u64,
    links: Vec<Link>,
    holders: Vec<Holder>,
    /// What its own sending blinds it to, from and until when.
    blinded: u64,
    blinded_from: Time,
    blinded_until: Time,
    /// The end of a transition or a switch. No exchange begins before.
    ready_at: Time,
    /// The end of the downlink frame that others may join, and the channels that found no room to.
    joinable_until: Option<Time>,
    cannot_join: u64,
    tuning: Tuning,
    /// How long an AP may take to win an idle link: AIFS and its least window.
    downlink_access: Time,
    /// The channels that the downlink leaves to a waiting uplink, and until when.
    yielded: (u64, Time),
}

fn bit(channel: ChannelId) -> u64 {
    1 << channel.0
}

fn lowest(set: u64) -> u64 {
    set & set.wrapping_neg()
}

pub fn set_of(channels: &[ChannelId]) -> u64 {
    channels.iter().fold(0, |set, &channel| set | bit(channel))
}

impl Device {
    pub fn new(mode: Mode, channels: u64, downlink_access: Time) -> Self {
        Self {
            mode,
            channels,
            assigned: 0,
            links: vec![Link::default(); (u64::BITS - channels.leading_zeros()) as usize],
            holders: Vec::new(),
            blinded: 0,
            blinded_from: Time::ZERO,
            blinded_until: Time::ZERO,
            ready_at: Time::ZERO,
            joinable_until: None,
            cannot_join: 0,
            tuning: Tuning::default(),
            downlink_access,
            yielded: (0, Time::ZERO),
        }
    }

    pub fn assign(&mut self, channels: &[ChannelId]) {
        self.assigned = set_of(channels);
    }

    /// Whether it is an MLSR station that has yet to get its first link.
    pub fn is_untuned(&self) -> bool {
        matches!(self.mode, Mode::Mlsr { .. }) && self.tuning.channel == 0
    }

    pub fn begin_on(&mut self, channel: ChannelId) {
        self.tuning.channel = bit(channel);
    }

    /// The channels that an MLSR station is not on.
    pub fn away_from(&self) -> u64 {
        if matches!(self.mode, Mode::Mlsr { .. }) { !self.tuning.channel } else { 0 }
    }

    fn has_several_links(&self) -> bool {
        self.assigned.count_ones() > 1
    }

    fn held(&self) -> u64 {
        self.holders.iter().fold(0, |set, holder| set | bit(holder.channel))
    }

    pub fn terms(&self, Holder { contender, channel, direction }: Holder, now: Time) -> Terms {
        if self.held() & !bit(channel) != 0 {
            return Terms { aligned_end: Some(self.joinable_until.unwrap_or(Time::ZERO)), ..Terms::default() };
        }
        if self.holders.iter().any(|holder| holder.contender == contender) {
            return Terms::default();
        }
        let padding = match self.mode {
            Mode::Emlsr { padding, .. } if self.has_several_links() => Some(padding),
            _ => None,
        };
        if direction == Direction::Downlink {
            return Terms { handshake: padding.is_some(), padding, aligned_end: None };
        }
        // The main radio rests on the first link, and comes over to another during the handshake.
        let fetches_main_radio = padding.is_some() && bit(channel) != lowest(self.assigned);
        Terms { handshake: fetches_main_radio || now < self.links[channel.0].recovers_until, ..Terms::default() }
    }

    /// An exchange begins. `data_end` is given if it opens with its data frame.
    pub fn engage(&mut self, new: Holder, data_end: Option<Time>) {
        self.holders.retain(|holder| holder.contender != new.contender);
        let is_downlink = new.direction == Direction::Downlink;
        if self.held() & !bit(new.channel) == 0 {
            let can_be_joined = matches!(self.mode, Mode::Nstr { .. }) && is_downlink && self.holders.is_empty();
            (self.joinable_until, self.cannot_join) = (data_end.filter(|_| can_be_joined), 0);
        }
        self.links[new.channel.0].has_tried |= !is_downlink;
        self.holders.push(new);
    }

    pub fn refuse_join(&mut self, channel: ChannelId) {
        self.cannot_join |= bit(channel);
    }

    /// The station turns to sending a frame.
    pub fn send(&mut self, start: Time, end: Time) {
        let until = match self.mode {
            Mode::Emlsr { .. } => Time::NEVER,
            Mode::Nstr { .. } => end.max(self.blinded_until),
            Mode::Str | Mode::Mlsr { .. } => return,
        };
        (self.blinded, self.blinded_from, self.blinded_until) = (self.channels & !self.held(), start, until);
    }

    pub fn succeed(&mut self) {
        (self.tuning.is_stalled, self.tuning.wants_to_move) = (false, false);
    }

    /// A holder gives up the medium, or turns to another station.
    pub fn disengage(&mut self, contender: usize, channel: ChannelId, has_uplink: bool, now: Time) {
        let was_uplink = self.holders.iter().any(|it| it.contender == contender && it.direction == Direction::Uplink);
        self.holders.retain(|holder| holder.contender != contender);
        if self.holders.is_empty() {
            self.joinable_until = None;
        }
        if let Mode::Emlsr { transition, .. } = self.mode
            && self.holders.is_empty()
            && self.blinded_until == Time::NEVER
        {
            self.ready_at = if self.has_several_links() { now + transition } else { now };
            self.blinded_until = self.ready_at;
        }
        // The AP's counters on the other links have run out meanwhile, so it would win every time.
        if self.holders.is_empty() && matches!(self.mode, Mode::Emlsr { .. } | Mode::Nstr { .. }) {
            // After its own uplink an NSTR station is no later on those links than the AP.
            let is_behind = !was_uplink || matches!(self.mode, Mode::Emlsr { .. });
            let until =
                if has_uplink && is_behind { now.max(self.ready_at) + self.downlink_access } else { Time::ZERO };
            self.yielded = (!bit(channel), until);
        }
    }

    /// The station has decoded a frame, so its NAV is right again.
    pub fn synchronise(&mut self, channel: ChannelId) {
        self.links[channel.0].recovers_until = Time::ZERO;
    }

    /// Acts on the time, and reports each link on which sight is lost or regained.
    pub fn advance(&mut self, now: Time, has_traffic: bool, mut report: impl FnMut(ChannelId, Sight)) {
        if let Mode::Mlsr { dwell, switch, .. } = self.mode {
            self.tune(now, has_traffic, dwell, switch);
        }
        let blind = match self.mode {
            Mode::Mlsr { .. } if now < self.ready_at => self.channels,
            Mode::Mlsr { .. } => self.channels & !self.tuning.channel,
            _ if now < self.blinded_until => self.blinded,
            _ => 0,
        };
        for (place, link) in self.links.iter_mut().enumerate() {
            let is_blind = blind >> place & 1 == 1;
            if is_blind == std::mem::replace(&mut link.is_blind, is_blind) {
                continue;
            }
            let sight = if is_blind {
                link.blind_since = now.max(self.blinded_from);
                Sight::Lost
            } else if now - link.blind_since > SYNC_THRESHOLD {
                (link.recovers_until, link.has_tried) = (now + self.mode.medium_sync(), false);
                Sight::Recovering
            } else {
                Sight::Regained
            };
            report(ChannelId(place), sight);
        }
    }

    fn tune(&mut self, now: Time, has_traffic: bool, dwell: Time, switch: Time) {
        let has_choice = self.has_several_links();
        let tuning = &mut self.tuning;
        if now >= tuning.next_look {
            tuning.wants_to_move = tuning.is_stalled && has_traffic && has_choice;
            (tuning.is_stalled, tuning.next_look) = (has_traffic, now + dwell);
        }
        let others = self.assigned & !tuning.channel;
        if others != 0 && self.holders.is_empty() && (tuning.wants_to_move || self.assigned & tuning.channel == 0) {
            let later = others & !(tuning.channel - 1);
            self.ready_at = now + switch;
            let channel = lowest(if later == 0 { others } else { later });
            *tuning =
                Tuning { channel, next_look: self.ready_at + dwell, is_stalled: has_traffic, wants_to_move: false };
        }
    }

    /// The channels on which an exchange may begin.
    pub fn open(&self, direction: Direction, now: Time) -> u64 {
        let held = self.held();
        let alone = match self.mode {
            _ if now < self.ready_at => 0,
            Mode::Mlsr { .. } => self.tuning.channel,
            _ if held == 0 => self.channels,
            _ if held == lowest(held) => held,
            _ => 0,
        };
        if direction == Direction::Downlink {
            let yielded = if now < self.yielded.1 { self.yielded.0 } else { 0 };
            return alone & !yielded
                | if self.joinable_until.is_some() { self.channels & !self.cannot_join } else { 0 };
        }
        self.spent(now).fold(alone, |open, (channel, _)| open & !bit(channel))
    }

    /// The links that are recovering and have had their attempt, each with the end of its recovery.
    fn spent(&self, now: Time) -> impl Iterator<Item = (ChannelId, Time)> {
        let spent = self.links.iter().enumerate().filter(move |(_, link)| link.has_tried && now < link.recovers_until);
        spent.map(|(place, link)| (ChannelId(place), link.recovers_until))
    }

    /// When time alone next changes something.
    pub fn deadline(&self, now: Time) -> Time {
        let own = [self.ready_at, self.blinded_until, self.tuning.next_look, self.yielded.1];
        let times = own.into_iter().chain(self.spent(now).map(|(_, until)| until));
        times.filter(|&time| time > now).min().unwrap_or(Time::NEVER)
    }
}
