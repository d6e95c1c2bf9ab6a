//! A short cut for a packet that is sent before anything else happens, as most are under a light load.
//!
//! Its arrival, its access and the end of its exchange become one event, and its other links never contend for it.
//! `mac/lone.rs` says which packets qualify.

use super::{Engine, Medium};
use crate::mac::{Incoming, channels_in};
use crate::units::{ChannelId, Time};

impl Engine {
    /// For a packet that arrives `now`, in a stretch that lasts until `end`. False: it must be queued.
    #[inline(always)]
    pub(super) fn send_at_once(&mut self, incoming: &Incoming, now: Time, end: Time) -> bool {
        let Some(contenders) = self.mac.contenders_for_lone(incoming) else { return false };
        // The two soonest links, each as a time with the channel in its lowest 6 bits.
        let (mut first, mut second, mut must_draw) = (u64::MAX, u64::MAX, 0u64);
        for (contender, channel) in contenders {
            let Medium::Shared(medium) = &self.media[channel.0] else { return false };
            let Some((earliest, draws)) = medium.prospect(contender, now) else { return false };
            let key = (earliest.0 as u64) << 6 | channel.0 as u64;
            (first, second) = (first.min(key), second.min(first.max(key)));
            must_draw |= u64::from(draws) << channel.0;
        }
        let (start, channel) = (Time((first >> 6) as i64), ChannelId(first as usize % 64));
        let anything_else =
            self.channel_events.first().min(self.arrivals.first().0).time().min(Time((second >> 6) as i64));
        // A link that must draw may send later than its prospect says, but no sooner.
        if (start >= anything_else) | (must_draw >> channel.0 & 1 == 1) {
            return false;
        }
        let Medium::Shared(medium) = &mut self.media[channel.0] else { return false };
        if !medium.send_incoming(incoming, self.mac.contender_for(incoming, channel), start, end, &mut self.mac) {
            return false;
        }
        self.channel_events.set(channel.0, medium.next());
        for channel in channels_in(must_draw) {
            if let Medium::Shared(medium) = &mut self.media[channel.0] {
                medium.redraw(self.mac.contender_for(incoming, channel), now, &mut self.mac);
            }
        }
        true
    }
}
