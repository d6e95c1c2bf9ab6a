//! Splits text into trimmed cells, and knows the line of each record.

use csv::{Reader, ReaderBuilder, StringRecord};

pub struct Records<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    cells: StringRecord,
    /// The line at which the reader stands.
    line: usize,
}

pub struct Record<'a> {
    cells: &'a StringRecord,
    pub line: usize,
    /// Whether a quote that never closes swallowed the lines below.
    pub is_unclosed: bool,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, delimiter: u8, first_line: usize) -> Self {
        let mut builder = ReaderBuilder::new();
        let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
        Self { text, reader, cells: StringRecord::new(), line: first_line }
    }

    pub fn next(&mut self) -> Option<Record<'_>> {
        let start = self.reader.position().byte() as usize;
        // Valid UTF-8 in memory, with rows of any length, leaves the reader nothing to fail on.
        self.reader.read_record(&mut self.cells).ok().filter(|&found| found)?;
        let written = &self.text.as_bytes()[start..self.reader.position().byte() as usize];
        let count = |wanted: u8| written.iter().filter(|&&byte| byte == wanted).count();
        let line = self.line + written.iter().take_while(|&&byte| byte == b'\n').count();
        self.line += count(b'\n');
        let is_unclosed = self.cells.as_slice().contains('\n') && count(b'"') % 2 == 1;
        Some(Record { cells: &self.cells, line, is_unclosed })
    }
}

impl Record<'_> {
    /// Empty beyond the end of the record.
    pub fn cell(&self, place: usize) -> &str {
        self.cells.get(place).map_or("", trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trim)
    }
}

/// A space before an opening quote leaves the quotes in the cell.
fn trim(cell: &str) -> &str {
    let cell = cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{feff}'));
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}
