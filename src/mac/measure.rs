//! The counting that goes on as packets move.

use std::mem::take;

use super::MacLayer;
use super::deadlines::Deadlines;
use super::stream::{Arrival, Packet, Stream};
use crate::stats::{DelayHistogram, Delays, LinkMeasurement, PacketBalance, QueueCounters, StationMeasurement};
use crate::units::{ChannelId, Direction, StationId, Time};

pub struct Meters {
    /// All but `pending`, which is counted from the queues so that the balance is a real check.
    pub packets: PacketBalance,
    pub deadlines: Deadlines,
    /// For each station and direction.
    queues: Vec<[QueueMeter; 2]>,
    station_delays: Vec<DelayMeter>,
    channel_delays: Vec<DelayMeter>,
}

#[derive(Clone, Default)]
struct DelayMeter {
    each: Delays,
    /// Of packets that never waited in a queue. One entry stands for all three delays.
    unqueued: DelayHistogram,
}

impl DelayMeter {
    fn take(&mut self) -> Delays {
        let Self { mut each, unqueued } = take(self);
        each.queueing.record_zeros(unqueued.count());
        each.access.merge(&unqueued);
        each.total.merge(&unqueued);
        each
    }
}

#[derive(Clone, Default)]
struct QueueMeter {
    counters: QueueCounters,
    held: i64,
    /// Departure times less arrival times: the integral of `held`, once those still held depart.
    packet_ns: i128,
    waiting: Stopwatch,
}

/// Runs while at least one thing holds it.
#[derive(Clone, Default)]
struct Stopwatch {
    holders: u32,
    since: Time,
    total: Time,
}

impl Stopwatch {
    #[inline(always)]
    fn set(&mut self, holds: bool, now: Time) {
        self.update(now);
        self.holders = if holds { self.holders + 1 } else { self.holders - 1 };
    }

    #[inline(always)]
    fn update(&mut self, now: Time) {
        self.total += std::hint::select_unpredictable(self.holders > 0, now - self.since, Time::ZERO);
        self.since = now;
    }

    fn take(&mut self, now: Time) -> Time {
        self.update(now);
        take(&mut self.total)
    }
}

impl QueueMeter {
    fn take(&mut self, now: Time) -> QueueCounters {
        let still_held = i128::from(self.held) * i128::from(now.0);
        let packet_seconds = (self.packet_ns + still_held) as f64 / 1e9;
        self.packet_ns = -still_held;
        QueueCounters { packet_seconds, waiting: self.waiting.take(now), ..take(&mut self.counters) }
    }
}

impl Meters {
    pub fn new(stations: usize, channels: usize) -> Self {
        Self {
            packets: PacketBalance::default(),
            deadlines: Deadlines::new(stations),
            queues: vec![Default::default(); stations],
            station_delays: vec![DelayMeter::default(); stations],
            channel_delays: vec![DelayMeter::default(); channels],
        }
    }

    #[inline(always)]
    fn queue(&mut self, stream: &Stream) -> &mut QueueMeter {
        &mut self.queues[stream.station.0][stream.direction as usize]
    }

    #[inline(always)]
    pub fn offer(&mut self, stream: &Stream, arrival: Arrival, admitted: bool) {
        self.packets.offered += 1;
        self.packets.dropped_queue += u64::from(!admitted);
        let queue = self.queue(stream);
        queue.counters.offered_bytes += u64::from(arrival.payload_bytes);
        queue.counters.offered_packets[stream.category as usize] += 1;
        if admitted {
            queue.held += 1;
            queue.packet_ns -= i128::from(arrival.at.0);
        } else {
            queue.counters.dropped_queue += 1;
            self.deadlines.judge(stream.station, &Packet::new(arrival, true), Time::NEVER);
        }
    }

    #[inline(always)]
    pub fn count_delivered(&mut self, stream: &Stream, packets: u64) {
        self.packets.delivered += packets;
        self.queue(stream).counters.has_delivered[stream.category as usize] |= packets > 0;
    }

    /// The addressee has decoded a packet for the first time.
    #[inline(always)]
    pub fn deliver(&mut self, stream: &Stream, packet: &Packet) {
        self.count_delivered(stream, 1);
        if !stream.prefers(ChannelId(packet.channel.into())) {
            self.queue(stream).counters.fallback += 1;
        }
        for delays in self.delays(stream.station, packet) {
            delays.each.access.record(packet.received_at - packet.contending_since);
            if packet.is_timed {
                delays.each.queueing.record(packet.contending_since - packet.arrival);
            }
        }
    }

    /// A packet is delivered, handed up at `released_at` and acknowledged.
    #[inline(always)]
    pub fn pass(&mut self, stream: &Stream, packet: &Packet, released_at: Time, now: Time) {
        self.deliver(stream, packet);
        self.dequeue(stream, packet, now);
        self.release(stream.station, packet, released_at);
    }

    /// What [`Meters::deliver`] records of a packet of a saturated flow, on a link that it prefers.
    #[inline(always)]
    pub fn record_access_delay(&mut self, station: StationId, channel: ChannelId, access_delay: Time) {
        self.station_delays[station.0].each.access.record(access_delay);
        self.channel_delays[channel.0].each.access.record(access_delay);
    }

    #[inline(always)]
    pub fn drop_for_retries(&mut self, stream: &Stream) {
        self.packets.dropped_retry += 1;
        self.queue(stream).counters.dropped_retry += 1;
    }

    /// The sender is done with a packet. One that arrived is no drop, even if every ACK was lost.
    #[inline(always)]
    pub fn dequeue(&mut self, stream: &Stream, packet: &Packet, now: Time) {
        if packet.received_at == Time::NEVER {
            self.drop_for_retries(stream);
            self.deadlines.judge(stream.station, packet, Time::NEVER);
        }
        if packet.is_timed {
            let queue = self.queue(stream);
            queue.held -= 1;
            queue.packet_ns += i128::from(now.0);
        }
    }

    /// The sender gives up a timed packet for its age. Here too, one that arrived is no drop.
    pub fn expire(&mut self, (station, direction): (StationId, Direction), packet: &Packet, now: Time) {
        let queue = &mut self.queues[station.0][direction as usize];
        queue.held -= 1;
        queue.packet_ns += i128::from(now.0);
        if packet.received_at == Time::NEVER {
            self.packets.dropped_queue += 1;
            queue.counters.dropped_queue += 1;
            queue.counters.expired += 1;
            self.deadlines.judge(station, packet, Time::NEVER);
        }
    }

    /// The receiver hands a packet up, in order.
    #[inline(always)]
    pub fn release(&mut self, station: StationId, packet: &Packet, at: Time) {
        if packet.is_timed {
            for delays in self.delays(station, packet) {
                delays.each.total.record(at - packet.arrival);
            }
            self.deadlines.judge(station, packet, at);
        }
    }

    #[inline(always)]
    fn delays(&mut self, station: StationId, packet: &Packet) -> [&mut DelayMeter; 2] {
        [&mut self.station_delays[station.0], &mut self.channel_delays[usize::from(packet.channel)]]
    }

    #[inline(always)]
    pub fn set_waiting(&mut self, stream: &Stream, waiting: bool, now: Time) {
        self.queue(stream).waiting.set(waiting, now);
    }

    /// What cannot wait for [`Meters::count_unqueued`].
    #[inline(always)]
    pub fn record_unqueued(&mut self, station: StationId, packet: &Packet) {
        for delays in self.delays(station, packet) {
            delays.unqueued.record(packet.received_at - packet.arrival);
        }
        self.deadlines.judge(station, packet, packet.received_at);
    }

    /// [`Meters::offer`] and [`Meters::pass`] for packets that contended from their arrival and were handed up as they
    /// were received. They were held for `stay` in all, each while the station had no other in that direction.
    pub fn count_unqueued(&mut self, stream: &Stream, channel: ChannelId, (packets, bytes): (u64, u32), stay: Time) {
        self.packets.offered += packets;
        self.count_delivered(stream, packets);
        let queue = self.queue(stream);
        queue.counters.offered_bytes += packets * u64::from(bytes);
        queue.counters.offered_packets[stream.category as usize] += packets;
        queue.counters.fallback += if stream.prefers(channel) { 0 } else { packets };
        queue.packet_ns += i128::from(stay.0);
        queue.waiting.total += stay;
    }
}

impl MacLayer {
    /// What each station did since the last call.
    pub fn take_station_measurements(&mut self, now: Time) -> Vec<StationMeasurement> {
        let measure = |meters: &mut [QueueMeter; 2]| StationMeasurement {
            queues: meters.each_mut().map(|queue| queue.take(now)),
            links: Vec::new(),
        };
        let mut stations: Vec<_> = self.meters.queues.iter_mut().map(measure).collect();
        for (association, station) in self.assignment.iter().zip(&mut stations) {
            let Some(association) = association else { continue };
            let unused = |&channel| LinkMeasurement { ap: association.ap, channel, counters: Default::default() };
            station.links.extend(association.channels.iter().map(unused));
        }
        for link in self.links.iter_mut().filter(|link| link.counters != Default::default()) {
            let (ap, channel) = (link.key.ap, link.key.channel);
            let links = &mut stations[link.key.station.0].links;
            let place =
                links.iter().position(|known| (known.ap, known.channel) == (ap, channel)).unwrap_or_else(|| {
                    links.push(LinkMeasurement { ap, channel, counters: Default::default() });
                    links.len() - 1
                });
            links[place].counters[link.key.direction as usize] = link.take_counters();
        }
        stations
    }

    pub fn take_channel_delays(&mut self, channel: ChannelId) -> Delays {
        self.meters.channel_delays[channel.0].take()
    }

    pub fn take_station_delays(&mut self) -> Vec<Delays> {
        self.meters.station_delays.iter_mut().map(DelayMeter::take).collect()
    }

    pub fn packets(&self) -> PacketBalance {
        PacketBalance { pending: self.streams.iter().map(Stream::pending).sum(), ..self.meters.packets }
    }
}
