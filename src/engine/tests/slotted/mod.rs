//! A plain slot-by-slot simulator of docs/model.md, against which the engine is checked.
//!
//! It is as naive as can be: every radio keeps its own state, every counter falls one slot at a time,
//! and every radio is visited at every instant. It shares only the random draws and the PHY with the engine.

mod air;
mod beacons;
mod exchange;
mod modes;
mod queues;
mod radio;
mod rates;
mod recovery;
mod spectrum;
mod steering;

use std::collections::BTreeMap;

use super::cases::{Action, Case};
use crate::engine::calendar::access_rank;
use crate::mac::draws::{FadeDraws, LossDraws};
use crate::phy::Coverage;
use crate::scenario::{Assignment, Association, Flow, Mode, Scenario};
use crate::stats::{DeadlineCounts, Delays, FrameRecord, PacketBalance};
use crate::traffic::Source;
use crate::units::{ChannelId, LinkKey, Node, StationId, Time};
use air::Frame;
use queues::Queues;
use radio::Radio;
use steering::Sensed;

/// What a run leaves behind.
pub struct Outcome {
    pub frames: Vec<FrameRecord>,
    pub packets: PacketBalance,
    pub delays: Vec<Delays>,
    pub deadlines: Vec<DeadlineCounts>,
    /// How often each of the rarer rules came into play.
    pub seen: BTreeMap<&'static str, u64>,
}

struct Simulator<'a> {
    /// As the latest change left it, like `coverage`.
    scenario: &'a Scenario,
    coverage: &'a Coverage,
    case: &'a Case,
    now: Time,
    radios: Vec<Radio>,
    stations: Vec<modes::Station>,
    assignment: Assignment,
    /// When each station's handover ends.
    handovers: Vec<Option<Time>>,
    /// By sender, addressee and channel.
    losses: BTreeMap<(Node, Node, ChannelId), [LossDraws; 2]>,
    fades: BTreeMap<(Node, Node, ChannelId), Option<FadeDraws>>,
    sources: Vec<Source>,
    queues: Queues,
    /// For each radio.
    sensed: Vec<Sensed>,
    air: Vec<Frame>,
    emissions: Vec<spectrum::Emission>,
    rates: BTreeMap<LinkKey, rates::Rates>,
    changes: usize,
    frames: Vec<FrameRecord>,
    seen: BTreeMap<&'static str, u64>,
}

pub fn simulate(case: &Case) -> Outcome {
    let mut simulator = Simulator::new(case);
    while simulator.now < case.end {
        simulator.tick();
        simulator.now = simulator.next_instant();
    }
    let Simulator { mut frames, queues, seen, .. } = simulator;
    frames.sort();
    Outcome { frames, packets: queues.balance(), deadlines: queues.deadlines(case.end), delays: queues.delays(), seen }
}

impl<'a> Simulator<'a> {
    fn new(case: &'a Case) -> Self {
        let Case { ref scenario, ref coverage, seed, .. } = *case;
        let (mut sources, mut radios) = (Vec::new(), Vec::new());
        for (id, station) in scenario.stations.iter().enumerate() {
            sources.extend((0..station.flows.len()).map(|flow| Source::new(scenario, seed, StationId(id), flow)));
        }
        for channel in (0..scenario.channels.len()).map(ChannelId) {
            let nodes = scenario.nodes().filter(|&node| scenario.device(node).channels.contains(&channel));
            radios.extend(nodes.map(|node| Radio::new(scenario, seed, node, channel)));
        }
        radios.sort_by_key(|radio: &Radio| radio.group);
        let mut simulator = Self {
            scenario,
            coverage,
            now: Time::ZERO,
            sensed: vec![Sensed::default(); radios.len()],
            radios,
            case,
            stations: vec![Default::default(); scenario.stations.len()],
            assignment: vec![None; scenario.stations.len()],
            handovers: vec![None; scenario.stations.len()],
            losses: BTreeMap::new(),
            fades: BTreeMap::new(),
            sources,
            queues: Queues::new(scenario, seed),
            air: Vec::new(),
            emissions: Vec::new(),
            rates: BTreeMap::new(),
            changes: 0,
            frames: Vec::new(),
            seen: BTreeMap::new(),
        };
        simulator.apply(&case.assignment, Time::ZERO);
        simulator
    }

    /// Everything that happens at this instant, in the documented order.
    fn tick(&mut self) {
        for radio in &mut self.radios {
            radio.count_slot(self.now, self.scenario.mac.countdown);
        }
        self.end_frames();
        self.read_colours();
        self.sense_frames();
        self.look_around();
        self.follow_script();
        for radio in 0..self.radios.len() {
            self.finish_beacon(radio);
            self.conclude_exchange(radio);
        }
        for (station, _) in self.scenario.stations.iter().enumerate().filter(|(_, it)| it.mode != Mode::Str) {
            self.attend(StationId(station));
            self.look_around();
        }
        self.expire_packets();
        self.end_mcab_period();
        self.queue_beacons();
        self.admit_arrivals();
        let mut turns: Vec<usize> = (0..self.radios.len()).collect();
        turns.sort_by_key(|&radio| {
            let Radio { group, channel, .. } = self.radios[radio];
            (access_rank(self.now, ChannelId(group)), group, access_rank(self.now, channel))
        });
        // The end of a TXOP can lift a bar from a radio whose turn has passed.
        while turns.iter().any(|&radio| self.take_turn(radio)) {}
    }

    fn next_instant(&self) -> Time {
        let of_radios = self.radios.iter().flat_map(Radio::deadlines);
        let of_frames =
            self.air.iter().flat_map(|frame| [frame.sensed_at, self.colour_known_at(frame), frame.record.end]);
        let arrivals = self.sources.iter().map(|source| source.next);
        let scripted = self.case.script.iter().map(|step| step.0).chain(self.handovers.iter().flatten().copied());
        of_radios
            .chain(of_frames)
            .chain(arrivals)
            .chain(self.queues.expiries())
            .chain(self.scenario.mac.mcab_period.map(|period| Time((self.now.0 / period.0 + 1) * period.0)))
            .chain(scripted)
            .chain(self.mode_deadlines())
            .filter(|&time| time > self.now)
            .min()
            .unwrap_or(Time::NEVER)
    }

    fn follow_script(&mut self) {
        let (case, now) = (self.case, self.now);
        for (_, action) in case.script.iter().filter(|step| step.0 == now) {
            match action {
                Action::Apply(assignment, handover) => self.apply(assignment, *handover),
                Action::Reconfigure(changed) => {
                    (self.scenario, self.coverage, self.changes) = (&changed.0, &changed.1, self.changes + 1);
                    for source in &mut self.sources {
                        source.change(&self.scenario.stations[source.station.0].flows[source.flow].arrivals, now);
                    }
                }
            }
        }
        for station in 0..self.handovers.len() {
            if self.handovers[station].take_if(|end| *end == now).is_some() {
                self.note("a handover");
                self.connect(station);
            }
        }
    }

    fn apply(&mut self, assignment: &Assignment, handover: Time) {
        let ap = |association: &Option<Association>| association.as_ref().map(|association| association.ap);
        self.choose_first_links(assignment);
        for (station, association) in assignment.iter().enumerate() {
            if association.is_some() && ap(association) != ap(&self.assignment[station]) && handover > Time::ZERO {
                self.handovers[station] = Some(self.now + handover);
            }
            if self.assignment[station] != *association {
                self.assignment[station].clone_from(association);
                self.connect(station);
            }
        }
    }

    fn connect(&mut self, station: usize) {
        let association = self.assignment[station].clone();
        let (routing, streams) = (&self.scenario.stations[station].routing, self.queues.streams_of(StationId(station)));
        for &index in &streams {
            let stream = &mut self.queues.streams[index];
            stream.ap = association.as_ref().map(|association| association.ap);
            if let Some(ap) = stream.ap {
                stream.window_size = self.scenario.block_ack_window(ap, stream.station) as usize;
            }
            let usable = association.as_ref().filter(|_| self.handovers[station].is_none());
            stream.channels =
                usable.map_or(Vec::new(), |links| steering::channels(routing, stream.category, &links.channels));
            let kept = stream.channels.clone();
            self.keep_requests_on(index, &kept);
        }
        self.attend(StationId(station));
        self.look_around();
        streams.into_iter().for_each(|stream| self.wake_links_of(stream));
    }

    fn admit_arrivals(&mut self) {
        let mut packets = Vec::new();
        for source in &mut self.sources {
            while source.next == self.now {
                let flow = &self.scenario.stations[source.station.0].flows[source.flow];
                let packet = Flow { payload_bytes: source.payload_bytes, ..flow.clone() };
                packets.push((source.lot.at(self.now), source.station, packet));
                source.advance();
            }
        }
        packets.sort_by_key(|packet| packet.0);
        for (_, station, packet) in packets {
            let stream = self.queues.arrive(station, &packet, self.now);
            self.look_around();
            self.wake_links_of(stream);
        }
    }

    /// After any change, every radio checks its medium and its queues.
    fn look_around(&mut self) {
        self.deal_packets();
        for index in 0..self.radios.len() {
            let busy = self.carrier_is_busy(index) || self.radios[index].is_held(self.now);
            let radio = &mut self.radios[index];
            radio.follow_medium(busy, self.now);
            let (node, channel) = (radio.node, radio.channel);
            if radio.follow_queues(|category| self.queues.ready_streams(node, channel, category), self.now) {
                self.note("a packet found a busy medium and a counter of 0");
            }
        }
    }

    fn note(&mut self, what: &'static str) {
        *self.seen.entry(what).or_default() += 1;
    }

    fn radio_of(&self, node: Node, channel: ChannelId) -> usize {
        self.radios.iter().position(|radio| (radio.node, radio.channel) == (node, channel)).unwrap()
    }
}
