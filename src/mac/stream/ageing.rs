//! Lifetimes and deadlines of a stream's packets.

use super::{Packet, State, Stream};
use crate::units::Time;

impl Packet {
    #[inline]
    pub fn has_expired(&self, lifetime: Time, now: Time) -> bool {
        self.is_timed && now - self.arrival >= lifetime
    }
}

impl Stream {
    /// Gives up the packets that have expired, but for those in flight. No other expires before the time returned.
    pub fn expire(&mut self, now: Time, mut expired: impl FnMut(&Packet)) -> Time {
        for place in 0..self.window.len() {
            let packet = self.window[place];
            if packet.is_timed && !packet.has_expired(self.lifetime, now) {
                return packet.arrival + self.lifetime;
            }
            if packet.is_timed && packet.state == State::Waiting {
                self.finish(self.window_start + place as u64, false, now);
                expired(&packet);
            }
        }
        while let Some(arrival) = self.fresh.pop_front_if(|arrival| now - arrival.at >= self.lifetime) {
            self.held -= 1;
            expired(&Packet::new(arrival, true));
        }
        self.fresh.front().map_or(now, |arrival| arrival.at) + self.lifetime
    }

    /// Visits the packets that were neither dropped nor counted as released, with the time of their release if
    /// the receiver has handed them up.
    pub fn visit_outstanding(&self, mut visit: impl FnMut(&Packet, Option<Time>)) {
        self.reorder.waiting().for_each(|packet| visit(packet, None));
        let mut release = if self.reorder.is_clear() { self.reorder.last_release } else { Time::NEVER };
        for packet in &self.window {
            release = release.max(packet.settled_at(&self.requests));
            if !packet.is_done() || packet.received_at < Time::NEVER {
                visit(packet, (release < Time::NEVER).then_some(release));
            }
        }
        self.fresh.iter().for_each(|&arrival| visit(&Packet::new(arrival, true), None));
    }
}
