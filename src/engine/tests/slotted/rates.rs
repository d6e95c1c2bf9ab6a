//! The MCS and the width of each exchange. The rate controllers are the engine's, and have tests of their own.

use super::Simulator;
use crate::mac::rate_control::{self, RateControl};
use crate::phy::Link;
use crate::scenario::{Mcs, Subchannels};
use crate::units::{LinkKey, Node};

pub struct Rates {
    stated: Mcs,
    pub control: Option<Box<dyn RateControl>>,
    /// That of the last exchange, and how many changes there had been by then.
    last_mcs: u8,
    changes: usize,
}

impl Simulator<'_> {
    pub(super) fn widest_link(&self, LinkKey { station, ap, channel, direction }: LinkKey) -> Link {
        Link::new(self.scenario, self.coverage, ap, station, channel, direction)
    }

    pub(super) fn choose_link(&mut self, key: LinkKey, has_data: bool, allowed: Subchannels) -> Link {
        let (stated, last_mcs, changes) =
            (self.coverage.stated_mcs(self.scenario, key), self.widest_link(key).mcs, self.changes);
        let fresh = || Rates {
            stated,
            control: rate_control::for_link(self.scenario, self.case.seed, key, stated),
            last_mcs,
            changes,
        };
        let rates = self.rates.entry(key).or_insert_with(fresh);
        if rates.stated != stated {
            *rates = fresh();
        } else if rates.changes != changes {
            (rates.last_mcs, rates.changes) = (last_mcs, changes);
        }
        if let Some(control) = rates.control.as_mut().filter(|_| has_data) {
            rates.last_mcs = control.choose(self.now);
        }
        let own = self.scenario.block_of(Node::Station(key.station), key.channel);
        let subchannels = self.scenario.channels[key.channel.0].spectrum.widest_within(allowed & own);
        Link::at(self.scenario, self.coverage, key, rates.last_mcs, subchannels)
    }
}
