//! All radios of a medium, as listeners.
//!
//! A frame costs one pass over the blocks that it reaches when it is sensed, and one when it ends.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::carrier_sense::{CarrierSense, FrameEnd, Nav};
use super::counters::Counters;
use super::energy::EnergySense;
use super::lanes::{LANES, Mask, NEVER, bit, place};
use super::receivers::{Onset, Receivers, Serial};
use super::row::{Hearers, Row};
use crate::units::Time;

pub struct Listeners {
    /// The instruction set of the passes.
    level: Level,
    pub counters: Counters,
    receivers: Vec<Receivers>,
    /// The radios of the later blocks only ever answer at once, so they keep no NAV and no idle time.
    sensing: Vec<CarrierSense>,
    all_keep_nav: bool,
    energy: EnergySense,
    /// Whether a frame keeps only those busy that lock on to it.
    needs_lock: bool,
    /// For each sender, the radios that its frame keeps busy, for each block that hears it. Empty if those are always
    /// all that hear it.
    kept_busy: Vec<Vec<Mask>>,
    cca: f64,
    /// For each block, the power of the frames to which it is far.
    far: Vec<i32>,
    /// The latest frame of each radio, and of all.
    serials: Vec<Serial>,
    latest: Serial,
    /// The frames that began within `cca` of the latest, with their starts.
    recent: Vec<(Serial, f64)>,
    changed: Vec<(u16, Mask)>,
}

/// The blocks whose counters a pass affects. Which these are is too irregular for a branch within the pass.
struct Changed<'a> {
    /// With room for every block.
    list: &'a mut [(u16, Mask)],
    count: usize,
}

impl Changed<'_> {
    #[inline(always)]
    fn note(&mut self, index: usize, radios: Mask, counters: &Counters) {
        self.list[self.count] = (index as u16, radios);
        self.count += usize::from(counters.concerns(index, radios));
    }

    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = (usize, Mask)> {
        self.list[..self.count].iter().map(|&(index, radios)| (index.into(), radios))
    }
}

pub struct Layout {
    pub radios: usize,
    /// The radios that contend come first.
    pub contending: usize,
    /// Whether a frame may need a clear NAV, even at a radio that does not contend.
    pub all_keep_nav: bool,
    /// Whether a frame keeps only those busy that lock on to it, and whether they may let it go.
    pub needs_lock: bool,
    pub may_let_go: bool,
}

impl Listeners {
    /// The two levels are those of [`EnergySense`].
    pub fn new(layout: Layout, counters: Counters, [detect, sum]: [f32; 2], cca: f64, level: Level) -> Self {
        let Layout { radios, contending, all_keep_nav, needs_lock, may_let_go } = layout;
        Self {
            level,
            counters,
            receivers: vec![Receivers::SILENT; radios.div_ceil(LANES)],
            sensing: vec![CarrierSense::IDLE; if all_keep_nav { radios } else { contending }.div_ceil(LANES)],
            all_keep_nav,
            energy: EnergySense::new(detect, sum, radios, may_let_go),
            needs_lock,
            kept_busy: vec![Vec::new(); if needs_lock || may_let_go { radios } else { 0 }],
            cca,
            far: vec![0; radios.div_ceil(LANES)],
            serials: vec![Serial::FIRST; radios],
            latest: Serial::FIRST,
            recent: Vec::new(),
            changed: vec![(0, 0); radios.div_ceil(LANES)],
        }
    }

    /// Everyone senses, at `now`, a frame that began at `start`. Gives the next access.
    #[inline]
    pub fn sense(&mut self, row: &Row, sender: usize, start: f64, now: f64) -> Time {
        self.latest = self.latest.next();
        self.serials[sender] = self.latest;
        self.recent.retain(|earlier| start - earlier.1 < self.cca);
        let frame = Onset { serial: self.latest, start, first_rival: self.recent.first().map(|rival| rival.0) };
        self.recent.push((self.latest, start));
        dispatch!(self.level, simd => match frame.first_rival {
            // A copy of the pass without the contest.
            None => self.sense_with(simd, (row, sender), Onset { first_rival: None, ..frame }, now),
            Some(_) => self.sense_with(simd, (row, sender), frame, now),
        })
    }

    #[inline(always)]
    fn sense_with<S: Simd>(&mut self, simd: S, (row, sender): (&Row, usize), frame: Onset, now: f64) -> Time {
        for (far, &power) in self.far.iter_mut().zip(&row.far) {
            *far += i32::from(power);
        }
        let far = &self.far[..self.receivers.len()];
        let (receivers, sensing, counters) = (&mut self.receivers[..], &mut self.sensing[..], &mut self.counters);
        let mut changed = Changed { list: &mut self.changed, count: 0 };
        let (energy, all_keep_nav) = (&self.energy, self.all_keep_nav);
        let mut kept_busy = self.kept_busy.get_mut(sender);
        for (index, Hearers { mut audible, lockable, .. }, powers) in row.audible() {
            let (locked, others) = receivers[index].sense(frame, powers.load(simd), lockable, far[index] as f32);
            if let Some(kept_busy) = &mut kept_busy {
                audible = if self.needs_lock { locked } else { audible };
                kept_busy.push(audible);
            }
            let Some(sensing) = sensing.get_mut(index) else { continue };
            sensing.hear(simd, audible);
            let turned = sensing.raise_carrier(energy.busy(index, others));
            changed.note(index, turned, counters);
            if all_keep_nav {
                sensing.confirm_navs(simd, locked, now);
            }
        }
        for (index, powers) in row.faint() {
            let others = receivers[index].sense_faint(frame, powers.load(simd), far[index] as f32);
            let Some(sensing) = sensing.get_mut(index) else { continue };
            let turned = sensing.raise_carrier(energy.busy(index, others));
            if turned != 0 {
                changed.note(index, turned, counters);
            }
        }
        for (index, turned) in changed.blocks() {
            counters.freeze_block(simd, index, &sensing[index], turned, now);
        }
        counters.next_access(simd)
    }

    /// A frame leaves the air. Gives the next access.
    #[inline]
    pub fn end(&mut self, row: &Row, sender: usize, ending: &FrameEnd) -> Time {
        dispatch!(self.level, simd => self.end_with(simd, (row, sender), *ending))
    }

    #[inline(always)]
    fn end_with<S: Simd>(&mut self, simd: S, (row, sender): (&Row, usize), ending: FrameEnd) -> Time {
        let frame = self.serials[sender];
        for (far, &power) in self.far.iter_mut().zip(&row.far) {
            *far -= i32::from(power);
        }
        let (receivers, sensing, counters) = (&mut self.receivers[..], &mut self.sensing[..], &mut self.counters);
        let mut changed = Changed { list: &mut self.changed, count: 0 };
        let energy = &mut self.energy;
        let kept_busy = self.kept_busy.get(sender).map_or(&[][..], Vec::as_slice);
        for (place, (index, hearers, powers)) in row.audible().enumerate() {
            let audible = kept_busy.get(place).copied().unwrap_or(hearers.audible);
            let able = if ending.needs_width { hearers.wide_enough } else { Mask::MAX };
            let (receivers, powers) = (&mut receivers[index], powers.load(simd));
            let (locked, others) = receivers.end(frame, powers);
            let Some(sensing) = sensing.get_mut(index) else { continue };
            energy.let_go(index, hearers.audible & !audible, -powers);
            let decoded = locked & able & receivers.had_margin(powers, ending.margin, ending.noise);
            sensing.finish(simd, &ending, audible, locked, decoded);
            let freed = sensing.lower_carrier(simd, energy.busy(index, others), audible, ending.at);
            changed.note(index, freed, counters);
        }
        for (index, powers) in row.faint() {
            let others = receivers[index].subtract(powers.load(simd));
            let Some(sensing) = sensing.get_mut(index) else { continue };
            let freed = sensing.lower_carrier(simd, energy.busy(index, others), 0, ending.at);
            if freed != 0 {
                changed.note(index, freed, counters);
            }
        }
        for (index, _) in changed.blocks() {
            counters.refresh(simd, index, &sensing[index]);
        }
        if let Some(kept_busy) = self.kept_busy.get_mut(sender) {
            kept_busy.clear();
        }
        counters.next_access(simd)
    }

    /// Those of the radios locked on to a frame that `lets_go`, by its power, treat it as interference from `now`.
    /// Gives the next access.
    pub fn let_go(&mut self, row: &Row, sender: usize, now: f64, mut lets_go: impl FnMut(usize, f32) -> bool) -> Time {
        dispatch!(self.level, simd => {
            for ((index, _, powers), kept_busy) in row.audible().zip(&mut self.kept_busy[sender]) {
                let receivers = &mut self.receivers[index];
                let gone = receivers.let_go(simd, self.serials[sender], |lane, power| lets_go(index * LANES + lane, power));
                *kept_busy &= !gone;
                let Some(sensing) = self.sensing.get_mut(index).filter(|_| gone != 0) else { continue };
                sensing.stop_hearing(simd, gone);
                self.energy.let_go(index, gone, powers.load(simd));
                let freed = sensing.lower_carrier(simd, self.energy.busy(index, receivers.all_others(simd)), 0, now);
                if self.counters.concerns(index, freed) {
                    self.counters.refresh(simd, index, sensing);
                }
            }
            self.counters.next_access(simd)
        })
    }

    /// Takes in what has changed for one radio alone. Gives the next access, if that may have changed.
    #[inline]
    pub fn reconsider(&mut self, radio: usize) -> Option<Time> {
        let (index, lane) = place(radio);
        let sensing = self.sensing.get(index).filter(|it| self.counters.concerns(index, it.free() & bit(lane)))?;
        dispatch!(self.level, simd => {
            self.counters.refresh(simd, index, sensing);
            Some(self.counters.next_access(simd))
        })
    }

    /// Lists the category and the radio of each counter that runs out now. Gives the next access of the others.
    #[inline]
    pub fn take_due(&mut self, now: f64, due: &mut Vec<(usize, usize)>) -> Time {
        dispatch!(self.level, simd => {
            self.counters.take_due(simd, &self.sensing, now, due);
            self.counters.next_access(simd)
        })
    }

    /// If `radio` is locked on to `sender`: the frame's power, and the most that has interfered.
    #[inline]
    pub fn reception(&self, radio: usize, sender: usize) -> Option<(f64, f64)> {
        let (index, lane) = place(radio);
        let (power, peak) = self.receivers[index].reception(lane, self.serials[sender])?;
        // The far field may have grown since the last pass over this block.
        Some((power.into(), self.present_interference(radio).max(peak.into())))
    }

    /// What interferes now with the frame that `radio` is locked on to.
    #[inline]
    pub fn present_interference(&self, radio: usize) -> f64 {
        let (index, lane) = place(radio);
        f64::from(self.receivers[index].others(lane) + self.far[index] as f32)
    }

    /// Keeps the radio from locking on to a frame that starts before `until`.
    #[inline]
    pub fn deafen(&mut self, radio: usize, until: f64) {
        let (index, lane) = place(radio);
        self.receivers[index].deafen(lane, until);
    }

    /// The radio turns to sending, until `end`. Its counters must be frozen.
    #[inline]
    pub fn transmit(&mut self, radio: usize, end: f64) {
        self.deafen(radio, end);
        self.change(radio, |sensing, lane| sensing.defer(lane, end));
    }

    /// Freezes the radio's counters, until it is released.
    #[inline]
    pub fn hold(&mut self, radio: usize, now: Time) {
        self.counters.freeze(radio, self.idle_from(radio), now);
        self.change(radio, CarrierSense::hold);
    }

    #[inline]
    pub fn release(&mut self, radio: usize, now: f64) {
        self.change(radio, |sensing, lane| sensing.release(lane, now));
    }

    /// The frame that has just ended was for `radio`, which decoded it. `nav` is from before its end.
    #[inline]
    pub fn accept(&mut self, radio: usize, nav: Nav, now: f64) {
        self.change(radio, |sensing, lane| sensing.accept(lane, nav, now));
    }

    /// `None` for a radio that keeps no NAV.
    #[inline]
    pub fn nav(&self, radio: usize) -> Option<Nav> {
        self.ask(radio, CarrierSense::nav)
    }

    /// When AIFS begins. [`NEVER`] while carrier is sensed or the radio is in an exchange.
    #[inline]
    pub fn idle_from(&self, radio: usize) -> f64 {
        self.ask(radio, CarrierSense::idle_from).unwrap_or(NEVER)
    }

    /// By carrier sense, NAV, or the radio's own exchange.
    #[inline]
    pub fn is_busy(&self, radio: usize, now: f64) -> bool {
        self.ask(radio, |sensing, lane| sensing.is_busy(lane, now)) == Some(true)
    }

    /// Whether the radio decoded a frame that ended `now`.
    pub fn has_decoded(&self, radio: usize, now: f64) -> bool {
        self.ask(radio, |sensing, lane| sensing.has_decoded(lane, now)) == Some(true)
    }

    #[inline(always)]
    fn ask<T>(&self, radio: usize, question: impl FnOnce(&CarrierSense, usize) -> T) -> Option<T> {
        let (index, lane) = place(radio);
        Some(question(self.sensing.get(index)?, lane))
    }

    #[inline(always)]
    fn change(&mut self, radio: usize, change: impl FnOnce(&mut CarrierSense, usize)) {
        let (index, lane) = place(radio);
        if let Some(sensing) = self.sensing.get_mut(index) {
            change(sensing, lane);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::countdown::SlotRules;
    use crate::phy::Signals;
    use crate::scenario::Scenario;
    use crate::units::ChannelId;

    const RADIOS: usize = 33 * LANES;
    const LAST: usize = RADIOS - 1;

    fn row(snr_at: impl Fn(usize) -> f32) -> Row {
        let snrs: Vec<_> = (0..RADIOS).map(snr_at).collect();
        let heard = snrs.iter().map(|&snr| snr >= 16.0).collect();
        dispatch!(Level::new(), simd => Row::new(simd, Signals { snrs, heard }, true, |_, all| Hearers::all(all)))
    }

    fn listeners() -> Listeners {
        let rules = SlotRules::new(&Scenario::from_toml("[stations.one]", &[]).unwrap(), ChannelId(0));
        let layout =
            Layout { radios: RADIOS, contending: 0, all_keep_nav: false, needs_lock: false, may_let_go: false };
        Listeners::new(layout, Counters::new(0, Vec::new(), rules), [1e6; 2], 4.0, Level::new())
    }

    fn ending(at: f64) -> FrameEnd {
        FrameEnd {
            at,
            margin: 1.0,
            noise: 0.0,
            needs_width: false,
            nav: at,
            full_nav: None,
            eifs_until: at,
            always_eifs: false,
        }
    }

    #[test]
    fn a_far_frame_interferes_at_its_mean_for_as_long_as_it_lasts() {
        let wanted = row(|radio| if radio == LAST { 64.0 } else { 0.0 });
        // In the last block, the radios get it at 3/16 and 5/16 of the noise in turn: a mean of 256.
        let far = row(|radio| if radio < 32 * LANES { 2.0 } else { (3 + radio % 2 * 2) as f32 / 16.0 });
        let mut listeners = listeners();
        listeners.sense(&far, 0, 0.0, 4.0);
        listeners.sense(&wanted, 1, 10.0, 14.0);
        assert_eq!(listeners.reception(LAST, 1), Some((65_536.0, 256.0)));
        listeners.sense(&far, 2, 20.0, 24.0);
        assert_eq!(listeners.reception(LAST, 1), Some((65_536.0, 512.0)));
        listeners.end(&far, 0, &ending(30.0));
        listeners.end(&far, 2, &ending(30.0));
        assert_eq!(listeners.present_interference(LAST), 0.0);
    }

    #[test]
    fn frames_too_strong_for_single_precision_leave_no_residue() {
        let (weak, strong) = (row(|_| 3.0 / 1024.0), row(|_| 1e9));
        let mut listeners = listeners();
        listeners.sense(&weak, 0, 0.0, 4.0);
        listeners.sense(&strong, 1, 10.0, 14.0);
        listeners.sense(&strong, 2, 11.0, 15.0);
        listeners.end(&strong, 1, &ending(30.0));
        listeners.end(&strong, 2, &ending(31.0));
        assert_eq!(listeners.present_interference(5), 3.0);
    }
}
