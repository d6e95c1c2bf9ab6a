//! A quick estimate of what each place is worth to a station: its own throughput there, less what it costs others.
//!
//! It only puts moves in order. The model decides which are made.

use super::air::{Emission, Heard, Odds};
use super::model::{Model, busy_us};
use super::objective::Objective;
use super::path::Path;
use super::plan::Place;
use super::prediction::Prediction;
use super::rules::Outlet;
use super::scheduling::{Sender, claim_per_turn};
use super::streams::Flow;
use crate::units::{ApId, ChannelId, Direction};

/// Every set of this many of an AP's best channels is tried. Others are only added in order of worth.
const MIXED_CHANNELS: usize = 4;

/// What the others lose when a source sends more. A flow's *stake* is the utility that it loses with each
/// factor e of its throughput.
#[derive(Clone, Copy, Default)]
struct Price {
    /// The stakes of those who wait for it, and their sum over the load that each hears.
    waiting: f64,
    per_load: f64,
    per_start: f64,
    per_share: f64,
    /// The stakes of its own flows.
    own: f64,
}

impl Price {
    fn add(&mut self, flow: &Flow, stake: f64, source: usize, slot_us: f64) {
        let coupling = flow.path.couplings.view().of(source);
        let waiting = stake * f64::from(coupling.defers);
        self.waiting += waiting;
        self.per_load += waiting / (slot_us + flow.heard.load);
        self.per_start += stake * f64::from(coupling.clashes);
        *if flow.path.is_protected { &mut self.per_start } else { &mut self.per_share } +=
            stake * f64::from(coupling.jams);
        // The slope of -ln(clear), roughly.
        self.per_share += stake * f64::from(coupling.harms) * (1.0 + 2.0 * flow.threat.hidden).min(3.0);
        self.own += if source == flow.path.source { stake } else { 0.0 };
    }
}

/// A path as it would be with its station off the air.
struct Opening<'a> {
    path: &'a Path,
    direction: Direction,
    channel: ChannelId,
    heard: Heard,
    /// The factor by which its accesses are rarer than the slots that it hears suggest.
    squeeze: f64,
    odds: Odds,
    sender: Sender,
    /// Of the sender's other flows.
    emission: Emission,
    price: Price,
}

pub struct Prices<'a> {
    model: Model<'a>,
    objective: &'a Objective,
    prediction: &'a Prediction<'a>,
    /// For each flow.
    stakes: Vec<f64>,
    /// For each channel and source.
    prices: Vec<Vec<Price>>,
}

impl<'a> Prices<'a> {
    pub fn new(model: Model<'a>, objective: &'a Objective, prediction: &'a Prediction<'a>) -> Self {
        let mut prices = vec![vec![Price::default(); model.map.sources()]; prediction.airs.len()];
        let mut stakes = Vec::new();
        for stream in &prediction.streams {
            // A stream whose demand is met has little to lose until it is nearly always busy.
            let exposure = if stream.pace.is_met() { stream.pace.activity.min(1.0).powi(4) / 4.0 } else { 1.0 };
            let slope = objective.slope(prediction.mbps[stream.station]) * exposure;
            for flow in &prediction.flows[stream.flows.clone()] {
                stakes.push(slope * flow.mbps);
                for channel in model.map.sharing(flow.channel).iter() {
                    for (source, price) in prices[channel.0].iter_mut().enumerate() {
                        price.add(flow, slope * flow.mbps, source, model.rules.slot_us);
                    }
                }
            }
        }
        Self { model, objective, prediction, stakes, prices }
    }

    /// Adds the station's places at `ap` to `scores`, `present` among them if it is there.
    pub fn score(&self, station: usize, ap: ApId, radios: usize, present: Place, scores: &mut Vec<(Place, f64)>) {
        let channels = || self.model.map.channels(station, ap);
        let paths = channels().flat_map(|channel| Direction::BOTH.map(|direction| (channel, direction)));
        let openings: Vec<_> = paths.filter_map(|(channel, way)| self.opening(station, ap, channel, way)).collect();
        let mut outlets = Vec::new();
        let mut scored = |place| (place, self.estimate(station, place, &openings, &mut outlets));
        let mut singles: Vec<_> = channels().map(|channel| (channel, scored(Place::new(ap, [channel])))).collect();
        singles.sort_by(|a, b| b.1.1.total_cmp(&a.1.1));
        let first = scores.len();
        scores.extend(singles.iter().map(|single| single.1));
        let mixed = singles.len().min(MIXED_CHANNELS);
        for set in (1..1_u32 << mixed).filter(|set| (2..=radios).contains(&(set.count_ones() as usize))) {
            let members = (0..mixed).filter(|rank| set >> rank & 1 == 1);
            scores.push(scored(Place::new(ap, members.map(|rank| singles[rank].0))));
        }
        for links in mixed + 1..=radios.min(singles.len()) {
            scores.push(scored(Place::new(ap, singles[..links].iter().map(|single| single.0))));
        }
        if present.ap == ap && scores[first..].iter().all(|score| score.0 != present) {
            scores.push(scored(present));
        }
    }

    /// What the other cells gain if an AP falls silent on a channel.
    pub fn relief(&self, ap: ApId, channel: ChannelId) -> f64 {
        let (price, emission) = (&self.prices[channel.0][ap.0], &self.prediction.airs[channel.0].emissions[ap.0]);
        (price.per_load * emission.load - price.own * emission.share).max(0.0) + price.per_share * emission.share
    }

    fn opening(&self, station: usize, ap: ApId, channel: ChannelId, direction: Direction) -> Option<Opening<'a>> {
        let Prediction { streams, flows, senders, airs, .. } = self.prediction;
        let (path, air) = (self.model.map.path(station, ap, channel, direction)?, &airs[channel.0]);
        let slot_us = self.model.rules.slot_us;
        let mut heard = air.heard(path.couplings.view());
        let mut threat = air.threat(path, path.couplings.view(), heard, slot_us);
        let squeeze = threat.squeeze(&heard.slot(slot_us));
        let mut price = self.prices[channel.0][path.source];
        let radio = (direction == Direction::Downlink).then_some(ap.0 * airs.len() + channel.0);
        let (mut sender, mut emission) = radio.map(|radio| (senders[radio], air.emissions[ap.0])).unwrap_or_default();

        let own_streams = streams[streams.partition_point(|stream| stream.station < station)..].iter();
        let own_flows = own_streams.take_while(|stream| stream.station == station).flat_map(|it| it.flows.clone());
        let sharing = self.model.map.sharing(channel);
        for (flow, stake) in
            own_flows.map(|id| (&flows[id], self.stakes[id])).filter(|it| sharing.contains(it.0.channel))
        {
            price.add(flow, -stake, path.source, slot_us);
            if radio == Some(flow.sender) {
                let others = Sender {
                    claims: (sender.claims - flow.claim).max(0.0),
                    failures: (sender.failures - flow.claim * flow.odds.failure).max(0.0),
                };
                // The AP's other stations take over the accesses.
                let growth = sender.claims.max(1.0) / others.claims.max(1.0);
                let left = |all: f64, own: f64| (all - own).max(0.0) * growth;
                let (starts, load) =
                    (left(emission.starts, flow.emission.starts), left(emission.load, flow.emission.load));
                heard.starts += starts - emission.starts;
                heard.load += load - emission.load;
                (sender, emission) =
                    (others, Emission { starts, load, share: left(emission.share, flow.emission.share), ..emission });
            } else if radio.is_none() && flow.path.source == path.source {
                heard.starts -= flow.emission.starts;
                heard.load -= flow.emission.load;
                threat.exclude(path, path.couplings.view().of(path.source), &flow.emission);
            }
        }
        let odds = Odds::new(path, &threat, path.most, self.model.learning.correction(station, ap, channel, direction));
        let squeeze = squeeze / radio.map_or(1.0, |radio| self.model.learning.shortfall.factor(radio));
        Some(Opening { path, direction, channel, heard, squeeze, odds, sender, emission, price })
    }

    fn estimate(&self, station: usize, place: Place, openings: &[Opening<'a>], outlets: &mut Vec<Outlet<'a>>) -> f64 {
        let (mut mbps, mut cost) = (0.0, 0.0);
        for direction in Direction::BOTH {
            let used = || openings.iter().filter(|it| it.direction == direction && place.uses(it.channel));
            let Some(first) = used().next() else { continue };
            let turns = if direction == Direction::Downlink { 1.0 / place.links() as f64 } else { 1.0 };
            let demand = self.model.learning.demands.mbps(station, direction) / first.path.payload_bits;
            outlets.clear();
            outlets.extend(used().map(|opening| {
                let mpdus = if demand.is_finite() { 1.0 } else { opening.path.most };
                let accesses = self.join(opening, turns, mpdus).0 * opening.odds.data;
                Outlet { path: opening.path, accesses, delivery: opening.odds.delivery }
            }));
            let pace = self.model.rules.pace(demand, direction, outlets);
            mbps += outlets.iter().map(|outlet| outlet.mbps(&pace)).sum::<f64>();
            cost += used().map(|it| self.join(it, turns * pace.activity, pace.burst.min(it.path.most)).1).sum::<f64>();
        }
        self.objective.worth(station, Some(place), mbps) - cost
    }

    /// The accesses per microsecond of a flow that takes this share of turns, and what it costs the others.
    fn join(&self, opening: &Opening, turns: f64, mpdus: f64) -> (f64, f64) {
        let Opening { path, odds, sender, emission, price, .. } = opening;
        let rules = self.model.rules;
        let claim = turns * claim_per_turn(rules, opening.direction, odds);
        let joined = Sender { claims: sender.claims + claim, failures: sender.failures + claim * odds.failure };
        let [tau, per_claim] = joined.per_claim(rules, path.category);
        let dilution = if sender.claims > 1e-9 { per_claim / sender.per_claim(rules, path.category)[1] } else { 1.0 };
        let starts = claim * per_claim + emission.starts * (dilution - 1.0);
        let load = claim * per_claim * busy_us(path, mpdus, odds, 1.0) + emission.load * (dilution - 1.0);
        let slot = Heard { starts: opening.heard.starts + starts, load: opening.heard.load + load }.slot(rules.slot_us);
        let share = (emission.load + load) * slot.overlap / slot.mean_us - emission.share;

        let waiting = price.waiting.max(1e-30);
        let delay = waiting * (1.0 + load * price.per_load.max(0.0) / waiting).max(0.1).ln();
        let crowding = if opening.direction == Direction::Downlink { -price.own * dilution.ln() } else { 0.0 };
        let cost = delay + crowding + price.per_start * starts + price.per_share * share;
        (claim * tau / (slot.mean_us * opening.squeeze), cost)
    }
}
