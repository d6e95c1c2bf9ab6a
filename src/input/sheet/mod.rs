//! A user's CSV, read by the names of its columns, however a person or a spreadsheet saved it.

mod column;
mod header;
mod numbers;
mod records;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fmt::Display;
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::path::Path;

pub use self::column::Column;
use self::header::Header;
use self::numbers::Notation;
pub use self::numbers::fold;
use self::records::Records;
use super::error::{InputError, excerpt};
use super::spelling::narrow;
use super::{limits, user_file};

/// The wanted columns of at least one row.
#[derive(Debug)]
pub struct Sheet {
    file: String,
    columns: &'static [Column],
    header: Header,
    notation: Notation,
    /// Every cell, row by row, and the offsets between them.
    cells: String,
    bounds: Vec<u32>,
    lines: Vec<u32>,
}

impl Sheet {
    /// For a file that is named on the command line. A scenario's files come through `Section::sheet`.
    pub fn load(path: &Path, columns: &'static [Column]) -> Result<Self, InputError> {
        let file = path.display().to_string();
        let text = user_file::read_text(path, limits::SHEET_BYTES);
        Self::parse(&file, &text.map_err(|problem| InputError::new(format!("{file}: {problem}")))?, columns)
    }

    /// `text` has `\n` for line endings. `file` is named in messages.
    pub fn parse(file: &str, text: &str, columns: &'static [Column]) -> Result<Self, InputError> {
        let header = Header::find(text, columns).map_err(|(line, problem)| fault(file, line, problem))?;
        let (mut cells, mut bounds, mut lines) = (String::new(), vec![0], Vec::new());
        let mut notation = Notation::new(header.delimiter, columns.len());
        let mut records = Records::new(&text[header.offset..], header.delimiter, header.line);
        while let Some(record) = records.next() {
            let holds_data = header.holds_data(&record).map_err(|problem| fault(file, Some(record.line), problem))?;
            if holds_data {
                for (column, place) in header.places.iter().enumerate() {
                    let cell = place.map_or("", |place| record.cell(place));
                    notation.observe(column, &narrow(cell));
                    cells.push_str(cell);
                    bounds.push(cells.len() as u32);
                }
                lines.push(record.line as u32);
            }
        }
        if lines.is_empty() {
            return Err(fault(file, Some(header.line), "there are no rows below this header"));
        }
        Ok(Self { file: file.to_owned(), columns, header, notation, cells, bounds, lines })
    }

    /// Whether the header has this optional column.
    pub fn has(&self, column: &str) -> bool {
        self.header.places[self.index(column)].is_some()
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.lines.len()).map(|index| Row { sheet: self, index })
    }

    /// The name of the file, for messages.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// A fault of the whole file.
    pub fn fault(&self, problem: impl Display) -> InputError {
        fault(&self.file, None, problem)
    }

    fn index(&self, column: &str) -> usize {
        self.columns.iter().position(|known| known.name == column).expect("only declared columns are read")
    }
}

/// An error that begins with the file and the line.
pub fn fault(file: &str, line: Option<usize>, problem: impl Display) -> InputError {
    InputError::new(line.map_or_else(|| format!("{file}: {problem}"), |line| format!("{file}:{line}: {problem}")))
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    index: usize,
}

impl<'a> Row<'a> {
    pub fn line(self) -> usize {
        self.sheet.lines[self.index] as usize
    }

    pub fn fault(self, problem: impl Display) -> InputError {
        fault(&self.sheet.file, Some(self.line()), problem)
    }

    /// `None` if the cell is empty, or its column absent.
    pub fn optional_text(self, column: &str) -> Option<&'a str> {
        let Sheet { cells, bounds, columns, .. } = self.sheet;
        let cell = self.index * columns.len() + self.sheet.index(column);
        Some(&cells[bounds[cell] as usize..bounds[cell + 1] as usize]).filter(|text| !text.is_empty())
    }

    pub fn text(self, column: &str) -> Result<&'a str, InputError> {
        self.optional_text(column).ok_or_else(|| self.fault(format!("{column} is empty; fill it or remove the row")))
    }

    pub fn number(self, column: &str, range: RangeInclusive<f64>) -> Result<f64, InputError> {
        self.read(column, "a number", range, |_| true)
    }

    /// `None` if the cell is empty, or its column absent.
    pub fn optional_number(self, column: &str, range: RangeInclusive<f64>) -> Result<Option<f64>, InputError> {
        self.optional_text(column).map(|_| self.number(column, range)).transpose()
    }

    /// `5` and `5.0` alike.
    pub fn whole(self, column: &str, range: RangeInclusive<u32>) -> Result<u32, InputError> {
        let range = f64::from(*range.start())..=f64::from(*range.end());
        self.read(column, "a whole number", range, |number| number.fract() == 0.0).map(|number| number as u32)
    }

    fn read(
        self,
        column: &str,
        what: &str,
        range: RangeInclusive<f64>,
        fits: fn(f64) -> bool,
    ) -> Result<f64, InputError> {
        let text = self.text(column)?;
        let number = self.sheet.notation.read(self.sheet.index(column), &narrow(text));
        let number = number.map_err(|problem| self.fault(format!("{column}: {problem}")))?;
        number.filter(|number| range.contains(number) && fits(*number)).ok_or_else(|| {
            let (least, most) = range.into_inner();
            self.fault(format!("{column} must be {what} from {least} to {most}, not \"{}\"", excerpt(text)))
        })
    }
}

/// Refuses a row that states again what an earlier one did.
pub struct Unique<K> {
    what: &'static str,
    lines: HashMap<K, usize>,
}

impl<K: Hash + Eq> Unique<K> {
    /// `what` names the key, as in "MCS and SNR".
    pub fn new(what: &'static str) -> Self {
        Self { what, lines: HashMap::new() }
    }

    pub fn insert(&mut self, key: K, row: Row) -> Result<(), InputError> {
        match self.lines.insert(key, row.line()) {
            Some(first) => Err(row.fault(format!("a duplicate: line {first} has the same {}; keep one", self.what))),
            None => Ok(()),
        }
    }
}
