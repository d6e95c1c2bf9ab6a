//! Why a run could not finish.

use std::io;

use crate::controller::ControlError;

/// A run that could not start or finish. Its message names the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct RunError(Cause);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Controller(ControlError),
    #[error("cannot write the trace: {0}")]
    Frames(io::Error),
}

impl RunError {
    /// Whether the scenario asks for something that this build cannot do.
    pub(crate) fn is_bad_input(&self) -> bool {
        matches!(self.0, Cause::Controller(ControlError::NoSolver(_) | ControlError::TooLarge(_)))
    }

    pub(super) fn controller(error: ControlError) -> Self {
        Self(Cause::Controller(error))
    }

    pub(super) fn frames(error: io::Error) -> Self {
        Self(Cause::Frames(error))
    }
}
