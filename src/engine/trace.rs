//! Keeps a record of each frame, when asked to.

use crate::stats::FrameRecord;
use crate::units::Time;

#[derive(Default)]
pub struct Trace {
    on: bool,
    frames: Vec<FrameRecord>,
}

impl Trace {
    pub fn switch(&mut self, on: bool) {
        self.on = on;
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.on
    }

    #[inline(always)]
    pub fn record(&mut self, frame: impl FnOnce() -> FrameRecord) {
        if self.on {
            self.frames.push(frame());
        }
    }

    /// Hands over, in order, the frames that started before `started_before` and have ended by `now`.
    pub fn take(&mut self, started_before: Time, now: Time) -> Vec<FrameRecord> {
        let ready = |frame: &mut FrameRecord| frame.start < started_before && frame.end <= now;
        let mut frames: Vec<_> = self.frames.extract_if(.., ready).collect();
        frames.sort_unstable();
        frames
    }
}
