//! The optimal pairing as a min-cost flow: shortest augmenting paths over the graph of APs.
//!
//! Each AP has a price, which is zero while it has room, and each placed station is on the AP whose
//! weight less its price is largest. That is the dual of Problem 3, so the pairing of the stations
//! placed so far is always optimal. A new station enters along the cheapest chain of moves that ends
//! at an AP with room. The search has a node for each AP and none for a station, so it stays small.
//! One more AP, without limit and worth far less than any other, holds the stations that are not served.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Pairs, Problem};
use crate::units::ApId;

/// Weights become integers, so that ties are exact and rounding cannot make a cycle of negative cost.
const STEPS_PER_WEIGHT: f64 = (1u64 << 36) as f64;
const UNREACHED: i64 = i64::MAX;

pub(super) fn solve(problem: &Problem) -> Pairs {
    let mut flow = Flow::new(problem);
    for station in 0..problem.options.len() {
        flow.place(station);
    }
    let mut pairs = vec![None; problem.options.len()];
    for (ap, members) in flow.members[..problem.places.len()].iter().enumerate() {
        for member in members {
            pairs[member.station] = Some(ApId(ap));
        }
    }
    pairs
}

#[derive(Clone, Copy)]
struct Member {
    station: usize,
    weight: i64,
}

/// Moving `station` to the AP `to` gives up `loss` of weight.
#[derive(Clone, Copy)]
struct Move {
    to: u32,
    station: u32,
    loss: i64,
}

struct Flow {
    /// For each station, its APs and their weights.
    options: Vec<Vec<(usize, i64)>>,
    /// The rest has an entry for each AP.
    places: Vec<usize>,
    members: Vec<Vec<Member>>,
    prices: Vec<i64>,
    /// The cheapest move to each neighbouring AP. Empty until a search needs it, and when the members change.
    moves: Vec<Vec<Move>>,
    search: Search,
}

/// Dijkstra's search for the nearest AP with room.
struct Search {
    distances: Vec<i64>,
    /// The station that would enter each AP, and the AP that it would leave.
    entries: Vec<(usize, Option<usize>)>,
    /// Full APs only.
    frontier: BinaryHeap<Reverse<(i64, usize)>>,
    /// The nearest AP with room so far, and its distance.
    end: usize,
    bound: i64,
}

impl Search {
    #[inline]
    fn reach(&mut self, ap: usize, distance: i64, entry: (usize, Option<usize>), places: &[usize]) {
        if distance < self.distances[ap].min(self.bound) {
            self.distances[ap] = distance;
            self.entries[ap] = entry;
            if places[ap] > 0 {
                (self.end, self.bound) = (ap, distance);
            } else {
                self.frontier.push(Reverse((distance, ap)));
            }
        }
    }
}

impl Flow {
    fn new(problem: &Problem) -> Self {
        let steps = |weight: f64| (weight * STEPS_PER_WEIGHT).round() as i64;
        let unserved = (problem.places.len(), -steps(problem.worth_of_service()));
        let row =
            |row: &Vec<(ApId, f64)>| row.iter().map(|&(ap, weight)| (ap.0, steps(weight))).chain([unserved]).collect();
        let aps = problem.places.len() + 1;
        Self {
            options: problem.options.iter().map(row).collect(),
            places: problem.places.iter().copied().chain([usize::MAX]).collect(),
            members: vec![Vec::new(); aps],
            prices: vec![0; aps],
            moves: vec![Vec::new(); aps],
            search: Search {
                distances: vec![UNREACHED; aps],
                entries: vec![(0, None); aps],
                frontier: BinaryHeap::new(),
                end: 0,
                bound: UNREACHED,
            },
        }
    }

    fn place(&mut self, station: usize) {
        self.search_from(station);
        let Search { distances, bound, end, .. } = &self.search;
        for (price, distance) in self.prices.iter_mut().zip(distances).filter(|(_, distance)| *distance < bound) {
            *price += bound - distance;
        }
        self.places[*end] -= 1;
        let mut next = Some(*end);
        while let Some(ap) = next {
            let (station, left) = self.search.entries[ap];
            let option = self.options[station].iter().find(|option| option.0 == ap);
            self.members[ap].extend(option.map(|&(_, weight)| Member { station, weight }));
            self.moves[ap].clear();
            if let Some(left) = left {
                self.members[left].retain(|member| member.station != station);
            }
            next = left;
        }
    }

    fn search_from(&mut self, station: usize) {
        self.search.distances.fill(UNREACHED);
        self.search.frontier.clear();
        self.search.bound = UNREACHED;
        for &(ap, weight) in &self.options[station] {
            self.search.reach(ap, self.prices[ap] - weight, (station, None), &self.places);
        }
        while let Some(Reverse((distance, ap))) = self.search.frontier.pop()
            && distance < self.search.bound
        {
            if distance > self.search.distances[ap] {
                continue;
            }
            if self.moves[ap].is_empty() {
                self.list_moves(ap);
            }
            let start = distance - self.prices[ap];
            for step in &self.moves[ap] {
                let to = step.to as usize;
                let entry = (step.station as usize, Some(ap));
                self.search.reach(to, start + step.loss + self.prices[to], entry, &self.places);
            }
        }
    }

    fn list_moves(&mut self, from: usize) {
        let moves = &mut self.moves[from];
        let mut slots = vec![u32::MAX; self.places.len()];
        for member in &self.members[from] {
            for &(to, weight) in &self.options[member.station] {
                let step = Move { to: to as u32, station: member.station as u32, loss: member.weight - weight };
                match moves.get_mut(slots[to] as usize) {
                    Some(cheapest) if step.loss < cheapest.loss => *cheapest = step,
                    Some(_) => {}
                    None => {
                        slots[to] = moves.len() as u32;
                        moves.push(step);
                    }
                }
            }
        }
    }
}
