//! Physical and virtual carrier sense (802.11 10.3.2.1): when each radio of a block may count down.

use fearless_simd::prelude::*;
use fearless_simd::{mask16x16, u16x16};

use super::lanes::{LANES, Lanes, Mask, NEVER, Wide, bit, bits};

/// The fields that every pass needs come first.
#[derive(Clone)]
#[repr(C)]
pub struct CarrierSense {
    /// How many frames reach the carrier-sense threshold, and where that is any.
    audible_frames: [u16; LANES],
    hearing: Mask,
    /// The radios that hear a frame, or that detect energy.
    carrier: Mask,
    /// The radios that are in an exchange of their own, or blind.
    held: Mask,
    /// The latest of the end of the last carrier, of the NAV and of the radio's own frames.
    busy_until: Lanes<f64>,
    /// After a good frame, minus the time of its end: others that end at that instant set no EIFS.
    eifs_until: Lanes<f64>,
    /// A NAV that can be reset counts only up to that time. A frame by then extends it in full.
    full_nav: Lanes<f64>,
    nav_reset_at: Lanes<f64>,
}

/// How a frame's end acts on those who hear it.
#[derive(Clone, Copy)]
pub struct FrameEnd {
    pub at: f64,
    /// Decoding takes a power of `margin` x (`noise` + interference).
    pub margin: f32,
    pub noise: f32,
    /// Whether that takes a radio as wide as the frame.
    pub needs_width: bool,
    pub nav: f64,
    /// If `nav` is where the NAV is reset unless a frame follows: its end if one does.
    pub full_nav: Option<f64>,
    pub eifs_until: f64,
    /// Whether those who never locked on wait EIFS too.
    pub always_eifs: bool,
}

/// A radio's NAV, to put back after a frame that was addressed to it.
#[derive(Clone, Copy)]
pub struct Nav {
    pub until: f64,
    full: f64,
    reset_at: f64,
}

impl CarrierSense {
    pub const IDLE: Self = Self {
        audible_frames: [0; LANES],
        hearing: 0,
        carrier: 0,
        held: 0,
        busy_until: Lanes([0.0; LANES]),
        eifs_until: Lanes([0.0; LANES]),
        full_nav: Lanes([0.0; LANES]),
        nav_reset_at: Lanes([-1.0; LANES]),
    };

    /// The radios that sense no carrier and are in no exchange.
    #[inline(always)]
    pub fn free(&self) -> Mask {
        !(self.carrier | self.held)
    }

    /// When AIFS begins, or would if the radio were free.
    #[inline(always)]
    pub fn idle_lanes<S: Simd>(&self, simd: S) -> Wide<S> {
        self.busy_until.load(simd).max(self.eifs_until.load(simd))
    }

    /// A frame begins that the `audible` radios hear.
    #[inline(always)]
    pub fn hear<S: Simd>(&mut self, simd: S, audible: Mask) {
        let frames = u16x16::load_array_ref(simd, &self.audible_frames);
        mask16x16::from_bitmask(simd, audible.into()).select(frames + 1, frames).store_array(&mut self.audible_frames);
        self.hearing |= audible;
    }

    /// Takes in the radios that now detect energy. Gives those that were free until now.
    #[inline(always)]
    pub fn raise_carrier(&mut self, energetic: Mask) -> Mask {
        let was_free = self.free();
        self.carrier = self.hearing | energetic;
        was_free & self.carrier
    }

    /// Undoes [`CarrierSense::hear`]. [`CarrierSense::lower_carrier`] must follow.
    #[inline(always)]
    pub fn stop_hearing<S: Simd>(&mut self, simd: S, radios: Mask) {
        let frames = u16x16::load_array_ref(simd, &self.audible_frames);
        let frames = mask16x16::from_bitmask(simd, radios.into()).select(frames - 1, frames);
        frames.store_array(&mut self.audible_frames);
        self.hearing = bits(frames.simd_ne(0));
    }

    /// A frame that the `audible` radios heard has ended. Some of those that were `locked` on to it `decoded` it.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S, ending: &FrameEnd, audible: Mask, locked: Mask, decoded: Mask) {
        self.stop_hearing(simd, audible);
        let busy_until = self.busy_until.load(simd);
        let deferred = Wide::all(simd, ending.at).with(decoded, Wide::all(simd, ending.nav));
        self.busy_until.store(busy_until.with(audible, busy_until.max(deferred)));

        let (eifs_until, just_decoded) = (self.eifs_until.load(simd), Wide::all(simd, -ending.at));
        let garbled = if ending.always_eifs { audible } else { locked } & !eifs_until.equal(just_decoded);
        let eifs_until = eifs_until.with(garbled, eifs_until.max(Wide::all(simd, ending.eifs_until)));
        self.eifs_until.store(eifs_until.with(decoded, just_decoded));

        if let Some(full) = ending.full_nav {
            self.full_nav.store(self.full_nav.load(simd).with(decoded, Wide::all(simd, full)));
            self.nav_reset_at.store(self.nav_reset_at.load(simd).with(decoded, Wide::all(simd, ending.nav)));
        }
    }

    /// Takes in the radios that still detect energy, after a frame that was `audible` to some has been finished.
    /// Gives those that are free from `now`.
    #[inline(always)]
    pub fn lower_carrier<S: Simd>(&mut self, simd: S, energetic: Mask, audible: Mask, now: f64) -> Mask {
        let fell = self.carrier & !(self.hearing | energetic);
        self.carrier &= !fell;
        if fell & !audible != 0 {
            let busy_until = self.busy_until.load(simd);
            self.busy_until.store(busy_until.with(fell, busy_until.max(Wide::all(simd, now))));
        }
        fell & !self.held
    }

    /// Those who have just `locked` on to a frame take it as the sign that the exchange goes on.
    #[inline(always)]
    pub fn confirm_navs<S: Simd>(&mut self, simd: S, locked: Mask, now: f64) {
        let confirmed = locked & Wide::all(simd, now).at_most(self.nav_reset_at.load(simd));
        let busy_until = self.busy_until.load(simd);
        self.busy_until.store(busy_until.with(confirmed, busy_until.max(self.full_nav.load(simd))));
    }

    /// When AIFS begins. [`NEVER`] while carrier is sensed or the radio is in an exchange.
    #[inline]
    pub fn idle_from(&self, lane: usize) -> f64 {
        if self.free() & bit(lane) == 0 { NEVER } else { self.busy_until.0[lane].max(self.eifs_until.0[lane]) }
    }

    /// By carrier sense, NAV, or the radio's own exchange.
    #[inline]
    pub fn is_busy(&self, lane: usize, now: f64) -> bool {
        self.free() & bit(lane) == 0 || now < self.busy_until.0[lane]
    }

    /// Whether the radio decoded a frame that ended `now`.
    pub fn has_decoded(&self, lane: usize, now: f64) -> bool {
        self.eifs_until.0[lane] == -now
    }

    #[inline]
    pub fn nav(&self, lane: usize) -> Nav {
        let (until, full) = (self.busy_until.0[lane], self.full_nav.0[lane]);
        Nav { until, full, reset_at: self.nav_reset_at.0[lane] }
    }

    /// The frame that has just ended was for this radio, which decoded it: it sets no NAV and no EIFS there.
    #[inline]
    pub fn accept(&mut self, lane: usize, nav: Nav, now: f64) {
        (self.busy_until.0[lane], self.eifs_until.0[lane]) = (nav.until.max(now), -now);
        (self.full_nav.0[lane], self.nav_reset_at.0[lane]) = (nav.full, nav.reset_at);
    }

    /// Keeps the radio from counting down before `until`.
    #[inline]
    pub fn defer(&mut self, lane: usize, until: f64) {
        self.busy_until.0[lane] = self.busy_until.0[lane].max(until);
    }

    /// Keeps the radio from counting down until it is released. Its counters must be frozen.
    #[inline]
    pub fn hold(&mut self, lane: usize) {
        self.held |= bit(lane);
    }

    #[inline]
    pub fn release(&mut self, lane: usize, now: f64) {
        self.held &= !bit(lane);
        self.defer(lane, now);
    }
}
