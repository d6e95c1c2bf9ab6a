//! Runs a command for a program rather than a terminal, with the same options, messages and files.
//!
//! Each call has threads of its own, which know their [`Caller`]. On them `console` prints nothing.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Mutex};

use super::failure::Failure;
use crate::simulation::interrupt::interruptible;
use crate::studies::sweep::{Folder, Row, SweepError};

thread_local! {
    static CURRENT: RefCell<Option<Arc<Caller>>> = const { RefCell::new(None) };
}

pub enum Event {
    /// What the command writes to standard output.
    Answer(String),
    Warning(String),
    /// One of the causes that a failure sums up.
    Cause(String),
    /// A sweep waits for a row for each of these runs. The study is in JSON, for a [`Job`](crate::internals::Job).
    Runs {
        study: String,
        runs: Vec<u64>,
    },
    End(Result<(), Failure>),
}

pub struct Caller {
    pub events: Sender<Event>,
    /// Once it is set, the command fails soon.
    pub cancel: Arc<AtomicBool>,
    /// Inputs that are in memory, by the name that stands for each among the arguments.
    pub texts: HashMap<PathBuf, String>,
    /// If present, a sweep makes no run itself, and takes JSON lists of rows from here.
    pub rows: Option<Mutex<Receiver<String>>>,
}

impl Caller {
    pub(super) fn current() -> Option<Arc<Self>> {
        CURRENT.with_borrow(Clone::clone)
    }

    /// Does `work` with this thread in the caller's service.
    pub(super) fn serve<T>(self: Arc<Self>, work: impl FnOnce() -> T) -> T {
        let cancel = self.cancel.clone();
        let outer = CURRENT.replace(Some(self));
        let outcome = interruptible(move || cancel.load(Ordering::Relaxed), work);
        CURRENT.set(outer);
        outcome
    }

    pub(super) fn send(&self, event: Event) {
        // A caller that has left wants no news.
        let _ = self.events.send(event);
    }

    /// Has the caller make a folder's missing runs. `None` if it does not offer to.
    pub(super) fn delegate(&self, folder: &mut Folder) -> Option<Result<(), Failure>> {
        let rows = self.rows.as_ref()?.lock().expect("it is locked only here");
        Some(self.gather(folder, &rows))
    }

    fn gather(&self, folder: &mut Folder, rows: &Receiver<String>) -> Result<(), Failure> {
        let study = serde_json::to_string(folder.study).expect("every key is a string");
        loop {
            let runs = folder.missing();
            let mut owed = runs.len();
            if owed == 0 {
                return Ok(());
            }
            self.send(Event::Runs { study: study.clone(), runs });
            while owed > 0 {
                let batch: Vec<Row> = serde_json::from_str(&rows.recv().map_err(|_| SweepError::Cancelled)?)
                    .map_err(|error| Failure::Run(format!("a worker's rows cannot be read: {error}")))?;
                batch.iter().try_for_each(|row| folder.record(row))?;
                owed = owed.saturating_sub(batch.len());
            }
        }
    }
}

/// The text that the caller holds in the place of a file.
pub(super) fn text_of(path: &Path) -> Option<String> {
    Caller::current()?.texts.get(path).cloned()
}

/// Never set for the command itself, which Ctrl-C simply ends.
pub(super) fn cancel_flag() -> Arc<AtomicBool> {
    Caller::current().map(|caller| caller.cancel.clone()).unwrap_or_default()
}
