//! A run that Python advances a period at a time, on its own thread and without the GIL.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use mlosim::{ApView, Assignment, LinkView, StationView, internals};
use pyo3::prelude::*;

use crate::{InputError, exception};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Does `work` without the GIL, which it takes back now and then to let Python handle signals.
fn simulate<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T, mlosim::RunError> + Send) -> PyResult<T> {
    py.detach(|| {
        let raised = Rc::new(Cell::new(None));
        let (slot, checked) = (raised.clone(), Cell::new(Instant::now()));
        let should_stop = move || {
            if checked.get().elapsed() < BETWEEN_SIGNAL_CHECKS {
                return false;
            }
            let handled = Python::try_attach(|py| py.check_signals());
            checked.set(Instant::now());
            handled.is_some_and(|handled| handled.map_err(|error| slot.set(Some(error))).is_err())
        };
        internals::interruptible(should_stop, work).map_err(|error| raised.take().unwrap_or_else(|| exception(error)))
    })
}

#[pyclass(frozen)]
pub struct Scenario(mlosim::Scenario);

#[pymethods]
impl Scenario {
    /// From `text` if there is any, and else from the file.
    #[new]
    fn new(py: Python<'_>, path: PathBuf, text: Option<String>, overrides: Vec<String>) -> PyResult<Self> {
        let overrides: Vec<_> = overrides.iter().map(String::as_str).collect();
        let load = || match text {
            Some(text) => mlosim::Scenario::from_toml(&text, &overrides),
            None => mlosim::Scenario::load(path, &overrides),
        };
        py.detach(load).map(Self).map_err(exception)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(ToString::to_string).collect()
    }

    fn seed(&self) -> u64 {
        internals::seed(&self.0)
    }

    fn ap_channels(&self) -> Vec<Vec<usize>> {
        internals::ap_channels(&self.0)
    }
}

/// Empty once it has finished, or was interrupted in the middle of a period.
#[pyclass]
pub struct SteppedRun(std::sync::Mutex<Option<mlosim::SteppedRun>>);

impl SteppedRun {
    fn slot(&mut self) -> &mut Option<mlosim::SteppedRun> {
        self.0.get_mut().expect("it is never locked, and only makes the class Sync")
    }
}

fn ended() -> PyErr {
    InputError::new_err("this simulation has finished or was interrupted; start a new one")
}

#[pymethods]
impl SteppedRun {
    #[new]
    fn new(py: Python<'_>, scenario: &Scenario, replication: u32) -> PyResult<Self> {
        simulate(py, || mlosim::SteppedRun::new(&scenario.0, replication)).map(|run| Self(Some(run).into()))
    }

    fn advance(&mut self, py: Python<'_>) -> PyResult<Option<View>> {
        let mut run = self.slot().take().ok_or_else(ended)?;
        let view = simulate(py, || run.advance())?;
        *self.slot() = Some(run);
        Ok(view.map(View))
    }

    fn apply(&mut self, stations: HashMap<String, (String, Vec<String>)>) -> PyResult<()> {
        let mut assignment = Assignment::new();
        stations.iter().for_each(|(station, (ap, channels))| assignment.assign(station, ap, channels));
        self.slot().as_mut().ok_or_else(ended)?.apply(&assignment).map_err(exception)
    }

    /// The results as JSON, and their warnings.
    fn finish(&mut self, py: Python<'_>) -> PyResult<(String, Vec<String>)> {
        let run = self.slot().take().ok_or_else(ended)?;
        simulate(py, || run.finish().map(|results| (results.to_json(), results.warnings())))
    }
}

type ApFields<'a> = (&'a str, Option<usize>, Option<usize>);
type LinkFields<'a> = (&'a str, &'a str, f64, f64);
type StationFields<'a> = (&'a str, usize, Option<&'a str>, f64, Vec<LinkFields<'a>>);

fn ap_fields(ap: &ApView) -> ApFields<'_> {
    (ap.name(), ap.max_stations(), ap.max_links())
}

fn link_fields(link: &LinkView) -> LinkFields<'_> {
    (link.ap(), link.channel(), link.rate_mbps(), link.signal_db())
}

fn station_fields(station: &StationView) -> StationFields<'_> {
    let links = station.links().iter().map(link_fields).collect();
    (station.name(), station.radios(), station.pinned_ap(), station.throughput_mbps(), links)
}

#[pyclass(frozen)]
pub struct View(mlosim::View);

#[pymethods]
impl View {
    fn time_s(&self) -> f64 {
        self.0.time_s()
    }

    fn is_last(&self) -> bool {
        self.0.is_last()
    }

    fn aps(&self) -> Vec<ApFields<'_>> {
        self.0.aps().iter().map(ap_fields).collect()
    }

    fn stations(&self) -> Vec<StationFields<'_>> {
        self.0.stations().iter().map(station_fields).collect()
    }

    fn channels(&self) -> Vec<(&str, u32)> {
        self.0.channels().iter().map(|channel| (channel.name(), channel.width_mhz())).collect()
    }

    fn present(&self) -> Vec<(&str, &str, Vec<&str>)> {
        let present = self.0.present();
        let names = self.0.stations().iter().map(StationView::name);
        names.filter_map(|name| Some((name, present.ap(name)?, present.channels(name).collect()))).collect()
    }

    fn figures(&self) -> Vec<(&str, Option<f64>)> {
        internals::period_figures(&self.0)
    }

    fn channel_figures(&self) -> Vec<Vec<(&str, Option<f64>)>> {
        self.0.channels().iter().map(internals::channel_figures).collect()
    }
}
