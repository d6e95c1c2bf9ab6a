//! The EDCA function of one access category on one link of one device (802.11 10.23.2).

use crate::mac::draws::BackoffDraws;
use crate::random::Seed;
use crate::scenario::{Access, Category, Scenario};
use crate::stats::Backoff;
use crate::units::{ChannelId, Node, Time};

const BEACON_ACCESS: Access = Access { aifsn: 1, cw_min: 1, cw_max: 1, txop: Time::ZERO };

/// It keeps the contention window and draws the counters. Its medium counts them down.
pub struct Edcaf {
    node: Node,
    channel: ChannelId,
    /// `None`: it sends beacons, after PIFS and with no backoff.
    category: Option<Category>,
    parameters: Access,
    backoff: Backoff,
    /// How many streams have something that it could send.
    backlog: u32,
    /// Its backlog is only retries of another link, for which it does not contend until something wakes it.
    is_asleep: bool,
    /// From winning the medium until giving it up.
    holds_txop: bool,
    free_since: Time,
    /// Failed exchanges in a row (QSRC), and the count after which the next failure clears it.
    failures: u32,
    retry_limit: u32,
    draws: BackoffDraws,
}

impl Edcaf {
    pub(super) fn new(
        scenario: &Scenario,
        seed: Seed,
        node: Node,
        channel: ChannelId,
        category: Option<Category>,
    ) -> Self {
        Self {
            node,
            channel,
            category,
            parameters: category.map_or(BEACON_ACCESS, |category| scenario.mac.categories[category as usize]),
            backoff: Backoff::default(),
            backlog: 0,
            is_asleep: false,
            holds_txop: false,
            free_since: Time::ZERO,
            failures: 0,
            retry_limit: scenario.mac.max_attempts.unwrap_or(u32::MAX),
            draws: BackoffDraws::new(scenario, seed, node, channel, category),
        }
    }

    #[inline(always)]
    pub fn node(&self) -> Node {
        self.node
    }

    #[inline(always)]
    pub fn channel(&self) -> ChannelId {
        self.channel
    }

    #[inline(always)]
    pub fn category(&self) -> Option<Category> {
        self.category
    }

    /// Of two on one radio, the higher wins an internal collision. Those with the same have the same parameters.
    #[inline(always)]
    pub fn priority(&self) -> usize {
        self.category.map_or(Category::ALL.len(), |category| category as usize)
    }

    #[inline(always)]
    pub fn parameters(&self) -> &Access {
        &self.parameters
    }

    /// The latest draw.
    pub fn backoff(&self) -> Backoff {
        self.backoff
    }

    /// Since when it has contended for its next new packet.
    #[inline(always)]
    pub fn free_since(&self) -> Time {
        self.free_since
    }

    #[inline(always)]
    pub fn is_backlogged(&self) -> bool {
        self.backlog > 0 && !self.is_asleep
    }

    #[inline(always)]
    pub fn holds_txop(&self) -> bool {
        self.holds_txop
    }

    /// A new counter from the present window.
    #[inline(always)]
    pub fn draw(&mut self, now: Time) -> u32 {
        self.backoff = Backoff { drawn_at: now, slots: self.draws.counter(self.parameters.window(self.failures)) };
        self.backoff.slots
    }

    /// Backs off as after a failure, because a higher category of its radio took the same slot.
    pub fn lose_internal_collision(&mut self, now: Time) -> u32 {
        self.update_window(false);
        self.draw(now)
    }

    #[inline(always)]
    pub(in crate::mac) fn begin_exchange(&mut self) {
        self.holds_txop = true;
    }

    #[inline(always)]
    pub(in crate::mac) fn end_exchange(&mut self, is_answered: bool, now: Time) {
        self.update_window(is_answered);
        self.free_since = now;
    }

    /// Gives up the medium, and draws the counter that follows every transmission.
    #[inline(always)]
    pub(in crate::mac) fn end_txop(&mut self, now: Time) -> u32 {
        self.holds_txop = false;
        self.draw(now)
    }

    /// 802.11 10.23.2.2. The drop of a packet has no part in it.
    #[inline(always)]
    fn update_window(&mut self, is_answered: bool) {
        self.failures = if is_answered || self.failures == self.retry_limit { 0 } else { self.failures + 1 };
    }

    /// One more stream has something for it. True: it was not contending, and sleeps until it is woken.
    #[inline(always)]
    pub(super) fn gain_stream(&mut self) -> bool {
        // The holder of a TXOP draws a counter when it lets go, and no sooner.
        self.is_asleep = !self.is_backlogged() && !self.holds_txop;
        self.backlog += 1;
        self.is_asleep
    }

    /// True: it has nothing left to contend for.
    #[inline(always)]
    pub(super) fn lose_stream(&mut self) -> bool {
        self.backlog -= 1;
        self.is_asleep &= self.backlog > 0;
        self.backlog == 0 && !self.holds_txop
    }

    /// False: it was not asleep.
    #[inline(always)]
    pub(super) fn wake(&mut self, now: Time) -> bool {
        if self.is_asleep {
            self.free_since = now;
        }
        std::mem::take(&mut self.is_asleep)
    }
}
