//! Reads packet error rates by MCS and SNR.

use std::collections::BTreeMap;

use crate::input::InputError;
use crate::input::sheet::{self, Column, Sheet, Unique};
use crate::scenario::tables::per::{PerCurve, PerCurves, PerPoint};
use crate::units::Db;

pub const COLUMNS: &[Column] = &[
    Column::required("mcs").or(&["mcs_index"]),
    Column::required("snr_db").or(&["snr", "sinr_db", "sinr"]),
    Column::required("per").or(&["packet_error_rate"]),
    Column::optional("bytes").or(&["length_bytes", "frame_bytes", "length"]),
];
pub const MOST_BYTES: u32 = 10_000_000;

pub fn read(sheet: &Sheet) -> Result<PerCurves, InputError> {
    let mut unique = Unique::new(if sheet.has("bytes") { "MCS, SNR and length" } else { "MCS and SNR" });
    let mut curves = BTreeMap::<_, Vec<PerPoint>>::new();
    for row in sheet.rows() {
        let (mcs, snr) = (row.whole("mcs", 0..=13)?, row.number("snr_db", -100.0..=200.0)?);
        let bytes = sheet.has("bytes").then(|| row.whole("bytes", 1..=MOST_BYTES)).transpose()?;
        let point = PerPoint { snr: Db(snr), per: row.number("per", 0.0..=1.0)?, line: row.line() };
        unique.insert((mcs, bytes, snr.to_bits()), row)?;
        curves.entry((mcs, bytes)).or_default().push(point);
    }
    let mut by_mcs: [Vec<PerCurve>; 14] = Default::default();
    for ((mcs, bytes), mut points) in curves {
        points.sort_by(|a, b| a.snr.0.total_cmp(&b.snr.0));
        let curve = PerCurve { bytes, points };
        let [first, last] = curve.ends();
        let fault = |problem: String| Err(sheet::fault(sheet.file(), Some(last.line), problem));
        if curve.points.len() == 1 {
            return fault(format!("this is the only point of its curve for MCS {mcs}; a curve needs two"));
        }
        if last.per > first.per {
            let (from, to) = (first.per, last.per);
            return fault(format!("per of MCS {mcs} rises with SNR, from {from} to {to}; give the share that is lost"));
        }
        by_mcs[mcs as usize].push(curve);
    }
    Ok(PerCurves { file: sheet.file().to_owned(), by_mcs })
}
