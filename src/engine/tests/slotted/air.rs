//! The frames on the air, and who senses and decodes them.

use super::Simulator;
use crate::mac::draws::{FadeDraws, LossDraws};
use crate::phy::{Fade, threshold};
use crate::stats::{Fate, FrameKind, FrameRecord};
use crate::units::{ChannelId, Db, Node, Time};

/// Powers are whole multiples of noise / `NOISE`, as in the engine.
const NOISE: f64 = 1024.0;
const CAPTURE: Db = Db(4.0);

pub struct Frame {
    pub record: FrameRecord,
    pub sensed_at: Time,
    sender: usize,
    sensed: bool,
    /// At each radio; 0 at the sender and on other channels.
    powers: Vec<f64>,
    heard: Vec<bool>,
    /// Every frame that shared the air with it: from when, until when, and its `powers`.
    others: Vec<(Time, Time, Vec<f64>)>,
}

impl Frame {
    /// The greatest sum of the other frames' powers at a radio, from `from` until just before `to`.
    fn worst_interference(&self, radio: usize, from: Time, to: Time) -> f64 {
        let sum_at = |time| {
            self.others.iter().filter(|other| (other.0..other.1).contains(&time)).map(|other| other.2[radio]).sum()
        };
        let rises = self.others.iter().map(|other| other.0).filter(|time| (from..to).contains(time));
        rises.chain([from]).map(sum_at).fold(0.0, f64::max)
    }

    /// Who began its exchange.
    fn owner(&self) -> Node {
        if self.record.kind.is_response() { self.record.addressee } else { self.record.sender }
    }

    fn stands_out(&self, radio: usize, interference: f64) -> bool {
        self.powers[radio] >= CAPTURE.linear() * interference
    }
}

/// To a whole number of at most 11 significant bits.
fn quantise(snr: f32) -> f64 {
    let whole = (f64::from(snr) * NOISE).min(NOISE * 1e10).round_ties_even();
    let step = (whole.log2().floor() - 10.0).max(0.0).exp2();
    (whole / step).round() * step
}

impl Simulator<'_> {
    pub(super) fn send(&mut self, sender: usize, record: FrameRecord) {
        let (coverage, from, channel) = (self.coverage, record.sender, record.channel);
        let (mut powers, mut heard) = (Vec::new(), Vec::new());
        for radio in &self.radios {
            let snr =
                coverage.snr(from, radio.node, channel).filter(|_| radio.channel == channel && radio.node != from);
            // The same single-precision signal as the engine's, which a test in `phy` holds to `snr`.
            let signal = || coverage.signals(from, channel, &coverage.crowd(vec![radio.node])).snrs[0];
            let power = snr.map_or(0.0, |_| if coverage.is_uniform() { NOISE } else { quantise(signal()) });
            let is_heard = snr.is_some() && coverage.hears(from, radio.node, channel);
            powers.push(if is_heard { power.max(1.0) } else { power });
            heard.push(is_heard);
        }
        let radio = &mut self.radios[sender];
        assert!(radio.sending_until <= self.now, "a radio sends one frame at a time");
        (radio.sending_until, radio.deaf_until, radio.locked) = (record.end, record.end, None);
        let sensed_at = self.now + radio.timing.cca;
        self.air.push(Frame { record, sensed_at, sender, sensed: false, powers, heard, others: Vec::new() });
    }

    fn power_at(&self, radio: usize) -> f64 {
        self.air.iter().filter(|frame| frame.sensed).map(|frame| frame.powers[radio]).sum()
    }

    pub(super) fn carrier_is_busy(&self, radio: usize) -> bool {
        let enough = || (self.coverage.energy_detect().linear() * NOISE).round().max(1.0);
        self.air.iter().any(|frame| frame.sensed && frame.heard[radio])
            || !self.coverage.is_uniform() && self.power_at(radio) >= enough()
    }

    pub(super) fn sense_frames(&mut self) {
        let now = self.now;
        while let Some(new) = self.air.iter().position(|frame| !frame.sensed && frame.sensed_at == now) {
            for old in 0..self.air.len() {
                if self.air[old].sensed {
                    for (one, other) in [(new, old), (old, new)] {
                        let overlap = (now, self.air[other].record.end, self.air[other].powers.clone());
                        self.air[one].others.push(overlap);
                    }
                }
            }
            self.air[new].sensed = true;
            for radio in 0..self.radios.len() {
                if self.radios[radio].channel == self.air[new].record.channel {
                    self.try_to_lock(radio, new);
                }
            }
        }
    }

    fn try_to_lock(&mut self, index: usize, new: usize) {
        let (now, radio, new) = (self.now, &self.radios[index], &self.air[new]);
        let present = self.air.iter().find(|frame| Some(frame.sender) == radio.locked);
        if new.record.start < radio.deaf_until || present.is_some_and(|present| new.record.start >= present.sensed_at) {
            return;
        }
        let passes =
            |frame: &&Frame| frame.heard[index] && frame.stands_out(index, self.power_at(index) - frame.powers[index]);
        let locked = present.into_iter().chain([new]).find(passes).map(|frame| frame.sender);
        if present.is_some() && locked == Some(new.sender) {
            self.note("a later frame captured a radio");
        }
        let radio = &mut self.radios[index];
        radio.locked = locked;
        if let Some((end, _)) = radio.rts_nav.take_if(|&mut (_, lapse)| locked.is_some() && now <= lapse) {
            radio.nav_until = radio.nav_until.max(end);
        }
    }

    pub(super) fn end_frames(&mut self) {
        let now = self.now;
        let first = |air: &[Frame]| {
            (0..air.len()).filter(|&at| air[at].record.end == now).min_by_key(|&at| air[at].record.channel)
        };
        while let Some(place) = first(&self.air) {
            let mut frame = self.air.remove(place);
            for radio in 0..self.radios.len() {
                self.finish_listening(radio, &mut frame);
            }
            self.frames.push(frame.record);
        }
    }

    fn finish_listening(&mut self, index: usize, frame: &mut Frame) {
        let radio = &mut self.radios[index];
        let (now, timing) = (self.now, radio.timing);
        let was_locked = radio.locked.take_if(|sender| *sender == frame.sender).is_some();
        let is_addressee = (radio.node, radio.channel) == (frame.record.addressee, frame.record.channel);
        let interference = frame.worst_interference(index, frame.sensed_at, now);
        if !frame.heard[index] && !is_addressee {
            return;
        }
        let kind = frame.record.kind;
        let exchange = self.exchange_of(frame.owner(), &frame.record);
        let margin = frame.record.mcs.map_or(exchange.rate(kind).decoding_margin, |mcs| threshold(mcs).linear());
        let response = exchange.frame_after(kind).filter(|_| !kind.is_response());
        let response = response.map_or(exchange.link().control.ack, |response| response.1);
        let decoded = was_locked
            && match self.coverage.is_uniform() {
                true => frame.stands_out(index, interference),
                false => frame.powers[index] >= margin * (NOISE + interference),
            };
        if is_addressee {
            frame.record.fate = match kind {
                _ if !frame.heard[index] => Fate::Corrupted,
                _ if !was_locked => Fate::Collided,
                FrameKind::Data => self.decode_mpdus(index, frame),
                _ => self.decode_control(frame, interference / NOISE),
            };
        }
        let is_received = is_addressee && frame.record.fate == Fate::Received;
        if is_received || decoded {
            (self.radios[index].eifs_until, self.radios[index].decoded_at) = (Time::ZERO, now);
            self.radios[index].eyes.recovering_until = Time::ZERO;
        }
        if is_received {
            self.act_on(index, &frame.record);
        } else if decoded {
            self.set_nav(index, &frame.record, response);
        } else if self.scenario.mac.always_eifs && frame.heard[index] && self.radios[index].decoded_at != now {
            let radio = &mut self.radios[index];
            radio.eifs_until = radio.eifs_until.max(now + timing.sifs + response);
        } else if was_locked {
            self.radios[index].eifs_until = now + timing.sifs + response;
            self.note("an EIFS");
        }
    }

    fn set_nav(&mut self, index: usize, frame: &FrameRecord, cts: Time) {
        let (now, radio) = (self.now, &mut self.radios[index]);
        let timing = radio.timing;
        if matches!(frame.kind, FrameKind::Rts | FrameKind::MuRts) {
            let patience = timing.sifs * 2 + cts + Time::micros(20) + timing.slot * 2;
            radio.rts_nav = Some((now + frame.nav, now + patience));
        } else {
            radio.nav_until = radio.nav_until.max(now + frame.nav);
        }
    }

    /// For the data and the control frames of the exchanges that `owner` begins.
    fn draws(&mut self, owner: Node, peer: Node, channel: ChannelId) -> &mut [LossDraws; 2] {
        let draws = self.losses.entry((owner, peer, channel));
        draws.or_insert_with(|| LossDraws::pair(self.scenario, self.case.seed, owner, peer, channel))
    }

    /// Draws the fate of a control frame at an addressee that is locked on to it.
    fn decode_control(&mut self, frame: &Frame, interference: f64) -> Fate {
        let FrameRecord { kind, sender, addressee, channel, .. } = frame.record;
        let exchange = self.exchange_of(frame.owner(), &frame.record);
        let bytes = match kind {
            FrameKind::Rts => 20,
            FrameKind::MuRts => 33,
            FrameKind::BlockAckRequest => 24,
            FrameKind::BlockAck => 24 + exchange.bitmap().unwrap().bits / 8,
            _ => 14,
        };
        let loss = exchange.link().control_loss(&exchange.rate(kind), bytes, kind.is_response(), interference);
        let is_fatal = self.coverage.is_uniform() && interference > 0.0;
        let peer = if kind.is_response() { sender } else { addressee };
        if !is_fatal && !self.draws(frame.owner(), peer, channel)[1].is_lost(loss) {
            Fate::Received
        } else if interference >= 1.0 {
            Fate::Collided
        } else {
            self.note("noise spoiled a control frame");
            Fate::Corrupted
        }
    }

    /// Draws the fate of each MPDU at an addressee that is locked on to the frame.
    fn decode_mpdus(&mut self, index: usize, frame: &mut Frame) -> Fate {
        let FrameRecord { start, end, sender, addressee, channel, .. } = frame.record;
        let link = self.exchange_of(sender, &frame.record).link().clone();
        self.draws(sender, addressee, channel);
        let draws = &mut self.losses.get_mut(&(sender, addressee, channel)).unwrap()[0];
        // A lone MPDU meets whatever meets its frame.
        let body = if frame.record.mpdus.len() == 1 { start } else { start + link.format.preamble() };
        if !frame.stands_out(index, frame.worst_interference(index, start, body)) {
            return Fate::Collided;
        }
        let fades = self.fades.entry((sender, addressee, channel));
        let fades =
            fades.or_insert_with(|| FadeDraws::new(self.scenario, self.case.seed, &link, (sender, addressee), channel));
        let fade = fades.as_mut().map_or(&Fade::Unknown, |fades| {
            fades.meet_frame(end, frame.record.mpdus.len());
            &fades.fade
        });
        let total = frame.record.mpdus.iter().fold(0, |bytes, mpdu| link.format.append(bytes, mpdu.payload_bytes));
        let (mut from, mut bytes) = (body, 0);
        for place in 0..frame.record.mpdus.len() {
            let payload = frame.record.mpdus[place].payload_bytes;
            bytes = link.format.append(bytes, payload);
            let to = body + Time((end - body).0 * i64::from(bytes) / i64::from(total));
            let interference = frame.worst_interference(index, from, to) / NOISE;
            let is_fatal = self.coverage.is_uniform() && interference > 0.0;
            frame.record.mpdus[place].decoded = !is_fatal && !draws.is_lost(link.loss_in(fade, payload, interference));
            from = to;
        }
        if frame.record.mpdus.iter().any(|mpdu| mpdu.decoded) {
            Fate::Received
        } else if frame.worst_interference(index, start, end) >= NOISE {
            Fate::Collided
        } else {
            Fate::Corrupted
        }
    }
}
