//! What a bursty flow hands over.

use crate::units::Time;

/// Bytes that arrive at one instant.
#[derive(Clone, Copy)]
pub struct Burst {
    pub at: Time,
    pub bytes: u64,
}

impl Burst {
    pub const NONE: Self = Self { at: Time::NEVER, bytes: 0 };
}

pub trait BurstSource: Send + Sync {
    /// The burst that is due.
    fn due(&mut self) -> Burst;
    fn advance(&mut self);
    /// Goes on at another mean rate. Nothing of the burst that was due has arrived yet.
    fn change(&mut self, bytes_per_s: f64, now: Time);
}
