//! Reads a user's own measurements from their CSV files.

pub mod losses;
pub mod per;
pub mod rates;
pub mod recording;
