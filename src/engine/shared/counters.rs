//! The backoff counters of EDCA functions that all sense the same medium.
//!
//! Those of one category share a count of idle slots, so a busy period freezes them all in one
//! addition. A member steps out of the count while its radio sends, and while its slots are out
//! of step with the others', as after an ACK timeout. The next busy period brings it back.

use std::ops::Range;

use super::wheel::Wheel;
use crate::engine::countdown::SlotRules;
use crate::mac::{Edcaf, EdcafId, MacLayer};
use crate::units::Time;

/// How the last busy period ended for a listener.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct View {
    /// By carrier sense and NAV.
    pub busy_until: Time,
    /// When AIFS begins: later than `busy_until` where EIFS applies.
    pub idle_from: Time,
}

impl View {
    pub const fn until(time: Time) -> Self {
        Self { busy_until: time, idle_from: time }
    }

    #[inline(always)]
    pub fn no_sooner_than(self, time: Time) -> Self {
        Self { busy_until: self.busy_until.max(time), idle_from: self.idle_from.max(time) }
    }
}

pub struct SharedCounters {
    pub view: View,
    /// When the last busy period is sensed. It can be settled up to `cca` before that.
    busy_from: Time,
    rules: SlotRules,
    /// One for each category in use, with its AIFS.
    wheels: Vec<(Wheel, Time)>,
    members: Vec<Member>,
    loose: Vec<Loose>,
}

struct Member {
    place: Place,
    wheel: usize,
    /// The members of the same radio, itself included.
    radio: Range<usize>,
}

/// A target that the count has passed means a counter of 0.
#[derive(Clone, Copy)]
enum Place {
    /// Sends when the shared count reaches `target`.
    InWheel { target: u64 },
    /// Counts along, with nothing to send.
    Resting { target: u64 },
    /// In the list of those out of step.
    Loose,
    /// Its radio is in an exchange.
    Held { counter: u32 },
}

struct Loose {
    member: usize,
    counter: u32,
    view: View,
    /// [`Time::NEVER`] with nothing to send.
    sends_at: Time,
}

impl SharedCounters {
    /// Members are numbered by their place among `edcafs`. Each draws its first counter.
    pub fn new(rules: SlotRules, edcafs: Range<usize>, mac: &mut MacLayer) -> Self {
        let (mut categories, mut wheels, mut members) = (Vec::new(), Vec::new(), Vec::new());
        let edcafs: Vec<_> = edcafs.map(EdcafId).map(|id| (id, mac.edcaf(id).node())).collect();
        for radio in edcafs.chunk_by(|one, other| one.1 == other.1) {
            let siblings = members.len()..members.len() + radio.len();
            for &(id, _) in radio {
                let edcaf = mac.edcaf(id);
                let wheel = categories.iter().position(|&known| known == edcaf.priority()).unwrap_or_else(|| {
                    let parameters = edcaf.parameters();
                    categories.push(edcaf.priority());
                    wheels.push((Wheel::new(edcafs.len(), parameters.cw_max), rules.timing.aifs(parameters.aifsn)));
                    wheels.len() - 1
                });
                let place = Place::Resting { target: edcaf.draw(Time::ZERO).into() };
                members.push(Member { place, wheel, radio: siblings.clone() });
            }
        }
        Self { view: View::until(Time::ZERO), busy_from: Time::ZERO, rules, wheels, members, loose: Vec::new() }
    }

    pub fn rules(&self) -> SlotRules {
        self.rules
    }

    #[inline(always)]
    pub fn is_in_step(&self) -> bool {
        self.loose.is_empty()
    }

    #[inline(always)]
    pub fn radio_of(&self, member: usize) -> Range<usize> {
        self.members[member].radio.clone()
    }

    /// When the next counter runs out, if the medium stays idle.
    #[inline(always)]
    pub fn next_access(&self) -> Time {
        let in_step =
            |(wheel, aifs): &(Wheel, Time)| wheel.first_access(self.view.idle_from + *aifs, self.rules.timing.slot);
        match &self.wheels[..] {
            [only] if self.is_in_step() => in_step(only),
            wheels => {
                wheels.iter().map(in_step).chain(self.loose.iter().map(|it| it.sends_at)).fold(Time::NEVER, Time::min)
            }
        }
    }

    /// Lists the members whose counters run out now, higher categories first, and lays them to rest.
    #[inline(always)]
    pub fn pop_due(&mut self, now: Time, due: &mut Vec<usize>) {
        for (wheel, aifs) in &mut self.wheels {
            if wheel.first_access(self.view.idle_from + *aifs, self.rules.timing.slot) == now {
                let target = wheel.count() + wheel.least_counter();
                wheel.pop_first(|member| {
                    self.members[member].place = Place::Resting { target };
                    due.push(member);
                });
            }
        }
        for loose in self.loose.iter_mut().filter(|loose| loose.sends_at == now) {
            loose.sends_at = Time::NEVER;
            due.push(loose.member);
        }
        if self.wheels.len() > 1 {
            due.sort_unstable_by(|one, other| other.cmp(one));
        }
    }

    /// The medium turns busy, until `view` is set again.
    #[inline(always)]
    pub fn freeze(&mut self, at: Time) {
        for (wheel, aifs) in &mut self.wheels {
            wheel.count_down(self.rules.slots_counted(self.view.idle_from + *aifs, at));
        }
        while let Some(Loose { member, counter, view, sends_at }) = self.loose.pop() {
            let counter = self.rules.frozen(counter, self.resume(member, view), at);
            self.join(member, counter, sends_at < Time::NEVER);
        }
        (self.view, self.busy_from) = (View::until(Time::NEVER), at);
    }

    /// The AIFS of all members, if they are of one category.
    pub fn common_aifs(&self) -> Option<Time> {
        if let [(_, aifs)] = self.wheels[..] { Some(aifs) } else { None }
    }

    /// For a group of one category that is in step. Nothing else may be called before [`SharedCounters::return_wheel`].
    pub fn lend_wheel(&mut self) -> Wheel {
        std::mem::take(&mut self.wheels[0].0)
    }

    /// Each member that has left the wheel must then be released.
    pub fn return_wheel(&mut self, wheel: Wheel, view: View) {
        wheel.members().for_each(|(member, target)| self.members[member].place = Place::InWheel { target });
        (self.wheels[0].0, self.view) = (wheel, view);
    }

    /// Stops the counters of the radio on which `sender`, which was due, starts to send.
    #[inline(always)]
    pub fn hold_radio(&mut self, sender: usize, now: Time) {
        match &mut self.members[sender] {
            Member { place: place @ Place::Resting { .. }, radio, .. } if radio.end == radio.start + 1 => {
                *place = Place::Held { counter: 0 };
            }
            _ => self.hold_each(sender, now),
        }
    }

    #[inline(never)]
    fn hold_each(&mut self, sender: usize, now: Time) {
        for member in self.radio_of(sender) {
            let (counter, view) = self.withdraw(member);
            let counter = if member == sender { 0 } else { self.rules.frozen(counter, self.resume(member, view), now) };
            self.members[member].place = Place::Held { counter };
        }
    }

    /// The counter of a member whose radio is in an exchange.
    #[inline(always)]
    pub fn held_counter(&mut self, member: usize) -> Option<&mut u32> {
        match &mut self.members[member].place {
            Place::Held { counter } => Some(counter),
            _ => None,
        }
    }

    /// Lets a member that has no place count again.
    #[inline(always)]
    pub fn release(&mut self, member: usize, counter: u32, view: View, backlogged: bool) {
        if view.idle_from == self.view.idle_from && view.busy_until >= self.view.busy_until {
            self.join(member, counter, backlogged);
        } else {
            let sends_at = self.resume(member, view) + self.rules.timing.slot * counter;
            self.step_out(Loose { member, counter, view, sends_at: if backlogged { sends_at } else { Time::NEVER } });
        }
    }

    /// A packet finds the member's queue empty.
    #[inline(always)]
    pub fn wake(&mut self, id: usize, edcaf: &mut Edcaf, now: Time) {
        let is_busy = self.is_busy(now);
        let member = &mut self.members[id];
        let Place::Resting { mut target } = member.place else { return self.wake_anywhere(id, edcaf, now) };
        let (wheel, aifs) = &mut self.wheels[member.wheel];
        if (target <= wheel.count()) & is_busy {
            target = wheel.count() + u64::from(edcaf.draw(now));
        }
        // A counter that has run out sends at the next slot boundary. Under EDCA, a busy period before that
        // leaves 0 of a counter that aims at the boundary, as it should. Under DCF it would leave 1.
        let boundary = self.rules.slots_begun(self.view.idle_from + *aifs, now);
        if self.rules.busy_count == 0 && boundary > target.saturating_sub(wheel.count()) {
            return self.wake_anywhere(id, edcaf, now);
        }
        target = target.max(wheel.count() + boundary);
        wheel.insert(id, target);
        member.place = Place::InWheel { target };
    }

    /// [`SharedCounters::wake`] for a member in any place.
    #[inline(never)]
    fn wake_anywhere(&mut self, member: usize, edcaf: &mut Edcaf, now: Time) {
        if let Some(counter) = self.held_counter(member) {
            if *counter == 0 {
                *counter = edcaf.draw(now);
            }
            return;
        }
        let (counter, view) = self.withdraw(member);
        let counter = if counter == 0 && now < view.busy_until { edcaf.draw(now) } else { counter as u32 };
        let resume = self.resume(member, view);
        if resume + self.rules.timing.slot * counter >= now {
            self.release(member, counter, view, true);
        } else {
            self.step_out(Loose { member, counter: 0, view, sends_at: self.rules.next_boundary(resume, now) });
        }
    }

    /// For a resting member that a packet would wake: the soonest it would send, and whether it would first draw.
    #[inline(always)]
    pub fn prospect(&self, member: usize, now: Time) -> Option<(Time, bool)> {
        let Member { place: Place::Resting { target }, wheel, .. } = self.members[member] else { return None };
        let (wheel, aifs) = &self.wheels[wheel];
        let (counter, resume) = (target.saturating_sub(wheel.count()), self.view.idle_from + *aifs);
        let slots = counter.max(self.rules.slots_begun(resume, now));
        Some((resume + Time(self.rules.timing.slot.0 * slots as i64), (counter == 0) & self.is_busy(now)))
    }

    /// What is left of a member's counter by `now`.
    pub fn slots_left(&self, id: usize, now: Time) -> u32 {
        let member = &self.members[id];
        let (counter, view) = match member.place {
            Place::Held { counter } => return counter,
            Place::InWheel { target } | Place::Resting { target } => {
                (target.saturating_sub(self.wheels[member.wheel].0.count()), self.view)
            }
            Place::Loose => {
                let loose = self.loose.iter().find(|loose| loose.member == id).expect("a loose member is listed");
                (loose.counter.into(), loose.view)
            }
        };
        self.rules.frozen(counter, self.resume(id, view), now)
    }

    #[inline(always)]
    fn is_busy(&self, now: Time) -> bool {
        (self.busy_from <= now) & (now < self.view.busy_until)
    }

    /// The member has nothing to send any more. Its counter goes on, and ends in no access.
    #[inline(always)]
    pub fn rest(&mut self, id: usize) {
        let member = &mut self.members[id];
        if let Place::InWheel { target } = member.place {
            self.wheels[member.wheel].0.remove(id, target);
            member.place = Place::Resting { target };
        } else if let Some(loose) = self.loose.iter_mut().find(|loose| loose.member == id) {
            loose.sends_at = Time::NEVER;
        }
    }

    #[inline(always)]
    fn resume(&self, member: usize, view: View) -> Time {
        view.idle_from + self.wheels[self.members[member].wheel].1
    }

    #[inline(always)]
    fn join(&mut self, id: usize, counter: u32, backlogged: bool) {
        let member = &mut self.members[id];
        let wheel = &mut self.wheels[member.wheel].0;
        let target = wheel.count() + u64::from(counter);
        member.place = if backlogged { Place::InWheel { target } } else { Place::Resting { target } };
        if backlogged {
            wheel.insert(id, target);
        }
    }

    #[inline(always)]
    fn step_out(&mut self, loose: Loose) {
        self.members[loose.member].place = Place::Loose;
        self.loose.push(loose);
    }

    /// Takes a member from its place. Gives its counter as of the last busy period, and its view of that.
    fn withdraw(&mut self, id: usize) -> (u64, View) {
        let member = &self.members[id];
        let wheel = &mut self.wheels[member.wheel].0;
        match member.place {
            Place::InWheel { target } => {
                wheel.remove(id, target);
                (target.saturating_sub(wheel.count()), self.view)
            }
            Place::Resting { target } => (target.saturating_sub(wheel.count()), self.view),
            Place::Held { counter } => (counter.into(), self.view),
            Place::Loose => {
                let place = self.loose.iter().position(|loose| loose.member == id).expect("a loose member is listed");
                let Loose { counter, view, .. } = self.loose.swap_remove(place);
                (counter.into(), view)
            }
        }
    }
}
