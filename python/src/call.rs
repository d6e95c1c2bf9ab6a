//! A command that runs on its own thread, while Python waits for its events and stays open to Ctrl-C.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use mlosim::internals::{Caller, Event};
use pyo3::prelude::*;

use crate::{RunError, exception};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);
/// CBC cannot be stopped, so after this long a cancelled command is left to end by itself.
const LONGEST_WAIT_TO_END: Duration = Duration::from_secs(2);
/// That of a main thread, which is where the command runs otherwise.
const STACK_BYTES: usize = 8 << 20;

#[pyclass(frozen)]
pub struct Call {
    events: Mutex<Receiver<Event>>,
    rows: Mutex<Option<Sender<String>>>,
    cancel: Arc<AtomicBool>,
}

impl Call {
    fn receive(&self, py: Python<'_>, patience: Duration) -> Result<Event, RecvTimeoutError> {
        py.detach(|| self.events.lock().expect("receiving does not panic").recv_timeout(patience))
    }
}

#[pymethods]
impl Call {
    #[new]
    fn new(arguments: Vec<OsString>, texts: HashMap<PathBuf, String>, makes_runs: bool) -> PyResult<Self> {
        let ((event_sender, events), (row_sender, rows)) = (channel(), channel());
        let cancel = Arc::new(AtomicBool::new(false));
        let rows = makes_runs.then(|| Mutex::new(rows));
        let caller = Caller { events: event_sender, cancel: cancel.clone(), texts, rows };
        thread::Builder::new().stack_size(STACK_BYTES).spawn(|| caller.call(arguments))?;
        Ok(Self { events: Mutex::new(events), rows: Mutex::new(Some(row_sender)), cancel })
    }

    /// The next event's kind, text and runs. `None` once the command has succeeded.
    fn next_event(&self, py: Python<'_>) -> PyResult<Option<(&'static str, String, Vec<u64>)>> {
        loop {
            return match self.receive(py, BETWEEN_SIGNAL_CHECKS) {
                Ok(Event::Answer(text)) => Ok(Some(("answer", text, Vec::new()))),
                Ok(Event::Warning(text)) => Ok(Some(("warning", text, Vec::new()))),
                Ok(Event::Cause(text)) => Ok(Some(("cause", text, Vec::new()))),
                Ok(Event::Runs { study, runs }) => Ok(Some(("runs", study, runs))),
                Ok(Event::End(outcome)) => outcome.map(|()| None).map_err(exception),
                Err(RecvTimeoutError::Disconnected) => Err(RunError::new_err("internal error: the command panicked")),
                Err(RecvTimeoutError::Timeout) => {
                    py.check_signals()?;
                    continue;
                }
            };
        }
    }

    /// Whether the sweep still takes rows.
    fn record(&self, rows: String) -> bool {
        self.rows.lock().expect("sending does not panic").as_ref().is_some_and(|sender| sender.send(rows).is_ok())
    }

    /// Stops the command, and waits until it has let go of its files.
    fn close(&self, py: Python<'_>) {
        self.cancel.store(true, Ordering::Relaxed);
        self.rows.lock().expect("sending does not panic").take();
        while self.receive(py, LONGEST_WAIT_TO_END).is_ok_and(|event| !matches!(event, Event::End(_))) {}
    }
}
