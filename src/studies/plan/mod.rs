//! The controller on a user's own table of measured rates, with no simulation.

mod outcome;

use std::time::Duration;

use crate::config::PAIRINGS;
use crate::config::tables::rates::MeasuredRates;
use crate::controller::{Limits, LinkRate, RateTable, Situation, joint, one_shot};
use crate::input::InputError;
use crate::input::sheet::Sheet;
use crate::scenario::{Allocation, JointMethod, Pairing};
use crate::simulation::RunError;
pub use outcome::{Change, Place, Plan, StationPlan};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);

/// The sheets have the columns that `config::tables::rates` declares. A sheet's limit comes before the common one.
pub struct Request {
    pub rates: Sheet,
    pub aps: Option<Sheet>,
    pub stations: Option<Sheet>,
    pub present: Option<Sheet>,
    pub pairing: Pairing,
    pub allocation: Option<Allocation>,
    pub max_stations: Option<usize>,
    pub max_links: Option<usize>,
    /// At least 1.
    pub radios: Option<usize>,
    /// Finite, and not negative.
    pub margin: Option<f64>,
    pub time_limit: Option<Duration>,
}

/// The pairings that need nothing but rates, by name.
pub fn pairings() -> impl Iterator<Item = (&'static str, Pairing)> {
    let needs_only_rates = |it| matches!(it, Pairing::Optimal | Pairing::Lp | Pairing::Greedy | Pairing::Joint(_));
    PAIRINGS.into_iter().filter(move |&(_, pairing)| needs_only_rates(pairing))
}

/// The allocations that need nothing but rates.
pub const ALLOCATIONS: [(&str, Allocation); 2] = [("pf", Allocation::Pf), ("round-robin", Allocation::RoundRobin)];

pub fn plan(request: &Request) -> Result<Plan, RunError> {
    let name = request.check()?;
    let table = MeasuredRates::read(&request.rates)?;
    let warnings = table.near_duplicates(&request.rates);
    let link = |&(ap, channel, rate): &_| LinkRate { ap, channel, rate };
    let rows = table.links.iter().map(|row| row.iter().map(link).collect()).collect();
    let rates = RateTable::new(table.channels.written.len(), rows);
    let limits = request.limits(&table)?;
    let present = request.present.as_ref().map(|sheet| table.present(sheet)).transpose()?;
    let (signals, nobody) = (vec![Vec::new(); table.links.len()], vec![None; table.links.len()]);
    let situation =
        Situation { rates: &rates, limits: &limits, signals: &signals, present: present.as_ref().unwrap_or(&nobody) };
    let margin = request.margin.unwrap_or(0.0);
    let describe = outcome::Describer { table: &table, rates: &rates, present: present.as_ref() };
    if let Pairing::Joint(method) = request.pairing {
        let time_limit = Some(request.time_limit.unwrap_or(DEFAULT_TIME_LIMIT));
        let solution = joint::solve(method, &situation, margin, time_limit).map_err(RunError::controller)?;
        let plan = describe.plan(name, &solution.assignment, RateTable::total);
        return Ok(Plan { gap: Some(solution.gap), timed_out: solution.timed_out, warnings, ..plan });
    }
    let allocation = request.allocation.unwrap_or(Allocation::Pf);
    let assignment =
        one_shot::two_step(request.pairing, allocation, &situation, margin).map_err(RunError::controller)?;
    let allocation = ALLOCATIONS.into_iter().find(|choice| choice.1 == allocation).map(|choice| choice.0);
    Ok(Plan { allocation, warnings, ..describe.plan(name, &assignment, RateTable::total_of_means) })
}

impl Request {
    /// Refuses what the method would not use, and returns the method's name.
    fn check(&self) -> Result<&'static str, InputError> {
        let name = pairings().find(|choice| choice.1 == self.pairing).map(|choice| choice.0);
        let is_allocation_known = self.allocation.is_none_or(|stated| ALLOCATIONS.iter().any(|it| it.1 == stated));
        let name = name
            .filter(|_| is_allocation_known)
            .ok_or_else(|| InputError::new("this method needs more than a table of rates"))?;
        let unused = [
            ("--max-links", self.max_links.is_some() && !self.is_joint(), LINKS_NEED),
            ("--allocation", self.allocation.is_some() && self.is_joint(), "that chooses the links itself"),
            (
                "--time-limit-s",
                self.time_limit.is_some() && self.pairing != Pairing::Joint(JointMethod::Exact),
                "only joint has a time limit",
            ),
        ];
        if let Some((flag, _, reason)) = unused.into_iter().find(|entry| entry.1) {
            return Err(InputError::new(format!("{flag} has no effect with --pairing {name}: {reason}")));
        }
        if self.margin.is_some() && self.present.is_none() {
            return Err(InputError::new("--margin favours each station's present AP, so it needs --present"));
        }
        Ok(name)
    }

    fn is_joint(&self) -> bool {
        matches!(self.pairing, Pairing::Joint(_))
    }

    fn limits(&self, table: &MeasuredRates) -> Result<Limits, InputError> {
        let (aps, stations) = (table.aps.written.len(), table.links.len());
        let mut limits = Limits {
            max_stations: vec![self.max_stations; aps],
            max_links: vec![self.max_links; aps],
            radios: vec![self.radios.unwrap_or(table.channels.written.len()); stations],
            pinned: vec![None; stations],
        };
        if let Some(sheet) = &self.aps {
            for (ap, max_stations, max_links) in table.ap_limits(sheet)? {
                if max_links.flatten().is_some() && !self.is_joint() {
                    return Err(sheet.fault(format!("max_links has no effect with this pairing: {LINKS_NEED}")));
                }
                limits.max_stations[ap.0] = max_stations.unwrap_or(self.max_stations);
                limits.max_links[ap.0] = max_links.unwrap_or(self.max_links);
            }
        }
        if let Some(sheet) = &self.stations {
            for stated in table.station_limits(sheet)? {
                let station = stated.station.0;
                limits.radios[station] = stated.radios.unwrap_or(limits.radios[station]);
                limits.pinned[station] = stated.pin;
            }
        }
        Ok(limits)
    }
}

const LINKS_NEED: &str = "only joint, relaxed and exhaustive limit an AP's links";
