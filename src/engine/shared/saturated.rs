//! A short cut for a channel whose senders are all [`SaturatedSender`]s.
//!
//! No event elsewhere touches such a channel, so it runs ahead to the end of the stretch, a whole round at a time and
//! with no calendar.

use std::ops::Range;

use super::collision::Collision;
use super::counters::{SharedCounters, View};
use crate::engine::airtime::Airtime;
use crate::mac::{Attempt, EdcafId, MacLayer, SaturatedSender};
use crate::units::Time;

const SENDS: &str = "an EDCA function with no stream never sends";

/// A sender that failed in the last round. It counts from its own timeout, and joins the wheel in the next round.
struct Late {
    member: usize,
    counter: u32,
    eifs_until: Time,
    timed_out_at: Time,
}

impl Late {
    #[inline(always)]
    fn view(&self, collision: &Collision) -> View {
        collision.senders_view(self.eifs_until).no_sooner_than(self.timed_out_at)
    }
}

/// For a calm medium: runs the rounds that are sure to be over before `end`, if its senders allow that.
#[inline(never)]
pub fn run_ahead(
    counters: &mut SharedCounters,
    airtime: &mut Airtime,
    edcafs: Range<usize>,
    end: Time,
    mac: &mut MacLayer,
) {
    let Some(aifs) = counters.common_aifs() else { return };
    let borrow = |id| {
        let streams: Vec<_> = mac.streams_for(id)?.take(2).collect();
        match streams[..] {
            [] => Some(None),
            [only] => mac.lend_saturated(id, only).map(Some),
            _ => None,
        }
    };
    let Some(mut senders) = edcafs.map(EdcafId).map(borrow).collect::<Option<Vec<_>>>() else { return };
    let endings = |sender: &SaturatedSender| {
        [Attempt::Acknowledged, Attempt::Collided, Attempt::Corrupted].map(|it| *sender.ending(it))
    };
    let endings = || senders.iter().flatten().flat_map(endings);
    let timeout = endings().map(|ending| ending.known_at - ending.last_frame_end).max().unwrap_or_default();
    // A sender that still waits when the next round is over would need an event of its own.
    if senders.iter().flatten().any(|sender| timeout >= aifs + sender.first_frame().end) {
        return;
    }
    let Some(longest) = endings().map(|ending| ending.nav_until).max() else { return };
    let latest_start = end - counters.rules().timing.cca - longest - timeout;
    run_rounds(counters, airtime, (aifs, latest_start), &mut senders, mac);
    senders.into_iter().flatten().for_each(|sender| mac.take_back(sender));
}

#[inline(never)]
fn run_rounds(
    counters: &mut SharedCounters,
    airtime: &mut Airtime,
    (aifs, latest_start): (Time, Time),
    senders: &mut [Option<SaturatedSender>],
    mac: &mut MacLayer,
) {
    let (rules, timing, mut view) = (counters.rules(), counters.rules().timing, counters.view);
    let mut wheel = counters.lend_wheel();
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

        let sensed_at = start + timing.cca;
        let least_counter = wheel.least_counter();
        round.clear();
        if in_step < sensed_at {
            wheel.pop_first(|member| round.push((member, in_step)));
        }
        if late_ones_count {
            wheel.count_down(rules.slots_counted(resume, sensed_at));
            for late in &late {
                let left = rules.frozen(late.counter, late.view(&collision).idle_from + aifs, sensed_at);
                match late_start(late) {
                    start if start < sensed_at => round.push((late.member, start)),
                    _ => wheel.insert(late.member, wheel.count() + u64::from(left)),
                }
            }
        } else {
            wheel.count_down(least_counter + u64::from(rules.busy_count));
            late.iter().for_each(|late| wheel.insert(late.member, wheel.count() + u64::from(late.counter)));
        }
        late.clear();
        (collision, first_timeout) = (Collision::default(), Time::NEVER);

        if let [(member, _)] = round[..] {
            let sender = senders[member].as_mut().expect(SENDS);
            view = View::until(start + sender.first_frame().nav_until);
            if mac.receive_saturated(sender, start) {
                airtime.add(sender.ending(Attempt::Acknowledged).last_frame_end, true);
                let counter = mac.settle_saturated(sender, Attempt::Acknowledged, start);
                wheel.insert(member, wheel.count() + u64::from(counter));
            } else {
                airtime.add(sender.ending(Attempt::Corrupted).last_frame_end, false);
                first_timeout = start + sender.ending(Attempt::Corrupted).known_at;
                let counter = mac.settle_saturated(sender, Attempt::Corrupted, start);
                late.push(Late { member, counter, eifs_until: view.busy_until, timed_out_at: first_timeout });
            }
            continue;
        }
        for &(member, start) in &round {
            let sender = senders[member].as_mut().expect(SENDS);
            let first = sender.first_frame();
            let (eifs_until, timed_out_at) = (start + first.eifs_until, start + first.timeout_at);
            collision.add(&rules, start + first.end, eifs_until);
            first_timeout = first_timeout.min(timed_out_at);
            let counter = mac.settle_saturated(sender, Attempt::Collided, start);
            late.push(Late { member, counter, eifs_until, timed_out_at });
        }
        view = collision.bystanders_view();
        airtime.add(view.busy_until - start, false);
    }
    counters.return_wheel(wheel, view);
    late.iter().for_each(|late| counters.release(late.member, late.counter, late.view(&collision), true));
}
