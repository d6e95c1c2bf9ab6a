//! The receiver's reorder buffer, which hands packets up in order.

use std::collections::VecDeque;

use super::Packet;
use crate::units::Time;

/// It takes in each packet as the sender's window moves past it, and works out when the receiver handed that up.
#[derive(Default)]
pub struct ReorderBuffer {
    pub(super) last_release: Time,
    /// From the first missing packet that the receiver still waits for.
    held: VecDeque<Held>,
    #[cfg(test)]
    pub releases: Vec<crate::mac::releases::Release>,
}

struct Held {
    sequence: u64,
    packet: Packet,
    /// When it was received or given up. [`Time::NEVER`] while the receiver waits for it.
    settled_at: Time,
}

impl ReorderBuffer {
    #[inline(always)]
    pub fn is_clear(&self) -> bool {
        self.held.is_empty()
    }

    /// For a packet that was received, while the buffer is clear: when it is handed up.
    #[inline(always)]
    pub fn hand_up(&mut self, _sequence: u64, packet: &Packet) -> Time {
        self.last_release = self.last_release.max(packet.received_at);
        #[cfg(test)]
        self.releases.push(crate::mac::releases::Release::new(_sequence, packet, self.last_release));
        self.last_release
    }

    /// Takes the next packet, which the receiver got or gave up at `settled_at`.
    #[inline]
    pub fn take_in(&mut self, sequence: u64, packet: Packet, settled_at: Time, release: impl FnMut(&Packet, Time)) {
        let held = Held { sequence, packet, settled_at };
        if self.is_clear() && settled_at < Time::NEVER { self.pass(held, release) } else { self.held.push_back(held) }
    }

    /// The receiver learns at `at` that no packet before `start` will come any more.
    #[cold]
    pub fn give_up(&mut self, start: u64, at: Time, mut release: impl FnMut(&Packet, Time)) {
        while let Some(held) = self.held.pop_front_if(|held| held.settled_at < Time::NEVER || held.sequence < start) {
            let settled_at = if held.settled_at == Time::NEVER { at } else { held.settled_at };
            self.pass(Held { settled_at, ..held }, &mut release);
        }
    }

    #[inline(always)]
    fn pass(&mut self, Held { sequence, packet, settled_at }: Held, mut release: impl FnMut(&Packet, Time)) {
        if packet.received_at == Time::NEVER {
            self.last_release = self.last_release.max(settled_at);
        } else {
            release(&packet, self.hand_up(sequence, &packet));
        }
    }

    /// The packets that were received and wait behind a missing one.
    pub fn waiting(&self) -> impl Iterator<Item = &Packet> {
        self.held.iter().map(|held| &held.packet).filter(|packet| packet.received_at < Time::NEVER)
    }
}
