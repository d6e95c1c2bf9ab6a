//! The folder that `run --out` fills.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::pending_file::{PendingFile, is_same_file};
use super::plot_files::PlotFiles;
use crate::experiment::Results;
use crate::report::page::{self, Excerpt, FIGURE_NAMES};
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
    title: String,
    report: PendingFile,
    /// For each of [`FIGURE_NAMES`].
    plots: Vec<PlotFiles>,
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
        let plots = path.join("plots");
        fs::create_dir_all(&plots).map_err(|error| Failure::unwritable(&plots, error))?;
        let create = |name: &str| PendingFile::create_sparing(&path.join(name), scenario.paths());
        let section = |section: Section| Ok((section, create(&format!("{}.csv", section.name()))?));
        let plot = |name| PlotFiles::create(|extension| create(&format!("plots/{name}.{extension}")));
        let mut folder = Self {
            path: path.to_owned(),
            scenario: PendingFile::create(&resolved_path)?,
            json: create("results.json")?,
            sections: Section::ALL.into_iter().map(section).collect::<Result<_, Failure>>()?,
            replications: CsvWriter::new(create("replications.csv")?, scenario.run.seed),
            title: input.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            report: create("report.html")?,
            plots: FIGURE_NAMES.into_iter().map(plot).collect::<Result<_, Failure>>()?,
        };
        folder.scenario.write_all(resolved.as_bytes()).map_err(|error| Failure::unwritable(&resolved_path, error))?;
        Ok(folder)
    }

    pub fn add_replication(&mut self, index: u32, replication: &Replication) -> Result<(), Failure> {
        let row = report::replication_row(index, replication);
        self.replications.write(&row).map_err(|error| Failure::while_writing(&self.path, error))
    }

    pub fn finish(self, results: &Results, excerpt: &Excerpt) -> Result<(), Failure> {
        let path = self.path.clone();
        self.write(results, excerpt).map_err(|error| Failure::while_writing(&path, error))
    }

    /// Replaces no file until all are written, so that a full disk leaves the earlier run whole.
    fn write(mut self, results: &Results, excerpt: &Excerpt) -> io::Result<()> {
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
        let figures = page::figures(results, excerpt);
        self.report.write_all(page::report_html(&self.title, results, figures.iter().flatten()).as_bytes())?;
        files.extend([self.json, self.report]);
        for (plot, figure) in self.plots.into_iter().zip(figures) {
            match figure {
                Some(figure) => files.extend(plot.fill(&figure.chart)?),
                None => stale.extend(plot.paths()),
            }
        }
        files.iter_mut().try_for_each(Write::flush)?;
        stale.iter().filter(|path| path.is_file()).try_for_each(fs::remove_file)?;
        files.into_iter().try_for_each(PendingFile::commit)
    }
}
