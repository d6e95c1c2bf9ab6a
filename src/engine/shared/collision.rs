//! How a round of several frames ends for each listener.

use crate::engine::group::View;
use crate::engine::rules::Rules;
use crate::units::Time;

pub struct Collision {
    busy_until: Time,
    /// A sender waits EIFS for the frames of the others only, hence the two latest.
    latest_eifs: Time,
    second_eifs: Time,
}

impl Collision {
    /// Takes the end of each frame, and the airtime of the answer that it asks for.
    #[inline(always)]
    pub fn of(rules: &Rules, frames: impl Iterator<Item = (Time, Time)>) -> Self {
        let (mut busy_until, mut latest_eifs, mut second_eifs) = (Time::ZERO, Time::ZERO, Time::ZERO);
        for (end, answer) in frames {
            busy_until = busy_until.max(end);
            if rules.always_eifs {
                second_eifs = second_eifs.max(latest_eifs.min(end + rules.timing.sifs + answer));
                latest_eifs = latest_eifs.max(end + rules.timing.sifs + answer);
            }
        }
        Self { busy_until, latest_eifs, second_eifs }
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
