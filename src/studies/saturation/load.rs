//! The scenario at any offered load, and its single-link counterpart.

use super::SaturationError;
use crate::phy::Coverage;
use crate::scenario::{Arrivals, Assignment, Flow, Pattern, Scenario};
use crate::simulation::start::start;

/// A network whose flows are all timed, and keep their proportions as the load changes.
#[derive(Clone, Debug)]
pub(super) struct Network {
    pub scenario: Scenario,
}

fn packets_per_s(flow: &Flow) -> Option<f64> {
    flow.arrivals.packets_per_s()
}

fn flows(scenario: &Scenario) -> impl Iterator<Item = &Flow> {
    scenario.stations.iter().flat_map(|station| &station.flows)
}

impl Network {
    /// Gives saturated flows a rate, and adds a note for each choice that it makes.
    pub fn new(scenario: &Scenario, notes: &mut Vec<String>) -> Result<Self, SaturationError> {
        if !scenario.changes.is_empty() {
            return Err(SaturationError::Input(
                "a saturation point needs settings that stay the same, and the scenario has [[changes]]".into(),
            ));
        }
        let is_trace = |flow: &Flow| matches!(flow.arrivals, Arrivals::Bursty { pattern: Pattern::Trace(_), .. });
        if let Some(station) = scenario.stations.iter().find(|station| station.flows.iter().any(is_trace)) {
            return Err(SaturationError::Input(format!(
                "a saturation point needs rates to scale, and {} has a flow of kind \"trace\"",
                station.device.name
            )));
        }
        let rates: Vec<f64> = flows(scenario).filter_map(packets_per_s).filter(|&rate| rate > 0.0).collect();
        let has_saturated = flows(scenario).any(|flow| flow.arrivals == Arrivals::Saturated);
        let rate = match (rates.is_empty(), has_saturated) {
            (true, false) => {
                return Err(SaturationError::Input(
                    "there is no traffic to scale: give some stations an uplink or a downlink that is saturated or \
                     has a rate above zero"
                        .into(),
                ));
            }
            (true, true) => {
                notes.push("Saturated flows are run as Poisson flows, all at one packet rate.".into());
                1.0
            }
            (false, _) => {
                if has_saturated {
                    notes.push(
                        "Saturated flows are run as Poisson flows, at the mean packet rate of the others.".into(),
                    );
                }
                rates.iter().sum::<f64>() / rates.len() as f64
            }
        };
        if rates.iter().any(|&rate| rate != rates[0]) {
            notes.push("The flows differ in rate. One factor scales them all, so they keep their proportions.".into());
        }
        if flows(scenario).any(|flow| packets_per_s(flow) == Some(0.0)) {
            notes.push("Flows with a rate of zero stay silent.".into());
        }
        if scenario.mac.lifetimes.iter().any(Option::is_some) {
            notes.push(
                "Expired packets count as overflow, so lifetime_ms lowers the knee; the plateau ignores it.".into(),
            );
        }
        let mut scenario = scenario.clone();
        for flow in scenario.stations.iter_mut().flat_map(|station| &mut station.flows) {
            if flow.arrivals == Arrivals::Saturated {
                flow.arrivals = Arrivals::Poisson { packets_per_s: rate };
            }
        }
        Ok(Self { scenario })
    }

    /// What the flows offer at the rates that they have.
    pub fn offered_mbps(&self) -> f64 {
        let mbps = |flow: &Flow| packets_per_s(flow).unwrap_or(0.0) * f64::from(flow.payload_bytes) * 8e-6;
        flows(&self.scenario).map(mbps).sum()
    }

    /// The mean packet rate of a flow that is not silent, for each Mb/s that the network is offered.
    pub fn packets_per_s_per_mbps(&self) -> f64 {
        let rates: Vec<f64> = flows(&self.scenario).filter_map(packets_per_s).filter(|&rate| rate > 0.0).collect();
        rates.iter().sum::<f64>() / rates.len() as f64 / self.offered_mbps()
    }

    pub fn at(&self, load_mbps: f64) -> Scenario {
        let factor = load_mbps / self.offered_mbps();
        self.with_arrivals(|arrivals| {
            if let Arrivals::Poisson { packets_per_s }
            | Arrivals::Periodic { packets_per_s, .. }
            | Arrivals::Bursty { packets_per_s, .. } = arrivals
            {
                *packets_per_s *= factor;
            }
        })
    }

    pub fn saturated(&self) -> Scenario {
        self.with_arrivals(|arrivals| *arrivals = Arrivals::Saturated)
    }

    fn with_arrivals(&self, change: impl Fn(&mut Arrivals)) -> Scenario {
        let mut scenario = self.scenario.clone();
        let flows = scenario.stations.iter_mut().flat_map(|station| &mut station.flows);
        flows.filter(|flow| packets_per_s(flow) != Some(0.0)).for_each(|flow| change(&mut flow.arrivals));
        scenario
    }

    /// As the first replication starts.
    pub fn start(&self) -> (Coverage, Assignment) {
        start(&self.scenario, 0)
    }

    /// The first assignment of each replication that has signal levels of its own.
    fn assignments(&self) -> impl Iterator<Item = Assignment> {
        let distinct = if self.scenario.draws_signals() { self.scenario.run.replications } else { 1 };
        (0..distinct).map(|replication| start(&self.scenario, replication).1)
    }

    /// How many stations have no AP, in each of [`Network::assignments`].
    pub fn unserved(&self) -> impl Iterator<Item = usize> {
        self.assignments().map(|assignment| assignment.iter().filter(|association| association.is_none()).count())
    }

    /// The paper's baseline where it serves as many stations, and otherwise one radio for each station.
    /// `None` if no station has several links.
    pub fn single_link(&self, notes: &mut Vec<String>) -> Option<Self> {
        if self.assignments().flatten().flatten().all(|association| association.channels.len() == 1) {
            notes.push("No station has more than one link, so there is no multi-link case to compare.".into());
            return None;
        }
        let mut one_radio = self.clone();
        one_radio.scenario.stations.iter_mut().for_each(|station| station.radios = 1);
        let mut one_channel = one_radio.clone();
        for (turn, ap) in one_channel.scenario.aps.iter_mut().enumerate() {
            ap.device.channels = vec![ap.device.channels[turn % ap.device.channels.len()]];
        }
        if one_channel.unserved().zip(self.unserved()).any(|(after, before)| after > before) {
            notes.push(
                "Single-link: each station keeps one radio, and every channel stays in use, because one channel for \
                 each AP would leave stations unserved."
                    .into(),
            );
            return Some(one_radio);
        }
        notes.push(match &one_channel.scenario.aps[..] {
            [ap] => format!("Single-link: the AP keeps only {}.", self.scenario.channels[ap.device.channels[0].0].name),
            _ => "Single-link: the APs keep one channel each, dealt in turn.".into(),
        });
        Some(one_channel)
    }
}
