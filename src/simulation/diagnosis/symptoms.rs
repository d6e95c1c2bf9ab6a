//! What went wrong in a run: links that lose most of what they send, and flows that deliver nothing.

use crate::scenario::{Arrivals, Assignment, Category, Flow, Scenario};
use crate::stats::{LinkCounters, QueueCounters, StationMeasurement};
use crate::units::{ApId, ChannelId, Direction, LinkKey, StationId, Time};

/// A loss must pass a half by so many standard errors, so that a few unlucky frames on a large floor give no warning.
const STANDARD_ERRORS: f64 = 3.0;
/// A shorter wait may be no more than other senders' turns, or the end of the run.
const LONGEST_INNOCENT_WAIT: Time = Time::micros(100_000);
/// Where other categories kept the queues busy, fewer packets than this may all have come at the very end.
const FEWEST_TELLING_PACKETS: u64 = 3;

/// One direction of a link, with all that it did.
#[derive(Clone, Copy)]
pub struct UsedLink {
    pub ap: ApId,
    pub station: StationId,
    pub channel: ChannelId,
    pub direction: Direction,
    pub counters: LinkCounters,
}

impl UsedLink {
    pub fn all(stations: &[StationMeasurement]) -> impl Iterator<Item = Self> {
        stations.iter().enumerate().flat_map(|(index, station)| Self::of(StationId(index), station))
    }

    pub fn of(station: StationId, measured: &StationMeasurement) -> impl Iterator<Item = Self> {
        let both = measured.links.iter().flat_map(|link| Direction::BOTH.map(|direction| (link, direction)));
        both.map(move |(link, direction)| Self {
            ap: link.ap,
            station,
            channel: link.channel,
            direction,
            counters: link.counters[direction as usize],
        })
        .filter(|link| link.counters.exchanges > 0)
    }

    pub fn key(&self) -> LinkKey {
        LinkKey { station: self.station, ap: self.ap, channel: self.channel, direction: self.direction }
    }

    /// The share of its MPDUs that it lost, or of its exchanges if that is more, and the name for them.
    pub fn loss(&self) -> (f64, &'static str) {
        let of_mpdus = self.counters.failure_probability().unwrap_or(0.0);
        let of_exchanges = self.counters.exchange_failure_probability().unwrap_or(0.0);
        if of_mpdus >= of_exchanges { (of_mpdus, "data frames") } else { (of_exchanges, "exchanges") }
    }

    /// The MPDUs of an exchange may share their fate, so only exchanges count as trials.
    pub fn loses_most(&self) -> bool {
        self.loss().0 > 0.5 + STANDARD_ERRORS * 0.5 / (self.counters.exchanges as f64).sqrt()
    }
}

/// The flows of one station, direction and category, which share a queue.
#[derive(Clone, Copy)]
pub struct StarvedFlow {
    pub station: StationId,
    pub direction: Direction,
    pub category: Category,
}

/// From the worst. One that the controller has taken away is no longer a problem.
pub fn lossy_links(stations: &[StationMeasurement], assignment: &Assignment) -> Vec<UsedLink> {
    let is_in_force = |link: &UsedLink| {
        assignment[link.station.0].as_ref().is_some_and(|it| it.ap == link.ap && it.channels.contains(&link.channel))
    };
    let mut links: Vec<_> = UsedLink::all(stations).filter(|link| link.loses_most() && is_in_force(link)).collect();
    links.sort_by(|one, other| other.loss().0.total_cmp(&one.loss().0));
    links
}

pub fn starved_flows(
    scenario: &Scenario,
    stations: &[StationMeasurement],
    assignment: &Assignment,
) -> Vec<StarvedFlow> {
    let mut starved = Vec::new();
    for (index, (station, measured)) in scenario.stations.iter().zip(stations).enumerate() {
        for (direction, category) in Direction::BOTH.into_iter().flat_map(|way| Category::ALL.map(|it| (way, it))) {
            let queue = &measured.queues[direction as usize];
            let is_saturated = |flow: &Flow| {
                (flow.direction, flow.category, &flow.arrivals) == (direction, category, &Arrivals::Saturated)
            };
            let offered = match station.flows.iter().any(is_saturated) {
                true => u64::MAX,
                false => queue.offered_packets[category as usize],
            };
            let is_unserved = assignment[index].is_none() && measured.links.is_empty();
            if offered > 0 && !queue.has_delivered[category as usize] && (is_unserved || had_its_chance(queue, offered))
            {
                starved.push(StarvedFlow { station: StationId(index), direction, category });
            }
        }
    }
    starved
}

fn had_its_chance(queue: &QueueCounters, offered: u64) -> bool {
    let is_shared = queue.has_delivered.contains(&true);
    (queue.waiting >= LONGEST_INNOCENT_WAIT || queue.dropped_queue + queue.dropped_retry >= offered)
        && (!is_shared || offered >= FEWEST_TELLING_PACKETS)
}
