//! Steering: which of a station's links a stream may use, and with what weights.

mod balancer;
mod occupancy;

pub use self::balancer::LinkBalancer;
use self::occupancy::Occupancy;
use super::access::Edcaf;
use super::ids::{EdcafId, StreamKey};
use crate::phy::Coverage;
use crate::scenario::{Routing, Scenario, Steering};
use crate::units::{ChannelId, ChannelSet, Node, Time};

pub struct LinkSteering {
    /// For each station.
    routings: Vec<Routing>,
    channels: usize,
    /// `None`: no station steers by MCAB.
    occupancy: Option<Box<Occupancy>>,
}

impl LinkSteering {
    pub fn new(scenario: &Scenario, coverage: &Coverage, edcafs: &[Edcaf]) -> Self {
        Self {
            routings: scenario.stations.iter().map(|station| station.routing.clone()).collect(),
            channels: scenario.channels.len(),
            occupancy: scenario.mac.mcab_period.map(|every| Occupancy::new(scenario, coverage, edcafs, every).into()),
        }
    }

    pub fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage, edcafs: &[Edcaf]) {
        if let Some(occupancy) = &mut self.occupancy {
            occupancy.resurvey(scenario, coverage, edcafs);
        }
    }

    /// Those of a station's links that carry a stream.
    pub fn usable(&self, stream: StreamKey, assigned: &[ChannelId]) -> ChannelSet {
        ChannelSet(self.routings[stream.station.0].usable(stream.category, assigned))
    }

    /// For each channel. A stream that has usable links has a `sender`.
    pub fn weights(&self, stream: StreamKey, usable: ChannelSet, sender: Option<Node>) -> Vec<f64> {
        let weight = |channel: ChannelId| match (&self.routings[stream.station.0].steering, &self.occupancy, sender) {
            _ if !usable.contains(channel) => 0.0,
            (Steering::Split(weights), ..) if weights[channel.0] > 0.0 => weights[channel.0],
            (Steering::Mcab, Some(occupancy), Some(sender)) => occupancy.free_share(sender, channel),
            // A split uses channels with no weight only when it has no others.
            _ => 1.0,
        };
        (0..self.channels).map(ChannelId).map(weight).collect()
    }

    /// Whether it must be told of each exchange.
    pub fn watches_airtime(&self) -> bool {
        self.occupancy.is_some()
    }

    #[inline(always)]
    pub fn note_exchange(&mut self, edcaf: EdcafId, start: Time, end: Time) {
        if let Some(occupancy) = &mut self.occupancy {
            occupancy.note_exchange(edcaf, start, end);
        }
    }

    /// Ends a period of MCAB, and says when the next ends.
    pub fn end_period(&mut self, now: Time) -> Time {
        self.occupancy.as_mut().map_or(Time::NEVER, |occupancy| now + occupancy.end_period())
    }
}
