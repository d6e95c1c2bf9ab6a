//! Thompson sampling: each frame goes at the MCS whose drawn chance of success gives the highest rate.

use rand::RngExt;
use rand_distr::Gamma;

use super::policy::{Candidate, RateControl};
use crate::random::Generator;
use crate::units::Time;

/// What was seen this long ago counts 1 / e.
const MEMORY_S: f64 = 1.0;

pub struct Thompson {
    /// Slowest first.
    arms: Vec<Arm>,
    chosen: usize,
    /// The counts are as of then.
    decayed_at: Time,
    generator: Generator,
}

struct Arm {
    mcs: u8,
    mbps: f64,
    acknowledged: f64,
    lost: f64,
}

impl Arm {
    /// Draws its chance from Beta(1 + acknowledged, 1 + lost). Gives the rate that follows, if that beats `best`.
    #[inline(always)]
    fn beat(&self, best: f64, generator: &mut Generator) -> Option<f64> {
        let needed = best / self.mbps;
        let chance = if needed >= 1.0 {
            return None;
        } else if self.acknowledged == 0.0 {
            // The draw beats x with probability (1 - x)^n. A bound on that spares most powers.
            let (n, uniform) = (1.0 + self.lost, generator.random::<f64>());
            let exponent = n * needed;
            if uniform * (1.0 + exponent * (1.0 + exponent * (0.5 + exponent / 6.0))) > 1.0 {
                return None;
            }
            1.0 - uniform.powf(n.recip())
        } else {
            // Two Gamma draws seldom need a logarithm, and `rand_distr::Beta` needs several.
            let mut draw = |count: f64| Some(generator.sample(Gamma::new(1.0 + count, 1.0).ok()?));
            let (successes, failures) = (draw(self.acknowledged)?, draw(self.lost)?);
            successes / (successes + failures)
        };
        (chance > needed).then_some(chance * self.mbps)
    }
}

impl Thompson {
    pub fn new(candidates: impl Iterator<Item = Candidate>, generator: Generator) -> Self {
        let arm = |Candidate { mcs, format }| Arm { mcs, mbps: format.rate.0, acknowledged: 0.0, lost: 0.0 };
        Self { arms: candidates.map(arm).collect(), chosen: 0, decayed_at: Time::ZERO, generator }
    }

    fn decay(&mut self, now: Time) {
        /// Less than this changes no draw that matters, and would slow the arithmetic once it is subnormal.
        const NEGLIGIBLE: f64 = 1e-6;
        let kept = (-(now - std::mem::replace(&mut self.decayed_at, now)).as_s() / MEMORY_S).exp();
        let decayed = |count: f64| if count < NEGLIGIBLE { 0.0 } else { count * kept };
        for arm in &mut self.arms {
            (arm.acknowledged, arm.lost) = (decayed(arm.acknowledged), decayed(arm.lost));
        }
    }
}

impl RateControl for Thompson {
    fn choose(&mut self, now: Time) -> u8 {
        self.decay(now);
        // The last winner goes first, so that the slower ones need no draw.
        let last = self.chosen;
        let mut best = self.arms[last].beat(0.0, &mut self.generator).unwrap_or(0.0);
        for (place, arm) in self.arms.iter().enumerate().rev().filter(|&(place, _)| place != last) {
            if arm.mbps <= best {
                break;
            }
            if let Some(mbps) = arm.beat(best, &mut self.generator) {
                (best, self.chosen) = (mbps, place);
            }
        }
        self.arms[self.chosen].mcs
    }

    /// The frame counts from its start.
    fn learn(&mut self, sent: u32, acknowledged: Option<u32>, _: Time) {
        let (arm, acknowledged) = (&mut self.arms[self.chosen], acknowledged.unwrap_or(0));
        arm.acknowledged += f64::from(acknowledged);
        arm.lost += f64::from(sent - acknowledged);
    }
}
