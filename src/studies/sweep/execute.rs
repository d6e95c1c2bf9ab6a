//! Runs a folder's missing jobs on this machine.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::error::SweepError;
use super::folder::Folder;
use super::job::Row;

/// Runs on the current rayon pool, and returns how many runs it made.
///
/// `on_progress` gets the runs made and the runs known to be needed, which grow under a precision.
/// Once `cancel` is set no run starts, and those that finish are kept.
pub fn execute(
    folder: &mut Folder,
    cancel: &AtomicBool,
    on_progress: impl Fn(u64, u64) + Sync,
) -> Result<u64, SweepError> {
    let study = folder.study;
    execute_with(folder, |run| study.run(run), cancel, on_progress)
}

pub(super) fn execute_with(
    folder: &mut Folder,
    job: impl Fn(u64) -> Row + Sync,
    cancel: &AtomicBool,
    on_progress: impl Fn(u64, u64) + Sync,
) -> Result<u64, SweepError> {
    let mut made = 0;
    loop {
        let missing = folder.missing();
        if missing.is_empty() {
            return Ok(made);
        }
        let needed = made + missing.len() as u64;
        on_progress(made, needed);
        let shared = Mutex::new((&mut *folder, &mut made));
        // Each thread takes the next run, so that none is left with a block of slow ones.
        missing.into_iter().par_bridge().try_for_each(|run| {
            if cancel.load(Ordering::Relaxed) {
                return Err(SweepError::Cancelled);
            }
            let row = job(run);
            // A run that was cut short has not failed.
            if row.error.is_some() && cancel.load(Ordering::Relaxed) {
                return Err(SweepError::Cancelled);
            }
            let (folder, made) = &mut *shared.lock().expect("recording a row does not panic");
            folder.record(&row)?;
            **made += 1;
            on_progress(**made, needed);
            Ok(())
        })?;
    }
}
