//! Local search: prices propose moves, and the model accepts those that raise the objective.

use std::collections::BTreeSet;

use super::model::{ITERATIONS, Model};
use super::moves::{Bounds, Move, Options, Steps};
use super::objective::Objective;
use super::plan::{Place, Plan};
use super::prediction::Prediction;
use super::prices::Prices;

/// The work of one decision, in visits of a flow to a source. Counting work, not time, keeps runs repeatable.
const WORK: usize = 100_000_000;
/// What a flow costs in an iteration besides those visits.
const FLOW_WORK: usize = 40;
const FEWEST_PREDICTIONS: usize = 8;
/// A plan this small gets predictions enough to try pairs of moves too.
const FEW_STATIONS: usize = 8;
const PREDICTIONS_FOR_FEW: usize = 3000;
/// How many of each station's places go into such pairs.
const PAIRED_PLACES: usize = 40;
/// For each this many stations, one more move is tried at once.
const MANY_STATIONS: usize = 256;
const PREDICTIONS_PER_STATION: usize = 8;
/// Pricing every station's places costs about this many predictions.
const PRICING: usize = 2;
/// A gain below this share of the objective is rounding.
const ROUNDING: f64 = 1e-12;

struct Search<'a> {
    model: Model<'a>,
    objective: &'a Objective,
    bounds: &'a Bounds<'a>,
    plan: Plan,
    prediction: Prediction<'a>,
    worth: f64,
    predictions_left: usize,
    /// How many moves are tried at once. It doubles after a success and halves after a failure.
    batch: usize,
    rejected: BTreeSet<Steps>,
    /// Since `rejected` was last emptied.
    has_changed: bool,
}

/// A plan that is at least as good as `plan`, and serves the same stations.
pub fn improve(model: Model, objective: &Objective, bounds: &Bounds, plan: Plan) -> Plan {
    let prediction = model.predict(&plan);
    let is_small = plan.len() <= FEW_STATIONS;
    let affordable = WORK / (ITERATIONS * prediction.flows.len().max(1) * (model.map.sources() + FLOW_WORK));
    let wanted = if is_small { PREDICTIONS_FOR_FEW } else { PREDICTIONS_PER_STATION * plan.len() };
    let mut search = Search {
        model,
        objective,
        bounds,
        worth: objective.total(&plan, &prediction.mbps),
        predictions_left: wanted.min(affordable).max(FEWEST_PREDICTIONS),
        batch: plan.len().div_ceil(32),
        rejected: BTreeSet::new(),
        has_changed: false,
        plan,
        prediction,
    };
    while search.predictions_left > 0 && (search.descend() || (is_small && search.escape())) {}
    search.plan
}

impl Search<'_> {
    fn moves(&mut self) -> (Options, Vec<Move>) {
        self.predictions_left = self.predictions_left.saturating_sub(PRICING);
        let prices = Prices::new(self.model, self.objective, &self.prediction);
        let options = Options::new(&prices, self.bounds, &self.plan);
        let depth = 2 + self.predictions_left / self.plan.len().max(1);
        let moves = options.moves(&prices, &self.plan, &self.bounds.room(&self.plan), depth);
        (options, moves)
    }

    /// Tries moves in order of their estimated gain, until the prices are out of date. False: none helped.
    fn descend(&mut self) -> bool {
        let (_, mut moves) = self.moves();
        moves.retain(|candidate| !self.rejected.contains(&candidate.steps));
        // A large plan gets too few predictions to spend one on each move, or on clearing radios, which seldom pays.
        let smallest_batch = self.plan.len().div_ceil(MANY_STATIONS);
        moves.retain(|candidate| smallest_batch == 1 || candidate.steps.len() <= 2);
        let (mut next, mut successes) = (0, 0);
        let mut moved = vec![false; self.plan.len()];
        while next < moves.len() && self.predictions_left > 0 && successes < PRICING {
            let (mut trial, mut room) = (self.plan.clone(), self.bounds.room(&self.plan));
            let (mut taken, mut end, mut touched) = (0, next, moved.clone());
            while end < moves.len() && taken < self.batch && (taken == 0 || moves[end].gain > 0.0) {
                let steps = &moves[end].steps;
                if steps.iter().all(|step| !touched[step.0]) && apply(steps, &mut trial, &mut room) {
                    steps.iter().for_each(|step| touched[step.0] = true);
                    taken += 1;
                }
                end += 1;
            }
            if taken == 0 {
                break;
            } else if self.accept(trial) {
                (next, successes, moved, self.batch) = (end, successes + 1, touched, taken * 2);
            } else if taken <= smallest_batch {
                self.rejected.extend(moves[next..end].iter().map(|candidate| candidate.steps.clone()));
                (next, self.batch) = (end, smallest_batch);
            } else {
                self.batch = (taken / 2).max(smallest_batch);
            }
        }
        // A move that failed earlier may succeed now.
        successes > 0 || (!self.rejected.is_empty() && self.retry())
    }

    /// Forgets the rejected moves, unless the plan is the one that they failed on.
    fn retry(&mut self) -> bool {
        let is_stale = std::mem::take(&mut self.has_changed);
        if is_stale {
            self.rejected.clear();
        }
        is_stale
    }

    /// Tries two stations' moves at once, which gets past plans that no single move improves.
    fn escape(&mut self) -> bool {
        let (Options(options), _) = self.moves();
        let of_station = |(station, row): (usize, Vec<_>)| {
            row.into_iter().take(PAIRED_PLACES).map(move |(place, gain)| ((station, place), gain))
        };
        let singles: Vec<((usize, Place), f64)> = options.into_iter().enumerate().flat_map(of_station).collect();
        let mut pairs = Vec::new();
        for (index, first) in singles.iter().enumerate() {
            let partners = singles[..index].iter().filter(|second| second.0.0 != first.0.0);
            pairs.extend(partners.map(|second| ([first.0, second.0], first.1 + second.1)));
        }
        pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
        pairs.iter().any(|(steps, _)| {
            let mut trial = self.plan.clone();
            self.predictions_left > 0
                && apply(steps, &mut trial, &mut self.bounds.room(&self.plan))
                && self.accept(trial)
        })
    }

    fn accept(&mut self, trial: Plan) -> bool {
        self.predictions_left -= 1;
        let prediction = self.model.predict(&trial);
        let worth = self.objective.total(&trial, &prediction.mbps);
        let is_better = worth > self.worth + ROUNDING * self.worth.abs();
        if is_better {
            (self.plan, self.prediction, self.worth, self.has_changed) = (trial, prediction, worth, true);
        }
        is_better
    }
}

/// Makes the steps if every AP has room after all of them.
fn apply(steps: &[(usize, Place)], plan: &mut Plan, room: &mut [i64]) -> bool {
    let shift = |room: &mut [i64], by: i64| {
        for &(station, place) in steps {
            room[place.ap.0] -= by;
            plan[station].iter().for_each(|old| room[old.ap.0] += by);
        }
    };
    shift(room, 1);
    if steps.iter().any(|step| room[step.1.ap.0] < 0) {
        shift(room, -1);
        return false;
    }
    steps.iter().for_each(|&(station, place)| plan[station] = Some(place));
    true
}
