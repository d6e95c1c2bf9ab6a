//! A short cut for a channel whose contenders are all steady (see [`SteadySender`]) or unused.
//!
//! No event elsewhere touches such a channel, so it runs ahead to the end of the stretch, a whole round at a time.

use super::{Collision, SharedMedium};
use crate::engine::group::View;
use crate::engine::trace::Trace;
use crate::mac::{MacLayer, SteadySender};
use crate::units::Time;

impl SharedMedium {
    /// True once in a stretch, between two rounds.
    #[inline(always)]
    pub fn is_ready_to_sprint(&self) -> bool {
        self.may_sprint && self.round.is_empty() && self.waits.is_empty()
    }

    /// Runs the rounds that are sure to be over before `end`, if the channel is steady and no frames are recorded.
    #[inline(never)]
    pub fn sprint(&mut self, end: Time, mac: &mut MacLayer, trace: &Trace) {
        self.may_sprint = false;
        let Some(aifs) = self.group.common_aifs().filter(|_| !trace.is_on()) else { return };
        let mut senders = Vec::new();
        for contender in mac.contenders_on(mac.contenders[self.first_contender].channel) {
            let sender = mac.steady_sender(contender);
            // A link that the controller has just given up still counts down to one last, empty access.
            let is_idle = || mac.is_unused(contender) && !self.group.is_due_to_send(contender - self.first_contender);
            if sender.is_none() && !is_idle() {
                return;
            }
            senders.push(sender);
        }
        let timing = self.rules.timing;
        let timeout = timing.timeout(timing.ack).max(timing.timeout(timing.cts));
        // A sender that still waits when the next round is over would need an event of its own.
        if timing.cca >= timing.slot || senders.iter().flatten().any(|sender| timeout >= aifs + sender.opening.0) {
            return;
        }
        let Some(longest) = senders.iter().flatten().map(|sender| sender.duration).max() else { return };
        self.run_rounds(end - timing.cca - longest - timeout, &mut senders, mac);
        senders.into_iter().flatten().for_each(|sender| mac.end_steady(sender));
    }

    fn run_rounds(&mut self, latest_start: Time, senders: &mut [Option<SteadySender>], mac: &mut MacLayer) {
        const STEADY: &str = "an unused contender never sends";
        let timing = self.rules.timing;
        let mut round = Vec::new();
        while let Some(start) = self.group.take_round(latest_start, &mut round) {
            #[cfg(test)]
            {
                self.rounds_sprinted += 1;
            }
            if let [(member, _)] = round[..] {
                let sender = senders[member].as_mut().expect(STEADY);
                self.group.view = View::until(start + sender.duration);
                if mac.steady_receive(sender, start) {
                    self.airtime.busy += sender.duration;
                    self.airtime.successful += sender.duration;
                    self.group.release(member, Some(mac.steady_success(sender, start)), self.group.view, true);
                } else {
                    let end = start + sender.until_data_end;
                    let now = end + timing.timeout(timing.ack);
                    self.airtime.busy += sender.until_data_end;
                    let counter = mac.steady_failure(sender, (start, end), now);
                    self.group.release(member, Some(counter), View::until(now), true);
                }
                continue;
            }
            let frames = round.iter().map(|&(member, start)| {
                let (airtime, answer) = senders[member].as_ref().expect(STEADY).opening;
                (start + airtime, answer)
            });
            let collision = Collision::of(&self.rules, frames);
            self.group.view = collision.bystanders_view();
            self.airtime.busy += self.group.view.busy_until - start;
            for &(member, start) in &round {
                let sender = senders[member].as_mut().expect(STEADY);
                let (end, answer) = (start + sender.opening.0, sender.opening.1);
                let now = end + timing.timeout(answer);
                let view = collision.senders_view(end + timing.sifs + answer).no_sooner_than(now);
                self.group.release(member, Some(mac.steady_failure(sender, (start, end), now)), view, true);
            }
        }
    }
}
