//! `mlosim._native`: the thin layer between the Python package and the simulator.

mod call;
mod stepping;

use std::ffi::OsString;

use mlosim::internals::{self, Failure};
use pyo3::prelude::*;

pyo3::import_exception!(mlosim._errors, InputError);
pyo3::import_exception!(mlosim._errors, RunError);

fn exception(failure: impl Into<Failure>) -> PyErr {
    match failure.into() {
        Failure::Input(message) => InputError::new_err(message),
        Failure::Run(message) => RunError::new_err(message),
    }
}

#[pyclass(frozen)]
struct Job(internals::Job);

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python<'_>, study: String) -> PyResult<Self> {
        py.detach(|| internals::Job::new(&study)).map(Self).map_err(exception)
    }

    fn run(&self, py: Python<'_>, runs: Vec<u64>) -> String {
        py.detach(|| self.0.run(&runs))
    }
}

#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| mlosim::command_line(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<call::Call>()?;
    module.add_class::<Job>()?;
    module.add_class::<stepping::Scenario>()?;
    module.add_class::<stepping::SteppedRun>()?;
    module.add_class::<stepping::View>()?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}
