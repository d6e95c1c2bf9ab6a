//! A channel's airtime as its APs sense it.
//!
//! The APs take turns to watch, so the mean over all of them costs no more than one.

use super::powers::Powers;
use crate::engine::airtime::Airtime;
use crate::random::scramble;
use crate::stats::Union;
use crate::units::{ChannelId, Node, Time};

const TURN: Time = Time(2_000_000);

pub struct Watch {
    channel: ChannelId,
    /// The radios of its APs: at least one.
    aps: Vec<usize>,
    /// The end of the turn last asked about, and its watcher.
    turn: (Time, usize),
    busy: Union,
    successful: Union,
    airtime: Airtime,
}

impl Watch {
    /// `None` for a channel that no AP has.
    pub fn new(channel: ChannelId, powers: &Powers) -> Option<Self> {
        let is_ap = |&it: &usize| matches!(powers.nodes()[it], Node::Ap(_)) && powers.tuning(it).channel == channel;
        let mut aps: Vec<_> = (0..powers.nodes().len()).filter(is_ap).collect();
        aps.sort_unstable_by_key(|&radio| powers.nodes()[radio]);
        let (busy, successful, airtime) = Default::default();
        (!aps.is_empty()).then_some(Self { channel, aps, turn: (Time::ZERO, 0), busy, successful, airtime })
    }

    /// Since the last call, if it watches that channel.
    pub fn take_airtime(&mut self, channel: ChannelId) -> Option<Airtime> {
        (channel == self.channel).then(|| std::mem::take(&mut self.airtime))
    }

    /// Every AP has one turn in a round. Rounds start at a scrambled place, so that none keeps step with a source.
    fn watcher(&self, turn: u64) -> usize {
        let aps = self.aps.len() as u64;
        self.aps[(turn.wrapping_add(scramble(turn / aps) >> 1) % aps) as usize]
    }

    /// Adds the parts of an exchange during which the watcher was one that `senses` it.
    pub fn note(&mut self, (mut start, end): (Time, Time), is_complete: bool, senses: impl Fn(usize) -> bool) {
        while start < end {
            if !(self.turn.0 - TURN..self.turn.0).contains(&start) {
                let turn = start.0 / TURN.0;
                self.turn = (Time((turn + 1) * TURN.0), self.watcher(turn as u64));
            }
            let until = end.min(self.turn.0);
            if senses(self.turn.1) {
                self.airtime.busy += self.busy.add(start, until);
                if is_complete {
                    self.airtime.successful += self.successful.add(start, until);
                }
            }
            start = until;
        }
    }
}
