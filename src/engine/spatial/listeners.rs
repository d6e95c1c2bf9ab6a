//! What each radio of a channel senses and receives, in flat arrays.
//!
//! A frame costs one pass when it is sensed and one when it ends. The passes have no branches and
//! hold times as `f64` nanoseconds, which are exact, so that they compile to vector instructions.

use crate::phy::CAPTURE;
use crate::units::Time;

pub const NEVER: f64 = Time::NEVER.0 as f64;
const UNLOCKED: f64 = -1.0;

pub fn ns(time: Time) -> f64 {
    time.0 as f64
}

pub struct Listeners {
    carrier_sense: f64,
    energy_detect: f64,
    cca: f64,
    /// The power of all sensed frames, and how many reach the carrier-sense threshold.
    energy: Vec<f64>,
    audible: Vec<f64>,
    /// The sender of the frame being received, that frame's power and start, and the most that has interfered.
    lock: Vec<f64>,
    lock_power: Vec<f64>,
    lock_start: Vec<f64>,
    interference: Vec<f64>,
    /// The end of the radio's own frame. It cannot lock on to one that starts before.
    deaf_until: Vec<f64>,
    nav: Vec<f64>,
    /// An RTS sets the NAV only up to a deadline. A frame by then extends it to what was promised.
    promised_nav: Vec<f64>,
    promise_deadline: Vec<f64>,
    /// After a good frame, minus the time of its end: others that end at that instant set no EIFS.
    eifs_until: Vec<f64>,
    /// The radio's own exchange or response keeps it from contending until then.
    held_until: Vec<f64>,
    /// When AIFS begins. [`NEVER`] while carrier is sensed or the radio is in an exchange.
    pub idle_from: Vec<f64>,
}

/// How a frame's end acts on those who hear it.
pub struct Ending {
    pub sender: usize,
    pub at: f64,
    /// Decoding takes a power of `margin` x (`noise` + interference).
    pub margin: f64,
    pub noise: f64,
    pub nav: f64,
    pub eifs_until: f64,
    /// Whether those who never locked on wait EIFS too.
    pub always_eifs: bool,
}

/// A radio's NAV, to put back after a frame that was addressed to it.
#[derive(Clone, Copy)]
pub struct Nav {
    pub until: f64,
    promised: f64,
    deadline: f64,
}

#[inline(always)]
pub fn pick(condition: bool, then: f64, otherwise: f64) -> f64 {
    if condition { then } else { otherwise }
}

/// Unlike `f64::max` it need not care for NaN, and so is one instruction.
#[inline(always)]
pub fn larger(one: f64, other: f64) -> f64 {
    pick(one > other, one, other)
}

impl Listeners {
    pub fn new(radios: usize, carrier_sense: f64, energy_detect: f64, cca: Time) -> Self {
        let zeros = || vec![0.0; radios];
        Self {
            carrier_sense,
            energy_detect,
            cca: ns(cca),
            energy: zeros(),
            audible: zeros(),
            lock: vec![UNLOCKED; radios],
            lock_power: zeros(),
            lock_start: zeros(),
            interference: zeros(),
            deaf_until: zeros(),
            nav: zeros(),
            promised_nav: zeros(),
            promise_deadline: vec![-1.0; radios],
            eifs_until: zeros(),
            held_until: zeros(),
            idle_from: zeros(),
        }
    }

    /// Everyone senses a frame that began at `start`. `turned_busy` gets the former `idle_from` of those
    /// for whom the medium is now busy, and [`NEVER`] for the others.
    pub fn sense(&mut self, sender: usize, start: f64, powers: &[f32], turned_busy: &mut [f64]) {
        let radios = powers.len();
        let (energy, audible) = (&mut self.energy[..radios], &mut self.audible[..radios]);
        let (lock, lock_power) = (&mut self.lock[..radios], &mut self.lock_power[..radios]);
        let (lock_start, interference) = (&mut self.lock_start[..radios], &mut self.interference[..radios]);
        let (deaf_until, idle_from) = (&self.deaf_until[..radios], &mut self.idle_from[..radios]);
        let turned_busy = &mut turned_busy[..radios];
        for radio in 0..radios {
            let (power, before) = (f64::from(powers[radio]), energy[radio]);
            let is_audible = power >= self.carrier_sense;
            energy[radio] = before + power;
            audible[radio] += pick(is_audible, 1.0, 0.0);

            // Within `cca` of its start, a frame can still lose the receiver to a stronger one, or to neither.
            let is_open = (lock[radio] == UNLOCKED) | (start - lock_start[radio] < self.cca);
            let captures = is_open & is_audible & (start >= deaf_until[radio]) & (power >= CAPTURE * before);
            let others = before + power - lock_power[radio];
            let drowns = is_open & (lock_power[radio] < CAPTURE * others);
            lock[radio] = pick(captures, sender as f64, pick(drowns, UNLOCKED, lock[radio]));
            lock_power[radio] = pick(captures, power, lock_power[radio]);
            lock_start[radio] = pick(captures, start, lock_start[radio]);
            interference[radio] = pick(captures, before, larger(interference[radio], others));

            let is_busy = (audible[radio] > 0.0) | (energy[radio] >= self.energy_detect);
            turned_busy[radio] = pick(is_busy, idle_from[radio], NEVER);
            idle_from[radio] = pick(is_busy, NEVER, idle_from[radio]);
        }
    }

    /// Those who have just locked on to `sender` take it as the sign that an RTS was answered.
    pub fn confirm_promises(&mut self, sender: usize, now: f64) {
        for radio in 0..self.nav.len() {
            let confirmed = (self.lock[radio] == sender as f64) & (now <= self.promise_deadline[radio]);
            self.nav[radio] = pick(confirmed, larger(self.nav[radio], self.promised_nav[radio]), self.nav[radio]);
        }
    }

    /// Before an RTS ends: those who decode it note the NAV that it promises.
    pub fn note_promise(&mut self, ending: &Ending, promised: f64) {
        for radio in 0..self.nav.len() {
            let decoded = (self.lock[radio] == ending.sender as f64)
                & (self.lock_power[radio] >= ending.margin * (ending.noise + self.interference[radio]));
            self.promised_nav[radio] = pick(decoded, promised, self.promised_nav[radio]);
            self.promise_deadline[radio] = pick(decoded, ending.nav, self.promise_deadline[radio]);
        }
    }

    /// A frame leaves the air.
    pub fn end(&mut self, ending: &Ending, powers: &[f32]) {
        let radios = powers.len();
        let (energy, audible) = (&mut self.energy[..radios], &mut self.audible[..radios]);
        let (lock, interference) = (&mut self.lock[..radios], &self.interference[..radios]);
        let (nav, eifs_until) = (&mut self.nav[..radios], &mut self.eifs_until[..radios]);
        let (held_until, idle_from) = (&self.held_until[..radios], &mut self.idle_from[..radios]);
        for radio in 0..radios {
            let power = f64::from(powers[radio]);
            let is_audible = power >= self.carrier_sense;
            energy[radio] -= power;
            audible[radio] -= pick(is_audible, 1.0, 0.0);

            let was_locked = lock[radio] == ending.sender as f64;
            let decoded = was_locked & (power >= ending.margin * (ending.noise + interference[radio]));
            let garbled = (was_locked | (is_audible & ending.always_eifs)) & (eifs_until[radio] != -ending.at);
            lock[radio] = pick(was_locked, UNLOCKED, lock[radio]);
            nav[radio] = larger(nav[radio], pick(decoded, ending.nav, 0.0));
            let otherwise = pick(garbled, larger(eifs_until[radio], ending.eifs_until), eifs_until[radio]);
            eifs_until[radio] = pick(decoded, -ending.at, otherwise);

            let falls_idle =
                (idle_from[radio] == NEVER) & (audible[radio] == 0.0) & (energy[radio] < self.energy_detect);
            let deferred = larger(larger(ending.at, nav[radio]), larger(eifs_until[radio], held_until[radio]));
            idle_from[radio] = pick(falls_idle, deferred, idle_from[radio]);
        }
    }

    /// If `radio` is locked on to `sender`: the frame's power, and the most that has interfered.
    pub fn reception(&self, radio: usize, sender: usize) -> Option<(f64, f64)> {
        (self.lock[radio] == sender as f64).then(|| (self.lock_power[radio], self.interference[radio]))
    }

    /// Whether the radio decoded a frame that ended `now`.
    pub fn has_decoded(&self, radio: usize, now: f64) -> bool {
        self.eifs_until[radio] == -now
    }

    /// What interferes now with the frame that `radio` is locked on to.
    pub fn present_interference(&self, radio: usize) -> f64 {
        self.energy[radio] - self.lock_power[radio]
    }

    /// By carrier sense, NAV, or the radio's own exchange.
    pub fn is_busy(&self, radio: usize, now: f64) -> bool {
        self.idle_from[radio] == NEVER || now < self.nav[radio].max(self.held_until[radio])
    }

    pub fn nav(&self, radio: usize) -> Nav {
        Nav { until: self.nav[radio], promised: self.promised_nav[radio], deadline: self.promise_deadline[radio] }
    }

    /// The frame that has just ended was for `radio`, which decoded it: it sets no NAV and no EIFS there.
    pub fn accept(&mut self, radio: usize, nav: Nav, now: f64) {
        (self.nav[radio], self.promised_nav[radio], self.promise_deadline[radio]) =
            (nav.until, nav.promised, nav.deadline);
        self.eifs_until[radio] = -now;
        self.settle(radio, now);
    }

    /// The radio turns to sending, until `end`. Its counters must be frozen.
    pub fn transmit(&mut self, radio: usize, end: f64) {
        (self.lock[radio], self.deaf_until[radio]) = (UNLOCKED, end);
        self.hold(radio, end);
    }

    pub fn hold(&mut self, radio: usize, until: f64) {
        self.held_until[radio] = self.held_until[radio].max(until);
        self.idle_from[radio] = self.idle_from[radio].max(until);
    }

    /// Keeps the radio from locking on to a frame that starts before `until`.
    pub fn deafen(&mut self, radio: usize, until: f64) {
        (self.lock[radio], self.deaf_until[radio]) = (UNLOCKED, until);
    }

    /// The radio's own exchange is over. It may contend from `from`, as far as it is concerned.
    pub fn release(&mut self, radio: usize, from: f64) {
        self.held_until[radio] = from;
        self.settle(radio, from);
    }

    fn settle(&mut self, radio: usize, from: f64) {
        let senses_carrier = self.audible[radio] > 0.0 || self.energy[radio] >= self.energy_detect;
        let deferred = from.max(self.nav[radio]).max(self.eifs_until[radio]).max(self.held_until[radio]);
        self.idle_from[radio] = if senses_carrier { NEVER } else { deferred };
    }
}
