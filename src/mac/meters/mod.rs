//! The counting that goes on as packets move.

mod deadlines;
mod queue;

use std::mem::take;

use self::deadlines::Deadlines;
use self::queue::QueueMeter;
use super::ids::StreamKey;
use super::packet::{Discard, Packet};
use crate::stats::{DeadlineCounts, Delays, PacketBalance, QueueCounters};
use crate::units::{ChannelId, StationId, Time};

pub struct Meters {
    /// All but `pending`, which is counted from the queues so that the balance is a real check.
    packets: PacketBalance,
    deadlines: Deadlines,
    /// For each station and direction.
    queues: Vec<[QueueMeter; 2]>,
    station_delays: Vec<Delays>,
    channel_delays: Vec<Delays>,
}

impl Meters {
    pub fn new(stations: usize, channels: usize) -> Self {
        Self {
            packets: PacketBalance::default(),
            deadlines: Deadlines::new(stations),
            queues: vec![Default::default(); stations],
            station_delays: vec![Delays::default(); stations],
            channel_delays: vec![Delays::default(); channels],
        }
    }

    #[inline(always)]
    fn queue(&mut self, stream: StreamKey) -> &mut QueueMeter {
        &mut self.queues[stream.station.0][stream.direction as usize]
    }

    #[inline(always)]
    fn delays(&mut self, stream: StreamKey, packet: &Packet) -> [&mut Delays; 2] {
        [&mut self.station_delays[stream.station.0], &mut self.channel_delays[packet.delivered_on().0]]
    }

    /// A packet of a timed flow arrives.
    #[inline(always)]
    pub fn offer(&mut self, stream: StreamKey, packet: &Packet) {
        self.packets.offered += 1;
        let queue = self.queue(stream);
        queue.counters.offered_bytes += u64::from(packet.payload_bytes);
        queue.counters.offered_packets[stream.category as usize] += 1;
        queue.join(packet.arrival);
    }

    /// Saturated flows have made so many.
    #[inline(always)]
    pub fn offer_saturated(&mut self, packets: u64) {
        self.packets.offered += packets;
    }

    /// The addressee has decoded a packet for the first time, perhaps on a link that its stream should not need.
    #[inline(always)]
    pub fn deliver(&mut self, stream: StreamKey, packet: &Packet, is_fallback: bool) {
        self.packets.delivered += 1;
        let counters = &mut self.queue(stream).counters;
        counters.has_delivered[stream.category as usize] = true;
        counters.fallback += u64::from(is_fallback);
        for delays in self.delays(stream, packet) {
            delays.access.record(packet.received_at - packet.contending_since);
            if packet.is_timed {
                delays.queueing.record(packet.contending_since - packet.arrival);
            }
        }
    }

    /// The receiver hands a packet up, in order.
    #[inline(always)]
    pub fn release(&mut self, stream: StreamKey, packet: &Packet, at: Time) {
        if packet.is_timed {
            for delays in self.delays(stream, packet) {
                delays.total.record(at - packet.arrival);
            }
            self.deadlines.judge(stream.station, packet, at);
        }
    }

    /// The sender is done with a packet. One that arrived is no drop, even if every ACK was lost.
    #[inline(always)]
    pub fn dequeue(&mut self, stream: StreamKey, packet: &Packet, discard: Option<Discard>, now: Time) {
        if packet.is_timed {
            self.queue(stream).leave(now);
        }
        if let Some(reason) = discard.filter(|_| !packet.is_received()) {
            self.count_drop(stream, packet, reason);
        }
    }

    fn count_drop(&mut self, stream: StreamKey, packet: &Packet, reason: Discard) {
        let for_retries = reason == Discard::OutOfAttempts;
        self.packets.dropped_retry += u64::from(for_retries);
        self.packets.dropped_queue += u64::from(!for_retries);
        let counters = &mut self.queue(stream).counters;
        counters.dropped_retry += u64::from(for_retries);
        counters.dropped_queue += u64::from(!for_retries);
        counters.expired += u64::from(reason == Discard::Expired);
        self.deadlines.judge(stream.station, packet, Time::NEVER);
    }

    #[inline(always)]
    pub fn set_waiting(&mut self, stream: StreamKey, is_waiting: bool, now: Time) {
        self.queue(stream).set_waiting(is_waiting, now);
    }

    /// For a packet that is neither dropped nor counted as released, before [`Meters::take_deadlines`].
    pub fn note_outstanding(&mut self, stream: StreamKey, packet: &Packet, released: Option<Time>, now: Time) {
        self.deadlines.judge_outstanding(stream.station, packet, released, now);
    }

    pub fn take_deadlines(&mut self, now: Time) -> Vec<DeadlineCounts> {
        self.deadlines.take(now)
    }

    /// For each direction.
    pub fn take_queues(&mut self, station: StationId, now: Time) -> [QueueCounters; 2] {
        self.queues[station.0].each_mut().map(|queue| queue.take(now))
    }

    pub fn take_channel_delays(&mut self, channel: ChannelId) -> Delays {
        take(&mut self.channel_delays[channel.0])
    }

    pub fn take_station_delays(&mut self) -> Vec<Delays> {
        self.station_delays.iter_mut().map(take).collect()
    }

    pub fn balance(&self, pending: u64) -> PacketBalance {
        PacketBalance { pending, ..self.packets }
    }
}
