//! The packets of one station, direction and category, from arrival to in-order release.

use std::collections::VecDeque;

use crate::scenario::Category;
use crate::units::{Direction, StationId, Time};

pub struct Stream {
    pub station: StationId,
    pub direction: Direction,
    pub category: Category,
    /// The device queue that it counts against.
    pub queue: usize,
    /// For each channel in `usable`, its place in the list of links.
    pub link_on: Vec<usize>,
    /// A bit for each channel that it may use now: none during a handover.
    pub usable: u64,
    /// The channels from which its station's link mode keeps it for now.
    pub barred: u64,
    /// The channels whose contenders count it in their backlog.
    pub offered_on: u64,
    /// Whether it counts as having traffic waiting.
    pub counted_waiting: bool,
    /// Packets of timed sources, queued or in flight.
    pub held: u32,
    /// Packets that were never sent.
    fresh: VecDeque<Arrival>,
    saturated: Saturated,
    /// Packets that have a sequence number, from the oldest that is not done with.
    window: VecDeque<Packet>,
    window_start: u64,
    window_limit: usize,
    awaiting_retry: u32,
    last_release: Time,
    #[cfg(test)]
    pub releases: Vec<super::releases::Release>,
}

#[derive(Clone, Copy)]
pub struct Arrival {
    pub at: Time,
    pub payload_bytes: u32,
}

/// Flows that make a packet whenever one is wanted, in turn.
#[derive(Default)]
struct Saturated {
    payloads: Vec<u32>,
    turn: usize,
    /// When the last was taken. The next joins the queue then, so that streams take turns.
    since: Time,
}

#[derive(Clone, Copy)]
pub struct Packet {
    pub arrival: Time,
    /// When its access delay began.
    pub contending_since: Time,
    /// [`Time::NEVER`] until the addressee first decodes it.
    pub received_at: Time,
    pub payload_bytes: u32,
    pub attempts: u32,
    /// The channel that delivered it.
    pub channel: u8,
    pub is_timed: bool,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    InFlight,
    AwaitingRetry,
    /// Acknowledged or dropped, at this time.
    Done(Time),
}

/// Where the next packet to send is.
#[derive(Clone, Copy)]
pub enum Head {
    Retry { place: usize },
    Fresh,
    Saturated,
}

impl Stream {
    pub fn new(station: StationId, direction: Direction, category: Category, queue: usize, window: u32) -> Self {
        Self {
            station,
            direction,
            category,
            queue,
            link_on: Vec::new(),
            usable: 0,
            barred: 0,
            offered_on: 0,
            counted_waiting: false,
            held: 0,
            fresh: VecDeque::new(),
            saturated: Saturated::default(),
            window: VecDeque::new(),
            window_start: 0,
            window_limit: window as usize,
            awaiting_retry: 0,
            last_release: Time::ZERO,
            #[cfg(test)]
            releases: Vec::new(),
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
    pub fn has_traffic(&self) -> bool {
        self.held > 0 || self.is_saturated()
    }

    #[inline]
    pub fn can_send(&self) -> bool {
        self.awaiting_retry > 0
            || (self.window.len() < self.window_limit && (self.is_saturated() || !self.fresh.is_empty()))
    }

    #[inline]
    fn is_saturated(&self) -> bool {
        !self.saturated.payloads.is_empty()
    }

    /// The next packet to send: the oldest retry from `first_place` on, or else the oldest new one.
    #[inline]
    pub fn head(&self, first_place: usize) -> Option<(Head, Arrival)> {
        if self.awaiting_retry > 0 {
            let place = (first_place..self.window.len()).find(|&at| self.window[at].state == State::AwaitingRetry)?;
            let Packet { arrival, payload_bytes, .. } = self.window[place];
            return Some((Head::Retry { place }, Arrival { at: arrival, payload_bytes }));
        }
        if self.window.len() >= self.window_limit {
            return None;
        }
        let Saturated { ref payloads, turn, since } = self.saturated;
        match (self.fresh.front(), payloads.get(turn)) {
            (Some(&fresh), saturated) if saturated.is_none() || fresh.at <= since => Some((Head::Fresh, fresh)),
            (_, saturated) => saturated.map(|&payload_bytes| (Head::Saturated, Arrival { at: since, payload_bytes })),
        }
    }

    /// Puts what [`Stream::head`] found in flight. Gives its sequence number, and which attempt this is.
    #[inline]
    pub fn take(&mut self, head: Head, arrival: Arrival, free_since: Time, now: Time) -> (u64, u32) {
        let contending_since = match head {
            Head::Retry { place } => {
                let packet = &mut self.window[place];
                packet.state = State::InFlight;
                packet.attempts = packet.attempts.saturating_add(1);
                self.awaiting_retry -= 1;
                return (self.window_start + place as u64, packet.attempts);
            }
            Head::Fresh => {
                self.fresh.pop_front();
                free_since.max(arrival.at)
            }
            Head::Saturated => {
                let next = self.saturated.turn + 1;
                self.saturated.turn = if next == self.saturated.payloads.len() { 0 } else { next };
                self.saturated.since = now;
                free_since
            }
        };
        self.window.push_back(Packet {
            arrival: arrival.at,
            contending_since,
            received_at: Time::NEVER,
            payload_bytes: arrival.payload_bytes,
            attempts: 1,
            channel: 0,
            is_timed: matches!(head, Head::Fresh),
            state: State::InFlight,
        });
        (self.window_start + self.window.len() as u64 - 1, 1)
    }

    #[inline]
    pub fn packet(&mut self, sequence: u64) -> &mut Packet {
        &mut self.window[(sequence - self.window_start) as usize]
    }

    #[inline]
    pub fn retry(&mut self, sequence: u64) {
        self.packet(sequence).state = State::AwaitingRetry;
        self.awaiting_retry += 1;
    }

    /// The sender is done with a packet, which was acknowledged or dropped.
    #[inline]
    pub fn finish(&mut self, sequence: u64, now: Time) {
        let packet = self.packet(sequence);
        packet.state = State::Done(now);
        self.held -= u32::from(packet.is_timed);
    }

    /// Moves the window on, and tells `release` when the receiver hands up each packet that it passes.
    #[inline]
    pub fn advance_window(&mut self, mut release: impl FnMut(&Packet, Time)) {
        while let Some(packet @ &Packet { state: State::Done(done_at), .. }) = self.window.front() {
            if packet.received_at == Time::NEVER {
                // The receiver holds later packets until the sender gives this one up.
                self.last_release = self.last_release.max(done_at);
            } else {
                self.last_release = self.last_release.max(packet.received_at);
                release(packet, self.last_release);
                #[cfg(test)]
                self.releases.push(super::releases::Release::new(self.window_start, packet, self.last_release));
            }
            self.window.pop_front();
            self.window_start += 1;
        }
    }

    /// Packets that are neither delivered nor dropped.
    pub fn pending(&self) -> u64 {
        let unfinished =
            |packet: &&Packet| !matches!(packet.state, State::Done(_)) && packet.received_at == Time::NEVER;
        (self.fresh.len() + self.window.iter().filter(unfinished).count()) as u64
    }
}
