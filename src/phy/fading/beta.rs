//! EESM's parameter beta, as `calibration` finds it.

use super::TgnModel;

/// From [`calibrate_beta`], for models B and D.
const BETAS: [[f64; 14]; 2] = [
    [0.784, 1.57, 1.65, 6.02, 7.5, 25.8, 29.1, 32.0, 107.0, 124.0, 382.0, 472.0, 1330.0, 1790.0],
    [0.779, 1.56, 1.64, 5.88, 7.38, 25.0, 28.4, 31.4, 103.0, 121.0, 366.0, 456.0, 1260.0, 1720.0],
];

/// Linear, for MCS 0 to 13.
pub fn beta(model: TgnModel, mcs: u8) -> f64 {
    BETAS[model as usize][usize::from(mcs)]
}
