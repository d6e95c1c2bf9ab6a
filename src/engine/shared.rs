//! A channel on which everyone hears everyone equally well.
//!
//! All contenders form one [`Group`]. Frames that start within `cca` of the first make a round. A
//! round of several is lost, and nothing can disturb a round of one, so its whole exchange is one step.

mod collision;
mod lone;
mod sprint;

use std::hint::select_unpredictable;

use self::collision::Collision;
use super::Airtime;
use super::calendar::{Moment, Phase};
use super::frame::Frame;
use super::group::{Group, View};
use super::rules::Rules;
use super::trace::Trace;
use crate::mac::MacLayer;
use crate::phy::{ChannelTiming, ControlFrames, control_rates, noise_can_spoil_handshakes};
use crate::scenario::{Channel, Scenario};
use crate::stats::{Fate, FrameKind};
use crate::units::{ChannelId, Time};

pub struct SharedMedium {
    airtime: Airtime,
    /// The last round's end and its part of `airtime`. A round is resolved before it is over.
    last_round: (Time, Airtime),
    rules: Rules,
    group: Group,
    /// The place of the group's first member among all contenders.
    first_contender: usize,
    /// The contenders whose first frames are on the air.
    round: Vec<usize>,
    /// When the group senses the round. [`Time::NEVER`] once it has, and with no round.
    sensed_at: Time,
    /// When the first of the round's frames ends.
    resolves_at: Time,
    /// The round's next event. A round of one has none before its sender can learn the outcome.
    round_event: Moment,
    rounds_sensed: u64,
    /// Whether a sprint has yet to be tried in this stretch.
    may_sprint: bool,
    #[cfg(test)]
    pub short_cuts: ShortCuts,
    waits: Vec<Wait>,
    /// The end of the first of `waits` to end.
    first_wait: Moment,
    due: Vec<usize>,
}

/// Lets a test see that it tried each.
#[cfg(test)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ShortCuts {
    pub rounds_sprinted: u64,
    pub sent_at_once: u64,
    pub sent_from_queue: u64,
}

/// A sender whose exchange is decided, and that has yet to learn of it or to go on.
#[derive(Clone, Copy)]
struct Wait {
    until: Moment,
    contender: usize,
    outcome: Outcome,
    /// The end of the exchange's last frame.
    end: Time,
    /// The sender's view of its own round, which holds until the group senses another.
    view: View,
    round: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Acknowledged,
    Unanswered,
    TxopGoesOn,
}

impl SharedMedium {
    /// Why all listeners of a channel may not share one view, even if they all hear each other alike.
    pub fn obstacle(scenario: &Scenario, channel: &Channel) -> Option<&'static str> {
        let (mac, timing) = (&scenario.mac, ChannelTiming::new(&scenario.mac, channel.band));
        let control = ControlFrames::new(scenario, channel.band, control_rates(scenario)[0]);
        let flows = scenario.stations.iter().flat_map(|station| &station.flows);
        let aifsn = flows.map(|flow| mac.categories[flow.category as usize].aifsn).min().unwrap_or(1);
        let block_ack = scenario.widest_bitmap().map(|bits| control.block_ack(bits).airtime);
        // Every NAV and EIFS must be over before a sender that timed out can start again.
        let outlasts_timeout = |answer: Time| answer > timing.timeout(answer) + timing.slot * aifsn;
        if [control.ack, control.cts].into_iter().chain(block_ack).any(outlasts_timeout) {
            return Some("an ACK timeout that ends long before the ACK or Block Ack (see mac.ack_timeout_us)");
        }
        noise_can_spoil_handshakes(scenario).then_some("an SNR at which an RTS can be lost (see phy.control_rate_mbps)")
    }

    pub fn new(rules: Rules, channel: ChannelId, mac: &mut MacLayer) -> Self {
        let contenders = mac.contenders_on(channel);
        Self {
            airtime: Airtime::default(),
            last_round: Default::default(),
            rules,
            first_contender: contenders.start,
            group: Group::new(rules, &mut mac.contenders[contenders]),
            round: Vec::new(),
            sensed_at: Time::NEVER,
            resolves_at: Time::NEVER,
            round_event: Moment::NEVER,
            rounds_sensed: 0,
            may_sprint: true,
            #[cfg(test)]
            short_cuts: ShortCuts::default(),
            waits: Vec::new(),
            first_wait: Moment::NEVER,
            due: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn next(&self) -> Moment {
        let access = self.group.next_access();
        let own = select_unpredictable(access < self.sensed_at, Moment::new(access, Phase::Access), self.round_event);
        own.min(self.first_wait)
    }

    /// Runs the events of the moment that [`SharedMedium::next`] gave, in a stretch that lasts until `end`.
    #[inline(always)]
    pub fn step(&mut self, moment: Moment, end: Time, mac: &mut MacLayer, trace: &mut Trace) {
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
        self.round.is_empty() && self.waits.is_empty() && self.group.is_in_step()
    }

    /// Ends a stretch of events, after which anything may be measured or changed.
    pub fn pause(&mut self, now: Time, mac: &mut MacLayer, trace: &mut Trace) {
        self.catch_up(now, mac, trace);
        self.may_sprint = true;
    }

    #[inline(always)]
    pub fn wake(&mut self, contender: usize, now: Time, mac: &mut MacLayer, trace: &mut Trace) {
        self.catch_up(now, mac, trace);
        self.group.wake(contender - self.first_contender, &mut mac.contenders[contender], now);
    }

    /// Whether a contender's counter has yet to run out.
    pub fn is_counting(&mut self, contender: usize, now: Time, mac: &mut MacLayer, trace: &mut Trace) -> bool {
        self.catch_up(now, mac, trace);
        self.group.left(contender - self.first_contender, now) > 0
    }

    #[inline(always)]
    pub fn rest(&mut self, contender: usize) {
        self.group.rest(contender - self.first_contender);
    }

    /// Freezes the group if it has sensed the round by now, and resolves a round of one. Neither needs an event.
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
        self.group.freeze(std::mem::replace(&mut self.sensed_at, Time::NEVER));
        self.rounds_sensed += 1;
    }

    #[inline(always)]
    fn access(&mut self, now: Time, end: Time, mac: &mut MacLayer, trace: &mut Trace) {
        self.due.clear();
        self.group.pop_due(now, &mut self.due);
        // With all in step, nobody else can start before the next slot.
        let is_alone = self.due.len() == 1 && self.is_calm();
        for place in 0..self.due.len() {
            let member = self.due[place];
            let contender = member + self.first_contender;
            if let Some(counter) = self.group.held_counter(member) {
                *counter = mac.contenders[contender].lose_internal_collision(now);
                continue;
            }
            if is_alone && !trace.is_on() && self.send_queued(contender, now, end, mac) {
                return;
            }
            if !mac.begin(contender, now) {
                continue;
            }
            self.group.hold_radio(member, now);
            // Nobody can join it, so it needs no round, unless the stretch ends during its first frame.
            if is_alone && now + mac.contenders[contender].exchange.opening().0 <= end {
                self.group.freeze(now + self.rules.timing.cca);
                self.resolve_alone(contender, mac, trace);
            } else {
                self.join_round(contender, now, mac);
            }
        }
    }

    #[inline(never)]
    fn join_round(&mut self, contender: usize, now: Time, mac: &MacLayer) {
        let (exchange, timing) = (&mac.contenders[contender].exchange, &self.rules.timing);
        self.sensed_at = self.sensed_at.min(now + timing.cca);
        self.resolves_at = self.resolves_at.min(now + exchange.opening().0);
        self.round_event = if self.round.is_empty() {
            let early = (timing.timeout(exchange.response) - exchange.response - timing.sifs).min(Time::ZERO);
            Moment::new(exchange.planned_end(timing) + early, Phase::Queue)
        } else {
            Moment::new(self.resolves_at, Phase::FrameEnd)
        };
        self.round.push(contender);
    }

    #[inline(never)]
    fn resolve(&mut self, mac: &mut MacLayer, trace: &mut Trace) {
        match self.round[..] {
            [contender] => self.resolve_alone(contender, mac, trace),
            _ => self.resolve_collision(mac, trace),
        }
        self.round.clear();
        (self.resolves_at, self.round_event) = (Time::NEVER, Moment::NEVER);
    }

    /// Plays out an exchange that has the medium to itself.
    #[inline(always)]
    fn resolve_alone(&mut self, contender: usize, mac: &mut MacLayer, trace: &mut Trace) {
        let timing = &self.rules.timing;
        let exchange = &mac.contenders[contender].exchange;
        let (start, response, planned_end) = (exchange.start, exchange.response, exchange.planned_end(timing));
        let data_end = planned_end - response - timing.sifs;
        let (main_kind, response_kind) = (Frame::main_kind(exchange), Frame::response_kind(exchange));
        let received = match main_kind {
            FrameKind::Data => mac.receive(contender, data_end, |_, _| 0.0),
            _ => mac.receive_control(contender, main_kind, data_end, 0.0),
        };
        let acknowledged = received && mac.receive_control(contender, response_kind, planned_end, 0.0);
        if trace.is_on() {
            let lost = (!acknowledged).then_some(if received { response_kind } else { main_kind });
            trace.record_undisturbed(&mac.contenders[contender], timing, lost);
        }
        // Bystanders defer for the NAV, whether or not the response comes.
        self.group.view = View::until(planned_end);
        if acknowledged {
            self.count_round(start, planned_end, true);
            self.wait(contender, Outcome::Acknowledged, planned_end, planned_end, self.group.view);
        } else {
            let end = if received { planned_end } else { data_end };
            let timed_out_at = end.max(data_end + timing.timeout(response));
            self.count_round(start, end, false);
            self.wait(contender, Outcome::Unanswered, timed_out_at, end, View::until(end));
        }
    }

    #[inline(always)]
    fn count_round(&mut self, start: Time, end: Time, acknowledged: bool) {
        let (busy, successful) = (end - start, if acknowledged { end - start } else { Time::ZERO });
        self.airtime.busy += busy;
        self.airtime.successful += successful;
        self.last_round = (end, Airtime { busy, successful });
    }

    /// Of the rounds that have ended since the last call.
    pub fn take_airtime(&mut self, now: Time) -> Airtime {
        let unfinished = if self.last_round.0 > now { self.last_round.1 } else { Airtime::default() };
        let Airtime { busy, successful } = std::mem::replace(&mut self.airtime, unfinished);
        Airtime { busy: busy - unfinished.busy, successful: successful - unfinished.successful }
    }

    /// Loses every frame of the round.
    fn resolve_collision(&mut self, mac: &mut MacLayer, trace: &mut Trace) {
        let timing = self.rules.timing;
        let opening = |mac: &MacLayer, contender: usize| {
            let exchange = &mac.contenders[contender].exchange;
            let (airtime, answer) = exchange.opening();
            (exchange.start + airtime, answer)
        };
        let mut collision = Collision::default();
        for (end, answer) in self.round.iter().map(|&contender| opening(mac, contender)) {
            collision.add(&self.rules, end, end + timing.sifs + answer);
        }
        self.group.view = collision.bystanders_view();
        self.count_round(mac.contenders[self.round[0]].exchange.start, self.group.view.busy_until, false);
        for place in 0..self.round.len() {
            let contender = self.round[place];
            let (end, answer) = opening(mac, contender);
            let view = collision.senders_view(end + timing.sifs + answer);
            self.wait(contender, Outcome::Unanswered, end + timing.timeout(answer), end, view);
            if !mac.contenders[contender].exchange.has_rts {
                mac.miss(contender, end);
            }
            if trace.is_on() {
                let sender = &mac.contenders[contender];
                trace.record(sender, &Frame::first(&sender.exchange), Fate::Collided);
            }
        }
    }

    #[inline(always)]
    fn wait(&mut self, contender: usize, outcome: Outcome, until: Time, end: Time, view: View) {
        let until = Moment::new(until, if outcome == Outcome::TxopGoesOn { Phase::Access } else { Phase::Queue });
        self.waits.push(Wait { until, contender, outcome, end, view, round: self.rounds_sensed });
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
    fn end_wait(&mut self, wait: Wait, now: Time, mac: &mut MacLayer) {
        let Wait { contender, outcome, end, .. } = wait;
        let mut view = if wait.round == self.rounds_sensed { wait.view } else { self.group.view };
        if outcome == Outcome::TxopGoesOn {
            if mac.continue_txop(contender, now) {
                return self.join_round(contender, now, mac);
            }
        } else if mac.conclude(contender, outcome == Outcome::Acknowledged, end, now) {
            return self.wait(contender, Outcome::TxopGoesOn, now + self.rules.timing.sifs, end, view);
        } else {
            view = view.no_sooner_than(now);
        }
        let sender = contender - self.first_contender;
        for member in self.group.radio_of(sender) {
            let contender = &mut mac.contenders[member + self.first_contender];
            let counter = match self.group.held_counter(member) {
                Some(&mut counter) if member != sender => counter,
                _ => contender.release(now),
            };
            self.group.release(member, counter, view, contender.is_backlogged());
        }
    }
}
