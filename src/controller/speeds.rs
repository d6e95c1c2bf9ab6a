//! The PHY rates that links are measured to have, where their senders choose them frame by frame.

use crate::phy::{Coverage, Link, MPDU_OVERHEAD_BYTES, harmonic_over_mean_rate};
use crate::scenario::Scenario;
use crate::stats::LinkCounters;
use crate::units::{LinkKey, Time};

/// An adapting link is judged only after this much use, since it begins by learning.
const LEARNING: Time = Time::micros(500_000);
const LEARNING_EXCHANGES: u64 = 100;
/// How many earlier exchanges are pooled with a new sample, and the fewest that count as a measurement.
const MEMORY_EXCHANGES: f64 = 200.0;
const FEWEST_EXCHANGES: f64 = 20.0;
/// A slowdown is held until the evidence differs from it by this factor, so that noise moves nobody.
const BAND: f64 = 1.1;
/// A link that is no longer used returns halfway to what is expected of a new one in this time.
const HALF_LIFE_S: f64 = 600.0;
/// Fewer links say nothing about the rest.
const FEWEST_LINKS: usize = 4;

/// The rate that a link's SNR and full width promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Nominal {
    kbps: u32,
    width_mhz: u32,
    pub adapts: bool,
}

impl Nominal {
    pub fn of(scenario: &Scenario, coverage: &Coverage, key: LinkKey, link: &Link) -> Self {
        Self {
            kbps: (link.format.rate.0 * 1e3) as u32,
            width_mhz: link.subchannels.width_mhz(),
            adapts: coverage.stated_mcs(scenario, key).adapts(),
        }
    }

    /// The part of an MPDU's airtime that follows the rate.
    pub fn mpdu_us(self, payload_bytes: f64) -> f64 {
        (payload_bytes + f64::from(MPDU_OVERHEAD_BYTES)) * 8e3 / f64::from(self.kbps)
    }

    /// How many times as long the counted MPDUs took. `None`: there were none.
    pub fn slowdown(self, counters: &LinkCounters) -> Option<f64> {
        let mbps = counters.mean_mbps().filter(|&mbps| mbps > 0.0)? * harmonic_over_mean_rate(&counters.mpdus_by_mcs);
        Some(f64::from(self.kbps) / 1e3 / mbps)
    }

    /// The same, had they all had the full width.
    pub fn slowdown_by_mcs(self, counters: &LinkCounters) -> Option<f64> {
        Some(self.slowdown(counters)? * counters.mean_width_mhz()? / f64::from(self.width_mhz))
    }
}

#[derive(Clone)]
struct Speed {
    key: LinkKey,
    adapts: bool,
    /// For how long, and for how many exchanges, it has been used.
    experience: (Time, u64),
    /// Of the pooled samples: their exchanges, and the sum of the slowdown over those.
    exchanges: f64,
    slowdowns: f64,
    /// With the time of its last sample.
    held: Option<(f64, Time)>,
}

/// Each link's *slowdown*: its nominal PHY rate over its measured one.
#[derive(Clone)]
pub struct Speeds {
    /// For each station, the links that have been measured.
    stations: Vec<Vec<Speed>>,
    /// The median of the adapting links.
    typical: f64,
    clock: Time,
}

impl Speeds {
    pub fn new(stations: usize) -> Self {
        Self { stations: vec![Vec::new(); stations], typical: 1.0, clock: Time::ZERO }
    }

    /// Takes one stretch of time: links that sent, each with its exchanges and its slowdown.
    pub fn observe(&mut self, span: Time, samples: impl IntoIterator<Item = (LinkKey, Nominal, u64, f64)>) {
        self.clock += span;
        for (key, Nominal { adapts, .. }, exchanges, slowdown) in samples {
            let row = &mut self.stations[key.station.0];
            let place = row.iter().position(|speed| speed.key == key).unwrap_or_else(|| {
                row.push(Speed {
                    key,
                    adapts,
                    experience: (Time::ZERO, 0),
                    exchanges: 0.0,
                    slowdowns: 0.0,
                    held: None,
                });
                row.len() - 1
            });
            let speed = &mut row[place];
            let (age, earlier) = speed.experience;
            speed.experience = (age + span, earlier + exchanges);
            if !adapts || age >= LEARNING && earlier >= LEARNING_EXCHANGES {
                speed.absorb(exchanges as f64, slowdown, self.clock);
            }
        }
        let adapting = self.stations.iter().flatten().filter(|speed| speed.adapts);
        let mut slowdowns: Vec<_> = adapting.filter_map(|speed| Some(speed.held?.0)).collect();
        slowdowns.sort_by(f64::total_cmp);
        if slowdowns.len() >= FEWEST_LINKS {
            self.typical = held(self.typical, slowdowns[slowdowns.len() / 2].max(1.0));
        }
    }

    pub fn slowdown(&self, key: LinkKey, nominal: Nominal) -> f64 {
        // With none of the others' slowdown, every station would try all its links. With all of it, none would leave
        // a bad AP.
        let unknown = if nominal.adapts { self.typical.sqrt() } else { 1.0 };
        let known = self.stations[key.station.0].iter().find(|speed| speed.key == key).and_then(|speed| speed.held);
        known.map_or(unknown, |(slowdown, at)| {
            let trust = (-(self.clock - at).as_s() / HALF_LIFE_S).exp2();
            (unknown.recip() + (slowdown.recip() - unknown.recip()) * trust).recip()
        })
    }

    pub fn retain(&mut self, mut is_unchanged: impl FnMut(LinkKey) -> bool) {
        self.stations.iter_mut().for_each(|row| row.retain(|speed| is_unchanged(speed.key)));
    }
}

impl Speed {
    fn absorb(&mut self, exchanges: f64, slowdown: f64, now: Time) {
        let kept = (MEMORY_EXCHANGES / self.exchanges).min(1.0);
        self.exchanges = self.exchanges * kept + exchanges;
        self.slowdowns = self.slowdowns * kept + exchanges * slowdown;
        if self.exchanges >= FEWEST_EXCHANGES {
            self.held = Some((held(self.held.map_or(1.0, |it| it.0), self.slowdowns / self.exchanges), now));
        }
    }
}

fn held(present: f64, evidence: f64) -> f64 {
    if evidence > present * BAND || evidence * BAND < present { evidence } else { present }
}
