//! Why a study of saturation could not finish.

use crate::simulation::RunError;

#[derive(Debug, thiserror::Error)]
pub enum SaturationError {
    #[error("{0}")]
    Input(String),
    #[error(transparent)]
    Run(#[from] RunError),
    #[error("the study was cancelled")]
    Cancelled,
}
