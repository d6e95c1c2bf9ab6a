//! Step 1: which AP serves each station.

mod flow;
#[cfg(feature = "cbc")]
mod lp;
mod problem;
#[cfg(test)]
mod tests;

use super::ControlError;
use super::rates::{Limits, Situation};
use crate::scenario::Pairing;
use crate::units::{ApId, Mbps};
pub use problem::Pairs;
use problem::{Edge, Problem};

/// Settles a tie for the present AP even at a margin or a rate of zero. A share of the largest rate.
const TIE_BONUS: f64 = 1e-6;

/// Pairs by `method`, with the present AP's rate raised by the share `margin`.
pub fn pair(method: Pairing, situation: &Situation, margin: f64) -> Result<Pairs, ControlError> {
    let solver = match method {
        Pairing::Strongest => return Ok(strongest(situation.signals, situation.limits)),
        Pairing::Optimal => |problem: &Problem| Ok(flow::solve(problem)),
        Pairing::Greedy => |problem: &Problem| Ok(greedy(problem)),
        #[cfg(feature = "cbc")]
        Pairing::Lp => lp::solve,
        #[cfg(not(feature = "cbc"))]
        Pairing::Lp => return Err(ControlError::NoSolver("lp")),
        Pairing::Joint(_) | Pairing::Utility => unreachable!("these have no step of pairing alone"),
    };
    let (problem, pinned) = Problem::after_pins(weights(situation, margin), situation.limits);
    Ok(merge(pinned, solver(&problem)?))
}

/// Gives each station the strongest AP with room. Stronger signals choose first, and a station that
/// hears several APs equally well takes the one with the fewest stations.
pub fn strongest(signals: &[Vec<(ApId, f64)>], limits: &Limits) -> Pairs {
    let (problem, pinned) = Problem::after_pins(signals.to_vec(), limits);
    let mut loads = vec![0; problem.places.len()];
    for ap in pinned.iter().flatten() {
        loads[ap.0] += 1;
    }
    let mut places = problem.places.clone();
    let mut pairs = pinned;
    for tied in problem.best_first().chunk_by(|a, b| (a.weight, a.station) == (b.weight, b.station)) {
        let station = tied[0].station;
        let with_room = tied.iter().map(|edge| edge.ap).filter(|ap| places[ap.0] > 0);
        if pairs[station.0].is_none()
            && let Some(ap) = with_room.min_by_key(|ap| loads[ap.0])
        {
            pairs[station.0] = Some(ap);
            places[ap.0] -= 1;
            loads[ap.0] += 1;
        }
    }
    pairs
}

/// Algorithm 1: takes the pairs in order of falling rate, wherever the station is free and the AP has room.
fn greedy(problem: &Problem) -> Pairs {
    let mut places = problem.places.clone();
    let mut pairs = vec![None; problem.options.len()];
    for Edge { station, ap, .. } in problem.best_first() {
        if pairs[station.0].is_none() && places[ap.0] > 0 {
            pairs[station.0] = Some(ap);
            places[ap.0] -= 1;
        }
    }
    pairs
}

/// D with the present AP's bonus, scaled to lie between 0 and about 1.
fn weights(situation: &Situation, margin: f64) -> Vec<Vec<(ApId, f64)>> {
    let rates = situation.rates;
    let weigher = Weigher::new(rates.stations().flat_map(|station| rates.mean_rates(station)).map(|it| it.1), margin);
    let row = |station| {
        let present = situation.present_ap(station);
        rates.mean_rates(station).map(|(ap, rate)| (ap, weigher.weigh(rate.0, present == Some(ap)))).collect()
    };
    rates.stations().map(row).collect()
}

/// Turns a rate into a share of the largest, and favours the present AP by the margin.
#[derive(Clone, Copy)]
pub struct Weigher {
    largest_mbps: f64,
    margin: f64,
}

impl Weigher {
    pub fn new(rates: impl Iterator<Item = Mbps>, margin: f64) -> Self {
        Self { largest_mbps: rates.map(|rate| rate.0).fold(f64::MIN_POSITIVE, f64::max), margin }
    }

    pub fn weigh(self, rate_mbps: f64, is_present: bool) -> f64 {
        let share = rate_mbps / self.largest_mbps;
        if is_present { share + TIE_BONUS } else { share / (1.0 + self.margin) }
    }
}

fn merge(pinned: Pairs, free: Pairs) -> Pairs {
    pinned.into_iter().zip(free).map(|(pinned, free)| pinned.or(free)).collect()
}
