//! Radios in blocks of a fixed size, so that a pass over a block compiles to a few vector instructions.
//!
//! The passes have no branches, and hold times as `f64` nanoseconds and powers as whole numbers. Both are exact,
//! so every instruction set gives the same results.

use crate::units::Time;

pub const LANES: usize = 16;
pub const NEVER: f64 = Time::NEVER.0 as f64;

/// One value for each radio of a block.
pub type Lanes = [f64; LANES];

/// The block of a radio, and its lane there.
#[inline(always)]
pub fn place(radio: usize) -> (usize, usize) {
    (radio / LANES, radio % LANES)
}

#[inline(always)]
pub fn ns(time: Time) -> f64 {
    time.0 as f64
}

#[inline(always)]
pub fn pick(condition: bool, then: f64, otherwise: f64) -> f64 {
    std::hint::select_unpredictable(condition, then, otherwise)
}

/// Unlike `f64::max` it need not care for NaN, and so is one instruction.
#[inline(always)]
pub fn larger(one: f64, other: f64) -> f64 {
    pick(one > other, one, other)
}

#[inline(always)]
pub fn smaller(one: f64, other: f64) -> f64 {
    pick(one < other, one, other)
}

/// The earliest of some times. Positive floats order like their bits, and a minimum of integers vectorises.
#[inline(always)]
pub fn earliest(times: impl Iterator<Item = f64>) -> f64 {
    f64::from_bits(times.fold(NEVER.to_bits() as i64, |first, time| first.min(time.to_bits() as i64)) as u64)
}
