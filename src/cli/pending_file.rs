//! Output files that appear whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::iter;
use std::path::{Path, PathBuf};

use super::console;
use super::failure::Failure;

const STANDARD_OUTPUT: u32 = 1;
/// Ends a loop of symbolic links.
const MOST_LINKS: usize = 16;

/// A file that is written under a temporary name, and takes its own on [`PendingFile::commit`].
pub struct PendingFile {
    path: PathBuf,
    /// `None` for a pipe, a device or an open descriptor, which is written in place.
    temporary: Option<PathBuf>,
    file: BufWriter<Box<dyn Write + Send>>,
}

impl PendingFile {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        Self::open(path).map_err(|error| Failure::unwritable(path, error))
    }

    /// Finds out whether `path` can be written, and leaves nothing behind.
    pub fn check(path: &Path) -> Result<(), Failure> {
        // Opening and closing a pipe would end its reader's input.
        let is_pipe_or_device = path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir());
        if is_pipe_or_device { Ok(()) } else { Self::create(path).map(drop) }
    }

    pub fn open(path: &Path) -> io::Result<Self> {
        let in_place = |out| Ok(Self { path: path.to_owned(), temporary: None, file: BufWriter::new(out) });
        match descriptor(path) {
            Some(STANDARD_OUTPUT) => return in_place(console::standard_output()),
            // The shell may have pointed it at a file, which is not ours to replace.
            Some(_) => return in_place(Box::new(File::options().append(true).open(path)?)),
            None => {}
        }
        let mut path = path.to_owned();
        if path.exists() {
            // Renaming would go through on a read-only file, and fail only at the end on a folder.
            let existing = File::options().write(true).open(&path)?;
            if !existing.metadata()?.is_file() {
                return in_place(Box::new(existing));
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
        Ok(Self { path, temporary: Some(temporary), file: BufWriter::new(Box::new(file)) })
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

pub fn is_standard_output(path: &Path) -> bool {
    descriptor(path) == Some(STANDARD_OUTPUT)
}

/// The open descriptor that `path` stands for. It goes by names, since the reserved standard output has moved.
fn descriptor(path: &Path) -> Option<u32> {
    let follow = |path: &PathBuf| Some(path.parent()?.join(path.read_link().ok()?));
    iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).find_map(|path| match path.to_str()? {
        "-" | "/dev/stdout" => Some(STANDARD_OUTPUT),
        name => name.strip_prefix("/dev/fd/").or(name.strip_prefix("/proc/self/fd/"))?.parse().ok(),
    })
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
