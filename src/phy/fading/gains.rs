//! One draw of a channel, and its exponential effective SINR mapping (EESM).

/// exp(-x) beyond this adds nothing to a sum that holds a 1.
const NEGLIGIBLE_EXPONENT: f64 = 30.0;

/// The linear power gain of each tone and stream: its SINR is the SNR times this. Reuse one for many draws.
#[derive(Clone, Debug, Default)]
pub struct Gains {
    pub(super) values: Vec<f64>,
    /// Room for a draw's taps, so that it allocates nothing.
    pub(super) amplitudes: Vec<[f32; 2]>,
}

impl Gains {
    /// Tone after tone, each with its strongest stream first.
    #[cfg(test)]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// -beta ln mean exp(-SINR / beta), all linear: the SINR of a flat channel that loses as many frames.
    pub fn effective_sinr(&self, snr: f64, beta: f64) -> f64 {
        // Measured from the weakest, the terms cannot all underflow.
        let weakest = self.values.iter().fold(f64::INFINITY, |least, &gain| if gain < least { gain } else { least });
        let scale = snr / beta;
        let exponents = self.values.iter().map(|gain| (gain - weakest) * scale);
        let sum: f64 = exponents.filter(|&exponent| exponent < NEGLIGIBLE_EXPONENT).map(|it| (-it).exp()).sum();
        snr * weakest - beta * (sum / self.values.len() as f64).ln()
    }
}
