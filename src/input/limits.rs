//! Bounds on a user's files, well above real use.

/// A resolved scenario holds the text of its CSV files.
pub const FILE_BYTES: usize = 2 * SHEET_BYTES;
pub const SHEET_BYTES: usize = 16 << 20;
/// Parsing takes up to a few hundred bytes for each, so the size of the file alone does not bound memory.
pub const TOKENS: usize = 4_000_000;
pub const NESTING: usize = 16;
