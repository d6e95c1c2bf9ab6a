//! The study's figure against one dimension, with a series for each combination of the others.

use super::overview::{Overview, label_text};
use crate::config::sweep::{Dimension, Grid};
use crate::report::plot::{Axis, Chart, Series};

/// More cannot be told apart.
const MOST_SERIES: usize = 12;
const MOST_STEPS: usize = 200;
const UNITS: [(&str, &str); 10] = [
    ("_mbps", "Mb/s"),
    ("_us", "µs"),
    ("_ms", "ms"),
    ("_per_s", "1/s"),
    ("_s", "s"),
    ("_db", "dB"),
    ("_dbm", "dBm"),
    ("_mhz", "MHz"),
    ("_ghz", "GHz"),
    ("_bytes", "bytes"),
];

impl Overview<'_> {
    pub fn chart(&self) -> Chart {
        let grid = &self.study.grid;
        let across = across(grid);
        let dimension = grid.dimensions.get(across);
        let steps = dimension.map_or(1, Dimension::steps);
        let (x_axis, xs) = dimension.map_or((Axis::categories("", ["the scenario"]), vec![0.0]), x_axis);
        let stride: usize = grid.dimensions.iter().skip(across + 1).map(Dimension::steps).product();
        let thinning = steps.div_ceil(MOST_STEPS);

        let mut all = Vec::new();
        for first in (0..grid.points()).filter(|point| (point / stride).is_multiple_of(steps)).take(MOST_SERIES) {
            let at = |step: usize| {
                let estimate = self.figures[first + step * stride];
                // A point with no value breaks the line.
                (xs[step], estimate.mean().unwrap_or(f64::NAN), estimate.ci95())
            };
            let points: Vec<_> = (0..steps).step_by(thinning).map(at).collect();
            all.push((series_name(grid, first, across), points));
        }

        let figure = &self.study.columns[self.study.figure];
        let points = || all.iter().flat_map(|(_, points)| points);
        let (least, most) = points().fold((f64::INFINITY, 0.0_f64), |(low, high), it| (low.min(it.1), high.max(it.1)));
        let is_steep_delay = figure.ends_with("_us") && least > 0.0 && most > 30.0 * least;
        let label = figure_label(figure);
        let y_axis = if is_steep_delay { Axis::log(label) } else { Axis::linear(label).including(0.0) };
        let mut title = sentence(unit_of(figure).0);
        if points().any(|point| point.2.is_some()) {
            title += ", with 95% intervals";
        }
        if grid.points() / steps > MOST_SERIES {
            title += &format!("; the first {MOST_SERIES} of {} series", grid.points() / steps);
        }
        if thinning > 1 {
            title += &format!("; one point in {thinning}");
        }
        let series = all.into_iter().map(|(name, points)| Series::measured(name, points));
        series.fold(Chart::new(title, x_axis, y_axis), Chart::with)
    }
}

/// The first dimension that is a run of numbers, or else the first with several values.
fn across(grid: &Grid) -> usize {
    let numeric = grid.dimensions.iter().position(|dimension| dimension.steps() > 1 && numbers(dimension).is_some());
    numeric.or_else(|| grid.dimensions.iter().position(|dimension| dimension.steps() > 1)).unwrap_or(0)
}

/// The values of a dimension's first key, if they are numbers and all different.
fn numbers(dimension: &Dimension) -> Option<Vec<f64>> {
    let values: Vec<f64> =
        (0..dimension.steps()).map(|step| dimension.0[0].label(step).as_f64()).collect::<Option<_>>()?;
    sorted(&values).windows(2).all(|pair| pair[0] < pair[1]).then_some(values)
}

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted
}

/// The axis, and the place of each step on it.
fn x_axis(dimension: &Dimension) -> (Axis, Vec<f64>) {
    let Some(values) = numbers(dimension) else {
        let name = |step| dimension.0.iter().map(|key| label_text(&key.label(step))).collect::<Vec<_>>().join(", ");
        let keys: Vec<&str> = dimension.0.iter().map(|varied| varied.key.as_str()).collect();
        let thinning = dimension.steps().div_ceil(MOST_STEPS);
        let axis = Axis::categories(keys.join(", "), (0..dimension.steps()).step_by(thinning).map(name));
        return (axis, (0..dimension.steps()).map(|step| (step / thinning) as f64).collect());
    };
    let key = &dimension.0[0].key;
    let label = with_unit(key.clone(), unit_of(key).1);
    let sorted = sorted(&values);
    let (least, middle, most) = (sorted[0], sorted[(sorted.len() - 1) / 2], sorted[sorted.len() - 1]);
    // On a linear axis, half of such values would crowd into the first quarter.
    let is_geometric = sorted.len() > 2 && least > 0.0 && most >= 20.0 * least && middle < most / 4.0;
    (if is_geometric { Axis::log(label) } else { Axis::linear(label) }, values)
}

fn series_name(grid: &Grid, point: usize, across: usize) -> String {
    let all = || grid.dimensions.iter().flat_map(|dimension| &dimension.0);
    let last_name = |key: &str| key.rsplit('.').next().unwrap_or_default().to_owned();
    let mut parts = Vec::new();
    for (index, (dimension, step)) in grid.dimensions.iter().zip(grid.steps(point)).enumerate() {
        for varied in dimension.0.iter().filter(|_| index != across) {
            let short = last_name(&varied.key);
            let is_clear = all().filter(|other| last_name(&other.key) == short).count() == 1;
            parts.push(format!(
                "{} = {}",
                if is_clear { &short } else { &varied.key },
                label_text(&varied.label(step))
            ));
        }
    }
    parts.join(", ")
}

/// A name without its unit, and the unit.
fn unit_of(name: &str) -> (&str, Option<&'static str>) {
    UNITS.iter().find_map(|(suffix, unit)| Some((name.strip_suffix(suffix)?, Some(*unit)))).unwrap_or((name, None))
}

fn with_unit(label: String, unit: Option<&str>) -> String {
    unit.map_or_else(|| label.clone(), |unit| format!("{label} ({unit})"))
}

fn figure_label(figure: &str) -> String {
    let (name, unit) = unit_of(figure);
    with_unit(sentence(name), unit)
}

/// "Mean delay" for `delay_mean`.
fn sentence(name: &str) -> String {
    let name = name.strip_suffix("_mean").map_or_else(|| name.to_owned(), |quantity| format!("mean_{quantity}"));
    let mut letters = name.chars().map(|letter| if matches!(letter, '_' | '.') { ' ' } else { letter });
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}
