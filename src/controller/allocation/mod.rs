//! Step 2: which channels carry each station's links.

mod fair;
#[cfg(test)]
mod tests;

use super::pairing::Pairs;
use super::rates::Situation;
use crate::scenario::{Allocation, Assignment, Association, Scenario};
use crate::units::{ApId, ChannelId, StationId};
use fair::History;

/// Puts links on channels, period after period.
pub struct Allocator {
    method: Allocation,
    widths_mhz: Vec<u32>,
    /// Kept under every method, so that the fairness ratio compares them alike.
    history: History,
}

impl Allocator {
    /// For channels that do not overlap.
    pub fn new(method: Allocation, widths_mhz: Vec<u32>) -> Self {
        Self { method, widths_mhz, history: History::default() }
    }

    pub fn for_scenario(method: Allocation, scenario: &Scenario) -> Self {
        let widths_mhz = scenario.channels.iter().map(|channel| channel.width_mhz).collect();
        Self { method, widths_mhz, history: History::new(scenario.overlapping_channels()) }
    }

    /// One iteration. Under `single-link` the rate table holds only the one channel of each AP.
    pub fn allocate(&mut self, situation: &Situation, pairs: &Pairs) -> Assignment {
        let offered = |ap, station| situation.rates.between(ap, station).iter().map(|link| link.channel).collect();
        let radios = &situation.limits.radios;
        let mut assignment = if self.method == Allocation::RoundRobinWeighted {
            deal_by_width(pairs, radios, &self.widths_mhz, offered)
        } else {
            deal_in_turn(pairs, radios, offered)
        };
        let proportional_fair = self.method == Allocation::Pf;
        if proportional_fair {
            keep_present_channels(situation, &mut assignment);
        }
        self.history.iterate(situation.rates, &mut assignment, proportional_fair);
        assignment
    }

    pub fn fairness_ratio(&self) -> Option<f64> {
        self.history.fairness_ratio()
    }
}

/// Gives each link the next channel in turn that its station is `offered` and does not use yet.
pub fn deal_in_turn(
    pairs: &Pairs,
    radios: &[usize],
    offered: impl Fn(ApId, StationId) -> Vec<ChannelId>,
) -> Assignment {
    let mut turn = ChannelId(0);
    deal(pairs, radios, offered, |free| {
        let choice = next_in_turn(free, turn);
        turn = ChannelId(free[choice].0 + 1);
        choice
    })
}

/// The place of the first of the sorted `channels` from `turn` on, wrapping round.
pub fn next_in_turn(channels: &[ChannelId], turn: ChannelId) -> usize {
    channels.iter().position(|&channel| channel >= turn).unwrap_or(0)
}

/// Gives each link the channel that is furthest below its share by width (Sainte-Laguë's method).
fn deal_by_width(
    pairs: &Pairs,
    radios: &[usize],
    widths_mhz: &[u32],
    offered: impl Fn(ApId, StationId) -> Vec<ChannelId>,
) -> Assignment {
    let mut links = vec![0.0; widths_mhz.len()];
    deal(pairs, radios, offered, |free| {
        let crowding = |place: usize| (links[free[place].0] + 0.5) / f64::from(widths_mhz[free[place].0]);
        let choice = (0..free.len()).min_by(|&a, &b| crowding(a).total_cmp(&crowding(b))).unwrap_or(0);
        links[free[choice].0] += 1.0;
        choice
    })
}

/// Takes the links AP by AP, as the paper numbers them, so that each cell spreads over the channels.
/// `choose` picks one of the channels that are still free for the station, by its place.
fn deal(
    pairs: &Pairs,
    radios: &[usize],
    offered: impl Fn(ApId, StationId) -> Vec<ChannelId>,
    mut choose: impl FnMut(&[ChannelId]) -> usize,
) -> Assignment {
    let mut served: Vec<_> = pairs.iter().enumerate().filter_map(|(station, ap)| Some(((*ap)?, station))).collect();
    served.sort_unstable();
    let mut assignment = vec![None; pairs.len()];
    for (ap, station) in served {
        let mut free = offered(ap, StationId(station));
        let links = radios[station].min(free.len());
        let mut channels: Vec<_> = (0..links).map(|_| free.remove(choose(&free))).collect();
        channels.sort_unstable();
        assignment[station] = (links > 0).then_some(Association { ap, channels });
    }
    assignment
}

/// Proportional fairness improves on the present channels, wherever they still suit the station and its AP.
fn keep_present_channels(situation: &Situation, assignment: &mut Assignment) {
    for (station, (next, present)) in assignment.iter_mut().zip(situation.present).enumerate() {
        let (Some(next), Some(present)) = (next, present) else { continue };
        let links = situation.rates.between(next.ap, StationId(station));
        let is_offered = |channel: &ChannelId| links.iter().any(|link| link.channel == *channel);
        if present.channels.len() == next.channels.len() && present.channels.iter().all(is_offered) {
            next.channels.clone_from(&present.channels);
        }
    }
}
