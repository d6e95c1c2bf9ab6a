//! Algorithm 2, the proportional-fair allocation, and the fairness ratio of Eq. 44.

use crate::controller::rates::{LinkRate, RateTable};
use crate::scenario::Assignment;
use crate::units::{ChannelId, ChannelSet, StationId};

/// The paper's T: how many steps Phi averages over.
const WINDOW: f64 = 100.0;
/// A link moves only for a score that is better by more than rounding.
const SMALLEST_GAIN: f64 = 1.0 + 1e-9;

/// The links on one channel. A link with no rate carries nothing, so it takes no share.
#[derive(Clone, Copy, Default)]
struct Occupancy {
    links: u32,
    total_mbps: f64,
}

impl Occupancy {
    fn with(self, link: &LinkRate) -> Self {
        Self { links: self.links + u32::from(link.rate.0 > 0.0), total_mbps: self.total_mbps + link.rate.0 }
    }

    fn without(self, link: &LinkRate) -> Self {
        Self { links: self.links - u32::from(link.rate.0 > 0.0), total_mbps: self.total_mbps - link.rate.0 }
    }
}

/// What the allocation remembers of each channel.
#[derive(Default)]
pub(super) struct History {
    /// The paper's Phi: the running mean of the rate per link. Empty until a link has had a rate.
    averages: Vec<f64>,
    channels: Vec<Occupancy>,
    /// For each channel, the others that share its airtime. May be empty if none do.
    overlapping: Vec<ChannelSet>,
}

impl History {
    pub fn new(overlapping: Vec<ChannelSet>) -> Self {
        Self { overlapping, ..Self::default() }
    }

    /// The table rates all links at one load, and n links that share the air get an n-th of it each.
    fn rate_per_link(&self, channel: usize, Occupancy { links, total_mbps }: Occupancy) -> f64 {
        let overlapping = self.overlapping.get(channel).into_iter().flat_map(|others| others.iter());
        let sharers = links + overlapping.map(|other| self.channels[other.0].links).sum::<u32>();
        if links == 0 { 0.0 } else { total_mbps / (f64::from(links) * f64::from(sharers)) }
    }

    /// The rate per link of each channel in use.
    fn rates_in_use(&self) -> impl Iterator<Item = (usize, f64)> {
        let used = self.channels.iter().enumerate().filter(|(_, occupancy)| occupancy.links > 0);
        used.map(|(channel, &occupancy)| (channel, self.rate_per_link(channel, occupancy)))
    }

    /// Takes each link in turn, puts it on its best channel if it `may_move`, and updates every Phi.
    pub fn iterate(&mut self, rates: &RateTable, assignment: &mut Assignment, may_move: bool) {
        self.count_links(rates, assignment);
        for (station, association) in assignment.iter_mut().enumerate() {
            let Some(association) = association else { continue };
            let offered = rates.between(association.ap, StationId(station));
            if offered.iter().all(|link| link.rate.0 == 0.0) || self.averages.is_empty() {
                continue;
            }
            for radio in 0..association.channels.len() {
                if may_move {
                    association.channels[radio] = self.move_link(offered, &association.channels, radio);
                }
                for (channel, &occupancy) in self.channels.iter().enumerate() {
                    self.averages[channel] +=
                        (self.rate_per_link(channel, occupancy) - self.averages[channel]) / WINDOW;
                }
            }
            association.channels.sort_unstable();
        }
    }

    /// The rate per link over Phi, as a mean over the channels in use.
    pub fn fairness_ratio(&self) -> Option<f64> {
        mean(self.rates_in_use().filter_map(|(channel, rate)| Some(rate / self.averages.get(channel)?)))
    }

    fn count_links(&mut self, rates: &RateTable, assignment: &Assignment) {
        self.channels = vec![Occupancy::default(); rates.channels()];
        for (station, association) in rates.stations().zip(assignment) {
            let Some(association) = association else { continue };
            for link in rates.between(association.ap, station) {
                if association.channels.contains(&link.channel) {
                    self.channels[link.channel.0] = self.channels[link.channel.0].with(link);
                }
            }
        }
        if self.averages.is_empty()
            && let Some(start) = mean(self.rates_in_use().map(|(_, rate)| rate))
        {
            self.averages = vec![start; rates.channels()];
        }
    }

    /// Lifts the link of one `radio` off its channel, and returns the channel that it is put on.
    fn move_link(&mut self, offered: &[LinkRate], in_use: &[ChannelId], radio: usize) -> ChannelId {
        let Some(present) = offered.iter().find(|link| link.channel == in_use[radio]) else { return in_use[radio] };
        self.channels[present.channel.0] = self.channels[present.channel.0].without(present);
        let score = |link: &LinkRate| {
            let joined = self.channels[link.channel.0].with(link);
            // A link that carries nothing would score by the others' rates alone.
            let rate = if link.rate.0 > 0.0 { self.rate_per_link(link.channel.0, joined) } else { 0.0 };
            rate / self.averages[link.channel.0].max(f64::MIN_POSITIVE)
        };
        let free = offered.iter().filter(|link| !in_use.contains(&link.channel));
        let best = free.fold(present, |best, link| if score(link) > score(best) * SMALLEST_GAIN { link } else { best });
        self.channels[best.channel.0] = self.channels[best.channel.0].with(best);
        best.channel
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, total) = values.fold((0.0, 0.0), |(count, total), value| (count + 1.0, total + value));
    (count > 0.0).then(|| total / count)
}
