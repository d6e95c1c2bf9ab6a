//! `mlosim reproduce`.

use std::io;
use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, value_parser};

use super::console;
use super::failure::Failure;
use super::options::WorkOptions;
use super::out_files::{self, OutFiles};
use crate::report::paper;
use crate::studies::paper::{Effort, FIGURES, Figure, reproduce};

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
        let names = Names::new(numbers);
        if let Some(folder) = &self.out {
            let shared = [&names.page, &names.json, &names.claims].map(String::clone);
            out_files::prepare(folder, numbers.iter().copied().map(table_name).chain(shared), &[])?;
        }

        let started = Instant::now();
        let figures = self.work.install(usize::MAX, || {
            let on_run = console::open_ended_progress();
            Ok(reproduce(numbers, &Effort { most_trials: self.trials, on_run: &on_run })?)
        })?;

        let saved = self.out.iter().try_for_each(|out| out_files::write(out, |files| names.write(files, &figures)));
        let describe = if self.work.output.json { paper::json } else { paper::text };
        saved.and(console::answer(&describe(&figures)))?;
        console::note(format_args!("Reproduced in {:.1} s of wall time.", started.elapsed().as_secs_f64()));
        match self.out.map(|folder| folder.join(names.page)) {
            Some(page) => console::note(format_args!("Wrote {}, with the plots and data beside it", page.display())),
            None => console::note("Add --out DIR to get the plots and their data."),
        }
        Ok(())
    }
}

/// The names of the files that all the figures share.
struct Names {
    page: String,
    json: String,
    claims: String,
}

fn table_name(number: u8) -> String {
    format!("fig{number}.csv")
}

impl Names {
    /// One figure's page has a name of its own, so that it leaves that of a full run alone.
    fn new(numbers: &[u8]) -> Self {
        let stem = if let [number] = numbers { format!("fig{number}") } else { "paper".into() };
        Self { page: format!("{stem}.html"), json: format!("{stem}.json"), claims: format!("{stem}-claims.csv") }
    }

    fn write(&self, files: &mut OutFiles, figures: &[Figure]) -> io::Result<()> {
        files.text(&self.page, &paper::html(figures))?;
        files.text(&self.json, &paper::json(figures))?;
        files.csv(&self.claims, figures[0].seed, paper::claim_rows(figures))?;
        for figure in figures {
            files.csv(&table_name(figure.number), figure.seed, paper::rows(figure))?;
            paper::plots(figure).iter().try_for_each(|plot| files.chart(&plot.name, Some(&plot.chart)))?;
        }
        Ok(())
    }
}
