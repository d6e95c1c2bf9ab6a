//! Single-precision functions with no branch and no table, so that a loop over them becomes vector instructions.
//!
//! Each is a power series, good to about one part in a million, and gives the same bits on every CPU.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;

/// The natural logarithm of a positive, normal number.
#[inline(always)]
pub fn ln(value: f32) -> f32 {
    let exponent = (value.to_bits() as i32 - FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let near_one = f32::from_bits((value.to_bits() as i32 - (exponent << MANTISSA_BITS)) as u32);
    let s = (near_one - 1.0) / (near_one + 1.0);
    let square = s * s;
    exponent as f32 * LN_2 + s * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0))))
}

/// 2 to this power, which is held between -120 and 120.
#[inline(always)]
pub fn exp2(power: f32) -> f32 {
    // Adding this rounds to a whole number, and leaves it in the lowest bits.
    const ROUNDER: f32 = (3 << (MANTISSA_BITS - 1)) as f32;
    let power = power.clamp(-120.0, 120.0);
    let rounded = power + ROUNDER;
    let x = (power - (rounded - ROUNDER)) * LN_2;
    let higher_terms = 1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0)));
    let rest = 1.0 + x * (1.0 + x * (0.5 + x * higher_terms));
    f32::from_bits(rest.to_bits().wrapping_add(rounded.to_bits() << MANTISSA_BITS))
}

/// A standard normal deviate from 64 random bits, by the method of Box and Muller.
#[inline(always)]
pub fn normal(word: u64) -> f32 {
    const HALF_RANGE: f32 = (1u32 << 31) as f32;
    let uniform = ((word >> 33) as i32 as f32 + 0.5) / HALF_RANGE;
    let angle = word as i32 as f32 * (FRAC_PI_2 / HALF_RANGE);
    let square = angle * angle;
    let higher_terms = 1.0 / 5040.0 - square * (1.0 / 362_880.0 - square * (1.0 / 39_916_800.0));
    let sine = angle * (1.0 - square * (1.0 / 6.0 - square * (1.0 / 120.0 - square * higher_terms)));
    (-2.0 * ln(uniform)).sqrt() * sine
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::scramble;

    #[test]
    fn they_match_the_standard_library() {
        for step in -10_000..10_000 {
            let power = step as f32 / 101.0;
            let value = f64::from(power).exp2();
            assert!((f64::from(exp2(power)) / value - 1.0).abs() < 1e-6, "2^{power}");
            assert!((f64::from(ln(value as f32)) - value.ln()).abs() < 1e-6 * value.ln().abs().max(1.0), "ln {value}");

            let word = scramble(step as u64);
            let radius = (-2.0 * (((word >> 33) as f64 + 0.5) / 2f64.powi(31)).ln()).sqrt();
            let deviate = radius * (f64::from(word as i32) / 2f64.powi(32) * std::f64::consts::PI).sin();
            assert!((f64::from(normal(word)) - deviate).abs() < 1e-4, "{word}");
        }
        assert!(exp2(f32::NEG_INFINITY) < 1e-36 && normal(u64::MAX) == 0.0);
    }
}
