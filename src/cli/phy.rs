//! `mlosim phy`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, value_parser};

use super::console;
use super::failure::Failure;
use super::options::WorkOptions;
use super::out_files::{self, chart_names};
use crate::config::sweep::expand;
use crate::input::excerpt;
use crate::phy::fading::{DEFAULT_USER, FadingSetup, MAX_ANTENNAS, MAX_USER, TgnModel};
use crate::report::per_curves as report;
use crate::studies::per_curves::{PerModel, PerRequest, per_curves};

const EXAMPLES: &str = "Examples:
  mlosim phy --model b --mcs 0..13 --width-mhz 80 --out curves
  mlosim phy --model d --mcs 4 --antennas 4x2 --bytes 1000 --snr-db 11..18:0.5
  mlosim phy --model awgn --mcs 7 --snr-db 17,18,19 --json";

const JSON: &str = "per.json";
const CSV: &str = "per.csv";
const PLOT: &str = "per";

const DEFAULT_DRAWS: u32 = 20_000;
const DEFAULT_SEED: u64 = 1;
const MOST_SNRS: usize = 10_000;
/// 802.11be's longest MPDU.
const MOST_BYTES: i64 = 11_454;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Model {
    /// Noise destroys nothing
    Ideal,
    /// White noise, with no fading
    Awgn,
    /// TGn model B, a home
    B,
    /// TGn model D, an office
    D,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Draw taps, and map every tone
    Exact,
    /// The fitted distribution that runs use by default
    LogSgn,
}

/// Print and plot the packet error rate against SNR
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Phy {
    /// The channel
    #[arg(long, value_enum, ignore_case = true, default_value_t = Model::Awgn)]
    model: Model,

    /// A curve for each of these, from 0 to 13: a list or ranges, such as 0,4..7
    #[arg(long, value_name = "A,B,C", default_value = "6", allow_hyphen_values = true)]
    mcs: String,

    /// The channel's width, which matters only in fading
    #[arg(long, value_name = "W", default_value = "20", value_parser = widths())]
    width_mhz: u32,

    /// The length of one MPDU, with its 38 bytes of headers
    #[arg(long, value_name = "L", default_value_t = 1538, value_parser = value_parser!(u32).range(1..=MOST_BYTES))]
    bytes: u32,

    /// Mean SNRs at each receiving antenna: a list or ranges, such as 10..30:0.5 [default: across each curve's fall]
    #[arg(long, value_name = "A,B,C", allow_hyphen_values = true)]
    snr_db: Option<String>,

    /// Transmitting by receiving antennas, up to 4x4
    #[arg(long, value_name = "TXxRX", default_value = "1x1", value_parser = antennas)]
    antennas: (u32, u32),

    /// Spatial streams [default: as many as the antennas allow]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    streams: Option<u32>,

    /// Turn the angles of arrival and departure as TGac does for this user, 0 to 8; runs use 1
    #[arg(long, value_name = "N", default_value_t = DEFAULT_USER)]
    #[arg(value_parser = value_parser!(u8).range(..=i64::from(MAX_USER)))]
    user: u8,

    /// How fading is computed [default: exact]
    #[arg(long, value_enum, value_name = "METHOD")]
    fading_method: Option<Method>,

    /// How many channels to draw [default: 20000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(100..=1_000_000_000))]
    draws: Option<u32>,

    /// The seed of the draws [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Write the curves as JSON, CSV and a plot into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    work: WorkOptions,
}

fn widths() -> impl TypedValueParser<Value = u32> {
    PossibleValuesParser::new(["20", "40", "80", "160", "320"]).try_map(|width| width.parse::<u32>())
}

fn antennas(text: &str) -> Result<(u32, u32), String> {
    let count = |text: &str| text.trim().parse().ok().filter(|count| (1..=MAX_ANTENNAS).contains(count));
    let counts = text.split_once(['x', 'X']).and_then(|(tx, rx)| count(tx).zip(count(rx)));
    counts.ok_or_else(|| format!("write transmitting x receiving antennas, such as 4x2, each from 1 to {MAX_ANTENNAS}"))
}

/// Reads a list of values and ranges as a sweep of the scenario key `key` would.
fn numbers(flag: &str, key: &str, text: &str, bounds: RangeInclusive<f64>) -> Result<Vec<f64>, Failure> {
    let refusal = |problem: String| Failure::Input(format!("{flag}: {problem}"));
    let number = |value: &String| {
        let outside = || format!("{} is not a number from {} to {}", excerpt(value), bounds.start(), bounds.end());
        value.parse().ok().filter(|number| bounds.contains(number)).ok_or_else(|| refusal(outside()))
    };
    expand(key, text).map_err(refusal)?.iter().map(number).collect()
}

impl Phy {
    pub fn execute(self) -> Result<(), Failure> {
        let request =
            PerRequest { model: self.model()?, mcs: self.mcs()?, bytes: self.bytes, snrs_db: self.snrs_db()? };
        if let Some(folder) = &self.out {
            out_files::prepare(folder, [JSON, CSV].map(String::from).into_iter().chain(chart_names(PLOT)), &[])?;
        }
        let curves = self.work.install(usize::MAX, || {
            let _progress = console::progress(1);
            Ok(per_curves(&request))
        })?;

        let saved = self.out.iter().try_for_each(|folder| {
            out_files::write(folder, |files| {
                files.text(JSON, &report::json(&request, &curves))?;
                files.csv(CSV, self.seed.unwrap_or(DEFAULT_SEED), report::rows(&request, &curves))?;
                files.chart(PLOT, Some(&report::chart(&request, &curves)))
            })
        });
        let answer =
            if self.work.output.json { report::json(&request, &curves) } else { report::text(&request, &curves) };
        saved.and(console::answer(&answer))?;
        if let Some(folder) = &self.out {
            console::note(format_args!("Wrote {}", folder.display()));
        }
        Ok(())
    }

    fn model(&self) -> Result<PerModel, Failure> {
        let (tx_antennas, rx_antennas) = self.antennas;
        let most_streams = tx_antennas.min(rx_antennas);
        let streams = self.streams.unwrap_or(most_streams);
        if streams > most_streams {
            return Err(Failure::Input(format!(
                "{streams} streams need at least {streams} antennas at each end, but --antennas is \
                 {tx_antennas}x{rx_antennas}"
            )));
        }
        let model = match self.model {
            Model::Ideal => return self.without_fading(PerModel::Ideal),
            Model::Awgn => return self.without_fading(PerModel::Awgn),
            Model::B => TgnModel::B,
            Model::D => TgnModel::D,
        };
        let setup =
            FadingSetup { model, width_mhz: self.width_mhz, tx_antennas, rx_antennas, streams, user: self.user };
        if self.fading_method == Some(Method::LogSgn) {
            if self.user != DEFAULT_USER {
                return Err(Failure::Input("log-SGN is fitted for --user 1 alone: use --fading-method exact".into()));
            }
            self.warn_that_nothing_is_drawn();
            return Ok(PerModel::LogSgn(setup));
        }
        if self.antennas == (1, 1) && self.user != DEFAULT_USER {
            console::warn("--user has no effect with one antenna at each end");
        }
        Ok(PerModel::Exact {
            setup,
            draws: self.draws.unwrap_or(DEFAULT_DRAWS),
            seed: self.seed.unwrap_or(DEFAULT_SEED),
        })
    }

    fn without_fading(&self, model: PerModel) -> Result<PerModel, Failure> {
        if self.fading_method.is_some() {
            return Err(Failure::Input("--fading-method has no effect without fading: use --model b or d".into()));
        }
        if self.antennas != (1, 1) || self.user != DEFAULT_USER {
            return Err(Failure::Input("--antennas and --user are modelled only in fading: use --model b or d".into()));
        }
        self.warn_that_nothing_is_drawn();
        Ok(model)
    }

    fn warn_that_nothing_is_drawn(&self) {
        if self.draws.is_some() || self.seed.is_some() {
            console::warn("--draws and --seed have no effect, because these curves are computed, not drawn");
        }
    }

    fn mcs(&self) -> Result<Vec<u8>, Failure> {
        let mut all = Vec::new();
        for mcs in numbers("--mcs", "phy.mcs", &self.mcs, 0.0..=13.0)? {
            if mcs.fract() != 0.0 {
                return Err(Failure::Input(format!("--mcs: {mcs} is not a whole number")));
            }
            if all.contains(&(mcs as u8)) {
                return Err(Failure::Input(format!("--mcs: {mcs} is given twice")));
            }
            all.push(mcs as u8);
        }
        Ok(all)
    }

    fn snrs_db(&self) -> Result<Vec<f64>, Failure> {
        let Some(text) = &self.snr_db else { return Ok(Vec::new()) };
        let snrs_db = numbers("--snr-db", "propagation.snr_db", text, -100.0..=200.0)?;
        if snrs_db.len() > MOST_SNRS {
            return Err(Failure::Input(format!("--snr-db: a curve has at most {MOST_SNRS} points")));
        }
        Ok(snrs_db)
    }
}
