//! Where channels lie in their bands, and which parts of a channel a frame may take.

use std::ops::{BitAnd, BitOr, Not};

use crate::input::error::alternatives;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Band {
    Ghz2_4,
    Ghz5,
    Ghz6,
}

/// Some 20 MHz channels of one band, a bit for each. But at 2.4 GHz, each wider channel is an aligned run of bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Subchannels(u64);

/// The part of its band that a channel has.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    pub primary: Subchannels,
    /// The blocks of 20, 40, 80 ... MHz around the primary, up to the whole channel.
    blocks: Vec<Subchannels>,
    /// What a frame may take, widest first. The last is the primary.
    shapes: Vec<Subchannels>,
}

impl Band {
    pub fn ghz(self) -> f64 {
        [2.4, 5.0, 6.0][self as usize]
    }

    /// Those of its 20 MHz channels.
    pub fn numbers(self) -> impl Iterator<Item = u32> {
        (0..u64::BITS).filter_map(move |bit| self.number(bit))
    }

    fn number(self, bit: u32) -> Option<u32> {
        match (self, bit) {
            (Self::Ghz2_4, 1..=13) => Some(bit),
            (Self::Ghz5, 0..8 | 16..28) => Some(36 + 4 * bit),
            (Self::Ghz5, 32..40) => Some(149 + 4 * (bit - 32)),
            (Self::Ghz6, 0..59) => Some(1 + 4 * bit),
            _ => None,
        }
    }

    /// `None` if it has no 20 MHz channel of that number.
    pub fn subchannel(self, number: u32) -> Option<Subchannels> {
        (0..u64::BITS).find(|&bit| self.number(bit) == Some(number)).map(|bit| Subchannels(1 << bit))
    }

    pub fn numbers_of(self, subchannels: Subchannels) -> impl Iterator<Item = u32> {
        subchannels.iter().filter_map(move |one| self.number(one.0.trailing_zeros()))
    }

    /// The number midway between the ends of a block.
    pub fn center(self, block: Subchannels) -> u32 {
        let (lowest, highest) = (self.numbers_of(block).min(), self.numbers_of(block).max());
        lowest.zip(highest).map_or(0, |(lowest, highest)| lowest.midpoint(highest))
    }

    pub fn frequency_mhz(self, number: u32) -> u32 {
        [2407, 5000, 5950][self as usize] + 5 * number
    }

    /// The channels of a width that hold a 20 MHz channel, the usual one first. Only 40 MHz at 2.4 GHz and 320 MHz
    /// can have two.
    pub fn blocks_around(self, primary: Subchannels, width_mhz: u32) -> Vec<Subchannels> {
        let (bit, count) = (primary.0.trailing_zeros(), width_mhz / 20);
        let run = |from: u32| Some(((1 << count) - 1) << (from + bit.checked_sub(from)? / count * count));
        let candidates = match (self, width_mhz) {
            (_, 20) => [Some(primary.0), None],
            (Self::Ghz2_4, 40) if bit <= 7 => [primary.0 << 4, primary.0 >> 4].map(|it| Some(it | primary.0)),
            (Self::Ghz2_4, 40) => [primary.0 >> 4, primary.0 << 4].map(|it| Some(it | primary.0)),
            (Self::Ghz2_4, _) | (Self::Ghz5, 320) => [None, None],
            (_, 320) => [run(0), run(8)],
            _ => [run(0), None],
        };
        let exists = |&block: &Subchannels| self.numbers_of(block).count() as u32 == count;
        candidates.into_iter().flatten().map(Subchannels).filter(exists).collect()
    }

    /// The primary of that number with its [`Band::blocks_around`], or else the nearest that exist.
    pub fn channels_with(self, number: u32, width_mhz: u32) -> Result<(Subchannels, Vec<Subchannels>), String> {
        let found = |number| {
            let primary = self.subchannel(number)?;
            Some((primary, self.blocks_around(primary, width_mhz))).filter(|(_, blocks)| !blocks.is_empty())
        };
        found(number).ok_or_else(|| {
            let real = || self.numbers().filter(|&other| found(other).is_some());
            let nearest = [real().filter(|&other| other < number).last(), real().find(|&other| other > number)];
            let problem = format!("at {} GHz, no channel of {width_mhz} MHz", self.ghz());
            match nearest {
                [None, None] => format!("{problem} exists"),
                _ => format!(
                    "{problem} has the primary {number}; the nearest is {}",
                    alternatives(nearest.into_iter().flatten())
                ),
            }
        })
    }

    /// The one of [`Band::channels_with`] that has the center, or with none the usual one.
    pub fn centered_at(
        self,
        center: Option<u32>,
        primary: Subchannels,
        blocks: &[Subchannels],
    ) -> Result<Subchannels, String> {
        blocks.iter().copied().find(|&block| center.is_none_or(|center| center == self.center(block))).ok_or_else(
            || {
                let (width_mhz, number) = (blocks[0].width_mhz(), self.center(primary));
                let centers = alternatives(blocks.iter().map(|&block| self.center(block)));
                format!("a channel of {width_mhz} MHz with the primary {number} has its center at {centers}")
            },
        )
    }

    /// The global one (802.11 Table E-4).
    pub fn operating_class(self, primary: Subchannels, block: Subchannels) -> u8 {
        let (number, width_mhz) = (self.center(primary), block.width_mhz());
        // The two classes of 40 MHz follow that of 20: first with the secondary above the primary, and then below.
        let side = if width_mhz == 20 { 0 } else { 1 + u8::from(number > self.center(block)) };
        match (self, width_mhz, number) {
            (Self::Ghz2_4, 20, _) => 81,
            (Self::Ghz2_4, ..) => 82 + side,
            (Self::Ghz5, ..=40, ..=48) => 115 + side,
            (Self::Ghz5, ..=40, ..=64) => 118 + side,
            (Self::Ghz5, ..=40, ..=144) => 121 + side,
            (Self::Ghz5, ..=40, _) => 125 + side,
            (Self::Ghz5, 80, _) => 128,
            (Self::Ghz5, ..) => 129,
            (Self::Ghz6, 320, _) => 137,
            (Self::Ghz6, ..) => 131 + (width_mhz / 20).ilog2() as u8,
        }
    }

    /// At 2.4 GHz the channels lie 5 MHz apart, and so overlap in part.
    #[inline]
    pub fn overlap_mhz(self, one: Subchannels, other: Subchannels) -> u32 {
        let quarters = |Subchannels(bits): Subchannels| bits | bits << 1 | bits << 2 | bits << 3;
        if self == Self::Ghz2_4 {
            5 * (quarters(one) & quarters(other)).count_ones()
        } else {
            (one & other).width_mhz()
        }
    }
}

impl Subchannels {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    /// Without those that are punctured.
    #[inline(always)]
    pub fn width_mhz(self) -> u32 {
        20 * self.0.count_ones()
    }

    /// With them.
    pub fn nominal_width_mhz(self) -> u32 {
        20 * self.0.count_ones().next_power_of_two()
    }

    #[inline(always)]
    pub fn contains(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    /// One by one, upwards.
    #[inline(always)]
    pub fn iter(mut self) -> impl Iterator<Item = Self> + Clone {
        std::iter::from_fn(move || {
            let lowest = Some(Self(self.0 & self.0.wrapping_neg())).filter(|lowest| lowest.0 != 0);
            self.0 &= self.0.wrapping_sub(1);
            lowest
        })
    }

    /// What 802.11be lets a frame for one user leave out of this block, beginning with nothing (Table 36-30).
    pub fn puncturings(self) -> Vec<Self> {
        let parts: Vec<_> = self.iter().collect();
        let runs = |length: usize| parts.chunks(length).map(|run| run.iter().fold(Self::NONE, |all, &it| all | it));
        let mut patterns = vec![Self::NONE];
        match parts.len() {
            4 => patterns.extend(runs(1)),
            8 => patterns.extend(runs(1).chain(runs(2))),
            16 => {
                patterns.extend(runs(2).chain(runs(4)));
                for edge in runs(4).step_by(3) {
                    patterns.extend(runs(2).filter(|&forty| !edge.contains(forty)).map(|forty| edge | forty));
                }
            }
            _ => {}
        }
        patterns
    }
}

impl Spectrum {
    /// `punctured` must be one of the block's [`Subchannels::puncturings`], and spare the primary. If `is_dynamic`, a
    /// frame may leave out more.
    pub fn new(band: Band, primary: Subchannels, block: Subchannels, punctured: Subchannels, is_dynamic: bool) -> Self {
        let widths = (0..).map(|doublings| 20 << doublings).take_while(|&width| width < block.width_mhz());
        let blocks: Vec<_> = widths.map(|width| band.blocks_around(primary, width)[0]).chain([block]).collect();
        let mut shapes = Vec::new();
        for &block in blocks.iter().rev() {
            let fixed = punctured & block;
            let is_allowed = |left_out: &Subchannels| *left_out == fixed || is_dynamic && left_out.contains(fixed);
            let patterns = block.puncturings().into_iter().filter(is_allowed);
            shapes.extend(patterns.map(|left_out| block & !left_out).filter(|shape| shape.contains(primary)));
        }
        shapes.sort_by_key(|shape| std::cmp::Reverse(shape.width_mhz()));
        Self { primary, blocks, shapes }
    }

    /// How many different parts of it a frame may take.
    pub fn shapes(&self) -> usize {
        self.shapes.len()
    }

    /// The whole channel, punctured parts included.
    pub fn block(&self) -> Subchannels {
        self.block_within(u32::MAX)
    }

    /// What a device has of it that is at most so wide.
    pub fn block_within(&self, width_mhz: u32) -> Subchannels {
        self.blocks.iter().copied().rfind(|block| block.width_mhz() <= width_mhz).unwrap_or(self.primary)
    }

    /// The widest frame that needs only these subchannels, beside the primary.
    #[inline]
    pub fn widest_within(&self, allowed: Subchannels) -> Subchannels {
        self.shapes.iter().copied().find(|&shape| (allowed | self.primary).contains(shape)).unwrap_or(self.primary)
    }
}

impl BitAnd for Subchannels {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Subchannels {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Subchannels {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::Band::{Ghz2_4, Ghz5, Ghz6};
    use super::*;

    fn of(band: Band, numbers: &[u32]) -> Subchannels {
        numbers.iter().fold(Subchannels::NONE, |all, &number| all | band.subchannel(number).unwrap())
    }

    fn centers(band: Band, width_mhz: u32) -> Vec<u32> {
        let blocks = band.numbers().flat_map(|number| band.blocks_around(of(band, &[number]), width_mhz));
        blocks.map(|block| band.center(block)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    #[test]
    fn the_bands_have_the_standards_channels() {
        assert_eq!(centers(Ghz2_4, 40), [3, 4, 5, 6, 7, 8, 9, 10, 11]);
        assert_eq!(centers(Ghz5, 80), [42, 58, 106, 122, 138, 155, 171]);
        assert_eq!(centers(Ghz5, 160), [50, 114, 163]);
        assert_eq!([20, 40, 80, 160].map(|width| centers(Ghz6, width).len()), [59, 29, 14, 7]);
        assert_eq!(centers(Ghz6, 320), [31, 63, 95, 127, 159, 191]);
        assert_eq!([(Ghz2_4, 6), (Ghz5, 149), (Ghz6, 37)].map(|(band, n)| band.frequency_mhz(n)), [2437, 5745, 6135]);
    }

    #[test]
    fn only_at_2_4_ghz_do_channels_overlap_in_part() {
        assert_eq!([1, 2, 4, 5, 6].map(|n| Ghz2_4.overlap_mhz(of(Ghz2_4, &[1]), of(Ghz2_4, &[n]))), [20, 15, 5, 0, 0]);
        assert_eq!(Ghz2_4.overlap_mhz(of(Ghz2_4, &[1, 5]), of(Ghz2_4, &[6])), 15);
        assert_eq!(Ghz5.overlap_mhz(of(Ghz5, &[36, 40, 44, 48]), of(Ghz5, &[44, 48, 52])), 40);
    }

    #[test]
    fn a_frame_takes_the_widest_legal_shape_that_is_idle() {
        let primary = of(Ghz5, &[40]);
        let block = |width| Ghz5.blocks_around(primary, width)[0];
        let widest = |punctured: &[u32], is_dynamic, busy: &[u32]| {
            let spectrum = Spectrum::new(Ghz5, primary, block(160), of(Ghz5, punctured), is_dynamic);
            Ghz5.numbers_of(spectrum.widest_within(!of(Ghz5, busy))).collect::<Vec<_>>()
        };
        assert_eq!(widest(&[], false, &[56]), [36, 40, 44, 48]);
        assert_eq!(widest(&[], false, &[48]), [36, 40]);
        assert_eq!(widest(&[], false, &[36]), [40]);
        assert_eq!(widest(&[36], false, &[36, 64]), [40, 44, 48]);
        assert_eq!(widest(&[], true, &[52, 56]), [36, 40, 44, 48, 60, 64]);
        assert_eq!(widest(&[], true, &[48, 52]), [36, 40, 44], "those two are no aligned pair");
        let widest_block = Ghz6.blocks_around(of(Ghz6, &[1]), 320)[0];
        assert_eq!([block(40), block(80), block(160), widest_block].map(|it| it.puncturings().len()), [1, 5, 13, 25]);
    }
}
