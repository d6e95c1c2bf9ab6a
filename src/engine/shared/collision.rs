//! How a round of several frames ends for each listener.

use crate::engine::group::View;
use crate::engine::rules::Rules;
use crate::units::Time;

#[derive(Default)]
pub struct Collision {
    busy_until: Time,
    /// A sender waits EIFS for the frames of the others only, hence the two latest.
    latest_eifs: Time,
    second_eifs: Time,
}

impl Collision {
    /// Takes the end of a frame, and of the answer that it asks for.
    #[inline(always)]
    pub fn add(&mut self, rules: &Rules, end: Time, answer_end: Time) {
        self.busy_until = self.busy_until.max(end);
        if rules.always_eifs {
            self.second_eifs = self.second_eifs.max(self.latest_eifs.min(answer_end));
            self.latest_eifs = self.latest_eifs.max(answer_end);
        }
    }

    #[inline(always)]
    pub fn bystanders_view(&self) -> View {
        self.view(self.latest_eifs)
    }

    /// For the sender whose answer would have ended at `answer_end`.
    #[inline(always)]
    pub fn senders_view(&self, answer_end: Time) -> View {
        self.view(if answer_end == self.latest_eifs { self.second_eifs } else { self.latest_eifs })
    }

    #[inline(always)]
    fn view(&self, eifs: Time) -> View {
        View { busy_until: self.busy_until, idle_from: self.busy_until.max(eifs) }
    }
}
