//! A periodic source whose clock runs only during on periods.

use rand::RngExt;
use rand_distr::Exp1;

use super::burst::{Burst, BurstSource};
use crate::random::Generator;
use crate::scenario::OnOff;
use crate::units::Time;

/// Walks through the on periods, which do not depend on the rate.
#[derive(Clone)]
struct Periods {
    shape: OnOff,
    generator: Generator,
    start: Time,
    length: Time,
    /// The time spent on before `start`.
    on_before: Time,
}

impl Periods {
    fn new(shape: OnOff, start: Option<Time>, generator: Generator) -> Self {
        let mut periods =
            Self { shape, generator, start: start.unwrap_or(Time::ZERO), length: Time::ZERO, on_before: Time::ZERO };
        periods.length = periods.draw(shape.on);
        if start.is_none() {
            // As if the flow had always been running.
            if periods.generator.random_bool(shape.on_share()) {
                periods.length = periods.draw_rest(shape.on);
            } else {
                periods.start = periods.draw_rest(shape.off);
            }
        }
        periods
    }

    fn draw(&mut self, mean: Time) -> Time {
        if self.shape.exponential { Time::from_s(mean.as_s() * self.generator.sample::<f64, _>(Exp1)) } else { mean }
    }

    /// What is left of a period that is under way at a random instant.
    fn draw_rest(&mut self, mean: Time) -> Time {
        if self.shape.exponential { self.draw(mean) } else { Time(self.generator.random_range(0..mean.0)) }
    }

    fn step(&mut self) {
        self.on_before += self.length;
        self.start = self.start + self.length + self.draw(self.shape.off);
        self.length = self.draw(self.shape.on);
    }
}

pub struct OnOffSource {
    /// At the packet that is due, and at the last change of rate.
    ahead: Periods,
    behind: Periods,
    end: Time,
    payload_bytes: u32,
    /// While on.
    packets_per_ns: f64,
    /// The time spent on before the last change of rate. The next packet is due `phase + sent` intervals later.
    origin: Time,
    phase: f64,
    sent: u64,
}

impl OnOffSource {
    pub fn new(
        shape: OnOff,
        (bytes_per_s, payload_bytes): (f64, u32),
        (start, end): (Option<Time>, Time),
        mut generator: Generator,
    ) -> Self {
        let phase = if start.is_some() { 0.0 } else { generator.random() };
        let behind = Periods::new(shape, start, generator);
        let (ahead, origin) = (behind.clone(), Time::ZERO);
        let mut source = Self { ahead, behind, end, payload_bytes, packets_per_ns: 0.0, origin, phase, sent: 0 };
        source.change(bytes_per_s, Time::ZERO);
        source
    }
}

impl BurstSource for OnOffSource {
    fn due(&mut self) -> Burst {
        let wait_ns = (self.phase + self.sent as f64) / self.packets_per_ns;
        if self.packets_per_ns == 0.0 || wait_ns > self.end.0 as f64 {
            return Burst::NONE;
        }
        let on_time = self.origin + Time(wait_ns.round() as i64);
        while on_time >= self.ahead.on_before + self.ahead.length {
            if self.ahead.start > self.end {
                return Burst::NONE;
            }
            self.ahead.step();
        }
        Burst { at: self.ahead.start + (on_time - self.ahead.on_before), bytes: self.payload_bytes.into() }
    }

    fn advance(&mut self) {
        self.sent += 1;
    }

    fn change(&mut self, bytes_per_s: f64, now: Time) {
        while self.behind.start + self.behind.length < now {
            self.behind.step();
        }
        let on_time = self.behind.on_before + (now - self.behind.start).max(Time::ZERO);
        self.phase = (self.phase + self.sent as f64 - (on_time - self.origin).0 as f64 * self.packets_per_ns).max(0.0);
        (self.origin, self.sent, self.ahead) = (on_time, 0, self.behind.clone());
        self.packets_per_ns = bytes_per_s / f64::from(self.payload_bytes) / self.behind.shape.on_share() * 1e-9;
    }
}
