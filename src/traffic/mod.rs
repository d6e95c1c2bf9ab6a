//! When the packets of timed flows arrive. Saturated flows have no source: the MAC makes their packets on demand.

mod burst;
mod bursts;
mod on_off;
mod replay;
mod source;
#[cfg(test)]
mod tests;
mod video;

pub use source::{Arrival, Source};
