//! Histograms of delay.

use hdrhistogram::Histogram;

use crate::units::Time;

/// The three delays of delivered packets. Saturated sources have an access delay only.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Delays {
    /// From arrival until the link that first sends the packet is free to contend for it.
    pub queueing: DelayHistogram,
    /// From then to the end of the frame that delivers it.
    pub access: DelayHistogram,
    /// From arrival to in-order release at the receiver.
    pub total: DelayHistogram,
}

impl Delays {
    pub fn merge(&mut self, other: &Self) {
        self.queueing.merge(&other.queueing);
        self.access.merge(&other.access);
        self.total.merge(&other.total);
    }
}

/// Delays with an exact mean, and percentiles to within 0.4% or 32 ns.
///
/// Delays are kept in HdrHistogram's buckets and handed to it in bulk, because its `record` is not inlined.
#[derive(Clone, Debug, Default)]
pub struct DelayHistogram {
    /// A count for each bucket, in whole octaves. They take some 25 kB, so recording grows them only when `listed` is full.
    counts: Vec<u64>,
    /// The bucket of each delay that `counts` does not reach.
    listed: Vec<u16>,
    sum_ns: u128,
}

const TICK_NS: u64 = 64;
const SIGNIFICANT_DIGITS: u8 = 2;
/// The buckets for each doubling of the delay. Those of the first two octaves are one tick wide.
const OCTAVE: usize = 128;
const MOST_LISTED: usize = 2048;

#[inline(always)]
fn bucket_of(ticks: u64) -> usize {
    let shift = (ticks | OCTAVE as u64).ilog2() - OCTAVE.ilog2();
    shift as usize * OCTAVE + (ticks >> shift) as usize
}

fn least_ticks_in(bucket: usize) -> u64 {
    let shift = (bucket / OCTAVE).saturating_sub(1);
    ((bucket - shift * OCTAVE) as u64) << shift
}

impl DelayHistogram {
    #[inline(always)]
    pub fn record(&mut self, delay: Time) {
        let ns = delay.0 as u64;
        self.sum_ns += u128::from(ns);
        self.add(bucket_of((ns + TICK_NS / 2) / TICK_NS));
    }

    #[inline(always)]
    fn add(&mut self, bucket: usize) {
        match self.counts.get_mut(bucket) {
            Some(count) => *count += 1,
            None => self.list(bucket),
        }
    }

    #[inline(always)]
    fn list(&mut self, bucket: usize) {
        self.listed.push(bucket as u16);
        if self.listed.len() == MOST_LISTED {
            self.count_listed();
        }
    }

    #[cold]
    #[inline(never)]
    fn count_listed(&mut self) {
        self.grow(self.buckets().next_multiple_of(OCTAVE));
        std::mem::take(&mut self.listed).into_iter().for_each(|bucket| self.counts[usize::from(bucket)] += 1);
    }

    /// No delay lies beyond this many buckets.
    fn buckets(&self) -> usize {
        self.listed.iter().copied().max().map_or(0, |last| usize::from(last) + 1).max(self.counts.len())
    }

    fn grow(&mut self, buckets: usize) {
        if let Some(more) = buckets.checked_sub(self.counts.len()) {
            self.counts.reserve_exact(more);
            self.counts.resize(buckets, 0);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.sum_ns += other.sum_ns;
        self.grow(other.counts.len());
        self.counts.iter_mut().zip(&other.counts).for_each(|(ours, theirs)| *ours += theirs);
        other.listed.iter().for_each(|&bucket| self.add(bucket.into()));
    }

    pub fn count(&self) -> u64 {
        self.counts.iter().sum::<u64>() + self.listed.len() as u64
    }

    pub fn mean_us(&self) -> Option<f64> {
        let count = self.count();
        (count > 0).then(|| self.sum_ns as f64 / count as f64 / 1e3)
    }

    pub fn percentiles(&self) -> Percentiles {
        if !self.counts.is_empty() {
            return Percentiles::Counted(self.ticks());
        }
        let mut sorted = self.listed.clone();
        radsort::sort(&mut sorted);
        Percentiles::Listed(sorted)
    }

    fn ticks(&self) -> Histogram<u64> {
        let most = least_ticks_in(self.buckets().max(OCTAVE) - 1);
        let mut ticks = Histogram::new_with_max(most, SIGNIFICANT_DIGITS).expect("any time is within its range");
        let counted = self.counts.iter().copied().enumerate().filter(|&(_, count)| count > 0);
        counted.chain(self.listed.iter().map(|&bucket| (bucket.into(), 1))).for_each(|(bucket, count)| {
            ticks.record_n(least_ticks_in(bucket), count).expect("the histogram reaches the last bucket");
        });
        ticks
    }
}

/// Whether a delay is listed or counted makes no difference.
impl PartialEq for DelayHistogram {
    fn eq(&self, other: &Self) -> bool {
        self.sum_ns == other.sum_ns && self.ticks() == other.ticks()
    }
}

pub enum Percentiles {
    Counted(Histogram<u64>),
    /// The buckets of a few delays, in order. Sorting them is quicker than clearing a histogram.
    Listed(Vec<u16>),
}

impl Percentiles {
    /// The delay that a share `quantile` of the packets stay within. `None` if no delay was recorded.
    pub fn at_us(&self, quantile: f64) -> Option<f64> {
        let bucket = match self {
            Self::Counted(ticks) => bucket_of(ticks.value_at_quantile(quantile)),
            Self::Listed(sorted) => {
                let rank = (quantile.min(1.0) * sorted.len() as f64).ceil() as usize;
                (*sorted.get(rank.saturating_sub(1))?).into()
            }
        };
        let middle = (least_ticks_in(bucket) + least_ticks_in(bucket + 1) - 1) as f64 / 2.0;
        Some(middle * TICK_NS as f64 / 1e3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::scramble;

    #[test]
    fn tallying_first_changes_no_percentile() {
        for count in [1, 2, 7, 100, 3000, 4097, 20_000] {
            let mut halves = [DelayHistogram::default(), DelayHistogram::default()];
            let mut reference = Histogram::<u64>::new(2).unwrap();
            for sample in 0..count {
                let ns = scramble(count + sample) >> (14 + sample * 7 % 50);
                halves[sample as usize % 2].record(Time(ns as i64));
                reference.record((ns + 32) / 64).unwrap();
            }
            let [mut whole, other] = halves;
            whole.merge(&other);
            assert_eq!(whole.count(), count);
            let percentiles = whole.percentiles();
            for quantile in (0..=1000).map(|step| f64::from(step) / 1000.0) {
                let ticks = reference.value_at_quantile(quantile);
                let ends = reference.lowest_equivalent(ticks) + reference.highest_equivalent(ticks);
                assert_eq!(percentiles.at_us(quantile), Some(ends as f64 * 32.0 / 1e3), "{quantile} of {count}");
            }
        }
        assert_eq!(DelayHistogram::default().percentiles().at_us(0.5), None);
    }
}
