//! A short cut for a channel whose contenders are all steady (see [`SteadySender`]) or unused.
//!
//! No event elsewhere touches such a channel, so it runs ahead to the end of the stretch, a whole round at a time.

use super::{Collision, SharedMedium};
use crate::engine::group::View;
use crate::engine::trace::Trace;
use crate::mac::{MacLayer, SteadySender};
use crate::units::Time;

const STEADY: &str = "an unused contender never sends";

/// A sender that failed in the last round. It counts from its own timeout, and joins the wheel in the next round.
struct Late {
    member: usize,
    counter: u32,
    /// When the answer to its frame would have ended.
    answer_end: Time,
    timed_out_at: Time,
}

impl Late {
    #[inline(always)]
    fn view(&self, collision: &Collision) -> View {
        collision.senders_view(self.answer_end).no_sooner_than(self.timed_out_at)
    }
}

impl SharedMedium {
    /// True once in a stretch, between two rounds.
    #[inline(always)]
    pub fn is_ready_to_sprint(&self) -> bool {
        self.may_sprint && self.is_calm()
    }

    /// Runs the rounds that are sure to be over before `end`, if the channel is steady and no frames are recorded.
    #[inline(never)]
    pub fn sprint(&mut self, end: Time, mac: &mut MacLayer, trace: &Trace) {
        self.may_sprint = false;
        let Some(aifs) = self.group.common_aifs().filter(|_| !trace.is_on()) else { return };
        let mut senders = Vec::new();
        for contender in mac.contenders_on(mac.contenders[self.first_contender].channel) {
            let sender = mac.steady_sender(contender);
            if sender.is_none() && !mac.is_unused(contender) {
                return;
            }
            senders.push(sender);
        }
        let timing = self.rules.timing;
        let answers = senders.iter().flatten().flat_map(|sender| [sender.exchange.ack, sender.exchange.opening.1]);
        let timeout = answers.map(|answer| timing.timeout(answer)).max().unwrap_or_default();
        // A sender that still waits when the next round is over would need an event of its own.
        if senders.iter().flatten().any(|sender| timeout >= aifs + sender.exchange.opening.0) {
            return;
        }
        let Some(longest) = senders.iter().flatten().map(|sender| sender.exchange.duration).max() else { return };
        self.run_rounds(aifs, end - timing.cca - longest - timeout, &mut senders, mac);
        senders.into_iter().flatten().for_each(|sender| mac.end_steady(sender));
    }

    #[inline(never)]
    fn run_rounds(&mut self, aifs: Time, latest_start: Time, senders: &mut [Option<SteadySender>], mac: &mut MacLayer) {
        let (rules, timing, mut view) = (self.rules, self.rules.timing, self.group.view);
        let mut wheel = self.group.lend_wheel();
        let (mut round, mut late) = (Vec::new(), Vec::<Late>::new());
        let (mut collision, mut first_timeout) = (Collision::default(), Time::NEVER);
        loop {
            let resume = view.idle_from + aifs;
            let in_step = wheel.first_access(resume, timing.slot);
            // Most rounds are sensed before any late sender has begun to count.
            let late_ones_count = in_step + timing.cca >= first_timeout + aifs;
            let late_start = |late: &Late| late.view(&collision).idle_from + aifs + timing.slot * late.counter;
            let start = if late_ones_count { late.iter().map(late_start).fold(in_step, Time::min) } else { in_step };
            if start > latest_start {
                break;
            }
            #[cfg(test)]
            {
                self.short_cuts.rounds_sprinted += 1;
            }

            let sensed_at = start + timing.cca;
            let least_counter = wheel.least_counter();
            round.clear();
            if in_step < sensed_at {
                wheel.pop_first(|member| round.push((member, in_step)));
            }
            if late_ones_count {
                wheel.count_down(rules.slots_counted(resume, sensed_at));
                for late in &late {
                    let counted = rules.slots_counted(late.view(&collision).idle_from + aifs, sensed_at);
                    match late_start(late) {
                        start if start < sensed_at => round.push((late.member, start)),
                        _ => wheel.insert(late.member, wheel.count() + u64::from(late.counter).saturating_sub(counted)),
                    }
                }
            } else {
                wheel.count_down(least_counter + u64::from(rules.busy_count));
                late.iter().for_each(|late| wheel.insert(late.member, wheel.count() + u64::from(late.counter)));
            }
            late.clear();
            (collision, first_timeout) = (Collision::default(), Time::NEVER);

            if let [(member, _)] = round[..] {
                let sender = senders[member].as_mut().expect(STEADY);
                view = View::until(start + sender.exchange.duration);
                if mac.steady_receive(sender, start) {
                    self.airtime.busy += sender.exchange.duration;
                    self.airtime.successful += sender.exchange.duration;
                    wheel.insert(member, wheel.count() + u64::from(mac.steady_success(sender, start)));
                } else {
                    self.airtime.busy += sender.exchange.until_data_end;
                    first_timeout = start + sender.exchange.until_data_end + timing.timeout(sender.exchange.ack);
                    let counter = mac.steady_loss(sender, start, first_timeout);
                    late.push(Late { member, counter, answer_end: view.busy_until, timed_out_at: first_timeout });
                }
                continue;
            }
            for &(member, start) in &round {
                let sender = senders[member].as_mut().expect(STEADY);
                let (end, timed_out_at) = (start + sender.exchange.opening.0, start + sender.until_timeout);
                let answer_end = end + timing.sifs + sender.exchange.opening.1;
                collision.add(&rules, end, answer_end);
                first_timeout = first_timeout.min(timed_out_at);
                let counter = mac.steady_collision(sender, start, timed_out_at);
                late.push(Late { member, counter, answer_end, timed_out_at });
            }
            view = collision.bystanders_view();
            self.airtime.busy += view.busy_until - start;
        }
        self.group.return_wheel(wheel, view);
        late.iter().for_each(|late| self.group.release(late.member, late.counter, late.view(&collision), true));
    }
}
