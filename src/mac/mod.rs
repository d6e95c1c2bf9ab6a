//! Queues, backoff and frame exchanges. Time is passed in: the engine says when, and this says what.

mod backoff;
mod draws;
mod exchange;
mod fades;
mod layer;
mod link;
mod measure;
mod modes;
#[cfg(test)]
mod releases;
mod stream;
mod traffic;

pub use backoff::Contender;
#[cfg(test)]
pub use draws::{BackoffDraws, LossDraws};
pub use exchange::{Exchange, Mpdu};
#[cfg(test)]
pub use fades::FadeDraws;
pub use layer::MacLayer;
pub use modes::Sight;
pub use traffic::Source;
