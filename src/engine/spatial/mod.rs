//! A channel on which each radio has its own view: hidden nodes, overlapping cells and capture.
//!
//! Every radio is a group of one. An exchange runs frame by frame, since any may be disturbed.

mod airtime;
mod blindness;
mod block;
mod counters;
mod lanes;
mod listeners;
mod overlap;
mod powers;
mod reception;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use self::airtime::Watch;
use self::block::Receiver;
use self::counters::{Counters, next_access};
use self::lanes::{NEVER, ns};
use self::listeners::Listeners;
use self::overlap::Levels;
use self::powers::Powers;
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
    /// Higher categories first. The radios that contend come first too, so these cover no others.
    counters: Vec<Counters>,
    radios: Vec<Radio>,
    /// The radio of each AP, and of each station.
    radio_of: [Vec<usize>; 2],
    /// The next step of each exchange under way, by the radio that began it. The phase tells which step.
    steps: BinaryHeap<Reverse<(Moment, usize)>>,
    /// No counter runs out before this.
    next_access: Time,
    /// The radios whose A-MPDUs are being received.
    aggregating: Vec<usize>,
    watch: Watch,
    due: Vec<(usize, usize)>,
}

/// A radio's part in exchanges.
struct Radio {
    /// Of the exchange that it began: the contender, the other radio, and the latest frame.
    contender: usize,
    peer: usize,
    frame: Frame,
    acknowledged: bool,
    /// When it gives up waiting for the response.
    timeout: Time,
    levels: Levels,
    /// The end of its latest response to another's exchange.
    responds_until: Time,
    /// Until then it is in a SIFS gap: after its CTS, or between the exchanges of its TXOP.
    gap_until: Time,
}

impl Default for Radio {
    fn default() -> Self {
        Self {
            contender: 0,
            peer: 0,
            frame: Frame { kind: FrameKind::Data, start: Time::ZERO, end: Time::ZERO },
            acknowledged: false,
            timeout: Time::ZERO,
            levels: Levels::default(),
            responds_until: Time::ZERO,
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

        let mut radio_of = [vec![0; scenario.aps.len()], vec![0; scenario.stations.len()]];
        for (radio, &node) in nodes.iter().enumerate() {
            let (kind, place) = node_key(node);
            radio_of[kind][place] = radio;
        }
        let powers = Powers::new(coverage, channel, nodes);
        let radios = powers.nodes.len();
        let has_modes = mac.modes.are_used_on(channel);
        let uses_rts = has_modes || scenario.mac.rts_threshold_bytes.is_some();
        let Powers { carrier_sense, energy_detect, .. } = powers;
        let receiver = Receiver { carrier_sense, energy_detect, cca: ns(rules.timing.cca) };
        let mut medium = Self {
            airtime: Airtime::default(),
            rules,
            decoding_margins: decoding_margins(scenario),
            has_modes,
            recovering: Vec::new(),
            listeners: Listeners::new(radios, contending, receiver, uses_rts),
            watch: Watch::new(&powers),
            powers,
            counters: Vec::new(),
            radios: (0..radios).map(|_| Radio::default()).collect(),
            radio_of,
            steps: BinaryHeap::new(),
            next_access: Time::NEVER,
            aggregating: Vec::new(),
            due: Vec::new(),
        };
        for category in Category::ALL.into_iter().rev() {
            let aifs = rules.timing.aifs(scenario.mac.categories[category as usize].aifsn);
            let mut counters = Counters::new(category, contending, aifs, rules);
            for id in contenders.clone() {
                let contender = &mut mac.contenders[id];
                if contender.category == category {
                    let radio = medium.radio(contender.node);
                    counters.contenders[radio] = Some(id);
                    counters.set(radio, contender.draw(Time::ZERO));
                }
            }
            if counters.contenders.iter().any(Option::is_some) {
                medium.counters.push(counters);
            }
        }
        medium
    }

    fn radio(&self, node: Node) -> usize {
        let (kind, place) = node_key(node);
        self.radio_of[kind][place]
    }

    #[inline]
    pub fn next(&self) -> Moment {
        let access = Moment::new(self.next_access, Phase::Access);
        self.steps.peek().map_or(access, |step| access.min(step.0.0))
    }

    /// Runs the event, or the accesses, of the moment that [`SpatialMedium::next`] gave.
    pub fn step(&mut self, moment: Moment, mac: &mut MacLayer, coverage: &Coverage, trace: &mut Trace) {
        let now = moment.time();
        let Some(&Reverse((_, radio))) = self.steps.peek().filter(|step| step.0.0 <= moment) else {
            return self.access(now, mac);
        };
        self.steps.pop();
        if moment.is(Phase::FrameEnd) {
            self.end_frame(radio, mac, coverage, trace);
        } else if moment.is(Phase::Sense) {
            self.sense_frame(radio, now, mac, coverage);
        } else if moment.is(Phase::Queue) {
            self.conclude(radio, now, mac);
        } else if mac.continue_txop(self.radios[radio].contender, now) {
            self.open_exchange(radio, self.radios[radio].contender, mac);
        } else {
            self.resume_counters(radio, now, mac);
        }
    }

    /// A packet finds the contender's queue empty.
    pub fn wake(&mut self, contender: usize, now: Time, mac: &mut MacLayer) {
        let contender = &mut mac.contenders[contender];
        let (radio, category) = (self.radio(contender.node), contender.category);
        let is_busy = self.listeners.is_busy(radio, ns(now)) || now < self.radios[radio].gap_until;
        let idle_from = self.listeners.idle_from(radio);
        for counters in self.counters.iter_mut().filter(|counters| counters.category == category) {
            if is_busy && counters.is_zero(radio) {
                counters.set(radio, contender.draw(now));
            }
            counters.wake(radio, idle_from, now);
            self.next_access = self.next_access.min(counters.note(radio, idle_from));
        }
    }

    fn access(&mut self, now: Time, mac: &mut MacLayer) {
        self.due.clear();
        for (category, counters) in self.counters.iter_mut().enumerate() {
            counters.take_due(&self.listeners, now, |radio| self.due.push((category, radio)));
        }
        for place in 0..self.due.len() {
            let (category, radio) = self.due[place];
            let Some(contender) = self.counters[category].contenders[radio] else { continue };
            let idle_from = self.listeners.idle_from(radio);
            if idle_from == NEVER && mac.contenders[contender].is_backlogged() {
                self.counters[category].set(radio, mac.contenders[contender].lose_internal_collision(now));
            } else if mac.begin(contender, now) {
                for counters in &mut self.counters {
                    counters.freeze(radio, idle_from, now);
                }
                self.open_exchange(radio, contender, mac);
            } else {
                self.counters[category].set_backlogged(radio, false);
            }
        }
        self.next_access = next_access(&self.counters);
    }

    /// Finds the next access, after a change to one radio that no pass has taken in.
    fn reconsider(&mut self, radio: usize) {
        self.next_access = listeners::reconsider(&self.listeners, &mut self.counters, radio);
    }

    fn open_exchange(&mut self, radio: usize, contender: usize, mac: &mut MacLayer) {
        if self.has_modes {
            mac.engage(contender);
        }
        let exchange = &mac.contenders[contender].exchange;
        let peer = self.radio(exchange.addressee);
        let own = &mut self.radios[radio];
        (own.contender, own.peer, own.acknowledged) = (contender, peer, false);
        self.listeners.hold(radio, NEVER);
        self.send(radio, Frame::first(exchange, &self.rules.timing), exchange.start, mac);
    }

    /// Puts the next frame of the exchange that `radio` began on the air.
    fn send(&mut self, radio: usize, frame: Frame, now: Time, mac: &mut MacLayer) {
        self.radios[radio].frame = frame;
        let (sender, _) = self.ends(radio);
        self.listeners.transmit(sender, ns(frame.end));
        if self.has_modes
            && let Node::Station(station) = self.powers.nodes[sender]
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
        self.steps.push(Reverse((Moment::new(at, phase), radio)));
    }

    fn conclude(&mut self, radio: usize, now: Time, mac: &mut MacLayer) {
        let Radio { contender, acknowledged, frame, responds_until, .. } = self.radios[radio];
        // Also within a TXOP: AIFS must follow the carrier in case it does not go on, and outlasts the gap.
        self.listeners.release(radio, ns(now.max(responds_until)));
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
        for counters in &mut self.counters {
            let Some(contender) = counters.contenders[radio] else { continue };
            if contender == holder {
                counters.set(radio, mac.contenders[contender].release(now));
            }
            counters.set_backlogged(radio, mac.contenders[contender].is_backlogged());
            self.next_access = self.next_access.min(counters.note(radio, self.listeners.idle_from(radio)));
        }
    }
}

fn node_key(node: Node) -> (usize, usize) {
    match node {
        Node::Ap(ap) => (0, ap.0),
        Node::Station(station) => (1, station.0),
    }
}
