//! Refuses the networks in which not all contenders of a channel sense the same medium.

use std::collections::BTreeSet;

use super::contenders::Domain;
use super::refusal::{NotApplicable, refuse};
use crate::phy::{CAPTURE, Coverage};
use crate::scenario::{MissedPreamble, Scenario};
use crate::units::{ChannelSet, Db, Node};

/// Nothing but its own contenders may send on a channel that is in use. `domains` has one for each channel.
pub(super) fn check_channels_are_private(scenario: &Scenario, domains: &[Domain]) -> Result<(), NotApplicable> {
    let in_use = domains.iter().zip(scenario.overlapping_channels()).filter(|(it, _)| !it.contenders.is_empty());
    for (domain, others) in in_use {
        let name = &scenario.channels[domain.channel.0].name;
        if let Some(other) = others.iter().find(|other| !domains[other.0].contenders.is_empty()) {
            let other = &scenario.channels[other.0].name;
            return refuse(format!(
                "the model needs channels that do not overlap, and {name} and {other} do (primary)"
            ));
        }
        let heard = others | ChannelSet::only(domain.channel);
        let mut beaconing = scenario.aps.iter().filter(|ap| ap.beacon_interval.is_some());
        if let Some(ap) = beaconing.find(|ap| ap.device.channels.iter().any(|&channel| heard.contains(channel))) {
            let ap = &ap.device.name;
            return refuse(format!("the model leaves out beacons, and {ap} sends them (beacon_interval_ms)"));
        }
    }
    Ok(())
}

pub(super) fn check_one_medium(scenario: &Scenario, coverage: &Coverage, domain: &Domain) -> Result<(), NotApplicable> {
    if coverage.is_one_domain() {
        return Ok(());
    }
    let name = &scenario.channels[domain.channel.0].name;
    if !coverage.is_uniform() && domain.widths_mhz.len() > 1 {
        return refuse(format!(
            "the model needs frames that all can decode, and some stations on {name} are narrower than others (width_mhz)"
        ));
    }
    if domain.cells.len() > 1 && domain.cells.iter().any(|ap| scenario.aps[ap.0].obss_pd.is_some()) {
        return refuse(format!(
            "the model needs all to defer to each other, and cells on {name} reuse it (obss_pd_dbm)"
        ));
    }
    let levels = Levels { scenario, coverage, domain };
    levels.check_all_hear()?;
    levels.check_no_capture()
}

struct Levels<'a> {
    scenario: &'a Scenario,
    coverage: &'a Coverage,
    domain: &'a Domain,
}

impl Levels<'_> {
    /// At the width of the domain's frames.
    fn snr(&self, from: Node, to: Node) -> Option<Db> {
        let (channel, width_mhz) = (self.domain.channel, *self.domain.widths_mhz.first()?);
        Some(self.coverage.snr(from, to, channel)? + self.coverage.gain(from, channel, width_mhz))
    }

    /// Every contender must hear every other, and be heard by every addressee.
    fn check_all_hear(&self) -> Result<(), NotApplicable> {
        let Self { scenario, coverage, domain } = *self;
        let mut needs = vec![
            (coverage.carrier_sense(), "are hidden from each other"),
            (coverage.sensitivity(), "sense but cannot receive each other (propagation.sensitivity_dbm)"),
        ];
        // Nobody locks on to frames that collide.
        if scenario.propagation.missed_preamble == MissedPreamble::Energy && domain.contenders.len() > 1 {
            needs.push((coverage.energy_detect(), "may miss each other's collisions (propagation.missed_preamble)"));
        }
        let ends = domain.contenders.iter().flat_map(|it| it.addressees.iter().copied().chain([it.node]));
        let nodes: BTreeSet<_> = ends.collect();
        for (least, failing) in needs {
            let reaches = |from, to| self.snr(from, to).is_some_and(|snr| coverage.is_uniform() || snr >= least);
            for sender in domain.contenders.iter().map(|contender| contender.node) {
                let is_apart = |&&other: &&Node| other != sender && !(reaches(sender, other) && reaches(other, sender));
                if let Some(&other) = nodes.iter().find(is_apart) {
                    let [sender, other] = [sender, other].map(|node| &scenario.device(node).name);
                    let channel = &scenario.channels[domain.channel.0].name;
                    return refuse(format!(
                        "the model needs everyone in range, and {sender} and {other} {failing} on {channel}"
                    ));
                }
            }
        }
        Ok(())
    }

    /// No addressee may pick its frame out of a collision.
    fn check_no_capture(&self) -> Result<(), NotApplicable> {
        let snr = |from, to| self.snr(from, to).unwrap_or(Db(f64::NEG_INFINITY));
        for sender in &self.domain.contenders {
            for &addressee in &sender.addressees {
                let strong = snr(sender.node, addressee);
                let rivals = self.domain.contenders.iter().map(|rival| rival.node);
                let mut rivals = rivals.filter(|&rival| rival != sender.node && rival != addressee);
                if let Some(weak) = rivals.find(|&rival| strong - snr(rival, addressee) >= Db::from_linear(CAPTURE)) {
                    let [sender, weak, addressee] =
                        [sender.node, weak, addressee].map(|node| &self.scenario.device(node).name);
                    return refuse(format!(
                        "the model needs collisions to destroy every frame, and {addressee} can capture those of {sender} \
                         over those of {weak}"
                    ));
                }
            }
        }
        Ok(())
    }
}
