//! Problem 1 through CBC, with a variable for each choice: binary, or relaxed to lie between 0 and 1.

use std::time::Duration;

use coin_cbc::{Col, Model, Row, Sense};

use super::Solution;
use super::problem::{Choice, Packing, Problem};
use crate::controller::ControlError;

/// CBC's tolerances are absolute, and must not swallow the bonus that settles a tie.
const COST_PER_WORTH: f64 = -1e4;
const INTEGRAL: f64 = 1e-6;
/// The weight of the penalty in each round, as a share of the largest rate.
const PENALTIES: [f64; 6] = [0.001, 0.004, 0.016, 0.064, 0.256, 1.024];

/// Branch and cut, unless the plain relaxation already rounds to its own bound.
pub fn exact(problem: &Problem, time_limit: Option<Duration>) -> Result<Solution, ControlError> {
    let mut programme = Programme::new(problem);
    let (shares, bound) = programme.relax()?;
    let rounded = programme.round(&shares);
    if rounded.gap(bound) == 0.0 {
        return Ok(rounded.into_solution(None));
    }
    for &(column, _) in &programme.columns {
        programme.model.set_integer(column);
    }
    programme.model.set_parameter("logLevel", "0");
    programme.model.set_parameter("slogLevel", "0");
    if let Some(limit) = time_limit {
        programme.model.set_parameter("timeMode", "elapsed");
        programme.model.set_parameter("seconds", &limit.as_secs_f64().to_string());
    }
    let solution = programme.model.solve();
    // A search that was cut short leaves its best packing, or else fractions. Rounding takes either.
    let found = programme.round(&programme.shares(&solution));
    let best = if found.worth() >= rounded.worth() { found } else { rounded };
    if solution.raw().is_proven_optimal() {
        return Ok(best.into_solution(None));
    }
    if time_limit.is_none() {
        return Err(ControlError::Solver("it proved no optimum"));
    }
    let searched = solution.raw().best_possible_value() / COST_PER_WORTH;
    let bound = if searched > best.worth() { bound.min(searched) } else { bound };
    Ok(Solution { timed_out: true, ..best.into_solution(Some(bound)) })
}

/// Takes a rising penalty on x (1 - x) off the relaxation's objective. Each round replaces the penalty by its tangent
/// at the last solution, which leaves a linear programme. The best rounding of any round is the answer.
pub fn relaxed(problem: &Problem) -> Result<Solution, ControlError> {
    let mut programme = Programme::new(problem);
    let (mut shares, bound) = programme.relax()?;
    let mut best = programme.round(&shares);
    for penalty in PENALTIES {
        if shares.iter().all(|share| share.min(1.0 - share) < INTEGRAL) {
            break;
        }
        for (&(column, choice), share) in programme.columns.iter().zip(&shares) {
            programme.model.set_obj_coeff(column, COST_PER_WORTH * (choice.worth + penalty * (2.0 * share - 1.0)));
        }
        shares = programme.relax()?.0;
        let rounded = programme.round(&shares);
        if rounded.worth() > best.worth() {
            best = rounded;
        }
    }
    Ok(best.into_solution(Some(bound)))
}

struct Programme<'a> {
    problem: &'a Problem,
    model: Model,
    columns: Vec<(Col, &'a Choice)>,
}

impl<'a> Programme<'a> {
    fn new(problem: &'a Problem) -> Self {
        let mut model = Model::default();
        model.set_log_level(0);
        model.set_obj_sense(Sense::Minimize);
        let mut limit = |most: usize| (most < usize::MAX).then(|| add_limit(&mut model, most));
        let ap_rows: Vec<_> = problem.rooms.iter().map(|room| [limit(room.stations), limit(room.links)]).collect();
        let mut columns = Vec::new();
        for (choices, &required) in problem.choices.iter().zip(&problem.required) {
            let station_row = add_limit(&mut model, 1);
            if required {
                model.set_row_lower(station_row, 1.0);
            }
            for choice in choices {
                let column = model.add_col();
                model.set_col_upper(column, 1.0);
                model.set_obj_coeff(column, COST_PER_WORTH * choice.worth);
                model.set_weight(station_row, column, 1.0);
                for (row, weight) in ap_rows[choice.ap()].into_iter().zip([1, choice.links()]) {
                    row.into_iter().for_each(|row| model.set_weight(row, column, weight as f64));
                }
                columns.push((column, choice));
            }
        }
        Self { problem, model, columns }
    }

    /// Solves the linear programme, for each choice's share and their worth in all.
    fn relax(&self) -> Result<(Vec<f64>, f64), ControlError> {
        if self.columns.is_empty() {
            return Ok((Vec::new(), 0.0));
        }
        let solution = self.model.solve();
        if !solution.raw().is_proven_optimal() {
            return Err(ControlError::Solver("it proved no optimum of the relaxation"));
        }
        let shares = self.shares(&solution);
        let worth = self.columns.iter().zip(&shares).map(|((_, choice), share)| choice.worth * share).sum();
        Ok((shares, worth))
    }

    fn shares(&self, solution: &coin_cbc::Solution) -> Vec<f64> {
        self.columns.iter().map(|&(column, _)| solution.col(column)).collect()
    }

    /// Seats the pinned stations, gives each station the choice of largest share that fits, and fills up.
    fn round(&self, shares: &[f64]) -> Packing<'a> {
        let mut packing = Packing::empty(self.problem);
        for (choices, _) in self.problem.choices.iter().zip(&self.problem.required).filter(|(_, required)| **required) {
            packing.try_take(&choices[0]);
        }
        let mut ranked: Vec<_> = self.columns.iter().zip(shares).filter(|(_, share)| **share > INTEGRAL).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(a.1));
        let mut settled = vec![false; self.problem.choices.len()];
        for (&(_, choice), _) in ranked {
            settled[choice.station] = settled[choice.station] || packing.try_take(choice);
        }
        packing.fill();
        packing
    }
}

fn add_limit(model: &mut Model, most: usize) -> Row {
    let row = model.add_row();
    model.set_row_upper(row, most as f64);
    row
}
