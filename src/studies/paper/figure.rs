//! What is made for each of the paper's figures.

use serde_json::Value;

use super::claim::Claim;
use crate::simulation::Results;

/// One figure's data and claims.
pub struct Figure {
    pub number: u8,
    /// The name and text of its file in `configs/`.
    pub scenario: (&'static str, &'static str),
    pub seed: u64,
    /// The most that any of its points has.
    pub trials: u32,
    /// JSON objects that all have the same names.
    pub rows: Vec<Value>,
    pub claims: Vec<Claim>,
    /// The run that Fig. 8 draws.
    pub network: Option<Box<Results>>,
}
