//! log-SGN: the effective SINR of a fading channel from one draw, with no taps or tones.

mod family;
mod shape;

use std::cell::RefCell;
use std::collections::HashMap;

use super::awgn::{Curve, threshold};
use super::fading::{FadingSetup, Gains, beta};
use crate::units::Db;
use family::Family;
use shape::TOP_SCORE;

/// Mean error rates are interpolated between SNRs this many to the octave, 0.19 dB apart.
const MEANS_PER_OCTAVE: f64 = 16.0;
/// The mean is summed over this many normal scores: several to the width of a waterfall.
const SCORES: usize = 240;
/// Bounds the memory of a sweep over payloads.
const MOST_MEANS: usize = 1 << 17;

/// The state of a link's channel during one frame.
pub enum Fade {
    /// Not drawn: an error rate is the mean over all fades.
    Unknown,
    /// log-SGN: the fade's rank among all, as a standard normal score.
    Score(f64),
    /// The exact path.
    Tones(Gains),
}

/// A fading channel as one MCS meets it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fader {
    pub setup: FadingSetup,
    place: usize,
    mcs: u8,
    beta: f64,
    /// Linear.
    threshold: f64,
}

impl Fader {
    pub fn new(setup: FadingSetup, mcs: u8) -> Self {
        let (place, beta) = (family::place_of(&setup), beta(setup.model, mcs));
        Self { setup, place, mcs, beta, threshold: threshold(mcs).linear() }
    }

    /// The error rate of an MPDU of `bytes`, where `margin` is the mean SINR / the MCS's threshold, linear.
    #[inline]
    pub fn per(&self, fade: &Fade, margin: f64, bytes: u32) -> f64 {
        let sinr = margin * self.threshold;
        let margin = match fade {
            _ if margin <= 0.0 => 0.0,
            Fade::Unknown => return self.mean_per((sinr / self.beta).log2(), bytes),
            Fade::Score(score) => margin * self.family().log_gain((sinr / self.beta).log2(), *score).exp(),
            Fade::Tones(gains) => gains.effective_sinr(sinr, self.beta) / self.threshold,
        };
        Curve::of(self.mcs).per(margin, bytes)
    }

    fn family(&self) -> &'static Family {
        Family::at(self.place, &self.setup)
    }

    fn mean_per(&self, octave: f64, bytes: u32) -> f64 {
        type Means = HashMap<(usize, u8, u32, i32), f64>;
        thread_local!(static LOG_MEANS: RefCell<Means> = RefCell::default());
        let position = octave * MEANS_PER_OCTAVE;
        let step = position.floor();
        LOG_MEANS.with_borrow_mut(|means| {
            if means.len() > MOST_MEANS {
                means.clear();
            }
            let [low, high] = [step, step + 1.0].map(|step| {
                let integrate = || self.integrate(step / MEANS_PER_OCTAVE, bytes).ln();
                *means.entry((self.place, self.mcs, bytes, step as i32)).or_insert_with(integrate)
            });
            if low.min(high) == f64::NEG_INFINITY { 0.0 } else { (low + (high - low) * (position - step)).exp() }
        })
    }

    fn integrate(&self, octave: f64, bytes: u32) -> f64 {
        let (family, curve) = (self.family(), Curve::of(self.mcs));
        let margin = octave.exp2() * self.beta / self.threshold;
        let (mut lost, mut all) = (0.0, 0.0);
        for step in 0..SCORES {
            let score = TOP_SCORE * ((2 * step + 1) as f64 / SCORES as f64 - 1.0);
            let weight = (-0.5 * score * score).exp();
            lost += weight * curve.per(margin * family.log_gain(octave, score).exp(), bytes);
            all += weight;
        }
        lost / all
    }
}

/// The mean error rate of an MPDU of `bytes`, headers included. Parameters are stored for the default user alone.
pub fn log_sgn_per(setup: FadingSetup, mcs: u8, snr: Db, bytes: u32) -> f64 {
    Fader::new(setup, mcs).per(&Fade::Unknown, (snr - threshold(mcs)).linear(), bytes)
}

#[cfg(test)]
mod tests;
