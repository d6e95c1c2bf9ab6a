//! The next step of each exchange under way.

use crate::engine::calendar::Moment;

/// A sorted list, as few exchanges are under way at once and most steps lie only a little ahead.
#[derive(Default)]
pub struct Agenda {
    /// The moment, the rank that settles a tie, and the radio. The earliest is last.
    steps: Vec<(Moment, u32, u32)>,
}

impl Agenda {
    #[inline]
    pub fn first(&self) -> Moment {
        self.steps.last().map_or(Moment::NEVER, |step| step.0)
    }

    /// Removes the first step if it is due, and gives its radio.
    #[inline]
    pub fn take(&mut self, now: Moment) -> Option<usize> {
        self.steps.pop_if(|step| step.0 <= now).map(|step| step.2 as usize)
    }

    #[inline]
    pub fn add(&mut self, moment: Moment, rank: usize, radio: usize) {
        let step = (moment, rank as u32, radio as u32);
        let mut place = self.steps.len();
        self.steps.push(step);
        while place > 0 && (self.steps[place - 1].0, self.steps[place - 1].1) < (step.0, step.1) {
            self.steps[place] = self.steps[place - 1];
            place -= 1;
        }
        self.steps[place] = step;
    }
}
