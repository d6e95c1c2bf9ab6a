//! The version of mlosim that made a row, and how such rows are read.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::job::Row;
use super::study::Study;

/// One version's way to store the rows of a study.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Maker {
    pub version: String,
    /// The study's digest under that version, which the checksum of each of its rows covers.
    pub identity: String,
    pub columns: Vec<String>,
}

impl Maker {
    pub fn of(study: &Study) -> Self {
        Self { version: study.version.clone(), identity: study.identity.clone(), columns: study.columns.clone() }
    }

    /// One of its rows under the study's columns. A figure that it did not know is empty.
    pub fn translate(&self, row: Row, study: &Study) -> Row {
        if self.columns == study.columns || row.error.is_some() {
            return row;
        }
        let value = |name| self.value(&row, name).cloned().unwrap_or_default();
        Row { values: study.columns.iter().map(|name| value(name.as_str())).collect(), ..row }
    }

    pub fn value<'r>(&self, row: &'r Row, column: &str) -> Option<&'r Value> {
        row.values.get(self.columns.iter().position(|name| name == column)?)
    }
}

/// Those whose rows a folder may hold: this program, and then the others from the newest.
#[derive(Clone, Debug)]
pub(super) struct Makers(Vec<Maker>);

impl Makers {
    pub const OURS: usize = 0;

    pub fn new(study: &Study, mut others: Vec<Maker>) -> Self {
        others.retain(|other| other.identity != study.identity);
        others.sort_by_cached_key(|other| (Reverse(release(&other.version)), other.identity.clone()));
        others.dedup_by(|one, other| one.identity == other.identity);
        others.insert(Self::OURS, Maker::of(study));
        Self(others)
    }
}

impl std::ops::Deref for Makers {
    type Target = [Maker];

    fn deref(&self) -> &[Maker] {
        &self.0
    }
}

/// A version's numbers, which sort as releases do.
pub(super) fn release(version: &str) -> Vec<u64> {
    version.split(['.', '-', '+']).map_while(|number| number.parse().ok()).collect()
}
