//! Frequency-selective fading: TGn channel draws, and the effective SINR that a code sees in them.

mod beta;
mod channel;
mod complex;
mod correlation;
mod eigenvalues;
mod gains;
mod profile;
mod setup;
mod tones;

pub use beta::beta;
pub use channel::TgnChannel;
pub use gains::Gains;
pub use setup::{DEFAULT_USER, FadingSetup, MAX_ANTENNAS, MAX_USER, TgnModel};

#[cfg(test)]
pub(super) mod tests;
