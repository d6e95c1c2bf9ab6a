//! One draw of a channel, and its exponential effective SINR mapping (EESM).

use std::f64::consts::{LN_2, LOG2_E};

use fearless_simd::{Level, dispatch};

/// exp(-x) beyond this adds nothing to a sum that holds a 1.
const NEGLIGIBLE_EXPONENT: f64 = 50.0;
/// Sums run in this many lanes whatever the width of the CPU's vectors, so that they round alike everywhere.
const LANES: usize = 8;

/// The linear power gain of each tone and stream: its SINR is the SNR times this. Reuse one for many draws.
#[derive(Clone, Debug, Default)]
pub struct Gains {
    /// Tone after tone, each with its strongest stream first.
    pub(super) values: Vec<f64>,
    /// Room for a draw's taps, so that it allocates nothing.
    pub(super) amplitudes: Vec<[f32; 2]>,
}

impl Gains {
    /// -beta ln mean exp(-SINR / beta), all linear: the SINR of a flat channel that loses as many frames.
    pub fn effective_sinr(&self, snr: f64, beta: f64) -> f64 {
        let (weakest, sum) = dispatch!(Level::new(), _ => weakest_and_sum(&self.values, snr / beta));
        snr * weakest - beta * (sum / self.values.len() as f64).ln()
    }
}

/// The sum is of exp(-scale (gain - weakest)): measured from the weakest, the terms cannot all underflow.
#[inline(always)]
fn weakest_and_sum(gains: &[f64], scale: f64) -> (f64, f64) {
    let (blocks, rest) = gains.as_chunks::<LANES>();
    let mut least = [f64::INFINITY; LANES];
    for block in blocks {
        for lane in 0..LANES {
            least[lane] = lesser(block[lane], least[lane]);
        }
    }
    let weakest = least.iter().chain(rest).fold(f64::INFINITY, |least, &gain| lesser(gain, least));
    let mut sums = [0.0; LANES];
    for block in blocks {
        for lane in 0..LANES {
            sums[lane] += decay((block[lane] - weakest) * scale);
        }
    }
    (weakest, sums.into_iter().chain(rest.iter().map(|gain| decay((gain - weakest) * scale))).sum())
}

/// One instruction, which `f64::min` is not.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// exp(-x) for x >= 0, with no branch or call, so that it runs in vector lanes.
#[inline(always)]
fn decay(x: f64) -> f64 {
    /// Adding this rounds to a whole number, and leaves that number in the lowest bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let x = lesser(x, NEGLIGIBLE_EXPONENT);
    let rounded = x * LOG2_E + ROUNDER;
    let r = (rounded - ROUNDER) * LN_2 - x;
    // The [5/5] Pade approximant of exp(r), for |r| <= ln 2 / 2.
    let square = r * r;
    let even = 30240.0 + square * (3360.0 + square * 30.0);
    let odd = r * (15120.0 + square * (420.0 + square));
    let halvings = rounded.to_bits() << 52;
    (even + odd) / (even - odd) * f64::from_bits(1f64.to_bits().wrapping_sub(halvings))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decay_is_the_exponential() {
        assert_eq!(decay(0.0), 1.0);
        for x in (0..50_000).map(|step| f64::from(step) / 1000.0) {
            assert!((decay(x) / (-x).exp() - 1.0).abs() < 2e-14, "{x}");
        }
        assert_eq!(1.0 + 1e4 * decay(f64::INFINITY), 1.0);
    }

    #[test]
    fn vectors_give_the_bits_of_a_scalar_sum_in_the_same_order() {
        for count in 1..=40 {
            let gains: Vec<f64> = (0..count).map(|tone| 1.0 + (1.7 * tone as f64).sin()).collect();
            let weakest = gains.iter().copied().fold(f64::INFINITY, f64::min);
            let term = |tone: usize| decay(std::hint::black_box((gains[tone] - weakest) * 3.3));
            let in_lanes = count / LANES * LANES;
            let lanes = (0..LANES).map(|lane| (lane..in_lanes).step_by(LANES).map(term).sum::<f64>());
            let sum = lanes.chain((in_lanes..count).map(term)).sum();
            assert_eq!(weakest_and_sum(&gains, 3.3), (weakest, sum));
        }
    }
}
