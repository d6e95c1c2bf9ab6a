//! A short cut for a packet that is sent before anything else happens, as most are under a light load.
//!
//! Its arrival, its access and the end of its exchange become one event, and its other links never contend for it.

use super::Engine;
use super::medium::Medium;
use crate::mac::StreamId;
use crate::traffic::Arrival;
use crate::units::Time;

/// Enough to number a station's links.
const ROUTE_BITS: u32 = 6;

impl Engine {
    /// For a packet that has just arrived, whose exchange must be over before `limit`. False: it must be queued.
    #[inline(always)]
    pub(super) fn send_unqueued(&mut self, stream: StreamId, arrival: Arrival, limit: Time) -> bool {
        let (routes, now) = (self.mac.routes(stream, &self.stage.0), arrival.at);
        // The two soonest links, each as a time followed by its place.
        let (mut first, mut second, mut must_draw) = (u64::MAX, u64::MAX, 0u64);
        for (place, route) in routes.iter().enumerate() {
            let Medium::Shared(medium) = &self.media[self.medium_of[route.channel().0]] else { return false };
            let Some((earliest, draws)) = medium.prospect(route.edcaf(), now) else { return false };
            let key = (earliest.0 as u64) << ROUTE_BITS | place as u64;
            (first, second) = (first.min(key), second.min(first.max(key)));
            must_draw |= u64::from(draws) << place;
        }
        let [start, runner_up] = [first, second].map(|key| Time((key >> ROUTE_BITS) as i64));
        let place = first as usize % (1 << ROUTE_BITS);
        let next_event = self.channel_events.first().min(self.arrivals.next()).time();
        // A link that must draw may send later than its prospect says, but no sooner.
        if (start >= next_event.min(runner_up)) | (must_draw >> place & 1 == 1) {
            return false;
        }
        let (edcaf, winner) = (routes[place].edcaf(), self.medium_of[routes[place].channel().0]);
        let Some(end) = routes[place].duration(&arrival).map(|it| start + it).filter(|&end| end < limit) else {
            return false;
        };
        let Medium::Shared(medium) = &mut self.media[winner] else { return false };
        if !medium.is_calm() {
            return false;
        }
        medium.carry(edcaf, (start, end), self.mac.send_unqueued(stream, place, arrival, start));
        self.channel_events.set(winner, medium.next());
        while must_draw != 0 {
            let route = &self.mac.routes(stream, &self.stage.0)[must_draw.trailing_zeros() as usize];
            let (edcaf, loser) = (route.edcaf(), self.medium_of[route.channel().0]);
            must_draw &= must_draw - 1;
            if let Medium::Shared(medium) = &mut self.media[loser] {
                medium.restart(edcaf, self.mac.edcaf(edcaf).draw(now));
            }
        }
        true
    }
}
