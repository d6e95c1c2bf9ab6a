//! The ranges of a value that share a shade on a map.

use crate::report::plot::{SHADES, Series};

/// Rising round numbers. Each range runs from one to the next.
#[derive(Debug, PartialEq)]
pub(super) struct Ranges(Vec<f64>);

/// 1, 2, 5, 10 ... or the like, from 10^-6. A division gives the float that prints shortest.
fn round_numbers(digits: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let power = |exponent: i32| 10_f64.powi(exponent.max(0));
    (-6..12).flat_map(move |exponent| digits.iter().map(move |digit| (digit * power(exponent), power(-exponent))))
}

impl Ranges {
    /// Of equal size, and at least `finest`.
    pub fn even(least: f64, most: f64, finest: f64) -> Self {
        let steps = round_numbers(&[1.0, 2.0, 2.5, 5.0]).filter(|(units, per)| units / per >= finest);
        let mut edges = steps.filter_map(|(units, per)| {
            let first = (least * per / units).floor();
            let count = ((most * per / units).ceil() - first).max(1.0) as usize;
            (count <= SHADES).then(|| (0..=count).map(|edge| (first + edge as f64) * units / per).collect())
        });
        Self(edges.next().unwrap_or_else(|| vec![least, most]))
    }

    /// From zero, with each about three times the one before.
    pub fn growing(most: f64) -> Self {
        let mut edges: Vec<f64> = round_numbers(&[1.0, 3.0]).map(|(units, per)| units / per).collect();
        edges.truncate(edges.partition_point(|&edge| edge < most) + 1);
        Self([&[0.0], &edges[edges.len().saturating_sub(SHADES)..]].concat())
    }

    /// For where lower values are shown in another way.
    pub fn cut_at(mut self, least: f64) -> Self {
        self.0[0] = self.0[0].max(least);
        self
    }

    pub fn count(&self) -> usize {
        self.0.len() - 1
    }

    pub fn place_of(&self, value: f64) -> usize {
        self.0[1..self.count()].partition_point(|&edge| edge <= value)
    }

    pub fn name(&self, place: usize, unit: &str) -> String {
        format!("{} to {} {unit}", self.0[place], self.0[place + 1]).replace('-', "−")
    }

    /// The highest range is the lightest.
    pub fn shaded(&self, place: usize, series: Series) -> Series {
        series.shaded(SHADES - 1 - (self.count() - 1 - place) * (SHADES - 1) / (self.count() - 1).max(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_round_and_hold_every_value() {
        let levels = Ranges::even(-81.3, -26.4, 1.0);
        assert_eq!(levels, Ranges(vec![-90.0, -80.0, -70.0, -60.0, -50.0, -40.0, -30.0, -20.0]));
        assert_eq!([-81.3, -80.0, -26.4].map(|level| levels.place_of(level)), [0, 1, 6]);
        assert_eq!(Ranges::even(0.0, 0.33, 0.0).name(6, "Mb/s"), "0.3 to 0.35 Mb/s");
        assert_eq!(Ranges::even(-40.0, -40.0, 1.0), Ranges(vec![-40.0, -39.0]));
        assert_eq!(Ranges::growing(200.0), Ranges(vec![0.0, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0]));
    }
}
