//! What measurements add to the model: demands, shortfalls, and each path's losses beyond those predicted.

use super::demand::Demands;
use super::map::Map;
use super::plan::Place;
use super::prediction::Prediction;
use super::shortfall::Shortfall;
use super::significance::{HALF_LIFE_S, MEMORY, hold, is_surprising};
use crate::scenario::Scenario;
use crate::stats::Measurements;
use crate::units::{ApId, ChannelId, Direction};

/// A path's correction leans on the network's, as much as if this many accesses had got through.
const PRIOR_ACCESSES: f64 = 5.0;
/// The bands within which corrections are held.
const SHARED_BAND: f64 = 1.05;
const PATH_BAND: f64 = 1.15;

/// The accesses of a path, and how many of them got through by measurement and by the uncorrected model.
struct Evidence {
    key: (ApId, ChannelId, Direction),
    accesses: f64,
    measured: f64,
    predicted: f64,
    /// Its correction, over the typical one.
    excess: f64,
}

impl Evidence {
    /// Measured over predicted, if the prediction is first multiplied by `typical`.
    fn ratio(&self, typical: f64) -> f64 {
        (self.measured + PRIOR_ACCESSES) / (self.predicted * typical + PRIOR_ACCESSES)
    }

    fn fade(&mut self, kept: f64) {
        (self.accesses, self.measured, self.predicted) =
            (self.accesses * kept, self.measured * kept, self.predicted * kept);
    }
}

pub struct Learning {
    pub demands: Demands,
    /// For each station, the paths that it has used.
    evidence: Vec<Vec<Evidence>>,
    /// The correction of a path that was never used. Were it 1, a loss that all links share would send every
    /// station round all its links.
    typical: f64,
    pub shortfall: Shortfall,
}

impl Learning {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            demands: Demands::new(scenario),
            evidence: scenario.stations.iter().map(|_| Vec::new()).collect(),
            typical: 1.0,
            shortfall: Shortfall::new(scenario.aps.len() * scenario.channels.len()),
        }
    }

    /// The factor on the share of a path's MPDUs that the model expects to arrive.
    pub fn correction(&self, station: usize, ap: ApId, channel: ChannelId, direction: Direction) -> f64 {
        let known = self.evidence[station].iter().find(|evidence| evidence.key == (ap, channel, direction));
        self.typical * known.map_or(1.0, |evidence| evidence.excess)
    }

    /// Losses at one MCS or SNR say little about another, so only paths whose frames are unchanged keep theirs.
    /// Returns the stations that lost some.
    pub fn forget_changed(&mut self, old: &Map, new: &Map) -> Vec<usize> {
        let mut changed = Vec::new();
        for (station, row) in self.evidence.iter_mut().enumerate() {
            let known = row.len();
            row.retain(|&Evidence { key: (ap, channel, direction), .. }| {
                let frames = |map: &Map| {
                    map.path(station, ap, channel, direction).map(|it| (it.duration_us(1.0), it.clean, it.answered))
                };
                frames(old) == frames(new)
            });
            changed.extend((row.len() < known).then_some(station));
        }
        changed
    }

    /// `expected` is that of `plan`, which held while `measurements` were made.
    pub fn observe_losses(&mut self, measurements: &Measurements, plan: &[Option<Place>], expected: &[Expected]) {
        let kept = (-measurements.span.as_s() / HALF_LIFE_S).exp2();
        for evidence in self.evidence.iter_mut().flatten() {
            evidence.fade(kept);
            evidence.excess = 1.0 + (evidence.excess - 1.0) * kept;
        }
        for &Expected { station, channel, direction, acknowledged } in expected {
            let Some(Place { ap, .. }) = plan[station] else { continue };
            let link =
                measurements.stations[station].links.iter().find(|link| (link.ap, link.channel) == (ap, channel));
            let Some(counters) = link.map(|link| link.counters[direction as usize]).filter(|it| it.mpdus_sent > 0)
            else {
                continue;
            };
            let (row, key) = (&mut self.evidence[station], (ap, channel, direction));
            let place = row.iter().position(|evidence| evidence.key == key).unwrap_or_else(|| {
                row.push(Evidence { key, accesses: 0.0, measured: 0.0, predicted: 0.0, excess: 1.0 });
                row.len() - 1
            });
            let (evidence, accesses) = (&mut row[place], counters.attempts as f64);
            evidence.fade((MEMORY / evidence.accesses).min(1.0));
            evidence.accesses += accesses;
            evidence.measured += accesses * (1.0 - counters.mpdus_unacknowledged as f64 / counters.mpdus_sent as f64);
            evidence.predicted += accesses * acknowledged;
        }
        self.revise();
    }

    fn revise(&mut self) {
        let mut ratios: Vec<_> = self.evidence.iter().flatten().map(|evidence| evidence.ratio(1.0)).collect();
        ratios.sort_by(f64::total_cmp);
        // A few bad links say nothing about the rest.
        if ratios.len() >= 4 {
            hold(&mut self.typical, ratios[ratios.len() / 2].min(1.0), SHARED_BAND);
        }
        for evidence in self.evidence.iter_mut().flatten() {
            if is_surprising(evidence.measured, evidence.predicted * self.typical * evidence.excess) {
                let excess = evidence.ratio(self.typical);
                hold(&mut evidence.excess, excess, PATH_BAND);
            }
        }
    }
}

/// The share of a path's MPDUs that the uncorrected model expects to be acknowledged.
pub struct Expected {
    station: usize,
    channel: ChannelId,
    direction: Direction,
    acknowledged: f64,
}

impl Expected {
    pub fn all(prediction: &Prediction) -> Vec<Self> {
        let of_streams = prediction.streams.iter().flat_map(|stream| {
            prediction.flows[stream.flows.clone()].iter().map(|flow| {
                let acknowledged = flow.threat.acknowledged(flow.path);
                Self { station: stream.station, channel: flow.channel, direction: stream.direction, acknowledged }
            })
        });
        of_streams.collect()
    }
}
