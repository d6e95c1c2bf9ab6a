//! What happens to queues as time passes: packets expire, and MCAB weighs the links anew.

use super::MacLayer;
use super::occupancy::Occupancy;
use crate::phy::Coverage;
use crate::scenario::{Scenario, Steering};
use crate::units::{ChannelId, Time};

#[derive(Clone, Copy)]
pub struct Timer {
    pub next: Time,
    task: Task,
}

#[derive(Clone, Copy)]
enum Task {
    Expire { stream: usize },
    Rebalance,
}

impl MacLayer {
    /// Must come before the first event.
    pub fn start_timers(&mut self, scenario: &Scenario, coverage: &Coverage) {
        for (stream, own) in self.streams.iter().enumerate().filter(|(_, own)| own.lifetime < Time::NEVER) {
            self.timers.push(Timer { next: own.lifetime, task: Task::Expire { stream } });
        }
        if let Some(period) = scenario.mac.mcab_period {
            self.occupancy = Some(Box::new(Occupancy::new(scenario, coverage, &self.contenders, period)));
            self.timers.push(Timer { next: period, task: Task::Rebalance });
        }
    }

    /// Runs a timer that is due, and says when it is due again.
    #[inline(never)]
    pub fn ring(&mut self, timer: usize) -> Time {
        let Timer { next: now, task } = self.timers[timer];
        self.timers[timer].next = match task {
            Task::Expire { stream } => self.expire(stream, now),
            Task::Rebalance => self.rebalance(now),
        };
        self.timers[timer].next
    }

    fn expire(&mut self, id: usize, now: Time) -> Time {
        let stream = &mut self.streams[id];
        let (station, direction, held) = (stream.station, stream.direction, stream.held);
        let next = stream.expire(now, |packet| self.meters.expire((station, direction), packet, now));
        self.queues[stream.queue].held -= held - stream.held;
        self.advance_window(id, now);
        self.refresh(id, now);
        next
    }

    fn rebalance(&mut self, now: Time) -> Time {
        let Some(occupancy) = &mut self.occupancy else { return Time::NEVER };
        occupancy.end_period();
        let next = now + occupancy.period;
        (0..self.streams.len()).for_each(|id| self.weigh_links(id));
        next
    }

    /// Gives a steered stream the weights of the links that it may use now.
    pub(super) fn weigh_links(&mut self, id: usize) {
        let stream = &mut self.streams[id];
        let Some(dealer) = &mut stream.dealer else { return };
        let (station, usable) = (stream.station, stream.usable);
        let sender = self.assignment[station.0].as_ref().map(|links| stream.direction.ends(links.ap, station).0);
        let weight = |channel: usize| match (&self.routings[station.0].steering, &self.occupancy, sender) {
            _ if usable >> channel & 1 == 0 => 0.0,
            (Steering::Split(weights), ..) if weights[channel] > 0.0 => weights[channel],
            (Steering::Mcab, Some(occupancy), Some(sender)) => occupancy.free_share(sender, ChannelId(channel)),
            // A split uses channels with no weight only when it has no others.
            _ => 1.0,
        };
        dealer.set_weights((0..self.timings.len()).map(weight).collect());
    }
}
