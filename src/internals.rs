//! What the benchmarks and the Python binding need of the crate's insides.
//! No part of the API: any release may change or remove it.

pub use crate::cli::Failure;
pub use crate::cli::caller::{Caller, Event};
use crate::config::PAIRINGS;
use crate::controller::{Limits, LinkRate, RateTable, Situation, pair};
use crate::scenario::Scenario;
pub use crate::simulation::interrupt::interruptible;
use crate::simulation::stepping::{ChannelView, View};
use crate::stats::Figures;
use crate::studies::sweep::Study;
use crate::units::{ApId, ChannelId, Mbps};

/// The part of a sweep that a worker on another machine does.
pub struct Job(Study);

impl Job {
    /// From the study of an [`Event::Runs`].
    pub fn new(study: &str) -> Result<Self, Failure> {
        serde_json::from_str(study)
            .map(Self)
            .map_err(|error| Failure::Run(format!("the study cannot be read: {error}")))
    }

    /// The rows of these runs, as a JSON list for [`Caller::rows`].
    pub fn run(&self, runs: &[u64]) -> String {
        let rows: Vec<_> = runs.iter().map(|&run| self.0.run(run)).collect();
        serde_json::to_string(&rows).expect("every key is a string")
    }
}

/// Every name that [`View::figure`] takes, with its value.
pub fn period_figures(view: &View) -> Vec<(&str, Option<f64>)> {
    values(&view.figures)
}

pub fn channel_figures(channel: &ChannelView) -> Vec<(&str, Option<f64>)> {
    values(&channel.figures)
}

fn values(figures: &Figures) -> Vec<(&str, Option<f64>)> {
    figures.iter().map(|(name, _)| (name, figures.value(name))).collect()
}

pub fn seed(scenario: &Scenario) -> u64 {
    scenario.run.seed
}

/// For each AP, the places of its channels in the scenario's order.
pub fn ap_channels(scenario: &Scenario) -> Vec<Vec<usize>> {
    scenario.aps.iter().map(|ap| ap.device.channels.iter().map(|channel| channel.0).collect()).collect()
}

/// Pairs `rounds` times by the named method, and returns the sum of D. `rows` has each station's APs and rates.
pub fn pair_repeatedly(method: &str, rows: &[Vec<(usize, f64)>], places: Vec<Option<usize>>, rounds: usize) -> f64 {
    let method = PAIRINGS.iter().find(|choice| choice.0 == method).expect("a known pairing").1;
    let link = |&(ap, rate): &_| LinkRate { ap: ApId(ap), channel: ChannelId(0), rate: Mbps(rate) };
    let rates = RateTable::new(1, rows.iter().map(|row| row.iter().map(link).collect()).collect());
    let (radios, pinned, present) = (vec![1; rows.len()], vec![None; rows.len()], vec![None; rows.len()]);
    let limits = Limits { max_links: vec![None; places.len()], max_stations: places, radios, pinned };
    let situation = Situation { rates: &rates, limits: &limits, signals: &[], present: &present };
    let mut pairs = Vec::new();
    for _ in 0..rounds {
        pairs = std::hint::black_box(pair(method, &situation, 0.0).expect("the solver succeeds"));
    }
    rates.stations().zip(pairs).filter_map(|(station, ap)| Some(rates.rate(ap?, station, ChannelId(0))?.0)).sum()
}
