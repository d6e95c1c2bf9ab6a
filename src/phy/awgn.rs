//! Packet error rates of the LDPC codes in white Gaussian noise.
//!
//! Errors strike bytes independently, so PER = 1 - exp(-hazard x bytes). Across a code's waterfall the
//! hazard is close to a power of the SNR. A curve is therefore the SNR at PER 0.1 and two exponents, one
//! for each side of it. They are whole numbers, so that a hazard costs a few multiplications.

use crate::units::Db;

/// The length at which the curves were fitted.
pub(super) const REFERENCE_BYTES: f64 = 1458.0;
/// -ln(1 - 0.1), for each byte.
const HAZARD_AT_THRESHOLD: f64 = 0.105_360_515_657_826_3 / REFERENCE_BYTES;
/// From 6 dB above the threshold, fewer than one MPDU in 10^12 is lost.
const CLEAN_MARGIN: f64 = 4.0;
/// From 6 dB below the threshold, no MPDU arrives.
const HOPELESS_MARGIN: f64 = 0.25;

/// Least-squares fits to ns-3's LDPC error-rate tables, for MCS 0 to 13.
const CURVES: [Curve; 14] = [
    Curve::new(-0.67, 27, 30),
    Curve::new(2.34, 27, 31),
    Curve::new(4.81, 30, 36),
    Curve::new(7.87, 24, 27),
    Curve::new(10.89, 28, 33),
    Curve::new(15.08, 24, 28),
    Curve::new(16.46, 23, 29),
    Curve::new(17.99, 22, 27),
    Curve::new(21.64, 22, 27),
    Curve::new(23.47, 20, 25),
    Curve::new(26.78, 19, 23),
    Curve::new(28.86, 18, 23),
    // Extrapolated: MCS 10 and 11, shifted by the difference in BICM capacity.
    Curve::new(31.84, 19, 23),
    Curve::new(34.28, 18, 23),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Curve {
    threshold: Db,
    exponent_below: i32,
    exponent_above: i32,
}

impl Curve {
    const fn new(threshold_db: f64, exponent_below: i32, exponent_above: i32) -> Self {
        Self { threshold: Db(threshold_db), exponent_below, exponent_above }
    }

    pub fn of(mcs: u8) -> Self {
        CURVES[usize::from(mcs)]
    }

    /// The margin at which one frame of `bytes` in ten is lost, for frames shorter than those of the fit.
    pub fn margin_for(&self, bytes: u32) -> f64 {
        (f64::from(bytes) / REFERENCE_BYTES).powf(f64::from(self.exponent_below).recip())
    }

    /// The error rate of an MPDU of `bytes`, where `margin` is SINR / threshold, linear.
    #[inline]
    pub fn per(&self, margin: f64, bytes: u32) -> f64 {
        if margin >= CLEAN_MARGIN {
            return 0.0;
        }
        if margin <= HOPELESS_MARGIN {
            return 1.0;
        }
        let exponent = if margin < 1.0 { self.exponent_below } else { self.exponent_above };
        let hazard = HAZARD_AT_THRESHOLD * f64::from(bytes) * margin.powi(-exponent);
        -(-hazard).exp_m1()
    }
}

/// The SNR at which one MPDU of 1,458 bytes in ten is lost.
pub fn threshold(mcs: u8) -> Db {
    Curve::of(mcs).threshold
}

/// The error rate of an MPDU of `bytes`, headers included.
pub fn awgn_per(mcs: u8, snr: Db, bytes: u32) -> f64 {
    Curve::of(mcs).per((snr - threshold(mcs)).linear(), bytes)
}
