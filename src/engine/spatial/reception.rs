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
        let (frame, (sender, _)) = (self.frame(radio, mac), self.radios[radio].ends);
        let row = self.powers.row(sender, coverage);
        self.next_access = self.listeners.sense(row, sender, ns(frame.start), ns(now));
        if frame.subframes_from.is_some() {
            self.radios[radio].levels.clear();
            self.aggregating.push(radio);
        }
        self.note_levels(now);
        self.schedule(radio, frame.end, Phase::FrameEnd);
    }

    /// A frame with subframes loses only those that interference meets, so its history is kept.
    #[inline]
    fn note_levels(&mut self, now: Time) {
        for &radio in &self.aggregating {
            let own = &mut self.radios[radio];
            own.levels.note(now, self.listeners.present_interference(own.ends.1));
        }
    }

    pub(super) fn end_frame(&mut self, radio: usize, mac: &mut MacLayer, coverage: &Coverage, trace: &mut Trace) {
        let Radio { holder, place, ends: (sender, addressee), .. } = self.radios[radio];
        let mut fate = self.fate(radio, mac);
        if fate != Fate::Received && !self.powers.is_audible(sender, addressee) {
            // Too weak to lock on to, whatever else was on the air.
            fate = Fate::Corrupted;
        }
        trace.record(|| mac.record(holder, place, fate));

        let (nav, frame) = (self.listeners.nav(addressee), self.frame(radio, mac));
        let (now, frame_end) = (frame.end, self.frame_end(frame));
        self.next_access = self.listeners.end(self.powers.row(sender, coverage), sender, &frame_end);
        if let Some(nav) = nav.filter(|_| fate == Fate::Received) {
            self.listeners.accept(addressee, nav, ns(now));
        }
        if !self.recovering.is_empty() {
            self.synchronise(now, mac);
        }
        if let Some(place) = self.aggregating.iter().position(|&other| other == radio) {
            self.aggregating.swap_remove(place);
        }
        self.note_levels(now);

        let has_nav = nav.is_some_and(|nav| nav.until > ns(now));
        match mac.frames(holder).get(place + 1) {
            None if fate == Fate::Received => self.close_exchange(radio, Outcome::Complete, mac),
            Some(next) if fate == Fate::Received && !(next.needs_clear_nav && has_nav) => {
                self.send(radio, place + 1, now, mac);
            }
            _ => self.close_exchange(radio, Outcome::StoppedAt(place), mac),
        }
        self.reconsider(addressee);
    }

    /// No frame follows. The holder learns so now, or when its timeout runs out.
    fn close_exchange(&mut self, radio: usize, outcome: Outcome, mac: &MacLayer) {
        self.radios[radio].outcome = outcome;
        let Radio { holder, peer, .. } = self.radios[radio];
        let (start, ending) = (mac.frames(holder)[0].start, outcome.ending(mac.frames(holder)));
        let senses = |ap| ap == radio || ap == peer || self.powers.is_audible(radio, ap);
        self.watch.note((start, ending.last_frame_end), outcome.is_complete(), senses, &mut self.airtime);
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
            nav: ns(frame.nav_reset_at.unwrap_or(frame.nav_until)),
            full_nav: frame.nav_reset_at.map(|_| ns(frame.nav_until)),
            eifs_until: ns(frame.eifs_until),
            always_eifs: self.rules.always_eifs,
        }
    }

    /// What becomes, at its addressee, of the frame that ends now in the exchange that `radio` began.
    #[inline(always)]
    fn fate(&self, radio: usize, mac: &mut MacLayer) -> Fate {
        let Radio { holder, place, ends: (sender, addressee), ref levels, .. } = self.radios[radio];
        let Some((power, peak)) = self.listeners.reception(addressee, sender) else { return Fate::Collided };
        let frame = self.frame(radio, mac);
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
