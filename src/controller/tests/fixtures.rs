//! Small rate tables for the tests.

use crate::controller::rates::{Limits, LinkRate, RateTable, Situation};
use crate::scenario::{Assignment, Association};
use crate::units::{ApId, ChannelId, Mbps};

/// Owns what a [`Situation`] borrows. It starts with one radio each, no limits, and nobody served.
#[derive(Clone, Debug)]
pub struct Network {
    pub rates: RateTable,
    pub limits: Limits,
    pub signals: Vec<Vec<(ApId, f64)>>,
    pub present: Assignment,
}

impl Network {
    /// `rows` lists each station's links as (AP, channel, rate).
    pub fn new(aps: usize, channels: usize, rows: &[Vec<(usize, usize, f64)>]) -> Self {
        let link = |&(ap, channel, rate): &_| LinkRate { ap: ApId(ap), channel: ChannelId(channel), rate: Mbps(rate) };
        let stations = rows.len();
        Self {
            rates: RateTable::new(channels, rows.iter().map(|row| row.iter().map(link).collect()).collect()),
            limits: Limits {
                max_stations: vec![None; aps],
                max_links: vec![None; aps],
                radios: vec![1; stations],
                pinned: vec![None; stations],
            },
            signals: vec![Vec::new(); stations],
            present: vec![None; stations],
        }
    }

    pub fn situation(&self) -> Situation<'_> {
        Situation { rates: &self.rates, limits: &self.limits, signals: &self.signals, present: &self.present }
    }
}

pub fn on(ap: usize, channels: &[usize]) -> Option<Association> {
    Some(Association { ap: ApId(ap), channels: channels.iter().copied().map(ChannelId).collect() })
}
