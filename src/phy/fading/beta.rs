//! EESM's parameter beta, as `calibration` finds it.

use super::TgnModel;

/// From `calibrate_beta`, for models B and D.
const BETAS: [[f64; 14]; 2] = include!("betas.in");

/// Linear, for MCS 0 to 13.
pub fn beta(model: TgnModel, mcs: u8) -> f64 {
    BETAS[model as usize][usize::from(mcs)]
}
