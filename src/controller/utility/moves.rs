//! The changes to a plan that are worth a try, best first.

use std::collections::BTreeMap;

use super::plan::Place;
use super::prices::Prices;
use crate::controller::rates::Limits;
use crate::units::ApId;

/// New places for some stations.
pub type Steps = Vec<(usize, Place)>;

pub struct Move {
    pub steps: Steps,
    /// As the prices estimate it.
    pub gain: f64,
}

/// What a plan may be changed to.
pub struct Bounds<'a> {
    pub limits: &'a Limits,
    /// For each station, the APs that are looked at.
    pub shortlists: Vec<Vec<ApId>>,
}

impl Bounds<'_> {
    /// For each AP, how many more stations it takes.
    pub fn room(&self, plan: &[Option<Place>]) -> Vec<i64> {
        let mut room: Vec<_> = self.limits.places().map(|places| places as i64).collect();
        plan.iter().flatten().for_each(|place| room[place.ap.0] -= 1);
        room
    }
}

/// For each station, its other places and what each should gain, best first.
pub struct Options(pub Vec<Vec<(Place, f64)>>);

impl Options {
    pub fn new(prices: &Prices, bounds: &Bounds, plan: &[Option<Place>]) -> Self {
        let of_station = |(station, place): (usize, &Option<Place>)| {
            let mut scores = Vec::new();
            let Some(present) = *place else { return scores };
            for &ap in &bounds.shortlists[station] {
                prices.score(station, ap, bounds.limits.radios[station], present, &mut scores);
            }
            let staying = scores.iter().find(|score| score.0 == present).map_or(0.0, |score| score.1);
            scores.retain(|score| score.0 != present);
            scores.iter_mut().for_each(|score| score.1 -= staying);
            scores.sort_by(|a, b| b.1.total_cmp(&a.1));
            scores
        };
        Self(plan.iter().enumerate().map(of_station).collect())
    }

    /// Each station's `depth` best moves, and the clearing of each AP's radio, best first.
    pub fn moves(&self, prices: &Prices, plan: &[Option<Place>], room: &[i64], depth: usize) -> Vec<Move> {
        let served = || plan.iter().enumerate().filter_map(|(station, place)| Some((station, (*place)?)));
        // The best way for a station to leave a full AP for each other one.
        let mut exits = BTreeMap::<(ApId, ApId), (f64, usize, Place)>::new();
        let mut cells = BTreeMap::<_, Vec<usize>>::new();
        for (station, present) in served() {
            present.channels().for_each(|channel| cells.entry((present.ap, channel)).or_default().push(station));
            for &(place, gain) in self.0[station].iter().filter(|it| room[present.ap.0] <= 0 && it.0.ap != present.ap) {
                let exit = exits.entry((present.ap, place.ap)).or_insert((gain, station, place));
                if gain > exit.0 {
                    *exit = (gain, station, place);
                }
            }
        }
        let mut moves = Vec::new();
        for (station, present) in served() {
            let feasible = self.0[station].iter().filter_map(|&(place, gain)| {
                if place.ap == present.ap || room[place.ap.0] > 0 {
                    return Some(Move { steps: vec![(station, place)], gain });
                }
                let ways_out = exits.range((place.ap, ApId(0))..=(place.ap, ApId(usize::MAX)));
                let open = ways_out.filter(|((_, to), _)| *to == present.ap || room[to.0] > 0);
                let &(more, other, refuge) = open.map(|(_, exit)| exit).max_by(|a, b| a.0.total_cmp(&b.0))?;
                Some(Move { steps: vec![(station, place), (other, refuge)], gain: gain + more })
            });
            moves.extend(feasible.take(depth));
        }
        // The neighbours gain only when the last station has left, which no single move shows.
        for ((ap, channel), members) in cells.into_iter().filter(|cell| cell.1.len() > 1) {
            let is_elsewhere = |place: Place| if place.ap == ap { !place.uses(channel) } else { room[place.ap.0] > 0 };
            let refuge = |&station: &usize| Some((station, *self.0[station].iter().find(|it| is_elsewhere(it.0))?));
            if let Some(refuges) = members.iter().map(refuge).collect::<Option<Vec<_>>>() {
                let gain = prices.relief(ap, channel) + refuges.iter().map(|(_, option)| option.1).sum::<f64>();
                moves
                    .push(Move { steps: refuges.iter().map(|&(station, option)| (station, option.0)).collect(), gain });
            }
        }
        moves.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        moves
    }
}
