//! Packets, from their arrival to their release or drop.

use crate::scenario::{Arrivals, Category, Flow, Scenario};
use crate::stats::{Delays, MpduRecord, PacketBalance};
use crate::units::{ApId, ChannelId, Direction, Node, StationId, Time};

#[derive(Clone, Copy, Default)]
struct Packet {
    payload_bytes: u32,
    arrival: Time,
    is_timed: bool,
    sequence: u64,
    attempts: u32,
    in_flight: bool,
    /// When its first link was free to contend for it.
    at_head: Time,
    received: Option<Time>,
    released: Option<Time>,
    /// Like the engine, it counts a delivery once the exchange is over.
    is_counted: bool,
    /// Acknowledged or dropped.
    is_done: bool,
}

pub struct Stream {
    pub station: StationId,
    pub direction: Direction,
    category: Category,
    pub ap: Option<ApId>,
    /// The channels that it may use now.
    pub channels: Vec<ChannelId>,
    /// Timed packets that were never sent.
    fresh: Vec<Packet>,
    /// The payloads of its saturated flows, the one whose turn it is first.
    saturated: Vec<u32>,
    /// When a saturated flow last made a packet.
    last_made: Time,
    /// Packets that were sent, from the oldest that is not done.
    window: Vec<Packet>,
    next_sequence: u64,
}

pub struct Queues {
    pub streams: Vec<Stream>,
    pub delays: Vec<Delays>,
    balance: PacketBalance,
    room: usize,
    window: usize,
    max_attempts: u32,
}

impl Stream {
    /// The packet that it would send next.
    fn next(&self, window: usize) -> Option<Packet> {
        let retry = self.window.iter().find(|packet| !packet.in_flight && !packet.is_done).copied();
        let make = |&payload_bytes| Packet { payload_bytes, arrival: self.last_made, ..Packet::default() };
        let new = self.fresh.first().copied().into_iter().chain(self.saturated.first().map(make));
        retry.or(new.min_by_key(|packet| packet.arrival).filter(|_| self.window.len() < window))
    }

    /// The device whose queue holds its packets. The downlink of stations with no AP shares one.
    fn sender(&self) -> Option<Node> {
        match self.direction {
            Direction::Uplink => Some(Node::Station(self.station)),
            Direction::Downlink => self.ap.map(Node::Ap),
        }
    }

    fn held(&self) -> impl Iterator<Item = &Packet> {
        self.fresh.iter().chain(&self.window).filter(|packet| !packet.is_done)
    }

    fn packet(&mut self, sequence: u64) -> &mut Packet {
        self.window.iter_mut().find(|packet| packet.sequence == sequence).unwrap()
    }

    /// The receiver hands up every packet before the first that may still come.
    fn release(&mut self, now: Time) {
        for packet in self.window.iter_mut().take_while(|packet| packet.received.is_some() || packet.is_done) {
            packet.released.get_or_insert(now);
        }
    }
}

impl Queues {
    pub fn new(scenario: &Scenario) -> Self {
        let mut queues = Self {
            streams: Vec::new(),
            delays: vec![Delays::default(); scenario.stations.len()],
            balance: PacketBalance::default(),
            room: scenario.mac.queue_packets as usize,
            window: scenario.mac.block_ack_window as usize,
            max_attempts: scenario.mac.max_attempts.unwrap_or(u32::MAX),
        };
        for station in (0..scenario.stations.len()).map(StationId) {
            for flow in &scenario.stations[station.0].flows {
                let stream = queues.stream_of(station, flow).unwrap_or_else(|| {
                    queues.streams.push(Stream {
                        station,
                        direction: flow.direction,
                        category: flow.category,
                        ap: None,
                        channels: Vec::new(),
                        fresh: Vec::new(),
                        saturated: Vec::new(),
                        last_made: Time::ZERO,
                        window: Vec::new(),
                        next_sequence: 0,
                    });
                    queues.streams.len() - 1
                });
                if flow.arrivals == Arrivals::Saturated {
                    queues.streams[stream].saturated.push(flow.payload_bytes);
                }
            }
        }
        queues
    }

    fn stream_of(&self, station: StationId, flow: &Flow) -> Option<usize> {
        let key = (station, flow.direction, flow.category);
        self.streams.iter().position(|stream| (stream.station, stream.direction, stream.category) == key)
    }

    fn queue(&self, sender: Option<Node>, category: Category) -> impl Iterator<Item = (usize, &Stream)> {
        self.streams.iter().enumerate().filter(move |(_, own)| (own.sender(), own.category) == (sender, category))
    }

    pub fn arrive(&mut self, station: StationId, flow: &Flow, now: Time) {
        let stream = self.stream_of(station, flow).unwrap();
        let held = self.queue(self.streams[stream].sender(), flow.category).flat_map(|(_, stream)| stream.held());
        if held.filter(|packet| packet.is_timed).count() < self.room {
            let packet =
                Packet { payload_bytes: flow.payload_bytes, arrival: now, is_timed: true, ..Packet::default() };
            self.streams[stream].fresh.push(packet);
        } else {
            self.balance.dropped_queue += 1;
        }
        self.balance.offered += 1;
    }

    /// Of the streams that a contender can serve, the one whose next packet is oldest.
    pub fn next_stream(&self, node: Node, channel: ChannelId, category: Category) -> Option<usize> {
        let own = self.queue(Some(node), category).filter(|(_, stream)| stream.channels.contains(&channel));
        own.filter_map(|(index, stream)| Some((stream.next(self.window)?.arrival, index))).min().map(|(_, index)| index)
    }

    pub fn window_is_full(&self, stream: usize) -> bool {
        self.streams[stream].window.len() == self.window
    }

    pub fn next_payload(&self, stream: usize) -> Option<u32> {
        self.streams[stream].next(self.window).map(|packet| packet.payload_bytes)
    }

    /// Puts a stream's next packet in flight, on a link that has been free since `free_since`.
    pub fn take(&mut self, stream: usize, free_since: Time, now: Time) -> MpduRecord {
        let stream = &mut self.streams[stream];
        let mut next = stream.next(self.window).unwrap();
        if next.attempts == 0 {
            if next.is_timed {
                stream.fresh.remove(0);
                next.at_head = next.arrival.max(free_since);
            } else {
                stream.saturated.rotate_left(1);
                (stream.last_made, next.at_head) = (now, free_since);
                self.balance.offered += 1;
            }
            next.sequence = stream.next_sequence;
            stream.next_sequence += 1;
            stream.window.push(next);
        }
        let packet = stream.packet(next.sequence);
        packet.attempts += 1;
        packet.in_flight = true;
        let Packet { sequence, payload_bytes, attempts: attempt, .. } = *packet;
        MpduRecord { sequence, payload_bytes, attempt, decoded: false }
    }

    /// The addressee has decoded a packet.
    pub fn receive(&mut self, stream: usize, sequence: u64, now: Time) {
        self.streams[stream].packet(sequence).received.get_or_insert(now);
        self.streams[stream].release(now);
    }

    /// The sender has learnt a packet's fate. Returns whether it gave up on it.
    pub fn settle(&mut self, stream: usize, sequence: u64, acknowledged: bool, now: Time) -> bool {
        let stream = &mut self.streams[stream];
        let delays = &mut self.delays[stream.station.0];
        let packet = stream.packet(sequence);
        let gives_up = !acknowledged && packet.attempts >= self.max_attempts;
        (packet.in_flight, packet.is_done) = (false, acknowledged || gives_up);
        match packet.received {
            Some(received) if !packet.is_counted => {
                packet.is_counted = true;
                self.balance.delivered += 1;
                delays.access.record(received - packet.at_head);
                if packet.is_timed {
                    delays.queueing.record(packet.at_head - packet.arrival);
                }
            }
            None if gives_up => self.balance.dropped_retry += 1,
            _ => {}
        }
        stream.release(now);
        while stream.window.first().is_some_and(|packet| packet.is_done) {
            let packet = stream.window.remove(0);
            if packet.is_timed && packet.received.is_some() {
                delays.total.record(packet.released.unwrap() - packet.arrival);
            }
        }
        gives_up
    }

    pub fn balance(&self) -> PacketBalance {
        let pending = self.streams.iter().flat_map(Stream::held).filter(|packet| !packet.is_counted).count();
        PacketBalance { pending: pending as u64, ..self.balance }
    }
}
