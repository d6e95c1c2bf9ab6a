//! One link in one direction: its PHY, its frame errors and its counters.

use crate::mac::draws::{FadeDraws, LossDraws};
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
    key: LinkKey,
    phy: Link,
    counters: LinkCounters,
    /// Acknowledgements that came in a later exchange, and have yet to be taken off `counters`.
    late_acknowledgements: u64,
    /// Of `phy`.
    keeps_control_frames: bool,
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
    pub(super) fn new(scenario: &Scenario, coverage: &Coverage, seed: Seed, key: LinkKey) -> Self {
        let (sender, addressee) = key.direction.ends(key.ap, key.station);
        let phy = Link::new(scenario, coverage, key.ap, key.station, key.channel, key.direction);
        let [draws, control_draws] = LossDraws::pair(scenario, seed, sender, addressee, key.channel);
        Self {
            key,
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

    pub(super) fn key(&self) -> LinkKey {
        self.key
    }

    /// The sender and the addressee of its data.
    #[inline(always)]
    pub fn ends(&self) -> (Node, Node) {
        self.key.direction.ends(self.key.ap, self.key.station)
    }

    #[inline(always)]
    pub fn phy(&self) -> &Link {
        &self.phy
    }

    pub(super) fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage) {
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

    /// Whether only interference costs a control frame.
    #[inline(always)]
    pub fn keeps_control_frames(&self) -> bool {
        self.keeps_control_frames
    }

    /// The same for data frames.
    pub fn keeps_data(&self, payload_bytes: u32) -> bool {
        self.fades.is_none() && self.loss(payload_bytes, 0.0) == 0.0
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
    #[inline(always)]
    pub fn decodes_control(&mut self, mbps: u32, bytes: u32, is_response: bool, interference: f64) -> bool {
        if interference == 0.0 && self.keeps_control_frames {
            return true;
        }
        let loss = || self.phy.control_loss(&ControlRate::new(mbps), bytes, is_response, interference);
        interference.is_finite() && !self.control_draws.is_lost(loss())
    }

    #[inline(always)]
    pub fn counters(&mut self) -> &mut LinkCounters {
        &mut self.counters
    }

    pub fn count_late_acknowledgement(&mut self) {
        self.late_acknowledgements += 1;
    }

    /// The counts since the last call, if any. A late acknowledgement makes up for a missing one, now or later.
    pub(super) fn take_counters(&mut self) -> Option<LinkCounters> {
        let made_up = self.late_acknowledgements.min(self.counters.mpdus_unacknowledged);
        self.late_acknowledgements -= made_up;
        self.counters.mpdus_unacknowledged -= made_up;
        Some(std::mem::take(&mut self.counters)).filter(|counters| *counters != LinkCounters::default())
    }
}
