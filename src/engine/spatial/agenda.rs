//! The next step of each exchange under way.

use std::hint::select_unpredictable;

use crate::engine::calendar::Moment;

/// A sorted list, as few exchanges are under way at once.
#[derive(Default)]
pub struct Agenda {
    /// The moment, then the rank that settles a tie, then the radio. The earliest is last.
    steps: Vec<u128>,
}

impl Agenda {
    #[inline]
    pub fn first(&self) -> Moment {
        self.steps.last().map_or(Moment::NEVER, |step| Moment((step >> u64::BITS) as u64))
    }

    /// The radio of the first step, if that is due.
    #[inline]
    pub fn due(&self, now: Moment) -> Option<usize> {
        self.steps.last().filter(|_| self.first() <= now).map(|&step| step as u32 as usize)
    }

    /// Removes the first step, and gives its radio.
    #[inline]
    pub fn take(&mut self) -> usize {
        self.steps.pop().unwrap_or_default() as u32 as usize
    }

    /// Visits every step, which costs less than the mispredicted branch that would end a search.
    #[inline]
    pub fn add(&mut self, moment: Moment, rank: usize, radio: usize) {
        let mut earliest = u128::from(moment.0) << u64::BITS | (rank as u128) << u32::BITS | radio as u128;
        for step in &mut self.steps {
            (*step, earliest) = select_unpredictable(*step < earliest, (earliest, *step), (*step, earliest));
        }
        self.steps.push(earliest);
    }
}
