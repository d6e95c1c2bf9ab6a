//! `mlosim plan`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};

use super::failure::Failure;
use super::options::OutputOptions;
use super::{caller, console};
use crate::config::tables::rates::{AP_COLUMNS, PRESENT_COLUMNS, RATE_COLUMNS, STATION_COLUMNS};
use crate::input::InputError;
use crate::input::sheet::{Column, Sheet};
use crate::report;
use crate::scenario::{Allocation, Pairing};
use crate::studies::plan::{self, Request};

const EXAMPLES: &str = "Examples:
  mlosim plan configs/plan/rates.csv --max-stations 3 --radios 2
  mlosim plan configs/plan/rates.csv --present configs/plan/present.csv --margin 0.05
  mlosim plan configs/plan/rates.csv --pairing joint --max-links 6 --json";

/// Run the controller on a table of measured rates, with no simulation
#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = EXAMPLES)]
pub struct Plan {
    /// A CSV with the columns ap, station, channel, rate_mbps and optionally bssid, band_ghz, primary, width_mhz, center
    #[arg(value_name = "RATES")]
    rates: PathBuf,

    /// The most stations on each AP [default: no limit]
    #[arg(long, value_name = "N", value_parser = count(0))]
    max_stations: Option<usize>,

    /// The most links of each station [default: one for each channel]
    #[arg(long, value_name = "N", value_parser = count(1))]
    radios: Option<usize>,

    /// The most links on each AP, for joint, relaxed and exhaustive [default: no limit]
    #[arg(long, value_name = "N", value_parser = count(0))]
    max_links: Option<usize>,

    /// How stations are paired with APs; the last three choose the links too
    #[arg(long, value_name = "METHOD", default_value = "optimal", value_parser = one_of(plan::pairings().collect()))]
    pairing: Pairing,

    /// How links are put on channels after optimal, lp or greedy [default: pf]
    #[arg(long, value_name = "METHOD", value_parser = one_of(plan::ALLOCATIONS.to_vec()))]
    allocation: Option<Allocation>,

    /// A CSV of single APs' limits: ap, and max_stations or max_links
    #[arg(long, value_name = "FILE")]
    aps: Option<PathBuf>,

    /// A CSV of single stations' limits: station, and radios or pinned_ap
    #[arg(long, value_name = "FILE")]
    stations: Option<PathBuf>,

    /// A CSV of the present assignment: station, ap and optionally channel
    #[arg(long, value_name = "FILE")]
    present: Option<PathBuf>,

    /// The present AP's bonus as a share of its rate, such as 0.05 [default: 0]
    #[arg(long, value_name = "SHARE", value_parser = |text: &str| number(text, 0.0..=100.0))]
    margin: Option<f64>,

    /// When joint stops searching and reports its gap [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| number(text, 0.001..=1e6))]
    time_limit_s: Option<f64>,

    #[command(flatten)]
    output: OutputOptions,
}

fn count(least: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least..=u32::MAX.into())
}

fn number(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("it must be a number from {} to {}", range.start(), range.end()))
}

fn one_of<T: Copy + Send + Sync + 'static>(choices: Vec<(&'static str, T)>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0))
        .map(move |word| choices.iter().find(|choice| choice.0 == word).expect("clap takes only these words").1)
}

fn sheet(path: &Path, columns: &'static [Column]) -> Result<Sheet, InputError> {
    match caller::text_of(path) {
        Some(text) => Sheet::parse(&path.to_string_lossy(), &text, columns),
        None => Sheet::load(path, columns),
    }
}

impl Plan {
    pub fn execute(self) -> Result<(), Failure> {
        let load = |path: Option<PathBuf>, columns| path.map(|path| sheet(&path, columns)).transpose();
        let plan = plan::plan(&Request {
            rates: sheet(&self.rates, RATE_COLUMNS)?,
            aps: load(self.aps, AP_COLUMNS)?,
            stations: load(self.stations, STATION_COLUMNS)?,
            present: load(self.present, PRESENT_COLUMNS)?,
            pairing: self.pairing,
            allocation: self.allocation,
            max_stations: self.max_stations,
            max_links: self.max_links,
            radios: self.radios,
            margin: self.margin,
            time_limit: self.time_limit_s.map(Duration::from_secs_f64),
        })?;
        plan.warnings.iter().for_each(console::warn);
        if plan.timed_out {
            console::warn("--time-limit-s ended the search, so another run may give another plan");
        }
        console::answer(&if self.output.json { report::plan::json(&plan) } else { report::plan::text(&plan) })
    }
}
