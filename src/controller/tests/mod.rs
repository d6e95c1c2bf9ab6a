//! What the tests of the controller's parts share.

pub mod fixtures;
