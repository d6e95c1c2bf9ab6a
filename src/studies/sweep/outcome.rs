//! The rows of a folder in the study's order, a point at a time.

use std::collections::btree_map::Range;
use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::path::PathBuf;

use super::error::SweepError;
use super::job::Row;
use super::journal;
use super::provenance::Makers;
use super::schedule::{Ledger, Record, Shard};
use super::study::{Plan, Study};
use crate::stats::{Cautions, Estimate};

/// Well below the usual limit on open files, which the shards of a large job array would pass.
const MOST_OPEN_JOURNALS: usize = 128;

/// A folder whose shard has no more to run.
pub struct Finished<'a> {
    pub study: &'a Study,
    pub(super) shard: Shard,
    pub(super) journals: Vec<PathBuf>,
    pub(super) makers: Makers,
    pub(super) ledger: Ledger,
    pub(super) _turn: File,
}

/// What the replications of one point add up to.
#[derive(Default)]
pub struct Point {
    pub index: usize,
    pub seed: u64,
    /// Those that gave results.
    pub replications: u32,
    pub failed: u32,
    /// Of the first that failed.
    pub error: Option<String>,
    /// The mean for one run of each column, counts included.
    pub estimates: Vec<Estimate>,
    /// Whether it meets the precision, if one was asked for.
    pub precise: Option<bool>,
    pub cautions: Cautions,
    /// Of mlosim, that made its runs; the oldest first.
    pub versions: Vec<String>,
}

type OpenJournals = HashMap<usize, File>;

impl Finished<'_> {
    /// How many runs other shards are known to owe.
    pub fn runs_missing(&self) -> usize {
        self.ledger.missing(self.study, Shard::WHOLE).len()
    }

    /// Each version of mlosim, from the oldest, with how many of the runs that count it made.
    pub fn versions(&self) -> Vec<(&str, usize)> {
        let mut runs = vec![0; self.makers.len()];
        self.study.points.iter().flat_map(|plan| self.records(plan)).for_each(|(_, record)| runs[record.maker] += 1);
        let versions = self.makers.iter().map(|maker| maker.version.as_str());
        versions.zip(runs).filter(|&(_, runs)| runs > 0).rev().collect()
    }

    fn records(&self, plan: &Plan) -> Range<'_, u64, Record> {
        self.ledger.0.range(plan.runs(self.ledger.replications(self.study, plan)))
    }

    /// Each failed run of this shard or of all, as its point and its error.
    pub fn failures(&self, of_all_shards: bool) -> impl Iterator<Item = Result<(usize, String), SweepError>> {
        let shard = if of_all_shards { Shard::WHOLE } else { self.shard };
        let failed = self.ledger.0.iter().filter(move |(run, record)| record.failed && shard.holds(self.study, **run));
        failed.map(|(run, record)| {
            let point = self.study.locate(*run).map_or(0, |(point, _)| point);
            Ok((point, self.read(record, &mut OpenJournals::new())?.error.unwrap_or_default()))
        })
    }

    /// Visits each row with its point so far, its replication from 1 and the version that made it, and then the whole point.
    pub fn visit<E: From<SweepError>>(
        &self,
        mut on_row: impl FnMut(&Point, u32, &str, Row) -> Result<(), E>,
        mut on_point: impl FnMut(Point) -> Result<(), E>,
    ) -> Result<(), E> {
        let (study, mut open) = (self.study, OpenJournals::new());
        for (index, plan) in study.points.iter().enumerate() {
            let estimates = vec![Estimate::default(); study.columns.len()];
            let mut point = Point { index, seed: plan.seed, estimates, ..Point::default() };
            let makers: BTreeSet<usize> = self.records(plan).map(|(_, record)| record.maker).collect();
            point.versions = makers.into_iter().rev().map(|maker| self.makers[maker].version.clone()).collect();
            for (run, record) in self.records(plan) {
                let row = self.read(record, &mut open)?;
                point.add(&row);
                on_row(&point, (run - plan.first_run) as u32 + 1, &self.makers[record.maker].version, row)?;
            }
            point.precise = study.is_precise(&point.estimates[study.figure]);
            on_point(point)?;
        }
        Ok(())
    }

    fn read(&self, record: &Record, open: &mut OpenJournals) -> Result<Row, SweepError> {
        let path = &self.journals[record.journal];
        if open.len() > MOST_OPEN_JOURNALS {
            open.clear();
        }
        let file = match open.entry(record.journal) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(File::open(path).map_err(SweepError::disk(path))?),
        };
        let maker = &self.makers[record.maker];
        let row = journal::read(file, &maker.identity, record.span).map_err(SweepError::disk(path))?;
        Ok(maker.translate(row, self.study))
    }
}

impl Point {
    fn add(&mut self, row: &Row) {
        if let Some(error) = &row.error {
            self.failed += 1;
            self.error.get_or_insert_with(|| error.clone());
            return;
        }
        self.replications += 1;
        row.cautions.iter().for_each(|caution| self.cautions.add(caution));
        for (column, estimate) in self.estimates.iter_mut().enumerate() {
            estimate.merge(&row.number(column).into_iter().collect());
        }
    }
}
