//! Packet error rates from a user's table.

use super::awgn::{REFERENCE_BYTES, threshold};
use crate::scenario::Scenario;
use crate::scenario::tables::PerTable;
use crate::scenario::tables::per::PerCurve;
use crate::units::Db;

/// The error rate of an MPDU of `bytes`, from the curve whose length is nearest in ratio.
pub(super) fn per(table: &PerTable, mcs: u8, sinr: Db, bytes: u32) -> f64 {
    let scale = |curve: &PerCurve| f64::from(bytes) / f64::from(curve.bytes.unwrap_or(table.bytes));
    let distance = |curve: &PerCurve| scale(curve).max(scale(curve).recip());
    let nearest = table.curves.by_mcs[usize::from(mcs)].iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    nearest.map_or(1.0, |curve| -(scale(curve) * (-interpolate(curve, sinr)).ln_1p()).exp_m1())
}

fn interpolate(curve: &PerCurve, sinr: Db) -> f64 {
    // Rounding in a link's budget must not drop an SNR that is on the first row off the curve.
    const ROUNDING_DB: f64 = 1e-9;
    let above = curve.points.partition_point(|point| point.snr.0 <= sinr.0 + ROUNDING_DB);
    let Some(low) = above.checked_sub(1).map(|below| curve.points[below]) else { return 1.0 };
    let Some(high) = curve.points.get(above).filter(|_| sinr.0 > low.snr.0 + ROUNDING_DB) else { return low.per };
    let share = (sinr.0 - low.snr.0) / (high.snr.0 - low.snr.0);
    if low.per == 0.0 || high.per == 0.0 {
        low.per + (high.per - low.per) * share
    } else {
        (low.per.powf(1.0 - share) * high.per.powf(share)).min(1.0)
    }
}

/// The linear SINR from which a bystander decodes a data frame: where PER falls to 0.1.
pub(super) fn decoding_margin(scenario: &Scenario, mcs: u8) -> f64 {
    let Some(table) = &scenario.phy.per_table else { return threshold(mcs).linear() };
    let (mut low, mut high) = (-101.0, 201.0);
    while high - low > 1e-6 {
        let middle = f64::midpoint(low, high);
        let is_lossy = per(table, mcs, Db(middle), REFERENCE_BYTES as u32) > 0.1;
        *if is_lossy { &mut low } else { &mut high } = middle;
    }
    Db(high).linear()
}
