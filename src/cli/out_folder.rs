//! The folder that `run --out` fills.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::pending_file::{PendingFile, is_same_file};
use crate::experiment::Results;
use crate::report::{self, CsvWriter, FORMAT, Section, VERSION};
use crate::scenario::Scenario;
use crate::stats::Replication;

/// Starts `scenario.toml`, and tells it apart from a file of the user's own.
const RESOLVED_MARK: &str = "# Resolved by mlosim";

pub struct OutFolder {
    path: PathBuf,
    scenario: PendingFile,
    json: PendingFile,
    sections: Vec<(Section, PendingFile)>,
    replications: CsvWriter<PendingFile>,
}

impl OutFolder {
    /// Makes the folder, and checks that every file can be written. `input` is the scenario's own file.
    pub fn prepare(path: &Path, scenario: &Scenario, input: &Path) -> Result<Self, Failure> {
        let resolved = format!("{RESOLVED_MARK} {VERSION} (format {FORMAT}).\n\n{}", scenario.resolved_toml());
        let resolved_path = path.join("scenario.toml");
        if let Ok(existing) = fs::read(&resolved_path) {
            let is_users = is_same_file(&resolved_path, input) || !existing.starts_with(RESOLVED_MARK.as_bytes());
            if is_users && existing != resolved.as_bytes() {
                return Err(Failure::unwritable(
                    &resolved_path,
                    "that would replace your scenario; choose another --out",
                ));
            }
        }
        fs::create_dir_all(path).map_err(|error| Failure::unwritable(path, error))?;
        let create = |name: &str| match path.join(name) {
            file if is_same_file(&file, input) => Err(Failure::unwritable(&file, "it is the scenario")),
            file => PendingFile::create(&file),
        };
        let section = |section: Section| Ok((section, create(&format!("{}.csv", section.name()))?));
        let mut folder = Self {
            path: path.to_owned(),
            scenario: PendingFile::create(&resolved_path)?,
            json: create("results.json")?,
            sections: Section::ALL.into_iter().map(section).collect::<Result<_, Failure>>()?,
            replications: CsvWriter::new(create("replications.csv")?, scenario.run.seed),
        };
        folder.scenario.write_all(resolved.as_bytes()).map_err(|error| Failure::unwritable(&resolved_path, error))?;
        Ok(folder)
    }

    pub fn add_replication(&mut self, index: u32, replication: &Replication) -> Result<(), Failure> {
        let row = report::replication_row(index, replication);
        self.replications.write(&row).map_err(|error| Failure::while_writing(&self.path, error))
    }

    pub fn finish(self, results: &Results) -> Result<(), Failure> {
        let path = self.path.clone();
        self.write(results).map_err(|error| Failure::while_writing(&path, error))
    }

    /// Replaces no file until all are written, so that a full disk leaves the earlier run whole.
    fn write(mut self, results: &Results) -> io::Result<()> {
        let mut files = vec![self.scenario, self.replications.finish()?];
        let mut stale = Vec::new();
        for (section, file) in self.sections {
            let mut rows = section.rows(results).peekable();
            if rows.peek().is_none() {
                stale.push(file.path().to_owned());
                continue;
            }
            let mut writer = CsvWriter::new(file, results.scenario.run.seed);
            rows.try_for_each(|row| writer.write(&row))?;
            files.push(writer.finish()?);
        }
        report::write_results_json(&mut self.json, results)?;
        files.push(self.json);
        files.iter_mut().try_for_each(Write::flush)?;
        stale.iter().filter(|path| path.is_file()).try_for_each(fs::remove_file)?;
        files.into_iter().try_for_each(PendingFile::commit)
    }
}
