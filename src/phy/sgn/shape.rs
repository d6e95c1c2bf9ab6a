//! The skew-generalised normal (SGN) distribution.

use std::f64::consts::FRAC_1_SQRT_2;

use statrs::function::erf::erfc;

/// Quantiles are kept at the probabilities of these normal scores: -4.5, -4.25, ... 4.5.
pub const KNOTS: usize = 37;
pub const KNOT_STEP: f64 = 0.25;
pub const TOP_SCORE: f64 = 4.5;

/// The density is summed over this many cells, from -`REACH` to `REACH`.
const CELLS: usize = 384;
const REACH: f64 = 6.0;

/// With z = (x - mu) / sigma, the density is (2 / sigma) phi(z) Phi(lambda1 z / sqrt(1 + lambda2 z^2)).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sgn {
    pub mu: f64,
    pub sigma: f64,
    pub lambda1: f64,
    pub lambda2: f64,
}

impl Sgn {
    /// The quantile at each knot.
    pub fn quantiles(&self) -> Vec<f64> {
        let width = 2.0 * REACH / CELLS as f64;
        let masses = (0..CELLS).map(|cell| {
            let z = (cell as f64 + 0.5) * width - REACH;
            (-0.5 * z * z).exp() * normal_cdf(self.lambda1 * z / (1.0 + self.lambda2 * z * z).sqrt())
        });
        let masses: Vec<f64> = masses.collect();
        let total: f64 = masses.iter().sum();
        let (mut cell, mut below) = (0, 0.0);
        let quantile = |knot| {
            let wanted = total * normal_cdf(score_of(knot));
            while below + masses[cell] < wanted {
                below += masses[cell];
                cell += 1;
            }
            self.mu + self.sigma * ((cell as f64 + (wanted - below) / masses[cell]) * width - REACH)
        };
        (0..KNOTS).map(quantile).collect()
    }
}

pub fn score_of(knot: usize) -> f64 {
    knot as f64 * KNOT_STEP - TOP_SCORE
}

pub fn normal_cdf(z: f64) -> f64 {
    0.5 * erfc(-z * FRAC_1_SQRT_2)
}
