//! A channel on which everyone hears everyone equally well.
//!
//! All EDCA functions count the same slots. Frames that start within `cca` of the first make a round. A round of
//! several is lost, and nothing can disturb a round of one, so its whole exchange is one step.

mod collision;
mod counters;
mod obstacle;
mod saturated;
mod wheel;

use std::hint::select_unpredictable;
use std::mem::{replace, take};
use std::ops::Range;

use self::collision::Collision;
use self::counters::{SharedCounters, View};
pub use self::obstacle::obstacle;
use super::airtime::Airtime;
use super::calendar::{Moment, Phase};
use super::countdown::SlotRules;
use super::trace::Trace;
use crate::mac::{Conditions, EdcafId, MacLayer, Outcome};
use crate::scenario::Scenario;
use crate::stats::{Fate, Union};
use crate::units::{ChannelId, Time};

pub struct SharedMedium {
    airtime: Airtime,
    /// The last round's end and its part of `airtime`. A round is resolved before it is over.
    last_round: (Time, Airtime),
    rules: SlotRules,
    counters: SharedCounters,
    /// The numbers of its EDCA functions. The first is member 0 of `counters`.
    edcafs: Range<usize>,
    /// Those whose first frames are on the air.
    round: Vec<EdcafId>,
    /// When the others sense the round. [`Time::NEVER`] once they have, and with no round.
    sensed_at: Time,
    /// When the first of the round's frames ends.
    resolves_at: Time,
    /// The round's next event. A round of one has none before its sender can learn the outcome.
    round_event: Moment,
    rounds_sensed: u64,
    /// Whether the short cut for a saturated channel has yet to be tried in this stretch.
    may_run_ahead: bool,
    waits: Vec<Wait>,
    /// The end of the first of `waits` to end.
    first_wait: Moment,
    due: Vec<usize>,
}

/// A sender whose exchange is decided, and that has yet to learn of it or to go on.
#[derive(Clone, Copy)]
struct Wait {
    until: Moment,
    holder: EdcafId,
    /// `None`: it has learnt of a success, and its TXOP goes on.
    outcome: Option<Outcome>,
    /// The sender's view of its own round, which holds until the others sense another.
    view: View,
    round: u64,
}

impl SharedMedium {
    pub fn new(scenario: &Scenario, channel: ChannelId, mac: &mut MacLayer) -> Self {
        let (rules, edcafs) = (SlotRules::new(scenario, channel), mac.edcafs_on(channel));
        Self {
            airtime: Airtime::default(),
            last_round: Default::default(),
            rules,
            counters: SharedCounters::new(rules, edcafs.clone(), mac),
            edcafs,
            round: Vec::new(),
            sensed_at: Time::NEVER,
            resolves_at: Time::NEVER,
            round_event: Moment::NEVER,
            rounds_sensed: 0,
            may_run_ahead: true,
            waits: Vec::new(),
            first_wait: Moment::NEVER,
            due: Vec::new(),
        }
    }

    #[inline(always)]
    fn member(&self, id: EdcafId) -> usize {
        id.0 - self.edcafs.start
    }

    #[inline(always)]
    fn edcaf(&self, member: usize) -> EdcafId {
        EdcafId(member + self.edcafs.start)
    }

    #[inline(always)]
    pub fn next(&self) -> Moment {
        let access = self.counters.next_access();
        let own = select_unpredictable(access < self.sensed_at, Moment::new(access, Phase::Access), self.round_event);
        own.min(self.first_wait)
    }

    /// Runs the events of the moment that [`SharedMedium::next`] gave, in a stretch that lasts until `end`.
    #[inline(always)]
    pub fn step(&mut self, moment: Moment, end: Time, mac: &mut MacLayer, trace: &mut Trace) {
        if self.may_run_ahead && self.is_calm() && take(&mut self.may_run_ahead) && !trace.is_on() {
            return saturated::run_ahead(&mut self.counters, &mut self.airtime, self.edcafs.clone(), end, mac);
        }
        let now = moment.time();
        self.catch_up(now, mac, trace);
        if moment == self.first_wait {
            self.end_waits(moment, mac);
        }
        if moment.is(Phase::Access) {
            self.access(now, end, mac, trace);
        } else if moment.is(Phase::FrameEnd) {
            self.resolve(mac, trace);
        }
    }

    /// No exchange has an event to come, though one may be on the air, and all count the same slots.
    #[inline(always)]
    pub fn is_calm(&self) -> bool {
        self.round.is_empty() && self.waits.is_empty() && self.counters.is_in_step()
    }

    /// Ends a stretch of events, after which anything may be measured or changed.
    pub fn pause(&mut self, now: Time, mac: &mut MacLayer, trace: &mut Trace) {
        self.catch_up(now, mac, trace);
        self.may_run_ahead = true;
    }

    #[inline(always)]
    pub fn wake(&mut self, id: EdcafId, now: Time, mac: &mut MacLayer, trace: &mut Trace) {
        self.catch_up(now, mac, trace);
        self.counters.wake(self.member(id), mac.edcaf(id), now);
    }

    /// The soonest that a packet which arrives now could leave, and whether its EDCA function would first draw.
    #[inline(always)]
    pub fn prospect(&self, id: EdcafId, now: Time) -> Option<(Time, bool)> {
        if self.round.is_empty() { self.counters.prospect(self.member(id), now) } else { None }
    }

    /// For a calm medium: an exchange that was settled beforehand, and the counter that follows it.
    #[inline(always)]
    pub fn carry(&mut self, id: EdcafId, (start, end): (Time, Time), counter: u32) {
        self.airtime.add(end - start, true);
        self.counters.freeze(start + self.rules.timing.cca);
        self.counters.view = View::until(end);
        self.restart(id, counter);
    }

    /// Gives an EDCA function that has nothing to send another counter.
    #[inline(always)]
    pub fn restart(&mut self, id: EdcafId, counter: u32) {
        self.counters.release(self.member(id), counter, self.counters.view, false);
    }

    pub fn slots_left(&mut self, id: EdcafId, now: Time, mac: &mut MacLayer, trace: &mut Trace) -> u32 {
        self.catch_up(now, mac, trace);
        self.counters.slots_left(self.member(id), now)
    }

    #[inline(always)]
    pub fn rest(&mut self, id: EdcafId) {
        self.counters.rest(self.member(id));
    }

    /// Freezes the counters if the round is sensed by now, and resolves a round of one. Neither needs an event.
    #[inline(always)]
    fn catch_up(&mut self, now: Time, mac: &mut MacLayer, trace: &mut Trace) {
        if self.round.is_empty() {
            return;
        }
        if now >= self.sensed_at {
            self.sense_round();
        }
        if now >= self.resolves_at && self.round.len() == 1 {
            self.resolve(mac, trace);
        }
    }

    #[inline(never)]
    fn sense_round(&mut self) {
        self.counters.freeze(replace(&mut self.sensed_at, Time::NEVER));
        self.rounds_sensed += 1;
    }

    #[inline(always)]
    fn access(&mut self, now: Time, end: Time, mac: &mut MacLayer, trace: &mut Trace) {
        self.due.clear();
        self.counters.pop_due(now, &mut self.due);
        // With all in step, nobody else can start before the next slot.
        let is_alone = self.due.len() == 1 && self.is_calm();
        for place in 0..self.due.len() {
            let (member, id) = (self.due[place], self.edcaf(self.due[place]));
            if let Some(counter) = self.counters.held_counter(member) {
                *counter = mac.edcaf(id).lose_internal_collision(now);
                continue;
            }
            if !mac.begin(id, Some(Conditions::CLEAR), now) {
                continue;
            }
            self.counters.hold_radio(member, now);
            // Nobody can join it, so it needs no round, unless the stretch ends during its first frame.
            if is_alone && mac.frames(id)[0].end <= end {
                self.counters.freeze(now + self.rules.timing.cca);
                self.resolve_alone(id, mac, trace);
            } else {
                self.join_round(id, now, mac);
            }
        }
    }

    #[inline(never)]
    fn join_round(&mut self, id: EdcafId, now: Time, mac: &MacLayer) {
        let frames = mac.frames(id);
        self.sensed_at = self.sensed_at.min(now + self.rules.timing.cca);
        self.resolves_at = self.resolves_at.min(frames[0].end);
        self.round_event = if self.round.is_empty() {
            Moment::new(frames[0].timeout_at.min(Outcome::Complete.ending(frames).known_at), Phase::Queue)
        } else {
            Moment::new(self.resolves_at, Phase::FrameEnd)
        };
        self.round.push(id);
    }

    #[inline(never)]
    fn resolve(&mut self, mac: &mut MacLayer, trace: &mut Trace) {
        match self.round[..] {
            [id] => self.resolve_alone(id, mac, trace),
            _ => self.resolve_collision(mac, trace),
        }
        self.round.clear();
        (self.resolves_at, self.round_event) = (Time::NEVER, Moment::NEVER);
    }

    /// Plays out an exchange that has the medium to itself.
    #[inline(always)]
    fn resolve_alone(&mut self, id: EdcafId, mac: &mut MacLayer, trace: &mut Trace) {
        let (outcome, frames) = mac.receive_all(id);
        let ending = outcome.ending(frames);
        // Bystanders defer for the NAV, whether or not the response comes.
        self.counters.view = View::until(ending.nav_until);
        let busy = ending.last_frame_end - frames[0].start;
        let successful = if outcome.is_complete() { busy } else { Time::ZERO };
        self.count_round(ending.last_frame_end, Airtime { busy, successful });
        self.wait(id, Some(outcome), ending.known_at, View::until(ending.last_frame_end));
        if trace.is_on() {
            for place in (0..mac.frames(id).len()).filter(|&place| outcome.has_sent(place)) {
                let fate = if outcome == Outcome::StoppedAt(place) { Fate::Corrupted } else { Fate::Received };
                trace.record(|| mac.record(id, place, fate));
            }
        }
    }

    /// Loses every frame of the round.
    fn resolve_collision(&mut self, mac: &MacLayer, trace: &mut Trace) {
        let (mut collision, mut for_all, mut successful) = (Collision::default(), Union::default(), Time::ZERO);
        for first in self.round.iter().map(|&id| &mac.frames(id)[0]) {
            collision.add(&self.rules, first.end, first.eifs_until);
            if first.addressee.is_none() {
                successful += for_all.add(first.start, first.end);
            }
        }
        self.counters.view = collision.bystanders_view();
        let (start, end) = (mac.frames(self.round[0])[0].start, self.counters.view.busy_until);
        self.count_round(end, Airtime { busy: end - start, successful });
        for place in 0..self.round.len() {
            let (id, first) = (self.round[place], &mac.frames(self.round[place])[0]);
            self.wait(id, Some(Outcome::StoppedAt(0)), first.timeout_at, collision.senders_view(first.eifs_until));
            trace.record(|| mac.record(id, 0, Fate::Collided));
        }
    }

    #[inline(always)]
    fn count_round(&mut self, end: Time, airtime: Airtime) {
        self.last_round = (end, airtime);
        self.airtime.busy += airtime.busy;
        self.airtime.successful += airtime.successful;
    }

    /// Of the rounds that have ended since the last call.
    pub fn take_airtime(&mut self, now: Time) -> Airtime {
        let unfinished = if self.last_round.0 > now { self.last_round.1 } else { Airtime::default() };
        let Airtime { busy, successful } = replace(&mut self.airtime, unfinished);
        Airtime { busy: busy - unfinished.busy, successful: successful - unfinished.successful }
    }

    #[inline(always)]
    fn wait(&mut self, holder: EdcafId, outcome: Option<Outcome>, until: Time, view: View) {
        let until = Moment::new(until, if outcome.is_some() { Phase::Queue } else { Phase::Access });
        self.waits.push(Wait { until, holder, outcome, view, round: self.rounds_sensed });
        self.first_wait = self.first_wait.min(until);
    }

    #[inline(always)]
    fn end_waits(&mut self, moment: Moment, mac: &mut MacLayer) {
        self.first_wait = Moment::NEVER;
        let mut place = 0;
        while let Some(&wait) = self.waits.get(place) {
            if wait.until == moment {
                self.waits.swap_remove(place);
                self.end_wait(wait, moment.time(), mac);
            } else {
                self.first_wait = self.first_wait.min(wait.until);
                place += 1;
            }
        }
    }

    #[inline(always)]
    fn end_wait(&mut self, Wait { holder, outcome, view, round, .. }: Wait, now: Time, mac: &mut MacLayer) {
        let mut view = if round == self.rounds_sensed { view } else { self.counters.view };
        match outcome {
            Some(outcome) => match mac.conclude(holder, outcome, now) {
                Some(next_start) => return self.wait(holder, None, next_start, view),
                None => view = view.no_sooner_than(now),
            },
            None if mac.begin(holder, None, now) => return self.join_round(holder, now, mac),
            None => {}
        }
        for member in self.counters.radio_of(self.member(holder)) {
            let id = self.edcaf(member);
            let counter = match self.counters.held_counter(member) {
                Some(&mut counter) if id != holder => counter,
                _ => mac.end_txop(id, now),
            };
            self.counters.release(member, counter, view, mac.edcaf(id).is_backlogged());
        }
    }
}
