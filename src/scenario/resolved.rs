//! What a scenario was made from, kept for its reports.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::OnceLock;

use crate::input::document::Table;

#[derive(Debug, Default)]
pub struct Resolved {
    pub document: Table,
    pub paths: Vec<PathBuf>,
    pub warnings: Vec<String>,
    pub all_warnings: OnceLock<Vec<String>>,
}

impl Resolved {
    /// Keeps each warning once, although every change repeats it.
    pub fn new(document: Table, paths: Vec<PathBuf>, warnings: impl Iterator<Item = String>) -> Self {
        let mut seen = HashSet::new();
        let warnings = warnings.filter(|warning| seen.insert(warning.clone())).collect();
        Self { document, paths, warnings, all_warnings: OnceLock::new() }
    }
}
