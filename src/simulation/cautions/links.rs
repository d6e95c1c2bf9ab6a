//! Mistakes that show in the links with which the first replication starts.

use crate::phy::{ChannelTiming, Exchange, Link};
use crate::scenario::{Association, BLOCK_ACK_WINDOWS, Flow, Mcs, Mode, Scenario};
use crate::simulation::diagnosis::{RESPONSE_REMEDY, between};
use crate::simulation::start::Outset;
use crate::units::{ChannelId, LinkKey, StationId};

/// A link that loses more than this share of its frames to noise does not work.
const MOST_LOSS: f64 = 0.5;

/// A flow of a station that has an AP.
#[derive(Clone, Copy)]
struct Served<'a> {
    outset: &'a Outset<'a>,
    station: StationId,
    association: &'a Association,
    flow: &'a Flow,
}

impl Served<'_> {
    /// The channels that its mapping and split leave it.
    fn channels(self) -> impl Iterator<Item = ChannelId> {
        let assigned = &self.association.channels;
        let usable = self.outset.scenario.stations[self.station.0].routing.usable(self.flow.category, assigned);
        assigned.iter().copied().filter(move |channel| usable >> channel.0 & 1 == 1)
    }

    fn link(self, channel: ChannelId) -> Link {
        let (scenario, (coverage, _)) = (self.outset.scenario, self.outset.start());
        Link::new(scenario, coverage, self.association.ap, self.station, channel, self.flow.direction)
    }

    fn has_fixed_mcs(self, channel: ChannelId) -> bool {
        let key = LinkKey { station: self.station, ap: self.association.ap, channel, direction: self.flow.direction };
        matches!(self.outset.start().0.stated_mcs(self.outset.scenario, key), Mcs::Fixed(_))
    }

    fn ends(self) -> String {
        between(self.outset.scenario, self.association.ap, self.station, self.flow.direction)
    }
}

/// What `look` finds in the first flow in which it finds anything, and words for how many stations have such a flow.
fn find<'a, T>(outset: &'a Outset, look: impl Fn(Served<'a>) -> Option<T>) -> Option<(Served<'a>, T, String)> {
    let stations = outset.scenario.stations.iter().zip(&outset.start().1).enumerate();
    let mut findings = stations.filter_map(|(index, (station, association))| {
        let association = association.as_ref()?;
        let mut flows =
            station.flows.iter().map(|flow| Served { outset, station: StationId(index), association, flow });
        flows.find_map(|served| Some((served, look(served)?)))
    });
    let (served, finding) = findings.next()?;
    let stations = 1 + findings.count();
    let others = if stations > 1 { format!(" ({stations} stations have such a link)") } else { String::new() };
    Some((served, finding, others))
}

pub fn mcs_beyond_snr(outset: &Outset) -> Option<String> {
    let scenario = outset.scenario;
    if !scenario.stated_mcs().any(|mcs| matches!(mcs, Mcs::Fixed(_))) {
        return None;
    }
    let (served, (channel, mcs, snr, loss), others) = find(outset, |served| {
        served.channels().find_map(|channel| {
            let link = served.link(channel);
            let loss = link.channel_loss(served.flow.payload_bytes);
            // A link that chooses its own MCS may be right to lose the frames of its bad fades.
            let is_at_fault = loss > MOST_LOSS && (link.mcs == 0 || served.has_fixed_mcs(channel));
            is_at_fault.then_some((channel, link.mcs, link.snr?, loss))
        })
    })?;
    let remedy = if mcs == 0 { "no MCS is sturdier" } else { "choose a lower mcs, \"auto\" or \"minstrel\"" };
    Some(format!(
        "an SNR of {:.1} dB cannot carry MCS {mcs}: noise takes {:.0}% of the packets between \"{}\" and \"{}\" on \
         \"{}\"{others}; {remedy}",
        snr.0,
        loss * 100.0,
        scenario.stations[served.station.0].device.name,
        scenario.aps[served.association.ap.0].device.name,
        scenario.channels[channel.0].name,
    ))
}

/// Only of links whose data arrives.
pub fn lost_responses(outset: &Outset) -> Option<String> {
    let (served, (channel, mbps, loss), others) = find(outset, |served| {
        served.channels().find_map(|channel| {
            let link = served.link(channel);
            let loss = link.response_loss(link.ampdu_packets);
            let is_at_fault = loss > MOST_LOSS && link.channel_loss(served.flow.payload_bytes) <= MOST_LOSS;
            is_at_fault.then_some((channel, link.control.rate.mbps, loss))
        })
    })?;
    Some(format!(
        "the responses to the data {} on \"{}\" cannot get back: at {mbps} Mb/s noise takes {:.0}% of them{others}. \
         {RESPONSE_REMEDY}",
        served.ends(),
        outset.scenario.channels[channel.0].name,
        loss * 100.0,
    ))
}

/// While a slow link's frame is out, the window cannot pass its first packet. So a stream sends at most one window
/// in that time, which may be less than its fastest link would send alone.
pub fn narrow_window(outset: &Outset) -> Option<String> {
    let scenario = outset.scenario;
    let sends_side_by_side = |station: StationId| {
        let station = &scenario.stations[station.0];
        station.radios > 1 && station.mode == Mode::Str
    };
    if !(0..scenario.stations.len()).map(StationId).any(sends_side_by_side) {
        return None;
    }
    let mut busy_stations = vec![0.0; scenario.aps.len()];
    for (station, association) in scenario.stations.iter().zip(&outset.start().1) {
        let is_saturated = station.flows.iter().any(|flow| flow.arrivals.packets_per_s().is_none());
        association.iter().filter(|_| is_saturated).for_each(|it| busy_stations[it.ap.0] += 1.0);
    }
    let (served, (slow, fast, needed), others) = find(outset, |served| {
        let paces: Vec<_> =
            served.channels().filter(|_| sends_side_by_side(served.station)).map(|it| Pace::of(served, it)).collect();
        let fast = paces.iter().max_by(|one, other| one.packets_per_s().total_cmp(&other.packets_per_s()))?;
        let slow = paces.iter().max_by(|one, other| one.cycle_s.total_cmp(&other.cycle_s))?;
        // Stations that share the fast link need less of it each, and fill each other's pauses.
        let share = fast.packets_per_s() / f64::max(busy_stations[served.association.ap.0], 1.0);
        let needed = served.flow.arrivals.packets_per_s().map_or(share, |offered| offered.min(share)) * slow.cycle_s;
        let window = scenario.block_ack_window(served.association.ap, served.station);
        (needed > f64::from(window) && slow.channel != fast.channel).then_some((slow.channel, fast.channel, needed))
    })?;
    let window = scenario.block_ack_window(served.association.ap, served.station);
    let [slow, fast] = [slow, fast].map(|channel| &scenario.channels[channel.0].name);
    let remedy = match BLOCK_ACK_WINDOWS.into_iter().find(|&wider| f64::from(wider) >= needed) {
        Some(wider) => format!("Set mac.block_ack_window to {wider} or more"),
        None => format!("No window is wide enough: leave \"{slow}\" out of the station's channels or mapping"),
    };
    Some(format!(
        "\"{slow}\" holds up \"{fast}\" {}: during one exchange on it the faster link could send {needed:.0} packets, \
         and the Block Ack window is {window}{others}. {remedy}",
        served.ends(),
    ))
}

/// A link's exchanges when it has its channel to itself and a full queue.
struct Pace {
    channel: ChannelId,
    packets: u32,
    cycle_s: f64,
}

impl Pace {
    fn of(served: Served, channel: ChannelId) -> Self {
        let scenario: &Scenario = served.outset.scenario;
        let timing = ChannelTiming::new(&scenario.mac, scenario.channels[channel.0].band);
        let exchange = Exchange::full(scenario, &timing, &served.link(channel), served.flow.payload_bytes);
        let access = scenario.mac.categories[served.flow.category as usize];
        let backoff_s = timing.slot.as_s() * f64::from(access.cw_min - 1) / 2.0;
        let mut pace = Self { channel, packets: exchange.mpdus, cycle_s: exchange.success.as_s() };
        // A TXOP limit cuts a longer frame short.
        if access.txop.0 > 0 && exchange.success > access.txop && pace.packets > 1 {
            let packets = (f64::from(pace.packets) * access.txop.as_s() / pace.cycle_s).max(1.0) as u32;
            pace = Self { channel, packets, cycle_s: pace.cycle_s * f64::from(packets) / f64::from(pace.packets) };
        }
        Self { cycle_s: pace.cycle_s + timing.aifs(access.aifsn).as_s() + backoff_s, ..pace }
    }

    fn packets_per_s(&self) -> f64 {
        f64::from(self.packets) / self.cycle_s
    }
}
