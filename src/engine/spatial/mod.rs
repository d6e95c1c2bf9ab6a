//! A channel, or several that overlap, on which each radio has its own view: hidden nodes, overlapping cells and capture.
//!
//! An exchange runs frame by frame, since any may be disturbed.

mod agenda;
mod airtime;
mod blindness;
mod carrier_sense;
mod counters;
mod energy;
mod lanes;
mod listeners;
mod neighbours;
mod overlap;
mod powers;
mod receivers;
mod reception;
mod reuse;
mod row;
mod secondaries;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use fearless_simd::Level;

use self::agenda::Agenda;
use self::airtime::Watch;
use self::counters::Counters;
use self::lanes::{NEVER, ns};
use self::listeners::{Layout, Listeners};
use self::neighbours::arrange;
use self::overlap::Levels;
use self::powers::Powers;
use self::reuse::Reuse;
use self::secondaries::Secondaries;
use super::airtime::Airtime;
use super::calendar::{Moment, Phase, access_rank};
use super::countdown::SlotRules;
use super::trace::Trace;
use crate::mac::{Conditions, Edcaf, EdcafId, Frame, MacLayer, Outcome, Repertoire};
use crate::phy::Coverage;
use crate::scenario::{MissedPreamble, Scenario, Subchannels};
use crate::units::{ApId, ChannelId, ChannelSet, Node, StationId, Time};

/// Enough to number the radios of a medium.
const RANK_BITS: u32 = 20;

pub struct SpatialMedium {
    channels: ChannelSet,
    rules: SlotRules,
    /// The radios that have decoded no frame since they were blind, each with its station.
    recovering: Vec<(usize, StationId)>,
    powers: Powers,
    listeners: Listeners,
    /// `None` where all frames take the same subchannels.
    secondaries: Option<Box<Secondaries>>,
    reuse: Option<Box<Reuse>>,
    /// The priorities in use, higher ones first, each with its EDCA function on each radio that has one.
    categories: Vec<(usize, Vec<Option<EdcafId>>)>,
    radios: Vec<Radio>,
    /// By channel, for those of this medium: the radio of each node, of which the first `aps` are APs.
    radio_of: Vec<Vec<Option<u32>>>,
    aps: usize,
    /// By the radio that began the exchange. The phase tells which step is next.
    steps: Agenda,
    /// No counter runs out before this.
    next_access: Time,
    /// The radios whose exchanges have a frame with subframes on the air, each with its addressee.
    aggregating: Vec<(usize, usize)>,
    watches: Vec<Watch>,
    due: Vec<(usize, usize)>,
}

/// A radio's part in exchanges.
struct Radio {
    /// Its place in the scenario's order, those that contend first. It settles simultaneous events.
    rank: usize,
    channel: ChannelId,
    /// Of the exchange that it began: the holder, and the row and the addressee of the first frame.
    holder: EdcafId,
    opening: (usize, Option<usize>),
    /// The place of its latest frame, the sender and the addressee of that, and its row.
    place: usize,
    ends: (usize, Option<usize>),
    row: usize,
    /// What the addressee of a frame that probes the width has found idle.
    found_idle: Subchannels,
    outcome: Outcome,
    levels: Levels,
    /// Until then it is in a SIFS gap: after a response that a frame follows, or between the exchanges of its TXOP.
    gap_until: Time,
}

impl Radio {
    fn new(rank: usize, channel: ChannelId) -> Self {
        Self {
            rank,
            channel,
            holder: EdcafId(0),
            opening: (0, None),
            place: 0,
            ends: (0, None),
            row: 0,
            found_idle: Subchannels::ALL,
            outcome: Outcome::Complete,
            levels: Levels::default(),
            gap_until: Time::ZERO,
        }
    }
}

impl SpatialMedium {
    pub fn new(
        scenario: &Scenario,
        coverage: &Coverage,
        channels: ChannelSet,
        level: Level,
        mac: &mut MacLayer,
    ) -> Self {
        let rules = SlotRules::new(scenario, channels.iter().next().expect("a medium has a channel"));
        let edcafs: Vec<_> = channels.iter().flat_map(|channel| mac.edcafs_on(channel)).map(EdcafId).collect();
        let mut senders: Vec<_> = edcafs.iter().map(|&id| (mac.edcaf(id).channel(), mac.edcaf(id).node())).collect();
        senders.dedup();
        let (radios, ranks) = arrange(scenario, coverage, channels, &senders);
        let mut radio_of = vec![Vec::new(); scenario.channels.len()];
        channels.iter().for_each(|channel| radio_of[channel.0] = vec![None; scenario.nodes().count()]);
        for (radio, &(channel, node)) in (0..).zip(&radios) {
            radio_of[channel.0][scenario.node_index(node)] = Some(radio);
        }
        let aifsn = |&id: &EdcafId| (Reverse(mac.edcaf(id).priority()), mac.edcaf(id).parameters().aifsn);
        let aifsns: BTreeMap<_, _> = edcafs.iter().map(aifsn).collect();
        let counters =
            Counters::new(senders.len(), aifsns.values().map(|&n| ns(rules.timing.aifs(n))).collect(), rules);
        let repertoires: Vec<_> = channels.iter().map(|channel| Repertoire::of(scenario, channel)).collect();
        let powers = Powers::new(scenario, coverage, &radios);
        let reuse = Reuse::new(scenario, coverage, powers.nodes()).map(Box::new);
        let layout = Layout {
            radios: radios.len(),
            contending: senders.len(),
            all_keep_nav: repertoires.iter().any(|it| it.may_need_clear_nav),
            needs_lock: scenario.propagation.missed_preamble == MissedPreamble::Energy,
            may_let_go: reuse.is_some(),
        };
        let are_all_alike = channels.len() == 1 && !repertoires[0].has_several_widths;
        let mut medium = Self {
            channels,
            rules,
            recovering: Vec::new(),
            listeners: Listeners::new(
                layout,
                counters,
                [powers.energy_detect, powers.busy_sum],
                ns(rules.timing.cca),
                level,
            ),
            secondaries: (!are_all_alike).then(|| Box::new(Secondaries::new(&rules.timing, &powers, coverage))),
            reuse,
            watches: channels.iter().filter_map(|channel| Watch::new(channel, &powers)).collect(),
            radios: ranks.into_iter().zip(&radios).map(|(rank, radio)| Radio::new(rank, radio.0)).collect(),
            powers,
            categories: aifsns.keys().map(|priority| (priority.0, vec![None; senders.len()])).collect(),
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
        let category = self.categories.iter().position(|known| known.0 == edcaf.priority());
        (category.expect("the category of each EDCA function is in use"), self.radio(edcaf.node(), edcaf.channel()))
    }

    #[inline(always)]
    fn radio(&self, node: Node, channel: ChannelId) -> usize {
        self.radio_of[channel.0][node.index(self.aps)].expect("a link is on a channel that both ends have") as usize
    }

    /// A station takes the colour of an AP.
    pub fn join_cell(&mut self, station: StationId, ap: Option<ApId>) {
        let Some(reuse) = &mut self.reuse else { return };
        let radios = self.channels.iter().filter_map(|it| self.radio_of[it.0][Node::Station(station).index(self.aps)]);
        radios.for_each(|radio| reuse.join(radio as usize, ap));
    }

    pub fn take_airtime(&mut self, channel: ChannelId) -> Airtime {
        self.watches.iter_mut().find_map(|watch| watch.take_airtime(channel)).unwrap_or_default()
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
        if self.steps.first() > moment
            || (self.channels.has_several() && moment.is(Phase::Access) && self.next_access == now)
        {
            self.find_due(moment);
            if !self.due.is_empty() || self.steps.first() > moment {
                return self.access(now, mac);
            }
        }
        let radio = self.steps.take();
        if moment.is(Phase::FrameEnd) && self.reuse.is_some() && now < self.frame(radio, mac).end {
            self.read_colour(radio, now, mac);
        } else if moment.is(Phase::FrameEnd) {
            self.end_frame(radio, mac, trace);
        } else if moment.is(Phase::Sense) {
            self.sense_frame(radio, now, mac, coverage);
        } else if moment.is(Phase::Queue) {
            self.conclude(radio, now, mac);
        } else if !self.begin(radio, self.radios[radio].holder, None, now, mac) {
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

    /// Lists the counters that run out now.
    #[inline(always)]
    fn find_due(&mut self, moment: Moment) {
        self.due.clear();
        self.next_access = self.listeners.take_due(ns(moment.time()), &mut self.due);
        self.due.sort_unstable_by_key(|&(category, radio)| (category, self.radios[radio].rank));
        if self.channels.has_several() {
            self.leave_other_channels(moment);
        }
    }

    fn access(&mut self, now: Time, mac: &mut MacLayer) {
        for place in 0..self.due.len() {
            let (category, radio) = self.due[place];
            let Some(id) = self.categories[category].1[radio] else { continue };
            if self.listeners.idle_from(radio) == NEVER && mac.edcaf(id).is_backlogged() {
                self.listeners.counters.set(category, radio, mac.edcaf(id).lose_internal_collision(now));
            } else if !self.begin(radio, id, Some(self.conditions(radio, now)), now, mac) {
                self.listeners.counters.set_backlogged(category, radio, false);
            }
        }
    }

    /// Channels take their turns one by one, since a device may have a link on each. A TXOP goes on before any counter
    /// of its channel.
    fn leave_other_channels(&mut self, moment: Moment) {
        let turn = |radio: usize| (access_rank(moment.time(), self.radios[radio].channel), self.radios[radio].channel);
        let of_txop = self.steps.due(moment).map(turn);
        let first =
            self.due.iter().map(|&(_, radio)| turn(radio)).min().filter(|&it| of_txop.is_none_or(|txop| it < txop));
        for (category, radio) in self.due.extract_if(.., |&mut (_, radio)| Some(turn(radio)) != first) {
            let idle_from = self.listeners.idle_from(radio);
            self.next_access = self.next_access.min(self.listeners.counters.note(category, radio, idle_from));
        }
    }

    #[inline(always)]
    fn conditions(&self, radio: usize, now: Time) -> Conditions {
        Conditions {
            idle: self.secondaries.as_ref().map_or(Subchannels::ALL, |it| it.idle(radio, now, &self.powers)),
            has_reused: self.reuse.as_ref().is_some_and(|reuse| reuse.has_reused(radio)),
        }
    }

    /// Takes in a change to one radio that no pass has seen.
    #[inline]
    fn reconsider(&mut self, radio: usize) {
        self.next_access = self.listeners.reconsider(radio).unwrap_or(self.next_access);
    }

    /// False: the MAC has no exchange for it.
    fn begin(
        &mut self,
        radio: usize,
        holder: EdcafId,
        won_in: Option<Conditions>,
        now: Time,
        mac: &mut MacLayer,
    ) -> bool {
        if !mac.begin(holder, won_in, now) {
            return false;
        }
        self.listeners.hold(radio, now);
        self.radios[radio].holder = holder;
        self.send(radio, 0, now, mac);
        // A frame for all is no TXOP.
        if let Some(reuse) = self.reuse.as_mut().filter(|_| won_in.and(self.radios[radio].ends.1).is_some()) {
            reuse.begin_txop(radio);
        }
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
        let Radio { holder, channel, .. } = self.radios[radio];
        let frames = mac.frames(holder);
        let (frame, cca) = (&frames[place], self.rules.timing.cca);
        let ends = (self.radio(frame.sender, channel), frame.addressee.map(|node| self.radio(node, channel)));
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
        let Radio { rank, channel, .. } = self.radios[radio];
        let turn = (access_rank(next_start, channel) as usize) << RANK_BITS;
        self.steps.add(Moment::new(next_start, Phase::Access), turn | rank, radio);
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
