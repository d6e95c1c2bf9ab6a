//! What a link delivered, beside what its guess promised at the same load.

use super::guess::Guesses;
use super::load::{LoadMet, Usage};
use crate::units::Time;

/// A link that is no longer used returns halfway to its guess in this time.
const HALF_LIFE_S: f64 = 600.0;
/// How many earlier channel accesses are pooled with a new sample.
const MEMORY_ACCESSES: f64 = 2000.0;
/// A share of acknowledged MPDUs is put down to chance up to this many standard deviations. Every link
/// is tested in every period, so three would raise a false alarm in most runs.
const DEVIATIONS: f64 = 5.0;
/// The error allowed for in a modelled collision probability p, in units of p (1 - p).
const COLLISION_ERROR: f64 = 0.3;
/// Under held fading, how many earlier fades are pooled with a new sample.
const MEMORY_FADES: f64 = 20.0;
/// Bad fades are put down to chance up to this many, plus `FADE_DEVIATIONS` standard deviations.
const SPARE_FADES: f64 = 1.5;
const FADE_DEVIATIONS: f64 = 4.0;
/// A longer fade counts as several, because it is worth a handover.
const LONGEST_FADE_S: f64 = 2.0;

/// Measured and promised amounts, each summed over the pooled samples.
#[derive(Clone, Copy, Debug, Default)]
struct Pair {
    measured: f64,
    promised: f64,
}

impl Pair {
    fn ratio(self) -> f64 {
        if self.promised > 0.0 { self.measured / self.promised } else { 1.0 }
    }

    fn pool(&mut self, kept: f64, sample: Self) {
        self.measured = self.measured * kept + sample.measured;
        self.promised = self.promised * kept + sample.promised;
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Evidence {
    measured_at: Time,
    accesses: f64,
    /// The held fades that the accesses met; 0 where fading should lose nothing.
    fades: f64,
    /// Over the time with traffic waiting.
    bytes: Pair,
    /// The share of MPDUs acknowledged, times `accesses`, like `tau` and `model_error`.
    acknowledged: Pair,
    tau: Pair,
    model_error: f64,
    guessed_loss: f64,
}

impl Evidence {
    /// One stretch's sample. `None` if the link sent no data.
    pub fn of(usage: &Usage, met: &LoadMet, guesses: &Guesses, now: Time) -> Option<Self> {
        let (counters, guess) = (&usage.counters, &guesses[usage.guess]);
        if counters.attempts == 0 || counters.mpdus_sent == 0 {
            return None;
        }
        let (accesses, sent) = (counters.attempts as f64, counters.mpdus_sent as f64);
        // Only the first exchange of a TXOP can collide.
        let exchanges = (counters.exchanges as f64).max(accesses);
        let data_collision = if guess.protected { 0.0 } else { met.collision * accesses / exchanges };
        let promised_share = (1.0 - data_collision) * (1.0 - guess.loss()) * guess.answered();

        // The promise is for bursts of the size that was sent, so that short queues do not count against a link.
        let burst = sent / accesses;
        let failure = 1.0 - (1.0 - met.collision) * (1.0 - guesses.frame_error(guess, (sent / exchanges).max(1.0)));
        let tau = guesses.tau(guess.category, failure);
        let own_us = counters.airtime.as_us() / accesses + guess.aifs.as_us();
        let others_us = (1.0 - met.collision) * guesses.slot.as_us() + met.collision * met.busy_us;
        let slots = usage.waiting.as_us() / met.sharers / (tau * own_us + (1.0 - tau) * others_us);
        let payload_bytes = match counters.delivered_packets {
            0 => f64::from(guess.payload_bytes),
            packets => counters.delivered_bytes as f64 / packets as f64,
        };

        let over_accesses = |measured, promised| Pair { measured: measured * accesses, promised: promised * accesses };
        let measured_failure = (counters.failed_exchanges as f64 / accesses).min(1.0);
        let span_s = usage.waiting.as_s() / usage.activity;
        let coherence = guesses.coherence.filter(|_| guess.loss() > 0.0);
        Some(Self {
            fades: coherence.map_or(0.0, |held| (span_s / held.as_s().min(LONGEST_FADE_S)).min(accesses)),
            measured_at: now,
            accesses,
            bytes: Pair {
                measured: counters.delivered_bytes as f64,
                promised: slots * tau * burst * promised_share * payload_bytes,
            },
            acknowledged: over_accesses(1.0 - counters.mpdus_unacknowledged as f64 / sent, promised_share),
            tau: over_accesses(guesses.tau(guess.category, measured_failure), tau),
            model_error: COLLISION_ERROR * data_collision * (1.0 - data_collision) * accesses,
            guessed_loss: guess.loss(),
        })
    }

    /// Pools a sample with the latest earlier ones, or starts afresh if it contradicts them.
    pub fn absorb(&mut self, sample: Self) {
        if self.accesses == 0.0 || (self.surprise() - sample.surprise()).abs() > self.chance().hypot(sample.chance()) {
            *self = sample;
            return;
        }
        let kept_for_fades = if self.fades > 0.0 { MEMORY_FADES / self.fades } else { 0.0 };
        let kept = (MEMORY_ACCESSES / self.accesses).max(kept_for_fades).min(1.0);
        self.fades = self.fades * kept + sample.fades;
        self.measured_at = sample.measured_at;
        self.accesses = self.accesses * kept + sample.accesses;
        self.model_error = self.model_error * kept + sample.model_error;
        self.bytes.pool(kept, sample.bytes);
        self.acknowledged.pool(kept, sample.acknowledged);
        self.tau.pool(kept, sample.tau);
    }

    /// The link's rate over its guess, relaxing towards 1 while nothing is measured.
    pub fn efficiency(&self, now: Time) -> f64 {
        let trust = (-(now - self.measured_at).as_s() / HALF_LIFE_S).exp2();
        1.0 + (self.measured_efficiency() - 1.0) * trust
    }

    /// Delivered over promised bytes, as far as lost frames bear it out.
    ///
    /// Under exponential backoff a sender's throughput strays by tens of percent in a second, far more than
    /// the margin absorbs. Bad luck in the contention is no fault of the link, and no other AP would mend it.
    fn measured_efficiency(&self) -> f64 {
        if self.surprise().abs() <= self.chance() + self.model_error / self.accesses {
            return 1.0;
        }
        // At best a lost frame costs its own bytes. At worst it also costs all the backoff that follows.
        let best = self.acknowledged.ratio().clamp(0.0, 1.0 / (1.0 - self.guessed_loss));
        let worst = if best < 1.0 { best * self.tau.ratio().min(1.0) } else { best };
        self.bytes.ratio().max(worst).min(best)
    }

    /// The share of MPDUs acknowledged, less the share promised.
    fn surprise(&self) -> f64 {
        (self.acknowledged.measured - self.acknowledged.promised) / self.accesses
    }

    /// How far chance may move that share. Its standard deviation is at most 1/2 for one access.
    fn chance(&self) -> f64 {
        let by_access = DEVIATIONS * 0.5 / self.accesses.sqrt();
        if self.fades == 0.0 {
            return by_access;
        }
        // A held fade decides the fate of all its frames together.
        let deviation = (self.fades * self.guessed_loss * (1.0 - self.guessed_loss)).sqrt();
        by_access + (SPARE_FADES + FADE_DEVIATIONS * deviation) / self.fades
    }
}
