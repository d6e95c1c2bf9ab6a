//! One link in one direction: its PHY, its frame errors and its counters.

use super::draws::LossDraws;
use super::fades::FadeDraws;
use crate::phy::{ControlRate, Coverage, Fade, Link};
use crate::random::Seed;
use crate::scenario::Scenario;
use crate::stats::LinkCounters;
use crate::units::{ApId, ChannelId, Direction, Node, StationId, Time};

/// Ordered so that a station's links are together, each uplink before its downlink.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkKey {
    pub station: StationId,
    pub ap: ApId,
    pub channel: ChannelId,
    pub direction: Direction,
}

pub struct LinkState {
    pub key: LinkKey,
    pub addressee: Node,
    pub phy: Link,
    pub counters: LinkCounters,
    /// Acknowledgements that came in a later exchange, and have yet to be taken off `counters`.
    pub late_acknowledgements: u64,
    /// Of `phy`.
    pub keeps_control_frames: bool,
    /// A change that waits for the next exchange, so that each is judged at the MCS at which it was sent.
    next_phy: Option<Box<Link>>,
    draws: LossDraws,
    control_draws: Box<LossDraws>,
    fades: Option<FadeDraws>,
    /// The last answers, by size in bytes: most links carry frames of one size.
    last_airtime: (u32, Time),
    last_loss: (u32, f64),
}

const NO_SIZE: u32 = u32::MAX;

impl LinkState {
    pub fn new(scenario: &Scenario, coverage: &Coverage, seed: Seed, key: LinkKey) -> Self {
        let (sender, addressee) = key.direction.ends(key.ap, key.station);
        let phy = Link::new(scenario, coverage, key.ap, key.station, key.channel, key.direction);
        let [draws, control_draws] = LossDraws::pair(scenario, seed, sender, addressee, key.channel);
        Self {
            key,
            addressee,
            fades: FadeDraws::new(scenario, seed, &phy, (sender, addressee), key.channel),
            late_acknowledgements: 0,
            keeps_control_frames: phy.keeps_control_frames(),
            phy,
            counters: LinkCounters::default(),
            next_phy: None,
            draws,
            control_draws: Box::new(control_draws),
            last_airtime: (NO_SIZE, Time::ZERO),
            last_loss: (NO_SIZE, 0.0),
        }
    }

    pub fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage) {
        let LinkKey { station, ap, channel, direction } = self.key;
        self.next_phy = Some(Box::new(Link::new(scenario, coverage, ap, station, channel, direction)));
    }

    /// Call between exchanges.
    #[inline]
    pub fn take_up_changes(&mut self) {
        if self.next_phy.is_some() {
            self.change_phy();
        }
    }

    #[cold]
    fn change_phy(&mut self) {
        if let Some(phy) = self.next_phy.take() {
            (self.keeps_control_frames, self.phy) = (phy.keeps_control_frames(), *phy);
            (self.last_airtime.0, self.last_loss.0) = (NO_SIZE, NO_SIZE);
        }
    }

    #[inline]
    pub fn airtime(&mut self, psdu_bytes: u32) -> Time {
        if self.last_airtime.0 != psdu_bytes {
            self.last_airtime = (psdu_bytes, self.phy.format.airtime(psdu_bytes));
        }
        self.last_airtime.1
    }

    /// Call before `decodes`, once for each data frame.
    #[inline(always)]
    pub fn meet_frame(&mut self, end: Time, mpdus: usize) {
        if self.fades.as_mut().is_some_and(|fades| fades.meet_frame(end, mpdus)) {
            self.last_loss.0 = NO_SIZE;
        }
    }

    /// Whether every frame that meets no interference arrives, with no draw.
    pub fn is_lossless(&self, payload_bytes: u32) -> bool {
        self.keeps_control_frames && self.fades.is_none() && self.loss(payload_bytes, 0.0) == 0.0
    }

    fn loss(&self, payload_bytes: u32, interference: f64) -> f64 {
        self.phy.loss_in(self.fades.as_ref().map_or(&Fade::Unknown, |fades| &fades.fade), payload_bytes, interference)
    }

    #[inline(always)]
    fn loss_to_noise(&mut self, payload_bytes: u32) -> f64 {
        if self.last_loss.0 != payload_bytes {
            self.last_loss = (payload_bytes, self.loss(payload_bytes, 0.0));
        }
        self.last_loss.1
    }

    /// Like `meet_frame` and `decodes` for one MPDU that nothing overlaps. After a false, those two give what they
    /// would have given without this call.
    #[inline(always)]
    pub fn try_to_deliver(&mut self, end: Time, payload_bytes: u32) -> bool {
        if !self.keeps_control_frames || self.fades.as_ref().is_some_and(FadeDraws::draws_for_each_frame) {
            return false;
        }
        self.meet_frame(end, 1);
        let loss = self.loss_to_noise(payload_bytes);
        let is_lost = self.draws.is_lost(loss);
        if is_lost {
            self.draws.take_back(loss);
        }
        !is_lost
    }

    /// Draws the fate of one MPDU. `interference` is in units of noise; infinity drowns any frame.
    #[inline(always)]
    pub fn decodes(&mut self, payload_bytes: u32, interference: f64) -> bool {
        let loss = if interference == 0.0 {
            self.loss_to_noise(payload_bytes)
        } else if interference.is_finite() {
            self.loss(payload_bytes, interference)
        } else {
            1.0
        };
        !self.draws.is_lost(loss)
    }

    /// The same for a control frame.
    #[inline]
    pub fn decodes_control(&mut self, rate: &ControlRate, bytes: u32, is_response: bool, interference: f64) -> bool {
        interference.is_finite()
            && !self.control_draws.is_lost(self.phy.control_loss(rate, bytes, is_response, interference))
    }

    /// The counts since the last call. A late acknowledgement makes up for a missing one, in this stretch or a later.
    pub fn take_counters(&mut self) -> LinkCounters {
        let made_up = self.late_acknowledgements.min(self.counters.mpdus_unacknowledged);
        self.late_acknowledgements -= made_up;
        self.counters.mpdus_unacknowledged -= made_up;
        std::mem::take(&mut self.counters)
    }
}
