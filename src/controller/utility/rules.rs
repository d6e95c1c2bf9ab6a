//! The MAC's rules as the model needs them: how keenly a sender contends, and how a stream paces its links.

use super::path::Path;
use crate::analytic::Contention;
use crate::controller::attempts::{FAILURE_STEPS, interpolate, tau_at};
use crate::scenario::{Category, Mac};
use crate::units::Direction;

/// Stands for the attempts of a packet that is never dropped.
const MANY_ATTEMPTS: u32 = 64;

/// The backoff rules, as tables over the share of accesses that fail.
pub struct Rules {
    pub slot_us: f64,
    /// For each category: tau, and -ln(1 - tau).
    taus: [Vec<[f64; 2]>; 4],
    attempts: i32,
    pub queue_packets: f64,
}

impl Rules {
    pub fn new(mac: &Mac) -> Self {
        let taus = mac.categories.map(|access| {
            let contention = Contention::new(&access, mac.countdown, mac.max_attempts);
            let tau = |step| tau_at(&contention, step).min(0.99);
            (0..=FAILURE_STEPS).map(tau).map(|tau| [tau, -(-tau).ln_1p()]).collect()
        });
        let attempts = mac.drop_after.unwrap_or(MANY_ATTEMPTS).min(MANY_ATTEMPTS) as i32;
        Self { slot_us: mac.slot.as_us(), taus, attempts, queue_packets: f64::from(mac.queue_packets) }
    }

    /// A backlogged sender's tau, and its [`starts`](super::air::Emission::starts).
    pub fn keenness(&self, category: Category, failure: f64) -> [f64; 2] {
        let table = &self.taus[category as usize];
        [0, 1].map(|figure| interpolate(failure, |step| table[step][figure]))
    }

    /// How often something is sent until it gets through or is dropped.
    pub fn tries(&self, success: f64) -> f64 {
        let success = success.max(1e-6);
        (1.0 - (1.0 - success).powi(self.attempts)) / success
    }

    /// How a stream of `demand` packets per microsecond uses its `outlets`.
    ///
    /// It waits for a packet and then for an access, which takes all that came meanwhile. So frames grow with load.
    pub fn pace(&self, demand: f64, direction: Direction, outlets: &[Outlet]) -> Pace {
        let (mut accesses, mut delivering) = (1e-30, 0.0);
        for outlet in outlets {
            accesses += outlet.accesses;
            delivering += outlet.accesses * outlet.delivery;
        }
        let wanted = if demand.is_finite() { demand * self.tries(delivering / accesses) } else { demand };
        let burst = 1.0 + wanted / accesses;
        let (mut sent, mut windows) = (1e-30, 0.0);
        for outlet in outlets {
            let mpdus = burst.min(outlet.path.most);
            sent += outlet.accesses * mpdus;
            windows += outlet.accesses * outlet.path.duration_us(mpdus) * (mpdus / outlet.path.window).min(1.0);
        }
        // A timed downlink that falls behind has the oldest packets, and gets a turn for each frame in the queue.
        let most_turns = if direction == Direction::Downlink && demand.is_finite() { self.queue_packets } else { 1.0 };
        // All links of a stream share one Block Ack window.
        let activity = (wanted / sent).min(1.0 / windows).min(most_turns);
        Pace { activity, burst, served: (sent * activity / wanted).min(1.0) }
    }
}

/// What a link would do for a stream that always had a packet.
pub struct Outlet<'a> {
    pub path: &'a Path,
    /// For each microsecond, those that carry data.
    pub accesses: f64,
    pub delivery: f64,
}

impl Outlet<'_> {
    pub fn mbps(&self, pace: &Pace) -> f64 {
        self.accesses * pace.activity * pace.burst.min(self.path.most) * self.delivery * self.path.payload_bits
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The share of time with a packet to send. Above 1, the turns that it takes in each round of its AP.
    pub activity: f64,
    /// The packets that wait when an access is won.
    pub burst: f64,
    /// The share of its demand that leaves the queue, delivered or given up.
    pub served: f64,
}

impl Pace {
    pub fn is_met(&self) -> bool {
        self.served >= 1.0 - 1e-9
    }
}
