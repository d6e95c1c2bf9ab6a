//! What backlogs show: the AP radios that win fewer accesses than the model predicts.
//!
//! The search fills a radio with timed flows up to its predicted capacity, so an error there is sure to cost.

use super::prediction::Prediction;
use super::significance::{HALF_LIFE_S, is_surprising};
use crate::stats::Measurements;
use crate::units::{Direction, Mbps, Time};

/// A mean queue of this many packets beyond a full frame is a backlog.
const BACKLOG_PACKETS: f64 = 10.0;
/// A throughput within this factor of its prediction changes nothing.
const BAND: f64 = 1.1;
/// One period changes a factor by no more than this one.
const LARGEST_STEP: f64 = 2.0;
const SMALLEST_FACTOR: f64 = 0.05;

/// The timed downlinks of one radio in one period.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    is_backlogged: bool,
    packets: f64,
    predicted_packets: f64,
    accesses: f64,
    predicted_accesses: f64,
}

/// For each AP's radios by channel, the factor on its predicted accesses.
pub struct Shortfall(Vec<f64>);

impl Shortfall {
    pub fn new(radios: usize) -> Self {
        Self(vec![1.0; radios])
    }

    /// `sender` is a place in `Prediction::senders`.
    pub fn factor(&self, sender: usize) -> f64 {
        self.0.get(sender).copied().unwrap_or(1.0)
    }

    pub fn revise(&mut self, tallies: &[Tally], span: Time) {
        let kept = (-span.as_s() / HALF_LIFE_S).exp2();
        for (factor, tally) in self.0.iter_mut().zip(tallies) {
            *factor = 1.0 + (*factor - 1.0) * kept;
            if !tally.is_backlogged || !is_surprising(tally.packets, tally.predicted_packets) {
                continue;
            }
            let mut step = tally.packets / tally.predicted_packets;
            if step * BAND < 1.0 {
                // Frames grow as accesses become rare, so throughput understates the error.
                step = step.min(tally.accesses / tally.predicted_accesses);
            } else if step < BAND {
                continue;
            }
            *factor = (*factor * step.clamp(1.0 / LARGEST_STEP, LARGEST_STEP)).clamp(SMALLEST_FACTOR, 1.0);
        }
    }

    pub fn tally(&self, measurements: &Measurements, prediction: &Prediction) -> Vec<Tally> {
        let (mut tallies, span) = (vec![Tally::default(); self.0.len()], measurements.span);
        for stream in prediction.streams.iter().filter(|stream| stream.is_timed_downlink()) {
            let measured = &measurements.stations[stream.station];
            let queue = measured.queues[Direction::Downlink as usize];
            let links =
                || measured.links.iter().map(|link| (link.channel, link.counters[Direction::Downlink as usize]));
            // Neither a backlog that drains nor a lull in demand says anything about capacity.
            let offered_mbps = Mbps::of(queue.offered_bytes, span).0;
            let delivered_mbps = Mbps::of(links().map(|link| link.1.delivered_bytes).sum(), span).0;
            for flow in &prediction.flows[stream.flows.clone()] {
                let packets = |mbps: f64| mbps.min(offered_mbps) * span.as_us() / flow.path.payload_bits;
                let tally = &mut tallies[flow.sender];
                tally.is_backlogged |= queue.packet_seconds > (flow.path.most + BACKLOG_PACKETS) * span.as_s();
                tally.packets += packets(delivered_mbps);
                tally.predicted_packets += packets(stream.mbps);
                tally.accesses += links().filter(|it| it.0 == flow.channel).map(|it| it.1.attempts as f64).sum::<f64>();
                tally.predicted_accesses += flow.accesses * span.as_us();
            }
        }
        tallies
    }
}
