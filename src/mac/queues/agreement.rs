//! A Block Ack agreement (802.11 10.25): the originator's window over all links, and the recipient's reorder buffer.

use std::collections::VecDeque;
use std::ops::Range;

use super::reorder_buffer::ReorderBuffer;
use crate::mac::packet::Packet;
use crate::units::{ChannelId, ChannelSet, Time};

pub struct BlockAckAgreement {
    /// The packets that have a sequence number, from the oldest that is not done with.
    window: VecDeque<Numbered>,
    start: u64,
    size: usize,
    tally: Tally,
    /// Whether only a Block Ack Request, or a later packet, tells the recipient of a discard.
    uses_requests: bool,
    reorder_buffer: ReorderBuffer,
}

/// What the window's packets add up to.
#[derive(Default)]
struct Tally {
    /// How many wait for a link. Of those bound to one, how many for each channel, and the channels that have any.
    waiting: u32,
    bound: Vec<u32>,
    bound_to: ChannelSet,
    /// False only if no packet was received whose originator does not know so.
    may_have_receipts: bool,
}

/// One packet of the window.
pub struct Slot<'a> {
    numbered: &'a mut Numbered,
    tally: &'a mut Tally,
}

#[derive(Clone, Copy)]
struct Numbered {
    packet: Packet,
    state: State,
    /// The only channel that may send it.
    link: Option<u8>,
}

#[derive(Clone, Copy)]
pub enum State {
    InFlight,
    /// For a retry, or in a steered stream for its first attempt.
    Waiting,
    /// Its Block Ack was missed on this channel, and it waits for the answer to a Request.
    Unconfirmed(u8),
    Acknowledged,
    Discarded(Time),
}

impl Tally {
    #[inline(always)]
    fn count_waiting(&mut self, link: Option<u8>, joins: bool) {
        self.waiting = if joins { self.waiting + 1 } else { self.waiting - 1 };
        if let Some(link) = link {
            self.count_bound(ChannelId(link.into()), joins);
        }
    }

    #[inline(never)]
    fn count_bound(&mut self, channel: ChannelId, joins: bool) {
        self.bound.resize(self.bound.len().max(channel.0 + 1), 0);
        let (count, others) = (&mut self.bound[channel.0], self.bound_to.without(channel));
        *count = if joins { *count + 1 } else { *count - 1 };
        self.bound_to = if *count == 0 { others } else { others | ChannelSet::only(channel) };
    }
}

impl<'a> Slot<'a> {
    #[inline(always)]
    pub fn packet(&mut self) -> &mut Packet {
        &mut self.numbered.packet
    }

    #[inline(always)]
    pub fn is_waiting(&self) -> bool {
        self.numbered.is_waiting()
    }

    #[inline(always)]
    pub fn set_state(self, state: State) -> &'a mut Packet {
        let was_waiting = self.is_waiting();
        self.numbered.state = state;
        if matches!(state, State::Waiting | State::Unconfirmed(_)) {
            self.tally.may_have_receipts |= self.numbered.packet.is_received();
        }
        if was_waiting != matches!(state, State::Waiting) {
            self.tally.count_waiting(self.numbered.link, !was_waiting);
        }
        &mut self.numbered.packet
    }
}

impl Numbered {
    #[inline(always)]
    fn is_waiting(&self) -> bool {
        matches!(self.state, State::Waiting)
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        matches!(self.state, State::Acknowledged | State::Discarded(_))
    }

    #[inline(always)]
    fn needs_request(&self, uses_requests: bool) -> bool {
        matches!(self.state, State::Discarded(_)) && uses_requests && self.packet.attempts > 0
    }

    /// When the recipient got it, or stopped waiting for it.
    #[inline(always)]
    fn settled_at(&self, uses_requests: bool) -> Time {
        match self.state {
            State::Discarded(at) if !self.packet.is_received() && !self.needs_request(uses_requests) => at,
            _ => self.packet.received_at,
        }
    }
}

impl BlockAckAgreement {
    pub fn new(uses_requests: bool) -> Self {
        Self {
            window: VecDeque::new(),
            start: 0,
            size: 0,
            tally: Tally::default(),
            uses_requests,
            reorder_buffer: ReorderBuffer::default(),
        }
    }

    pub fn resize(&mut self, size: u32) {
        self.size = size as usize;
    }

    #[inline(always)]
    pub fn uses_requests(&self) -> bool {
        self.uses_requests
    }

    /// The sequence numbers that are outstanding.
    #[inline(always)]
    pub fn span(&self) -> Range<u64> {
        self.start..self.start + self.window.len() as u64
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.window.len() < self.size
    }

    #[inline(always)]
    pub fn has_waiting(&self) -> bool {
        self.tally.waiting > 0
    }

    /// The channels that have a packet waiting for them alone.
    #[inline(always)]
    pub fn bound_to(&self) -> ChannelSet {
        self.tally.bound_to
    }

    /// The first packet from `first` on that waits for the channel.
    #[inline(always)]
    pub fn next_waiting(&self, first: u64, channel: ChannelId) -> Option<(u64, &Packet)> {
        let waits = |it: &Numbered| it.is_waiting() && it.link.is_none_or(|link| link == channel.0 as u8);
        let place =
            (first.saturating_sub(self.start) as usize..self.window.len()).find(|&at| waits(&self.window[at]))?;
        Some((self.start + place as u64, &self.window[place].packet))
    }

    #[inline(always)]
    pub fn slot(&mut self, sequence: u64) -> Slot<'_> {
        Slot { numbered: &mut self.window[(sequence - self.start) as usize], tally: &mut self.tally }
    }

    /// Gives a packet the next sequence number, as it is first sent.
    #[inline(always)]
    pub fn add_in_flight(&mut self, packet: Packet) -> &mut Packet {
        &mut self.window.push_back_mut(Numbered { packet, state: State::InFlight, link: None }).packet
    }

    /// The same for one that is to wait for one channel.
    pub fn add_waiting(&mut self, packet: Packet, channel: ChannelId) {
        let link = Some(channel.0 as u8);
        self.window.push_back(Numbered { packet, state: State::Waiting, link });
        self.tally.count_waiting(link, true);
    }

    /// Binds anew the packets that wait for a channel that is not `usable`.
    pub fn rebind(&mut self, usable: ChannelSet, mut choose: impl FnMut(&Packet) -> ChannelId) {
        if (self.tally.bound_to & !usable).is_empty() {
            return;
        }
        for place in 0..self.window.len() {
            let Numbered { packet, state, link } = self.window[place];
            if matches!(state, State::Waiting) && link.is_some_and(|link| !usable.contains(ChannelId(link.into()))) {
                self.window[place].link = Some(choose(&packet).0 as u8);
                self.tally.count_waiting(link, false);
                self.tally.count_waiting(self.window[place].link, true);
            }
        }
    }

    /// The packets that were received and are not on the air again, which the caller must then acknowledge.
    #[inline(always)]
    pub fn take_receipts(&mut self) -> Option<Vec<u64>> {
        let is_receipt =
            |it: &Numbered| it.packet.is_received() && !it.is_done() && !matches!(it.state, State::InFlight);
        std::mem::take(&mut self.tally.may_have_receipts).then(|| self.sequences(is_receipt))
    }

    pub fn unconfirmed_on(&self, channels: ChannelSet) -> Vec<u64> {
        self.sequences(|it| matches!(it.state, State::Unconfirmed(link) if channels.contains(ChannelId(link.into()))))
    }

    fn sequences(&self, is_wanted: impl Fn(&Numbered) -> bool) -> Vec<u64> {
        self.window.iter().zip(self.start..).filter(|(it, _)| is_wanted(it)).map(|it| it.1).collect()
    }

    /// Moves the window past the packets that are done with, and tells `release` when the recipient hands up each.
    /// True: the recipient must be told of a discard.
    #[inline(always)]
    pub fn advance(&mut self, mut release: impl FnMut(&Packet, Time)) -> bool {
        let mut needs_request = false;
        while let Some(first) = self.window.front().filter(|first| first.is_done()) {
            needs_request |= first.needs_request(self.uses_requests);
            let settled_at = first.settled_at(self.uses_requests);
            if let Some(at) = self.reorder_buffer.take_in(self.start, &first.packet, settled_at) {
                release(&first.packet, at);
            }
            self.window.pop_front();
            self.start += 1;
        }
        needs_request
    }

    /// Moves an empty window past a packet that was received, and gives its release.
    #[inline(always)]
    pub fn pass(&mut self, packet: &Packet) -> Option<Time> {
        self.start += 1;
        self.reorder_buffer.take_in(self.start - 1, packet, packet.received_at)
    }

    /// Moves the window's start past so many packets that were dealt with elsewhere, and leaves only `retry` in it.
    pub fn restart(&mut self, finished: u64, retry: Option<Packet>) {
        self.window.clear();
        self.window.extend(retry.map(|packet| Numbered { packet, state: State::Waiting, link: None }));
        (self.start, self.tally.waiting) = (self.start + finished, self.window.len() as u32);
    }

    /// Whether the recipient waits for a packet that the originator has given up.
    #[inline(always)]
    pub fn has_hole(&self) -> bool {
        !self.reorder_buffer.is_clear()
    }

    /// The recipient gets a Block Ack Request, and gives up on the packets before its start.
    pub fn receive_request(&mut self, start: u64, at: Time, release: impl FnMut(&Packet, Time)) {
        self.reorder_buffer.give_up(start, at, release);
    }

    /// It gets an MPDU, and gives up on the packets that are a whole window behind.
    pub fn receive_newest(&mut self, sequence: u64, at: Time, release: impl FnMut(&Packet, Time)) {
        self.reorder_buffer.give_up((sequence + 1).saturating_sub(self.size as u64), at, release);
    }

    /// Visits the packets that were neither dropped nor counted as released, with the time of their release if the
    /// recipient has handed them up.
    pub fn visit_outstanding(&self, mut visit: impl FnMut(&Packet, Option<Time>)) {
        self.reorder_buffer.waiting().for_each(|packet| visit(packet, None));
        let mut release = self.reorder_buffer.clear_since();
        for numbered in &self.window {
            release = release.max(numbered.settled_at(self.uses_requests));
            if !numbered.is_done() || numbered.packet.is_received() {
                visit(&numbered.packet, (release < Time::NEVER).then_some(release));
            }
        }
    }

    /// Packets that are neither delivered nor dropped.
    pub fn pending(&self) -> usize {
        self.window.iter().filter(|it| !it.is_done() && !it.packet.is_received()).count()
    }
}
