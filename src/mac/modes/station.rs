//! One station whose links are not independent: where it may be reached, and where it is blind.
//!
//! docs/modes.md gives the rules.

use crate::mac::ids::EdcafId;
use crate::scenario::Mode;
use crate::units::{ChannelId, ChannelSet, Direction, Time};

/// Blindness up to this long needs no recovery (aMediumSyncThreshold, 802.11be 35.3.16.8).
const SYNC_THRESHOLD: Time = Time::micros(72);

/// An EDCA function, of the station or of an AP, that holds the medium for an exchange with the station.
#[derive(Clone, Copy)]
pub struct Holder {
    pub edcaf: EdcafId,
    pub channel: ChannelId,
    pub direction: Direction,
}

pub enum Event {
    /// Only time has passed.
    Timer,
    Assigned(ChannelSet),
    /// An exchange begins, with the end of its first frame if that is its data.
    Engaged(Holder, Option<Time>),
    /// Nothing fitted on this channel beside the exchange on another.
    CannotJoin(ChannelId),
    /// The station turns to sending a frame with this start and end.
    Sends(Time, Time),
    Succeeded,
    /// A holder gives up the medium, or turns to another station.
    Disengaged {
        edcaf: EdcafId,
        has_uplink: bool,
    },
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
    /// Empty until it first has an AP.
    channel: ChannelSet,
    next_look: Time,
    /// Traffic was waiting at the last look, and no exchange has succeeded since.
    is_stalled: bool,
    wants_to_move: bool,
}

pub struct CoupledLinks {
    mode: Mode,
    /// The channels that it has, and those of them that it is assigned.
    channels: ChannelSet,
    assigned: ChannelSet,
    links: Vec<Link>,
    holders: Vec<Holder>,
    /// What its own sending blinds it to, from and until when.
    blinded: ChannelSet,
    blinded_from: Time,
    blinded_until: Time,
    /// The end of a transition or a switch. No exchange begins before.
    ready_at: Time,
    /// The end of the downlink frame that others may join, and the channels that found no room to.
    joinable_until: Option<Time>,
    cannot_join: ChannelSet,
    tuning: Tuning,
    /// How long an AP may take to win an idle link: AIFS and its least window.
    downlink_access: Time,
    /// The channels that the downlink leaves to a waiting uplink, and until when.
    yielded: (ChannelSet, Time),
}

impl CoupledLinks {
    pub fn new(mode: Mode, channels: ChannelSet, downlink_access: Time) -> Self {
        Self {
            mode,
            channels,
            assigned: ChannelSet::NONE,
            links: vec![Link::default(); channels.iter().last().map_or(0, |last| last.0 + 1)],
            holders: Vec::new(),
            blinded: ChannelSet::NONE,
            blinded_from: Time::ZERO,
            blinded_until: Time::ZERO,
            ready_at: Time::ZERO,
            joinable_until: None,
            cannot_join: ChannelSet::NONE,
            tuning: Tuning::default(),
            downlink_access,
            yielded: (ChannelSet::NONE, Time::ZERO),
        }
    }

    /// Whether it is an MLSR station that has yet to get its first link.
    pub fn is_untuned(&self) -> bool {
        matches!(self.mode, Mode::Mlsr { .. }) && self.tuning.channel.is_empty()
    }

    pub fn begin_on(&mut self, channel: ChannelId) {
        self.tuning.channel = ChannelSet::only(channel);
    }

    /// The channels that an MLSR station is not on.
    pub fn away_from(&self) -> ChannelSet {
        if matches!(self.mode, Mode::Mlsr { .. }) { !self.tuning.channel } else { ChannelSet::NONE }
    }

    fn has_several_links(&self) -> bool {
        self.assigned.has_several()
    }

    fn held(&self) -> ChannelSet {
        self.holders.iter().fold(ChannelSet::NONE, |set, holder| set | ChannelSet::only(holder.channel))
    }

    pub fn terms(&self, Holder { edcaf, channel, direction }: Holder, now: Time) -> Terms {
        if !self.held().without(channel).is_empty() {
            return Terms { aligned_end: Some(self.joinable_until.unwrap_or(Time::ZERO)), ..Terms::default() };
        }
        if self.holders.iter().any(|holder| holder.edcaf == edcaf) {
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
        let fetches_main_radio = padding.is_some() && self.assigned.iter().next() != Some(channel);
        Terms { handshake: fetches_main_radio || now < self.links[channel.0].recovers_until, ..Terms::default() }
    }

    /// [`CoupledLinks::advance`] must follow.
    #[inline(always)]
    pub fn handle(&mut self, event: Event, now: Time) {
        match event {
            Event::Timer => {}
            Event::Assigned(channels) => self.assigned = channels,
            Event::Engaged(holder, data_end) => self.engage(holder, data_end),
            Event::CannotJoin(channel) => self.cannot_join = self.cannot_join | ChannelSet::only(channel),
            Event::Sends(start, end) => self.send(start, end),
            Event::Succeeded => (self.tuning.is_stalled, self.tuning.wants_to_move) = (false, false),
            Event::Disengaged { edcaf, has_uplink } => self.disengage(edcaf, has_uplink, now),
        }
    }

    fn engage(&mut self, new: Holder, data_end: Option<Time>) {
        self.holders.retain(|holder| holder.edcaf != new.edcaf);
        let is_downlink = new.direction == Direction::Downlink;
        if self.held().without(new.channel).is_empty() {
            let can_be_joined = matches!(self.mode, Mode::Nstr { .. }) && is_downlink && self.holders.is_empty();
            (self.joinable_until, self.cannot_join) = (data_end.filter(|_| can_be_joined), ChannelSet::NONE);
        }
        self.links[new.channel.0].has_tried |= !is_downlink;
        self.holders.push(new);
    }

    fn send(&mut self, start: Time, end: Time) {
        let until = match self.mode {
            Mode::Emlsr { .. } => Time::NEVER,
            Mode::Nstr { .. } => end.max(self.blinded_until),
            Mode::Str | Mode::Mlsr { .. } => return,
        };
        (self.blinded, self.blinded_from, self.blinded_until) = (self.channels & !self.held(), start, until);
    }

    fn disengage(&mut self, edcaf: EdcafId, has_uplink: bool, now: Time) {
        let holder = self.holders.extract_if(.., |holder| holder.edcaf == edcaf).next();
        let Some(last) = holder.filter(|_| self.holders.is_empty()) else { return };
        self.joinable_until = None;
        if let Mode::Emlsr { transition, .. } = self.mode
            && self.blinded_until == Time::NEVER
        {
            self.ready_at = if self.has_several_links() { now + transition } else { now };
            self.blinded_until = self.ready_at;
        }
        // The AP's counters on the other links have run out meanwhile, so it would win every time. Only after its own
        // uplink is an NSTR station no later there.
        let is_behind = match self.mode {
            Mode::Emlsr { .. } => true,
            Mode::Nstr { .. } => last.direction == Direction::Downlink,
            Mode::Str | Mode::Mlsr { .. } => false,
        };
        let until = if has_uplink && is_behind { now.max(self.ready_at) + self.downlink_access } else { Time::ZERO };
        self.yielded = (ChannelSet::ALL.without(last.channel), until);
    }

    /// The station has decoded a frame, so its NAV is right again.
    pub fn synchronise(&mut self, channel: ChannelId) {
        self.links[channel.0].recovers_until = Time::ZERO;
    }

    /// Acts on the time, and reports each link on which sight is lost or regained.
    pub fn advance(&mut self, now: Time, has_traffic: impl FnOnce() -> bool, mut report: impl FnMut(ChannelId, Sight)) {
        if let Mode::Mlsr { dwell, switch, .. } = self.mode {
            self.tune(now, has_traffic(), dwell, switch);
        }
        let blind = match self.mode {
            Mode::Mlsr { .. } if now < self.ready_at => self.channels,
            Mode::Mlsr { .. } => self.channels & !self.tuning.channel,
            _ if now < self.blinded_until => self.blinded,
            _ => ChannelSet::NONE,
        };
        for (channel, link) in (0..).map(ChannelId).zip(&mut self.links) {
            let is_blind = blind.contains(channel);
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
            report(channel, sight);
        }
    }

    fn tune(&mut self, now: Time, has_traffic: bool, dwell: Time, switch: Time) {
        let has_choice = self.has_several_links();
        let tuning = &mut self.tuning;
        if now >= tuning.next_look {
            tuning.wants_to_move = tuning.is_stalled && has_traffic && has_choice;
            (tuning.is_stalled, tuning.next_look) = (has_traffic, now + dwell);
        }
        let must_move = tuning.wants_to_move || (self.assigned & tuning.channel).is_empty();
        let (others, present) = (self.assigned & !tuning.channel, tuning.channel.iter().next());
        let next = others.iter().find(|&other| Some(other) > present).or(others.iter().next());
        if let Some(next) = next.filter(|_| must_move && self.holders.is_empty()) {
            self.ready_at = now + switch;
            let (channel, next_look) = (ChannelSet::only(next), self.ready_at + dwell);
            *tuning = Tuning { channel, next_look, is_stalled: has_traffic, wants_to_move: false };
        }
    }

    /// The channels on which an exchange may begin.
    pub fn open(&self, direction: Direction, now: Time) -> ChannelSet {
        let held = self.held();
        let alone = match self.mode {
            _ if now < self.ready_at => ChannelSet::NONE,
            Mode::Mlsr { .. } => self.tuning.channel,
            _ if held.is_empty() => self.channels,
            _ if !held.has_several() => held,
            _ => ChannelSet::NONE,
        };
        if direction == Direction::Uplink {
            return self.spent(now).fold(alone, |open, (channel, _)| open.without(channel));
        }
        let alone = if now < self.yielded.1 { alone & !self.yielded.0 } else { alone };
        if self.joinable_until.is_some() { alone | self.channels & !self.cannot_join } else { alone }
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
