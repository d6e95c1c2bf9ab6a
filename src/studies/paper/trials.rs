//! The built-in scenarios, and paired trials of them.

use rand::RngExt;
use rayon::prelude::*;
use serde_json::Value;

use super::{Claim, Figure};
use crate::config::source::Source;
use crate::config::sweep::SweepArguments;
use crate::phy::fading::{DEFAULT_USER, FadingSetup, TgnModel};
use crate::random::Seed;
use crate::scenario::{LinkOverride, PathModel, Scenario};
use crate::simulation::{RunError, Simulation};
use crate::stats::Replication;
use crate::units::{ApId, ChannelId, Db, StationId};

const VALID: &str = "the built-in scenarios are valid";
pub(super) const SNR_KEY: &str = "propagation.snr_db";

/// How much to run, and whom to tell.
pub struct Effort<'a> {
    /// Caps each scenario's replications. At least 2.
    pub most_trials: Option<u32>,
    /// Gets the name of the figure as each run ends.
    pub on_run: &'a (dyn Fn(&'static str) + Sync),
}

/// One reading of the paper's network.
#[derive(Clone, Copy)]
pub struct Setting {
    /// For columns and file names.
    pub name: &'static str,
    pub label: &'static str,
    /// Section III-B prints the rates of channels half as wide as those of Table I.
    halves_widths: bool,
    /// The width of the window that each link's SNR is drawn from.
    spread_db: f64,
    /// The second readings get fewer, to keep a full run short.
    most_trials: u32,
}

impl Setting {
    pub const TABLE: Self =
        Self { name: "table-i", label: "40/80/160 MHz", halves_widths: false, spread_db: 3.0, most_trials: u32::MAX };
    pub const PRINTED: Self =
        Self { name: "printed-rates", label: "20/40/80 MHz", halves_widths: true, spread_db: 3.0, most_trials: 40 };
    pub const WIDE: Self =
        Self { name: "wide-spread", label: "20 dB spread", halves_widths: false, spread_db: 20.0, most_trials: 40 };
    pub const ALL: [Self; 3] = [Self::TABLE, Self::PRINTED, Self::WIDE];

    /// The scenario of one trial. Its links' offsets depend on the trial alone, so all policies meet the same.
    pub(super) fn draw(self, scenario: &Scenario, trial: u32) -> Scenario {
        let PathModel::Uniform { snr } = scenario.propagation.model else { unreachable!("{VALID}") };
        let mut links = Vec::new();
        for (index, station) in scenario.stations.iter().enumerate() {
            let seed = Seed { seed: scenario.run.seed, replication: trial };
            let mut generator = seed.stream(&["link-snr", &station.device.name]);
            for ap in 0..scenario.aps.len() {
                links.extend((0..scenario.channels.len()).map(|channel| LinkOverride {
                    aps: vec![ApId(ap)],
                    stations: vec![StationId(index)],
                    channel: Some(ChannelId(channel)),
                    snr: Some(snr + Db(self.spread_db * (generator.random::<f64>() - 0.5))),
                    per: None,
                    mcs: None,
                }));
            }
        }
        let mut drawn = scenario.clone();
        drawn.changes.iter_mut().for_each(|change| change.scenario.links.clone_from(&links));
        Scenario { links, ..drawn }
    }

    pub(super) fn overrides(self) -> Vec<String> {
        let halved = [("low", 20), ("mid", 40), ("high", 80)].into_iter().filter(|_| self.halves_widths);
        halved.map(|(channel, width_mhz)| format!("channels.{channel}.width_mhz={width_mhz}")).collect()
    }
}

/// The name and text of a file in `configs/`.
macro_rules! config {
    ($name:literal) => {
        ($name, include_str!(concat!("../../../configs/", $name)))
    };
}
pub(super) use config;

/// A built-in scenario, ready to be varied and run.
pub(super) struct Bench<'a> {
    file: (&'static str, &'static str),
    source: Source,
    stage: &'static str,
    effort: &'a Effort<'a>,
}

impl<'a> Bench<'a> {
    pub fn new(file: (&'static str, &'static str), stage: &'static str, effort: &'a Effort) -> Self {
        Self { file, source: Source::parse(file.1, None).expect(VALID), stage, effort }
    }

    pub fn scenario(&self, overrides: &[String]) -> Scenario {
        let overrides: Vec<&str> = overrides.iter().map(String::as_str).collect();
        let mut scenario = self.source.resolve_point(&overrides).expect(VALID);
        scenario.run.replications = scenario.run.replications.min(self.effort.most_trials.unwrap_or(u32::MAX));
        scenario
    }

    /// The values that the file's `[sweep.vary]` gives a key.
    pub fn values(&self, key: &str) -> Vec<f64> {
        let grid = self.source.sweep(&SweepArguments::default()).expect(VALID).grid;
        let dimension = grid.dimensions.iter().find(|dimension| dimension.0[0].key == key).expect(VALID);
        (0..dimension.steps()).filter_map(|step| dimension.0[0].label(step).as_f64()).collect()
    }

    pub fn count_run(&self) {
        (self.effort.on_run)(self.stage);
    }

    /// What `keep` takes from each trial, in order. With no setting, the scenario runs as it is.
    pub fn trials<T: Send>(
        &self,
        scenario: &Scenario,
        setting: Option<Setting>,
        keep: impl Fn(&Replication) -> T + Sync,
    ) -> Result<Vec<T>, RunError> {
        let trial = |trial| {
            let drawn = setting.map(|setting| setting.draw(scenario, trial));
            let results = Simulation::new(drawn.as_ref().unwrap_or(scenario), trial)?.run(None)?;
            self.count_run();
            Ok(keep(&results))
        };
        let count = scenario.run.replications.min(setting.map_or(u32::MAX, |setting| setting.most_trials));
        (0..count).into_par_iter().map(trial).collect()
    }

    pub fn figure(&self, number: u8, rows: Vec<Value>, claims: Vec<Claim>) -> Figure {
        let run = self.scenario(&[]).run;
        Figure { number, scenario: self.file, seed: run.seed, trials: run.replications, rows, claims, network: None }
    }
}

/// Channel model B, with an antenna at each end for each stream.
pub(super) fn model_b(width_mhz: u32, streams: u32) -> FadingSetup {
    FadingSetup {
        model: TgnModel::B,
        width_mhz,
        tx_antennas: streams,
        rx_antennas: streams,
        streams,
        user: DEFAULT_USER,
    }
}

/// The length of the first station's MPDUs.
pub(super) fn mpdu_bytes(scenario: &Scenario) -> u32 {
    scenario.stations[0].flows[0].payload_bytes + crate::phy::MPDU_OVERHEAD_BYTES
}

/// Adds each figure to a row, with its sibling `_ci95`.
pub(super) fn with_figures<const N: usize>(mut row: Value, figures: [(&str, Option<super::Measured>); N]) -> Value {
    for (name, figure) in figures {
        row[name] = figure.map(|figure| figure.value).into();
        row[format!("{name}_ci95")] = figure.and_then(super::Measured::ci95).into();
    }
    row
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn policies_meet_the_same_links_and_trials_do_not() {
        let effort = Effort { most_trials: None, on_run: &|_| () };
        let bench = Bench::new(config!("fig9-10.toml"), "", &effort);
        let snrs = |scenario: &Scenario| scenario.links.iter().map(|link| link.snr.unwrap().0).collect::<Vec<_>>();
        let drawn = |policy: &str, trial| Setting::TABLE.draw(&bench.scenario(&[policy.into()]), trial);
        let first = drawn("controller.pairing=optimal", 0);
        assert_eq!(snrs(&first).len(), 3 * 15 * 3);
        assert!(snrs(&first).iter().all(|snr| (33.5..=36.5).contains(snr)));
        assert_eq!(snrs(&first), snrs(&first.changes[0].scenario));
        assert_eq!(snrs(&first), snrs(&drawn("controller.pairing=greedy", 0)));
        assert_ne!(snrs(&first), snrs(&drawn("controller.pairing=optimal", 1)));
    }
}
