//! The MAC's side of the engine's two short cuts. They skip events and queues, and call the general path's rules.

mod one_packet;
mod saturated;
mod unqueued;

pub use one_packet::{Attempt, OnePacketExchange};
pub use saturated::SaturatedSender;
pub use unqueued::{Route, Routes};
