//! The little of each point that the table and the plot need.

use serde_json::Value;

use crate::input::excerpt;
use crate::report::summary::EXCHANGE_HEADING;
use crate::report::table::{ABSENT, Style, Table, counted};
use crate::stats::{Caution, Cautions, Estimate, Recurrence};
use crate::studies::sweep::{Point, Study};

const MOST_ROWS: usize = 60;
const EXCHANGE_FAILURES: (&str, &str, Style) = ("exchange_failure_probability", EXCHANGE_HEADING, Style::Ratio);
const USUAL_COLUMNS: [(&str, &str, Style); 6] = [
    ("throughput_mbps", "Mb/s", Style::Rate),
    ("failure_probability", "P(fail)", Style::Ratio),
    EXCHANGE_FAILURES,
    ("delay_mean_us", "Delay (ms)", Style::Milliseconds),
    ("delay_p99_us", "p99 (ms)", Style::Milliseconds),
    ("jain_index", "Jain", Style::Ratio),
];

pub struct Overview<'a> {
    pub(super) study: &'a Study,
    /// The study's figure at every point.
    pub(super) figures: Vec<Estimate>,
    shown: Vec<Point>,
    runs: usize,
    imprecise: usize,
    /// Here a point counts as one run.
    cautions: Cautions,
}

impl<'a> Overview<'a> {
    pub fn new(study: &'a Study) -> Self {
        Self { study, figures: Vec::new(), shown: Vec::new(), runs: 0, imprecise: 0, cautions: Cautions::default() }
    }

    /// Takes the points in order.
    pub fn add(&mut self, point: Point) {
        self.figures.push(point.estimates[self.study.figure]);
        self.runs += (point.replications + point.failed) as usize;
        self.imprecise += usize::from(point.precise == Some(false));
        for Recurrence { first, .. } in point.cautions.iter() {
            let text = format!("{}: {}", self.study.grid.describe(point.index), first.text);
            self.cautions.add(&Caution { cause: first.cause.clone(), text });
        }
        if self.shown.len() < MOST_ROWS {
            self.shown.push(point);
        }
    }

    /// One for each cause that any run warned of.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.cautions.iter().map(|Recurrence { first, runs }| match runs {
            1 => format!("at {}", first.text),
            _ => format!("at {runs} of {} points, such as {}", self.figures.len(), first.text),
        })
    }

    pub fn text(&self) -> String {
        let points = self.figures.len();
        let mut lines = vec![format!("{}, {}", counted(points, "point"), counted(self.runs, "run"))];
        lines[0] += match self.runs > points {
            true => "; ± is the 95% interval of the mean",
            false => "; two or more run.replications would give intervals",
        };
        lines.push(String::new());
        lines.extend(self.table().lines());
        if points > self.shown.len() {
            lines.push(format!("and {} more in summary.csv", points - self.shown.len()));
        }
        let figure = &self.study.columns[self.study.figure];
        if self.figures.iter().all(|estimate| estimate.mean().is_none()) {
            lines.push(format!("\nNo run has a value for {figure}, so the plot is empty."));
        }
        if let Some(precision) = self.study.precision.filter(|_| self.imprecise > 0) {
            let percent = (precision.share * 100.0) as f32;
            let count = counted(self.imprecise, "point");
            lines.push(format!("\n* {count} did not bring {figure} within {percent}% (cap: {} runs)", precision.most));
        }
        lines.join("\n") + "\n"
    }

    fn table(&self) -> Table {
        let Self { study, shown, .. } = self;
        let mut table = Table::default();
        let labels: Vec<_> = shown.iter().map(|point| study.grid.labels(point.index)).collect();
        for (column, (key, _)) in study.grid.labels(0).iter().enumerate() {
            table = table.labels(key, labels.iter().map(|labels| label_text(&labels[column].1)));
        }
        let mark = |point: &Point| if point.precise == Some(false) { "*" } else { "" };
        let failed = |point: &Point| if point.failed > 0 { point.failed.to_string() } else { ABSENT.into() };
        table = table
            .numbers("Runs", shown.iter().map(|point| format!("{}{}", mark(point), point.replications)))
            .numbers("Failed", shown.iter().map(failed));
        let figure = study.columns[study.figure].as_str();
        let extra = USUAL_COLUMNS.iter().all(|column| column.0 != figure).then_some((figure, figure, Style::Rate));
        let means = |name: &str| {
            let column = study.columns.iter().position(|column| column == name);
            shown.iter().map(|point| point.estimates[column?].mean()).collect::<Vec<_>>()
        };
        let is_news =
            |name: &str| name != EXCHANGE_FAILURES.0 || name == figure || means(name) != means("failure_probability");
        for (name, heading, style) in extra.into_iter().chain(USUAL_COLUMNS).filter(|column| is_news(column.0)) {
            let Some(column) = study.columns.iter().position(|column| column == name) else { continue };
            let cell = |point: &Point| {
                let estimate = point.estimates[column];
                estimate.mean().map_or(ABSENT.into(), |mean| style.with_interval(mean, estimate.ci95()))
            };
            table = table.numbers(heading, shown.iter().map(cell));
        }
        table
    }
}

pub(super) fn label_text(label: &Value) -> String {
    label.as_str().map_or_else(|| label.to_string(), excerpt)
}
