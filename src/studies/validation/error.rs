//! Why the chosen cases cannot run.

/// Why a suite cannot be put together. Its message names the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SuiteError(pub(super) String);
