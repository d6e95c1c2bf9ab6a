//! Loss with distance.

use super::quick_math::ln;
use crate::scenario::{Band, PathModel};
use crate::units::Db;

/// Free space over 1 m at 2.4 GHz.
const FIRST_METRE_DB: f64 = 40.05;
const FREE_SPACE_EXPONENT: f64 = 2.0;
const TGAX_FAR_EXPONENT: f64 = 3.5;

/// The loss over the first metre, which holds all that depends on frequency.
pub(super) fn first_metre(band: Band) -> Db {
    Db(FIRST_METRE_DB + 20.0 * (band.ghz() / 2.4).log10())
}

/// The loss beyond the first metre: free space up to a breakpoint, and another slope from there.
#[derive(Clone, Copy, Debug)]
pub(super) struct DistanceLoss {
    breakpoint_m2: f64,
    far_exponent: f64,
    /// Makes the two slopes meet at the breakpoint.
    far_offset: Db,
}

impl DistanceLoss {
    /// `None` for a model that has no distances.
    pub fn new(model: &PathModel) -> Option<Self> {
        let (breakpoint_m, far_exponent): (f64, f64) = match *model {
            PathModel::Uniform { .. } | PathModel::Measured => return None,
            PathModel::TgaxResidential => (5.0, TGAX_FAR_EXPONENT),
            PathModel::TgaxEnterprise => (10.0, TGAX_FAR_EXPONENT),
            PathModel::LogDistance { exponent } => (1.0, exponent),
        };
        let far_offset = Db(10.0 * (FREE_SPACE_EXPONENT - far_exponent) * breakpoint_m.log10());
        Some(Self { breakpoint_m2: breakpoint_m * breakpoint_m, far_exponent, far_offset })
    }

    /// Anything nearer than 1 m counts as 1 m. Squared distances save the square root.
    #[inline]
    pub fn between(&self, from_m: [f64; 3], to_m: [f64; 3]) -> Db {
        let [x, y, z] = [from_m[0] - to_m[0], from_m[1] - to_m[1], from_m[2] - to_m[2]];
        let distance_m2 = (x * x + y * y + z * z).max(1.0);
        let distance_db = distance_m2.ln() * (5.0 / std::f64::consts::LN_10);
        if distance_m2 <= self.breakpoint_m2 {
            Db(FREE_SPACE_EXPONENT * distance_db)
        } else {
            Db(self.far_exponent * distance_db) + self.far_offset
        }
    }

    /// [`DistanceLoss::between`] in single precision, for points given as columns of x, y and z.
    #[inline(always)]
    pub fn between_one_and_each(&self, from_m: [f64; 3], [xs, ys, zs]: &[Vec<f64>; 3]) -> Vec<f32> {
        let [breakpoint_m2, far_exponent, far_offset] =
            [self.breakpoint_m2, self.far_exponent, self.far_offset.0].map(|value| value as f32);
        let mut losses = vec![0.0; xs.len()];
        for (((loss, x), y), z) in losses.iter_mut().zip(xs).zip(ys).zip(zs) {
            let (x, y, z) = ((from_m[0] - x) as f32, (from_m[1] - y) as f32, (from_m[2] - z) as f32);
            let distance_m2 = (x * x + y * y + z * z).max(1.0);
            let distance_db = ln(distance_m2) * (5.0 / std::f32::consts::LN_10);
            let (near, far) = (FREE_SPACE_EXPONENT as f32 * distance_db, far_exponent * distance_db + far_offset);
            *loss = if distance_m2 <= breakpoint_m2 { near } else { far };
        }
        losses
    }
}
