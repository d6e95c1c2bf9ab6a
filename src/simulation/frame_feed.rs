//! Runs the engine in short slices and hands its frames on, so that a trace needs little memory.

use std::io;

use super::{RunError, interrupt};
use crate::engine::Engine;
use crate::stats::FrameRecord;
use crate::units::Time;

const SLICE: Time = Time::micros(20_000);

/// A request for the frames of a run.
pub struct OnFrames<'a> {
    /// When the recording begins, counted from the start of the warm-up. Until then it costs nothing.
    pub from: Time,
    /// Takes the frames in batches, in order of their start.
    pub sink: &'a mut (dyn FnMut(&[FrameRecord]) -> io::Result<()> + Send),
}

pub(super) struct FrameFeed<'a>(pub Option<OnFrames<'a>>);

impl FrameFeed<'_> {
    pub fn run_until(&mut self, engine: &mut Engine, end: Time) -> Result<(), RunError> {
        let Some(OnFrames { from, sink }) = self.0.as_mut().filter(|request| request.from <= end) else {
            return interrupt::run_until(engine, end);
        };
        if engine.now() < *from {
            interrupt::run_until(engine, *from)?;
        }
        engine.record_frames(true);
        loop {
            interrupt::run_until(engine, end.min(engine.now() + SLICE))?;
            sink(&engine.take_frames()).map_err(RunError::frames)?;
            if engine.now() >= end {
                return Ok(());
            }
        }
    }

    pub fn finish(self, engine: &mut Engine) -> Result<(), RunError> {
        self.0.map_or(Ok(()), |request| (request.sink)(&engine.take_last_frames()).map_err(RunError::frames))
    }
}
