//! Radios in blocks of sixteen, so that a pass over a block is a few vector instructions.
//!
//! Times are `f64` nanoseconds and powers whole numbers. Nothing is fused or approximated, so every instruction set
//! gives the same results.

use std::ops::{Add, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8, i32x16, mask32x16, mask64x8};

use crate::units::Time;

pub const LANES: usize = 16;
pub const NEVER: f64 = Time::NEVER.0 as f64;

/// A bit for each radio of a block.
pub type Mask = u16;

/// One value for each radio of a block, on cache lines of their own.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<T>(pub [T; LANES]);

/// The block of a radio, and its lane there.
#[inline(always)]
pub fn place(radio: usize) -> (usize, usize) {
    (radio / LANES, radio % LANES)
}

#[inline(always)]
pub fn bit(lane: usize) -> Mask {
    1 << lane
}

#[inline(always)]
pub fn each_lane(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

#[inline(always)]
pub fn ns(time: Time) -> f64 {
    time.0 as f64
}

#[inline(always)]
pub fn bits<S: Simd>(mask: impl SimdMask<S>) -> Mask {
    mask.to_bitmask() as Mask
}

#[inline(always)]
pub fn mask<S: Simd>(simd: S, bits: Mask) -> mask32x16<S> {
    mask32x16::from_bitmask(simd, bits.into())
}

macro_rules! one_vector {
    ($($element:ty: $vector:ident),*) => {$(
        impl Lanes<$element> {
            #[inline(always)]
            pub fn load<S: Simd>(&self, simd: S) -> $vector<S> {
                $vector::load_array_ref(simd, &self.0)
            }

            #[inline(always)]
            pub fn store<S: Simd>(&mut self, values: $vector<S>) {
                values.store_array(&mut self.0);
            }
        }
    )*};
}
one_vector!(f32: f32x16, i32: i32x16);

impl Lanes<f64> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Wide<S> {
        Wide(f64x8::from_slice(simd, &self.0[..LANES / 2]), f64x8::from_slice(simd, &self.0[LANES / 2..]))
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, values: Wide<S>) {
        values.0.store_slice(&mut self.0[..LANES / 2]);
        values.1.store_slice(&mut self.0[LANES / 2..]);
    }
}

/// An `f64` for each radio of a block, which is more than the widest vector holds.
#[derive(Clone, Copy)]
pub struct Wide<S: Simd>(f64x8<S>, f64x8<S>);

macro_rules! lane_by_lane {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0), self.1.$method(other.1))
            }
        }
    )*};
}
lane_by_lane!(Add add, Sub sub, Mul mul);

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn all(simd: S, value: f64) -> Self {
        Self(f64x8::splat(simd, value), f64x8::splat(simd, value))
    }

    #[inline(always)]
    pub fn from_f32(values: f32x16<S>) -> Self {
        let (low, high) = values.widen();
        Self(low, high)
    }

    #[inline(always)]
    pub fn to_f32(self) -> f32x16<S> {
        self.0.narrow(self.1)
    }

    /// These values, but for the lanes of `mask`, which take those of `other`.
    #[inline(always)]
    pub fn with(self, mask: Mask, other: Self) -> Self {
        let low = mask64x8::from_bitmask(self.0.simd, u64::from(mask & 0xff));
        let high = mask64x8::from_bitmask(self.0.simd, u64::from(mask >> 8));
        Self(low.select(other.0, self.0), high.select(other.1, self.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0), self.1.max(other.1))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.min(other.1))
    }

    #[inline(always)]
    pub fn floor(self) -> Self {
        Self(self.0.floor(), self.1.floor())
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.0.min(self.1).reduce_min()
    }

    #[inline(always)]
    pub fn at_most(self, other: Self) -> Mask {
        bits(self.0.simd_le(other.0)) | bits(self.1.simd_le(other.1)) << 8
    }

    #[inline(always)]
    pub fn equal(self, other: Self) -> Mask {
        bits(self.0.simd_eq(other.0)) | bits(self.1.simd_eq(other.1)) << 8
    }
}
