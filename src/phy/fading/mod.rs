//! Frequency-selective fading: TGn channel draws, and the effective SINR that a code sees in them.

mod beta;
#[cfg(test)]
mod bicm;
#[cfg(test)]
mod calibration;
mod channel;
mod complex;
mod correlation;
mod eigenvalues;
mod gains;
mod profile;
mod setup;
mod tones;

pub use beta::beta;
#[cfg(test)]
pub use calibration::calibrate_beta;
pub use channel::TgnChannel;
pub use gains::Gains;
pub use setup::{DEFAULT_USER, FadingSetup, MAX_ANTENNAS, MAX_USER, TgnModel};

#[cfg(test)]
mod tests;
