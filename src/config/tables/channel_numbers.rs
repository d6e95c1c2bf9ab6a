//! The columns of a table of rates that say where an AP's channel lies.

use super::losses::band;
use crate::input::error::InputError;
use crate::input::sheet::Row;

/// A channel as a neighbour report names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberedChannel {
    pub operating_class: u8,
    /// That of its primary 20 MHz.
    pub number: u32,
}

/// `None` if the row does not say.
pub fn read(row: Row) -> Result<Option<NumberedChannel>, InputError> {
    if row.optional_text("primary").is_some() {
        return with_primary(row, row.whole("primary", 1..=233)?).map(Some);
    }
    // A channel's name may be any number, so it is never at fault.
    Ok(row.text("channel")?.parse().ok().and_then(|number| with_primary(row, number).ok()))
}

fn with_primary(row: Row, number: u32) -> Result<NumberedChannel, InputError> {
    let optional = |column, range| row.optional_text(column).map(|_| row.whole(column, range)).transpose();
    let band = band(row)?.ok_or_else(|| row.fault("primary needs band_ghz, since the bands share their numbers"))?;
    let width_mhz = optional("width_mhz", 20..=320)?.unwrap_or(20);
    if ![20, 40, 80, 160, 320].contains(&width_mhz) {
        return Err(row.fault(format!("width_mhz must be 20, 40, 80, 160 or 320, not {width_mhz}")));
    }
    let (primary, blocks) = band.channels_with(number, width_mhz).map_err(|problem| row.fault(problem))?;
    let block =
        band.centered_at(optional("center", 1..=233)?, primary, &blocks).map_err(|problem| row.fault(problem))?;
    Ok(NumberedChannel { operating_class: band.operating_class(primary, block), number })
}
