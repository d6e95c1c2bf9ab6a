//! A user's packet error rates by MCS and SNR.

use crate::units::Db;

#[derive(Debug, PartialEq)]
pub struct PerCurves {
    pub file: String,
    /// For each MCS, a curve for each frame length, shortest first.
    pub by_mcs: [Vec<PerCurve>; 14],
}

#[derive(Debug, PartialEq)]
pub struct PerCurve {
    /// `None`: the file has no column of lengths.
    pub bytes: Option<u32>,
    /// At least two, by rising SNR.
    pub points: Vec<PerPoint>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PerPoint {
    pub snr: Db,
    pub per: f64,
    pub line: usize,
}

impl PerCurve {
    /// The points of lowest and highest SNR.
    pub fn ends(&self) -> [PerPoint; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }
}

impl PerCurves {
    pub fn has(&self, mcs: u8) -> bool {
        !self.by_mcs[usize::from(mcs)].is_empty()
    }

    pub fn states_bytes(&self) -> bool {
        self.by_mcs.iter().flatten().all(|curve| curve.bytes.is_some())
    }
}
