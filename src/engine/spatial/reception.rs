//! A frame's time on the air: who senses it, who decodes it, and what follows.

use super::carrier_sense::FrameEnd;
use super::lanes::ns;
use super::row::NOISE;
use super::{Radio, SpatialMedium};
use crate::engine::calendar::Phase;
use crate::engine::trace::Trace;
use crate::mac::{Frame, MacLayer, Outcome};
use crate::phy::{CAPTURE, Coverage};
use crate::stats::Fate;
use crate::units::Time;

impl SpatialMedium {
    pub(super) fn sense_frame(&mut self, radio: usize, now: Time, mac: &MacLayer, coverage: &Coverage) {
        let (frame, ends) = (self.frame(radio, mac), self.radios[radio].ends);
        let own = &mut self.radios[radio];
        own.row = self.powers.find_row(frame, ends, coverage);
        if own.place == 0 {
            own.opening = (own.row, ends.1);
        }
        self.next_access = self.listeners.sense(self.powers.row(own.row), ends.0, ns(frame.start), ns(now));
        own.levels.clear();
        if let Some(secondaries) = &mut self.secondaries {
            if let Some(addressee) = ends.1.filter(|_| frame.probes_width) {
                own.found_idle = secondaries.idle(addressee, frame.start, &self.powers);
            }
            self.powers.survey(ends.0, coverage);
            secondaries.sense(radio, frame, ends, &self.powers, |it, level| self.radios[it].levels.note(now, level));
        } else if let Some(addressee) = ends.1.filter(|_| frame.subframes_from.is_some()) {
            self.aggregating.push((radio, addressee));
        }
        self.note_levels(now);
        let colour_known_at =
            self.reuse.as_ref().filter(|_| frame.colour.is_some()).map(|it| it.colour_known_at(frame.start));
        self.schedule(radio, colour_known_at.map_or(frame.end, |at| at.min(frame.end)), Phase::FrameEnd);
    }

    /// Those who are locked on to the frame learn its colour, and may let it go.
    pub(super) fn read_colour(&mut self, radio: usize, now: Time, mac: &MacLayer) {
        let (frame, Radio { row, ends, .. }) = (self.frame(radio, mac), &self.radios[radio]);
        if let Some((reuse, colour)) = self.reuse.as_mut().zip(frame.colour) {
            let lets_go = |listener, power| reuse.lets_go(listener, colour, power);
            self.next_access = self.listeners.let_go(self.powers.row(*row), ends.0, ns(now), lets_go);
        }
        self.schedule(radio, frame.end, Phase::FrameEnd);
    }

    /// A frame with subframes loses only those that interference meets, so its history is kept.
    #[inline]
    fn note_levels(&mut self, now: Time) {
        for &(radio, addressee) in &self.aggregating {
            self.radios[radio].levels.note(now, self.listeners.present_interference(addressee));
        }
    }

    pub(super) fn end_frame(&mut self, radio: usize, mac: &mut MacLayer, trace: &mut Trace) {
        let Radio { holder, place, ends: (sender, addressee), row, found_idle, .. } = self.radios[radio];
        let fate = addressee.map_or(Fate::Received, |addressee| match self.fate(radio, addressee, mac) {
            // Too weak to lock on to, whatever else was on the air.
            Fate::Collided if !self.powers.row(row).is_lockable(addressee) => Fate::Corrupted,
            fate => fate,
        });
        trace.record(|| mac.record(holder, place, fate));

        let (nav, frame) = (addressee.and_then(|it| self.listeners.nav(it)), self.frame(radio, mac));
        let (now, frame_end, probes_width) = (frame.end, self.frame_end(frame), frame.probes_width);
        self.next_access = self.listeners.end(self.powers.row(row), sender, &frame_end);
        if let Some((addressee, nav)) = addressee.zip(nav).filter(|_| fate == Fate::Received) {
            self.listeners.accept(addressee, nav, ns(now));
        }
        if !self.recovering.is_empty() {
            self.synchronise(now, mac);
        }
        if let Some(secondaries) = &mut self.secondaries {
            secondaries.end(radio, &self.powers, |other, level| self.radios[other].levels.note(now, level));
        } else if let Some(place) = self.aggregating.iter().position(|other| other.0 == radio) {
            self.aggregating.swap_remove(place);
        }
        self.note_levels(now);

        let has_nav = nav.is_some_and(|nav| nav.until > ns(now));
        match mac.frames(holder).get(place + 1) {
            None if fate == Fate::Received => self.close_exchange(radio, Outcome::Complete, mac),
            Some(next) if fate == Fate::Received && !(next.needs_clear_nav && has_nav) => {
                if probes_width {
                    mac.narrow(holder, found_idle);
                }
                self.send(radio, place + 1, now, mac);
            }
            _ => self.close_exchange(radio, Outcome::StoppedAt(place), mac),
        }
        if let Some(addressee) = addressee {
            self.reconsider(addressee);
        }
    }

    /// No frame follows. The holder learns so now, or when its timeout runs out.
    fn close_exchange(&mut self, radio: usize, outcome: Outcome, mac: &MacLayer) {
        self.radios[radio].outcome = outcome;
        let Radio { holder, opening: (row, peer), .. } = self.radios[radio];
        let (start, ending) = (mac.frames(holder)[0].start, outcome.ending(mac.frames(holder)));
        let senses = |ap| ap == radio || Some(ap) == peer || self.powers.row(row).is_audible(ap);
        for watch in &mut self.watches {
            watch.note((start, ending.last_frame_end), outcome.is_complete(), senses);
        }
        self.schedule(radio, ending.known_at, Phase::Queue);
    }

    /// What bystanders need to decode a frame, and how long they defer if they do or do not.
    #[inline(always)]
    fn frame_end(&self, frame: &Frame) -> FrameEnd {
        let (margin, noise) =
            if self.powers.is_uniform { (CAPTURE as f32, 0.0) } else { (frame.decoding_margin, NOISE) };
        FrameEnd {
            at: ns(frame.end),
            margin,
            noise,
            needs_width: frame.colour.is_some() && !self.powers.is_uniform,
            nav: ns(frame.nav_reset_at.unwrap_or(frame.nav_until)),
            full_nav: frame.nav_reset_at.map(|_| ns(frame.nav_until)),
            eifs_until: ns(frame.eifs_until),
            always_eifs: self.rules.always_eifs,
        }
    }

    /// What becomes, at its addressee, of the frame that ends now in the exchange that `radio` began.
    #[inline(always)]
    fn fate(&self, radio: usize, addressee: usize, mac: &mut MacLayer) -> Fate {
        let Radio { holder, place, ends: (sender, _), ref levels, .. } = self.radios[radio];
        let Some((power, peak)) = self.listeners.reception(addressee, sender) else { return Fate::Collided };
        let frame = self.frame(radio, mac);
        let is_wide = self.secondaries.is_some() && frame.colour.is_some();
        let peak = if is_wide { levels.peak(frame.start, frame.end) } else { peak };
        if frame.subframes_from.is_some_and(|preamble_end| power < CAPTURE * levels.peak(frame.start, preamble_end)) {
            return Fate::Collided;
        }
        let in_noise =
            |level: f64| if self.powers.is_uniform && level > 0.0 { f64::INFINITY } else { level / f64::from(NOISE) };
        match mac.receive(holder, place, in_noise(peak), |from, to| in_noise(levels.peak(from, to))) {
            true => Fate::Received,
            false if peak >= NOISE.into() => Fate::Collided,
            false => Fate::Corrupted,
        }
    }
}
