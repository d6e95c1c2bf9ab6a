//! Why a command stopped, and the exit code that says so.

use std::io;
use std::path::Path;

use super::console;
use crate::input::InputError;
use crate::simulation::RunError;

const FAILED_RUN: u8 = 1;
pub const BAD_INPUT: u8 = 2;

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

    /// Prints the cause, and returns the exit code.
    pub fn report(self) -> u8 {
        let (message, code) = match self {
            Self::Input(message) => (message, BAD_INPUT),
            Self::Run(message) => (message, FAILED_RUN),
        };
        console::note(format_args!("error: {message}"));
        code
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
