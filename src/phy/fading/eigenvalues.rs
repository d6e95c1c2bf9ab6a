//! Eigenvalues of a Gram matrix of up to 4 x 4, from its characteristic polynomial.
//!
//! A draw needs them for hundreds of tones and needs no vectors. Their error is far below the noise at any SNR
//! in use, although it is not small beside an eigenvalue that is itself next to nothing.

use super::complex::Complex;

/// Laguerre's method converges cubically on a simple root, and needs these only for a repeated one.
const MAX_STEPS: usize = 40;

/// Largest first. `gram` is Hermitian, with no negative eigenvalue.
#[inline(always)]
pub(super) fn eigenvalues<const N: usize>(gram: &[[Complex; N]; N]) -> [f64; N] {
    let mut values = [0.0; N];
    if N == 1 {
        values[0] = gram[0][0].re;
        return values;
    }
    let mut coefficients = characteristic_polynomial(gram);
    // Dividing out the smallest root first keeps the rounding errors small.
    for degree in (3..=N).rev() {
        let root = smallest_root(&coefficients[..=degree]);
        values[degree - 1] = root;
        (1..degree).for_each(|index| coefficients[index] += root * coefficients[index - 1]);
    }
    let mean = -0.5 * coefficients[1];
    let half_gap = (mean * mean - coefficients[2]).max(0.0).sqrt();
    values[..2].copy_from_slice(&[mean + half_gap, (mean - half_gap).max(0.0)]);
    values
}

/// Highest power first, by Newton's identities on the traces of the matrix's powers.
#[inline(always)]
fn characteristic_polynomial<const N: usize>(gram: &[[Complex; N]; N]) -> [f64; 5] {
    let mut traces = [0.0; 4];
    for m in 0..N {
        traces[0] += gram[m][m].re;
        for n in 0..=m {
            let copies = if m == n { 1.0 } else { 2.0 };
            traces[1] += copies * gram[m][n].norm_sqr();
            if N > 2 {
                let squared: Complex = (0..N).map(|k| gram[m][k] * gram[k][n]).sum();
                traces[2] += copies * (squared * gram[n][m]).re;
                traces[3] += copies * squared.norm_sqr();
            }
        }
    }
    let mut coefficients = [1.0; 5];
    for k in 1..=N {
        coefficients[k] = -(0..k).map(|i| coefficients[i] * traces[k - 1 - i]).sum::<f64>() / k as f64;
    }
    coefficients
}

/// All roots are real and none is negative, so Laguerre's method climbs from zero to the first.
#[inline]
fn smallest_root(coefficients: &[f64]) -> f64 {
    let degree = (coefficients.len() - 1) as f64;
    let mut x = 0.0;
    for _ in 0..MAX_STEPS {
        let (mut value, mut slope, mut bend) = (0.0, 0.0, 0.0);
        for coefficient in coefficients {
            bend = bend * x + 2.0 * slope;
            slope = slope * x + value;
            value = value * x + coefficient;
        }
        let reach = ((degree - 1.0) * ((degree - 1.0) * slope * slope - degree * value * bend)).max(0.0).sqrt();
        let step = -degree * value / (slope + reach.copysign(slope));
        if !(step > 0.0 && step.is_finite()) {
            break;
        }
        x += step;
        if step < 1e-5 * x {
            break;
        }
    }
    x
}
