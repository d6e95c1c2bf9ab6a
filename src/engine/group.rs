//! The backoff counters of contenders that all sense the same medium.
//!
//! Those of one category share a count of idle slots, so a busy period freezes them all in one
//! addition. A contender steps out of the count while its radio sends, and while its slots are out
//! of step with the others', as after an ACK timeout. The next busy period brings it back.

use std::ops::Range;

use super::rules::Rules;
use super::wheel::Wheel;
use crate::mac::Contender;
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

pub struct Group {
    pub view: View,
    rules: Rules,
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

impl Group {
    /// Members are numbered by their place in `contenders`. Each draws its first counter.
    pub fn new(rules: Rules, contenders: &mut [Contender]) -> Self {
        let (mut categories, mut wheels, mut members) = (Vec::new(), Vec::new(), Vec::new());
        let total = contenders.len();
        for radio in contenders.chunk_by_mut(|one, other| one.node == other.node) {
            let siblings = members.len()..members.len() + radio.len();
            for contender in radio {
                let wheel = categories.iter().position(|&known| known == contender.category).unwrap_or_else(|| {
                    categories.push(contender.category);
                    wheels
                        .push((Wheel::new(total, contender.access.cw_max), rules.timing.aifs(contender.access.aifsn)));
                    wheels.len() - 1
                });
                let place = Place::Resting { target: contender.draw(Time::ZERO).into() };
                members.push(Member { place, wheel, radio: siblings.clone() });
            }
        }
        Self { view: View::until(Time::ZERO), rules, wheels, members, loose: Vec::new() }
    }

    #[inline(always)]
    pub fn radio_of(&self, member: usize) -> Range<usize> {
        self.members[member].radio.clone()
    }

    /// When the next counter runs out, if the medium stays idle.
    #[inline(always)]
    pub fn next_access(&self) -> Time {
        let mut first = Time::NEVER;
        for (wheel, aifs) in &self.wheels {
            if let Some(counter) = wheel.least_counter() {
                first = first.min(self.view.idle_from + *aifs + self.rules.timing.slot * counter);
            }
        }
        self.loose.iter().fold(first, |first, loose| first.min(loose.sends_at))
    }

    /// Lists the members whose counters run out now, higher categories first, and lays them to rest.
    #[inline(always)]
    pub fn pop_due(&mut self, now: Time, due: &mut Vec<usize>) {
        for (wheel, aifs) in &mut self.wheels {
            let Some(counter) = wheel.least_counter() else { continue };
            if self.view.idle_from + *aifs + self.rules.timing.slot * counter == now {
                let target = wheel.count + u64::from(counter);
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
            wheel.count += self.rules.slots_counted(self.view.idle_from + *aifs, at);
            if wheel.is_overdue() {
                hold_at_zero(wheel, &mut self.members);
            }
        }
        while let Some(Loose { member, counter, view, sends_at }) = self.loose.pop() {
            let counter = self.rules.frozen(counter, self.resume(member, view), at);
            self.join(member, counter, sends_at < Time::NEVER);
        }
        self.view = View::until(Time::NEVER);
    }

    /// The AIFS of all members, if they are of one category.
    pub fn common_aifs(&self) -> Option<Time> {
        if let [(_, aifs)] = self.wheels[..] { Some(aifs) } else { None }
    }

    /// Whether a member's counter will end in an access, even if its packets have since gone elsewhere.
    pub fn is_due_to_send(&self, member: usize) -> bool {
        match self.members[member].place {
            Place::InWheel { .. } | Place::Held { .. } => true,
            Place::Resting { .. } => false,
            Place::Loose => self.loose.iter().any(|loose| loose.member == member && loose.sends_at < Time::NEVER),
        }
    }

    /// For members of one category that nothing wakes: lists the senders of the next round with their starts, and
    /// freezes the rest. Each sender must then be released. Gives the round's start, or `None` if that is after `latest`.
    #[inline(always)]
    pub fn take_round(&mut self, latest: Time, senders: &mut Vec<(usize, Time)>) -> Option<Time> {
        let (wheel, aifs) = &mut self.wheels[0];
        let (rules, aifs) = (&self.rules, *aifs);
        let (resume, least) = (self.view.idle_from + aifs, wheel.least_counter());
        let in_step = least.map_or(Time::NEVER, |counter| resume + rules.timing.slot * counter);
        let start = self.loose.iter().fold(in_step, |first, loose| first.min(loose.sends_at));
        if start > latest {
            return None;
        }
        let sensed_at = start + rules.timing.cca;
        senders.clear();
        if in_step < sensed_at {
            wheel.pop_first(|member| senders.push((member, in_step)));
        }
        wheel.count += match least {
            Some(counter) if in_step == start => u64::from(counter + rules.busy_count),
            _ => rules.slots_counted(resume, sensed_at),
        };
        if wheel.is_overdue() {
            hold_at_zero(wheel, &mut self.members);
        }
        while let Some(Loose { member, counter, view, sends_at }) = self.loose.pop() {
            if sends_at < sensed_at {
                senders.push((member, sends_at));
            } else {
                let counter = self.rules.frozen(counter, view.idle_from + aifs, sensed_at);
                self.join(member, counter, sends_at < Time::NEVER);
            }
        }
        Some(start)
    }

    /// Stops the counters of the radio on which `sender` starts to send.
    #[inline(always)]
    pub fn hold_radio(&mut self, sender: usize, now: Time) {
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

    /// Lets a held member count again, from `counter` or else from where it stopped.
    #[inline(always)]
    pub fn release(&mut self, member: usize, counter: Option<u32>, view: View, backlogged: bool) {
        let counter = counter.unwrap_or_else(|| self.withdraw(member).0);
        if view.idle_from == self.view.idle_from && view.busy_until >= self.view.busy_until {
            self.join(member, counter, backlogged);
        } else {
            let sends_at = self.resume(member, view) + self.rules.timing.slot * counter;
            self.step_out(Loose { member, counter, view, sends_at: if backlogged { sends_at } else { Time::NEVER } });
        }
    }

    /// A packet finds the member's queue empty.
    #[inline(always)]
    pub fn wake(&mut self, member: usize, contender: &mut Contender, now: Time) {
        if let Some(counter) = self.held_counter(member) {
            if *counter == 0 {
                *counter = contender.draw(now);
            }
            return;
        }
        let (mut counter, view) = self.withdraw(member);
        if counter == 0 && now < view.busy_until {
            counter = contender.draw(now);
        }
        let resume = self.resume(member, view);
        if resume + self.rules.timing.slot * counter >= now {
            self.release(member, Some(counter), view, true);
        } else {
            self.step_out(Loose { member, counter: 0, view, sends_at: self.rules.next_boundary(resume, now) });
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
        let target = wheel.count + u64::from(counter);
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
    #[inline(always)]
    fn withdraw(&mut self, id: usize) -> (u32, View) {
        let member = &self.members[id];
        let wheel = &mut self.wheels[member.wheel].0;
        match member.place {
            Place::InWheel { target } => {
                wheel.remove(id, target);
                ((target - wheel.count) as u32, self.view)
            }
            Place::Resting { target } => (target.saturating_sub(wheel.count) as u32, self.view),
            Place::Held { counter } => (counter, self.view),
            Place::Loose => {
                let place = self.loose.iter().position(|loose| loose.member == id).expect("a loose member is listed");
                let Loose { counter, view, .. } = self.loose.swap_remove(place);
                (counter, view)
            }
        }
    }
}

/// EDCA counts the slot that begins as the medium turns busy, and its owners stay at zero.
#[cold]
fn hold_at_zero(wheel: &mut Wheel, members: &mut [Member]) {
    let (mut overdue, target) = (Vec::new(), wheel.count);
    wheel.pop_first(|member| overdue.push(member));
    for member in overdue {
        wheel.insert(member, target);
        members[member].place = Place::InWheel { target };
    }
}
