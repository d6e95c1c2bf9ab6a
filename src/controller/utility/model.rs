//! Predicts every station's throughput under a plan: a fixed point of backoff, collisions and demand.

use super::air::{Air, Emission, Heard, Odds, Slot, Threat};
use super::couplings::Couplings;
use super::learning::Learning;
use super::map::Map;
use super::overflow;
use super::path::Path;
use super::plan::Place;
use super::prediction::Prediction;
use super::rules::{Outlet, Pace, Rules};
use super::scheduling::{self, Sender};
use super::shortfall::Shortfall;
use super::streams::{Flow, Stream};
use crate::units::{ChannelSet, Direction};

/// A fixed number from a cold start, so that a plan's worth does not depend on the way to it.
pub const ITERATIONS: usize = 10;
const DAMPING: f64 = 0.6;

/// All that a prediction is made from.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub map: &'a Map,
    pub rules: &'a Rules,
    pub learning: &'a Learning,
}

impl<'a> Model<'a> {
    pub fn predict(&self, plan: &[Option<Place>]) -> Prediction<'a> {
        let mut prediction = self.lay_out(plan);
        for iteration in 0..ITERATIONS {
            prediction.emit(self.rules, if iteration == 0 { 1.0 } else { DAMPING });
            prediction.listen(self.rules, &self.map.overlapping);
            prediction.serve(self.rules, &self.learning.shortfall);
        }
        scheduling::ration(self.rules, &mut prediction.streams, &mut prediction.flows, &prediction.senders);
        let factors = overflow::factors(&prediction.streams, self.rules.queue_packets);
        for (stream, factor) in prediction.streams.iter_mut().zip(factors) {
            stream.mbps = factor * prediction.flows[stream.flows.clone()].iter().map(|it| it.mbps).sum::<f64>();
            prediction.mbps[stream.station] += stream.mbps;
        }
        prediction
    }

    fn lay_out(&self, plan: &[Option<Place>]) -> Prediction<'a> {
        let (aps, channels) = (self.map.scenario.aps.len(), self.map.scenario.channels.len());
        let silence = Air::silent(self.map.sources());
        let (mut streams, mut flows, airs) = (
            Vec::new(),
            Vec::<Flow>::with_capacity(2 * plan.iter().flatten().map(|place| place.links()).sum::<usize>()),
            vec![silence; channels],
        );
        let mut senders = aps * channels;
        for (station, place) in plan.iter().enumerate() {
            let Some(place) = place else { continue };
            for direction in Direction::BOTH {
                let (first, is_uplink) = (flows.len(), direction == Direction::Uplink);
                for channel in place.channels() {
                    let Some(path) = self.map.path(station, place.ap, channel, direction) else { continue };
                    flows.push(Flow {
                        path,
                        channel,
                        sender: if is_uplink { senders } else { place.ap.0 * channels + channel.0 },
                        correction: self.learning.correction(station, place.ap, channel, direction),
                        mpdus: 1.0,
                        tries: 1.0,
                        entitlement: 0.0,
                        claim: 0.0,
                        emission: Emission::default(),
                        heard: Heard::default(),
                        threat: Threat::default(),
                        odds: Odds { whole: 0.7, delivery: 0.7, failure: 0.3, data: 1.0 },
                        mbps: 0.0,
                        accesses: 0.0,
                        slot: Slot::default(),
                        tau: 0.0,
                        turns: if is_uplink { 1.0 } else { 1.0 / place.links() as f64 },
                    });
                    senders += usize::from(is_uplink);
                }
                if let Some(flow) = flows.get(first) {
                    let demand = self.learning.demands.mbps(station, direction) / flow.path.payload_bits;
                    // The first guess is an access every millisecond.
                    let burst = 1.0 + demand * 1e3;
                    let pace = Pace { activity: 1.0 - 1.0 / burst, burst, served: 0.0 };
                    let queue = (place.ap, flow.path.category);
                    streams.push(Stream {
                        station,
                        direction,
                        flows: first..flows.len(),
                        pace,
                        demand,
                        queue,
                        mbps: 0.0,
                    });
                }
            }
        }
        let couplings = Couplings::chain(flows.iter().map(|flow| &flow.path.couplings));
        Prediction {
            couplings,
            mbps: vec![0.0; plan.len()],
            streams,
            flows,
            senders: vec![Sender::default(); senders],
            airs,
        }
    }
}

/// The mean length of a path's part in a busy slot.
pub fn busy_us(path: &Path, mpdus: f64, odds: &Odds, overlap: f64) -> f64 {
    let whole_us = path.duration_us(mpdus);
    let short_us = path.collision_us.map_or(whole_us, |short_us| short_us.min(whole_us));
    let data_us = short_us + (whole_us - short_us) * (odds.whole / overlap).min(1.0);
    let Some(request_us) = path.request_us else { return data_us };
    // A Request shortens a busy slot only if no data collide with it.
    let data = odds.data / (odds.data + (1.0 - odds.data) * overlap);
    data * data_us + (1.0 - data) * request_us
}

impl Prediction<'_> {
    /// Moves every flow's emission a `step` towards what its backoff and its queue ask for.
    fn emit(&mut self, rules: &Rules, step: f64) {
        for stream in &self.streams {
            for flow in &mut self.flows[stream.flows.clone()] {
                flow.mpdus = stream.pace.burst.min(flow.path.most);
            }
        }
        scheduling::claim(rules, &self.streams, &mut self.flows, &mut self.senders);
        self.airs.iter_mut().for_each(|air| air.emissions.fill(Emission::default()));
        for flow in &mut self.flows {
            let sender = &self.senders[flow.sender];
            let [tau, per_claim] = sender.per_claim(rules, flow.path.category);
            let starts = flow.claim * per_claim;
            flow.tau = tau;
            let load = starts * busy_us(flow.path, flow.mpdus, &flow.odds, flow.slot.overlap);
            flow.emission.starts += step * (starts - flow.emission.starts);
            flow.emission.load += step * (load - flow.emission.load);
            let rival_starts = flow.heard.starts - sender.claims * per_claim;
            flow.emission.lasting = flow.emission.starts * flow.threat.survival(flow.path, rival_starts);
            let source = &mut self.airs[flow.channel.0].emissions[flow.path.source];
            source.starts += flow.emission.starts;
            source.lasting += flow.emission.lasting;
            source.load += flow.emission.load;
        }
    }

    /// Works out every flow's slots and odds from the emissions.
    fn listen(&mut self, rules: &Rules, overlapping: &[ChannelSet]) {
        let flows = self.flows.len();
        Air::publish(&mut self.airs, overlapping);
        for (flow, couplings) in self.flows.iter_mut().zip(self.couplings.split(flows)) {
            let air = &mut self.airs[flow.channel.0];
            flow.heard = air.heard(couplings);
            flow.slot = flow.heard.slot(rules.slot_us);
            flow.emission.share = flow.emission.load * flow.slot.overlap / flow.slot.mean_us;
            air.emissions[flow.path.source].share += flow.emission.share;
        }
        Air::publish(&mut self.airs, overlapping);
        for (flow, couplings) in self.flows.iter_mut().zip(self.couplings.split(flows)) {
            flow.threat = self.airs[flow.channel.0].threat(flow.path, couplings, flow.heard, rules.slot_us);
            flow.threat.exclude(flow.path, couplings.of(flow.path.source), &flow.emission);
            flow.odds = Odds::new(flow.path, &flow.threat, flow.mpdus, flow.correction);
        }
    }

    /// Sets every stream's pace and throughput from what its links offer.
    fn serve(&mut self, rules: &Rules, shortfall: &Shortfall) {
        let mut outlets = Vec::new();
        for stream in &mut self.streams {
            let flows = &mut self.flows[stream.flows.clone()];
            outlets.clear();
            outlets.extend(flows.iter().map(|flow| {
                let slot_us = flow.slot.mean_us * flow.threat.squeeze(&flow.slot);
                let accesses = flow.entitlement * flow.tau * shortfall.factor(flow.sender) / slot_us;
                Outlet { path: flow.path, accesses: accesses * flow.odds.data, delivery: flow.odds.delivery }
            }));
            stream.pace = rules.pace(stream.demand, stream.direction, &outlets);
            for (flow, outlet) in flows.iter_mut().zip(&outlets) {
                (flow.mbps, flow.accesses) =
                    (outlet.mbps(&stream.pace), outlet.accesses / flow.odds.data * stream.pace.activity);
            }
            if stream.direction == Direction::Downlink && flows.len() > 1 {
                scheduling::drift(flows, outlets.iter().map(|outlet| outlet.accesses));
            }
        }
    }
}
