//! Packets, from their arrival to their release or drop.

use crate::mac::draws::stream_lot;
use crate::random::{Lot, Seed};
use crate::scenario::{Arrivals, Category, Flow, Scenario, Steering};
use crate::stats::{DeadlineCounts, Delays, MpduRecord, PacketBalance};
use crate::units::{ApId, ChannelId, Direction, Node, StationId, Time};

#[derive(Clone, Copy, Default)]
struct Packet {
    payload_bytes: u32,
    arrival: Time,
    is_timed: bool,
    deadline: Option<Time>,
    /// The only channel that may send it.
    link: Option<ChannelId>,
    sequence: u64,
    attempts: u32,
    in_flight: bool,
    /// It stays in flight until a Request on this channel is answered.
    asked_on: Option<ChannelId>,
    /// When its first link was free to contend for it.
    at_head: Time,
    received: Option<Time>,
    /// When its sender dropped it, and when a later frame made the receiver stop waiting for it.
    discarded: Option<Time>,
    passed_over: Option<Time>,
    /// Like the engine, it counts a delivery once the exchange is over.
    is_counted: bool,
    /// Acknowledged or dropped.
    is_done: bool,
}

pub struct Stream {
    pub station: StationId,
    pub direction: Direction,
    pub category: Category,
    pub ap: Option<ApId>,
    /// The channels that it may use now.
    pub channels: Vec<ChannelId>,
    /// Those from which its station's mode keeps it.
    pub barred: Vec<ChannelId>,
    lifetime: Option<Time>,
    /// Of a steered stream: the weight and the credit of each of `channels`.
    shares: Option<Vec<(ChannelId, f64, f64)>>,
    /// Timed packets that have no sequence number.
    fresh: Vec<Packet>,
    /// The payloads of its saturated flows, the one whose turn it is first.
    saturated: Vec<u32>,
    /// When a saturated flow last made a packet.
    last_made: Time,
    /// Packets that have one, from the oldest that is not done.
    window: Vec<Packet>,
    pub window_size: usize,
    /// Those that have left the window.
    past: Vec<Packet>,
    /// The Block Ack Requests that it owes, and since when.
    pub asks_on: Vec<ChannelId>,
    pub asks_anywhere: bool,
    asks_since: Time,
    lot: Lot,
}

/// What a sender learns of a packet.
#[derive(Clone, Copy, PartialEq)]
pub enum News {
    /// Whether the receiver has it.
    Answer,
    Missing,
    AskOn(ChannelId),
}

pub struct Queues {
    pub streams: Vec<Stream>,
    pub uses_requests: bool,
    delays: Vec<Delays>,
    balance: PacketBalance,
    /// Every packet that was dropped with no sequence number, with its station.
    gone: Vec<(StationId, Packet)>,
    room: usize,
    max_attempts: u32,
}

impl Packet {
    /// Gives it up if it is too old and not in flight, and says so.
    fn expire(&mut self, lifetime: Option<Time>, now: Time, balance: &mut PacketBalance) -> bool {
        let is_old = self.is_timed && lifetime.is_some_and(|lifetime| now >= self.arrival + lifetime);
        let expires = is_old && !self.in_flight && !self.is_done;
        if expires {
            (self.is_done, self.discarded) = (true, Some(now));
        }
        balance.dropped_queue += u64::from(expires && self.received.is_none());
        expires
    }
}

impl Stream {
    /// The packet that it would send next on a channel.
    fn next(&self, channel: ChannelId) -> Option<Packet> {
        let waits = |it: &&Packet| !it.in_flight && !it.is_done && it.link.is_none_or(|link| link == channel);
        let aged =
            |&it: &Packet| if it.is_timed || it.attempts > 0 { it } else { Packet { arrival: self.last_made, ..it } };
        let numbered = self.window.iter().find(waits).map(aged);
        numbered.or(self.next_new().filter(|_| self.shares.is_none()))
    }

    /// Gives the packet of [`Stream::next_new`] a sequence number and a place in the window.
    fn number(&mut self, packet: Packet, balance: &mut PacketBalance) -> u64 {
        if packet.is_timed {
            self.fresh.remove(0);
        } else {
            self.saturated.rotate_left(1);
            balance.offered += 1;
        }
        self.window.push(packet);
        packet.sequence
    }

    fn next_new(&self) -> Option<Packet> {
        let make = |&payload_bytes| Packet { payload_bytes, arrival: self.last_made, ..Packet::default() };
        let new = self.fresh.first().copied().into_iter().chain(self.saturated.first().map(make));
        let oldest = new.min_by_key(|packet| packet.arrival).filter(|_| self.window.len() < self.window_size);
        oldest.map(|packet| Packet { sequence: self.next_sequence(), ..packet })
    }

    pub fn window_start(&self) -> u64 {
        self.past.len() as u64
    }

    pub fn next_sequence(&self) -> u64 {
        (self.past.len() + self.window.len()) as u64
    }

    pub fn take_back_attempt(&mut self, sequence: u64) {
        self.packet(sequence).attempts -= 1;
    }

    pub fn is_saturated(&self) -> bool {
        !self.saturated.is_empty()
    }

    pub fn owes_request(&self, channel: ChannelId) -> bool {
        self.asks_anywhere || self.asks_on.contains(&channel)
    }

    pub fn owe_request(&mut self, channel: Option<ChannelId>, now: Time) {
        if !self.asks_anywhere && self.asks_on.is_empty() {
            self.asks_since = now;
        }
        self.asks_anywhere |= channel.is_none();
        self.asks_on.extend(channel);
    }

    pub fn unconfirmed(&self, on: impl Fn(ChannelId) -> bool) -> Vec<u64> {
        self.window.iter().filter(|it| it.asked_on.is_some_and(&on)).map(|it| it.sequence).collect()
    }

    pub fn received_and_at_rest(&self) -> Vec<u64> {
        let is_at_rest = |it: &&Packet| !it.is_done && (!it.in_flight || it.asked_on.is_some());
        self.window.iter().filter(is_at_rest).filter(|it| it.is_counted).map(|it| it.sequence).collect()
    }

    /// The device whose queue holds its packets. The downlink of stations with no AP shares one.
    pub fn sender(&self) -> Option<Node> {
        match self.direction {
            Direction::Uplink => Some(Node::Station(self.station)),
            Direction::Downlink => self.ap.map(Node::Ap),
        }
    }

    pub fn is_waiting(&self) -> bool {
        !self.channels.is_empty() && (self.held().next().is_some() || !self.saturated.is_empty())
    }

    fn held(&self) -> impl Iterator<Item = &Packet> {
        self.fresh.iter().chain(&self.window).filter(|packet| !packet.is_done)
    }

    fn packet(&mut self, sequence: u64) -> &mut Packet {
        self.window.iter_mut().find(|packet| packet.sequence == sequence).unwrap()
    }

    /// Each numbered packet, and when the receiver was done with it and with all before it.
    fn releases(&self, uses_requests: bool) -> impl Iterator<Item = (Packet, Option<Time>)> {
        self.past.iter().chain(&self.window).scan(Some(Time::ZERO), move |latest, &packet| {
            let known_discard = packet.discarded.filter(|_| !uses_requests || packet.attempts == 0);
            let own = packet.received.filter(|_| packet.is_counted).or(known_discard).or(packet.passed_over);
            *latest = latest.zip(own).map(|(latest, own)| latest.max(own));
            Some((packet, *latest))
        })
    }
}

impl Queues {
    pub fn new(scenario: &Scenario, seed: Seed) -> Self {
        let mut queues = Self {
            streams: Vec::new(),
            delays: vec![Delays::default(); scenario.stations.len()],
            balance: PacketBalance::default(),
            gone: Vec::new(),
            room: scenario.mac.queue_packets as usize,
            uses_requests: scenario.mac.requests_block_acks,
            max_attempts: scenario.mac.drop_after.unwrap_or(u32::MAX),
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
                        lifetime: scenario.mac.lifetimes[flow.category as usize],
                        shares: (scenario.stations[station.0].routing.steering != Steering::FirstFree).then(Vec::new),
                        barred: Vec::new(),
                        fresh: Vec::new(),
                        saturated: Vec::new(),
                        last_made: Time::ZERO,
                        window: Vec::new(),
                        window_size: 0,
                        past: Vec::new(),
                        asks_on: Vec::new(),
                        asks_anywhere: false,
                        asks_since: Time::ZERO,
                        lot: stream_lot(scenario, seed, station, flow.category),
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

    pub fn streams_of(&self, station: StationId) -> Vec<usize> {
        (0..self.streams.len()).filter(|&index| self.streams[index].station == station).collect()
    }

    /// Returns the packet's stream.
    pub fn arrive(&mut self, station: StationId, flow: &Flow, now: Time) -> usize {
        let stream = self.stream_of(station, flow).unwrap();
        let held = self.queue(self.streams[stream].sender(), flow.category).flat_map(|(_, stream)| stream.held());
        let deadline = flow.deadline_us.map(|us| Time::micros(us.into()));
        let packet =
            Packet { payload_bytes: flow.payload_bytes, arrival: now, is_timed: true, deadline, ..Packet::default() };
        if held.filter(|packet| packet.is_timed).count() < self.room {
            self.streams[stream].fresh.push(packet);
        } else {
            self.balance.dropped_queue += 1;
            self.gone.push((station, Packet { is_done: true, ..packet }));
        }
        self.balance.offered += 1;
        stream
    }

    /// The streams that have something for a contender to send.
    pub fn ready_streams(&self, node: Node, channel: ChannelId, category: Category) -> Vec<usize> {
        let own = self.queue(Some(node), category).filter(|(_, stream)| stream.channels.contains(&channel));
        let own = own.filter(|(_, stream)| !stream.barred.contains(&channel));
        own.filter(|(_, stream)| stream.owes_request(channel) || stream.next(channel).is_some())
            .map(|it| it.0)
            .collect()
    }

    /// Of those, the one with the oldest Request, or else with the oldest packet. 11 bits of a lot settle a tie.
    pub fn next_stream(&self, node: Node, channel: ChannelId, category: Category) -> Option<usize> {
        self.ready_streams(node, channel, category).into_iter().min_by_key(|&index| {
            let stream = &self.streams[index];
            let asks = stream.owes_request(channel);
            let since = if asks { stream.asks_since } else { stream.next(channel).unwrap().arrival };
            (!asks, since, stream.lot.at(since) >> 53)
        })
    }

    pub fn window_is_full(&self, stream: usize) -> bool {
        self.streams[stream].window.len() == self.streams[stream].window_size
    }

    /// The sequence number and the payload of a stream's next packet.
    pub fn peek(&self, stream: usize, channel: ChannelId) -> Option<(u64, u32)> {
        self.streams[stream].next(channel).map(|packet| (packet.sequence, packet.payload_bytes))
    }

    /// Puts a stream's next packet in flight, on a link that has been free since `free_since`.
    pub fn take(&mut self, stream: usize, channel: ChannelId, free_since: Time, now: Time) -> MpduRecord {
        let stream = &mut self.streams[stream];
        let mut next = stream.next(channel).unwrap();
        if next.attempts == 0 {
            if next.sequence == stream.next_sequence() {
                next.sequence = stream.number(next, &mut self.balance);
            }
            if next.is_timed {
                next.at_head = next.arrival.max(free_since);
            } else {
                (stream.last_made, next.at_head) = (now, free_since);
            }
            stream.packet(next.sequence).at_head = next.at_head;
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
    }

    /// The receiver stops waiting for the packets before `start`. Returns whether it was waiting for any.
    pub fn give_up_before(&mut self, stream: usize, start: u64, at: Time) -> bool {
        let past = self.streams[stream].past.iter_mut().filter(|it| it.sequence < start && it.attempts > 0);
        let missing = past.filter(|it| self.uses_requests && it.received.is_none() && it.passed_over.is_none());
        missing.map(|packet| packet.passed_over = Some(at)).count() > 0
    }

    pub fn settle(&mut self, index: usize, sequence: u64, news: News, now: Time) {
        let stream = &mut self.streams[index];
        let lifetime = stream.lifetime;
        let delays = &mut self.delays[stream.station.0];
        let packet = stream.packet(sequence);
        let acknowledged = news == News::Answer && packet.received.is_some();
        let gives_up = !acknowledged && packet.attempts >= self.max_attempts;
        (packet.in_flight, packet.asked_on) = (false, None);
        (packet.is_done, packet.discarded) = (acknowledged || gives_up, gives_up.then_some(now));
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
        packet.expire(lifetime, now, &mut self.balance);
        if let News::AskOn(channel) = news
            && !packet.is_done
        {
            (packet.in_flight, packet.asked_on) = (true, Some(channel));
        }
    }

    pub fn move_window(&mut self, stream: usize, now: Time) {
        let stream = &mut self.streams[stream];
        while stream.window.first().is_some_and(|packet| packet.is_done) {
            let packet = stream.window.remove(0);
            if self.uses_requests && packet.discarded.is_some() && packet.attempts > 0 {
                stream.owe_request(None, now);
            }
            stream.past.push(packet);
        }
    }

    /// Drops a stream's packets that are too old. Returns whether one of them had a sequence number.
    pub fn expire(&mut self, index: usize, now: Time) -> bool {
        let stream = &mut self.streams[index];
        let mut left_a_hole = false;
        for packet in &mut stream.window {
            left_a_hole |= packet.expire(stream.lifetime, now, &mut self.balance);
        }
        let expired = stream.fresh.extract_if(.., |packet| packet.expire(stream.lifetime, now, &mut self.balance));
        self.gone.extend(expired.map(|packet| (stream.station, packet)));
        self.move_window(index, now);
        left_a_hole
    }

    pub fn expiries(&self) -> impl Iterator<Item = Time> {
        self.streams
            .iter()
            .flat_map(|stream| stream.held().filter_map(|packet| Some(packet.arrival + stream.lifetime?)))
    }

    /// Takes the weights of a steered stream's channels, and binds to one of them every packet that it can.
    pub fn deal(&mut self, stream: usize, weights: &[f64]) {
        let stream = &mut self.streams[stream];
        let Some(mut shares) = stream.shares.take() else { return };
        let wanted = stream.channels.iter().copied().zip(weights.iter().copied());
        if !shares.iter().map(|share| (share.0, share.1)).eq(wanted.clone()) {
            shares = wanted.map(|(channel, weight)| (channel, weight, 0.0)).collect();
        }
        if !shares.is_empty() {
            while let Some(packet) = stream.next_new() {
                stream.number(packet, &mut self.balance);
            }
            for packet in stream.window.iter_mut().filter(|packet| !packet.in_flight && !packet.is_done) {
                if packet.link.is_none_or(|link| !stream.channels.contains(&link)) {
                    let bytes = f64::from(packet.payload_bytes);
                    shares.iter_mut().for_each(|share| share.2 += share.1 * bytes);
                    let richest = shares.iter_mut().rev().max_by(|one, other| one.2.total_cmp(&other.2)).unwrap();
                    richest.2 -= weights.iter().sum::<f64>() * bytes;
                    packet.link = Some(richest.0);
                }
            }
        }
        stream.shares = Some(shares);
    }

    /// For each station. A packet's total delay counts once it has also left its sender's window.
    pub fn delays(&self) -> Vec<Delays> {
        let mut delays = self.delays.clone();
        for stream in &self.streams {
            for (packet, released) in stream.releases(self.uses_requests).take(stream.past.len()) {
                if let Some(released) = released.filter(|_| packet.is_timed && packet.received.is_some()) {
                    delays[stream.station.0].total.record(released - packet.arrival);
                }
            }
        }
        delays
    }

    /// For each station. Like a delivery, a release counts once the exchange that allowed it is over.
    pub fn deadlines(&self, end: Time) -> Vec<DeadlineCounts> {
        let mut counts = vec![DeadlineCounts::default(); self.delays.len()];
        let mut packets: Vec<_> = self.gone.iter().map(|&(station, packet)| (station, (packet, None))).collect();
        for stream in &self.streams {
            let all = stream.releases(self.uses_requests).chain(stream.fresh.iter().map(|&packet| (packet, None)));
            packets.extend(all.map(|it| (stream.station, it)));
        }
        for (station, (packet, released)) in packets {
            let Some(deadline) = packet.deadline else { continue };
            let is_lost = packet.is_done && packet.received.is_none();
            let missed = is_lost || released.unwrap_or(end) > packet.arrival + deadline;
            counts[station.0].judged += u64::from(missed || released.is_some());
            counts[station.0].missed += u64::from(missed);
        }
        counts
    }

    pub fn balance(&self) -> PacketBalance {
        let pending = self.streams.iter().flat_map(Stream::held).filter(|packet| !packet.is_counted).count();
        PacketBalance { pending: pending as u64, ..self.balance }
    }
}
