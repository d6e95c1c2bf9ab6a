//! Runs the engine in short slices and hands its frames on, so that a trace needs little memory.

use std::io;

use super::RunError;
use crate::engine::Engine;
use crate::stats::FrameRecord;
use crate::units::Time;

const SLICE: Time = Time::micros(20_000);

/// Takes the frames of a run in batches, in order of their start, the warm-up's included.
pub type OnFrames<'a> = &'a mut dyn FnMut(&[FrameRecord]) -> io::Result<()>;

pub(super) struct FrameFeed<'a>(Option<OnFrames<'a>>);

impl<'a> FrameFeed<'a> {
    pub fn new(engine: &mut Engine, on_frames: Option<OnFrames<'a>>) -> Self {
        engine.record_frames(on_frames.is_some());
        Self(on_frames)
    }

    pub fn run_until(&mut self, engine: &mut Engine, end: Time) -> Result<(), RunError> {
        let Some(on_frames) = &mut self.0 else {
            engine.run_until(end);
            return Ok(());
        };
        loop {
            engine.run_until(end.min(engine.now() + SLICE));
            on_frames(&engine.take_frames()).map_err(RunError::frames)?;
            if engine.now() >= end {
                return Ok(());
            }
        }
    }

    pub fn finish(self, engine: &mut Engine) -> Result<(), RunError> {
        self.0.map_or(Ok(()), |on_frames| on_frames(&engine.take_last_frames()).map_err(RunError::frames))
    }
}
