//! The pairing problem, in the form that every solver takes.

use crate::controller::rates::Limits;
use crate::units::{ApId, StationId};

/// Each station's AP. `None` is a station that is not served.
pub type Pairs = Vec<Option<ApId>>;

/// What is left to decide once the pinned stations have their places.
pub(super) struct Problem {
    /// For each AP, how many more stations it takes.
    pub(super) places: Vec<usize>,
    /// For each station, the APs that have a place, and what each is worth. Empty for a pinned station.
    pub(super) options: Vec<Vec<(ApId, f64)>>,
}

pub(super) struct Edge {
    pub(super) station: StationId,
    pub(super) ap: ApId,
    pub(super) weight: f64,
}

impl Problem {
    /// Also returns the pinned stations' pairs. One whose AP is full or out of reach is not served.
    pub(super) fn after_pins(mut options: Vec<Vec<(ApId, f64)>>, limits: &Limits) -> (Self, Pairs) {
        let mut places: Vec<_> = limits.places().collect();
        let mut pairs = vec![None; options.len()];
        for (station, pin) in limits.pinned.iter().enumerate() {
            let Some(ap) = *pin else { continue };
            let in_reach = std::mem::take(&mut options[station]).iter().any(|option| option.0 == ap);
            if in_reach && places[ap.0] > 0 {
                pairs[station] = Some(ap);
                places[ap.0] -= 1;
            }
        }
        for row in &mut options {
            row.retain(|(ap, _)| places[ap.0] > 0);
        }
        (Self { places, options }, pairs)
    }

    /// Every option by falling weight. Ties stay in order of station, then of AP.
    pub(super) fn best_first(&self) -> Vec<Edge> {
        let rows = self.options.iter().enumerate();
        let edges = rows.flat_map(|(station, row)| {
            row.iter().map(move |&(ap, weight)| Edge { station: StationId(station), ap, weight })
        });
        let mut edges: Vec<_> = edges.collect();
        edges.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        edges
    }

    /// The worth of serving one more station. To make room, at most one station leaves each AP, and each
    /// loses at most a weight of about 1, so no sum of weights makes up for this.
    pub(super) fn worth_of_service(&self) -> f64 {
        2.0 * (self.places.len() + 1) as f64
    }
}
