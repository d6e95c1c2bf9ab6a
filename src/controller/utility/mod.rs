//! The `utility` controller: the alpha-fair sum of station throughput, over pairing and links together.
//!
//! `map` holds what a scan shows, and `learning` and `shortfall` what traffic has shown since. From these, `model`
//! predicts the throughputs under a plan. `search` improves the present plan by the `moves` that `prices` recommend.

mod air;
mod couplings;
mod demand;
mod handovers;
mod learning;
mod map;
mod model;
mod moves;
mod objective;
mod overflow;
mod path;
mod plan;
mod prediction;
mod prices;
mod rules;
mod scheduling;
mod search;
mod shortfall;
mod significance;
mod streams;
#[cfg(test)]
mod tests;

use super::ControlError;
use super::pairing::{self, Pairs};
use super::rates::{Limits, LinkRate, RateTable, Situation};
use super::survey::Survey;
use crate::phy::Coverage;
use crate::scenario::{self, Assignment, Pairing, Scenario};
use crate::stats::Measurements;
use crate::units::{ApId, ChannelId, Mbps};
use handovers::RecentHandovers;
use learning::{Expected, Learning};
use map::Map;
use model::Model;
use moves::Bounds;
use objective::Objective;
use plan::{Place, Plan};
use rules::Rules;

/// How many of its strongest APs a station may be moved to.
const SHORTLIST: usize = 6;
/// The map grows with stations times APs.
const MOST_MB: usize = 2000;

pub struct Utility {
    settings: scenario::Controller,
    map: Map,
    rules: Rules,
    learning: Learning,
    recent_handovers: RecentHandovers,
}

impl Utility {
    pub fn new(
        settings: &scenario::Controller,
        scenario: &Scenario,
        coverage: &Coverage,
        survey: &Survey,
    ) -> Result<Self, ControlError> {
        let map = Map::new(scenario, coverage, survey);
        let needed_mb = map.bytes(SHORTLIST) / 1_000_000;
        if needed_mb > MOST_MB {
            return Err(ControlError::TooMuchMemory { needed_mb, most_mb: MOST_MB });
        }
        Ok(Self {
            settings: settings.clone(),
            map,
            rules: Rules::new(&scenario.mac),
            learning: Learning::new(scenario),
            recent_handovers: RecentHandovers(vec![0.0; scenario.stations.len()]),
        })
    }

    pub fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage, survey: &Survey) {
        let old = std::mem::replace(&mut self.map, Map::new(scenario, coverage, survey));
        self.map.inherit_speeds(&old);
        for station in self.learning.forget_changed(&old, &self.map) {
            self.recent_handovers.0[station] = 0.0;
        }
    }

    /// Learns from a stretch of time during which `assignment` held.
    pub fn observe(&mut self, measurements: &Measurements, assignment: &Assignment) {
        self.learning.demands.observe(&self.map.scenario, measurements);
        self.map.observe_speeds(measurements);
        let plan = plan_of(assignment);
        let prediction = self.model().predict(&plan);
        let (expected, tallies) =
            (Expected::all(&prediction), self.learning.shortfall.tally(measurements, &prediction));
        self.learning.shortfall.revise(&tallies, measurements.span);
        self.learning.observe_losses(measurements, &plan, &expected);
    }

    pub fn decide(
        &mut self,
        survey: &Survey,
        limits: &Limits,
        present: &Assignment,
    ) -> Result<Assignment, ControlError> {
        let objective = Objective::new(&self.settings, plan_of(present), &self.recent_handovers);
        let pairs = serve_most(survey, limits, present)?;
        let place = |(station, ap): (usize, &Option<ApId>)| {
            let (ap, radios) = ((*ap)?, limits.radios[station]);
            let offered = || self.map.channels(station, ap);
            let kept = present[station].as_ref().filter(|old| old.ap == ap).map(Place::of);
            let kept = kept.filter(|old| old.channels().all(|channel| offered().any(|it| it == channel)));
            Some(kept.unwrap_or_else(|| Place::new(ap, offered().take(radios))))
        };
        let start: Plan = pairs.iter().enumerate().map(place).collect();
        let shortlists = pairs.iter().enumerate().map(|(station, &ap)| shortlist(survey, limits, station, ap));
        let plan = search::improve(
            self.model(),
            &objective,
            &Bounds { limits, shortlists: shortlists.collect() },
            start.clone(),
        );
        self.recent_handovers.record(&plan_of(present), &start, &plan);
        Ok(plan.into_iter().map(|place| place.map(Place::association)).collect())
    }

    fn model(&self) -> Model<'_> {
        Model { map: &self.map, rules: &self.rules, learning: &self.learning }
    }
}

fn plan_of(assignment: &Assignment) -> Plan {
    assignment.iter().map(|association| association.as_ref().map(Place::of)).collect()
}

/// Serves as many stations as the limits allow, with few handovers and strong signals.
fn serve_most(survey: &Survey, limits: &Limits, present: &Assignment) -> Result<Pairs, ControlError> {
    // Weights lie between 1 and 1.5, so a margin of 1 puts the present AP ahead of any other.
    let link = |&(ap, db): &(ApId, f64)| LinkRate {
        ap,
        channel: ChannelId(0),
        rate: Mbps(1.0 + db.clamp(0.0, 100.0) / 200.0),
    };
    let rates = RateTable::new(1, survey.signals.iter().map(|row| row.iter().map(link).collect()).collect());
    pairing::pair(Pairing::Optimal, &Situation { rates: &rates, limits, signals: &survey.signals, present }, 1.0)
}

/// The AP that a station starts from, and unless it is pinned its strongest others.
fn shortlist(survey: &Survey, limits: &Limits, station: usize, start: Option<ApId>) -> Vec<ApId> {
    let is_free = limits.pinned[station].is_none();
    let mut others: Vec<_> = survey.signals[station].iter().filter(|it| is_free && Some(it.0) != start).collect();
    // Stations take equally strong APs in different orders, so that each is on some list.
    let turn = station % others.len().max(1);
    others.rotate_left(turn);
    others.sort_by(|a, b| b.1.total_cmp(&a.1));
    start.into_iter().chain(others.iter().map(|it| it.0)).take(SHORTLIST).collect()
}
