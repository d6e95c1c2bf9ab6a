//! The packets of a stream that have no sequence number yet.

use std::collections::VecDeque;

use crate::mac::packet::Packet;
use crate::traffic::Arrival;
use crate::units::Time;

#[derive(Default)]
pub struct Unnumbered {
    timed: VecDeque<Arrival>,
    /// The payloads of the saturated flows, which make a packet whenever one is wanted, in turn.
    saturated: Vec<u32>,
    turn: usize,
    /// When their last packet was first sent. The next joins the queue then, so that streams take turns.
    saturated_since: Time,
}

impl Unnumbered {
    pub fn add_saturated_flow(&mut self, payload_bytes: u32) {
        self.saturated.push(payload_bytes);
    }

    #[inline(always)]
    pub fn push(&mut self, arrival: Arrival) {
        self.timed.push_back(arrival);
    }

    #[inline(always)]
    pub fn saturated_flows(&self) -> usize {
        self.saturated.len()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.saturated.is_empty() && self.timed.is_empty()
    }

    #[inline(always)]
    pub fn saturated_since(&self) -> Time {
        self.saturated_since
    }

    #[inline(always)]
    pub fn note_saturated_sent(&mut self, now: Time) {
        self.saturated_since = now;
    }

    /// With whether it is of a timed flow.
    #[inline(always)]
    pub fn oldest(&self) -> Option<(Arrival, bool)> {
        let at = self.saturated_since;
        match (self.timed.front(), self.saturated.get(self.turn)) {
            (Some(&timed), saturated) if saturated.is_none() || timed.at <= at => Some((timed, true)),
            (_, bytes) => bytes.map(|&payload_bytes| (Arrival { at, payload_bytes, deadline_us: 0 }, false)),
        }
    }

    /// Removes what [`Unnumbered::oldest`] gave.
    #[inline(always)]
    pub fn remove(&mut self, is_timed: bool) {
        if is_timed {
            self.timed.pop_front();
        } else {
            self.turn = if self.turn + 1 == self.saturated.len() { 0 } else { self.turn + 1 };
        }
    }

    /// Oldest first.
    pub fn timed(&self) -> impl ExactSizeIterator<Item = Packet> {
        self.timed.iter().map(|&arrival| Packet::new(arrival, true))
    }
}
