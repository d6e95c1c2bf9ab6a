//! Which runs are still to do. It depends only on the rows so far, never on the order in which they came.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde_json::Value;

use super::job::Row;
use super::journal::Span;
use super::provenance::Maker;
use super::study::{Plan, Study};
use crate::stats::Estimate;

/// One of `count` parts of a sweep, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub number: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Runs are dealt in turn. Under a precision whole points are, because each decides for itself when to stop.
    pub(super) fn holds(self, study: &Study, run: u64) -> bool {
        let point = || study.locate(run).map_or(0, |(point, _)| point as u64);
        let turn = if study.precision.is_some() { point() } else { run };
        turn % u64::from(self.count) + 1 == u64::from(self.number)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse =
            |(number, count): (&str, &str)| Some(Self { number: number.parse().ok()?, count: count.parse().ok()? });
        let shard = text.split_once('/').and_then(parse).filter(|shard| (1..=shard.count).contains(&shard.number));
        shard.ok_or("must be I/N with I from 1 to N, such as 2/8")
    }
}

/// The little that is kept in memory of each finished run.
#[derive(Default)]
pub(super) struct Ledger(pub BTreeMap<u64, Record>);

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub journal: usize,
    pub span: Span,
    /// Its place among the folder's makers, where the newer come first.
    pub maker: usize,
    pub failed: bool,
    figure: Option<f64>,
}

impl Ledger {
    /// Whether it has one from this maker or a newer.
    pub fn has_result(&self, run: u64, maker: usize) -> bool {
        self.0.get(&run).is_some_and(|record| !record.failed && record.maker <= maker)
    }

    /// Of the rows of one run, a result comes before a failure, and then the newer version before the older.
    pub fn add(&mut self, study: &Study, row: &Row, (makers, maker): (&[Maker], usize), journal: usize, span: Span) {
        let failed = row.error.is_some();
        let replaces = |known: &Record| {
            if known.failed { !failed || maker <= known.maker } else { !failed && maker < known.maker }
        };
        if self.0.get(&row.run).is_none_or(replaces) {
            let figure = makers[maker].value(row, &study.columns[study.figure]).and_then(Value::as_f64);
            self.0.insert(row.run, Record { journal, span, maker, failed, figure });
        }
    }

    /// How many replications a point needs, as far as its rows tell.
    pub fn replications(&self, study: &Study, plan: &Plan) -> u32 {
        let mut count = plan.fewest;
        while count < plan.most {
            let records = plan.runs(count).map(|run| self.0.get(&run).filter(|record| !record.failed));
            let Some(records) = records.collect::<Option<Vec<_>>>() else { break };
            let estimate: Estimate = records.iter().filter_map(|record| record.figure).collect();
            if estimate.mean().is_none() || study.is_precise(&estimate) == Some(true) {
                break;
            }
            // Steps of a quarter give the threads work to share, and the rule few chances to stop on luck.
            count = plan.most.min(count + count.div_ceil(4));
        }
        count
    }

    pub fn missing(&self, study: &Study, shard: Shard) -> Vec<u64> {
        let wanted = study.points.iter().flat_map(|plan| plan.runs(self.replications(study, plan)));
        wanted.filter(|run| !self.0.contains_key(run) && shard.holds(study, *run)).collect()
    }
}

impl Study {
    /// Whether an estimate of the figure meets the precision, if one was asked for.
    pub(super) fn is_precise(&self, estimate: &Estimate) -> Option<bool> {
        let share = self.precision?.share;
        Some(estimate.mean().zip(estimate.ci95()).is_some_and(|(mean, ci95)| ci95 <= share * mean.abs()))
    }
}
