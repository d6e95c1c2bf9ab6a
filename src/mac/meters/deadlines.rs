//! Counts the packets that meet and miss their flow's deadline.

use std::mem::take;

use crate::mac::packet::Packet;
use crate::stats::DeadlineCounts;
use crate::units::{StationId, Time};

pub struct Deadlines {
    /// Packets that arrived earlier are not judged.
    since: Time,
    stations: Vec<DeadlineCounts>,
}

impl Deadlines {
    pub fn new(stations: usize) -> Self {
        Self { since: Time::ZERO, stations: vec![DeadlineCounts::default(); stations] }
    }

    /// A packet is handed up, or with [`Time::NEVER`] dropped.
    #[inline]
    pub fn judge(&mut self, station: StationId, packet: &Packet, released: Time) {
        if packet.deadline_us > 0 && packet.arrival >= self.since {
            let counts = &mut self.stations[station.0];
            counts.judged += 1;
            counts.missed += u64::from(is_overdue(packet, released));
        }
    }

    /// A packet that is still on its way has no verdict unless it is overdue.
    pub fn judge_outstanding(&mut self, station: StationId, packet: &Packet, released: Option<Time>, now: Time) {
        if released.is_some() || is_overdue(packet, now) {
            self.judge(station, packet, released.unwrap_or(now));
        }
    }

    /// For each station, the verdicts on the packets that arrived since the last call.
    pub fn take(&mut self, now: Time) -> Vec<DeadlineCounts> {
        self.since = now;
        self.stations.iter_mut().map(take).collect()
    }
}

#[inline]
fn is_overdue(packet: &Packet, now: Time) -> bool {
    now - packet.arrival > Time::micros(packet.deadline_us.into())
}
