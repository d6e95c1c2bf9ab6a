//! The MAC of every device. Time is passed in: the engine says when, and this says what.
//!
//! Each part keeps its state to itself, and uses only those above it here. [`MacLayer`] passes events between them.

mod ids;

mod packet;

pub mod draws;

mod meters;

mod access;

mod steering;

pub mod rate_control;

mod links;

mod queues;

mod modes;

mod exchange;

mod short_cuts;

mod layer;

pub use access::{Backlog, Edcaf};
pub use exchange::{Conditions, Frame, Outcome, Repertoire};
pub use ids::{EdcafId, StreamId};
pub use layer::{MacLayer, Timer};
pub use links::Stage;
pub use modes::Sight;
pub use short_cuts::{Attempt, SaturatedSender};
