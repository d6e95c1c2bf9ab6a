//! Why a run could not finish.

use std::error::Error;
use std::io;

use crate::controller::ControlError;
use crate::input::InputError;

/// Why a [`Policy`](crate::Policy) could not decide. It ends the run.
pub type PolicyError = Box<dyn Error + Send + Sync>;

/// A run that could not start or finish. Its message names the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct RunError(Cause);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Controller(ControlError),
    #[error(transparent)]
    Input(InputError),
    #[error("the policy failed: {0}")]
    Policy(#[source] PolicyError),
    #[error("cannot write the trace: {0}")]
    Frames(io::Error),
    #[error("the run was interrupted")]
    Interrupted,
}

impl From<InputError> for RunError {
    fn from(error: InputError) -> Self {
        Self(Cause::Input(error))
    }
}

impl RunError {
    /// Whether the input is at fault, or asks for something that this build cannot do.
    pub(crate) fn is_bad_input(&self) -> bool {
        matches!(
            self.0,
            Cause::Input(_)
                | Cause::Controller(
                    ControlError::NoSolver(_) | ControlError::TooLarge(_) | ControlError::TooMuchMemory { .. }
                )
        )
    }

    pub(crate) fn controller(error: ControlError) -> Self {
        Self(Cause::Controller(error))
    }

    pub(super) fn policy(error: PolicyError) -> Self {
        Self(Cause::Policy(error))
    }

    pub(super) fn interrupted() -> Self {
        Self(Cause::Interrupted)
    }

    pub(super) fn frames(error: io::Error) -> Self {
        Self(Cause::Frames(error))
    }
}
