//! The rules of docs/steering.md: mapping, steering and lifetimes.

use super::Simulator;
use crate::scenario::{Category, Routing, Steering};
use crate::units::{ChannelId, Time};

/// What a radio has measured for MCAB.
#[derive(Clone, Default)]
pub struct Sensed {
    /// Every exchange so far, and how much time they covered when the last period ended.
    exchanges: Vec<(Time, Time)>,
    covered: Time,
    own: Time,
    /// `None` in the first period.
    free: Option<f64>,
}

fn split_weight(routing: &Routing, channel: ChannelId) -> f64 {
    if let Steering::Split(weights) = &routing.steering { weights[channel.0] } else { 1.0 }
}

/// Those of a station's links that carry a category.
pub fn channels(routing: &Routing, category: Category, assigned: &[ChannelId]) -> Vec<ChannelId> {
    let narrowed = |from: &[ChannelId], keeps: &dyn Fn(ChannelId) -> bool| -> Vec<ChannelId> {
        let kept: Vec<_> = from.iter().copied().filter(|&channel| keeps(channel)).collect();
        if kept.is_empty() { from.to_vec() } else { kept }
    };
    let is_mapped = |channel: ChannelId| routing.mapping[category as usize] >> channel.0 & 1 == 1;
    narrowed(&narrowed(assigned, &is_mapped), &|channel| split_weight(routing, channel) > 0.0)
}

impl Simulator<'_> {
    pub(super) fn deal_packets(&mut self) {
        for index in 0..self.queues.streams.len() {
            let stream = &self.queues.streams[index];
            let routing = &self.scenario.stations[stream.station.0].routing;
            let weight = |&channel: &ChannelId| match split_weight(routing, channel) {
                _ if routing.steering == Steering::Mcab => {
                    let (sender, _) = stream.direction.ends(stream.ap.unwrap(), stream.station);
                    self.sensed[self.radio_of(sender, channel)].free.unwrap_or(1.0)
                }
                0.0 => 1.0,
                weight => weight,
            };
            if routing.steering != Steering::FirstFree {
                let weights: Vec<f64> = stream.channels.iter().map(weight).collect();
                self.queues.deal(index, &weights);
            }
        }
    }

    pub(super) fn expire_packets(&mut self) {
        if !self.queues.expiries().any(|expiry| expiry == self.now) {
            return;
        }
        for stream in 0..self.queues.streams.len() {
            if self.queues.expire(stream, self.now) {
                self.note("a numbered packet expired");
            }
            self.look_around();
        }
    }

    /// The sender of an exchange has learnt its outcome.
    pub(super) fn note_exchange(&mut self, sender: usize, start: Time, end: Time) {
        let (node, channel) = (self.radios[sender].node, self.radios[sender].channel);
        self.sensed[sender].own += end - start;
        for (radio, sensed) in self.radios.iter().zip(&mut self.sensed) {
            if radio.channel == channel && (radio.node == node || self.coverage.hears(node, radio.node, channel)) {
                sensed.exchanges.push((start, end));
            }
        }
    }

    pub(super) fn end_mcab_period(&mut self) {
        let ends_now = |period: &Time| self.now > Time::ZERO && self.now.0 % period.0 == 0;
        let Some(period) = self.scenario.mac.mcab_period.filter(ends_now) else { return };
        for sensed in &mut self.sensed {
            sensed.exchanges.sort();
            let (mut covered, mut until) = (Time::ZERO, Time::ZERO);
            for &(start, end) in &sensed.exchanges {
                covered += end.max(until) - start.max(until);
                until = until.max(end);
            }
            let others = covered - sensed.covered - sensed.own;
            let free = (1.0 - others.0 as f64 / period.0 as f64).clamp(0.01, 1.0);
            (sensed.covered, sensed.own) = (covered, Time::ZERO);
            sensed.free = Some((sensed.free.unwrap_or(1.0) + free) / 2.0);
        }
        self.note("an MCAB period");
        self.look_around();
    }
}
