//! A channel on which each radio has its own view: hidden nodes, overlapping cells and capture.
//!
//! Every radio is a group of one. An exchange runs frame by frame, since any may be disturbed.

mod agenda;
mod airtime;
mod blindness;
mod counters;
mod deferrals;
mod lanes;
mod listeners;
mod overlap;
mod powers;
mod receivers;
mod reception;
mod row;
mod seating;

use self::agenda::Agenda;
use self::airtime::Watch;
use self::counters::Counters;
use self::lanes::{NEVER, ns};
use self::listeners::{Layout, Listeners};
use self::overlap::Levels;
use self::powers::Powers;
use self::seating::seat_neighbours_together;
use super::Airtime;
use super::calendar::{Moment, Phase};
use super::frame::Frame;
use super::rules::Rules;
use super::trace::Trace;
use crate::mac::MacLayer;
use crate::phy::{Coverage, decoding_margins};
use crate::scenario::{Category, Scenario};
use crate::stats::FrameKind;
use crate::units::{ChannelId, Node, StationId, Time};

pub struct SpatialMedium {
    pub airtime: Airtime,
    rules: Rules,
    /// Whether any station here has a link mode other than STR.
    has_modes: bool,
    /// The radios that have decoded no frame since they were blind, each with its station.
    recovering: Vec<(usize, StationId)>,
    powers: Powers,
    /// By MCS, the linear SINR from which a bystander decodes a data frame.
    decoding_margins: [f64; 14],
    listeners: Listeners,
    /// Those in use, higher ones first, each with its contender on each radio that has one.
    categories: Vec<(Category, Vec<Option<usize>>)>,
    radios: Vec<Radio>,
    /// The radio of each node, of which the first `aps` are APs.
    radio_of: Vec<usize>,
    aps: usize,
    /// By the radio that began the exchange. The phase tells which step is next.
    steps: Agenda,
    /// No counter runs out before this.
    next_access: Time,
    /// The radios whose A-MPDUs are being received.
    aggregating: Vec<usize>,
    watch: Watch,
    due: Vec<(usize, usize)>,
}

/// A radio's part in exchanges.
struct Radio {
    /// Its place in the scenario's order, those that contend first. It settles simultaneous events.
    rank: usize,
    /// Of the exchange that it began: the contender, the other radio, and the latest frame.
    contender: usize,
    peer: usize,
    frame: Frame,
    acknowledged: bool,
    /// When it gives up waiting for the response.
    timeout: Time,
    levels: Levels,
    /// Until then it is in a SIFS gap: after its CTS, or between the exchanges of its TXOP.
    gap_until: Time,
}

impl Radio {
    fn new(rank: usize) -> Self {
        Self {
            rank,
            contender: 0,
            peer: 0,
            frame: Frame { kind: FrameKind::Data, start: Time::ZERO, end: Time::ZERO },
            acknowledged: false,
            timeout: Time::ZERO,
            levels: Levels::default(),
            gap_until: Time::ZERO,
        }
    }
}

impl SpatialMedium {
    pub fn new(scenario: &Scenario, coverage: &Coverage, rules: Rules, channel: ChannelId, mac: &mut MacLayer) -> Self {
        let contenders = mac.contenders_on(channel);
        let mut nodes: Vec<_> = mac.contenders[contenders.clone()].iter().map(|contender| contender.node).collect();
        nodes.dedup();
        let contending = nodes.len();
        let only_listens = |node: &Node| {
            scenario.device(*node).channels.contains(&channel) && nodes[..contending].binary_search(node).is_err()
        };
        let listening: Vec<_> = scenario.nodes().filter(only_listens).collect();
        nodes.extend(listening);

        let mut seats: Vec<_> =
            nodes.iter().map(|&node| coverage.position(node).unwrap_or_default()).zip(0..).collect();
        seat_neighbours_together(&mut seats[..contending], 0);
        seat_neighbours_together(&mut seats[contending..], contending);
        let nodes: Vec<_> = seats.iter().map(|&(_, rank)| nodes[rank]).collect();
        let mut radio_of = vec![0; scenario.nodes().count()];
        for (radio, &node) in nodes.iter().enumerate() {
            radio_of[scenario.node_index(node)] = radio;
        }
        let is_used =
            |category: &Category| mac.contenders[contenders.clone()].iter().any(|it| it.category == *category);
        let categories: Vec<_> = Category::ALL.into_iter().rev().filter(is_used).collect();
        let aifs = |&category: &Category| ns(rules.timing.aifs(scenario.mac.categories[category as usize].aifsn));
        let counters = Counters::new(contending, categories.iter().map(aifs).collect(), rules);
        let has_modes = mac.modes.are_used_on(channel);
        let uses_rts = has_modes || scenario.mac.rts_threshold_bytes.is_some();
        let layout = Layout { radios: nodes.len(), contending, uses_rts };
        let powers = Powers::new(coverage, channel, nodes, scenario.propagation.far_field);
        let mut medium = Self {
            airtime: Airtime::default(),
            rules,
            decoding_margins: decoding_margins(scenario),
            has_modes,
            recovering: Vec::new(),
            listeners: Listeners::new(layout, counters, powers.energy_detect, ns(rules.timing.cca)),
            watch: Watch::new(&powers),
            radios: seats.iter().map(|&(_, rank)| Radio::new(rank)).collect(),
            powers,
            categories: categories.into_iter().map(|category| (category, vec![None; contending])).collect(),
            radio_of,
            aps: scenario.aps.len(),
            steps: Agenda::default(),
            next_access: Time::NEVER,
            aggregating: Vec::new(),
            due: Vec::new(),
        };
        for id in contenders {
            let contender = &mut mac.contenders[id];
            let (category, radio) = (medium.category(contender.category), medium.radio(contender.node));
            medium.categories[category].1[radio] = Some(id);
            medium.listeners.counters.set(category, radio, contender.draw(Time::ZERO));
        }
        medium
    }

    #[inline]
    fn category(&self, category: Category) -> usize {
        self.categories.iter().position(|known| known.0 == category).expect("each contender's category is in use")
    }

    fn radio(&self, node: Node) -> usize {
        self.radio_of[node.index(self.aps)]
    }

    #[inline]
    pub fn next(&self) -> Moment {
        self.steps.first().min(Moment::new(self.next_access, Phase::Access))
    }

    /// Runs the next event, and those after it until `others` are due or must be told of something. Gives the time reached.
    pub fn run(&mut self, others: Moment, mac: &mut MacLayer, coverage: &Coverage, trace: &mut Trace) -> Time {
        let mut moment = self.next();
        loop {
            self.step(moment, mac, coverage, trace);
            let next = self.next();
            if next >= others || !mac.backlog_changes.is_empty() || mac.modes.are_used() {
                return moment.time();
            }
            moment = next;
        }
    }

    /// Runs the event, or the accesses, of the moment that [`SpatialMedium::next`] gave.
    #[inline(always)]
    fn step(&mut self, moment: Moment, mac: &mut MacLayer, coverage: &Coverage, trace: &mut Trace) {
        let now = moment.time();
        let Some(radio) = self.steps.take(moment) else { return self.access(now, mac) };
        if moment.is(Phase::FrameEnd) {
            self.end_frame(radio, mac, coverage, trace);
        } else if moment.is(Phase::Sense) {
            self.sense_frame(radio, now, mac, coverage);
        } else if moment.is(Phase::Queue) {
            self.conclude(radio, now, mac);
        } else if mac.continue_txop(self.radios[radio].contender, now) {
            self.listeners.hold(radio, now);
            self.open_exchange(radio, self.radios[radio].contender, mac);
        } else {
            self.radios[radio].gap_until = now;
            self.resume_counters(radio, now, mac);
        }
    }

    /// Whether a contender's counter has yet to run out.
    pub fn is_counting(&self, contender: usize, now: Time, mac: &MacLayer) -> bool {
        let contender = &mac.contenders[contender];
        let (radio, category) = (self.radio(contender.node), self.category(contender.category));
        self.listeners.counters.left(category, radio, self.listeners.idle_from(radio), now) > 0
    }

    /// A packet finds the contender's queue empty.
    pub fn wake(&mut self, contender: usize, now: Time, mac: &mut MacLayer) {
        let contender = &mut mac.contenders[contender];
        let (radio, category) = (self.radio(contender.node), self.category(contender.category));
        let is_busy = self.listeners.is_busy(radio, ns(now)) || now < self.radios[radio].gap_until;
        let idle_from = self.listeners.idle_from(radio);
        let counters = &mut self.listeners.counters;
        if is_busy && counters.is_zero(category, radio) {
            counters.set(category, radio, contender.draw(now));
        }
        counters.wake(category, radio, idle_from, now);
        self.next_access = self.next_access.min(counters.note(category, radio, idle_from));
    }

    /// The contender's packets have left on other links.
    pub fn rest(&mut self, contender: usize, mac: &MacLayer) {
        let contender = &mac.contenders[contender];
        let (radio, category) = (self.radio(contender.node), self.category(contender.category));
        self.listeners.counters.set_backlogged(category, radio, false);
    }

    fn access(&mut self, now: Time, mac: &mut MacLayer) {
        self.due.clear();
        self.next_access = self.listeners.take_due(ns(now), &mut self.due);
        self.due.sort_unstable_by_key(|&(category, radio)| (category, self.radios[radio].rank));
        for place in 0..self.due.len() {
            let (category, radio) = self.due[place];
            let Some(contender) = self.categories[category].1[radio] else { continue };
            if self.listeners.idle_from(radio) == NEVER && mac.contenders[contender].is_backlogged() {
                self.listeners.counters.set(category, radio, mac.contenders[contender].lose_internal_collision(now));
            } else if mac.begin(contender, now) {
                self.listeners.hold(radio, now);
                self.open_exchange(radio, contender, mac);
            } else {
                self.listeners.counters.set_backlogged(category, radio, false);
            }
        }
    }

    /// Takes in a change to one radio that no pass has seen.
    #[inline]
    fn reconsider(&mut self, radio: usize) {
        self.next_access = self.listeners.reconsider(radio).unwrap_or(self.next_access);
    }

    #[cfg(test)]
    pub fn use_instructions(&mut self, level: fearless_simd::Level) {
        self.listeners.level = level;
    }

    fn open_exchange(&mut self, radio: usize, contender: usize, mac: &mut MacLayer) {
        if self.has_modes {
            mac.engage(contender);
        }
        let exchange = &mac.contenders[contender].exchange;
        let peer = self.radio(exchange.addressee);
        let own = &mut self.radios[radio];
        (own.contender, own.peer, own.acknowledged) = (contender, peer, false);
        self.send(radio, Frame::first(exchange), exchange.start, mac);
    }

    /// Puts the next frame of the exchange that `radio` began on the air.
    fn send(&mut self, radio: usize, frame: Frame, now: Time, mac: &mut MacLayer) {
        self.radios[radio].frame = frame;
        let (sender, _) = self.ends(radio);
        self.listeners.transmit(sender, ns(frame.end));
        if self.has_modes
            && let Node::Station(station) = self.powers.nodes()[sender]
        {
            mac.note_sending(station, (frame.start, frame.end), now);
        }
        self.schedule(radio, frame.start + self.rules.timing.cca, Phase::Sense);
    }

    /// The sender and the addressee of the latest frame in the exchange that `radio` began.
    fn ends(&self, radio: usize) -> (usize, usize) {
        let Radio { peer, frame, .. } = self.radios[radio];
        if frame.is_response() { (peer, radio) } else { (radio, peer) }
    }

    fn schedule(&mut self, radio: usize, at: Time, phase: Phase) {
        self.steps.add(Moment::new(at, phase), self.radios[radio].rank, radio);
    }

    fn conclude(&mut self, radio: usize, now: Time, mac: &mut MacLayer) {
        let Radio { contender, acknowledged, frame, .. } = self.radios[radio];
        // Also within a TXOP: AIFS must follow the carrier in case it does not go on, and outlasts the gap.
        self.listeners.release(radio, ns(now));
        if self.has_modes && acknowledged {
            mac.note_success(contender, now);
        }
        if mac.conclude(contender, acknowledged, frame.end, now) {
            let next = now + self.rules.timing.sifs;
            // The gap takes in the arrivals of its last instant.
            self.radios[radio].gap_until = next + Time(1);
            self.listeners.deafen(radio, ns(next));
            self.schedule(radio, next, Phase::Access);
        } else {
            self.resume_counters(radio, now, mac);
        }
    }

    /// The radio gives up the medium.
    fn resume_counters(&mut self, radio: usize, now: Time, mac: &mut MacLayer) {
        let holder = self.radios[radio].contender;
        if self.has_modes {
            mac.disengage(holder, now);
        }
        let idle_from = self.listeners.idle_from(radio);
        let counters = &mut self.listeners.counters;
        for (category, (_, contenders)) in self.categories.iter().enumerate() {
            let Some(contender) = contenders[radio] else { continue };
            if contender == holder {
                counters.set(category, radio, mac.contenders[contender].release(now));
            }
            counters.set_backlogged(category, radio, mac.contenders[contender].is_backlogged());
            self.next_access = self.next_access.min(counters.note(category, radio, idle_from));
        }
    }
}
