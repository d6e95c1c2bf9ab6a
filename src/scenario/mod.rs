//! Text in, one checked and immutable scenario out.

mod assignment;
mod model;

pub use assignment::{Assignment, Association};
pub use model::*;
