//! One link in one direction: its PHY, its frame errors and its counters.

use std::sync::Arc;

use crate::mac::draws::{FadeDraws, LossDraws};
use crate::mac::rate_control::{self, RateControl};
use crate::phy::{ControlRate, Coverage, Fade, Link};
use crate::random::Seed;
use crate::scenario::{Mcs, Scenario, Subchannels};
use crate::stats::LinkCounters;
use crate::units::{LinkKey, Node, Time};

/// The settings that hold from one change to the next, and the signal levels that follow from them.
pub type Stage = Arc<(Scenario, Coverage)>;

pub struct LinkState {
    key: LinkKey,
    /// At the MCS and width of its latest exchange, and at all others so far.
    tuning: Tuning,
    spare: Vec<Tuning>,
    widest: Subchannels,
    stated_mcs: Mcs,
    rate_control: Option<Box<dyn RateControl>>,
    counters: LinkCounters,
    /// Acknowledgements that came in a later exchange, and have yet to be taken off `counters`.
    late_acknowledgements: u64,
    stage: Stage,
    /// A change waits for the next exchange, so that each is judged at the MCS at which it was sent.
    next_stage: Option<Stage>,
    seed: Seed,
    draws: LossDraws,
    control_draws: Box<LossDraws>,
    fades: Option<FadeDraws>,
    /// The last answers, by size in bytes: most links carry frames of one size.
    last_airtime: (u32, Time),
    last_loss: (u32, f64),
}

/// A PHY, and what each exchange asks of it.
struct Tuning {
    keeps_control_frames: bool,
    longest_psdu: u32,
    kbps: u32,
    width_mhz: u32,
    phy: Link,
}

impl From<Link> for Tuning {
    fn from(phy: Link) -> Self {
        Self {
            keeps_control_frames: phy.keeps_control_frames(),
            longest_psdu: phy.format.longest_psdu(),
            kbps: (phy.format.rate.0 * 1e3) as u32,
            width_mhz: phy.subchannels.width_mhz(),
            phy,
        }
    }
}

const NO_SIZE: u32 = u32::MAX;

impl LinkState {
    pub(super) fn new(stage: &Stage, seed: Seed, key: LinkKey) -> Self {
        let ((scenario, coverage), (sender, addressee)) = (&**stage, key.direction.ends(key.ap, key.station));
        let phy = Link::new(scenario, coverage, key.ap, key.station, key.channel, key.direction);
        let [draws, control_draws] = LossDraws::pair(scenario, seed, sender, addressee, key.channel);
        let stated_mcs = coverage.stated_mcs(scenario, key);
        Self {
            key,
            fades: FadeDraws::new(scenario, seed, &phy, (sender, addressee), key.channel),
            widest: phy.subchannels,
            tuning: phy.into(),
            spare: Vec::new(),
            stated_mcs,
            rate_control: rate_control::for_link(scenario, seed, key, stated_mcs),
            counters: LinkCounters::default(),
            late_acknowledgements: 0,
            stage: stage.clone(),
            next_stage: None,
            seed,
            draws,
            control_draws: Box::new(control_draws),
            last_airtime: (NO_SIZE, Time::ZERO),
            last_loss: (NO_SIZE, 0.0),
        }
    }

    #[inline(always)]
    pub fn key(&self) -> LinkKey {
        self.key
    }

    /// The sender and the addressee of its data.
    #[inline(always)]
    pub fn ends(&self) -> (Node, Node) {
        self.key.direction.ends(self.key.ap, self.key.station)
    }

    #[inline(always)]
    pub fn phy(&self) -> &Link {
        &self.tuning.phy
    }

    pub fn adapts(&self) -> bool {
        self.rate_control.is_some()
    }

    pub(super) fn reconfigure(&mut self, stage: &Stage) {
        self.next_stage = Some(stage.clone());
    }

    /// Settles the MCS and the width of an exchange. One with no data keeps the MCS of the last.
    #[inline(always)]
    pub fn prepare(&mut self, has_data: bool, allowed: Subchannels, now: Time) {
        if self.next_stage.is_some() {
            self.take_up_change();
        }
        let control = self.rate_control.as_mut().filter(|_| has_data);
        let mcs = control.map_or(self.tuning.phy.mcs, |control| control.choose(now));
        self.tune(mcs, allowed);
    }

    /// Takes the widest frame that needs only `allowed` subchannels.
    #[inline(always)]
    pub fn tune(&mut self, mcs: u8, allowed: Subchannels) {
        let subchannels = match allowed.contains(self.widest) {
            true => self.widest,
            false => self.stage.0.channels[self.key.channel.0].spectrum.widest_within(allowed & self.widest_block()),
        };
        if (mcs, subchannels) != (self.tuning.phy.mcs, self.tuning.phy.subchannels) {
            self.retune(mcs, subchannels);
        }
    }

    fn widest_block(&self) -> Subchannels {
        self.stage.0.block_of(Node::Station(self.key.station), self.key.channel)
    }

    #[inline(never)]
    fn retune(&mut self, mcs: u8, subchannels: Subchannels) {
        let known = self.spare.iter().position(|it| (it.phy.mcs, it.phy.subchannels) == (mcs, subchannels));
        let place = known.unwrap_or_else(|| {
            self.spare.push(Link::at(&self.stage.0, &self.stage.1, self.key, mcs, subchannels).into());
            self.spare.len() - 1
        });
        std::mem::swap(&mut self.tuning, &mut self.spare[place]);
        (self.last_airtime.0, self.last_loss.0) = (NO_SIZE, NO_SIZE);
    }

    /// A rate controller keeps what it has learnt, unless the change names another.
    #[cold]
    fn take_up_change(&mut self) {
        let Some(stage) = self.next_stage.take() else { return };
        let ((scenario, coverage), LinkKey { station, ap, channel, direction }) = (&*stage, self.key);
        let stated_mcs = coverage.stated_mcs(scenario, self.key);
        if std::mem::replace(&mut self.stated_mcs, stated_mcs) != stated_mcs {
            self.rate_control = rate_control::for_link(scenario, self.seed, self.key, stated_mcs);
        }
        self.tuning = Link::new(scenario, coverage, ap, station, channel, direction).into();
        (self.stage, self.spare) = (stage, Vec::new());
        (self.last_airtime.0, self.last_loss.0) = (NO_SIZE, NO_SIZE);
    }

    /// Its latest data frame had so many MPDUs. `acknowledged` counts those in the response, if one came.
    #[inline(always)]
    pub fn note_data(&mut self, sent: usize, acknowledged: impl FnOnce() -> Option<u32>, now: Time) {
        self.count_rate(sent as u64);
        if let Some(control) = &mut self.rate_control {
            control.learn(sent as u32, acknowledged(), now);
        }
    }

    /// For so many MPDUs at its present MCS and width.
    #[inline(always)]
    pub fn count_rate(&mut self, mpdus: u64) {
        self.counters.count_rate(mpdus, self.tuning.phy.mcs, self.tuning.kbps, self.tuning.width_mhz);
    }

    #[inline(always)]
    pub fn longest_psdu(&self) -> u32 {
        self.tuning.longest_psdu
    }

    #[inline]
    pub fn airtime(&mut self, psdu_bytes: u32) -> Time {
        if self.last_airtime.0 != psdu_bytes {
            self.last_airtime = (psdu_bytes, self.tuning.phy.format.airtime(psdu_bytes));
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
        self.tuning.keeps_control_frames
    }

    /// The same for data frames.
    pub fn keeps_data(&self, payload_bytes: u32) -> bool {
        self.fades.is_none() && self.loss(payload_bytes, 0.0) == 0.0
    }

    fn loss(&self, payload_bytes: u32, interference: f64) -> f64 {
        self.tuning.phy.loss_in(
            self.fades.as_ref().map_or(&Fade::Unknown, |fades| &fades.fade),
            payload_bytes,
            interference,
        )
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
        if interference == 0.0 && self.tuning.keeps_control_frames {
            return true;
        }
        let loss = || self.tuning.phy.control_loss(&ControlRate::new(mbps), bytes, is_response, interference);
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
