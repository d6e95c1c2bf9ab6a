//! The arithmetic of counting down, which both kinds of medium share (802.11 10.23.2.4).

use crate::phy::ChannelTiming;
use crate::scenario::{Countdown, Scenario};
use crate::units::{ChannelId, Time};

#[derive(Clone, Copy)]
pub struct SlotRules {
    pub timing: ChannelTiming,
    /// What a busy period takes off a running counter, beyond the whole idle slots: 1 under EDCA.
    pub busy_count: u32,
    pub always_eifs: bool,
    slot: Divisor,
}

impl SlotRules {
    pub fn new(scenario: &Scenario, channel: ChannelId) -> Self {
        let (mac, timing) = (&scenario.mac, ChannelTiming::new(&scenario.mac, scenario.channels[channel.0].band));
        let slot = Divisor::new(timing.slot);
        Self { timing, busy_count: u32::from(mac.countdown == Countdown::Edca), always_eifs: mac.always_eifs, slot }
    }

    /// How far a counter that resumed at `resume` has fallen when the medium turns busy.
    #[inline]
    pub fn slots_counted(&self, resume: Time, busy_at: Time) -> u64 {
        if busy_at < resume {
            return 0;
        }
        self.slot.fits_into(busy_at - resume) + u64::from(self.busy_count)
    }

    /// What is then left of `counter`.
    #[inline]
    pub fn frozen(&self, counter: impl Into<u64>, resume: Time, busy_at: Time) -> u32 {
        counter.into().saturating_sub(self.slots_counted(resume, busy_at)) as u32
    }

    /// How many slots have begun before `now`.
    #[inline]
    pub fn slots_begun(&self, resume: Time, now: Time) -> u64 {
        self.slot.fits_into((now - resume + self.timing.slot - Time(1)).max(Time::ZERO))
    }

    /// The first slot boundary at or after `now`.
    #[inline]
    pub fn next_boundary(&self, resume: Time, now: Time) -> Time {
        resume + Time(self.slots_begun(resume, now) as i64 * self.timing.slot.0)
    }
}

/// A span of at least 2 ns, as its reciprocal rounded up. Multiplying is quicker than dividing, and exact below 2^63.
#[derive(Clone, Copy)]
struct Divisor {
    reciprocal: u64,
    shift: u32,
}

impl Divisor {
    fn new(span: Time) -> Self {
        let shift = (span.0 - 1).ilog2();
        Self { reciprocal: (1u128 << (u64::BITS + shift)).div_ceil(span.0 as u128) as u64, shift }
    }

    /// How many whole times it fits into a span that is not negative.
    #[inline(always)]
    fn fits_into(self, span: Time) -> u64 {
        ((u128::from(span.0 as u64) * u128::from(self.reciprocal)) >> u64::BITS) as u64 >> self.shift
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn multiplying_counts_the_same_slots_as_dividing() {
        for slot in (100..=1_000_000).step_by(997).chain([8191, 8192, 8193, 9000, 20_000, 1_000_000]) {
            for slots in [1, 2, 1023, 1 << 32, i64::MAX / slot] {
                let divisor = Divisor::new(Time(slot));
                assert_eq!(divisor.fits_into(Time(slots * slot)), slots as u64, "{slots} of {slot} ns");
                assert_eq!(divisor.fits_into(Time(slots * slot - 1)), slots as u64 - 1, "under {slots} of {slot} ns");
            }
        }
    }
}
