//! One decision from a fixed table of rates, with no running network.

use super::ControlError;
use super::allocation::Allocator;
use super::pairing;
use super::rates::Situation;
use crate::scenario::{Allocation, Assignment, Pairing};

const MOST_PASSES: usize = 100;

/// Pairs, then repeats a first iteration of the allocation until no link moves, so that a plan that is put into force
/// is also the next plan. `allocation` is one that needs no channel widths.
pub fn two_step(
    pairing: Pairing,
    allocation: Allocation,
    situation: &Situation,
    margin: f64,
) -> Result<Assignment, ControlError> {
    let pairs = pairing::pair(pairing, situation, margin)?;
    let mut assignment = situation.present.clone();
    for _ in 0..MOST_PASSES {
        let next =
            Allocator::new(allocation, Vec::new()).allocate(&Situation { present: &assignment, ..*situation }, &pairs);
        if next == assignment {
            break;
        }
        assignment = next;
    }
    Ok(assignment)
}
