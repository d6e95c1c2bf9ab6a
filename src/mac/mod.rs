//! Queues, backoff and frame exchanges. Time is passed in: the engine says when, and this says what.

mod backoff;
mod deadlines;
mod dealer;
mod draws;
mod exchange;
mod fades;
mod layer;
mod link;
mod lone;
mod measure;
mod modes;
mod occupancy;
mod outcome;
mod queue;
#[cfg(test)]
mod releases;
mod sources;
mod steady;
mod stream;
mod timers;
mod traffic;

pub use backoff::Contender;
#[cfg(test)]
pub use draws::{BackoffDraws, LossDraws};
pub use exchange::{Exchange, Mpdu};
#[cfg(test)]
pub use fades::FadeDraws;
#[cfg(test)]
pub use layer::stream_lot;
pub use layer::{Backlog, MacLayer};
pub use lone::Sent;
pub use modes::Sight;
#[cfg(test)]
pub use modes::first_link_rank;
pub use sources::Incoming;
pub use steady::SteadySender;
pub use traffic::Source;
