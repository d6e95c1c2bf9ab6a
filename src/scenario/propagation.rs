//! How signals weaken, and how strong they must be to be sensed.

use super::site::{Building, Wall};
use super::tables::LossTable;
use crate::units::{Db, Dbm, Node};

#[derive(Clone, Debug)]
pub struct Propagation {
    pub model: PathModel,
    /// No node of one side hears any node of the other. Each side is sorted.
    pub hidden: Vec<[Vec<Node>; 2]>,
    /// Comes before the formula of `model`.
    pub loss_table: Option<LossTable>,
    pub building: Option<Building>,
    pub walls: Vec<Wall>,
    /// The standard deviation of each pair's shadowing.
    pub shadowing: Db,
    /// Whether distant radios share the mean of a weak frame.
    pub far_field: bool,
    pub noise_figure: Db,
    /// A frame this strong in each 20 MHz makes the medium busy.
    pub carrier_sense: Dbm,
    /// No weaker one can be received.
    pub sensitivity: Dbm,
    pub missed_preamble: MissedPreamble,
    /// This much power in each 20 MHz, from all frames together, makes the medium busy.
    pub energy_detect: Dbm,
}

/// When frames that a radio has not locked on to make it busy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MissedPreamble {
    /// One reaches the carrier-sense threshold.
    Each,
    /// Together they do.
    Sum,
    /// Only if together they reach the energy threshold.
    Energy,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PathModel {
    Uniform {
        snr: Db,
    },
    TgaxResidential,
    TgaxEnterprise,
    /// Free space to 1 m, then 10 x `exponent` dB for each decade of distance.
    LogDistance {
        exponent: f64,
    },
    /// No formula: `Propagation::loss_table` has every loss.
    Measured,
}

impl PathModel {
    /// Whether the signal follows from positions.
    pub fn has_distances(&self) -> bool {
        matches!(self, Self::TgaxResidential | Self::TgaxEnterprise | Self::LogDistance { .. })
    }
}
