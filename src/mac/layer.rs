//! The MAC of every device: its queues, which links serve them, and who has something to send.

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::Range;

use super::dealer::Dealer;
use super::draws::BackoffDraws;
use super::link::{LinkKey, LinkState};
use super::measure::Meters;
use super::modes::Modes;
use super::occupancy::Occupancy;
use super::queue::{Queue, channels_in};
use super::sources::Feed;
use super::stream::{Requests, Stream};
use super::timers::Timer;
use super::{Contender, Source};
use crate::phy::{ChannelTiming, Coverage};
use crate::random::{Lot, Seed};
use crate::scenario::{Arrivals, Assignment, Association, Category, Routing, Scenario, Steering};
use crate::units::{ChannelId, Direction, Node, StationId, Time};

pub struct MacLayer {
    /// Sorted by channel, node and category. A category that a device never sends in has none.
    pub contenders: Vec<Contender>,
    /// Of contenders that do not hold the medium. The engine passes these on to it, in order.
    pub backlog_changes: Vec<(usize, ChannelId, Backlog)>,
    /// For each channel.
    pub timings: Vec<ChannelTiming>,
    pub modes: Modes,
    pub(super) sources: Vec<Feed>,
    pub(super) timers: Vec<Timer>,
    /// For each station.
    pub(super) routings: Vec<Routing>,
    /// `None`: no station steers by MCAB.
    pub(super) occupancy: Option<Box<Occupancy>>,
    pub(super) streams: Vec<Stream>,
    /// Four for each node, then four that hold the downlink of stations with no AP.
    pub(super) queues: Vec<Queue>,
    /// Every link that has been assigned so far.
    pub(super) links: Vec<LinkState>,
    /// See [`MacLayer::link_of`]. Kept apart from the streams, so that an access can fetch both at once.
    stream_links: Vec<u32>,
    pub(super) assignment: Assignment,
    pub(super) meters: Meters,
    pub(super) drop_after: Option<u32>,
    /// How many contenders are asleep.
    sleepers: usize,
    pub(super) rts_threshold_bytes: u32,
    pub(super) queue_packets: u32,
    link_places: BTreeMap<LinkKey, u32>,
    pub(super) station_streams: Vec<Range<usize>>,
    seed: Seed,
}

#[derive(Clone, Copy)]
pub enum Backlog {
    /// The contender had nothing to send, and now has.
    Begun,
    /// It could send another link's retry, which it takes up only if its counter is still running.
    Retry,
    /// Its packets have left on other links, or expired, or may no longer use this one.
    Gone,
}

fn queue_of(scenario: &Scenario, node: Option<Node>, category: Category) -> usize {
    let nobody = scenario.aps.len() + scenario.stations.len();
    node.map_or(nobody, |node| scenario.node_index(node)) * Category::ALL.len() + category as usize
}

/// For the turns of a stream at its AP.
pub fn stream_lot(scenario: &Scenario, seed: Seed, station: StationId, category: Category) -> Lot {
    Lot::new(seed, &["turn", &scenario.stations[station.0].device.name, category.name()])
}

impl MacLayer {
    /// A network in which no station has an AP yet.
    pub fn new(scenario: &Scenario, seed: Seed) -> Self {
        let mut layer = Self {
            contenders: Vec::new(),
            backlog_changes: Vec::new(),
            timings: scenario.channels.iter().map(|channel| ChannelTiming::new(&scenario.mac, channel.band)).collect(),
            modes: Modes::default(),
            sources: Vec::new(),
            timers: Vec::new(),
            routings: scenario.stations.iter().map(|station| station.routing.clone()).collect(),
            occupancy: None,
            streams: Vec::new(),
            queues: vec![Queue::default(); queue_of(scenario, None, Category::Voice) + 1],
            links: Vec::new(),
            stream_links: Vec::new(),
            assignment: vec![None; scenario.stations.len()],
            meters: Meters::new(scenario.stations.len(), scenario.channels.len()),
            drop_after: scenario.mac.drop_after,
            sleepers: 0,
            rts_threshold_bytes: scenario.mac.rts_threshold_bytes.unwrap_or(u32::MAX),
            queue_packets: scenario.mac.queue_packets,
            link_places: BTreeMap::new(),
            station_streams: Vec::new(),
            seed,
        };
        for station in 0..scenario.stations.len() {
            layer.add_streams(scenario, StationId(station));
        }
        layer.stream_links = vec![0; layer.streams.len() * scenario.channels.len()];
        layer.add_contenders(scenario);
        layer.modes = Modes::new(scenario, seed, &layer.timings, layer.contenders.len());
        layer
    }

    fn add_streams(&mut self, scenario: &Scenario, station: StationId) {
        let first = self.streams.len();
        for (number, flow) in scenario.stations[station.0].flows.iter().enumerate() {
            let fits = |stream: &Stream| (stream.direction, stream.category) == (flow.direction, flow.category);
            let id = self.streams[first..].iter().position(fits).map_or(self.streams.len(), |place| first + place);
            if id == self.streams.len() {
                let sender = (flow.direction == Direction::Uplink).then_some(Node::Station(station));
                let queue = queue_of(scenario, sender, flow.category);
                let lot = stream_lot(scenario, self.seed, station, flow.category);
                let mut stream = Stream::new(station, flow.direction, flow.category, queue, lot);
                stream.requests = Requests::new(scenario.mac.requests_block_acks);
                let routing = &self.routings[station.0];
                stream.preferred = routing.preferred(flow.category);
                stream.lifetime = scenario.mac.lifetimes[flow.category as usize].unwrap_or(Time::NEVER);
                if routing.steering != Steering::FirstFree {
                    stream.dealer = Some(Box::new(Dealer::new(scenario.channels.len())));
                }
                self.streams.push(stream);
                self.queues[queue].add(id, &mut self.streams);
            }
            if flow.arrivals == Arrivals::Saturated {
                self.streams[id].add_saturated_flow(flow.payload_bytes);
            } else {
                self.streams[id].has_source = true;
                let source = Source::new(scenario, self.seed, station, number);
                self.sources.push(Feed {
                    source,
                    stream: id,
                    deadline_us: flow.deadline_us.unwrap_or(0),
                    full_payload_bytes: flow.payload_bytes,
                    routes: Vec::new(),
                });
            }
        }
        self.station_streams.push(first..self.streams.len());
    }

    fn add_contenders(&mut self, scenario: &Scenario) {
        for channel in (0..scenario.channels.len()).map(ChannelId) {
            for node in scenario.nodes().filter(|&node| scenario.device(node).channels.contains(&channel)) {
                // Any AP may come to serve any station's downlink, all of which has no AP yet.
                let origin = matches!(node, Node::Station(_)).then_some(node);
                for category in Category::ALL {
                    if self.queues[queue_of(scenario, origin, category)].streams.is_empty() {
                        continue;
                    }
                    let queue = queue_of(scenario, Some(node), category);
                    self.queues[queue].contender_on.resize(channel.0 + 1, self.contenders.len());
                    if origin.is_none() {
                        self.queues[queue].keep_heads();
                    }
                    let draws = BackoffDraws::new(scenario, self.seed, node, channel, category);
                    let access = (scenario.mac.categories[category as usize], scenario.mac.max_attempts);
                    let own_stream = origin.map(|_| self.queues[queue].streams[0]);
                    self.contenders.push(Contender::new((node, channel, category), access, (queue, own_stream), draws));
                }
            }
        }
    }

    /// The places in `contenders` of those on one channel.
    pub fn contenders_on(&self, channel: ChannelId) -> Range<usize> {
        self.contenders.partition_point(|contender| contender.channel < channel)
            ..self.contenders.partition_point(|contender| contender.channel <= channel)
    }

    /// The place in `links` of a stream's link on a channel that it may use.
    #[inline(always)]
    pub(super) fn link_of(&self, stream: usize, channel: ChannelId) -> usize {
        self.stream_links[stream * self.timings.len() + channel.0] as usize
    }

    /// When the oldest exchange that is still under way began.
    pub fn oldest_exchange(&self) -> Option<Time> {
        self.contenders.iter().filter(|contender| contender.holds_medium).map(|holder| holder.exchange.start).min()
    }

    pub fn association(&self, station: StationId) -> Option<&Association> {
        self.assignment[station.0].as_ref()
    }

    /// Gives a station other links. Its packets go along, and those in flight finish where they are.
    pub fn associate(
        &mut self,
        (scenario, coverage): (&Scenario, &Coverage),
        station: StationId,
        association: Option<&Association>,
        now: Time,
    ) {
        for id in self.station_streams[station.0].clone() {
            let Stream { direction, category, queue: old_queue, .. } = self.streams[id];
            let ap = association.map(|association| Node::Ap(association.ap));
            let queue = if direction == Direction::Uplink { old_queue } else { queue_of(scenario, ap, category) };
            if queue != old_queue {
                self.streams[id].usable = 0;
                self.refresh(id, now);
                self.queues[old_queue].remove(id, &mut self.streams);
                self.queues[queue].add(id, &mut self.streams);
                self.streams[id].queue = queue;
            }
            let Some(&Association { ap, ref channels }) = association else { continue };
            self.streams[id].window_limit = scenario.block_ack_window(ap, station) as usize;
            for &channel in channels {
                let key = LinkKey { station, ap, channel, direction };
                self.stream_links[id * self.timings.len() + channel.0] =
                    *self.link_places.entry(key).or_insert_with(|| {
                        self.links.push(LinkState::new(scenario, coverage, self.seed, key));
                        self.links.len() as u32 - 1
                    });
            }
        }
        self.assignment[station.0] = association.cloned();
    }

    /// Lets a station's traffic use its links, or holds it back for a handover. Follows `associate`.
    pub fn set_connected(&mut self, station: StationId, connected: bool, now: Time) {
        for id in self.station_streams[station.0].clone() {
            let channels = self.association(station).filter(|_| connected).map_or(&[][..], |links| &links.channels);
            self.streams[id].usable = self.routings[station.0].usable(self.streams[id].category, channels);
            self.lose_links(id, !self.streams[id].usable, now);
            self.weigh_links(id);
            self.forget_routes(id);
        }
        // First, so that no contender is woken for a link that is barred.
        self.assign_device(station, now);
        for id in self.station_streams[station.0].clone() {
            self.refresh(id, now);
            self.wake_sleepers(id, now);
        }
    }

    /// Takes over the PHY settings and packet rates of a changed scenario.
    pub fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage, now: Time) {
        for link in &mut self.links {
            link.reconfigure(scenario, coverage);
        }
        (0..self.streams.len()).for_each(|id| self.forget_routes(id));
        if let Some(occupancy) = &mut self.occupancy {
            occupancy.resurvey(scenario, coverage, &self.contenders);
        }
        for Feed { source, .. } in &mut self.sources {
            source.change(&scenario.stations[source.station.0].flows[source.flow].arrivals, now);
        }
    }

    /// Brings the contenders' backlogs in line with a stream that has changed.
    #[inline(always)]
    pub(super) fn refresh(&mut self, id: usize, now: Time) {
        self.offer(id, true, now);
    }

    /// [`MacLayer::refresh`], for a change that `wakes` the contenders that had nothing to send, or does not.
    #[inline(always)]
    pub(super) fn offer(&mut self, id: usize, wakes: bool, now: Time) {
        let stream = &mut self.streams[id];
        let waiting = stream.usable != 0 && stream.has_traffic();
        if waiting != stream.counted_waiting {
            stream.counted_waiting = waiting;
            self.meters.set_waiting(stream, waiting, now);
        }
        let offered_on = match stream.dealer {
            Some(_) => stream.deal(&mut self.meters.packets.offered),
            None if stream.can_send() => stream.usable,
            None => 0,
        };
        let offered_on = (offered_on | stream.requests.owed_on() & stream.usable) & !stream.barred;
        let was_offered_on = std::mem::replace(&mut stream.offered_on, offered_on);
        let queue = &mut self.queues[stream.queue];
        if stream.direction == Direction::Downlink {
            queue.note_heads(stream, was_offered_on);
        }
        for channel in channels_in(was_offered_on & !offered_on) {
            let id = queue.contender_on[channel.0];
            let contender = &mut self.contenders[id];
            contender.backlog -= 1;
            if contender.backlog == 0 && !contender.holds_medium {
                self.sleepers -= usize::from(take(&mut contender.is_asleep));
                self.backlog_changes.push((id, channel, Backlog::Gone));
            }
        }
        for channel in channels_in(offered_on & !was_offered_on) {
            let id = queue.contender_on[channel.0];
            let contender = &mut self.contenders[id];
            let was_idle = !contender.is_backlogged();
            contender.backlog += 1;
            // The holder of the medium draws a counter when it lets go, and no sooner.
            if was_idle && !contender.holds_medium {
                self.sleepers = self.sleepers + usize::from(!wakes) - usize::from(contender.is_asleep);
                contender.is_asleep = !wakes;
                if wakes {
                    contender.free_since = now;
                }
                self.backlog_changes.push((id, channel, if wakes { Backlog::Begun } else { Backlog::Retry }));
            }
        }
    }

    /// Lets every link on which a stream is offered contend.
    #[inline(always)]
    pub(super) fn wake_sleepers(&mut self, stream: usize, now: Time) {
        if self.sleepers == 0 {
            return;
        }
        for channel in channels_in(self.streams[stream].offered_on) {
            self.rouse(self.queues[self.streams[stream].queue].contender_on[channel.0], now);
        }
    }

    /// Lets a contender that is asleep contend.
    pub fn rouse(&mut self, id: usize, now: Time) {
        if take(&mut self.contenders[id].is_asleep) {
            self.sleepers -= 1;
            self.contenders[id].free_since = now;
            self.backlog_changes.push((id, self.contenders[id].channel, Backlog::Begun));
        }
    }
}
