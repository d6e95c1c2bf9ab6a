//! A channel on which each radio has its own view: hidden nodes, overlapping cells and capture.
//!
//! An exchange runs frame by frame, since any may be disturbed.

mod agenda;
mod airtime;
mod blindness;
mod carrier_sense;
mod counters;
mod lanes;
mod listeners;
mod neighbours;
mod overlap;
mod powers;
mod receivers;
mod reception;
mod row;

use fearless_simd::Level;

use self::agenda::Agenda;
use self::airtime::Watch;
use self::counters::Counters;
use self::lanes::{NEVER, ns};
use self::listeners::{Layout, Listeners};
use self::neighbours::group_neighbours;
use self::overlap::Levels;
use self::powers::Powers;
use super::airtime::Airtime;
use super::calendar::{Moment, Phase};
use super::countdown::SlotRules;
use super::trace::Trace;
use crate::mac::{Edcaf, EdcafId, Frame, MacLayer, Outcome, Repertoire};
use crate::phy::Coverage;
use crate::scenario::{Category, Scenario};
use crate::units::{ChannelId, Node, StationId, Time};

pub struct SpatialMedium {
    airtime: Airtime,
    rules: SlotRules,
    /// The radios that have decoded no frame since they were blind, each with its station.
    recovering: Vec<(usize, StationId)>,
    powers: Powers,
    listeners: Listeners,
    /// Those in use, higher ones first, each with its EDCA function on each radio that has one.
    categories: Vec<(Category, Vec<Option<EdcafId>>)>,
    radios: Vec<Radio>,
    /// The radio of each node, of which the first `aps` are APs.
    radio_of: Vec<usize>,
    aps: usize,
    /// By the radio that began the exchange. The phase tells which step is next.
    steps: Agenda,
    /// No counter runs out before this.
    next_access: Time,
    /// The radios whose exchanges have a frame with subframes on the air.
    aggregating: Vec<usize>,
    watch: Watch,
    due: Vec<(usize, usize)>,
}

/// A radio's part in exchanges.
struct Radio {
    /// Its place in the scenario's order, those that contend first. It settles simultaneous events.
    rank: usize,
    /// Of the exchange that it began: the holder, the addressee of the first frame, the place of the latest frame with
    /// its sender and addressee, and how it went.
    holder: EdcafId,
    peer: usize,
    place: usize,
    ends: (usize, usize),
    outcome: Outcome,
    levels: Levels,
    /// Until then it is in a SIFS gap: after a response that a frame follows, or between the exchanges of its TXOP.
    gap_until: Time,
}

impl Radio {
    fn new(rank: usize) -> Self {
        let (holder, outcome, levels) = (EdcafId(0), Outcome::Complete, Levels::default());
        Self { rank, holder, peer: 0, place: 0, ends: (0, 0), outcome, levels, gap_until: Time::ZERO }
    }
}

impl SpatialMedium {
    pub fn new(scenario: &Scenario, coverage: &Coverage, channel: ChannelId, level: Level, mac: &mut MacLayer) -> Self {
        let rules = SlotRules::new(scenario, channel);
        let edcafs: Vec<_> = mac.edcafs_on(channel).map(EdcafId).collect();
        let mut nodes: Vec<_> = edcafs.iter().map(|&id| mac.edcaf(id).node()).collect();
        nodes.dedup();
        let contending = nodes.len();
        let only_listens = |node: &Node| {
            scenario.device(*node).channels.contains(&channel) && nodes[..contending].binary_search(node).is_err()
        };
        let listening: Vec<_> = scenario.nodes().filter(only_listens).collect();
        nodes.extend(listening);

        let mut ranked: Vec<_> =
            nodes.iter().map(|&node| coverage.position(node).unwrap_or_default()).zip(0..).collect();
        group_neighbours(&mut ranked[..contending], 0);
        group_neighbours(&mut ranked[contending..], contending);
        let nodes: Vec<_> = ranked.iter().map(|&(_, rank)| nodes[rank]).collect();
        let mut radio_of = vec![0; scenario.nodes().count()];
        for (radio, &node) in nodes.iter().enumerate() {
            radio_of[scenario.node_index(node)] = radio;
        }
        let is_used = |&category: &Category| edcafs.iter().any(|&id| mac.edcaf(id).category() == category);
        let categories: Vec<_> = Category::ALL.into_iter().rev().filter(is_used).collect();
        let aifs = |&category: &Category| ns(rules.timing.aifs(scenario.mac.categories[category as usize].aifsn));
        let counters = Counters::new(contending, categories.iter().map(aifs).collect(), rules);
        let all_keep_nav = Repertoire::of(scenario, channel).may_need_clear_nav;
        let layout = Layout { radios: nodes.len(), contending, all_keep_nav };
        let powers = Powers::new(coverage, channel, nodes, scenario.propagation.far_field);
        let mut medium = Self {
            airtime: Airtime::default(),
            rules,
            recovering: Vec::new(),
            listeners: Listeners::new(layout, counters, powers.energy_detect, ns(rules.timing.cca), level),
            watch: Watch::new(&powers),
            radios: ranked.iter().map(|&(_, rank)| Radio::new(rank)).collect(),
            powers,
            categories: categories.into_iter().map(|category| (category, vec![None; contending])).collect(),
            radio_of,
            aps: scenario.aps.len(),
            steps: Agenda::default(),
            next_access: Time::NEVER,
            aggregating: Vec::new(),
            due: Vec::new(),
        };
        for id in edcafs {
            let (category, radio) = medium.counter_of(mac.edcaf(id));
            medium.categories[category].1[radio] = Some(id);
            medium.listeners.counters.set(category, radio, mac.edcaf(id).draw(Time::ZERO));
        }
        medium
    }

    /// The place of its category, and its radio.
    #[inline]
    fn counter_of(&self, edcaf: &Edcaf) -> (usize, usize) {
        let category = self.categories.iter().position(|known| known.0 == edcaf.category());
        (category.expect("the category of each EDCA function is in use"), self.radio(edcaf.node()))
    }

    #[inline(always)]
    fn radio(&self, node: Node) -> usize {
        self.radio_of[node.index(self.aps)]
    }

    pub fn take_airtime(&mut self) -> Airtime {
        std::mem::take(&mut self.airtime)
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
            if next >= others || mac.has_news(next.time()) {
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
        } else if !self.begin(radio, self.radios[radio].holder, now, mac) {
            self.radios[radio].gap_until = now;
            self.end_txop(radio, now, mac);
        }
    }

    pub fn slots_left(&self, id: EdcafId, now: Time, mac: &mut MacLayer) -> u32 {
        let (category, radio) = self.counter_of(mac.edcaf(id));
        self.listeners.counters.slots_left(category, radio, self.listeners.idle_from(radio), now)
    }

    /// An EDCA function that had nothing to send now has.
    pub fn wake(&mut self, id: EdcafId, now: Time, mac: &mut MacLayer) {
        let (category, radio) = self.counter_of(mac.edcaf(id));
        let is_busy = self.listeners.is_busy(radio, ns(now)) || now < self.radios[radio].gap_until;
        let idle_from = self.listeners.idle_from(radio);
        let counters = &mut self.listeners.counters;
        if is_busy && counters.is_zero(category, radio) {
            counters.set(category, radio, mac.edcaf(id).draw(now));
        }
        counters.wake(category, radio, idle_from, now);
        self.next_access = self.next_access.min(counters.note(category, radio, idle_from));
    }

    /// It has nothing any more.
    pub fn rest(&mut self, id: EdcafId, mac: &mut MacLayer) {
        let (category, radio) = self.counter_of(mac.edcaf(id));
        self.listeners.counters.set_backlogged(category, radio, false);
    }

    fn access(&mut self, now: Time, mac: &mut MacLayer) {
        self.due.clear();
        self.next_access = self.listeners.take_due(ns(now), &mut self.due);
        self.due.sort_unstable_by_key(|&(category, radio)| (category, self.radios[radio].rank));
        for place in 0..self.due.len() {
            let (category, radio) = self.due[place];
            let Some(id) = self.categories[category].1[radio] else { continue };
            if self.listeners.idle_from(radio) == NEVER && mac.edcaf(id).is_backlogged() {
                self.listeners.counters.set(category, radio, mac.edcaf(id).lose_internal_collision(now));
            } else if !self.begin(radio, id, now, mac) {
                self.listeners.counters.set_backlogged(category, radio, false);
            }
        }
    }

    /// Takes in a change to one radio that no pass has seen.
    #[inline]
    fn reconsider(&mut self, radio: usize) {
        self.next_access = self.listeners.reconsider(radio).unwrap_or(self.next_access);
    }

    /// False: the MAC has no exchange for it.
    fn begin(&mut self, radio: usize, holder: EdcafId, now: Time, mac: &mut MacLayer) -> bool {
        if !mac.begin(holder, now) {
            return false;
        }
        self.listeners.hold(radio, now);
        self.radios[radio].holder = holder;
        self.send(radio, 0, now, mac);
        self.radios[radio].peer = self.radios[radio].ends.1;
        true
    }

    /// The latest frame of the exchange that `radio` began.
    #[inline(always)]
    fn frame<'a>(&self, radio: usize, mac: &'a MacLayer) -> &'a Frame {
        &mac.frames(self.radios[radio].holder)[self.radios[radio].place]
    }

    /// Puts a frame of that exchange on the air.
    #[inline(always)]
    fn send(&mut self, radio: usize, place: usize, now: Time, mac: &mut MacLayer) {
        let holder = self.radios[radio].holder;
        let frames = mac.frames(holder);
        let (frame, cca) = (&frames[place], self.rules.timing.cca);
        let ends = (self.radio(frame.sender), self.radio(frame.addressee));
        (self.radios[radio].place, self.radios[radio].ends) = (place, ends);
        if let Some(next) = frames.get(place + 1).filter(|_| ends.0 != radio) {
            self.radios[ends.0].gap_until = next.start + cca;
        }
        self.listeners.transmit(ends.0, ns(frame.end));
        self.schedule(radio, frame.start + cca, Phase::Sense);
        mac.note_sending(holder, place, now);
    }

    fn schedule(&mut self, radio: usize, at: Time, phase: Phase) {
        self.steps.add(Moment::new(at, phase), self.radios[radio].rank, radio);
    }

    fn conclude(&mut self, radio: usize, now: Time, mac: &mut MacLayer) {
        let Radio { holder, outcome, .. } = self.radios[radio];
        // Also within a TXOP: AIFS must follow the carrier in case it does not go on, and outlasts the gap.
        self.listeners.release(radio, ns(now));
        let Some(next_start) = mac.conclude(holder, outcome, now) else { return self.end_txop(radio, now, mac) };
        // The gap takes in the arrivals of its last instant.
        self.radios[radio].gap_until = next_start + Time(1);
        self.listeners.deafen(radio, ns(next_start));
        self.schedule(radio, next_start, Phase::Access);
    }

    /// The radio gives up the medium, and its counters resume.
    fn end_txop(&mut self, radio: usize, now: Time, mac: &mut MacLayer) {
        let (holder, idle_from) = (self.radios[radio].holder, self.listeners.idle_from(radio));
        let (counter, counters) = (mac.end_txop(holder, now), &mut self.listeners.counters);
        for (category, (_, edcafs)) in self.categories.iter().enumerate() {
            let Some(id) = edcafs[radio] else { continue };
            if id == holder {
                counters.set(category, radio, counter);
            }
            counters.set_backlogged(category, radio, mac.edcaf(id).is_backlogged());
            self.next_access = self.next_access.min(counters.note(category, radio, idle_from));
        }
    }
}
