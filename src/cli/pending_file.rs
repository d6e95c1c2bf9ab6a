//! Output files that appear whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::failure::Failure;

/// A file that is written under a temporary name, and takes its own on [`PendingFile::commit`].
///
/// Commands create theirs before they start work, so that a bad path costs no time.
pub struct PendingFile {
    path: PathBuf,
    /// `None` for a pipe or a device, which is written in place.
    temporary: Option<PathBuf>,
    file: BufWriter<File>,
}

impl PendingFile {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        Self::open(path).map_err(|error| Failure::unwritable(path, error))
    }

    /// Refuses to replace one of `inputs`.
    pub fn create_sparing(path: &Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        spare(path, inputs).and_then(|()| Self::create(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        if path.exists() {
            // Renaming would go through on a read-only file, and fail only at the end on a folder.
            let existing = File::options().write(true).open(&path)?;
            if !existing.metadata()?.is_file() {
                return Ok(Self { path, temporary: None, file: BufWriter::new(existing) });
            }
            if path.is_symlink() {
                path = path.canonicalize()?;
            }
        }
        let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let name = path.file_name().filter(|_| !is_folder).ok_or(io::ErrorKind::IsADirectory)?;
        // The name is fixed, so that the next run reuses what an interrupted one left behind.
        let temporary = path.with_file_name(OsString::from_iter([".".as_ref(), name, ".partial".as_ref()]));
        let file = File::options().write(true).create(true).truncate(false).open(&temporary)?;
        // Other errors mean a file system with no locks, as on some clusters.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("another run, or another option of this one, is writing it"));
        }
        file.set_len(0)?;
        Ok(Self { path, temporary: Some(temporary), file: BufWriter::new(file) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.file.flush()?;
        if let Some(temporary) = &self.temporary {
            fs::rename(temporary, &self.path)?;
            self.temporary = None;
        }
        Ok(())
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for PendingFile {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            // The failure that led here is the one worth reporting.
            let _ = fs::remove_file(temporary);
        }
    }
}

/// Refuses an output that is one of the command's `inputs`.
pub fn spare(output: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    match inputs.iter().any(|input| is_same_file(output, input)) {
        true => Err(Failure::unwritable(output, "this command reads it; choose another place for the results")),
        false => Ok(()),
    }
}

/// Whether both paths lead to one existing file.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}
