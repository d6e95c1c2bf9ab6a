//! The folder of a sweep: a manifest that names the study, and a locked journal for each shard.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::SweepError;
use super::job::Row;
use super::journal::{self, Journal};
use super::outcome::Finished;
use super::schedule::{Ledger, Shard};
use super::study::Study;
use crate::experiment::VERSION;

/// The version of the manifest and the journals.
const FORMAT: u32 = 1;
const MANIFEST: &str = "sweep.json";
const JOURNALS: &str = "journal";

#[derive(Serialize, Deserialize)]
struct Manifest<S> {
    format: u32,
    #[serde(default)]
    version: String,
    #[serde(default)]
    identity: String,
    #[serde(default)]
    study: S,
}

pub struct Folder<'a> {
    pub study: &'a Study,
    path: PathBuf,
    shard: Shard,
    journal: Journal,
    journal_path: PathBuf,
    /// Every journal that `ledger` refers to. The first is this shard's.
    journals: Vec<PathBuf>,
    ledger: Ledger,
    _claim: File,
}

impl<'a> Folder<'a> {
    /// Starts or resumes a shard. `outputs` names the files that the caller will write: a folder that has
    /// one of them and no sweep is refused.
    pub fn open(path: &Path, study: &'a Study, shard: Shard, outputs: &[&str]) -> Result<Self, SweepError> {
        let refused = |error| SweepError::refused(path, error);
        // Looking before the manifest is read cannot mistake the output of a shard that starts meanwhile.
        let foreign = outputs.iter().find(|name| path.join(name).exists());
        if let (false, Some(name)) = (holds(path, study)?, foreign) {
            return Err(SweepError::refused(path, format!("it has a {name} and no {MANIFEST}; choose another folder")));
        }
        fs::create_dir_all(path.join(JOURNALS)).map_err(refused)?;
        let turn = take_turn(path).map_err(refused)?;
        if !holds(path, study)? {
            write_manifest(path, study).map_err(SweepError::disk(path))?;
        }
        let journal_path = path.join(JOURNALS).join(format!("{}-of-{}.log", shard.number, shard.count));
        let _claim = claim(path, &journal_path, shard).map_err(refused)?;
        let journal =
            open_to_append(&journal_path).and_then(Journal::resume).map_err(SweepError::disk(&journal_path))?;
        drop(turn);
        let (journals, ledger) = Default::default();
        let mut folder = Self { study, path: path.to_owned(), shard, journal, journal_path, journals, ledger, _claim };
        folder.read_journals()?;
        // What failed gets another try, in case the machine was at fault.
        folder.ledger.0.retain(|_, record| !record.failed);
        Ok(folder)
    }

    fn read_journals(&mut self) -> Result<(), SweepError> {
        let others = journals(&self.path).map_err(SweepError::disk(&self.path))?;
        let others = others.into_iter().filter(|path| *path != self.journal_path);
        self.journals = [self.journal_path.clone()].into_iter().chain(others).collect();
        self.ledger = Ledger::default();
        for (index, path) in self.journals.iter().enumerate() {
            let add = |row, span| {
                self.ledger.add(self.study, &row, index, span);
                Ok(())
            };
            journal::scan(path, &self.study.identity, add).map_err(SweepError::disk(path))?;
        }
        Ok(())
    }

    /// Copies in the results that another folder of the same study has, and this one lacks.
    pub fn merge(&mut self, other: &Path) -> Result<(), SweepError> {
        if !holds(other, self.study)? {
            return Err(SweepError::refused(other, format!("it has no {MANIFEST}, so it holds no sweep")));
        }
        let study = self.study;
        for path in journals(other).map_err(|error| SweepError::refused(other, error))? {
            let copy = |row: Row, _| match row.error.is_some() || self.ledger.has_result(row.run) {
                true => Ok(()),
                false => self.append(&row),
            };
            journal::scan(&path, &study.identity, copy).map_err(|cause| {
                let cause = io::Error::new(cause.kind(), format!("merging {} failed: {cause}", path.display()));
                SweepError::disk(&self.path)(cause)
            })?;
        }
        Ok(())
    }

    pub fn runs_done(&self) -> usize {
        self.ledger.0.len()
    }

    /// The runs that this shard needs next. Under a precision, their rows may call for more.
    pub fn missing(&self) -> Vec<u64> {
        self.ledger.missing(self.study, self.shard)
    }

    pub fn record(&mut self, row: &Row) -> Result<(), SweepError> {
        self.append(row).map_err(SweepError::disk(&self.journal_path))
    }

    fn append(&mut self, row: &Row) -> io::Result<()> {
        let span = self.journal.append(&self.study.identity, row)?;
        self.ledger.add(self.study, row, 0, span);
        Ok(())
    }

    /// Gathers the rows of all shards. No other process finishes until the result is dropped.
    pub fn finish(mut self) -> Result<Finished<'a>, SweepError> {
        self.journal.sync().map_err(SweepError::disk(&self.journal_path))?;
        let turn = take_turn(&self.path).map_err(SweepError::disk(&self.path))?;
        if self.shard != Shard::WHOLE {
            self.read_journals()?;
        }
        Ok(Finished { study: self.study, shard: self.shard, journals: self.journals, ledger: self.ledger, _turn: turn })
    }
}

/// Whether a folder holds this study rather than none. Any other is refused.
fn holds(folder: &Path, study: &Study) -> Result<bool, SweepError> {
    let file = match File::open(folder.join(MANIFEST)) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        file => file.map_err(|error| SweepError::refused(folder, error))?,
    };
    let cause = match serde_json::from_reader::<_, Manifest<serde::de::IgnoredAny>>(BufReader::new(file)) {
        Err(error) => format!("its {MANIFEST} cannot be read: {error}"),
        Ok(Manifest { format, .. }) if format > FORMAT => {
            format!("its sweep is in format {format}, and needs a newer mlosim; this one reads {FORMAT}")
        }
        Ok(Manifest { identity, .. }) if identity == study.identity => return Ok(true),
        Ok(Manifest { version, .. }) if version != VERSION => {
            format!("it holds a different study, made by mlosim {}, and this is {VERSION}", version.escape_debug())
        }
        Ok(_) => format!("it holds a different study: the scenario, the grid or the precision differs from {MANIFEST}"),
    };
    Err(SweepError::refused(folder, cause))
}

fn write_manifest(folder: &Path, study: &Study) -> io::Result<()> {
    let manifest = Manifest { format: FORMAT, version: VERSION.into(), identity: study.identity.clone(), study };
    let temporary = folder.join(JOURNALS).join("manifest.partial");
    let mut out = BufWriter::new(File::create(&temporary)?);
    serde_json::to_writer(&mut out, &manifest)?;
    out.into_inner()?.sync_all()?;
    fs::rename(temporary, folder.join(MANIFEST))
}

fn journals(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder.join(JOURNALS))?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "log"));
    paths.sort();
    Ok(paths)
}

fn open_to_append(path: &Path) -> io::Result<File> {
    File::options().read(true).append(true).create(true).open(path)
}

/// Waits until no other process is starting or finishing. The system frees a lock when its process dies.
fn take_turn(folder: &Path) -> io::Result<File> {
    let file = open_to_append(&folder.join(JOURNALS).join("lock"))?;
    // An error means a file system with no locks, as on some clusters. The checksums still guard the rows.
    let _ = file.lock();
    Ok(file)
}

/// Locks a file beside a shard's journal, which itself must stay readable. Only other shards of the same split may be running.
fn claim(folder: &Path, own: &Path, shard: Shard) -> io::Result<File> {
    let lock = |journal: &Path| {
        let file = open_to_append(&journal.with_extension("lock"))?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Err(io::Error::other("it is in use by another process")),
            _ => Ok(file),
        }
    };
    let split = format!("-of-{}.log", shard.count);
    for other in journals(folder)?.iter().filter(|path| !path.to_string_lossy().ends_with(&split)) {
        lock(other)?;
    }
    lock(own)
}
