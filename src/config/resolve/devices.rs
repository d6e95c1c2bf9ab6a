//! Expands the groups of APs and stations.

use super::abilities::Ability;
use super::fading::Antennas;
use super::names::{self, Names, Role, channel_set};
use super::placement::{self, Members};
use super::power::{NEEDS_PATH_LOSS, Powers};
use super::{flows, mac, routing};
use crate::config::section::Section;
use crate::input::document::{Item, Value};
use crate::input::error::Fault;
use crate::scenario::{Ap, Channel, Device, Mcs, Pairing, Scenario, Station, limits};
use crate::units::{ApId, ChannelId, Dbm, Time};

/// Adds the APs and the stations to `scenario`, and returns their names.
pub fn add(root: &mut Section, scenario: &mut Scenario, warnings: &mut Vec<Fault>) -> Result<Names, Fault> {
    check_ampdu_fits(&mut root.table("mac"), scenario)?;
    let powers = Powers::new(root, scenario);
    powers.add_limits(root, &mut scenario.channels, warnings)?;
    let mut reader = Reader {
        mcs: super::mcs::resolve(&mut root.table("phy")).expect("phy.mcs has a default"),
        streams: Ability::new(&mut root.table("phy"), "streams", |device| device.streams),
        antennas: Antennas::new(&mut root.table("phy"), scenario.phy.channel_model, warnings),
        ampdu_packets: Ability::new(&mut root.table("mac"), "ampdu_packets", |device| device.ampdu_packets),
        powers,
        scenario,
        warnings,
        names: Names::default(),
    };
    reader.add_aps(root)?;
    reader.add_stations(root)?;
    for ability in [reader.streams, reader.ampdu_packets] {
        ability.warn_if_unused(reader.scenario, reader.warnings);
    }
    Ok(reader.names)
}

struct Reader<'a> {
    scenario: &'a mut Scenario,
    warnings: &'a mut Vec<Fault>,
    names: Names,
    /// What a group inherits unless it states its own.
    mcs: Mcs,
    streams: Ability,
    antennas: Antennas,
    ampdu_packets: Ability,
    powers: Powers,
}

impl Reader<'_> {
    fn add_aps(&mut self, root: &mut Section) -> Result<(), Fault> {
        for (name, mut group) in root.groups("aps") {
            let channels = channels(&mut group, &self.scenario.channels)?;
            let members = placement::members(name, &mut group, Role::Ap, self.scenario, &self.names)?;
            if members.count == 0 {
                return Err(group.table("placement").fault("each", "a group of APs needs at least 1"));
            }
            let mut devices = self.devices(name, &mut group, Role::Ap, &members, &channels)?;
            let max_stations = group.optional_number("max_stations").map(|most| most as usize);
            let max_links = self.max_links(&mut group)?;
            super::channels::follow_plan(&mut group, &mut devices, &self.scenario.channels)?;
            let obss_pd = self.obss_pd(&mut group)?;
            let beacon_interval = group.optional_number("beacon_interval_ms").map(|ms| Time::from_us(ms * 1e3));
            let ap = |device| Ap { device, max_stations, max_links, obss_pd, beacon_interval };
            self.scenario.aps.extend(devices.into_iter().map(ap));
        }
        if self.scenario.aps.is_empty() {
            return Err(root.fault("aps", "a scenario needs an AP: add a table such as [aps.lobby]"));
        }
        if let [Ap { obss_pd: Some(_), .. }] = self.scenario.aps[..] {
            let groups = root.groups("aps").into_iter();
            self.warnings
                .extend(groups.map(|(_, it)| it.fault("obss_pd_dbm", "has no effect, as there is no other cell")));
        }
        Ok(())
    }

    fn obss_pd(&self, group: &mut Section) -> Result<Option<Dbm>, Fault> {
        self.powers.admit(group, "obss_pd_dbm", Some("off".into()))?;
        Ok(group.optional_number("obss_pd_dbm").map(Dbm))
    }

    /// The most that a group of stations uses of any channel.
    fn width_mhz(&mut self, group: &mut Section, channels: &[ChannelId]) -> u32 {
        let widest = channels.iter().map(|channel| self.scenario.channels[channel.0].width_mhz).max().unwrap_or(20);
        let stated = group.optional_number("width_mhz").map_or(widest, |width| width as u32);
        if stated > widest {
            self.warnings
                .push(group.fault("width_mhz", format!("has no effect, as its widest channel has {widest} MHz")));
        }
        stated
    }

    fn max_links(&self, group: &mut Section) -> Result<Option<usize>, Fault> {
        let is_joint = self.scenario.controller.as_ref().is_some_and(|it| matches!(it.pairing, Pairing::Joint(_)));
        let stated = group.states("max_links").then(|| group.optional_number("max_links")).flatten();
        if stated.is_some() && !is_joint {
            let message = "is kept only when controller.pairing is \"joint\", \"relaxed\" or \"exhaustive\"";
            return Err(group.fault("max_links", format!("{message}; use one of them, or max_stations")));
        }
        Ok(stated.map(|most| most as usize))
    }

    fn add_stations(&mut self, root: &mut Section) -> Result<(), Fault> {
        let offered = self.scenario.aps.iter().fold(0, |set, ap| set | channel_set(&ap.device.channels));
        let mut pinned = vec![0; self.scenario.aps.len()];
        let (mut flow_count, mut inherits_mcs) = (0, false);
        // Also by empty groups, whose count a sweep may raise.
        let mut is_carried = [false; 4];
        for (name, mut group) in root.groups("stations") {
            let channels = channels(&mut group, &self.scenario.channels)?;
            let radios = radios(&mut group, channels.len())?;
            if channel_set(&channels) & offered == 0 {
                self.warnings.push(group.fault("channels", "no AP has any of these, so the stations are never served"));
            }
            let mode = super::modes::resolve(&mut group, self.scenario, radios, self.warnings)?;
            inherits_mcs |= !group.states("mcs");
            let mcs = super::mcs::resolve(&mut group).unwrap_or(self.mcs);
            let flows = flows::resolve(&mut group, self.scenario.mac.slot, self.warnings)?;
            if flows.is_empty() {
                self.warnings.push(group.table_fault("has no traffic: it has neither an uplink nor a downlink"));
            }
            flows.iter().for_each(|flow| is_carried[flow.category as usize] = true);
            let routing = routing::resolve(&mut group, self.scenario, &channels, mode, &flows, self.warnings)?;
            let members = placement::members(name, &mut group, Role::Station, self.scenario, &self.names)?;
            let devices = self.devices(name, &mut group, Role::Station, &members, &channels)?;
            let pins = self.pins(&mut group, &members, &channels, &mut pinned)?;
            flow_count += (flows.len() * devices.len()) as u64;
            let station = |(device, pinned_ap)| Station {
                device,
                pinned_ap,
                radios,
                mode,
                mcs,
                flows: flows.clone(),
                routing: routing.clone(),
            };
            self.scenario.stations.extend(devices.into_iter().zip(pins).map(station));
        }
        if self.scenario.stations.is_empty() {
            let example = "[stations.phone] with uplink = { kind = \"saturated\" }";
            return Err(root.fault("stations", format!("a scenario needs a station, such as {example}")));
        }
        // With no traffic at all, that is the mistake to name.
        if is_carried.contains(&true) {
            mac::warn_of_idle_categories(&mut root.table("mac"), is_carried, self.warnings);
            mac::warn_of_rts_in_txops(&root.table("mac"), &self.scenario.mac, is_carried, self.warnings);
        }
        if !inherits_mcs && root.table("phy").is_chosen("mcs") {
            self.warnings.push(root.table("phy").fault("mcs", "has no effect, as each group of stations has its own"));
        }
        if flow_count * u64::from(self.scenario.mac.queue_packets) > limits::QUEUED_PACKETS {
            let message = format!("times the {flow_count} flows, it must be at most {}", limits::QUEUED_PACKETS);
            return Err(root.table("mac").fault("queue_packets", message));
        }
        Ok(())
    }

    /// The AP that `ap` pins the whole group to.
    fn named_ap(&self, group: &mut Section) -> Result<Option<ApId>, Fault> {
        let Some(name) = group.text("ap").map(str::to_owned) else { return Ok(None) };
        let members = &self.names.find(&name, Some(Role::Ap)).map_err(|problem| group.fault("ap", problem))?.indices;
        if members.len() > 1 {
            let message = format!(
                "\"{name}\" is a group of {} APs; name one, such as \"{name}-1\", or use placement.around and pin",
                members.len()
            );
            return Err(group.fault("ap", message));
        }
        Ok(Some(ApId(members.start)))
    }

    /// The AP that each member is pinned to. `pinned` counts the stations pinned to each AP so far.
    fn pins(
        &self,
        group: &mut Section,
        members: &Members,
        channels: &[ChannelId],
        pinned: &mut [usize],
    ) -> Result<Vec<Option<ApId>>, Fault> {
        let named = self.named_ap(group)?;
        if named.is_some() && members.count > 0 && members.own_ap(0).is_some() {
            return Err(group.fault("ap", "state ap or placement.pin, not both"));
        }
        let pins: Vec<_> = (0..members.count).map(|member| named.or(members.own_ap(member))).collect();
        pins.iter().flatten().for_each(|ap| pinned[ap.0] += 1);
        let key = if named.is_some() { "ap" } else { "placement" };
        for ap in pins.iter().flatten() {
            let (Ap { device: Device { name, channels: offered, .. }, max_stations, max_links, .. }, total) =
                (&self.scenario.aps[ap.0], pinned[ap.0]);
            if channel_set(channels) & channel_set(offered) == 0 {
                return Err(group.clash(&[key, "channels"], format!("the stations share no channel with \"{name}\"")));
            }
            for (limit, most) in [("max_stations", max_stations), ("max_links", max_links)] {
                if let Some(most) = most.filter(|&most| total > most) {
                    let message = format!("{total} stations are pinned to \"{name}\", whose {limit} is {most}");
                    return Err(group.clash(&[key, "count"], message));
                }
            }
        }
        Ok(pins)
    }

    /// The members of a group, which it also names.
    fn devices(
        &mut self,
        name: &str,
        group: &mut Section,
        role: Role,
        members: &Members,
        channels: &[ChannelId],
    ) -> Result<Vec<Device>, Fault> {
        let count = members.count;
        let (first, most, what) = match role {
            Role::Ap => (self.scenario.aps.len(), limits::APS, "APs"),
            Role::Station => (self.scenario.stations.len(), limits::STATIONS, "stations"),
        };
        if count > most - first {
            return Err(group.clash(&["count", "placement"], format!("a scenario has at most {most} {what}")));
        }
        self.check_position(group)?;
        let (tx_power, antenna_gain) =
            self.powers.of_group((group, role), channels, &self.scenario.channels, self.warnings)?;
        let width_mhz = if role == Role::Station { self.width_mhz(group, channels) } else { u32::MAX };
        let streams = self.streams.of_group(group, role);
        let antennas = self.antennas.of_group(group, streams, self.warnings)?;
        check_ampdu_fits(group, self.scenario)?;
        let ampdu_packets = self.ampdu_packets.of_group(group, role);

        self.names.add(name, role, first..first + count).map_err(|problem| group.table_fault(problem))?;
        let devices = (0..count).map(|index| {
            let member = if count == 1 { name.to_owned() } else { format!("{name}-{}", index + 1) };
            if count > 1 {
                let own = first + index..first + index + 1;
                self.names.add(&member, role, own).map_err(|problem| group.table_fault(problem))?;
            }
            Ok(Device {
                name: member,
                group: name.to_owned(),
                channels: channels.to_vec(),
                placement: members.placement(index),
                tx_power: tx_power.clone(),
                antenna_gain,
                width_mhz,
                streams,
                antennas,
                ampdu_packets,
            })
        });
        devices.collect()
    }

    /// Checks that the group says what the path model needs, and no more.
    fn check_position(&mut self, group: &Section) -> Result<(), Fault> {
        match ["position_m", "placement"].into_iter().find(|name| group.states(name)) {
            None if self.scenario.propagation.model.has_distances() => {
                let message = "is missing; with path loss each device needs an [x, y], or its group a placement";
                return Err(group.fault("position_m", message));
            }
            Some(name) if !self.powers.matter && !self.powers.is_model_overridden => {
                self.warnings.push(group.fault(name, NEEDS_PATH_LOSS));
            }
            _ => {}
        }
        Ok(())
    }
}

fn check_ampdu_fits(section: &mut Section, scenario: &Scenario) -> Result<(), Fault> {
    let Some(window) = scenario.mac.block_ack_window else { return Ok(()) };
    match section.optional_number("ampdu_packets") {
        Some(packets) if packets > f64::from(window) => {
            Err(section
                .fault("ampdu_packets", format!("must be at most mac.block_ack_window ({window}), not {packets}")))
        }
        _ => Ok(()),
    }
}

fn channels(group: &mut Section, known: &[Channel]) -> Result<Vec<ChannelId>, Fault> {
    if !group.states("channels") {
        let all = known.iter().map(|channel| Item::by_default(channel.name.as_str()));
        group.default_to("channels", Value::List(all.collect()));
        return Ok((0..known.len()).map(ChannelId).collect());
    }
    let listed = group.get("channels").map_or(&[][..], Value::members).iter().filter_map(|name| name.value.text());
    let found: Result<Vec<ChannelId>, String> = listed.map(|name| names::channel(known, name)).collect();
    let mut channels = found.map_err(|problem| group.fault("channels", problem))?;
    channels.sort_unstable();
    if let Some(twice) = channels.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(group.fault("channels", format!("lists \"{}\" twice", known[twice[0].0].name)));
    }
    if channels.is_empty() {
        return Err(group.fault("channels", "must name a channel; leave it out for all"));
    }
    Ok(channels)
}

fn radios(group: &mut Section, channels: usize) -> Result<usize, Fault> {
    group.default_to("radios", channels as f64);
    let radios = group.natural("radios") as usize;
    if radios > channels {
        let message = format!("{radios} radios need a channel each, and the stations can use only {channels}");
        return Err(group.clash(&["radios", "channels"], message));
    }
    Ok(radios)
}
