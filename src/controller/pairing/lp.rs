//! The optimal pairing as the paper's linear programme (Problem 3), solved by CBC.

use coin_cbc::{Model, Sense};

use super::{Pairs, Problem};
use crate::controller::ControlError;

/// The constraints are totally unimodular, so the variables need not be declared integer: every vertex is.
pub(super) fn solve(problem: &Problem) -> Result<Pairs, ControlError> {
    let mut pairs = vec![None; problem.options.len()];
    if problem.options.iter().all(Vec::is_empty) {
        return Ok(pairs);
    }
    let mut model = Model::default();
    model.set_log_level(0);
    model.set_obj_sense(Sense::Maximize);
    let add_limit = |model: &mut Model, limit: usize| {
        let row = model.add_row();
        model.set_row_upper(row, limit as f64);
        row
    };
    let ap_rows: Vec<_> = problem.places.iter().map(|&places| add_limit(&mut model, places)).collect();
    let mut columns = Vec::new();
    for (station, options) in problem.options.iter().enumerate() {
        let station_row = add_limit(&mut model, 1);
        for &(ap, weight) in options {
            let column = model.add_col();
            model.set_col_upper(column, 1.0);
            model.set_obj_coeff(column, problem.worth_of_service() + weight);
            model.set_weight(station_row, column, 1.0);
            model.set_weight(ap_rows[ap.0], column, 1.0);
            columns.push((column, station, ap));
        }
    }
    let solution = model.solve();
    if !solution.raw().is_proven_optimal() {
        return Err(ControlError::Solver("it proved no optimum"));
    }
    for (column, station, ap) in columns {
        let value = solution.col(column);
        if (value - value.round()).abs() > 1e-4 {
            return Err(ControlError::Solver("its solution splits a station between APs"));
        }
        if value > 0.5 {
            pairs[station] = Some(ap);
        }
    }
    Ok(pairs)
}
