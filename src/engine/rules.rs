//! The arithmetic of counting down, which both kinds of medium share.

use crate::phy::ChannelTiming;
use crate::scenario::{Countdown, Mac};
use crate::units::Time;

#[derive(Clone, Copy)]
pub struct Rules {
    pub timing: ChannelTiming,
    /// What a busy period takes off a running counter, beyond the whole idle slots: 1 under EDCA.
    pub busy_count: u32,
    pub always_eifs: bool,
}

impl Rules {
    pub fn new(mac: &Mac, timing: ChannelTiming) -> Self {
        Self { timing, busy_count: u32::from(mac.countdown == Countdown::Edca), always_eifs: mac.always_eifs }
    }

    /// How far a counter that resumed at `resume` has fallen when the medium turns busy.
    #[inline]
    pub fn slots_counted(&self, resume: Time, busy_at: Time) -> u64 {
        if busy_at < resume {
            return 0;
        }
        (busy_at - resume).0 as u64 / self.timing.slot.0 as u64 + u64::from(self.busy_count)
    }

    /// What is then left of `counter`.
    #[inline]
    pub fn frozen(&self, counter: impl Into<u64>, resume: Time, busy_at: Time) -> u32 {
        counter.into().saturating_sub(self.slots_counted(resume, busy_at)) as u32
    }

    /// How many slots have begun before `now`.
    #[inline]
    pub fn slots_begun(&self, resume: Time, now: Time) -> u64 {
        let slot = self.timing.slot.0;
        (now.0 - resume.0 + slot - 1).max(0) as u64 / slot as u64
    }

    /// The first slot boundary at or after `now`.
    #[inline]
    pub fn next_boundary(&self, resume: Time, now: Time) -> Time {
        resume + Time(self.slots_begun(resume, now) as i64 * self.timing.slot.0)
    }
}
