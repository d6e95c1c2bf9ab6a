//! What a scan shows before any traffic flows: which links exist, and how strong they are.

use super::allocation::{deal_in_turn, next_in_turn};
use super::pairing;
use super::rates::Limits;
use crate::phy::Coverage;
use crate::scenario::{Allocation, Assignment, Flow, Scenario, Station};
use crate::units::{ApId, ChannelId, Db, Direction, Node, StationId};

/// The network as the controller finds it.
pub struct Survey {
    pub limits: Limits,
    /// For each station, the links that it may use, sorted.
    pub links: Vec<Vec<(ApId, ChannelId)>>,
    /// For each station, the APs in reach and the strength of the best link to each, in dB.
    pub signals: Vec<Vec<(ApId, f64)>>,
}

impl Survey {
    pub fn new(scenario: &Scenario, coverage: &Coverage) -> Self {
        let ap_links = ap_links(scenario);
        let stations = || (0..scenario.stations.len()).map(StationId);
        let links_of = |station: StationId| {
            let of_ap = |pin| ap_links.partition_point(|it| it.0 < pin)..ap_links.partition_point(|it| it.0 <= pin);
            let allowed = &ap_links[scenario.stations[station.0].pinned_ap.map_or(0..ap_links.len(), of_ap)];
            allowed.iter().copied().filter(|&(ap, channel)| coverage.reachable(ap, station, channel)).collect()
        };
        let links: Vec<Vec<_>> = stations().map(links_of).collect();
        let signals_of = |station: StationId| {
            let best = |links: &[(ApId, ChannelId)]| {
                let each = links.iter().filter_map(|&(ap, channel)| signal(scenario, coverage, ap, station, channel));
                (links[0].0, each.fold(f64::MIN, f64::max))
            };
            links[station.0].chunk_by(|a, b| a.0 == b.0).map(best).collect()
        };
        let signals = stations().map(signals_of).collect();
        let limits = Limits {
            max_stations: scenario.aps.iter().map(|ap| ap.max_stations).collect(),
            max_links: scenario.aps.iter().map(|ap| ap.max_links).collect(),
            radios: scenario.stations.iter().map(|station| station.radios).collect(),
            pinned: scenario.stations.iter().map(|station| station.pinned_ap).collect(),
        };
        Self { limits, links, signals }
    }

    /// Strongest-signal association, with the channels dealt in turn.
    pub fn initial_assignment(&self) -> Assignment {
        let mut limits = self.limits.clone();
        limits.max_stations = (0..limits.max_links.len()).map(|ap| limits.most_served(ApId(ap))).collect();
        let pairs = pairing::strongest(&self.signals, &limits);
        let offered = |ap, station: StationId| -> Vec<_> {
            self.links[station.0].iter().filter(|link| link.0 == ap).map(|link| link.1).collect()
        };
        // Under `max_links` each station has one link before any has a second.
        let served = || pairs.iter().enumerate().filter_map(|(station, ap)| Some((station, (*ap)?)));
        let mut spare: Vec<_> = limits.max_links.iter().map(|most| most.unwrap_or(usize::MAX)).collect();
        served().for_each(|(_, ap)| spare[ap.0] -= 1);
        for (station, ap) in served() {
            let more = (limits.radios[station].min(offered(ap, StationId(station)).len()) - 1).min(spare[ap.0]);
            spare[ap.0] -= more;
            limits.radios[station] = 1 + more;
        }
        deal_in_turn(&pairs, &limits.radios, offered)
    }
}

/// The flow that stands for a station's traffic one way: the one of highest priority that sends anything.
pub fn leading_flow(station: &Station, direction: Direction) -> Option<&Flow> {
    station
        .flows
        .iter()
        .filter(|flow| flow.direction == direction && !flow.is_silent())
        .max_by_key(|flow| flow.category)
}

/// The channels that each AP offers: all of its own, or under `single-link` one of them, in turn.
fn ap_links(scenario: &Scenario) -> Vec<(ApId, ChannelId)> {
    let single_link = scenario.controller.as_ref().is_some_and(|it| it.allocation == Allocation::SingleLink);
    let mut turn = ChannelId(0);
    let mut links = Vec::new();
    for (index, ap) in scenario.aps.iter().enumerate() {
        let channels = &ap.device.channels;
        if single_link {
            let channel = channels[next_in_turn(channels, turn)];
            turn = ChannelId(channel.0 + 1);
            links.push((ApId(index), channel));
        } else {
            links.extend(channels.iter().map(|&channel| (ApId(index), channel)));
        }
    }
    links
}

/// The power at which a station hears an AP, above the noise of 20 MHz, so that a wide channel does not
/// look weaker for its greater noise. The uniform model has no powers, only SNRs.
fn signal(scenario: &Scenario, coverage: &Coverage, ap: ApId, station: StationId, channel: ChannelId) -> Option<f64> {
    let snr = coverage.snr(Node::Ap(ap), Node::Station(station), channel)?;
    if coverage.is_uniform() {
        return Some(snr.0);
    }
    let power = snr + Db::from_linear(f64::from(scenario.channels[channel.0].width_mhz) / 20.0);
    // Equal powers on channels of different widths must tie, whatever the rounding of their noise.
    Some((power.0 * 1e6).round() / 1e6)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::controller::tests::fixtures::on;
    use crate::random::Seed;

    const CHANNELS: &str = r#"
        channels.low = { band_ghz = 5, width_mhz = 20 }
        channels.high = { band_ghz = 5, width_mhz = 160 }
    "#;

    fn initial(toml: &str) -> Assignment {
        let scenario = Scenario::from_toml(&format!("{CHANNELS}{toml}"), &[]).unwrap();
        Survey::new(&scenario, &Coverage::new(&scenario, Seed { seed: 1, replication: 0 })).initial_assignment()
    }

    #[test]
    fn ties_spread_evenly_around_pins_and_limits() {
        let assignment = initial(
            r#"aps = { a = {}, b = {}, c = { max_stations = 1 } }
               stations = { free = { count = 5, radios = 1 }, held = { count = 2, ap = "a" } }"#,
        );
        let free = [on(1, &[1]), on(2, &[0]), on(1, &[0]), on(0, &[0]), on(1, &[1])];
        assert_eq!(assignment, [&free[..], &[on(0, &[0, 1]), on(0, &[0, 1])]].concat());
    }

    #[test]
    fn single_link_holds_from_the_start() {
        let assignment = initial(
            r#"aps.ap.count = 3
               stations.phone.count = 3
               controller.allocation = "single-link""#,
        );
        assert_eq!(assignment, [on(0, &[0]), on(1, &[1]), on(2, &[0])]);
    }

    #[test]
    fn the_nearer_ap_is_stronger_whatever_its_width_and_a_far_station_has_none() {
        let assignment = initial(
            r#"propagation.model = "log-distance"
               aps.narrow = { channels = ["low"], position_m = [-5, 0] }
               aps.wide = { channels = ["high"], position_m = [4, 0] }
               stations = { near = { position_m = [0, 0] }, far = { position_m = [9000, 0] } }"#,
        );
        assert_eq!(assignment, [on(1, &[1]), None]);
    }
}
