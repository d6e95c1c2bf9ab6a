//! Finds each channel's contenders, and refuses what the model cannot describe.

use super::contenders::{Contender, Domain};
use super::radio::{check_channels_are_private, check_one_medium};
use super::refusal::{NotApplicable, refuse};
use super::requests::Requests;
use crate::phy::{ChannelTiming, Coverage, Exchange, Link, RESPONSE_BYTES, RTS_BYTES};
use crate::scenario::{Arrivals, Assignment, Category, Flow, Mode, Pairing, Scenario, Steering};
use crate::units::{ApId, ChannelId, Direction, LinkKey, Node, StationId};
use std::collections::{BTreeMap, BTreeSet};

/// Error rates this close count as equal.
const SAME_LOSS: f64 = 1e-4;
/// Up to this share of exchanges, a lost control frame may count as a loss of the data.
const MOST_CONTROL_LOSS: f64 = 0.01;

/// A domain for each channel of the scenario.
pub(super) fn domains(
    scenario: &Scenario,
    coverage: &Coverage,
    assignment: &Assignment,
) -> Result<Vec<Domain>, NotApplicable> {
    check_steady(scenario, coverage)?;
    check_independent_links(scenario, assignment)?;
    let domains = (0..scenario.channels.len()).map(|channel| {
        let domain = domain(scenario, coverage, assignment, ChannelId(channel))?;
        check_one_medium(scenario, coverage, &domain)?;
        check_control_frames_arrive(scenario, &domain)?;
        Ok(domain)
    });
    let domains = domains.collect::<Result<Vec<_>, _>>()?;
    if domains.iter().all(|domain| domain.contenders.is_empty()) {
        return refuse("the model needs a saturated sender, and no served station has traffic");
    }
    check_channels_are_private(scenario, &domains)?;
    Ok(domains)
}

fn check_steady(scenario: &Scenario, coverage: &Coverage) -> Result<(), NotApplicable> {
    if !scenario.changes.is_empty() {
        return refuse("the model needs settings that stay the same, and the scenario has [[changes]]");
    }
    if scenario.run.replications > 1 && scenario.draws_signals() {
        return refuse("the model needs one floor plan, and each replication draws its own positions or shadowing");
    }
    for (index, station) in scenario.stations.iter().enumerate() {
        let name = &station.device.name;
        if station.flows.iter().any(|flow| flow.arrivals != Arrivals::Saturated && !flow.is_silent()) {
            return refuse(format!("the model needs saturated traffic, and that of {name} is not"));
        }
        let Some(controller) = &scenario.controller else { continue };
        let channels_with = |ap| {
            station.device.channels.iter().filter(|&&channel| coverage.reachable(ap, StationId(index), channel)).count()
        };
        let aps = (0..scenario.aps.len()).map(ApId).filter(|&ap| station.pinned_ap.is_none_or(|pinned| pinned == ap));
        let choices: Vec<_> = aps.map(|ap| (ap, channels_with(ap))).filter(|&(_, channels)| channels > 0).collect();
        let can_move = match choices[..] {
            [] => false,
            [(ap, channels)] => {
                let crowded = scenario.aps[ap.0].max_stations.is_some_and(|most| most < scenario.stations.len());
                let is_rationed = scenario.aps[ap.0].max_links.is_some();
                // `utility` may leave a radio unused.
                let fewest_links = if controller.pairing == Pairing::Utility { 1 } else { station.radios };
                channels > fewest_links || is_rationed || (crowded && station.pinned_ap.is_none())
            }
            _ => true,
        };
        if can_move {
            return refuse(format!("the model needs a fixed assignment, and the controller can move {name}"));
        }
    }
    Ok(())
}

fn check_independent_links(scenario: &Scenario, assignment: &Assignment) -> Result<(), NotApplicable> {
    for (station, association) in scenario.stations.iter().zip(assignment) {
        let has_several = association.as_ref().is_some_and(|links| links.channels.len() > 1);
        if station.mode != Mode::Str && has_several && !station.flows.iter().all(Flow::is_silent) {
            let (name, mode) = (&station.device.name, station.mode.name());
            return refuse(format!("the model needs links that contend on their own, and {name} has mode \"{mode}\""));
        }
    }
    Ok(())
}

fn domain(
    scenario: &Scenario,
    coverage: &Coverage,
    assignment: &Assignment,
    channel: ChannelId,
) -> Result<Domain, NotApplicable> {
    let channel_name = &scenario.channels[channel.0].name;
    let timing = ChannelTiming::new(&scenario.mac, scenario.channels[channel.0].band);
    let (mut category, mut cells, mut widths_mhz) = (None, BTreeSet::new(), BTreeSet::new());
    let mut contenders = BTreeMap::<Node, Contender>::new();
    for (index, (station, association)) in scenario.stations.iter().zip(assignment).enumerate() {
        let Some(association) = association.as_ref().filter(|it| it.channels.contains(&channel)) else { continue };
        for flow in station.flows.iter().filter(|flow| !flow.is_silent()) {
            let usable = station.routing.usable(flow.category, &association.channels);
            if usable >> channel.0 & 1 == 0 {
                continue;
            }
            if station.routing.steering != Steering::FirstFree && usable.count_ones() > 1 {
                let name = &station.device.name;
                return refuse(format!(
                    "the model needs every link backlogged, and {name} has steering that can idle one"
                ));
            }
            let first = *category.get_or_insert(flow.category);
            if first != flow.category {
                let (first, second) = (first.name(), flow.category.name());
                return refuse(format!(
                    "the model needs one access category on a channel, and {channel_name} carries {first} and {second}"
                ));
            }
            let key = LinkKey { station: StationId(index), ap: association.ap, channel, direction: flow.direction };
            if coverage.stated_mcs(scenario, key).adapts() {
                let name = &station.device.name;
                return refuse(format!(
                    "the model needs a fixed or automatic MCS, and {name} has rate adaptation (mcs)"
                ));
            }
            let link = Link::new(scenario, coverage, association.ap, StationId(index), channel, flow.direction);
            cells.insert(association.ap);
            widths_mhz.insert(link.subchannels.width_mhz());
            let (node, addressee) = Direction::ends(flow.direction, association.ap, StationId(index));
            let payload_bytes = flow.payload_bytes;
            let exchange = Exchange::full(scenario, &timing, &link, payload_bytes);
            check_independent_losses(scenario, &link, &exchange, payload_bytes)?;
            let aifs = timing.aifs(scenario.mac.categories[flow.category as usize].aifsn);
            let requests = Requests::of(&scenario.mac, &timing, aifs, &link, &exchange);
            let control_loss = control_loss(&link, &exchange);
            let data_loss = link.expected_loss(payload_bytes);
            let (loss, window) = (data_loss + (1.0 - data_loss) * control_loss, link.window);
            let addressees = Vec::new();
            let new = Contender { node, exchange, payload_bytes, loss, control_loss, requests, window, addressees };
            let known = contenders.entry(node).or_insert(new);
            if (known.exchange, known.payload_bytes) != (exchange, payload_bytes)
                || (known.loss - loss).abs() > SAME_LOSS
            {
                return refuse(format!(
                    "the model needs each sender's frames to be alike, and those of {} on {channel_name} differ in \
                     airtime, payload or error rate",
                    scenario.device(node).name
                ));
            }
            (known.window, known.control_loss) = (known.window.min(window), known.control_loss.max(control_loss));
            known.addressees.push(addressee);
        }
    }
    if let Some(category) = category.filter(|&category| scenario.mac.categories[category as usize].txop.0 > 0) {
        let name = category.name();
        let key = if category == Category::BestEffort { "mac".into() } else { format!("mac.{name}") };
        return refuse(format!("the model needs one exchange for each access, and {name} has a TXOP ({key}.txop_us)"));
    }
    let category = category.unwrap_or(Category::BestEffort);
    Ok(Domain { channel, category, timing, contenders: contenders.into_values().collect(), cells, widths_mhz })
}

/// The share of exchanges in which noise destroys the RTS, the CTS or the response.
fn control_loss(link: &Link, exchange: &Exchange) -> f64 {
    let arrives = |bytes, is_response| 1.0 - link.control_loss(&link.control.rate, bytes, is_response, 0.0);
    let handshake = if exchange.protected { arrives(RTS_BYTES, false) * arrives(RESPONSE_BYTES, true) } else { 1.0 };
    1.0 - handshake * (1.0 - link.response_loss(exchange.mpdus))
}

fn check_control_frames_arrive(scenario: &Scenario, domain: &Domain) -> Result<(), NotApplicable> {
    match domain.contenders.iter().find(|contender| contender.control_loss > MOST_CONTROL_LOSS) {
        Some(contender) => refuse(format!(
            "the model needs control frames that arrive, and noise destroys many in the exchanges of {} \
             (phy.control_rate_mbps)",
            scenario.device(contender.node).name
        )),
        None => Ok(()),
    }
}

/// A fade that several MPDUs meet destroys them together, unless it next to never destroys any.
fn check_independent_losses(
    scenario: &Scenario,
    link: &Link,
    exchange: &Exchange,
    payload_bytes: u32,
) -> Result<(), NotApplicable> {
    if !scenario.phy.channel_model.fades() || link.channel_loss(payload_bytes) <= SAME_LOSS {
        return Ok(());
    }
    match scenario.phy.coherence {
        Some(held) => refuse(format!(
            "the model needs independent losses, and fades that are held for {} s (phy.coherence_s) correlate them",
            held.as_s()
        )),
        None if exchange.mpdus > 1 => {
            refuse("the model needs independent losses, and the MPDUs of an A-MPDU share a fade")
        }
        None => Ok(()),
    }
}
