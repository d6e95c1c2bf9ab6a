//! A steered stream numbers its packets as soon as the window has room, and binds each to a link.

use super::{Head, Packet, State, Stream};
use crate::units::Time;

impl Stream {
    /// Binds every packet that can be. Gives the channels that have one waiting, and adds to `made` those that
    /// saturated flows made.
    #[inline(never)]
    pub fn deal(&mut self, made: &mut u64) -> u64 {
        let usable = self.usable;
        let Some(mut dealer) = self.dealer.take_if(|_| usable != 0) else { return 0 };
        if dealer.waiting_on & !usable != 0 {
            let is_stranded = |packet: &&mut Packet| packet.state == State::Waiting && usable >> packet.link & 1 == 0;
            for packet in self.window.iter_mut().filter(is_stranded) {
                dealer.leave(packet.link);
                packet.link = dealer.deal(packet.payload_bytes);
                dealer.join(packet.link);
            }
        }
        while let Some((head, arrival)) = self.next_new() {
            let is_timed = matches!(head, Head::Fresh);
            if is_timed {
                self.fresh.pop_front();
            } else {
                self.saturated.pass_turn();
                *made += 1;
            }
            let link = dealer.deal(arrival.payload_bytes);
            dealer.join(link);
            self.window.push_back(Packet { link, ..Packet::new(arrival, is_timed) });
            self.waiting += 1;
        }
        self.dealer.insert(dealer).waiting_on
    }

    /// Starts the clocks of a packet that was dealt, as it is first sent.
    pub(super) fn send_first(&mut self, place: usize, free_since: Time, now: Time) {
        let packet = &mut self.window[place];
        if packet.is_timed {
            packet.contending_since = free_since.max(packet.arrival);
        } else {
            packet.contending_since = free_since;
            self.saturated.since = now;
        }
    }
}
