//! The names in a column, and the checks that no name is there in two spellings.

use std::collections::{BTreeMap, HashMap};

use super::error::{InputError, excerpt};
use super::sheet::{Row, Sheet, fault, fold};
use super::spelling::{plain, skeleton, without_markup};

const MOST_WARNINGS: usize = 10;

/// The distinct names of a column, whatever their letter case.
#[derive(Debug, Default)]
pub struct Labels {
    /// Each as first written, with that line.
    pub written: Vec<(String, usize)>,
    places: BTreeMap<String, usize>,
}

impl Labels {
    pub fn add(&mut self, name: &str, row: Row) -> usize {
        *self.places.entry(fold(name)).or_insert_with(|| {
            self.written.push((name.to_owned(), row.line()));
            self.written.len() - 1
        })
    }

    pub fn name(&self, place: usize) -> &str {
        &self.written[place].0
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.places.get(&fold(name)).copied()
    }

    /// `5GHz` or `<b>5 GHz</b>` beside `5 GHz` would count as one more channel, and lower every mean rate.
    pub fn refuse_lookalikes(&self, sheet: &Sheet) -> Result<(), InputError> {
        let unspaced = |name: &str| plain(name).replace(char::is_whitespace, "");
        let refuse = |line: usize, problem: String| Err(fault(sheet.file(), Some(line), problem));
        let differs = |name, other, what| {
            format!("\"{}\" differs from \"{}\" only in {what}; write them alike", excerpt(name), excerpt(other))
        };
        let mut seen = HashMap::new();
        for (name, line) in &self.written {
            if name.contains(char::is_control) {
                return refuse(
                    *line,
                    format!("\"{}\" has a tab, a line break or another control character", excerpt(name)),
                );
            }
            if let Some(first) = seen.insert(unspaced(name), name) {
                return refuse(*line, differs(name, first, "spaces"));
            }
        }
        for (name, line) in &self.written {
            if let Some(other) = seen.get(&unspaced(&without_markup(name))).filter(|&&other| other != name) {
                return refuse(*line, differs(name, other, "HTML or Markdown"));
            }
        }
        Ok(())
    }

    /// Warns of names that differ only in accents, punctuation or markup, and so may be one name misspelt.
    pub fn near_duplicates(&self, what: &str, sheet: &Sheet) -> Vec<String> {
        let mut seen = HashMap::new();
        let twins = self.written.iter().filter_map(|(name, line)| {
            let (name, first) = (excerpt(name), excerpt(seen.insert(skeleton(name), name)?));
            let problem = format!("\"{name}\" and \"{first}\" count as two {what}; if they are one, write them alike");
            Some(fault(sheet.file(), Some(*line), problem).to_string())
        });
        twins.take(MOST_WARNINGS).collect()
    }
}
