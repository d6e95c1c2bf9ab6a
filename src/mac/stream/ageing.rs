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
                self.stop_waiting(packet.link);
                self.finish(self.window_start + place as u64, now);
                expired(&packet);
            }
        }
        while let Some(arrival) = self.fresh.pop_front_if(|arrival| now - arrival.at >= self.lifetime) {
            self.held -= 1;
            expired(&Packet::new(arrival, true));
        }
        self.fresh.front().map_or(now, |arrival| arrival.at) + self.lifetime
    }

    /// Visits the packets that were neither dropped nor passed by the window, with the time of their release if
    /// the receiver has handed them up.
    pub fn visit_outstanding(&self, mut visit: impl FnMut(&Packet, Option<Time>)) {
        let mut release = Some(self.last_release);
        for packet in &self.window {
            match (packet.state, packet.received_at) {
                (State::Done(dropped_at), Time::NEVER) => release = release.map(|last| last.max(dropped_at)),
                (_, received_at) => {
                    release = release.filter(|_| received_at < Time::NEVER).map(|last| last.max(received_at));
                    visit(packet, release);
                }
            }
        }
        self.fresh.iter().for_each(|&arrival| visit(&Packet::new(arrival, true), None));
    }
}
