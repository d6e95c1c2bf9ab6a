//! Named results, and how replications of them combine.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// The named results of one network, channel, station or period, over one or more replications.
///
/// Every output format takes its names and their order from here. A dot in a name nests it in JSON.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    entries: Vec<(&'static str, Entry)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    /// Summed over replications.
    Count(u64),
    /// Averaged over the replications that have it.
    Figure(Estimate),
}

impl Figures {
    pub(super) fn count(&mut self, name: &'static str, count: u64) {
        self.entries.push((name, Entry::Count(count)));
    }

    pub(super) fn figure(&mut self, name: &'static str, value: impl Into<Option<f64>>) {
        self.entries.push((name, Entry::Figure(value.into().into_iter().collect())));
    }

    /// Takes in further replications of the same thing.
    pub fn absorb(&mut self, other: &Self) {
        for ((_, ours), (name, theirs)) in self.entries.iter_mut().zip(&other.entries) {
            match (ours, theirs) {
                (Entry::Count(ours), Entry::Count(theirs)) => *ours += theirs,
                (Entry::Figure(ours), Entry::Figure(theirs)) => ours.merge(theirs),
                _ => unreachable!("`{name}` is of one kind in every replication"),
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, Entry)> {
        self.entries.iter().copied()
    }

    pub fn get(&self, name: &str) -> Option<Entry> {
        self.iter().find_map(|(key, entry)| (key == name).then_some(entry))
    }

    /// A figure's mean, or a count's sum.
    pub fn value(&self, name: &str) -> Option<f64> {
        match self.get(name)? {
            Entry::Count(count) => Some(count as f64),
            Entry::Figure(estimate) => estimate.mean(),
        }
    }
}

/// The mean and spread of independent samples, in constant space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    samples: u32,
    mean: f64,
    squared_deviations: f64,
}

impl Estimate {
    /// The pairwise update of Chan, Golub and LeVeque, which stays accurate when the spread is tiny.
    pub fn merge(&mut self, other: &Self) {
        if other.samples == 0 {
            return;
        }
        let samples = self.samples + other.samples;
        let weight = f64::from(other.samples) / f64::from(samples);
        let step = other.mean - self.mean;
        self.squared_deviations += other.squared_deviations + step * step * f64::from(self.samples) * weight;
        self.mean += step * weight;
        self.samples = samples;
    }

    pub fn mean(&self) -> Option<f64> {
        (self.samples > 0).then_some(self.mean)
    }

    /// Half the width of the 95% confidence interval of the mean. It takes two samples.
    pub fn ci95(&self) -> Option<f64> {
        let samples = f64::from(self.samples);
        let student = StudentsT::new(0.0, 1.0, samples - 1.0).ok()?;
        Some(student.inverse_cdf(0.975) * (self.squared_deviations / (samples - 1.0) / samples).sqrt())
    }
}

impl FromIterator<f64> for Estimate {
    fn from_iter<I: IntoIterator<Item = f64>>(samples: I) -> Self {
        let mut estimate = Self::default();
        for mean in samples {
            estimate.merge(&Self { samples: 1, mean, squared_deviations: 0.0 });
        }
        estimate
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // Mean 4, s = sqrt(10 / 4), and t(0.975, 4) = 2.7764 from a table.
        let estimate: Estimate = [2.0, 3.0, 4.0, 5.0, 6.0].into_iter().collect();
        assert_eq!(estimate.mean(), Some(4.0));
        assert!((estimate.ci95().unwrap() - 1.9632).abs() < 1e-4);
        // s = sqrt(2), and t(0.975, 1) = 12.7062.
        assert!((Estimate::from_iter([1.0, 3.0]).ci95().unwrap() - 12.7062).abs() < 1e-4);
    }

    #[test]
    fn many_samples_approach_the_normal_interval() {
        let estimate: Estimate = (0..1_000_000).map(|index| f64::from(index % 2) * 2.0).collect();
        assert!((estimate.ci95().unwrap() * 1000.0 - 1.96).abs() < 1e-3);
    }

    #[test]
    fn one_sample_has_no_interval_and_none_has_no_mean() {
        assert_eq!(Estimate::from_iter([7.0]).ci95(), None);
        assert_eq!((Estimate::default().mean(), Estimate::default().ci95()), (None, None));
    }

    #[test]
    fn counts_add_and_figures_average_over_those_that_have_them() {
        let replication = |attempts, delay: Option<f64>| {
            let mut figures = Figures::default();
            figures.count("attempts", attempts);
            figures.figure("delay_us", delay);
            figures
        };
        let mut all = replication(1, None);
        all.absorb(&replication(2, Some(10.0)));
        all.absorb(&replication(3, None));
        all.absorb(&replication(4, Some(30.0)));
        assert_eq!((all.value("attempts"), all.value("delay_us")), (Some(10.0), Some(20.0)));
    }
}
