//! A short cut for a packet that is sent before anything else happens, as most are under a light load.
//!
//! Its arrival, its access and the end of its exchange become one event, and its other links never contend for it.
//! `mac/lone.rs` says which packets qualify.

use super::{Engine, Medium};
use crate::mac::Incoming;
use crate::units::Time;

/// Enough to number a station's links.
const ROUTE_BITS: u32 = 6;

impl Engine {
    /// For a packet that arrives `now`, in a stretch that lasts until `end`. False: it must be queued.
    #[inline(always)]
    pub(super) fn send_at_once(&mut self, incoming: &Incoming, now: Time, end: Time) -> bool {
        let routes = self.mac.routes_for(incoming);
        // The two soonest links, each as a time followed by its place.
        let (mut first, mut second, mut must_draw) = (u64::MAX, u64::MAX, 0u64);
        for (place, route) in routes.iter().enumerate() {
            let Medium::Shared(medium) = &self.media[route.channel.0] else { return false };
            let Some((earliest, draws)) = medium.prospect(route.contender, now) else { return false };
            let key = (earliest.0 as u64) << ROUTE_BITS | place as u64;
            (first, second) = (first.min(key), second.min(first.max(key)));
            must_draw |= u64::from(draws) << place;
        }
        let [start, runner_up] = [first, second].map(|key| Time((key >> ROUTE_BITS) as i64));
        let place = first as usize % (1 << ROUTE_BITS);
        let next_event = self.channel_events.first().min(self.arrivals.first().0).time();
        // A link that must draw may send later than its prospect says, but no sooner.
        if (start >= next_event.min(runner_up)) | (must_draw >> place & 1 == 1) {
            return false;
        }
        let (contender, channel) = (routes[place].contender, routes[place].channel);
        let Medium::Shared(medium) = &mut self.media[channel.0] else { return false };
        let sent = if medium.is_calm() { self.mac.send_incoming(incoming, place, start, end) } else { None };
        if !medium.send_incoming(contender, start, sent) {
            return false;
        }
        self.channel_events.set(channel.0, medium.next());
        while must_draw != 0 {
            let route = self.mac.route(incoming, must_draw.trailing_zeros() as usize);
            must_draw &= must_draw - 1;
            if let Medium::Shared(medium) = &mut self.media[route.channel.0] {
                medium.redraw(route.contender, now, &mut self.mac);
            }
        }
        true
    }
}
