//! The folder that `run --out` fills.

use std::fs;
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::out_files::{self, chart_names};
use super::pending_file::{PendingFile, is_same_file, spare};
use crate::report::page::{self, Excerpt, FIGURE_NAMES};
use crate::report::{self, CsvWriter, FORMAT, Section, VERSION};
use crate::scenario::Scenario;
use crate::simulation::Results;
use crate::stats::Replication;

const SCENARIO: &str = "scenario.toml";
const JSON: &str = "results.json";
const REPORT: &str = "report.html";
const PLOTS: &str = "plots";
/// Starts `scenario.toml`, and tells it apart from a file of the user's own.
const RESOLVED_MARK: &str = "# Resolved by mlosim";

pub struct OutFolder {
    path: PathBuf,
    title: String,
    resolved: String,
    /// Open throughout the run, so its lock also keeps a second run out of the folder.
    replications: CsvWriter<PendingFile>,
}

fn table_name(section: Section) -> String {
    format!("{}.csv", section.name())
}

fn plot_stem(figure: &str) -> String {
    format!("{PLOTS}/{figure}")
}

impl OutFolder {
    /// Makes the folder, and checks that every file can be written. `input` is the scenario's own file.
    pub fn prepare(path: &Path, scenario: &Scenario, input: &Path) -> Result<Self, Failure> {
        let resolved = format!("{RESOLVED_MARK} {VERSION} (format {FORMAT}).\n\n{}", scenario.resolved_toml());
        let resolved_path = path.join(SCENARIO);
        if let Ok(existing) = fs::read(&resolved_path) {
            let is_users = is_same_file(&resolved_path, input) || !existing.starts_with(RESOLVED_MARK.as_bytes());
            if is_users && existing != resolved.as_bytes() {
                let cause = "that would replace your scenario; choose another --out";
                return Err(Failure::unwritable(&resolved_path, cause));
            }
        }
        out_files::make_folder(path)?;
        let replications = path.join("replications.csv");
        spare(&replications, scenario.paths())?;
        let replications = CsvWriter::new(PendingFile::create(&replications)?, scenario.run.seed);
        // This one may be the input, which is then written as it is.
        PendingFile::check(&resolved_path)?;
        out_files::make_folder(&path.join(PLOTS))?;
        let plots = FIGURE_NAMES.into_iter().flat_map(|figure| chart_names(&plot_stem(figure)));
        let names = [JSON, REPORT].map(String::from).into_iter().chain(Section::ALL.map(table_name)).chain(plots);
        out_files::prepare(path, names, scenario.paths())?;
        Ok(Self {
            path: path.to_owned(),
            title: input.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            resolved,
            replications,
        })
    }

    pub fn add_replication(&mut self, index: u32, replication: &Replication) -> Result<(), Failure> {
        let row = report::replication_row(index, replication);
        self.replications.write(&row).map_err(|error| Failure::while_writing(&self.path, error))
    }

    pub fn finish(self, results: &Results, excerpt: &Excerpt) -> Result<(), Failure> {
        out_files::write(&self.path, |files| {
            files.text(SCENARIO, &self.resolved)?;
            for section in Section::ALL {
                files.csv(&table_name(section), results.scenario.run.seed, section.rows(results))?;
            }
            report::write_results_json(files.create(JSON)?, results)?;
            let figures = page::figures(results, excerpt);
            files.text(REPORT, &page::report_html(&self.title, results, figures.iter().flatten()))?;
            for (name, figure) in FIGURE_NAMES.into_iter().zip(&figures) {
                files.chart(&plot_stem(name), figure.as_ref().map(|figure| &figure.chart))?;
            }
            files.add(self.replications.finish()?);
            Ok(())
        })
    }
}
