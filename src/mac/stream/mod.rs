//! The packets of one station, direction and category, from arrival to in-order release.

mod ageing;
mod dealing;
mod reorder;
mod requests;
mod single;

use std::collections::VecDeque;

use self::reorder::ReorderBuffer;
pub use self::requests::Requests;
pub use self::single::SingleFile;
use super::dealer::Dealer;
use crate::random::Lot;
use crate::scenario::Category;
use crate::units::{ChannelId, Direction, StationId, Time};

/// The link of a packet whose stream is not steered.
const ANY_LINK: u8 = u8::MAX;

pub struct Stream {
    pub station: StationId,
    pub direction: Direction,
    pub category: Category,
    /// The device queue that it counts against, and its place among that queue's streams.
    pub queue: usize,
    pub place: usize,
    /// A bit for each channel that it may use now: none during a handover.
    pub usable: u64,
    /// The channels from which its station's link mode keeps it for now.
    pub barred: u64,
    /// The channels that its mapping and split ask for.
    pub preferred: u64,
    /// [`Time::NEVER`] if packets never expire.
    pub lifetime: Time,
    /// `None`: a packet leaves on the first link that is free.
    pub dealer: Option<Box<Dealer>>,
    /// The channels whose contenders count it in their backlog.
    pub offered_on: u64,
    /// Whether it counts as having traffic waiting.
    pub counted_waiting: bool,
    /// Packets of timed sources, queued or in flight.
    pub held: u32,
    /// Whether any timed source feeds it.
    pub has_source: bool,
    /// Its source, if its packets may take the short cut of `lone`.
    pub sole_source: Option<usize>,
    /// Packets that have no sequence number yet.
    fresh: VecDeque<Arrival>,
    saturated: Saturated,
    /// Packets that have a sequence number, from the oldest that is not done with.
    window: VecDeque<Packet>,
    window_start: u64,
    /// That of the agreement with its present AP.
    pub window_limit: usize,
    /// How many in the window wait for a link.
    waiting: u32,
    /// False only if no packet was received whose sender does not know so.
    may_have_receipts: bool,
    pub requests: Requests,
    pub reorder: ReorderBuffer,
    pub lot: Lot,
}

#[derive(Clone, Copy)]
pub struct Arrival {
    pub at: Time,
    pub payload_bytes: u32,
    /// 0 for none.
    pub deadline_us: u32,
}

/// Flows that make a packet whenever one is wanted, in turn.
#[derive(Default)]
struct Saturated {
    payloads: Vec<u32>,
    turn: usize,
    /// When the last was taken. The next joins the queue then, so that streams take turns.
    since: Time,
}

impl Saturated {
    #[inline]
    fn pass_turn(&mut self) {
        self.turn = if self.turn + 1 == self.payloads.len() { 0 } else { self.turn + 1 };
    }
}

#[derive(Clone, Copy)]
pub struct Packet {
    pub arrival: Time,
    /// When its access delay began.
    pub contending_since: Time,
    /// [`Time::NEVER`] until the addressee first decodes it.
    pub received_at: Time,
    pub payload_bytes: u32,
    pub deadline_us: u32,
    pub attempts: u32,
    /// The channel that delivered it.
    pub channel: u8,
    pub is_timed: bool,
    /// The channel that it was dealt to, or [`ANY_LINK`].
    link: u8,
    state: State,
}

impl Packet {
    #[inline]
    pub fn new(Arrival { at, payload_bytes, deadline_us }: Arrival, is_timed: bool) -> Self {
        Self {
            arrival: at,
            contending_since: at,
            received_at: Time::NEVER,
            payload_bytes,
            deadline_us,
            attempts: 0,
            channel: 0,
            is_timed,
            link: ANY_LINK,
            state: State::Waiting,
        }
    }

    #[inline]
    fn is_done(&self) -> bool {
        matches!(self.state, State::Acknowledged | State::Discarded(_))
    }

    /// When the receiver got it, or stopped waiting for it. Where Requests are used, only they tell it of a discard.
    #[inline]
    fn settled_at(&self, requests: &Requests) -> Time {
        match self.state {
            State::Discarded(at) if self.received_at == Time::NEVER && !self.needs_request(requests) => at,
            _ => self.received_at,
        }
    }

    #[inline]
    fn needs_request(&self, requests: &Requests) -> bool {
        requests.are_used && self.attempts > 0 && matches!(self.state, State::Discarded(_))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    InFlight,
    /// For a retry, or in a steered stream for its first attempt.
    Waiting,
    /// Its Block Ack was missed on this channel, and it waits for the answer to a Request.
    Unconfirmed(u8),
    Acknowledged,
    /// For its attempts or its age, at this time.
    Discarded(Time),
}

/// What a sender has learnt of a packet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Acknowledged,
    Missing,
    /// It will ask, on this channel.
    Unknown(ChannelId),
}

/// Where the next packet to send is.
#[derive(Clone, Copy)]
pub enum Head {
    Numbered { place: usize },
    Fresh,
    Saturated,
}

impl Stream {
    pub fn new(station: StationId, direction: Direction, category: Category, queue: usize, lot: Lot) -> Self {
        Self {
            station,
            direction,
            category,
            queue,
            place: 0,
            usable: 0,
            barred: 0,
            preferred: u64::MAX,
            lifetime: Time::NEVER,
            dealer: None,
            offered_on: 0,
            counted_waiting: false,
            held: 0,
            has_source: false,
            sole_source: None,
            fresh: VecDeque::new(),
            saturated: Saturated::default(),
            window: VecDeque::new(),
            window_start: 0,
            window_limit: 0,
            waiting: 0,
            may_have_receipts: false,
            requests: Requests::default(),
            reorder: ReorderBuffer::default(),
            lot,
        }
    }

    pub fn add_saturated_flow(&mut self, payload_bytes: u32) {
        self.saturated.payloads.push(payload_bytes);
    }

    #[inline]
    pub fn push(&mut self, arrival: Arrival) {
        self.fresh.push_back(arrival);
        self.held += 1;
    }

    #[inline]
    pub fn prefers(&self, channel: ChannelId) -> bool {
        self.preferred >> channel.0 & 1 == 1
    }

    #[inline]
    pub fn has_traffic(&self) -> bool {
        self.held > 0 || self.is_saturated()
    }

    #[inline]
    pub fn can_send(&self) -> bool {
        self.waiting > 0 || (self.window.len() < self.window_limit && (self.is_saturated() || !self.fresh.is_empty()))
    }

    #[inline]
    pub fn is_saturated(&self) -> bool {
        !self.saturated.payloads.is_empty()
    }

    /// The next packet to send: the first in the window from `first_place` on that waits for the channel, or else the oldest new one.
    #[inline]
    pub fn head(&self, first_place: usize, channel: ChannelId) -> Option<(Head, Arrival)> {
        if self.waiting == 0 {
            return self.next_new();
        }
        let waits = |it: &Packet| it.state == State::Waiting && (it.link == ANY_LINK || it.link == channel.0 as u8);
        let place = (first_place..self.window.len()).find(|&at| waits(&self.window[at]))?;
        let Packet { arrival, payload_bytes, deadline_us, is_timed, attempts, .. } = self.window[place];
        // A saturated packet gains no age by being dealt early, or its stream would never yield its turn.
        let at = if is_timed || attempts > 0 { arrival } else { self.saturated.since };
        Some((Head::Numbered { place }, Arrival { at, payload_bytes, deadline_us }))
    }

    /// The packet that gets the next sequence number, if the window has room.
    #[inline]
    fn next_new(&self) -> Option<(Head, Arrival)> {
        if self.window.len() >= self.window_limit {
            return None;
        }
        let Saturated { ref payloads, turn, since } = self.saturated;
        match (self.fresh.front(), payloads.get(turn)) {
            (Some(&fresh), saturated) if saturated.is_none() || fresh.at <= since => Some((Head::Fresh, fresh)),
            (_, saturated) => {
                saturated.map(|&payload_bytes| (Head::Saturated, Arrival { at: since, payload_bytes, deadline_us: 0 }))
            }
        }
    }

    /// Puts what [`Stream::head`] found in flight. Gives its sequence number, and which attempt this is.
    #[inline]
    pub fn take(&mut self, head: Head, arrival: Arrival, free_since: Time, now: Time) -> (u64, u32) {
        let contending_since = match head {
            Head::Numbered { place } => {
                self.stop_waiting(self.window[place].link);
                if self.window[place].attempts == 0 {
                    self.send_first(place, free_since, now);
                }
                let packet = &mut self.window[place];
                packet.state = State::InFlight;
                packet.attempts = packet.attempts.saturating_add(1);
                return (self.window_start + place as u64, packet.attempts);
            }
            Head::Fresh => {
                self.fresh.pop_front();
                free_since.max(arrival.at)
            }
            Head::Saturated => {
                self.saturated.pass_turn();
                self.saturated.since = now;
                free_since
            }
        };
        let new = Packet::new(arrival, matches!(head, Head::Fresh));
        self.window.push_back(Packet { contending_since, attempts: 1, state: State::InFlight, ..new });
        (self.next_sequence() - 1, 1)
    }

    /// The sequence number that [`Stream::take`] would give.
    #[inline]
    pub fn sequence_of(&self, head: Head) -> u64 {
        if let Head::Numbered { place } = head { self.window_start + place as u64 } else { self.next_sequence() }
    }

    #[inline]
    pub fn window_start(&self) -> u64 {
        self.window_start
    }

    #[inline]
    pub fn next_sequence(&self) -> u64 {
        self.window_start + self.window.len() as u64
    }

    #[inline]
    pub fn packet(&mut self, sequence: u64) -> &mut Packet {
        &mut self.window[(sequence - self.window_start) as usize]
    }

    /// Holds on to a packet that was not acknowledged.
    #[inline]
    pub fn keep(&mut self, sequence: u64, verdict: Verdict) {
        self.may_have_receipts |= self.packet(sequence).received_at < Time::NEVER;
        let packet = self.packet(sequence);
        if let Verdict::Unknown(channel) = verdict {
            packet.state = State::Unconfirmed(channel.0 as u8);
            return;
        }
        packet.state = State::Waiting;
        let link = packet.link;
        self.waiting += 1;
        if let Some(dealer) = &mut self.dealer {
            dealer.join(link);
        }
    }

    #[inline]
    fn stop_waiting(&mut self, link: u8) {
        self.waiting -= 1;
        if let Some(dealer) = &mut self.dealer {
            dealer.leave(link);
        }
    }

    /// The sender is done with a packet.
    #[inline]
    pub fn finish(&mut self, sequence: u64, acknowledged: bool, now: Time) {
        let packet = self.packet(sequence);
        let Packet { state, link, is_timed, .. } = *packet;
        packet.state = if acknowledged { State::Acknowledged } else { State::Discarded(now) };
        self.held -= u32::from(is_timed);
        if state == State::Waiting {
            self.stop_waiting(link);
        }
    }

    /// The packets that were received and are not on the air again, for the caller to finish.
    #[inline]
    pub fn take_unacknowledged_receipts(&mut self) -> Vec<u64> {
        if !std::mem::take(&mut self.may_have_receipts) {
            return Vec::new();
        }
        self.sequences(|it| it.received_at < Time::NEVER && matches!(it.state, State::Waiting | State::Unconfirmed(_)))
    }

    pub fn unconfirmed_on(&self, channels: u64) -> Vec<u64> {
        self.sequences(|packet| matches!(packet.state, State::Unconfirmed(channel) if channels >> channel & 1 == 1))
    }

    fn sequences(&self, is_wanted: impl Fn(&Packet) -> bool) -> Vec<u64> {
        self.window.iter().zip(self.window_start..).filter(|(packet, _)| is_wanted(packet)).map(|it| it.1).collect()
    }

    /// The common end of a packet: the oldest in the window is received for the first time, and acknowledged. If it
    /// is that, moves the window past it, and gives it with the time at which the receiver hands it up.
    #[inline(always)]
    pub fn pass_oldest(&mut self, sequence: u64, received_at: Time, channel: ChannelId) -> Option<(Packet, Time)> {
        let is_next = sequence == self.window_start && self.reorder.is_clear();
        let oldest = self.window.pop_front_if(|it| is_next && it.received_at == Time::NEVER)?;
        let packet = Packet { received_at, channel: channel.0 as u8, ..oldest };
        self.held -= u32::from(packet.is_timed);
        Some((packet, self.pass(&packet)))
    }

    /// Moves the window's start past a packet that was received, and gives when the receiver hands that up.
    #[inline(always)]
    pub fn pass(&mut self, packet: &Packet) -> Time {
        self.window_start += 1;
        self.reorder.hand_up(self.window_start - 1, packet)
    }

    /// If it holds one timed packet, which was never sent.
    #[inline(always)]
    pub fn only_packet(&self) -> Option<Arrival> {
        self.fresh.front().copied().filter(|_| self.held == 1)
    }

    #[inline(always)]
    pub fn forget_only_packet(&mut self) {
        self.fresh.clear();
        self.held = 0;
    }

    /// Moves the window on, and tells `release` when the receiver hands up each packet that it passes.
    #[inline]
    pub fn advance_window(&mut self, now: Time, mut release: impl FnMut(&Packet, Time)) {
        while let Some(packet) = self.window.pop_front_if(|packet| packet.is_done()) {
            if packet.needs_request(&self.requests) {
                self.requests.owe(None, now);
            }
            self.reorder.take_in(self.window_start, packet, packet.settled_at(&self.requests), &mut release);
            self.window_start += 1;
        }
    }

    /// Packets that are neither delivered nor dropped.
    pub fn pending(&self) -> u64 {
        let unfinished = |packet: &&Packet| !packet.is_done() && packet.received_at == Time::NEVER;
        (self.fresh.len() + self.window.iter().filter(unfinished).count()) as u64
    }
}
