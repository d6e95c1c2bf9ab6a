//! Text in, one checked and immutable scenario out.

mod assignment;
mod check;
mod document;
mod error;
mod key;
mod keys;
pub(crate) mod limits;
mod model;
mod overrides;
mod pattern;
mod resolve;
mod resolved;
mod routing;
mod schema;
mod section;
pub(crate) mod sheet;
mod side_files;
mod site;
pub(crate) mod source;
mod spelling;
pub(crate) mod sweep;
pub(crate) mod tables;
pub(crate) mod user_file;

pub use assignment::{Assignment, Association};
pub use error::InputError;
pub(crate) use error::{excerpt, no_such};
pub(crate) use keys::PAIRINGS;
pub use model::*;
pub use pattern::{OnOff, Pattern, Replay, Video};
pub use routing::{Routing, Steering};
pub(crate) use schema::json_schema;
pub use site::*;
#[cfg(test)]
mod tests;
