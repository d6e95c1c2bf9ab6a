//! Minstrel-HT: a chain of the best MCSs by their measured success, and now and then a sample of another.

use rand::seq::SliceRandom;

use super::policy::{Candidate, RateControl};
use crate::phy::{ChannelTiming, DataFormat};
use crate::random::Generator;
use crate::units::Time;

const INTERVAL: Time = Time::micros(50_000);
/// The weight of the past in each average.
const KEPT: f64 = 0.75;
/// The packets by which MCSs are compared.
const PACKET_BYTES: u32 = 1200;
/// An MCS is tried as often as fits in this time.
const CHAIN_STEP: Time = Time::micros(6000);
const SAMPLES_EACH_INTERVAL: u32 = 8;
const SAMPLES_AT_FIRST: u32 = 4;
/// A slow MCS is sampled only after so many intervals with no try, and only so many are in one interval.
const STALE_INTERVALS: u32 = 20;
const SLOW_SAMPLES_EACH_INTERVAL: u32 = 2;

pub struct Minstrel {
    /// Slowest first.
    rates: Vec<Rate>,
    /// The places of the best, the second and the robust one.
    chain: [usize; 3],
    /// Which of those is being tried, and how many tries of it have had no response.
    step: usize,
    failures: u32,
    /// Takes the place of the best, for one try.
    sample: Option<usize>,
    next_update: Time,
    /// The frames and MPDUs of this interval, and the average of their ratio.
    frames: u32,
    mpdus: u32,
    mean_mpdus: f64,
    sampling: Sampling,
    timing: ChannelTiming,
}

struct Rate {
    mcs: u8,
    format: DataFormat,
    /// Of a lone packet, not rounded to symbols, so that no two tie.
    airtime: Time,
    /// In this interval.
    sent: u32,
    acknowledged: u32,
    success: f64,
    has_succeeded: bool,
    idle_intervals: u32,
}

struct Sampling {
    /// Frames until the next sample, and samples that are then due.
    wait: u32,
    due: u32,
    /// In this interval.
    left: u32,
    slow: u32,
    /// The rest of a shuffled list of all places.
    candidates: Vec<usize>,
    generator: Generator,
}

impl Rate {
    fn score(&self) -> f64 {
        if self.success < 0.1 { 0.0 } else { self.success.min(0.9) / self.airtime.as_s() }
    }

    fn end_interval(&mut self) {
        self.idle_intervals = if self.sent == 0 { self.idle_intervals.saturating_add(1) } else { 0 };
        if self.sent > 0 {
            let share = f64::from(self.acknowledged) / f64::from(self.sent);
            self.success = if self.has_succeeded { KEPT * self.success + (1.0 - KEPT) * share } else { share };
            self.has_succeeded |= self.acknowledged > 0;
        }
        (self.sent, self.acknowledged) = (0, 0);
    }
}

impl Minstrel {
    pub fn new(candidates: impl Iterator<Item = Candidate>, timing: ChannelTiming, generator: Generator) -> Self {
        let rate = |Candidate { mcs, format }| Rate {
            mcs,
            format,
            airtime: format.preamble() + Time::from_us(f64::from(8 * PACKET_BYTES) / format.rate.0),
            sent: 0,
            acknowledged: 0,
            success: 0.0,
            has_succeeded: false,
            idle_intervals: 0,
        };
        let (due, left) = (SAMPLES_AT_FIRST, SAMPLES_EACH_INTERVAL);
        Self {
            rates: candidates.map(rate).collect(),
            chain: [0; 3],
            step: 0,
            failures: 0,
            sample: None,
            next_update: INTERVAL,
            frames: 0,
            mpdus: 0,
            mean_mpdus: 1.0,
            sampling: Sampling { wait: 0, due, left, slow: 0, candidates: Vec::new(), generator },
            timing,
        }
    }

    fn present(&self) -> usize {
        self.sample.unwrap_or(self.chain[self.step])
    }

    fn update(&mut self, now: Time) {
        self.next_update = now + INTERVAL;
        if self.frames > 0 {
            self.mean_mpdus = KEPT * self.mean_mpdus + (1.0 - KEPT) * f64::from(self.mpdus) / f64::from(self.frames);
        }
        (self.frames, self.mpdus, self.sampling.left, self.sampling.slow) = (0, 0, SAMPLES_EACH_INTERVAL, 0);
        self.rates.iter_mut().for_each(Rate::end_interval);
        // Of two that tie, the likelier, and then the slower.
        let top = |merit: &dyn Fn(usize, &Rate) -> f64| {
            let key = |place: usize| (merit(place, &self.rates[place]), self.rates[place].success);
            (1..self.rates.len()).fold(0, |top, place| if key(place) > key(top) { place } else { top })
        };
        let best = top(&|_, rate| rate.score());
        let second = top(&|place, rate| if place == best { -1.0 } else { rate.score() });
        self.chain = [best, second, top(&|_, rate| if rate.success > 0.75 { rate.score() } else { 0.0 })];
    }

    /// Looks at one candidate, if a sample is due.
    fn next_sample(&mut self) -> Option<usize> {
        let sampling = &mut self.sampling;
        if sampling.wait > 0 || sampling.due == 0 {
            sampling.wait = sampling.wait.saturating_sub(1);
            return None;
        }
        if sampling.candidates.is_empty() {
            sampling.candidates.extend(0..self.rates.len());
            sampling.candidates.shuffle(&mut sampling.generator);
        }
        let place = sampling.candidates.pop()?;
        let rate = &self.rates[place];
        if self.chain.contains(&place) || rate.success > 0.95 {
            return None;
        }
        if rate.airtime > self.rates[self.chain[1]].airtime {
            if rate.idle_intervals < STALE_INTERVALS || sampling.slow == SLOW_SAMPLES_EACH_INTERVAL {
                return None;
            }
            sampling.slow += 1;
        }
        sampling.due -= 1;
        Some(place)
    }

    /// How often an MCS of the chain is tried before the next.
    fn tries(&self, rate: &Rate) -> u32 {
        const RESPONSE: Time = Time::micros(32);
        if rate.success < 0.01 {
            return 1;
        }
        let bytes = rate.format.append(0, PACKET_BYTES) * self.mean_mpdus as u32;
        let exchange = rate.format.airtime(bytes) + self.timing.sifs + RESPONSE;
        let one_try = |earlier: u32| exchange + Time(self.timing.slot.0 * ((16 << earlier) - 1) / 2);
        (3..=7).take_while(|&tries| (0..tries).map(one_try).sum::<Time>() <= CHAIN_STEP).last().unwrap_or(2)
    }
}

impl RateControl for Minstrel {
    fn choose(&mut self, now: Time) -> u8 {
        if (self.step, self.failures, self.sample) == (0, 0, None) {
            if now >= self.next_update {
                self.update(now);
            }
            self.sample = self.next_sample();
        }
        self.rates[self.present()].mcs
    }

    fn learn(&mut self, sent: u32, acknowledged: Option<u32>, _: Time) {
        let place = self.present();
        self.rates[place].sent += sent;
        self.rates[place].acknowledged += acknowledged.unwrap_or(0);
        (self.frames, self.mpdus) = (self.frames + 1, self.mpdus + sent);
        let was_sample = self.sample.take().is_some();
        self.failures += 1;
        if acknowledged.is_some() {
            (self.step, self.failures) = (0, 0);
        } else if was_sample || self.failures >= self.tries(&self.rates[place]) {
            (self.step, self.failures) = ((self.step + 1) % self.chain.len(), 0);
        }
        let sampling = &mut self.sampling;
        if (sampling.wait, sampling.due) == (0, 0) && sampling.left > 0 {
            (sampling.wait, sampling.due, sampling.left) = (16 + 2 * self.mean_mpdus as u32, 1, sampling.left - 1);
        }
    }
}
