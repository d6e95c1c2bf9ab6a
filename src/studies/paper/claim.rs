//! A claim of the paper, our figure for it, and the rule that judges one by the other.

use std::ops::RangeInclusive;

use crate::stats::Estimate;

/// A size that the paper states is reproduced within this share of it, because its geometry is unpublished.
const SIZE_TOLERANCE: f64 = 0.2;

pub struct Claim {
    pub statement: String,
    /// The paper's figure. `None`: it has none, and ours gives context.
    pub paper: Option<String>,
    pub unit: Unit,
    /// The values that bear the claim out.
    pub accepted: Option<RangeInclusive<f64>>,
    pub findings: Vec<Finding>,
}

/// Our figure in one setting. `None`: the runs give none, as when nothing is delivered.
pub struct Finding {
    pub setting: String,
    pub ours: Option<Measured>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Percent,
    Ratio,
    Count,
    Mbps,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measured {
    pub value: f64,
    /// The ends of the 95% interval. `None`: too few trials.
    pub interval: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Reproduced,
    NotReproduced,
    Inconclusive,
}

impl Claim {
    pub(super) fn new(statement: impl Into<String>, paper: &str, unit: Unit, accepted: RangeInclusive<f64>) -> Self {
        Self { paper: Some(paper.into()), accepted: Some(accepted), ..Self::context(statement, unit) }
    }

    /// A gain that the paper gives in percent.
    pub(super) fn gain(statement: impl Into<String>, percent: f64) -> Self {
        Self::new(statement, &format!("{percent}%"), Unit::Percent, about(percent))
    }

    pub(super) fn context(statement: impl Into<String>, unit: Unit) -> Self {
        Self { statement: statement.into(), paper: None, unit, accepted: None, findings: Vec::new() }
    }

    pub(super) fn found<S: Into<String>>(self, findings: impl IntoIterator<Item = (S, Option<Measured>)>) -> Self {
        let findings = findings.into_iter().map(|(setting, ours)| Finding { setting: setting.into(), ours });
        Self { findings: findings.collect(), ..self }
    }

    /// Reproduced if our whole interval is accepted, and not if none of it is.
    pub fn verdict(&self, finding: &Finding) -> Option<Verdict> {
        let accepted = self.accepted.as_ref()?;
        Some(match finding.ours.and_then(|ours| ours.interval) {
            Some([low, high]) if accepted.contains(&low) && accepted.contains(&high) => Verdict::Reproduced,
            Some([low, high]) if high < *accepted.start() || low > *accepted.end() => Verdict::NotReproduced,
            _ => Verdict::Inconclusive,
        })
    }
}

pub(super) fn about(size: f64) -> RangeInclusive<f64> {
    size * (1.0 - SIZE_TOLERANCE)..=size * (1.0 + SIZE_TOLERANCE)
}

impl Measured {
    pub(super) fn new(value: f64, ci95: Option<f64>) -> Option<Self> {
        value.is_finite().then(|| Self { value, interval: ci95.map(|half| [value - half, value + half]) })
    }

    pub(super) fn mean(samples: impl IntoIterator<Item = f64>) -> Option<Self> {
        let estimate: Estimate = samples.into_iter().collect();
        Self::new(estimate.mean()?, estimate.ci95())
    }

    /// The ratio of the means of paired trials. Its interval is the delta method's.
    pub(super) fn ratio(ours: &[f64], baseline: &[f64]) -> Option<Self> {
        let base = Self::mean(baseline.iter().copied())?.value;
        let ratio = Self::mean(ours.iter().copied())?.value / base;
        let residuals: Estimate = ours.iter().zip(baseline).map(|(a, b)| (a - ratio * b) / base).collect();
        Self::new(ratio, residuals.ci95())
    }

    /// The ratio of two independent figures.
    pub(super) fn over(self, other: Self) -> Option<Self> {
        let ratio = self.value / other.value;
        let half = self.ci95().zip(other.ci95()).map(|(ours, theirs)| ours.hypot(ratio * theirs) / other.value);
        Self::new(ratio, half)
    }

    /// The difference of two independent figures.
    pub(super) fn minus(self, other: Self) -> Option<Self> {
        Self::new(self.value - other.value, self.ci95().zip(other.ci95()).map(|(ours, theirs)| ours.hypot(theirs)))
    }

    /// A ratio as a gain in percent.
    pub(super) fn as_gain(self) -> Self {
        let percent = |ratio: f64| 100.0 * (ratio - 1.0);
        Self { value: percent(self.value), interval: self.interval.map(|ends| ends.map(percent)) }
    }

    pub(super) fn ci95(self) -> Option<f64> {
        self.interval.map(|[low, high]| (high - low) / 2.0)
    }
}

/// The figure that scores highest.
pub(super) fn highest(figures: impl Iterator<Item = Measured>, score: fn(f64) -> f64) -> Option<Measured> {
    figures.max_by(|a, b| score(a.value).total_cmp(&score(b.value)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_interval_decides_a_verdict() {
        // A gain of 10% is accepted from 8 to 12.
        let claim = Claim::gain("", 10.0);
        let verdict =
            |value, ci95| claim.verdict(&Finding { setting: String::new(), ours: Measured::new(value, ci95) });
        assert_eq!(verdict(10.0, Some(1.9)), Some(Verdict::Reproduced));
        assert_eq!([7.0, 13.0].map(|value| verdict(value, Some(0.9))), [Some(Verdict::NotReproduced); 2]);
        for (value, ci95) in [(7.0, Some(1.1)), (10.0, Some(2.1)), (10.0, None), (f64::NAN, Some(0.0))] {
            assert_eq!(verdict(value, ci95), Some(Verdict::Inconclusive));
        }
    }

    #[test]
    fn pairing_cancels_what_the_trials_share() {
        let gain = Measured::ratio(&[11.0, 110.0, 55.0], &[10.0, 100.0, 50.0]).unwrap().as_gain();
        assert!((gain.value - 10.0).abs() < 1e-9 && gain.ci95().unwrap() < 1e-9);
        // The residuals are -0.1 and 0.1, so the standard error is 0.1, and t(0.975, 1) = 12.7062.
        let ratio = Measured::ratio(&[19.0, 21.0], &[10.0, 10.0]).unwrap();
        assert!(ratio.value == 2.0 && (ratio.ci95().unwrap() - 1.27062).abs() < 1e-5);
        assert_eq!(Measured::ratio(&[1.0, 2.0], &[0.0, 0.0]), None);
    }

    #[test]
    fn independent_errors_add_in_quadrature() {
        // 3% and 4% make 5%.
        let [a, b] = [(200.0, 6.0), (100.0, 4.0)].map(|(value, half)| Measured::new(value, Some(half)).unwrap());
        assert!((a.over(b).unwrap().ci95().unwrap() - 0.1).abs() < 1e-12);
    }
}
