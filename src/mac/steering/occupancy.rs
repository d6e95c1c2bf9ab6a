//! What MCAB steers by: the airtime that other senders leave free, as each device senses it.

use std::mem::take;

use crate::mac::access::Edcaf;
use crate::mac::ids::EdcafId;
use crate::phy::Coverage;
use crate::scenario::{Scenario, Steering};
use crate::stats::Union;
use crate::units::{ChannelId, Direction, Node, Time};

/// Keeps a weight above zero on a channel that is never idle.
const LEAST_FREE: f64 = 0.01;

pub struct Occupancy {
    period: Time,
    /// For each EDCA function, the meters that sense its exchanges, and the radio that it belongs to if that steers.
    audiences: Vec<(Vec<u32>, Option<usize>)>,
    /// One for each radio, or for each channel where everyone hears everyone.
    meters: Vec<Meter>,
    /// Of the devices that steer by MCAB, sorted by channel and node.
    radios: Vec<Radio>,
}

#[derive(Clone, Default)]
struct Meter {
    exchanges: Union,
    busy: Time,
}

struct Radio {
    place: (ChannelId, Node),
    meter: usize,
    /// Time in the exchanges that it began.
    own: Time,
    free: f64,
}

impl Occupancy {
    pub fn new(scenario: &Scenario, coverage: &Coverage, edcafs: &[Edcaf], period: Time) -> Self {
        let steers = |station: usize, direction| {
            let station = &scenario.stations[station];
            station.routing.steering == Steering::Mcab && station.flows.iter().any(|flow| flow.direction == direction)
        };
        let aps_steer = (0..scenario.stations.len()).any(|station| steers(station, Direction::Downlink));
        let mut places: Vec<_> = edcafs.iter().map(|edcaf| (edcaf.channel(), edcaf.node())).collect();
        places.dedup();
        places.retain(|&(_, node)| match node {
            Node::Ap(_) => aps_steer,
            Node::Station(station) => steers(station.0, Direction::Uplink),
        });
        let all_hear = coverage.is_one_domain();
        let audience = |edcaf: &Edcaf| {
            let (channel, sender) = (edcaf.channel(), edcaf.node());
            let senses = |&(on, node): &(ChannelId, Node)| {
                on == channel && (node == sender || coverage.hears(sender, node, channel))
            };
            let meters = match all_hear {
                true => vec![channel.0 as u32],
                false => (0..).zip(&places).filter(|(_, place)| senses(place)).map(|(meter, _)| meter).collect(),
            };
            (meters, places.binary_search(&(channel, sender)).ok())
        };
        let radio = |(index, &place): (usize, &(ChannelId, Node))| {
            let meter = if all_hear { place.0.0 } else { index };
            Radio { place, meter, own: Time::ZERO, free: 1.0 }
        };
        Self {
            period,
            audiences: edcafs.iter().map(audience).collect(),
            meters: vec![Meter::default(); if all_hear { scenario.channels.len() } else { places.len() }],
            radios: places.iter().enumerate().map(radio).collect(),
        }
    }

    /// Goes on with what was measured, under other signal levels.
    pub fn resurvey(&mut self, scenario: &Scenario, coverage: &Coverage, edcafs: &[Edcaf]) {
        self.audiences = Self::new(scenario, coverage, edcafs, self.period).audiences;
    }

    pub fn note_exchange(&mut self, edcaf: EdcafId, start: Time, end: Time) {
        let (meters, radio) = &self.audiences[edcaf.0];
        for &meter in meters {
            let meter = &mut self.meters[meter as usize];
            meter.busy += meter.exchanges.add(start, end);
        }
        if let Some(radio) = *radio {
            self.radios[radio].own += end - start;
        }
    }

    /// Moves each estimate halfway to what the period showed. A whole step makes devices flee in a herd, to and fro.
    /// Gives the length of the next period.
    pub fn end_period(&mut self) -> Time {
        for radio in &mut self.radios {
            let others = self.meters[radio.meter].busy - take(&mut radio.own);
            let free = (1.0 - others.0 as f64 / self.period.0 as f64).clamp(LEAST_FREE, 1.0);
            radio.free = (radio.free + free) / 2.0;
        }
        self.meters.iter_mut().for_each(|meter| meter.busy = Time::ZERO);
        self.period
    }

    pub fn free_share(&self, node: Node, channel: ChannelId) -> f64 {
        let radio = self.radios.binary_search_by_key(&(channel, node), |radio| radio.place);
        radio.map_or(1.0, |radio| self.radios[radio].free)
    }
}
