//! How the packets of timed flows reach their queues.

use super::lone::Route;
use super::stream::Arrival;
use super::{MacLayer, Source};
use crate::units::Time;

/// A timed flow.
pub struct Feed {
    pub source: Source,
    pub stream: usize,
    /// 0 for none.
    pub deadline_us: u32,
    /// The last packet of a burst may have less.
    pub full_payload_bytes: u32,
    /// Empty until a packet may be lone.
    pub routes: Vec<Route>,
}

/// A packet that has yet to be queued.
#[derive(Clone, Copy)]
pub struct Incoming {
    pub(super) source: usize,
    pub(super) stream: usize,
    pub(super) arrival: Arrival,
    /// When the next of its flow arrives.
    pub followed_at: Time,
}

impl MacLayer {
    /// When each timer is next due, and then each source's next packet.
    pub fn next_arrivals(&self) -> impl Iterator<Item = Time> {
        self.timers.iter().map(|timer| timer.next).chain(self.sources.iter().map(|feed| feed.source.next))
    }

    /// The packet that is due at an entry of [`MacLayer::next_arrivals`]. `None`: that is a timer.
    #[inline(always)]
    pub fn take_incoming(&mut self, entry: usize) -> Option<Incoming> {
        let place = entry.checked_sub(self.timers.len())?;
        let Feed { ref mut source, stream, deadline_us, .. } = self.sources[place];
        let arrival = Arrival { at: source.next, payload_bytes: source.payload_bytes, deadline_us };
        source.advance();
        Some(Incoming { source: place, stream, arrival, followed_at: source.next })
    }

    /// Of packets that arrive at one instant, those with the lowest go first.
    pub fn arrival_rank(&self, incoming: &Incoming) -> u64 {
        self.sources[incoming.source].source.lot.at(incoming.arrival.at)
    }

    /// Queues a packet, or drops it if the queue is full.
    #[inline(always)]
    pub fn enqueue(&mut self, Incoming { stream: id, arrival, .. }: Incoming) {
        let stream = &mut self.streams[id];
        let queue = &mut self.queues[stream.queue];
        let admitted = queue.held < self.queue_packets;
        self.meters.offer(stream, arrival, admitted);
        if admitted {
            queue.held += 1;
            stream.push(arrival);
            self.refresh(id, arrival.at);
        }
        self.wake_sleepers(id, arrival.at);
    }
}
