//! The correlation between the antennas of a line, half a wavelength apart.

use std::f64::consts::{PI, SQRT_2};

use super::complex::Complex;
use super::profile::Angles;
use super::setup::MAX_ANTENNAS;

/// Only as many rows and columns as there are antennas are in use.
pub(super) type Matrix = [[Complex; MAX_ANTENNAS as usize]; MAX_ANTENNAS as usize];

/// `R[m][n]` = E exp(j pi (m - n) sin phi), summed over the circle a degree at a time.
pub(super) fn correlation(angles: Angles, antennas: usize) -> Matrix {
    let mut by_lag = [Complex::ZERO; MAX_ANTENNAS as usize];
    for degree in -180..180 {
        let deviation = f64::from(degree) + 0.5;
        let (sine, cosine) = (PI * (angles.mean + deviation).to_radians().sin()).sin_cos();
        let mut term = Complex::new((-SQRT_2 * deviation.abs() / angles.spread).exp(), 0.0);
        for sum in &mut by_lag[..antennas] {
            *sum = *sum + term;
            term = term * Complex::new(cosine, sine);
        }
    }
    let entry = |m: usize, n: usize| if m >= n { by_lag[m - n] } else { by_lag[n - m].conj() };
    std::array::from_fn(|m| std::array::from_fn(|n| entry(m, n) * by_lag[0].re.recip()))
}

/// The lower triangular L with L L^H = R. It colours Gaussian draws as R^(1/2) does, in half the products.
pub(super) fn correlation_root(angles: Angles, antennas: usize) -> Matrix {
    let mut root = Matrix::default();
    root[0][0].re = 1.0;
    if antennas == 1 {
        return root;
    }
    let full = correlation(angles, antennas);
    for m in 1..antennas {
        for n in 0..=m {
            let rest = full[m][n] - (0..n).map(|k| root[m][k] * root[n][k].conj()).sum::<Complex>();
            root[m][n] = if m == n { Complex::new(rest.re.sqrt(), 0.0) } else { rest * root[n][n].re.recip() };
        }
    }
    root
}
