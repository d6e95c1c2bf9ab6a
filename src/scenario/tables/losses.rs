//! A user's path losses or received powers between named devices.

use super::labels::Labels;
use crate::scenario::error::InputError;
use crate::scenario::model::Band;
use crate::scenario::sheet::{Column, Row, Sheet, Unique};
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

#[derive(Debug)]
pub struct Losses {
    pub file: String,
    pub devices: Labels,
    pub channels: Labels,
    /// For each device, sorted by `other`, its rows with devices later in `devices`.
    rows: Vec<Vec<Entry>>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    other: usize,
    /// Whether `other` is the receiver.
    is_outward: bool,
    scope: Scope,
    level: Level,
}

/// The channels that a row holds on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Scope {
    /// A place in `Losses::channels`.
    Channel(usize),
    Band(Band),
    All,
}

#[derive(Clone, Copy, Debug)]
pub enum Level {
    Loss(Db),
    /// Received from a sender at the power that the scenario gives it.
    Rssi(Dbm),
}

impl Losses {
    pub fn read(sheet: &Sheet) -> Result<Self, InputError> {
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
        Ok(Self { file: sheet.file().to_owned(), devices, channels, rows })
    }

    /// The row for a frame between two of `devices`, and whether it was measured in that direction.
    ///
    /// A row for the channel comes before one for its band, and that before one for all. Direction breaks a tie.
    pub fn between(&self, from: usize, to: usize, channel: Option<usize>, band: Band) -> Option<(Level, bool)> {
        let (entries, other) = (&self.rows[from.min(to)], from.max(to));
        let of_pair = entries[entries.partition_point(|entry| entry.other < other)..].iter();
        let ranked = of_pair.take_while(|entry| entry.other == other).filter_map(|entry| {
            let rank = match entry.scope {
                Scope::Channel(only) => (Some(only) == channel).then_some(2)?,
                Scope::Band(only) => (only == band).then_some(1)?,
                Scope::All => 0,
            };
            Some((rank, entry.is_outward == (from < to), entry.level))
        });
        ranked.max_by_key(|&(rank, is_forward, _)| (rank, is_forward)).map(|(_, is_forward, level)| (level, is_forward))
    }

    /// Whether the rows are received powers with no transmit power of their own.
    pub fn is_bare_rssi(&self) -> bool {
        self.rows.iter().flatten().next().is_some_and(|entry| matches!(entry.level, Level::Rssi(_)))
    }

    pub fn tells_bands_apart(&self) -> bool {
        self.rows.iter().flatten().any(|entry| entry.scope != Scope::All)
    }
}

fn band(row: Row) -> Result<Option<Band>, InputError> {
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
