//! Lets a program that embeds the simulator stop it in the middle of a replication.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::RunError;
use crate::engine::Engine;
use crate::units::Time;

const FIRST_SLICE: Time = Time::micros(10_000);
/// Bounds the wait when a long silence, which takes no wall time, ends in heavy traffic.
const LONGEST_SLICE: Time = Time::micros(1_000_000);
const WALL_TIME_PER_SLICE: Duration = Duration::from_millis(10);

thread_local! {
    static SHOULD_STOP: RefCell<Option<Rc<dyn Fn() -> bool>>> = const { RefCell::new(None) };
}

/// Does `work`, during which simulations on this thread ask `should_stop` often, and fail once it says so.
pub fn interruptible<T>(should_stop: impl Fn() -> bool + 'static, work: impl FnOnce() -> T) -> T {
    let outer = SHOULD_STOP.replace(Some(Rc::new(should_stop)));
    let outcome = work();
    SHOULD_STOP.set(outer);
    outcome
}

/// Where the slices end has no effect on the results, so they can follow the wall clock.
pub(super) fn run_until(engine: &mut Engine, end: Time) -> Result<(), RunError> {
    let Some(should_stop) = SHOULD_STOP.with_borrow(Clone::clone) else {
        engine.run_until(end);
        return Ok(());
    };
    let mut slice = FIRST_SLICE;
    while !should_stop() {
        let started = Instant::now();
        engine.run_until(end.min(engine.now() + slice));
        if engine.now() >= end {
            return Ok(());
        }
        let is_quick = started.elapsed() < WALL_TIME_PER_SLICE;
        slice = if is_quick { LONGEST_SLICE.min(slice + slice) } else { Time(slice.0 / 2 + 1) };
    }
    Err(RunError::interrupted())
}
