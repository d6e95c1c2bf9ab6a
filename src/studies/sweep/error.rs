//! Why a sweep stopped.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum SweepError {
    /// The folder cannot be used, and nothing has run.
    #[error("cannot use {}: {cause}", path.display())]
    Refused { path: PathBuf, cause: String },
    #[error("{}: {cause}. The finished runs are kept, and the same command resumes.", path.display())]
    Disk { path: PathBuf, cause: io::Error },
    #[error("the sweep was cancelled; the finished runs are kept")]
    Cancelled,
}

impl SweepError {
    pub(super) fn refused(path: &Path, cause: impl ToString) -> Self {
        Self::Refused { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn disk(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::Disk { path: path.to_owned(), cause }
    }
}

impl From<SweepError> for io::Error {
    fn from(error: SweepError) -> Self {
        Self::other(error)
    }
}
