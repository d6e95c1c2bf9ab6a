//! How a round of several frames ends for each listener.

use super::counters::View;
use crate::engine::countdown::SlotRules;
use crate::units::Time;

#[derive(Default)]
pub struct Collision {
    busy_until: Time,
    /// A sender waits EIFS for the frames of the others only, hence the two latest.
    latest_eifs: Time,
    second_eifs: Time,
}

impl Collision {
    /// Takes the end of a frame, and of its EIFS.
    #[inline(always)]
    pub fn add(&mut self, rules: &SlotRules, end: Time, eifs_until: Time) {
        self.busy_until = self.busy_until.max(end);
        if rules.always_eifs {
            self.second_eifs = self.second_eifs.max(self.latest_eifs.min(eifs_until));
            self.latest_eifs = self.latest_eifs.max(eifs_until);
        }
    }

    #[inline(always)]
    pub fn bystanders_view(&self) -> View {
        self.view(self.latest_eifs)
    }

    /// For the sender of the frame whose EIFS ends at `eifs_until`.
    #[inline(always)]
    pub fn senders_view(&self, eifs_until: Time) -> View {
        self.view(if eifs_until == self.latest_eifs { self.second_eifs } else { self.latest_eifs })
    }

    #[inline(always)]
    fn view(&self, eifs: Time) -> View {
        View { busy_until: self.busy_until, idle_from: self.busy_until.max(eifs) }
    }
}
