//! Reads a user's own measurements from their CSV files.

mod channel_numbers;
pub mod losses;
pub mod per;
pub mod rates;
pub mod recording;
