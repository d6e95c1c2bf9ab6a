//! Reads a trace of traffic.

use crate::input::InputError;
use crate::input::sheet::{Column, Sheet};
use crate::scenario::limits;
use crate::scenario::tables::recording::Recording;
use crate::units::Time;

pub const COLUMNS: &[Column] = &[
    Column::required("bytes").or(&["size_bytes", "length_bytes", "size", "length", "frame.len"]),
    Column::optional("time_s").or(&["time", "seconds", "frame.time_relative", "frame.time_epoch"]),
    Column::optional("time_ms"),
    Column::optional("time_us"),
];
/// Each with the nanoseconds in its unit.
const TIME_COLUMNS: [(&str, f64); 3] = [("time_s", 1e9), ("time_ms", 1e6), ("time_us", 1e3)];
const MOST_BYTES: u32 = 100_000_000;

pub fn read(sheet: &Sheet) -> Result<Recording, InputError> {
    let stated: Vec<_> = TIME_COLUMNS.into_iter().filter(|(column, _)| sheet.has(column)).collect();
    let [(column, unit_ns)] = stated[..] else {
        return Err(sheet.fault("needs exactly one column of times, headed time_s, time_ms or time_us"));
    };
    let (mut rows, mut first, mut span, mut gaps) = (Vec::new(), None, Time::ZERO, 0);
    for row in sheet.rows() {
        let time = row.number(column, -1e16..=1e16)?;
        let since_first_ns = (time - *first.get_or_insert(time)) * unit_ns;
        if since_first_ns > limits::SECONDS * 1e9 {
            let most = limits::SECONDS;
            return Err(row.fault(format!("{column} is over {most} s after the first row; check its unit")));
        }
        let at = Time(since_first_ns.round() as i64);
        if at < span {
            return Err(row.fault(format!("{column} goes back, to {time}; sort the rows by time")));
        }
        gaps += i64::from(at > span);
        span = at;
        rows.extend(Some((at, row.whole("bytes", 0..=MOST_BYTES)?)).filter(|row| row.1 > 0));
    }
    let Some(largest_bytes) = rows.iter().map(|row| row.1).max() else {
        return Err(sheet.fault("every row has 0 bytes"));
    };
    let bytes = rows.iter().map(|row| u64::from(row.1)).sum();
    let cycle = span + Time(span.0 / gaps.max(1));
    Ok(Recording { file: sheet.file().to_owned(), rows, span, cycle, bytes, largest_bytes })
}
