//! One access category on one link of one device, and its contention window.

use super::Exchange;
use super::draws::BackoffDraws;
use crate::scenario::{Access, Category};
use crate::stats::Backoff;
use crate::units::{ChannelId, Node, Time};

pub struct Contender {
    pub node: Node,
    pub channel: ChannelId,
    pub category: Category,
    pub access: Access,
    /// The exchange under way, or else the last one.
    pub exchange: Exchange,
    /// The latest draw. The medium counts it down.
    pub backoff: Backoff,
    pub(super) queue: usize,
    /// The one stream in the queue of a station. `None` for an AP.
    pub(super) own_stream: Option<usize>,
    /// How many streams have a packet that it could send.
    pub(super) backlog: u32,
    /// From winning the medium until giving it up.
    pub(super) holds_medium: bool,
    /// Since when it has contended for its next new packet.
    pub(super) free_since: Time,
    /// Its backlog is only retries of another link, for which it does not contend until something else wakes it.
    pub(super) is_asleep: bool,
    /// Failed exchanges in a row (QSRC), and the count after which the next failure clears it.
    failures: u32,
    retry_limit: u32,
    draws: BackoffDraws,
}

impl Contender {
    pub(super) fn new(
        (node, channel, category): (Node, ChannelId, Category),
        (access, max_attempts): (Access, Option<u32>),
        (queue, own_stream): (usize, Option<usize>),
        draws: BackoffDraws,
    ) -> Self {
        Self {
            node,
            channel,
            category,
            access,
            exchange: Exchange::default(),
            backoff: Backoff::default(),
            queue,
            own_stream,
            backlog: 0,
            holds_medium: false,
            free_since: Time::ZERO,
            is_asleep: false,
            failures: 0,
            retry_limit: max_attempts.unwrap_or(u32::MAX),
            draws,
        }
    }

    #[inline(always)]
    pub fn is_backlogged(&self) -> bool {
        self.backlog > 0 && !self.is_asleep
    }

    /// A new counter from the present window.
    #[inline(always)]
    pub fn draw(&mut self, now: Time) -> u32 {
        self.backoff = Backoff { drawn_at: now, slots: self.draws.counter(self.access.window(self.failures)) };
        self.backoff.slots
    }

    /// Gives up the medium, and draws the counter that follows every transmission.
    #[inline(always)]
    pub fn release(&mut self, now: Time) -> u32 {
        self.holds_medium = false;
        self.draw(now)
    }

    /// Backs off as after a failure, because a higher category of its radio took the same slot.
    pub fn lose_internal_collision(&mut self, now: Time) -> u32 {
        self.update_window(false);
        self.draw(now)
    }

    #[inline(always)]
    pub(super) fn end_exchange(&mut self, is_answered: bool, now: Time) {
        self.update_window(is_answered);
        self.free_since = now;
    }

    /// 802.11 10.23.2.2. The drop of a packet has no part in it.
    #[inline(always)]
    fn update_window(&mut self, is_answered: bool) {
        self.failures = if is_answered || self.failures == self.retry_limit { 0 } else { self.failures + 1 };
    }

    #[cfg(test)]
    pub fn inject_backoffs(&mut self, counters: &[u32]) {
        self.draws.script.extend(counters);
    }
}
