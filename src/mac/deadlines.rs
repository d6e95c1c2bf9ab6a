//! Counts the packets that meet and miss their flow's deadline.

use std::mem::take;

use super::MacLayer;
use super::stream::Packet;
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
            counts.missed += u64::from(packet.is_overdue(released));
        }
    }
}

impl Packet {
    #[inline]
    fn is_overdue(&self, now: Time) -> bool {
        now - self.arrival > Time::micros(self.deadline_us.into())
    }
}

impl MacLayer {
    /// For each station, the verdicts on the packets that arrived since the last call. One that is still on its
    /// way has none unless it is overdue.
    pub fn take_deadlines(&mut self, now: Time) -> Vec<DeadlineCounts> {
        let deadlines = &mut self.meters.deadlines;
        for stream in &self.streams {
            stream.visit_outstanding(|packet, released| {
                if released.is_some() || packet.is_overdue(now) {
                    deadlines.judge(stream.station, packet, released.unwrap_or(now));
                }
            });
        }
        deadlines.since = now;
        deadlines.stations.iter_mut().map(take).collect()
    }
}
