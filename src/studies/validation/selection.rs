//! Which cases the user's filters pick.

use super::SuiteError;
use super::grid::{self, GridPoint};
use super::stored::StoredCase;

pub(super) struct Selection<'a> {
    filters: &'a [String],
    stored: &'a [StoredCase],
    grid_names: Vec<String>,
}

impl<'a> Selection<'a> {
    /// Refuses a filter that picks no built-in case.
    pub fn new(filters: &'a [String], stored: &'a [StoredCase]) -> Result<Self, SuiteError> {
        let selection = Self { filters, stored, grid_names: grid::points().map(GridPoint::name).collect() };
        match selection.filter_with_none_of(selection.built_in_names()) {
            Some(filter) => Err(selection.unknown(filter)),
            None => Ok(selection),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| self.picks(filter, name))
    }

    pub fn filter_with_none_of<'n>(&self, names: impl Iterator<Item = &'n str> + Clone) -> Option<&'a String> {
        self.filters.iter().find(|filter| !names.clone().any(|name| self.picks(filter, name)))
    }

    fn picks(&self, filter: &str, name: &str) -> bool {
        let mut suite = self.stored.iter().filter(|case| case.suite == filter).peekable();
        if suite.peek().is_some() {
            suite.any(|case| case.name == name)
        } else if self.built_in_names().any(|other| other == filter) {
            name == filter
        } else {
            name.contains(filter)
        }
    }

    fn built_in_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.grid_names.iter().map(String::as_str).chain(self.stored.iter().map(|case| case.name))
    }

    fn unknown(&self, filter: &str) -> SuiteError {
        let (first, last) = (&self.grid_names[0], &self.grid_names[self.grid_names.len() - 1]);
        let mut message = format!(
            "no built-in case has `{filter}` in its name. The Bianchi grid runs from {first} to {last}, and the suites are:"
        );
        for suite in self.stored.chunk_by(|one, other| one.suite == other.suite) {
            let names: Vec<&str> = suite.iter().map(|case| case.name).collect();
            message += &format!("\n  {}: {}", suite[0].suite, names.join(", "));
        }
        SuiteError(message)
    }
}
