//! A channel's airtime as its APs sense it.
//!
//! The APs take turns to watch, so the mean over all of them costs no more than one.

use super::powers::Powers;
use crate::engine::airtime::Airtime;
use crate::random::scramble;
use crate::stats::Union;
use crate::units::{Node, Time};

const TURN: Time = Time(2_000_000);

pub struct Watch {
    /// The radios of the APs.
    aps: Vec<usize>,
    /// The end of the turn last asked about, and its watcher.
    turn: (Time, usize),
    busy: Union,
    successful: Union,
}

impl Watch {
    pub fn new(powers: &Powers) -> Self {
        let mut aps: Vec<_> =
            (0..powers.nodes().len()).filter(|&it| matches!(powers.nodes()[it], Node::Ap(_))).collect();
        aps.sort_unstable_by_key(|&radio| powers.nodes()[radio]);
        Self { aps, turn: (Time::ZERO, 0), busy: Union::default(), successful: Union::default() }
    }

    /// Every AP has one turn in a round. Rounds start at a scrambled place, so that none keeps step with a source.
    fn watcher(&self, turn: u64) -> usize {
        let aps = self.aps.len() as u64;
        self.aps[(turn.wrapping_add(scramble(turn / aps) >> 1) % aps) as usize]
    }

    /// Adds the parts of an exchange during which the watcher was one that `senses` it.
    pub fn note(
        &mut self,
        (mut start, end): (Time, Time),
        is_complete: bool,
        senses: impl Fn(usize) -> bool,
        airtime: &mut Airtime,
    ) {
        while start < end {
            if !(self.turn.0 - TURN..self.turn.0).contains(&start) {
                let turn = start.0 / TURN.0;
                self.turn = (Time((turn + 1) * TURN.0), self.watcher(turn as u64));
            }
            let until = end.min(self.turn.0);
            if senses(self.turn.1) {
                airtime.busy += self.busy.add(start, until);
                if is_complete {
                    airtime.successful += self.successful.add(start, until);
                }
            }
            start = until;
        }
    }
}
