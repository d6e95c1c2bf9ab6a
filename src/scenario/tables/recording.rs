//! A user's trace of traffic: when, and how many bytes.

use crate::units::Time;

#[derive(Debug, PartialEq, Eq)]
pub struct Recording {
    pub file: String,
    /// The rows that have bytes, at least one, in order. Times count from the file's first row.
    pub rows: Vec<(Time, u32)>,
    /// From the first row to the last.
    pub span: Time,
    /// `span`, and one mean gap between distinct times more.
    pub cycle: Time,
    pub bytes: u64,
    pub largest_bytes: u32,
}
