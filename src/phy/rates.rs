//! The 802.11be data rates.

use crate::units::{Mbps, Time};

/// An OFDM symbol without its guard interval.
pub(super) const SYMBOL: Time = Time(12_800);

/// For each MCS: coded bits on a tone, and the code rate's numerator and denominator.
pub(super) const MODULATIONS: [(u32, u32, u32); 14] = [
    (1, 1, 2),
    (2, 1, 2),
    (2, 3, 4),
    (4, 1, 2),
    (4, 3, 4),
    (6, 2, 3),
    (6, 3, 4),
    (6, 5, 6),
    (8, 3, 4),
    (8, 5, 6),
    (10, 3, 4),
    (10, 5, 6),
    (12, 3, 4),
    (12, 5, 6),
];

/// A punctured 80 MHz segment has resource units of 242 tones, or of 484 and 242.
fn data_tones(width_mhz: u32) -> u32 {
    980 * (width_mhz / 80) + 234 * (width_mhz % 80 / 20)
}

/// Data bits in one symbol. At a code rate of 5/6 this may have a fraction.
pub(super) fn bits_per_symbol(mcs: u8, width_mhz: u32, streams: u32) -> f64 {
    let (bits, numerator, denominator) = MODULATIONS[usize::from(mcs)];
    f64::from(data_tones(width_mhz) * streams * bits * numerator) / f64::from(denominator)
}

/// The rate of a data frame's body, for MCS 0 to 13 and a width of up to 320 MHz, less what is punctured.
pub fn data_rate(mcs: u8, width_mhz: u32, streams: u32, guard: Time) -> Mbps {
    Mbps(bits_per_symbol(mcs, width_mhz, streams) / (SYMBOL + guard).as_us())
}

/// For so many MPDUs at each MCS: the one rate that gives them the same airtime, over their mean rate.
pub fn harmonic_over_mean_rate(mpdus_by_mcs: &[u64; 14]) -> f64 {
    let sum = |term: fn(f64) -> f64| -> f64 {
        (0..).zip(mpdus_by_mcs).map(|(mcs, &mpdus)| mpdus as f64 * term(bits_per_symbol(mcs, 20, 1))).sum()
    };
    sum(|_| 1.0).powi(2) / (sum(|bits| bits) * sum(f64::recip))
}
