//! The arrivals of one flow.

use rand::RngExt;
use rand_distr::Exp1;

use super::bursts::Bursts;
use crate::random::{Generator, Lot, Seed};
use crate::scenario::{Arrivals, Flow, Scenario};
use crate::units::{Direction, StationId, Time};

/// A packet, as it reaches the MAC.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub at: Time,
    pub payload_bytes: u32,
    /// 0 for none.
    pub deadline_us: u32,
}

pub struct Source {
    pub station: StationId,
    /// The flow's place among those of its station.
    pub flow: usize,
    /// [`Time::NEVER`] while the rate is zero, and for a saturated flow.
    pub next: Time,
    /// Of the packet that is due.
    pub payload_bytes: u32,
    deadline_us: u32,
    /// For its place among the flows that have a packet at the same instant.
    pub lot: Lot,
    arrivals: Arrivals,
    /// Of `arrivals`.
    mean_gap_ns: f64,
    /// The gap after the packet that is due, in mean gaps. It is drawn ahead, so that no event waits for the draw.
    intervals_ahead: f64,
    /// The part of the exact arrival time that `next` rounds away, so that no rate drifts.
    rounding_ns: f64,
    generator: Generator,
    /// Times the packets of a bursty flow.
    bursts: Option<Box<Bursts>>,
}

impl Source {
    pub fn new(scenario: &Scenario, seed: Seed, station: StationId, flow: usize) -> Self {
        let owner = &scenario.stations[station.0];
        let Flow { direction, payload_bytes, ref arrivals, .. } = owner.flows[flow];
        // Numbered within its direction, so that a new uplink flow leaves the downlink's draws alone.
        let number = owner.flows[..flow].iter().filter(|earlier| earlier.direction == direction).count();
        let way = if direction == Direction::Uplink { "uplink" } else { "downlink" };
        let labels = ["arrivals", &owner.device.name, way, &number.to_string()];
        let mut generator = seed.stream(&labels);
        let arrivals = arrivals.clone();
        let is_poisson = matches!(arrivals, Arrivals::Poisson { .. });
        let mut source = Self {
            station,
            flow,
            next: Time::ZERO,
            payload_bytes,
            deadline_us: owner.flows[flow].deadline_us.unwrap_or(0),
            lot: Lot::new(seed, &labels),
            intervals_ahead: if is_poisson { generator.sample(Exp1) } else { 1.0 },
            mean_gap_ns: 1e9 / arrivals.packets_per_s().unwrap_or(0.0),
            arrivals,
            rounding_ns: 0.0,
            generator,
            bursts: None,
        };
        if let Arrivals::Bursty { packets_per_s, start, ref pattern } = source.arrivals {
            let span = (start, scenario.run.warmup + scenario.run.duration);
            let bursts = Bursts::new(pattern, (packets_per_s, payload_bytes), span, source.generator.clone());
            source.bursts = Some(Box::new(bursts));
            source.with_bursts(|_| ());
        } else {
            source.start(Time::ZERO);
        }
        source
    }

    /// The packet that is due.
    #[inline(always)]
    pub fn take(&mut self) -> Arrival {
        let arrival = Arrival { at: self.next, payload_bytes: self.payload_bytes, deadline_us: self.deadline_us };
        self.advance();
        arrival
    }

    /// Moves on to the following packet.
    #[inline]
    pub fn advance(&mut self) {
        if self.bursts.is_some() {
            return self.with_bursts(Bursts::advance);
        }
        self.wait(self.intervals_ahead);
        if let Arrivals::Poisson { .. } = self.arrivals {
            self.intervals_ahead = self.generator.sample(Exp1);
        }
    }

    /// Goes on at another rate. What is left of the present gap shrinks or grows in proportion.
    pub fn change(&mut self, arrivals: &Arrivals, now: Time) {
        if *arrivals == self.arrivals {
            return;
        }
        let intervals_left = (self.next - now).0 as f64 / self.mean_gap_ns;
        let under_way = self.next < Time::NEVER && self.fixed_start().is_none_or(|start| start < now);
        let packets_per_s = arrivals.packets_per_s().unwrap_or(0.0);
        (self.arrivals, self.mean_gap_ns) = (arrivals.clone(), 1e9 / packets_per_s);
        if self.bursts.is_some() {
            self.with_bursts(|bursts| bursts.change(packets_per_s, now));
        } else if under_way {
            self.next = now;
            self.wait(intervals_left);
        } else {
            self.start(now);
        }
    }

    #[inline(never)]
    fn with_bursts(&mut self, step: impl FnOnce(&mut Bursts)) {
        if let Some(bursts) = &mut self.bursts {
            step(bursts);
            (self.next, self.payload_bytes) = bursts.packet();
        }
    }

    fn start(&mut self, now: Time) {
        (self.next, self.rounding_ns) = (now, 0.0);
        match (self.fixed_start(), &self.arrivals) {
            (Some(start), _) if start >= now && self.mean_gap_ns.is_finite() => self.next = start,
            (_, Arrivals::Periodic { .. }) => {
                let phase = self.generator.random();
                self.wait(phase);
            }
            _ => self.advance(),
        }
    }

    #[inline]
    fn wait(&mut self, intervals: f64) {
        let gap_ns = intervals * self.mean_gap_ns + self.rounding_ns;
        // A rate of zero gives infinity or NaN, and both fail this test.
        if gap_ns < (Time::NEVER - self.next).0 as f64 {
            let whole = (gap_ns + 0.5) as i64;
            self.rounding_ns = gap_ns - whole as f64;
            self.next += Time(whole);
        } else {
            self.next = Time::NEVER;
        }
    }

    fn fixed_start(&self) -> Option<Time> {
        match self.arrivals {
            Arrivals::Periodic { start, .. } => start,
            _ => None,
        }
    }
}
