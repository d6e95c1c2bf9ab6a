//! The stations that ignore the advice for a period, and take their strongest AP (the paper's footnote 4).

use rand::RngExt;

use super::rates::Limits;
use super::survey::Survey;
use crate::random::{Generator, Seed};
use crate::scenario::{Assignment, Scenario};
use crate::units::ApId;

pub struct Explorers {
    probability: f64,
    /// For each station, the draws that decide whether it ignores the advice. Empty if none ever does.
    whims: Vec<Generator>,
}

impl Explorers {
    pub fn new(probability: f64, scenario: &Scenario, seed: Seed) -> Self {
        let stations = scenario.stations.iter().filter(|_| probability > 0.0);
        Self { probability, whims: stations.map(|station| seed.stream(&["explore", &station.device.name])).collect() }
    }

    /// The limits for one period: an explorer is pinned to its strongest AP, as long as that has a place for it.
    pub fn pin(&mut self, survey: &Survey, present: &Assignment) -> Limits {
        let mut limits = survey.limits.clone();
        let mut taken = vec![0; limits.max_stations.len()];
        for ap in limits.pinned.iter().flatten() {
            taken[ap.0] += 1;
        }
        for (station, whim) in self.whims.iter_mut().enumerate() {
            if whim.random::<f64>() >= self.probability || limits.pinned[station].is_some() {
                continue;
            }
            let is_present = |ap: ApId| present[station].as_ref().is_some_and(|association| association.ap == ap);
            let strongest = survey.signals[station].iter().min_by(|a, b| {
                b.1.total_cmp(&a.1).then(is_present(b.0).cmp(&is_present(a.0))).then(taken[a.0.0].cmp(&taken[b.0.0]))
            });
            if let Some(&(ap, _)) = strongest
                && limits.most_served(ap).is_none_or(|most| taken[ap.0] < most)
            {
                limits.pinned[station] = Some(ap);
                taken[ap.0] += 1;
            }
        }
        limits
    }
}
