//! A user's path losses or received powers between named devices.

use crate::input::labels::Labels;
use crate::scenario::Band;
use crate::units::{Db, Dbm};

#[derive(Debug)]
pub struct Losses {
    pub file: String,
    pub devices: Labels,
    pub channels: Labels,
    /// For each device, sorted by `other`, its rows with devices later in `devices`.
    pub rows: Vec<Vec<Entry>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub other: usize,
    /// Whether `other` is the receiver.
    pub is_outward: bool,
    pub scope: Scope,
    pub level: Level,
}

/// The channels that a row holds on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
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
