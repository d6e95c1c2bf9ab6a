//! The mapping of a group's categories to links, its steering, and the `[mac]` keys that need traffic to act on.

use super::names::{self, channel_set};
use crate::config::section::Section;
use crate::input::document::Value;
use crate::input::error::Fault;
use crate::scenario::{Arrivals, Category, Channel, Flow, Mode, Pairing, Routing, Scenario, Steering};
use crate::units::{ChannelId, Direction, Time};

/// `own` are the channels that the group can use.
pub fn resolve(
    group: &mut Section,
    scenario: &Scenario,
    own: &[ChannelId],
    mode: Mode,
    flows: &[Flow],
    warnings: &mut Vec<Fault>,
) -> Result<Routing, Fault> {
    let mut routing = Routing::UNRESTRICTED;
    if group.states("mapping") {
        let mut table = group.table("mapping");
        for category in Category::ALL {
            if !table.states(category.name()) {
                continue;
            }
            routing.mapping[category as usize] = mapped(&mut table, category.name(), &scenario.channels, own)?;
            if flows.iter().all(|flow| flow.category != category) {
                warnings.push(table.fault(category.name(), "has no effect, as the stations have no such flow"));
            }
        }
    }
    routing.steering = match group.text("steering") {
        Some("split") => Steering::Split(weights(group, &scenario.channels, own)?),
        Some("mcab") => group.exclude("split", "steering").map(|()| Steering::Mcab)?,
        _ => group.exclude("split", "steering").map(|()| Steering::FirstFree)?,
    };
    if let Some(flow) = flows.iter().find(|flow| routing.preferred(flow.category) == 0) {
        let message = format!("split gives no weight to any channel that {} is mapped to", flow.category.name());
        return Err(group.clash(&["mapping", "split"], message));
    }
    if routing.steering != Steering::FirstFree && group.natural("radios") == 1 {
        warnings.push(group.fault("steering", "has no effect, as the stations have one link"));
    }
    if routing != Routing::UNRESTRICTED {
        check_modelled(group, scenario, &routing, mode, flows)?;
    }
    Ok(routing)
}

fn check_modelled(
    group: &Section,
    scenario: &Scenario,
    routing: &Routing,
    mode: Mode,
    flows: &[Flow],
) -> Result<(), Fault> {
    let name = if routing.steering == Steering::FirstFree { "mapping" } else { "steering" };
    if matches!(mode, Mode::Mlsr { .. }) {
        let message = format!("{name} is not modelled under mode \"mlsr\": packets could wait for ever for their link");
        return Err(group.clash(&[name, "mode"], message));
    }
    let sends = flows.iter().any(|flow| flow.direction == Direction::Uplink);
    if routing.steering == Steering::Mcab && mode != Mode::Str && sends {
        let message = "\"mcab\" steering of an uplink needs mode \"str\": a blind radio cannot measure its channel";
        return Err(group.clash(&[name, "mode"], message));
    }
    if scenario.controller.as_ref().is_some_and(|it| it.pairing == Pairing::Utility) {
        let message = "is not modelled by the \"utility\" controller, which takes every link to serve every packet";
        return Err(group.fault(name, format!("{message}; choose another controller.pairing")));
    }
    Ok(())
}

fn own_channel(name: &str, known: &[Channel], own: &[ChannelId]) -> Result<ChannelId, String> {
    let channel = names::channel(known, name)?;
    if own.contains(&channel) { Ok(channel) } else { Err(format!("\"{name}\" is not among the stations' channels")) }
}

fn mapped(table: &mut Section, category: &str, known: &[Channel], own: &[ChannelId]) -> Result<u64, Fault> {
    let listed = table.get(category).map_or(&[][..], Value::members).iter().filter_map(|name| name.value.text());
    match listed.map(|name| own_channel(name, known, own)).collect::<Result<Vec<_>, _>>() {
        Ok(channels) if channels.is_empty() => Err(table.fault(category, "must name a channel; leave it out for all")),
        Ok(channels) => Ok(channel_set(&channels)),
        Err(problem) => Err(table.fault(category, problem)),
    }
}

fn weights(group: &mut Section, known: &[Channel], own: &[ChannelId]) -> Result<Vec<f64>, Fault> {
    if !group.states("split") {
        return Ok(vec![1.0; known.len()]);
    }
    let mut stated = vec![None; known.len()];
    for mut part in group.tables("split") {
        let Some(name) = part.text("channel").map(str::to_owned) else { return Err(part.missing("channel")) };
        let channel = own_channel(&name, known, own).map_err(|problem| part.fault("channel", problem))?;
        if stated[channel.0].replace(part.number("weight")).is_some() {
            return Err(part.fault("channel", format!("\"{name}\" is listed twice")));
        }
    }
    let weights: Vec<f64> = stated.into_iter().map(Option::unwrap_or_default).collect();
    if weights.iter().all(|&weight| weight == 0.0) {
        return Err(group.fault("split", "needs a channel with a weight above 0"));
    }
    Ok(weights)
}

/// Reads the lifetimes and MCAB's period, once the stations are known.
pub fn add_timers(mac: &mut Section, scenario: &mut Scenario, warnings: &mut Vec<Fault>) {
    let from_ms = |ms: f64| Time::from_us(ms * 1e3);
    let common = mac.optional_number("lifetime_ms");
    let flows = || scenario.stations.iter().flat_map(|station| &station.flows);
    for category in Category::ALL {
        let mut own = (category != Category::BestEffort).then(|| mac.table(category.name()));
        let stated = own.as_mut().filter(|own| own.states("lifetime_ms")).map(|own| own.optional_number("lifetime_ms"));
        let lifetime = stated.unwrap_or(common);
        scenario.mac.lifetimes[category as usize] = lifetime.map(from_ms);
        if lifetime.is_some() && flows().any(|flow| flow.category == category && flow.arrivals == Arrivals::Saturated) {
            let message = format!("does not apply to saturated {} flows, whose packets have no age", category.name());
            warnings.push(match own.filter(|_| stated.is_some()) {
                Some(own) => own.fault("lifetime_ms", message),
                None => mac.fault("lifetime_ms", message),
            });
        }
    }
    if scenario.stations.iter().any(|station| station.routing.steering == Steering::Mcab) {
        scenario.mac.mcab_period = Some(from_ms(mac.number("mcab_period_ms")));
    } else if mac.states("mcab_period_ms") {
        warnings.push(mac.fault("mcab_period_ms", "has no effect, as no group of stations has steering = \"mcab\""));
    }
}

/// MCAB's measure of free airtime knows only the exchanges of one channel.
pub fn refuse_mcab_with_overlap(root: &Section, scenario: &Scenario) -> Result<(), Fault> {
    if scenario.mac.mcab_period.is_some() && scenario.overlap_groups().len() < scenario.channels.len() {
        return Err(root.fault("channels", "steering = \"mcab\" is not modelled with channels that overlap"));
    }
    Ok(())
}
