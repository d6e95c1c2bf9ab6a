//! `mlosim reproduce`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, value_parser};

use super::console;
use super::failure::Failure;
use super::options::WorkOptions;
use super::pending_file::PendingFile;
use super::plot_files::PlotFiles;
use crate::experiment::paper::{Effort, FIGURES, Figure, reproduce};
use crate::report::{CsvWriter, paper};

const EXAMPLES: &str = "Examples:
  mlosim reproduce --out figures                   every figure; open figures/paper.html
  mlosim reproduce 7 --trials 5 --out figures      a quick look at one
  mlosim reproduce 6 --json";

/// Make the paper's figures, and set each of its claims beside ours
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Reproduce {
    /// The figure's number, from 5 to 11, or `all` [default: all]
    #[arg(value_name = "FIGURE", value_parser = figure_numbers)]
    figure: Option<&'static [u8]>,

    /// Write each figure's CSV and plots, and the claims as a page, CSV and JSON, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Run at most this many trials of each point, for a quick look with wider intervals [default: up to 100]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(2..=100))]
    trials: Option<u32>,

    #[command(flatten)]
    work: WorkOptions,
}

/// Takes 7, fig7 and "Fig. 7" alike.
fn figure_numbers(text: &str) -> Result<&'static [u8], String> {
    let text = text.to_lowercase();
    if text == "all" {
        return Ok(&FIGURES);
    }
    let number = text.trim_start_matches("figure").trim_start_matches("fig").trim_start_matches(['.', ' ', '-']);
    let figure = FIGURES.chunks(1).find(|figure| figure[0].to_string() == number);
    figure.ok_or_else(|| "the paper's results are figures 5 to 11: give one of those numbers, or `all`".into())
}

impl Reproduce {
    pub fn execute(self) -> Result<(), Failure> {
        let numbers = self.figure.unwrap_or(&FIGURES);
        let files = self.out.as_deref().map(|folder| OutFiles::prepare(folder, numbers)).transpose()?;

        let started = Instant::now();
        let figures = self.work.install(usize::MAX, || {
            let progress = console::open_ended_progress();
            let on_run = |stage| {
                progress.set_message(stage);
                progress.inc(1);
            };
            Ok(reproduce(numbers, &Effort { most_trials: self.trials, on_run: &on_run })?)
        })?;

        let page = files.as_ref().map(|files| files.page.path().to_owned());
        let saved = files.map_or(Ok(()), |files| files.finish(&figures));
        saved.and(console::answer(&if self.work.output.json {
            paper::json(&figures)
        } else {
            paper::text(&figures)
        }))?;
        console::note(format_args!("Reproduced in {:.1} s of wall time.", started.elapsed().as_secs_f64()));
        match page {
            Some(page) => console::note(format_args!("Wrote {}, with the plots and data beside it", page.display())),
            None => console::note("Add --out DIR to get the plots and their data."),
        }
        Ok(())
    }
}

struct OutFiles<'a> {
    folder: &'a Path,
    page: PendingFile,
    json: PendingFile,
    claims: PendingFile,
    /// For each figure.
    tables: Vec<PendingFile>,
}

impl<'a> OutFiles<'a> {
    /// One figure's page has a name of its own, so that it leaves that of a full run alone.
    fn prepare(folder: &'a Path, numbers: &[u8]) -> Result<Self, Failure> {
        fs::create_dir_all(folder).map_err(|error| Failure::unwritable(folder, error))?;
        let stem = if let [number] = numbers { format!("fig{number}") } else { "paper".into() };
        let create = |name: String| PendingFile::create(&folder.join(name));
        Ok(Self {
            folder,
            page: create(format!("{stem}.html"))?,
            json: create(format!("{stem}.json"))?,
            claims: create(format!("{stem}-claims.csv"))?,
            tables: numbers.iter().map(|number| create(format!("fig{number}.csv"))).collect::<Result<_, _>>()?,
        })
    }

    fn finish(self, figures: &[Figure]) -> Result<(), Failure> {
        let folder = self.folder;
        let mut plots = Vec::new();
        for plot in figures.iter().flat_map(paper::plots) {
            let files = PlotFiles::create(|end| PendingFile::create(&folder.join(&plot.name).with_extension(end)))?;
            plots.extend(files.fill(&plot.chart).map_err(|error| Failure::while_writing(folder, error))?);
        }
        self.write(figures, plots).map_err(|error| Failure::while_writing(folder, error))
    }

    /// Replaces no file until all are written.
    fn write(mut self, figures: &[Figure], mut files: Vec<PendingFile>) -> io::Result<()> {
        self.page.write_all(paper::html(figures).as_bytes())?;
        self.json.write_all(paper::json(figures).as_bytes())?;
        files.extend([self.page, self.json]);
        let tables = self.tables.into_iter().zip(figures).map(|(file, it)| (file, paper::rows(it), it.seed));
        let claims = (self.claims, paper::claim_rows(figures), figures[0].seed);
        for (file, rows, seed) in tables.chain([claims]).filter(|(_, rows, _)| !rows.is_empty()) {
            let mut writer = CsvWriter::new(file, seed);
            rows.iter().try_for_each(|row| writer.write(row))?;
            files.push(writer.finish()?);
        }
        files.iter_mut().try_for_each(Write::flush)?;
        files.into_iter().try_for_each(PendingFile::commit)
    }
}
