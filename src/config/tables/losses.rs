//! Reads path losses or received powers between named devices.

use crate::input::InputError;
use crate::input::labels::Labels;
use crate::input::sheet::{Column, Row, Sheet, Unique};
use crate::scenario::Band;
use crate::scenario::tables::losses::{Entry, Level, Losses, Scope};
use crate::units::{Db, Dbm};

pub const COLUMNS: &[Column] = &[
    Column::required("from").or(&["tx", "transmitter", "sender", "source", "ap"]),
    Column::required("to").or(&["rx", "receiver", "destination", "station", "sta"]),
    Column::optional("loss_db").or(&["path_loss_db", "path_loss", "loss"]),
    Column::optional("rssi_dbm").or(&["rssi", "rx_power_dbm"]),
    Column::optional("tx_power_dbm").or(&["tx_power", "tx_dbm"]),
    Column::optional("channel"),
    Column::optional("band_ghz").or(&["band"]),
];
pub const MOST_LOSS_DB: f64 = 400.0;

pub fn read(sheet: &Sheet) -> Result<Losses, InputError> {
    if sheet.has("loss_db") == sheet.has("rssi_dbm") {
        return Err(sheet.fault("the header needs one of the columns loss_db and rssi_dbm, and not both"));
    }
    let (mut devices, mut channels) = (Labels::default(), Labels::default());
    let mut unique = Unique::new("sender, receiver and channels");
    let mut rows = Vec::new();
    for row in sheet.rows() {
        let (from, to) = (devices.add(row.text("from")?, row), devices.add(row.text("to")?, row));
        if from == to {
            return Err(row.fault("the row has the same device at both ends"));
        }
        let scope = match row.optional_text("channel") {
            Some(channel) => Scope::Channel(channels.add(channel, row)),
            None => band(row)?.map_or(Scope::All, Scope::Band),
        };
        unique.insert((from, to, scope), row)?;
        rows.resize_with(devices.written.len(), Vec::new);
        let level = level(sheet, row)?;
        rows[from.min(to)].push(Entry { other: from.max(to), is_outward: from < to, scope, level });
    }
    rows.iter_mut().for_each(|entries| entries.sort_by_key(|entry| entry.other));
    Ok(Losses { file: sheet.file().to_owned(), devices, channels, rows })
}

pub(super) fn band(row: Row) -> Result<Option<Band>, InputError> {
    let Some(ghz) = row.optional_number("band_ghz", 2.4..=6.0)? else { return Ok(None) };
    let band = [Band::Ghz2_4, Band::Ghz5, Band::Ghz6].into_iter().find(|band| band.ghz() == ghz);
    band.map(Some).ok_or_else(|| row.fault(format!("band_ghz must be 2.4, 5 or 6, not {ghz}")))
}

fn level(sheet: &Sheet, row: Row) -> Result<Level, InputError> {
    if sheet.has("loss_db") {
        return Ok(Level::Loss(Db(row.number("loss_db", 0.0..=MOST_LOSS_DB)?)));
    }
    let rssi = Dbm(row.number("rssi_dbm", -200.0..=0.0)?);
    if sheet.has("tx_power_dbm") {
        return Ok(Level::Loss(Dbm(row.number("tx_power_dbm", -50.0..=60.0)?) - rssi));
    }
    Ok(Level::Rssi(rssi))
}
