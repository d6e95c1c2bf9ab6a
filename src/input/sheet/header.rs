//! Finds the header, and with it the delimiter and the place of each column.

use super::Column;
use super::records::{Record, Records};
use crate::input::error::excerpt;
use crate::input::spelling::narrow;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many lines of title, not counting blank ones, may stand above the header.
const TITLE_LINES: usize = 100;
const LONGEST_HEADER: usize = 1 << 16;
/// Units that no column takes.
const OTHER_UNITS: [&str; 6] = ["ft", "feet", "cm", "mm", "km", "mw"];
/// A shorter name has real words one slip away, as `bssid` has `ssid`.
const FEWEST_LETTERS_FOR_A_SLIP: usize = 8;

#[derive(Debug)]
pub struct Header {
    pub delimiter: u8,
    pub line: usize,
    /// Where its line starts in the text.
    pub offset: usize,
    /// Of each wanted column.
    pub places: Vec<Option<usize>>,
    headings: Vec<String>,
}

impl Header {
    /// The first line that names every required column. An error has the line that came closest, if any did.
    pub fn find(text: &str, columns: &[Column]) -> Result<Self, (Option<usize>, String)> {
        let mut closest: Option<Self> = None;
        let mut offset = 0;
        let lines = text.split_inclusive('\n').zip(1..).map(|(written, line)| {
            offset += written.len();
            (written, line, offset - written.len())
        });
        for (written, line, offset) in lines.filter(|(written, ..)| !written.trim().is_empty()).take(TITLE_LINES + 1) {
            if written.len() > LONGEST_HEADER {
                continue;
            }
            let readings = DELIMITERS.into_iter().rev().map(|delimiter| {
                let mut records = Records::new(written, delimiter, line);
                let headings =
                    records.next().map_or_else(Vec::new, |record| record.cells().map(str::to_owned).collect());
                let places = columns.iter().map(|column| places(column, &headings).next()).collect();
                Self { delimiter, line, offset, places, headings }
            });
            let Some(header) = readings.max_by_key(Self::found).filter(|header| header.found() > 0) else { continue };
            if header.missing(columns).is_empty() {
                return header.check(columns).map_err(|problem| (Some(line), problem));
            }
            if closest.as_ref().is_none_or(|closest| header.found() > closest.found()) {
                closest = Some(header);
            }
        }
        let required = columns.iter().filter(|column| column.is_required).map(|column| column.name);
        let needs = format!("it needs the columns {}", required.collect::<Vec<_>>().join(", "));
        Err(match closest {
            Some(header) => {
                (Some(header.line), format!("the header lacks {}; {needs}", header.missing(columns).join(", ")))
            }
            None if text.trim().is_empty() => (None, format!("the file is empty; {needs}")),
            None => (None, format!("there is no header; {needs}, parted by commas, semicolons or tabs")),
        })
    }

    /// Blank rows, comments and the header itself, which joined files repeat, hold none.
    pub fn holds_data(&self, record: &Record) -> Result<bool, String> {
        if record.is_unclosed {
            return Err("a quote opens on this line and never closes".into());
        }
        let width = record.cells().enumerate().filter(|(_, cell)| !cell.is_empty()).last().map_or(0, |last| last.0 + 1);
        let is_comment = record.cell(0).starts_with('#') && (width == 1 || record.cell(0).starts_with("# "));
        if width == 0 || is_comment || self.places.iter().flatten().all(|&at| record.cell(at) == self.headings[at]) {
            return Ok(false);
        }
        let named = self.headings.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1);
        // With commas between cells, a cell too many may be the decimals of a number.
        if width > if self.delimiter == b',' { named } else { self.headings.len() } {
            let advice = if self.delimiter == b',' { "; write decimals with a point, or name the column" } else { "" };
            return Err(format!("the row has {width} cells, and the header names {named}{advice}"));
        }
        Ok(true)
    }

    fn found(&self) -> usize {
        self.places.iter().flatten().count()
    }

    fn missing(&self, columns: &[Column]) -> Vec<&'static str> {
        let absent = columns.iter().zip(&self.places).filter(|(column, place)| column.is_required && place.is_none());
        absent.map(|(column, _)| column.name).collect()
    }

    /// Refuses a column that is there twice, or that would be passed over although it was surely meant to be read.
    fn check(self, columns: &[Column]) -> Result<Self, String> {
        for column in columns {
            if let [one, other, ..] = places(column, &self.headings).collect::<Vec<_>>()[..] {
                let [one, other] = [one, other].map(|place| excerpt(&self.headings[place]));
                return Err(format!("the columns \"{one}\" and \"{other}\" both give {}; keep one", column.name));
            }
        }
        let absent = columns.iter().zip(&self.places).filter(|(_, place)| place.is_none());
        for (Column { name, aliases, .. }, _) in absent {
            let mut unread = (0..).zip(&self.headings).filter(|(place, _)| !self.places.contains(&Some(*place)));
            let is_meant = |heading: &str| aliases.iter().chain([name]).any(|name| is_near(heading, name));
            if let Some((_, heading)) = unread.find(|(_, heading)| is_meant(heading)) {
                return Err(format!(
                    "the column \"{}\" looks like {name}, misspelt or in another unit; make it {name}, or remove it",
                    excerpt(heading)
                ));
            }
        }
        Ok(self)
    }
}

/// Where the column's own name stands, or failing that, its aliases.
fn places(column: &Column, headings: &[String]) -> impl Iterator<Item = usize> {
    let has_name = headings.iter().any(|heading| is_alike(heading, column.name));
    let names = if has_name { std::slice::from_ref(&column.name) } else { column.aliases };
    (0..headings.len()).filter(move |&place| names.iter().any(|name| is_alike(&headings[place], name)))
}

fn is_alike(heading: &str, name: &str) -> bool {
    letters(&narrow(heading)).eq(letters(name))
}

fn is_near(heading: &str, name: &str) -> bool {
    let (heading, name): (String, String) = (letters(&narrow(heading)).collect(), letters(name).collect());
    heading.strip_prefix(&name).is_some_and(|unit| OTHER_UNITS.contains(&unit))
        || (name.len() >= FEWEST_LETTERS_FOR_A_SLIP && strsim::osa_distance(&heading, &name) == 1)
}

/// A percent sign counts, since it changes what the numbers mean.
fn letters(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|&letter| letter.is_alphanumeric() || letter == '%').flat_map(char::to_lowercase)
}
