//! Problem 1 by trying every combination that keeps to the limits.

use super::problem::{Packing, Problem};
use crate::controller::ControlError;

/// 10^8 combinations take about a second.
const MOST_POWER_OF_TEN: f64 = 8.0;

pub fn check_size(problem: &Problem) -> Result<(), ControlError> {
    let ways = problem.choices.iter().map(|choices| (choices.len() + 1) as f64);
    let power: f64 = ways.map(f64::log10).sum();
    if power <= MOST_POWER_OF_TEN {
        return Ok(());
    }
    Err(ControlError::TooLarge(format!(
        "{} stations have 10^{power:.1} combinations of AP and links, and it tries at most 10^{MOST_POWER_OF_TEN}",
        problem.choices.len()
    )))
}

pub fn search(problem: &Problem) -> Packing<'_> {
    // Without the stations that have no choice, the size limit also bounds the depth of the recursion.
    let stations: Vec<_> = (0..problem.choices.len()).filter(|&station| !problem.choices[station].is_empty()).collect();
    let empty = Packing::empty(problem);
    let mut search = Search { problem, best: empty.clone(), best_worth: f64::NEG_INFINITY, packing: empty };
    search.extend(&stations, 0.0);
    search.best
}

struct Search<'a> {
    problem: &'a Problem,
    packing: Packing<'a>,
    best: Packing<'a>,
    best_worth: f64,
}

impl Search<'_> {
    fn extend(&mut self, stations: &[usize], worth: f64) {
        let Some((&station, rest)) = stations.split_first() else {
            if worth > self.best_worth {
                (self.best, self.best_worth) = (self.packing.clone(), worth);
            }
            return;
        };
        for choice in &self.problem.choices[station] {
            if self.packing.try_take(choice) {
                self.extend(rest, worth + choice.worth);
                self.packing.release(station);
            }
        }
        if !self.problem.required[station] {
            self.extend(rest, worth);
        }
    }
}
