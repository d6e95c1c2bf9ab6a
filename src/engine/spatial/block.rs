//! What the radios of one block sense and receive, and what a frame does to them.
//!
//! Each pass comes in lighter forms. Without `AUDIBLE`, the frame is below the carrier-sense threshold in every
//! lane. Without `DEFERS`, no radio of the block ever asks whether the medium is busy. Without `CONTESTED`,
//! every lock is older than `cca`, and so is safe.

use super::lanes::{LANES, Lanes, NEVER, larger, pick, smaller};
use crate::phy::CAPTURE;

pub const UNLOCKED: f64 = -1.0;

#[derive(Clone)]
#[repr(C, align(64))]
pub struct Block {
    /// The power of all sensed frames, and how many reach the carrier-sense threshold.
    pub energy: Lanes,
    pub audible: Lanes,
    /// The sender of the frame being received, that frame's power and start, and the most that has interfered.
    pub lock: Lanes,
    pub lock_power: Lanes,
    lock_start: Lanes,
    pub interference: Lanes,
    /// The end of the radio's own frame. It cannot lock on to one that starts before.
    pub deaf_until: Lanes,
    /// When AIFS begins. [`NEVER`] while carrier is sensed or the radio is in an exchange.
    pub idle_from: Lanes,
    pub nav: Lanes,
    /// After a good frame, minus the time of its end: others that end at that instant set no EIFS.
    pub eifs_until: Lanes,
    /// The radio's own exchange or response keeps it from contending until then.
    pub held_until: Lanes,
    /// An RTS sets the NAV only up to a deadline. A frame by then extends it to what was promised.
    pub promised_nav: Lanes,
    pub promise_deadline: Lanes,
}

#[derive(Clone, Copy)]
pub struct Receiver {
    pub carrier_sense: f64,
    pub energy_detect: f64,
    pub cca: f64,
}

/// How a frame's end acts on those who hear it.
#[derive(Clone, Copy)]
pub struct Ending {
    pub sender: f64,
    pub at: f64,
    /// Decoding takes a power of `margin` x (`noise` + interference).
    pub margin: f64,
    pub noise: f64,
    pub nav: f64,
    pub eifs_until: f64,
    /// Whether those who never locked on wait EIFS too.
    pub always_eifs: bool,
}

impl Block {
    pub const SILENT: Self = Self {
        energy: [0.0; LANES],
        audible: [0.0; LANES],
        lock: [UNLOCKED; LANES],
        lock_power: [0.0; LANES],
        lock_start: [0.0; LANES],
        interference: [0.0; LANES],
        deaf_until: [0.0; LANES],
        idle_from: [0.0; LANES],
        nav: [0.0; LANES],
        eifs_until: [0.0; LANES],
        held_until: [0.0; LANES],
        promised_nav: [0.0; LANES],
        promise_deadline: [-1.0; LANES],
    };

    /// Senses a frame that began at `start`, and says whether the medium turned busy for anyone. `turned_busy` gets
    /// the former `idle_from` of those, and [`NEVER`] for the others.
    #[inline(always)]
    pub fn sense<const AUDIBLE: bool, const DEFERS: bool, const CONTESTED: bool>(
        &mut self,
        receiver: Receiver,
        (sender, start): (f64, f64),
        powers: &[f32; LANES],
        turned_busy: &mut Lanes,
    ) -> bool {
        let mut any_turned = false;
        for lane in 0..LANES {
            let (power, before) = (f64::from(powers[lane]), self.energy[lane]);
            let is_audible = AUDIBLE & (power >= receiver.carrier_sense);
            self.energy[lane] = before + power;

            // Within `cca` of its start, a frame can still lose the receiver to a stronger one, or to neither.
            let is_open = (self.lock[lane] == UNLOCKED) | (CONTESTED & (start - self.lock_start[lane] < receiver.cca));
            let captures = is_open & is_audible & (start >= self.deaf_until[lane]) & (power >= CAPTURE * before);
            let others = before + power - self.lock_power[lane];
            let drowns = CONTESTED & is_open & (self.lock_power[lane] < CAPTURE * others);
            self.lock[lane] = pick(captures, sender, pick(drowns, UNLOCKED, self.lock[lane]));
            self.lock_power[lane] = pick(captures, power, self.lock_power[lane]);
            self.lock_start[lane] = pick(captures, start, self.lock_start[lane]);
            self.interference[lane] = pick(captures, before, larger(self.interference[lane], others));

            if DEFERS {
                if AUDIBLE {
                    self.audible[lane] += pick(is_audible, 1.0, 0.0);
                }
                let is_busy = is_audible | (self.energy[lane] >= receiver.energy_detect);
                any_turned |= is_busy & (self.idle_from[lane] != NEVER);
                turned_busy[lane] = pick(is_busy, self.idle_from[lane], NEVER);
                // A plain pick would be a masked store, and the load that follows would stall on it.
                self.idle_from[lane] = larger(self.idle_from[lane], pick(is_busy, NEVER, 0.0));
            }
        }
        any_turned
    }

    /// A frame leaves the air. Says whether the medium fell idle for anyone.
    #[inline(always)]
    pub fn end<const AUDIBLE: bool, const DEFERS: bool>(
        &mut self,
        receiver: Receiver,
        ending: Ending,
        powers: &[f32; LANES],
    ) -> bool {
        let mut any_fell = false;
        for (lane, &power) in powers.iter().enumerate() {
            let power = f64::from(power);
            self.energy[lane] -= power;
            let was_locked = AUDIBLE & (self.lock[lane] == ending.sender);
            self.lock[lane] = pick(was_locked, UNLOCKED, self.lock[lane]);
            if DEFERS && AUDIBLE {
                let is_audible = power >= receiver.carrier_sense;
                self.audible[lane] -= pick(is_audible, 1.0, 0.0);
                let eifs_until = self.eifs_until[lane];
                let decoded = was_locked & (power >= ending.margin * (ending.noise + self.interference[lane]));
                let garbled = (was_locked | (is_audible & ending.always_eifs)) & (eifs_until != -ending.at);
                self.nav[lane] = larger(self.nav[lane], pick(decoded, ending.nav, 0.0));
                let otherwise = pick(garbled, larger(eifs_until, ending.eifs_until), eifs_until);
                self.eifs_until[lane] = pick(decoded, -ending.at, otherwise);
            }
            if DEFERS {
                let is_quiet = (self.audible[lane] == 0.0) & (self.energy[lane] < receiver.energy_detect);
                let falls_idle = (self.idle_from[lane] == NEVER) & is_quiet;
                let own = larger(self.eifs_until[lane], self.held_until[lane]);
                let deferred = larger(larger(ending.at, self.nav[lane]), own);
                self.idle_from[lane] = smaller(self.idle_from[lane], pick(falls_idle, deferred, NEVER));
                any_fell |= falls_idle;
            }
        }
        any_fell
    }

    /// Those who have just locked on to `sender` take it as the sign that an RTS was answered.
    #[inline(always)]
    pub fn confirm_promises(&mut self, sender: f64, now: f64) {
        for lane in 0..LANES {
            let confirmed = (self.lock[lane] == sender) & (now <= self.promise_deadline[lane]);
            self.nav[lane] = pick(confirmed, larger(self.nav[lane], self.promised_nav[lane]), self.nav[lane]);
        }
    }

    /// Before an RTS ends: those who decode it note the NAV that it promises.
    #[inline(always)]
    pub fn note_promise(&mut self, ending: Ending, promised: f64) {
        for lane in 0..LANES {
            let decoded = (self.lock[lane] == ending.sender)
                & (self.lock_power[lane] >= ending.margin * (ending.noise + self.interference[lane]));
            self.promised_nav[lane] = pick(decoded, promised, self.promised_nav[lane]);
            self.promise_deadline[lane] = pick(decoded, ending.nav, self.promise_deadline[lane]);
        }
    }
}
