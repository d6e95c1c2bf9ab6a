//! The files that a command puts in its `--out` folder: checked before the work, and written together after it.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::pending_file::{PendingFile, spare};
use crate::report::plot::Chart;
use crate::report::{CsvWriter, Row};

pub fn make_folder(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|error| Failure::unwritable(folder, error))
}

/// Makes the folder, and refuses a file that cannot be written or is one of `inputs`, so that a bad path costs no time.
pub fn prepare(folder: &Path, names: impl IntoIterator<Item = String>, inputs: &[PathBuf]) -> Result<(), Failure> {
    make_folder(folder)?;
    let mut paths = names.into_iter().map(|name| folder.join(name));
    paths.try_for_each(|path| spare(&path, inputs).and_then(|()| PendingFile::check(&path)))
}

/// The files that [`OutFiles::chart`] writes.
pub fn chart_names(stem: &str) -> [String; 2] {
    [format!("{stem}.svg"), format!("{stem}.png")]
}

/// Replaces no file until `fill` has written them all, so that a full disk leaves the earlier results whole.
pub fn write(folder: &Path, fill: impl FnOnce(&mut OutFiles) -> io::Result<()>) -> Result<(), Failure> {
    try_write(folder, fill).map_err(|error| Failure::while_writing(folder, error))
}

/// [`write()`], for a caller with its own words for a failure.
pub fn try_write(folder: &Path, fill: impl FnOnce(&mut OutFiles) -> io::Result<()>) -> io::Result<()> {
    let mut files = OutFiles { folder, written: Vec::new(), stale: Vec::new() };
    fill(&mut files).and_then(|()| files.commit())
}

pub struct OutFiles<'a> {
    folder: &'a Path,
    written: Vec<PendingFile>,
    /// Those with nothing to hold this time. An earlier run's would pass for this one's.
    stale: Vec<String>,
}

impl OutFiles<'_> {
    /// Takes a file that was streamed.
    pub fn add(&mut self, file: PendingFile) {
        self.written.push(file);
    }

    pub fn create(&mut self, name: &str) -> io::Result<&mut PendingFile> {
        Ok(self.written.push_mut(PendingFile::open(&self.folder.join(name))?))
    }

    pub fn text(&mut self, name: &str, text: &str) -> io::Result<()> {
        self.create(name)?.write_all(text.as_bytes())
    }

    pub fn csv(&mut self, name: &str, seed: u64, rows: impl IntoIterator<Item = Row>) -> io::Result<()> {
        let mut rows = rows.into_iter().peekable();
        if rows.peek().is_none() {
            self.stale.push(name.to_owned());
            return Ok(());
        }
        let mut writer = CsvWriter::new(self.create(name)?, seed);
        rows.try_for_each(|row| writer.write(&row))?;
        writer.finish().map(drop)
    }

    pub fn chart(&mut self, stem: &str, chart: Option<&Chart>) -> io::Result<()> {
        let [svg, png] = chart_names(stem);
        let Some(chart) = chart else {
            self.stale.extend([svg, png]);
            return Ok(());
        };
        self.text(&svg, &chart.svg())?;
        self.create(&png)?.write_all(&chart.png().map_err(io::Error::other)?)
    }

    fn commit(mut self) -> io::Result<()> {
        self.written.iter_mut().try_for_each(Write::flush)?;
        let stale = self.stale.iter().map(|name| self.folder.join(name));
        stale.filter(|path| path.is_file()).try_for_each(fs::remove_file)?;
        self.written.into_iter().try_for_each(PendingFile::commit)
    }
}
