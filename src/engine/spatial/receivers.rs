//! Which frame each radio of a block is receiving, and what interferes with it.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::lanes::{LANES, Lanes, Mask, Wide, bit, bits, each_lane, mask};
use crate::phy::CAPTURE;

/// From here on an `f32` no longer holds every whole number.
const LOUD: f32 = (1 << f32::MANTISSA_DIGITS) as f32;
const UNLOCKED: i32 = 0;

/// Tells the frames on the air apart, and which was sensed first. It wraps around, and is never [`UNLOCKED`].
#[derive(Clone, Copy)]
pub struct Serial(i32);

impl Serial {
    pub const FIRST: Self = Self(1);

    #[inline]
    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(2))
    }
}

/// The fields that most passes need come first.
#[derive(Clone)]
#[repr(C)]
pub struct Receivers {
    /// The power of all sensed frames but the one being received, and the most that has interfered with that one.
    others: Lanes<f32>,
    interference: Lanes<f32>,
    /// The serial of the frame being received, and its power.
    lock: Lanes<i32>,
    lock_power: Lanes<f32>,
    /// The end of the radio's own frame. It cannot lock on to one that starts before.
    deaf_until: Lanes<f64>,
    /// Holds while any of `others` is [`LOUD`].
    exact_others: Lanes<f64>,
}

/// A frame that is being sensed.
#[derive(Clone, Copy)]
pub struct Onset {
    pub serial: Serial,
    pub start: f64,
    /// The first frame that began less than `cca` earlier.
    pub first_rival: Option<Serial>,
}

impl Receivers {
    pub const SILENT: Self = Self {
        others: Lanes([0.0; LANES]),
        interference: Lanes([0.0; LANES]),
        lock: Lanes([UNLOCKED; LANES]),
        lock_power: Lanes([0.0; LANES]),
        exact_others: Lanes([0.0; LANES]),
        deaf_until: Lanes([0.0; LANES]),
    };

    /// Senses a frame that the `lockable` radios could receive, above the `far` field. Gives
    /// the radios that lock on to it, and the power of the other frames.
    #[inline(always)]
    pub fn sense<S: Simd>(&mut self, frame: Onset, powers: f32x16<S>, lockable: Mask, far: f32) -> (Mask, f32x16<S>) {
        let simd = powers.simd;
        self.contest(frame, powers, far);
        let listening = self.deaf_until.load(simd).at_most(Wide::all(simd, frame.start));
        let lock = self.lock.load(simd);
        let stands_out = powers.simd_ge((self.others.load(simd) + far) * CAPTURE as f32);
        let captured = mask(simd, lockable & listening) & lock.simd_eq(UNLOCKED) & stands_out;
        let others = self.add(captured.select(f32x16::splat(simd, 0.0), powers));
        self.interference.store(captured.select(others + far, self.interference.load(simd).max(others + far)));
        self.lock_power.store(captured.select(powers, self.lock_power.load(simd)));
        self.lock.store(captured.select(i32x16::splat(simd, frame.serial.0), lock));
        (bits(captured), others)
    }

    /// [`Receivers::sense`] for a frame that is audible to none.
    #[inline(always)]
    pub fn sense_faint<S: Simd>(&mut self, frame: Onset, powers: f32x16<S>, far: f32) -> f32x16<S> {
        self.contest(frame, powers, far);
        let others = self.add(powers);
        self.interference.store(self.interference.load(powers.simd).max(others + far));
        others
    }

    /// Within `cca` of its start, a frame loses the receiver to another that leaves it less than the capture margin.
    #[inline(always)]
    fn contest<S: Simd>(&mut self, frame: Onset, powers: f32x16<S>, far: f32) {
        let (simd, Some(first_rival)) = (powers.simd, frame.first_rival) else { return };
        let lock = self.lock.load(simd);
        let young = lock.simd_ne(UNLOCKED) & (lock - first_rival.0).simd_ge(0);
        let lock_power = self.lock_power.load(simd);
        let drowned = young & lock_power.simd_lt((self.others.load(simd) + powers + far) * CAPTURE as f32);
        self.add(drowned.select(lock_power, f32x16::splat(simd, 0.0)));
        self.lock.store(drowned.select(i32x16::splat(simd, UNLOCKED), lock));
    }

    /// A frame leaves the air. Gives the radios that were locked on to it, and the power of the other frames.
    #[inline(always)]
    pub fn end<S: Simd>(&mut self, frame: Serial, powers: f32x16<S>) -> (Mask, f32x16<S>) {
        let simd = powers.simd;
        let lock = self.lock.load(simd);
        let released = lock.simd_eq(frame.0);
        self.lock.store(released.select(i32x16::splat(simd, UNLOCKED), lock));
        (bits(released), self.subtract(released.select(f32x16::splat(simd, 0.0), powers)))
    }

    /// The radios at which a frame of these powers exceeded `margin` x (`noise` + interference) throughout.
    #[inline(always)]
    pub fn had_margin<S: Simd>(&self, powers: f32x16<S>, margin: f32, noise: f32) -> Mask {
        bits(powers.simd_ge((self.interference.load(powers.simd) + noise) * margin))
    }

    /// The sum is exact, so that a strong frame leaves no residue.
    #[inline(always)]
    fn add<S: Simd>(&mut self, powers: f32x16<S>) -> f32x16<S> {
        let before = self.others.load(powers.simd);
        let mut after = before + powers;
        if after.simd_ge(LOUD).any_true() {
            let was_loud = before.simd_ge(LOUD).any_true();
            let before = if was_loud { self.exact_others.load(powers.simd) } else { Wide::from_f32(before) };
            after = self.set_exact(before + Wide::from_f32(powers));
        }
        self.others.store(after);
        after
    }

    #[inline(always)]
    pub fn subtract<S: Simd>(&mut self, powers: f32x16<S>) -> f32x16<S> {
        let before = self.others.load(powers.simd);
        let after = if before.simd_ge(LOUD).any_true() {
            self.set_exact(self.exact_others.load(powers.simd) - Wide::from_f32(powers))
        } else {
            before - powers
        };
        self.others.store(after);
        after
    }

    #[inline(always)]
    fn set_exact<S: Simd>(&mut self, others: Wide<S>) -> f32x16<S> {
        self.exact_others.store(others);
        others.to_f32()
    }

    /// If the radio is locked on to the frame: its power, and the most that has interfered.
    #[inline]
    pub fn reception(&self, lane: usize, frame: Serial) -> Option<(f32, f32)> {
        (self.lock.0[lane] == frame.0).then(|| (self.lock_power.0[lane], self.interference.0[lane]))
    }

    /// Takes from a frame those of the radios locked on to it that `lets_go`, by their lane and its power, and gives them.
    #[inline(always)]
    pub fn let_go<S: Simd>(&mut self, simd: S, frame: Serial, mut lets_go: impl FnMut(usize, f32) -> bool) -> Mask {
        let lock = self.lock.load(simd);
        let locked = each_lane(bits(lock.simd_eq(frame.0)));
        let gone = locked.filter(|&lane| lets_go(lane, self.lock_power.0[lane])).fold(0, |all, lane| all | bit(lane));
        if gone != 0 {
            self.add(mask(simd, gone).select(self.lock_power.load(simd), f32x16::splat(simd, 0.0)));
            self.lock.store(mask(simd, gone).select(i32x16::splat(simd, UNLOCKED), lock));
        }
        gone
    }

    /// At each radio, the sum of the frames that it does not receive.
    #[inline(always)]
    pub fn all_others<S: Simd>(&self, simd: S) -> f32x16<S> {
        self.others.load(simd)
    }

    #[inline]
    pub fn others(&self, lane: usize) -> f32 {
        self.others.0[lane]
    }

    /// Keeps the radio from locking on to a frame that starts before `until`.
    #[inline]
    pub fn deafen(&mut self, lane: usize, until: f64) {
        self.deaf_until.0[lane] = until;
        if self.lock.0[lane] != UNLOCKED {
            self.unlock(lane);
        }
    }

    #[cold]
    fn unlock(&mut self, lane: usize) {
        if self.others.0.iter().all(|&others| others < LOUD) {
            self.exact_others.0 = self.others.0.map(f64::from);
        }
        self.exact_others.0[lane] += f64::from(self.lock_power.0[lane]);
        (self.others.0[lane], self.lock.0[lane]) = (self.exact_others.0[lane] as f32, UNLOCKED);
    }
}
