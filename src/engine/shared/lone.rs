//! The medium's part in the short cut for a packet that has its queue to itself (see `mac/lone.rs`).

use super::SharedMedium;
use crate::engine::group::View;
use crate::mac::{MacLayer, Sent};
use crate::units::Time;

impl SharedMedium {
    /// The soonest that a packet which arrives now could leave, and whether its contender would first draw.
    #[inline(always)]
    pub fn prospect(&self, contender: usize, now: Time) -> Option<(Time, bool)> {
        if self.round.is_empty() { self.group.prospect(contender - self.first_contender, now) } else { None }
    }

    /// Makes the draw that [`SharedMedium::prospect`] foresaw, for a packet that leaves on another link.
    #[inline(always)]
    pub fn redraw(&mut self, contender: usize, now: Time, mac: &mut MacLayer) {
        self.group.restart(contender - self.first_contender, mac.contenders[contender].draw(now));
    }

    /// Carries what was `sent` on a calm medium, before any other event. False: nothing was changed.
    #[inline(always)]
    pub fn send_incoming(&mut self, contender: usize, start: Time, sent: Option<Sent>) -> bool {
        let is_sent = self.carry(contender, start, sent);
        #[cfg(test)]
        {
            self.short_cuts.sent_at_once += u64::from(is_sent);
        }
        is_sent
    }

    /// For the only contender that is due, on a calm medium. False: nothing was changed.
    #[inline(always)]
    pub(super) fn send_queued(&mut self, contender: usize, now: Time, end: Time, mac: &mut MacLayer) -> bool {
        let is_sent = self.carry(contender, now, mac.send_queued(contender, now, end));
        #[cfg(test)]
        {
            self.short_cuts.sent_from_queue += u64::from(is_sent);
        }
        is_sent
    }

    #[inline(always)]
    fn carry(&mut self, contender: usize, start: Time, sent: Option<Sent>) -> bool {
        let Some(Sent { end, counter }) = sent else { return false };
        self.airtime.busy += end - start;
        self.airtime.successful += end - start;
        self.group.freeze(start + self.rules.timing.cca);
        self.group.view = View::until(end);
        self.group.restart(contender - self.first_contender, counter);
        true
    }
}
