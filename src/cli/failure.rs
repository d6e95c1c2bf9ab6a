//! Why a command stopped.

use std::io;
use std::path::Path;

use crate::input::InputError;
use crate::simulation::RunError;

#[derive(Debug)]
pub enum Failure {
    /// The arguments, or the files that they name, are at fault.
    Input(String),
    Run(String),
}

impl Failure {
    /// A path that turned out to be unwritable before any work was done.
    pub fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Input(format!("cannot write {}: {cause}", path.display()))
    }

    pub fn while_writing(path: &Path, cause: io::Error) -> Self {
        Self::Run(format!("writing {} failed: {cause}", path.display()))
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        if error.is_bad_input() { Self::Input(error.to_string()) } else { Self::Run(error.to_string()) }
    }
}
