//! One sender's power at each radio that it reaches, packed for the passes.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u16x16};

use super::lanes::{LANES, Mask, bit, mask, place};
use crate::phy::Signals;

/// Powers are whole multiples of noise / `NOISE`, so that sums are exact and leave no residue.
/// A frame 33 dB below the noise rounds to nothing.
pub const NOISE: f32 = 1024.0;
/// 100 dB above noise, which keeps a sum of 800 such frames exact. No receiver could tell more from this.
const STRONGEST: f32 = NOISE * 1e10;
/// A power is stored as the middle bits of an `f32`: 6 of its exponent, and 10 of its fraction.
const DROPPED_BITS: u32 = 13;
/// Moves the exponent into those 6 bits.
const SHRINK: f32 = f32::MIN_POSITIVE;

/// The blocks that a sender reaches most strongly are never part of the far field.
const LEAST_NEAR_BLOCKS: usize = 32;

#[derive(Default)]
pub struct Row {
    /// First the blocks in which a radio hears the sender, and then the other near ones. Both parts are in order.
    blocks: Box<[(u16, Hearers)]>,
    powers: Box<[Packed]>,
    audible_blocks: usize,
    /// For every block, its mean power if it is far, and 0 if it is near. Empty if none is far.
    pub far: Box<[u16]>,
}

/// The radios of a block that hear a frame, those of them that can lock on to it, and those that are wide enough for it.
#[derive(Clone, Copy)]
pub struct Hearers {
    pub audible: Mask,
    pub lockable: Mask,
    pub wide_enough: Mask,
}

/// The powers of one block.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Packed([u16; LANES]);

impl Packed {
    #[inline(always)]
    fn new(snrs: &[f32; LANES], heard: &[bool; LANES]) -> Self {
        let mut packed = [0; LANES];
        for ((packed, snr), &heard) in packed.iter_mut().zip(snrs).zip(heard) {
            // Frames that are heard must be able to collide, however low the threshold.
            let power = (snr * NOISE).min(STRONGEST).round_ties_even().max(heard.into()) * SHRINK;
            *packed = ((power.to_bits() + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS) as u16;
        }
        Self(packed)
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        let (low, high) = u16x16::load_array_ref(simd, &self.0).widen();
        (low.combine(high) << DROPPED_BITS).bitcast::<f32x16<S>>() * SHRINK.recip()
    }
}

impl Row {
    /// With `has_far_field`, a block whose radios all get the frame below the noise, and much alike, keeps only their mean.
    /// `narrow_down` is given the first radio of a block and all there that hear the frame.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        Signals { mut snrs, mut heard }: Signals,
        has_far_field: bool,
        narrow_down: impl Fn(usize, Mask) -> Hearers,
    ) -> Self {
        let radios = snrs.len();
        snrs.resize(radios.next_multiple_of(LANES), 0.0);
        heard.resize(snrs.len(), false);
        let mut reached = Vec::with_capacity(snrs.len() / LANES);
        for (block, (snrs, heard)) in snrs.as_chunks().0.iter().zip(heard.as_chunks::<LANES>().0).enumerate() {
            let audible = (0..LANES).fold(0, |mask, lane| mask | Mask::from(heard[lane]) << lane);
            let packed = Packed::new(snrs, heard);
            let powers = packed.load(simd);
            let strongest = if audible == 0 { powers.reduce_max() } else { f32::INFINITY };
            if strongest > 0.0 {
                reached.push(Reach { block, audible, packed, strongest });
            }
        }
        let mut far = Vec::new();
        if has_far_field && reached.len() > LEAST_NEAR_BLOCKS {
            let mut strongest: Vec<_> = reached.iter().map(|reach| reach.strongest).collect();
            let weakest_kept = *strongest.select_nth_unstable_by(LEAST_NEAR_BLOCKS - 1, |a, b| b.total_cmp(a)).1;
            let limit = weakest_kept.min(NOISE);
            for reach in std::mem::take(&mut reached) {
                let members = LANES.min(radios - reach.block * LANES);
                if reach.strongest < limit
                    && let Some(mean) = reach.fair_mean(simd, members)
                {
                    far.resize(snrs.len() / LANES, 0);
                    far[reach.block] = mean as u16;
                } else {
                    reached.push(reach);
                }
            }
        }
        let in_order =
            || reached.iter().filter(|it| it.audible != 0).chain(reached.iter().filter(|it| it.audible == 0));
        Self {
            blocks: in_order()
                .map(|reach| (reach.block as u16, narrow_down(reach.block * LANES, reach.audible)))
                .collect(),
            powers: in_order().map(|reach| reach.packed).collect(),
            audible_blocks: reached.iter().filter(|reach| reach.audible != 0).count(),
            far: far.into(),
        }
    }

    /// The blocks in which some radios hear the sender, with those radios.
    #[inline(always)]
    pub fn audible(&self) -> impl Iterator<Item = (usize, Hearers, &Packed)> {
        let blocks = self.blocks[..self.audible_blocks].iter().zip(&self.powers);
        blocks.map(|(&(block, hearers), powers)| (block.into(), hearers, powers))
    }

    /// The other near blocks.
    #[inline(always)]
    pub fn faint(&self) -> impl Iterator<Item = (usize, &Packed)> {
        let blocks = self.blocks[self.audible_blocks..].iter().zip(&self.powers[self.audible_blocks..]);
        blocks.map(|(&(block, _), powers)| (block.into(), powers))
    }

    /// Whether the sender reaches the carrier-sense threshold at `radio`.
    #[inline]
    pub fn is_audible(&self, radio: usize) -> bool {
        self.has(radio, |hearers| hearers.audible)
    }

    #[inline]
    pub fn is_lockable(&self, radio: usize) -> bool {
        self.has(radio, |hearers| hearers.lockable)
    }

    #[inline(always)]
    fn has(&self, radio: usize, among: impl Fn(Hearers) -> Mask) -> bool {
        let ((block, lane), blocks) = (place(radio), &self.blocks[..self.audible_blocks]);
        let found = blocks.binary_search_by_key(&block, |&(block, _)| block.into());
        found.is_ok_and(|found| among(blocks[found].1) & bit(lane) != 0)
    }
}

impl Hearers {
    pub fn all(audible: Mask) -> Self {
        Self { audible, lockable: audible, wide_enough: audible }
    }
}

struct Reach {
    block: usize,
    audible: Mask,
    packed: Packed,
    strongest: f32,
}

impl Reach {
    /// The mean power of the first `members` radios, if it is within a factor of two, and one unit, of each.
    #[inline(always)]
    fn fair_mean<S: Simd>(&self, simd: S, members: usize) -> Option<f32> {
        let powers = self.packed.load(simd);
        let weakest =
            mask(simd, Mask::MAX >> (LANES - members)).select(powers, f32x16::splat(simd, NOISE)).reduce_min();
        let mean = (powers.reduce_sum() / members as f32 + 0.5).floor();
        (self.strongest <= 2.0 * mean + 1.0 && mean <= 2.0 * weakest + 1.0).then_some(mean)
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    fn row(snrs: Vec<f32>, has_far_field: bool) -> Row {
        let heard = snrs.iter().map(|&snr| snr >= 16.0).collect();
        dispatch!(Level::new(), simd => Row::new(simd, Signals { snrs, heard }, has_far_field, |_, all| Hearers::all(all)))
    }

    fn powers(packed: &Packed) -> [f32; LANES] {
        dispatch!(Level::new(), simd => packed.load(simd).to_array())
    }

    #[test]
    fn a_power_is_a_whole_number_of_eleven_bits() {
        let units = [0.49, 0.51, 1.0, 2047.4, 2049.1, 4099.0, 1e6, 1e30];
        let row = row(units.map(|units| units / NOISE).into(), false);
        let (_, Hearers { audible, .. }, packed) = row.audible().next().unwrap();
        assert_eq!(powers(packed)[..8], [0.0, 1.0, 1.0, 2047.0, 2050.0, 4100.0, 999_936.0, 1192.0 * 2f32.powi(33)]);
        assert_eq!(audible, 0b1100_0000);
    }

    #[test]
    fn only_blocks_below_the_noise_and_beyond_the_strongest_are_far() {
        // After 31 blocks that hear it: the 32nd strongest, two weaker ones, and one that it does not reach.
        let tail = |second: f32| [[0.9; 16], [second; 16], [0.0; 16]].concat();
        let snrs = |second: f32| [vec![20.0; 31 * LANES], tail(second), vec![0.375, 0.25, 0.125]].concat();
        let near = |row: &Row| row.faint().map(|(block, _)| block).collect::<Vec<_>>();

        let averaged = row(snrs(0.75), true);
        assert_eq!((near(&averaged), &averaged.far[31..]), (vec![31], &[0, 768, 0, 256][..]));
        let above_noise = row([vec![20.0; 32 * LANES], tail(1.0)].concat(), true);
        assert_eq!((near(&above_noise), &above_noise.far[32..]), (vec![33], &[922, 0, 0][..]));
        let sheltered = row([vec![20.0; 32 * LANES], vec![0.5; 15], vec![0.125]].concat(), true);
        assert_eq!((near(&sheltered), sheltered.far.len()), (vec![32], 0));
        let exact = row(snrs(0.75), false);
        assert_eq!((near(&exact), exact.far.len()), (vec![31, 32, 34], 0));
    }
}
