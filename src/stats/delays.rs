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
/// Delays are tallied in HdrHistogram's buckets and handed to it in bulk, because its `record` is not inlined.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DelayHistogram {
    /// Whole octaves, up to that of the longest delay.
    buckets: Vec<u64>,
    count: u64,
    sum_ns: u128,
}

const TICK_NS: u64 = 64;
const SIGNIFICANT_DIGITS: u8 = 2;
/// The buckets for each doubling of the delay. Those of the first two octaves are one tick wide.
const OCTAVE: usize = 128;

impl DelayHistogram {
    #[inline(always)]
    pub fn record(&mut self, delay: Time) {
        let ns = delay.0 as u64;
        self.count += 1;
        self.sum_ns += u128::from(ns);
        let ticks = (ns + TICK_NS / 2) / TICK_NS;
        let shift = (ticks | OCTAVE as u64).ilog2() - OCTAVE.ilog2();
        let bucket = shift as usize * OCTAVE + (ticks >> shift) as usize;
        match self.buckets.get_mut(bucket) {
            Some(count) => *count += 1,
            None => self.record_longest(bucket),
        }
    }

    #[cold]
    fn record_longest(&mut self, bucket: usize) {
        self.grow((bucket + 1).next_multiple_of(OCTAVE));
        self.buckets[bucket] = 1;
    }

    fn grow(&mut self, buckets: usize) {
        if let Some(more) = buckets.checked_sub(self.buckets.len()) {
            self.buckets.reserve_exact(more);
            self.buckets.resize(buckets, 0);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum_ns += other.sum_ns;
        self.grow(other.buckets.len());
        self.buckets.iter_mut().zip(&other.buckets).for_each(|(ours, theirs)| *ours += theirs);
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn mean_us(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum_ns as f64 / self.count as f64 / 1e3)
    }

    pub fn percentiles(&self) -> Percentiles {
        if self.count == 0 {
            return Percentiles(None);
        }
        let mut ticks = Histogram::new(SIGNIFICANT_DIGITS).expect("two digits are within hdrhistogram's range");
        // Longest first, so that the histogram grows once.
        for (bucket, &count) in self.buckets.iter().enumerate().rev().filter(|(_, count)| **count > 0) {
            let shift = (bucket / OCTAVE).saturating_sub(1);
            let lowest = ((bucket - shift * OCTAVE) as u64) << shift;
            ticks.record_n(lowest, count).expect("the histogram grows to fit any time");
        }
        Percentiles(Some(ticks))
    }
}

/// `None` if no delay was recorded.
pub struct Percentiles(Option<Histogram<u64>>);

impl Percentiles {
    /// The delay that a share `quantile` of the packets stay within.
    pub fn at_us(&self, quantile: f64) -> Option<f64> {
        let ticks = self.0.as_ref()?;
        let value = ticks.value_at_quantile(quantile);
        let middle = (ticks.lowest_equivalent(value) + ticks.highest_equivalent(value)) as f64 / 2.0;
        Some(middle * TICK_NS as f64 / 1e3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::scramble;

    #[test]
    fn tallying_first_changes_no_percentile() {
        for count in [1, 2, 7, 100, 5000] {
            let mut halves = [DelayHistogram::default(), DelayHistogram::default()];
            let mut reference = Histogram::<u64>::new(2).unwrap();
            for sample in 0..count {
                let ns = scramble(count + sample) >> (14 + sample * 7 % 50);
                halves[sample as usize % 2].record(Time(ns as i64));
                reference.record((ns + 32) / 64).unwrap();
            }
            let [mut whole, other] = halves;
            whole.merge(&other);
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
