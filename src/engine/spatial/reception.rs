//! A frame's time on the air: who senses it, who decodes it, and what its addressee does next.

use super::deferrals::Ending;
use super::lanes::ns;
use super::row::NOISE;
use super::{Radio, SpatialMedium};
use crate::engine::calendar::Phase;
use crate::engine::frame::Frame;
use crate::engine::trace::Trace;
use crate::mac::{Exchange, MacLayer};
use crate::phy::{CAPTURE, Coverage};
use crate::stats::{Fate, FrameKind};
use crate::units::Time;

/// How long a receiver takes to report that a frame has begun (aRxPHYStartDelay).
const RX_START_DELAY: Time = Time::micros(20);

impl SpatialMedium {
    pub(super) fn sense_frame(&mut self, radio: usize, now: Time, mac: &MacLayer, coverage: &Coverage) {
        let (sender, _) = self.ends(radio);
        let Radio { frame, contender, .. } = self.radios[radio];
        let row = self.powers.row(sender, coverage);
        self.next_access = self.listeners.sense(row, sender, ns(frame.start), ns(now));
        if frame.kind == FrameKind::Data && mac.contenders[contender].exchange.mpdus.len() > 1 {
            self.radios[radio].levels.clear();
            self.aggregating.push(radio);
        }
        self.note_levels(now);
        self.schedule(radio, frame.end, Phase::FrameEnd);
    }

    /// An A-MPDU loses only the MPDUs that interference meets, so its history is kept.
    #[inline]
    fn note_levels(&mut self, now: Time) {
        for &radio in &self.aggregating {
            let own = &mut self.radios[radio];
            own.levels.note(now, self.listeners.present_interference(own.peer));
        }
    }

    pub(super) fn end_frame(&mut self, radio: usize, mac: &mut MacLayer, coverage: &Coverage, trace: &mut Trace) {
        let (sender, addressee) = self.ends(radio);
        let Radio { frame, contender, .. } = self.radios[radio];
        let (now, timing) = (frame.end, self.rules.timing);
        let mut fate = self.fate(radio, mac);
        if fate != Fate::Received && !self.powers.is_audible(sender, addressee) {
            // Too weak to lock on to, whatever else was on the air.
            fate = Fate::Corrupted;
        }
        let exchange = &mac.contenders[contender].exchange;
        let (start, answer) = (exchange.start, frame.answer(exchange, &timing));
        if trace.is_on() {
            trace.record(&mac.contenders[contender], &frame, fate);
        }

        let nav = self.listeners.nav(addressee);
        let ending = self.ending(&frame, exchange);
        self.next_access = self.listeners.end(self.powers.row(sender, coverage), sender, &ending);
        if let Some(nav) = nav.filter(|_| fate == Fate::Received) {
            self.listeners.accept(addressee, nav, ns(now));
        }
        if self.has_modes {
            self.synchronise(now, mac);
        }
        if let Some(place) = self.aggregating.iter().position(|&other| other == radio) {
            self.aggregating.swap_remove(place);
        }
        self.note_levels(now);

        if let Some(answer) = answer.filter(Frame::is_response) {
            self.radios[radio].timeout = now + timing.timeout(answer.airtime());
        }
        // 802.11 10.3.2.9: a station answers an RTS only if its NAV is clear.
        let goes_on = fate == Fate::Received && (!frame.asks_for_cts() || nav.is_none_or(|nav| nav.until <= ns(now)));
        match answer {
            Some(answer) if goes_on => self.answer(radio, addressee, answer, mac),
            _ => self.close_exchange(radio, start, goes_on),
        }
        self.reconsider(addressee);
    }

    fn answer(&mut self, radio: usize, answerer: usize, answer: Frame, mac: &mut MacLayer) {
        if answer.kind == FrameKind::Cts {
            self.radios[answerer].gap_until = answer.end + self.rules.timing.sifs + self.rules.timing.cca;
        }
        self.send(radio, answer, answer.start - self.rules.timing.sifs, mac);
    }

    /// No frame follows. The sender learns so now, or when its timeout runs out.
    fn close_exchange(&mut self, radio: usize, start: Time, acknowledged: bool) {
        self.radios[radio].acknowledged = acknowledged;
        let Radio { frame, timeout, peer, .. } = self.radios[radio];
        let senses = |ap| ap == radio || ap == peer || self.powers.is_audible(radio, ap);
        self.watch.note((start, frame.end), acknowledged, senses, &mut self.airtime);
        self.schedule(radio, if acknowledged { frame.end } else { timeout.max(frame.end) }, Phase::Queue);
    }

    /// What bystanders need to decode a frame, and how long they defer if they do or do not.
    fn ending(&self, frame: &Frame, exchange: &Exchange) -> Ending {
        let timing = &self.rules.timing;
        let margin = match frame.kind {
            _ if self.powers.is_uniform => CAPTURE,
            FrameKind::Data => self.decoding_margins[usize::from(exchange.mcs)],
            control => exchange.rate_of(control).decoding_margin,
        };
        let mut nav = exchange.planned_end(timing);
        if frame.asks_for_cts() {
            // 802.11 10.3.2.4: the NAV of an RTS lapses if no frame follows in this time.
            nav = nav.min(frame.end + timing.sifs * 2 + exchange.opening().1 + RX_START_DELAY + timing.slot * 2);
        }
        let response = frame.answer(exchange, timing).filter(Frame::is_response);
        Ending {
            at: ns(frame.end),
            margin: margin as f32,
            noise: if self.powers.is_uniform { 0.0 } else { NOISE },
            nav: ns(nav),
            promise: frame.asks_for_cts().then(|| ns(exchange.planned_end(timing))),
            eifs_until: ns(frame.end + timing.sifs + response.map_or(exchange.ack, |response| response.airtime())),
            always_eifs: self.rules.always_eifs,
        }
    }

    /// What becomes, at its addressee, of the frame that ends now in the exchange that `radio` began.
    fn fate(&self, radio: usize, mac: &mut MacLayer) -> Fate {
        let (sender, addressee) = self.ends(radio);
        let Radio { frame, contender, ref levels, .. } = self.radios[radio];
        let reception = self.listeners.reception(addressee, sender);
        let in_noise =
            |level: f64| if self.powers.is_uniform && level > 0.0 { f64::INFINITY } else { level / f64::from(NOISE) };
        if frame.kind != FrameKind::Data {
            let Some((_, peak)) = reception else { return Fate::Collided };
            return fate_of(mac.receive_control(contender, frame.kind, frame.end, in_noise(peak)), peak);
        }
        let exchange = &mac.contenders[contender].exchange;
        let (is_aggregate, body_start) = (exchange.mpdus.len() > 1, frame.start + exchange.preamble);
        let keeps_preamble = |power| !is_aggregate || power >= CAPTURE * levels.peak(frame.start, body_start);
        let Some((_, peak)) = reception.filter(|&(power, _)| keeps_preamble(power)) else {
            mac.miss(contender, frame.end);
            return Fate::Collided;
        };
        let psdu_bytes = exchange.mpdus.last().map_or(1, |last| i64::from(last.end_byte));
        let time_of = |byte: u32| body_start + Time((frame.end - body_start).0 * i64::from(byte) / psdu_bytes);
        let interference = |first_byte, end_byte| {
            in_noise(if is_aggregate && peak > 0.0 {
                levels.peak(time_of(first_byte), time_of(end_byte))
            } else {
                peak
            })
        };
        fate_of(mac.receive(contender, frame.end, interference), peak)
    }
}

/// Of a frame that its addressee locked on to, and that met at most `interference`.
#[inline]
fn fate_of(is_decoded: bool, interference: f64) -> Fate {
    match is_decoded {
        true => Fate::Received,
        false if interference >= NOISE.into() => Fate::Collided,
        false => Fate::Corrupted,
    }
}
