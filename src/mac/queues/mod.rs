//! Queues and windows: every stream, the queue that it counts against, and the links to which it is offered.

mod agreement;
mod device_queue;
mod reorder_buffer;
mod requests;
mod stream;
#[cfg(test)]
mod tests;
mod unnumbered;

use std::ops::{Index, IndexMut, Range};

use self::device_queue::{DeviceQueue, Turn};
pub use self::stream::outcome::Report;
pub use self::stream::{Loan, Stream};
use super::access::{ChannelAccess, Edcaf};
use super::draws::stream_lot;
use super::ids::{EdcafId, StreamId, StreamKey};
use super::meters::Meters;
use super::packet::{Discard, Packet};
use crate::random::{Lot, Seed};
use crate::scenario::{Category, Flow, Scenario};
use crate::traffic::Arrival;
use crate::units::{ApId, ChannelId, ChannelSet, Direction, Node, StationId, Time};

/// After any change to a stream, [`Queues::publish`] must follow.
pub struct Queues {
    members: Vec<Member>,
    /// For each station, the numbers of its streams.
    of_station: Vec<Range<usize>>,
    /// Four for each node, then four that hold the downlink of stations with no AP.
    queues: Vec<DeviceQueue>,
    /// For each EDCA function; meaningless for one that sends beacons.
    served_by: Vec<usize>,
    /// The same: a station's has one stream, whose turn it always is.
    only_stream: Vec<Option<u32>>,
    room: u32,
}

/// A stream, and what was last published of it.
struct Member {
    stream: Stream,
    /// Its queue, and its place there.
    queue: usize,
    place: usize,
    offered_on: ChannelSet,
    held: u32,
    is_waiting: bool,
    lot: Lot,
}

fn queue_of(scenario: &Scenario, node: Option<Node>, category: Category) -> usize {
    let nobody = scenario.aps.len() + scenario.stations.len();
    node.map_or(nobody, |node| scenario.node_index(node)) * Category::ALL.len() + category as usize
}

impl Queues {
    /// No station has an AP yet.
    pub fn new(scenario: &Scenario, seed: Seed, edcafs: &[Edcaf]) -> Self {
        let mut own = Self {
            members: Vec::new(),
            of_station: Vec::new(),
            queues: vec![DeviceQueue::default(); queue_of(scenario, None, Category::Voice) + 1],
            served_by: edcafs
                .iter()
                .map(|it| queue_of(scenario, Some(it.node()), it.category().unwrap_or(Category::Voice)))
                .collect(),
            only_stream: Vec::new(),
            room: scenario.mac.queue_packets,
        };
        for (id, (edcaf, &queue)) in
            edcafs.iter().zip(&own.served_by).enumerate().filter(|it| it.1.0.category().is_some())
        {
            own.queues[queue].add_edcaf(edcaf.channel(), EdcafId(id), matches!(edcaf.node(), Node::Ap(_)));
        }
        for station in (0..scenario.stations.len()).map(StationId) {
            own.of_station.push(own.members.len()..own.members.len());
            for flow in &scenario.stations[station.0].flows {
                let id = own.stream_of(station, flow).unwrap_or_else(|| own.add_stream(scenario, seed, station, flow));
                own[id].add_flow(flow);
            }
        }
        let only_stream =
            |queue: &DeviceQueue| queue.streams().first().filter(|_| !queue.has_turns()).map(|id| id.0 as u32);
        own.only_stream = own.served_by.iter().map(|&queue| only_stream(&own.queues[queue])).collect();
        own
    }

    fn add_stream(&mut self, scenario: &Scenario, seed: Seed, station: StationId, flow: &Flow) -> StreamId {
        let (id, &Flow { direction, category, .. }) = (StreamId(self.members.len()), flow);
        let queue = queue_of(scenario, (direction == Direction::Uplink).then_some(Node::Station(station)), category);
        self.members.push(Member {
            stream: Stream::new(scenario, StreamKey { station, direction, category }),
            queue,
            place: self.queues[queue].add(id),
            offered_on: ChannelSet::NONE,
            held: 0,
            is_waiting: false,
            lot: stream_lot(scenario, seed, station, category),
        });
        self.of_station[station.0].end += 1;
        id
    }

    pub fn ids(&self) -> impl Iterator<Item = StreamId> + use<> {
        (0..self.members.len()).map(StreamId)
    }

    #[inline(always)]
    pub fn of_station(&self, station: StationId) -> impl Iterator<Item = StreamId> + use<> {
        self.of_station[station.0].clone().map(StreamId)
    }

    pub fn stream_of(&self, station: StationId, flow: &Flow) -> Option<StreamId> {
        self.of_station(station).find(|&id| {
            let StreamKey { direction, category, .. } = self[id].key();
            (direction, category) == (flow.direction, flow.category)
        })
    }

    /// Whether a station has traffic waiting, in one direction or with `None` in either.
    #[inline]
    pub fn is_waiting(&self, station: StationId, direction: Option<Direction>) -> bool {
        let mut streams = self.of_station(station).map(|id| &self[id]);
        streams.any(|stream| stream.is_waiting() && direction.is_none_or(|it| it == stream.key().direction))
    }

    /// The streams in the queue that an EDCA function serves.
    pub fn served_by(&self, edcaf: EdcafId) -> &[StreamId] {
        self.queues[self.served_by[edcaf.0]].streams()
    }

    #[inline(always)]
    pub fn is_served_by(&self, id: StreamId, edcaf: EdcafId) -> bool {
        self.members[id.0].queue == self.served_by[edcaf.0]
    }

    /// For an EDCA function that is backlogged: the stream whose turn it is.
    #[inline(always)]
    pub fn next_stream(&self, edcaf: EdcafId, channel: ChannelId) -> StreamId {
        let only = self.only_stream[edcaf.0].map(|id| StreamId(id as usize));
        only.unwrap_or_else(|| self.queues[self.served_by[edcaf.0]].next_stream(channel))
    }

    /// Queues a packet, or drops it if the queue is full.
    #[inline(always)]
    pub fn enqueue(&mut self, id: StreamId, arrival: Arrival, meters: &mut Meters) {
        let (Member { stream, queue, .. }, packet) = (&mut self.members[id.0], Packet::new(arrival, true));
        meters.offer(stream.key(), &packet);
        if self.queues[*queue].held < self.room {
            stream.push(arrival);
        } else {
            meters.dequeue(stream.key(), &packet, Some(Discard::QueueFull), arrival.at);
        }
    }

    /// Whether a stream must move to another queue if its station joins that AP.
    pub fn must_move(&self, scenario: &Scenario, id: StreamId, ap: Option<ApId>) -> bool {
        let Member { ref stream, queue, .. } = self.members[id.0];
        let StreamKey { direction, category, .. } = stream.key();
        direction == Direction::Downlink && queue != queue_of(scenario, ap.map(Node::Ap), category)
    }

    /// Moves a downlink stream that is offered to no link, with its packets.
    pub fn move_to(&mut self, scenario: &Scenario, id: StreamId, ap: Option<ApId>) {
        let Member { queue, place, held, .. } = self.members[id.0];
        self.queues[queue].held -= held;
        if let Some(moved) = self.queues[queue].remove(place) {
            self.members[moved.0].place = place;
        }
        let member = &mut self.members[id.0];
        member.queue = queue_of(scenario, ap.map(Node::Ap), member.stream.key().category);
        member.place = self.queues[member.queue].add(id);
        self.queues[member.queue].held += held;
    }

    /// Brings a stream's queue, the meters and the EDCA functions in line with it. `is_retry`: it has only retries
    /// more than before.
    #[inline(always)]
    pub fn publish(
        &mut self,
        id: StreamId,
        is_retry: bool,
        access: &mut ChannelAccess,
        meters: &mut Meters,
        now: Time,
    ) {
        let member = &mut self.members[id.0];
        let (stream, queue) = (&mut member.stream, &mut self.queues[member.queue]);
        queue.held = queue.held + stream.held() - std::mem::replace(&mut member.held, stream.held());
        if stream.is_waiting() != member.is_waiting {
            member.is_waiting = stream.is_waiting();
            meters.set_waiting(stream.key(), member.is_waiting, now);
        }
        let offered_on = stream.ready_on(meters);
        let was_offered_on = std::mem::replace(&mut member.offered_on, offered_on);
        if queue.has_turns() {
            member.note_turns(queue, was_offered_on);
        }
        for channel in (was_offered_on & !offered_on).iter() {
            access.withdraw(queue.edcaf_on(channel));
        }
        for channel in (offered_on & !was_offered_on).iter() {
            access.offer(queue.edcaf_on(channel), is_retry, now);
        }
    }

    pub fn edcaf_on(&self, id: StreamId, channel: ChannelId) -> EdcafId {
        self.queues[self.members[id.0].queue].edcaf_on(channel)
    }

    /// Lets every link to which a stream is offered contend.
    #[inline(always)]
    pub fn wake_links(&self, id: StreamId, access: &mut ChannelAccess, now: Time) {
        let member = &self.members[id.0];
        member.offered_on.iter().for_each(|channel| access.wake(self.queues[member.queue].edcaf_on(channel), now));
    }

    pub fn note_outstanding(&self, meters: &mut Meters, now: Time) {
        self.members.iter().for_each(|member| member.stream.note_outstanding(meters, now));
    }

    /// Packets that are neither delivered nor dropped.
    pub fn pending(&self) -> u64 {
        self.members.iter().map(|member| member.stream.pending()).sum()
    }
}

impl Member {
    #[inline(never)]
    fn note_turns(&self, queue: &mut DeviceQueue, was_offered_on: ChannelSet) {
        for channel in (was_offered_on & !self.offered_on).iter() {
            queue.set_turn(self.place, channel, Turn::NONE);
        }
        for channel in self.offered_on.iter() {
            let request = self.stream.request_since(channel);
            let since = request.or_else(|| Some(self.stream.head(0, channel)?.arrival.at));
            let turn = since.map_or(Turn::NONE, |since| Turn::new(since, request.is_some(), self.lot));
            queue.set_turn(self.place, channel, turn);
        }
    }
}

impl Index<StreamId> for Queues {
    type Output = Stream;
    #[inline(always)]
    fn index(&self, id: StreamId) -> &Stream {
        &self.members[id.0].stream
    }
}

impl IndexMut<StreamId> for Queues {
    #[inline(always)]
    fn index_mut(&mut self, id: StreamId) -> &mut Stream {
        &mut self.members[id.0].stream
    }
}
