//! Finds the fast links that one packet in each frame holds back.

use super::symptoms::UsedLink;
use crate::scenario::{Framing, Scenario};
use crate::stats::StationMeasurement;
use crate::units::{Mbps, Node};

/// On slower links one packet in a frame is a fair way to study contention.
const FAST: Mbps = Mbps(400.0);
/// A station that has packets waiting for this share of the time would send more if it could.
const BACKLOGGED: f64 = 0.9;
/// Where packets fill more of their exchanges than this share, there is little to gain.
const MOST_FILLED: f64 = 1.0 / 3.0;

pub struct HeldBack {
    pub link: UsedLink,
    pub phy_rate: Mbps,
    /// The share of its exchanges' time that its packets fill.
    pub filled: f64,
}

/// From the fastest. The profiles that frame by bits describe models that have no aggregation.
pub fn unaggregated_links(scenario: &Scenario, stations: &[StationMeasurement]) -> Vec<HeldBack> {
    let held_back = |link: UsedLink| {
        let counters = link.counters;
        let sends_singly =
            [Node::Ap(link.ap), Node::Station(link.station)].iter().any(|&end| scenario.device(end).ampdu_packets == 1);
        let waiting = stations[link.station.0].queues[link.direction as usize].waiting;
        let is_backlogged = waiting.as_s() >= BACKLOGGED * scenario.run.duration.as_s();
        if !sends_singly || !is_backlogged || counters.delivered_packets == 0 || link.loses_most() {
            return None;
        }
        let phy_rate = Mbps(counters.mean_mbps()?);
        let packet_us = counters.delivered_bytes as f64 * 8.0 / counters.delivered_packets as f64 / phy_rate.0;
        let filled = packet_us * counters.mpdus_sent as f64 / counters.airtime.as_us();
        (phy_rate >= FAST && filled <= MOST_FILLED).then_some(HeldBack { link, phy_rate, filled })
    };
    let links = UsedLink::all(stations).filter(|_| scenario.mac.framing == Framing::Symbols);
    let mut links: Vec<_> = links.filter_map(held_back).collect();
    links.sort_by(|one, other| other.phy_rate.0.total_cmp(&one.phy_rate.0));
    links
}
