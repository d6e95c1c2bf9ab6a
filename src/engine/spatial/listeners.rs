//! What each radio of a channel senses and receives.
//!
//! A frame costs one pass over the blocks that it reaches when it is sensed, and one when it ends.

use std::mem::replace;

use multiversion::multiversion;

use super::block::{Block, Ending, Receiver, UNLOCKED};
use super::counters::{Counters, next_access};
use super::lanes::{LANES, Lanes, NEVER, place};
use super::powers::Reach;
use crate::units::Time;

pub struct Listeners {
    receiver: Receiver,
    blocks: Vec<Block>,
    /// The radios of the later blocks only ever answer at once, so they keep no NAV and no idle time.
    deferring_blocks: usize,
    uses_rts: bool,
    /// When the frame sensed last began.
    latest_start: f64,
}

/// A radio's NAV, to put back after a frame that was addressed to it.
#[derive(Clone, Copy)]
pub struct Nav {
    pub until: f64,
    promised: f64,
    deadline: f64,
}

/// Everyone senses, at `now`, a frame that began at `start`. Gives the next access.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub fn sense(
    listeners: &mut Listeners,
    counters: &mut [Counters],
    row: &[Reach],
    sender: usize,
    start: f64,
    now: f64,
) -> Time {
    if start - replace(&mut listeners.latest_start, start) < listeners.receiver.cca {
        sense_blocks::<true>(listeners, counters, row, (sender as f64, start), now);
    } else {
        sense_blocks::<false>(listeners, counters, row, (sender as f64, start), now);
    }
    next_access(counters)
}

#[inline(always)]
fn sense_blocks<const CONTESTED: bool>(
    listeners: &mut Listeners,
    counters: &mut [Counters],
    row: &[Reach],
    frame: (f64, f64),
    now: f64,
) {
    let receiver = listeners.receiver;
    let mut turned_busy = [NEVER; LANES];
    for reach in row {
        let (index, powers, turned) = (reach.block as usize, &reach.powers, &mut turned_busy);
        let block = &mut listeners.blocks[index];
        let any_turned = match (reach.is_audible, index < listeners.deferring_blocks) {
            (true, true) => block.sense::<true, true, CONTESTED>(receiver, frame, powers, turned),
            (true, false) => block.sense::<true, false, CONTESTED>(receiver, frame, powers, turned),
            (false, true) => block.sense::<false, true, CONTESTED>(receiver, frame, powers, turned),
            (false, false) => block.sense::<false, false, CONTESTED>(receiver, frame, powers, turned),
        };
        if listeners.uses_rts && reach.is_audible {
            block.confirm_promises(frame.0, now);
        }
        if any_turned {
            for counters in counters.iter_mut() {
                counters.freeze_block(index, &turned_busy, now);
                counters.refresh(index, &block.idle_from);
            }
        }
    }
}

/// A frame leaves the air. An RTS comes with the NAV that it promises.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub fn end(listeners: &mut Listeners, counters: &mut [Counters], row: &[Reach], ending: Ending, promise: Option<f64>) {
    let receiver = listeners.receiver;
    for reach in row {
        let (index, powers) = (reach.block as usize, &reach.powers);
        let block = &mut listeners.blocks[index];
        if let Some(promised) = promise {
            block.note_promise(ending, promised);
        }
        let any_fell = match (reach.is_audible, index < listeners.deferring_blocks) {
            (true, true) => block.end::<true, true>(receiver, ending, powers),
            (true, false) => block.end::<true, false>(receiver, ending, powers),
            (false, true) => block.end::<false, true>(receiver, ending, powers),
            (false, false) => block.end::<false, false>(receiver, ending, powers),
        };
        if any_fell {
            for counters in counters.iter_mut() {
                counters.refresh(index, &block.idle_from);
            }
        }
    }
}

/// Takes in what has changed for one radio alone. Gives the next access.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx512bw", "x86_64+avx2"))]
pub fn reconsider(listeners: &Listeners, counters: &mut [Counters], radio: usize) -> Time {
    let (index, _) = place(radio);
    for counters in counters.iter_mut() {
        counters.refresh(index, listeners.idle_lanes(index));
    }
    next_access(counters)
}

impl Listeners {
    /// The radios that contend come first.
    pub fn new(radios: usize, contending: usize, receiver: Receiver, uses_rts: bool) -> Self {
        let deferring_blocks = if uses_rts { radios } else { contending }.div_ceil(LANES);
        Self {
            receiver,
            blocks: vec![Block::SILENT; radios.div_ceil(LANES)],
            deferring_blocks,
            uses_rts,
            latest_start: -NEVER,
        }
    }

    #[inline]
    fn of(&self, radio: usize) -> (&Block, usize) {
        let (index, lane) = place(radio);
        (&self.blocks[index], lane)
    }

    #[inline]
    fn of_mut(&mut self, radio: usize) -> (&mut Block, usize) {
        let (index, lane) = place(radio);
        (&mut self.blocks[index], lane)
    }

    /// When AIFS begins. [`NEVER`] while carrier is sensed or the radio is in an exchange.
    #[inline]
    pub fn idle_from(&self, radio: usize) -> f64 {
        let (block, lane) = self.of(radio);
        block.idle_from[lane]
    }

    #[inline(always)]
    pub fn idle_lanes(&self, index: usize) -> &Lanes {
        &self.blocks[index].idle_from
    }

    /// If `radio` is locked on to `sender`: the frame's power, and the most that has interfered.
    #[inline]
    pub fn reception(&self, radio: usize, sender: usize) -> Option<(f64, f64)> {
        let (block, lane) = self.of(radio);
        (block.lock[lane] == sender as f64).then(|| (block.lock_power[lane], block.interference[lane]))
    }

    /// Whether the radio decoded a frame that ended `now`.
    pub fn has_decoded(&self, radio: usize, now: f64) -> bool {
        let (block, lane) = self.of(radio);
        block.eifs_until[lane] == -now
    }

    /// What interferes now with the frame that `radio` is locked on to.
    #[inline]
    pub fn present_interference(&self, radio: usize) -> f64 {
        let (block, lane) = self.of(radio);
        block.energy[lane] - block.lock_power[lane]
    }

    /// By carrier sense, NAV, or the radio's own exchange.
    #[inline]
    pub fn is_busy(&self, radio: usize, now: f64) -> bool {
        let (block, lane) = self.of(radio);
        block.idle_from[lane] == NEVER || now < block.nav[lane].max(block.held_until[lane])
    }

    #[inline]
    pub fn nav(&self, radio: usize) -> Nav {
        let (block, lane) = self.of(radio);
        Nav { until: block.nav[lane], promised: block.promised_nav[lane], deadline: block.promise_deadline[lane] }
    }

    /// The frame that has just ended was for `radio`, which decoded it: it sets no NAV and no EIFS there.
    #[inline]
    pub fn accept(&mut self, radio: usize, nav: Nav, now: f64) {
        let (block, lane) = self.of_mut(radio);
        (block.nav[lane], block.promised_nav[lane], block.promise_deadline[lane]) =
            (nav.until, nav.promised, nav.deadline);
        block.eifs_until[lane] = -now;
        self.settle(radio, now);
    }

    /// The radio turns to sending, until `end`. Its counters must be frozen.
    #[inline]
    pub fn transmit(&mut self, radio: usize, end: f64) {
        self.deafen(radio, end);
        self.hold(radio, end);
    }

    #[inline]
    pub fn hold(&mut self, radio: usize, until: f64) {
        let (block, lane) = self.of_mut(radio);
        block.held_until[lane] = block.held_until[lane].max(until);
        block.idle_from[lane] = block.idle_from[lane].max(until);
    }

    /// Keeps the radio from locking on to a frame that starts before `until`.
    #[inline]
    pub fn deafen(&mut self, radio: usize, until: f64) {
        let (block, lane) = self.of_mut(radio);
        (block.lock[lane], block.deaf_until[lane]) = (UNLOCKED, until);
    }

    /// The radio's own exchange is over. It may contend from `from`, as far as it is concerned.
    #[inline]
    pub fn release(&mut self, radio: usize, from: f64) {
        let (block, lane) = self.of_mut(radio);
        block.held_until[lane] = from;
        self.settle(radio, from);
    }

    #[inline]
    fn settle(&mut self, radio: usize, from: f64) {
        let energy_detect = self.receiver.energy_detect;
        let (block, lane) = self.of_mut(radio);
        let senses_carrier = block.audible[lane] > 0.0 || block.energy[lane] >= energy_detect;
        let deferred = from.max(block.nav[lane]).max(block.eifs_until[lane]).max(block.held_until[lane]);
        block.idle_from[lane] = if senses_carrier { NEVER } else { deferred };
    }
}
