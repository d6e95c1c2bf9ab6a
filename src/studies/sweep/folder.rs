//! The folder of a sweep: a manifest that names the study, and a locked journal for each shard.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use super::error::SweepError;
use super::job::Row;
use super::journal::{self, Journal};
use super::manifest::{self, JOURNALS, MANIFEST};
use super::outcome::Finished;
use super::provenance::{Maker, Makers};
use super::schedule::{Ledger, Shard};
use super::study::Study;

pub struct Folder<'a> {
    pub study: &'a Study,
    path: PathBuf,
    shard: Shard,
    journal: Journal,
    journal_path: PathBuf,
    /// Every journal that `ledger` refers to. The first is this shard's.
    journals: Vec<PathBuf>,
    makers: Makers,
    ledger: Ledger,
    /// Whether the rows of other versions count.
    uses_old_runs: bool,
    _claim: File,
}

impl<'a> Folder<'a> {
    /// Starts or resumes a shard. `outputs` names the files that the caller will write: a folder that has
    /// one of them and no sweep is refused.
    pub fn open(path: &Path, study: &'a Study, shard: Shard, outputs: &[&str]) -> Result<Self, SweepError> {
        let refused = |error| SweepError::refused(path, error);
        // Looking before the manifest is read cannot mistake the output of a shard that starts meanwhile.
        let foreign = outputs.iter().find(|name| path.join(name).exists());
        let mut known = manifest::makers(path, study)?;
        if let (true, Some(name)) = (known.is_empty(), foreign) {
            return Err(SweepError::refused(path, format!("it has a {name} and no {MANIFEST}; choose another folder")));
        }
        fs::create_dir_all(path.join(JOURNALS)).map_err(refused)?;
        let turn = take_turn(path).map_err(refused)?;
        if known.is_empty() {
            known = manifest::makers(path, study)?;
        }
        if known.is_empty() {
            manifest::start(path, study).map_err(SweepError::disk(path))?;
        } else if known.iter().all(|maker| maker.identity != study.identity) {
            manifest::add_maker(path, &Maker::of(study)).map_err(SweepError::disk(path))?;
        }
        let journal_path = path.join(JOURNALS).join(format!("{}-of-{}.log", shard.number, shard.count));
        let _claim = claim(path, &journal_path, shard).map_err(refused)?;
        let journal =
            open_to_append(&journal_path).and_then(Journal::resume).map_err(SweepError::disk(&journal_path))?;
        drop(turn);
        let (journals, ledger) = Default::default();
        let (path, makers) = (path.to_owned(), Makers::new(study, known));
        let mut folder =
            Self { study, path, shard, journal, journal_path, journals, makers, ledger, uses_old_runs: true, _claim };
        folder.read_results()?;
        Ok(folder)
    }

    /// What failed gets another try, in case the machine was at fault.
    fn read_results(&mut self) -> Result<(), SweepError> {
        self.read_journals()?;
        self.ledger.0.retain(|_, record| !record.failed);
        Ok(())
    }

    fn read_journals(&mut self) -> Result<(), SweepError> {
        let others = journals(&self.path).map_err(SweepError::disk(&self.path))?;
        let others = others.into_iter().filter(|path| *path != self.journal_path);
        self.journals = [self.journal_path.clone()].into_iter().chain(others).collect();
        self.ledger = Ledger::default();
        let makers = if self.uses_old_runs { &self.makers } else { &self.makers[..=Makers::OURS] };
        for (index, path) in self.journals.iter().enumerate() {
            let add = |row, maker, span| {
                self.ledger.add(self.study, &row, (makers, maker), index, span);
                Ok(())
            };
            journal::scan(path, makers, add).map_err(SweepError::disk(path))?;
        }
        Ok(())
    }

    /// Copies in the results that another folder of the same study has, and this one lacks or has from an older version.
    pub fn merge(&mut self, other: &Path) -> Result<(), SweepError> {
        let theirs = manifest::makers(other, self.study)?;
        if theirs.is_empty() {
            return Err(SweepError::refused(other, format!("it has no {MANIFEST}, so it holds no sweep")));
        }
        self.admit(theirs)?;
        let makers = self.makers.clone();
        for path in journals(other).map_err(|error| SweepError::refused(other, error))? {
            let copy = |row: Row, maker, _| match row.error.is_some() || self.ledger.has_result(row.run, maker) {
                true => Ok(()),
                false => self.append(&row, maker),
            };
            journal::scan(&path, &makers, copy).map_err(|cause| {
                let cause = io::Error::new(cause.kind(), format!("merging {} failed: {cause}", path.display()));
                SweepError::disk(&self.path)(cause)
            })?;
        }
        Ok(())
    }

    /// Makes room for the rows of these makers.
    fn admit(&mut self, mut makers: Vec<Maker>) -> Result<(), SweepError> {
        makers.retain(|maker| self.makers.iter().all(|known| known.identity != maker.identity));
        if makers.is_empty() {
            return Ok(());
        }
        let add_each = |_turn| makers.iter().try_for_each(|maker| manifest::add_maker(&self.path, maker));
        take_turn(&self.path).and_then(add_each).map_err(SweepError::disk(&self.path))?;
        self.makers = Makers::new(self.study, [&self.makers, &makers[..]].concat());
        self.read_results()
    }

    /// Counts the runs of other versions as missing. Their rows stay in the journals, and serve a later
    /// process until they have been made again.
    pub fn disregard_old_runs(&mut self) {
        self.uses_old_runs = false;
        self.ledger.0.retain(|_, record| record.maker == Makers::OURS);
    }

    pub fn runs_done(&self) -> usize {
        self.ledger.0.len()
    }

    /// The runs that this shard needs next. Under a precision, their rows may call for more.
    pub fn missing(&self) -> Vec<u64> {
        self.ledger.missing(self.study, self.shard)
    }

    pub fn record(&mut self, row: &Row) -> Result<(), SweepError> {
        self.append(row, Makers::OURS).map_err(SweepError::disk(&self.journal_path))
    }

    fn append(&mut self, row: &Row, maker: usize) -> io::Result<()> {
        let span = self.journal.append(&self.makers[maker].identity, row)?;
        self.ledger.add(self.study, row, (&self.makers, maker), 0, span);
        Ok(())
    }

    /// Gathers the rows of all shards. No other process finishes until the result is dropped.
    pub fn finish(mut self) -> Result<Finished<'a>, SweepError> {
        self.journal.sync().map_err(SweepError::disk(&self.journal_path))?;
        let _turn = take_turn(&self.path).map_err(SweepError::disk(&self.path))?;
        if self.shard != Shard::WHOLE {
            // Another shard may have merged a folder of another version.
            self.makers = Makers::new(self.study, manifest::makers(&self.path, self.study)?);
            self.read_journals()?;
        }
        let Self { study, shard, journals, makers, ledger, .. } = self;
        Ok(Finished { study, shard, journals, makers, ledger, _turn })
    }
}

fn journals(folder: &Path) -> io::Result<Vec<PathBuf>> {
    manifest::files(folder, "log")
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
