//! A document in, one checked scenario out: keys, overrides, defaults, the rules that span keys, and the schema.

mod check;
mod key;
mod keys;
mod overrides;
mod resolve;
mod resolved;
mod schema;
mod section;
mod side_files;
pub mod source;
pub mod sweep;
pub mod tables;

pub use keys::PAIRINGS;
pub use schema::json_schema;

#[cfg(test)]
mod tests;
