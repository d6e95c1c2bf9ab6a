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
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DelayHistogram {
    /// Made on first use, because most of a large network's histograms stay empty.
    ticks: Option<Box<Histogram<u64>>>,
    sum_ns: u128,
}

const TICK_NS: u64 = 64;
const SIGNIFICANT_DIGITS: u8 = 2;

impl DelayHistogram {
    #[inline]
    pub fn record(&mut self, delay: Time) {
        let ns = delay.0 as u64;
        self.sum_ns += u128::from(ns);
        // The histogram grows to fit any `Time`, so this cannot fail.
        let _ = self.histogram().record((ns + TICK_NS / 2) / TICK_NS);
    }

    pub fn merge(&mut self, other: &Self) {
        if let Some(theirs) = &other.ticks {
            self.sum_ns += other.sum_ns;
            self.histogram().add(&**theirs).expect("histograms grow on demand");
        }
    }

    pub fn count(&self) -> u64 {
        self.ticks.as_ref().map_or(0, |ticks| ticks.len())
    }

    pub fn mean_us(&self) -> Option<f64> {
        self.ticks.as_ref().map(|ticks| self.sum_ns as f64 / ticks.len() as f64 / 1e3)
    }

    /// The delay that a share `quantile` of the packets stay within.
    pub fn quantile_us(&self, quantile: f64) -> Option<f64> {
        let ticks = self.ticks.as_ref()?;
        let value = ticks.value_at_quantile(quantile);
        let middle = (ticks.lowest_equivalent(value) + ticks.highest_equivalent(value)) as f64 / 2.0;
        Some(middle * TICK_NS as f64 / 1e3)
    }

    #[inline]
    fn histogram(&mut self) -> &mut Histogram<u64> {
        self.ticks.get_or_insert_with(empty_histogram)
    }
}

#[cold]
fn empty_histogram() -> Box<Histogram<u64>> {
    Box::new(Histogram::new(SIGNIFICANT_DIGITS).expect("two digits are within hdrhistogram's range"))
}
