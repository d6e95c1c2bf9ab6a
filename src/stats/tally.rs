//! From the measurements of one run to its results.

use super::totals::{ChannelTotals, Totals, describe_deadlines};
use super::{Cautions, DeadlineCounts, Delays, Figures, Measurements, PacketBalance, PooledLinks, StationMeasurement};
use crate::scenario::{Assignment, Association, Scenario};
use crate::units::{Mbps, Time};

/// Adds up the measured stretches of one replication.
#[derive(Clone, Debug)]
pub struct Tally {
    empty: Totals,
    whole: Totals,
    /// Since the last period ended.
    period: Totals,
    last_period: Totals,
    periods: Vec<Period>,
    handovers: u64,
    stations: Vec<StationMeasurement>,
    /// For each station.
    deadlines: Vec<DeadlineCounts>,
}

/// What the controller knows about a period.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PeriodNotes {
    /// Stations that changed AP at its start.
    pub handovers: u32,
    pub unserved: u32,
    /// The paper's Eq. 44.
    pub fairness_ratio: Option<f64>,
    /// The links assigned to each channel.
    pub links: Vec<u32>,
}

/// The results of one replication, or of several once it has absorbed the others.
#[derive(Clone, Debug, PartialEq)]
pub struct Replication {
    pub network: Figures,
    pub channels: Vec<Figures>,
    pub stations: Vec<StationResult>,
    pub links: PooledLinks,
    pub periods: Vec<Period>,
    /// Of the whole network, pooled over replications.
    pub delays: Delays,
    pub cautions: Cautions,
}

#[derive(Clone, Debug, PartialEq)]
pub struct StationResult {
    /// At the end of the first replication.
    pub association: Option<Association>,
    /// For the uplink and the downlink, the MCS then on each channel of `association`. Empty with no traffic.
    /// A link that adapts has the one that it used most, if it sent anything.
    pub mcs: [Vec<Option<u8>>; 2],
    /// In the first replication.
    pub first_throughput: Mbps,
    /// Whether it ended any replication with no AP.
    pub unserved: bool,
    pub figures: Figures,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    /// From the end of the warm-up, like `end`.
    pub start: Time,
    pub end: Time,
    pub figures: Figures,
    pub channels: Vec<Figures>,
}

/// The period that ended last, in more detail than the results keep.
pub struct LastPeriod {
    pub network: Figures,
    pub channels: Vec<Figures>,
    pub station_throughputs: Vec<Mbps>,
}

impl Tally {
    pub fn new(scenario: &Scenario) -> Self {
        let empty = Totals::new(scenario);
        Self {
            whole: empty.clone(),
            period: empty.clone(),
            last_period: empty.clone(),
            empty,
            periods: Vec::new(),
            handovers: 0,
            stations: vec![StationMeasurement::default(); scenario.stations.len()],
            deadlines: vec![DeadlineCounts::default(); scenario.stations.len()],
        }
    }

    pub fn add(&mut self, stretch: &Measurements) {
        self.whole.add(stretch);
        self.period.add(stretch);
        self.stations.iter_mut().zip(&stretch.stations).for_each(|(total, station)| total.absorb(station));
    }

    /// What each station's links and queues did in all the stretches.
    pub fn stations(&self) -> &[StationMeasurement] {
        &self.stations
    }

    /// Closes a controller period over the stretches added since the last.
    pub fn end_period(&mut self, notes: PeriodNotes) {
        let totals = std::mem::replace(&mut self.period, self.empty.clone());
        let mut figures = Figures::default();
        totals.describe_network(&mut figures);
        figures.count("handovers", notes.handovers.into());
        figures.figure("unserved_stations", f64::from(notes.unserved));
        figures.figure("fairness_ratio", notes.fairness_ratio.filter(|ratio| ratio.is_finite()));
        let channel = |(index, channel): (usize, &ChannelTotals)| {
            let mut figures = Figures::default();
            figures.figure("links", notes.links.get(index).copied().map(f64::from));
            figures.figure("throughput_mbps", channel.exchanges.throughput(totals.span).0);
            figures
        };
        let channels = totals.channels.iter().enumerate().map(channel).collect();
        self.handovers += u64::from(notes.handovers);
        self.periods.push(Period { start: self.whole.span - totals.span, end: self.whole.span, figures, channels });
        self.last_period = totals;
    }

    pub fn last_period(&self) -> LastPeriod {
        let Totals { span, channels, stations } = &self.last_period;
        LastPeriod {
            network: self.periods.last().map(|period| period.figures.clone()).unwrap_or_default(),
            channels: channels.iter().map(|channel| channel.figures(*span)).collect(),
            station_throughputs: stations.iter().map(|station| station.exchanges.throughput(*span)).collect(),
        }
    }

    /// Takes each station's verdicts over the measured time.
    pub fn set_deadlines(&mut self, deadlines: Vec<DeadlineCounts>) {
        self.deadlines = deadlines;
    }

    /// Takes the final assignment, and each station's delays over the measured time.
    pub fn finish(self, assignment: &Assignment, delays: Vec<Delays>, packets: PacketBalance) -> Replication {
        let span = self.whole.span;
        let mut network = Figures::default();
        let network_delays = self.whole.describe_network(&mut network);
        describe_deadlines(&self.deadlines, &mut network);
        network.count("handovers", self.handovers);
        network.figure("unserved_stations", assignment.iter().filter(|entry| entry.is_none()).count() as f64);
        network.count("packets.offered", packets.offered);
        network.count("packets.delivered", packets.delivered);
        network.count("packets.dropped_queue", packets.dropped_queue);
        network.count("packets.dropped_retry", packets.dropped_retry);
        network.count("packets.pending", packets.pending);

        let channels = self.whole.channels.iter().map(|channel| channel.figures(span)).collect();
        let stations = self.whole.stations.iter().zip(assignment).zip(delays).zip(self.deadlines);
        let stations = stations.map(|(((totals, association), delays), deadlines)| {
            let mut figures = totals.figures(span, &delays);
            describe_deadlines(&[deadlines], &mut figures);
            StationResult {
                association: association.clone(),
                mcs: Default::default(),
                first_throughput: totals.exchanges.throughput(span),
                unserved: association.is_none(),
                figures,
            }
        });
        Replication {
            network,
            channels,
            stations: stations.collect(),
            links: PooledLinks::new(&self.stations, span),
            periods: self.periods,
            delays: network_delays,
            cautions: Cautions::default(),
        }
    }
}

impl Replication {
    /// Takes in one later replication of the same scenario.
    pub fn absorb(&mut self, other: &Self) {
        self.network.absorb(&other.network);
        self.delays.merge(&other.delays);
        self.links.absorb(&other.links);
        other.cautions.iter().for_each(|theirs| self.cautions.add(&theirs.first));
        absorb_each(&mut self.channels, &other.channels);
        for (ours, theirs) in self.stations.iter_mut().zip(&other.stations) {
            ours.unserved |= theirs.unserved;
            ours.figures.absorb(&theirs.figures);
        }
        for (ours, theirs) in self.periods.iter_mut().zip(&other.periods) {
            ours.figures.absorb(&theirs.figures);
            absorb_each(&mut ours.channels, &theirs.channels);
        }
    }
}

fn absorb_each(ours: &mut [Figures], theirs: &[Figures]) {
    ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| ours.absorb(theirs));
}

#[cfg(test)]
mod tests;
