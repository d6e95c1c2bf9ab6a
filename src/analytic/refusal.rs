//! Why a model gives no number.

/// The assumption of the model that a scenario breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NotApplicable(pub(crate) String);

pub(super) fn refuse<T>(reason: impl Into<String>) -> Result<T, NotApplicable> {
    Err(NotApplicable(reason.into()))
}
