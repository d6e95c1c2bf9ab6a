//! When the frames that a radio does not receive make it busy together.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::lanes::{LANES, Lanes, Mask, bits, mask};

pub struct EnergySense {
    /// The sum of all frames is busy from `detect`, and that of those which were not let go from `sum`.
    detect: f32,
    sum: f32,
    /// For each block, the power of the frames on the air that were let go. Empty if that makes no difference.
    let_go: Vec<Lanes<f32>>,
}

impl EnergySense {
    pub fn new(detect: f32, sum: f32, radios: usize, may_let_go: bool) -> Self {
        let blocks = if may_let_go && sum < detect { radios.div_ceil(LANES) } else { 0 };
        Self { detect, sum, let_go: vec![Lanes([0.0; LANES]); blocks] }
    }

    /// The radios of a block that are busy, if the frames that they do not receive add up to `others`.
    #[inline(always)]
    pub fn busy<S: Simd>(&self, block: usize, others: f32x16<S>) -> Mask {
        match self.let_go.get(block) {
            None => bits(others.simd_ge(self.sum)),
            Some(let_go) => bits(others.simd_ge((let_go.load(others.simd) + self.sum).min(self.detect))),
        }
    }

    /// Some radios let go of a frame. With its powers negated: that frame ends.
    #[inline(always)]
    pub fn let_go<S: Simd>(&mut self, block: usize, radios: Mask, powers: f32x16<S>) {
        if let Some(let_go) = self.let_go.get_mut(block) {
            let before = let_go.load(powers.simd);
            let_go.store(mask(powers.simd, radios).select(before + powers, before));
        }
    }
}
