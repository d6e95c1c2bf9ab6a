//! Aligned columns of text, and numbers as people read them.

use crate::stats::{Entry, Figures};

/// A cell with nothing to show.
pub const ABSENT: &str = "-";

/// A table, built a column at a time.
#[derive(Default)]
pub struct Table {
    /// Each starts with its heading, and is padded to one width.
    columns: Vec<Vec<String>>,
}

impl Table {
    /// Adds a column that is aligned left.
    pub fn labels(self, heading: &str, cells: impl IntoIterator<Item = String>) -> Self {
        self.column(heading, cells, |cell, width| format!("{cell:<width$}"))
    }

    /// Adds a column that is aligned right.
    pub fn numbers(self, heading: &str, cells: impl IntoIterator<Item = String>) -> Self {
        self.column(heading, cells, |cell, width| format!("{cell:>width$}"))
    }

    /// A column with nothing to show is left out.
    fn column(
        mut self,
        heading: &str,
        cells: impl IntoIterator<Item = String>,
        pad: fn(&str, usize) -> String,
    ) -> Self {
        let cells: Vec<String> = std::iter::once(heading.to_owned()).chain(cells).collect();
        if cells[1..].iter().any(|cell| cell != ABSENT) {
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            self.columns.push(cells.iter().map(|cell| pad(cell, width)).collect());
        }
        self
    }

    /// The line of headings, then a line for each row.
    pub fn lines(&self) -> Vec<String> {
        self.rows().map(|cells| cells.join("  ").trim_end().to_owned()).collect()
    }

    /// The padded cells of each line.
    pub fn rows(&self) -> impl Iterator<Item = Vec<&str>> {
        let cells = |row: usize| self.columns.iter().map(|column| column[row].as_str()).collect();
        (0..self.columns.first().map_or(0, Vec::len)).map(cells)
    }
}

/// How a quantity is shown.
#[derive(Clone, Copy)]
pub enum Style {
    /// Two decimals, and more where a value would otherwise look like zero.
    Rate,
    /// Microseconds as milliseconds.
    Milliseconds,
    /// A share as a percentage, with no sign.
    Percent,
    Ratio,
    /// A count, or the mean of one.
    Amount,
}

impl Style {
    pub fn number(self, value: f64) -> String {
        self.with_interval(value, None)
    }

    /// The named figure alone.
    pub fn mean(self, figures: &Figures, name: &str) -> String {
        figures.value(name).map_or(ABSENT.into(), |value| self.number(value))
    }

    /// The named figure, with its interval where it has one.
    pub fn estimate(self, figures: &Figures, name: &str) -> String {
        match (figures.value(name), figures.get(name)) {
            (Some(mean), Some(Entry::Figure(estimate))) => self.with_interval(mean, estimate.ci95()),
            _ => self.mean(figures, name),
        }
    }

    pub fn with_interval(self, value: f64, ci95: Option<f64>) -> String {
        let (scale, decimals) = match self {
            Self::Rate if value > 0.0 && value < 0.1 => (1.0, (1.0 - value.log10().floor()).min(6.0) as usize),
            Self::Rate => (1.0, 2),
            Self::Milliseconds => (1e-3, 3),
            Self::Percent => (100.0, 1),
            Self::Ratio => (1.0, 3),
            Self::Amount => (1.0, usize::from(value.fract() != 0.0)),
        };
        let show = |number: f64| format!("{:.decimals$}", number * scale);
        ci95.map_or_else(|| show(value), |ci95| format!("{} ± {}", show(value), show(ci95)))
    }
}

/// Blocks of lines, with a blank line between them. An empty block is left out.
pub fn paragraphs(parts: impl IntoIterator<Item = Vec<String>>) -> String {
    let parts = parts.into_iter().filter(|lines| !lines.is_empty());
    parts.map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

/// Stands for the rows that a table leaves out.
pub fn omission(count: usize, what: &str) -> String {
    format!("... {count} more {what} (--json and --out have them all)")
}

/// "1 station", "2 stations".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_align_and_empty_ones_are_left_out() {
        let cells = |cells: [&str; 2]| cells.map(String::from);
        let table = Table::default()
            .labels("Name", cells(["a", "café-12"]))
            .numbers("Delay", cells([ABSENT, ABSENT]))
            .numbers("Mb/s", cells(["1.5", ABSENT]));
        assert_eq!(table.lines(), ["Name     Mb/s", "a         1.5", "café-12     -"]);
    }

    #[test]
    fn a_small_rate_is_not_shown_as_zero() {
        assert_eq!([29.876, 0.00123, 0.0].map(|rate| Style::Rate.number(rate)), ["29.88", "0.0012", "0.00"]);
    }
}
