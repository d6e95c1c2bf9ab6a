//! Problem 1 as a multiple-choice knapsack.
//!
//! No constraint joins one channel's links, so a station with k links to an AP takes its k best. All that is left
//! to choose for each station is an AP and a number of links.

use super::Solution;
use crate::controller::pairing::Weigher;
use crate::controller::rates::{LinkRate, Situation};
use crate::scenario::Association;
use crate::units::{ChannelId, StationId};

/// A shortfall of less than this share of the bound is the solver's rounding.
const NO_GAP: f64 = 1e-9;

/// One way to serve a station.
pub struct Choice {
    pub station: usize,
    pub association: Association,
    /// The sum of its links' rates with the present AP's bonus, as a share of the largest rate.
    pub worth: f64,
}

impl Choice {
    pub fn ap(&self) -> usize {
        self.association.ap.0
    }

    pub fn links(&self) -> usize {
        self.association.channels.len()
    }
}

/// What an AP can still take.
#[derive(Clone, Copy)]
pub struct Room {
    pub stations: usize,
    pub links: usize,
}

pub struct Problem {
    /// For each AP.
    pub rooms: Vec<Room>,
    /// For each station, by AP and then by number of links.
    pub choices: Vec<Vec<Choice>>,
    /// For each station, whether it must be served: it is pinned, and its AP has room for it.
    pub required: Vec<bool>,
}

impl Problem {
    pub fn new(situation: &Situation, margin: f64) -> Self {
        let (rates, limits) = (situation.rates, situation.limits);
        let room = |(stations, links): (&Option<usize>, &Option<usize>)| Room {
            stations: stations.unwrap_or(usize::MAX),
            links: links.unwrap_or(usize::MAX),
        };
        let rooms: Vec<_> = limits.max_stations.iter().zip(&limits.max_links).map(room).collect();
        let all_rates = rates.stations().flat_map(|station| rates.links(station)).map(|link| link.rate);
        let weigher = Weigher::new(all_rates, margin);
        let mut choices: Vec<_> = rates.stations().map(|station| choices(situation, station, weigher)).collect();

        let mut places: Vec<_> = rooms.iter().map(|room| room.stations.min(room.links)).collect();
        let mut required = vec![false; choices.len()];
        for (station, pin) in limits.pinned.iter().enumerate() {
            let Some(ap) = *pin else { continue };
            choices[station].retain(|choice| choice.ap() == ap.0 && places[ap.0] > 0);
            required[station] = !choices[station].is_empty();
            places[ap.0] -= usize::from(required[station]);
        }
        Self { rooms, choices, required }
    }
}

fn choices(situation: &Situation, station: StationId, weigher: Weigher) -> Vec<Choice> {
    let in_use = |channel: ChannelId| situation.present[station.0].iter().any(|it| it.channels.contains(&channel));
    let mut choices = Vec::new();
    for links in situation.rates.links(station).chunk_by(|a, b| a.ap == b.ap) {
        let ap = links[0].ap;
        let mut best_first: Vec<&LinkRate> = links.iter().collect();
        best_first.sort_by(|a, b| b.rate.0.total_cmp(&a.rate.0).then(in_use(b.channel).cmp(&in_use(a.channel))));
        for count in 1..=situation.limits.radios[station.0].min(links.len()) {
            let mut channels: Vec<_> = best_first[..count].iter().map(|link| link.channel).collect();
            channels.sort_unstable();
            let total = best_first[..count].iter().map(|link| link.rate.0).sum();
            let worth = weigher.weigh(total, situation.present_ap(station) == Some(ap));
            choices.push(Choice { station: station.0, association: Association { ap, channels }, worth });
        }
    }
    choices
}

/// At most one choice for each station, always within the APs' limits.
#[derive(Clone)]
pub struct Packing<'a> {
    problem: &'a Problem,
    rooms: Vec<Room>,
    taken: Vec<Option<&'a Choice>>,
}

impl<'a> Packing<'a> {
    pub fn empty(problem: &'a Problem) -> Self {
        Self { problem, rooms: problem.rooms.clone(), taken: vec![None; problem.choices.len()] }
    }

    /// Puts `choice` in the place of what its station has, if it fits.
    pub fn try_take(&mut self, choice: &'a Choice) -> bool {
        let room = self.rooms[choice.ap()];
        let fits = match self.taken[choice.station].filter(|held| held.ap() == choice.ap()) {
            Some(held) => choice.links() <= room.links + held.links(),
            None => room.stations > 0 && choice.links() <= room.links,
        };
        if fits {
            self.release(choice.station);
            self.rooms[choice.ap()].stations -= 1;
            self.rooms[choice.ap()].links -= choice.links();
            self.taken[choice.station] = Some(choice);
        }
        fits
    }

    pub fn release(&mut self, station: usize) {
        if let Some(held) = self.taken[station].take() {
            self.rooms[held.ap()].stations += 1;
            self.rooms[held.ap()].links += held.links();
        }
    }

    pub fn worth(&self) -> f64 {
        self.taken.iter().flatten().map(|choice| choice.worth).sum()
    }

    /// Hands out the room that is left, by falling worth per link. So a station with no rate is served if it can be.
    pub fn fill(&mut self) {
        let mut choices: Vec<_> = self.problem.choices.iter().flatten().collect();
        choices.sort_by(|a, b| (b.worth / b.links() as f64).total_cmp(&(a.worth / a.links() as f64)));
        for choice in choices {
            if self.taken[choice.station].is_none_or(|held| choice.worth > held.worth) {
                self.try_take(choice);
            }
        }
    }

    /// The shortfall from `bound`, as a share of it.
    pub fn gap(&self, bound: f64) -> f64 {
        Some(1.0 - self.worth() / bound).filter(|&gap| gap > NO_GAP).unwrap_or(0.0)
    }

    /// `bound` is the most that any packing is worth, or `None` if this one is known to be the best.
    pub fn into_solution(mut self, bound: Option<f64>) -> Solution {
        self.fill();
        let assignment = self.taken.iter().map(|choice| choice.map(|choice| choice.association.clone())).collect();
        Solution { assignment, gap: bound.map_or(0.0, |bound| self.gap(bound)), timed_out: false }
    }
}
