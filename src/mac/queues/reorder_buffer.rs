//! The recipient's reorder buffer, which hands packets up in order.

use std::collections::VecDeque;

use crate::mac::packet::Packet;
use crate::units::Time;

/// It takes in each packet as the originator's window moves past it, and works out when the recipient handed that up.
#[derive(Default)]
pub struct ReorderBuffer {
    last_release: Time,
    /// From the first missing packet that the recipient still waits for.
    held: VecDeque<Held>,
}

struct Held {
    sequence: u64,
    packet: Packet,
    /// When it was received or given up. [`Time::NEVER`] while the recipient waits for it.
    settled_at: Time,
}

impl ReorderBuffer {
    #[inline(always)]
    pub fn is_clear(&self) -> bool {
        self.held.is_empty()
    }

    /// No packet after those taken in is handed up before this.
    pub fn clear_since(&self) -> Time {
        if self.is_clear() { self.last_release } else { Time::NEVER }
    }

    /// Takes the next packet, which the recipient got or gave up at `settled_at`. Gives its release, if that is known.
    #[inline(always)]
    pub fn take_in(&mut self, sequence: u64, packet: &Packet, settled_at: Time) -> Option<Time> {
        if self.is_clear() && settled_at < Time::NEVER {
            return self.pass(packet, settled_at);
        }
        self.held.push_back(Held { sequence, packet: *packet, settled_at });
        None
    }

    /// The recipient learns at `at` that no packet before `start` will come any more.
    #[cold]
    pub fn give_up(&mut self, start: u64, at: Time, mut release: impl FnMut(&Packet, Time)) {
        while let Some(held) = self.held.pop_front_if(|held| held.settled_at < Time::NEVER || held.sequence < start) {
            let settled_at = if held.settled_at == Time::NEVER { at } else { held.settled_at };
            if let Some(at) = self.pass(&held.packet, settled_at) {
                release(&held.packet, at);
            }
        }
    }

    #[inline(always)]
    fn pass(&mut self, packet: &Packet, settled_at: Time) -> Option<Time> {
        self.last_release = self.last_release.max(settled_at);
        packet.is_received().then_some(self.last_release)
    }

    /// The packets that were received and wait behind a missing one.
    pub fn waiting(&self) -> impl Iterator<Item = &Packet> {
        self.held.iter().map(|held| &held.packet).filter(|packet| packet.is_received())
    }
}
