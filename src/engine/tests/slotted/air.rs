//! The frames on the air, and who senses and decodes them.

use super::Simulator;
use super::spectrum::{Emission, overlap_mhz};
use crate::mac::draws::{FadeDraws, LossDraws};
use crate::phy::{ControlRate, Fade, at_capped_power, threshold};
use crate::scenario::MissedPreamble;
use crate::stats::{Fate, FrameKind, FrameRecord};
use crate::units::{ChannelId, Db, Dbm, Node, Time};

/// Powers are whole multiples of noise / `NOISE`, as in the engine.
pub const NOISE: f64 = 1024.0;
const CAPTURE: Db = Db(4.0);

pub struct Frame {
    pub record: FrameRecord,
    pub sensed_at: Time,
    pub sender: usize,
    sensed: bool,
    /// On each radio's primary; 0 at the sender and in other groups of channels.
    pub powers: Vec<f64>,
    lockable: Vec<bool>,
    pub keeps_busy: Vec<bool>,
    pub let_go: Vec<bool>,
    emission: Emission,
    /// Every frame that shared the air with it: from when, until when, its `powers`, and its mean over this frame's
    /// width at the addressee.
    others: Vec<(Time, Time, Vec<f64>, f64)>,
}

impl Frame {
    /// The greatest sum of the other frames' powers from `from` until just before `to`: on the primary of a radio, or
    /// with `None` over its own width at its addressee.
    fn worst_interference(&self, radio: Option<usize>, from: Time, to: Time) -> f64 {
        let sum_at = |time| {
            let present = self.others.iter().filter(|other| (other.0..other.1).contains(&time));
            present.map(|other| radio.map_or(other.3, |radio| other.2[radio])).sum()
        };
        let rises = self.others.iter().map(|other| other.0).filter(|time| (from..to).contains(time));
        rises.chain([from]).map(sum_at).fold(0.0, f64::max)
    }

    /// Who began its exchange.
    fn owner(&self) -> Node {
        if self.record.kind.is_response() { self.record.addressee } else { self.record.sender }
    }

    fn harm(&self, interference: f64, backoff: f32) -> f64 {
        if self.record.is_power_capped { at_capped_power(interference, backoff) } else { interference }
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
    /// A frame's power in each 20 MHz, against that of one at its channel's full width.
    fn gain(&mut self, record: &FrameRecord) -> f32 {
        if record.kind == FrameKind::Beacon {
            return self.coverage.gain(record.sender, record.channel, 20).linear() as f32;
        }
        let is_response = record.kind.is_response();
        let link = self.exchange_of(if is_response { record.addressee } else { record.sender }, record).link();
        link.gains[usize::from(is_response)] * if record.is_power_capped { link.reuse_backoff } else { 1.0 }
    }

    pub(super) fn send(&mut self, sender: usize, record: FrameRecord) {
        let (gain, coverage, from, channel) = (self.gain(&record), self.coverage, record.sender, record.channel);
        let (is_uniform, propagation) = (coverage.is_uniform(), &self.scenario.propagation);
        let sensitivity = coverage.sensitivity().linear() as f32;
        let (mut powers, mut lockable, mut keeps_busy, mut levels) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for radio in &self.radios {
            // The same single-precision signal as the engine's, which a test in `phy` holds to `snr`.
            let signal = |gain| match radio.group == self.radios[sender].group {
                true => Some(coverage.signals_with(from, channel, &coverage.crowd(vec![radio.node]), gain))
                    .map_or((0.0, false), |it| (if is_uniform { it.heard[0].into() } else { it.snrs[0] }, it.heard[0])),
                false => (0.0, false),
            };
            let ((snr, is_loud), own) = (signal(gain), &self.scenario.channels[radio.channel.0]);
            levels.push(f64::from(if gain == 1.0 { snr } else { signal(1.0).0 }) * f64::from(gain) * NOISE);
            let covers = record.subchannels.contains(own.spectrum.primary);
            let overlap = if covers { 20 } else { overlap_mhz(own.band, record.subchannels, own.spectrum.primary) };
            let is_for_it = (radio.node, radio.channel) == (record.addressee, channel);
            let is_faint_but_its_own =
                is_for_it && propagation.sensitivity < propagation.carrier_sense && snr >= sensitivity;
            let is_heard =
                if is_uniform { is_loud && overlap > 0 } else { covers && (is_loud || is_faint_but_its_own) };
            let power = quantise(snr * if is_uniform { overlap.min(1) as f32 } else { overlap as f32 / 20.0 });
            powers.push(if is_heard { power.max(1.0) } else { power });
            lockable.push(
                is_heard && covers && (propagation.sensitivity <= propagation.carrier_sense || snr >= sensitivity),
            );
            keeps_busy.push(is_heard && propagation.missed_preamble != MissedPreamble::Energy);
        }
        if record.is_power_capped {
            self.note("a capped frame");
        }
        let radio = &mut self.radios[sender];
        assert!(radio.sending_until <= self.now, "a radio sends one frame at a time");
        (radio.sending_until, radio.deaf_until, radio.locked) = (record.end, record.end, None);
        let (sensed_at, others) = (self.now + radio.timing.cca, Vec::new());
        let emission = Emission { subchannels: record.subchannels, start: record.start, end: record.end, levels };
        self.emissions.retain(|earlier| earlier.end + Time::micros(1000) > self.now);
        self.emissions.push(emission.clone());
        self.air.push(Frame {
            record,
            sensed_at,
            sender,
            sensed: false,
            powers,
            lockable,
            let_go: vec![false; keeps_busy.len()],
            keeps_busy,
            emission,
            others,
        });
    }

    pub(super) fn threshold(&self, level: Dbm) -> f64 {
        (self.coverage.above_noise(level).linear() * NOISE).round().max(1.0)
    }

    /// Of the frames that are due, that of the first radio to have begun an exchange.
    fn first_frame(&self, is_due: impl Fn(&Frame) -> bool) -> Option<usize> {
        let owner = |&at: &usize| self.radio_of(self.air[at].owner(), self.air[at].record.channel);
        (0..self.air.len()).filter(|&at| is_due(&self.air[at])).min_by_key(owner)
    }

    fn power_at(&self, radio: usize) -> f64 {
        self.air.iter().filter(|frame| frame.sensed).map(|frame| frame.powers[radio]).sum()
    }

    pub(super) fn carrier_is_busy(&self, radio: usize) -> bool {
        let (own, kept) = (&self.scenario.propagation, self.air.iter().filter(|it| it.sensed && !it.let_go[radio]));
        let is_sum_busy = own.missed_preamble == MissedPreamble::Sum
            && kept.clone().map(|frame| frame.powers[radio]).sum::<f64>() >= self.threshold(own.carrier_sense);
        kept.clone().any(|frame| frame.keeps_busy[radio])
            || !self.coverage.is_uniform() && (is_sum_busy || self.power_at(radio) >= self.threshold(own.energy_detect))
    }

    pub(super) fn sense_frames(&mut self) {
        let now = self.now;
        while let Some(new) = self.first_frame(|frame| !frame.sensed && frame.sensed_at == now) {
            for old in 0..self.air.len() {
                if self.air[old].sensed {
                    for (one, other) in [(new, old), (old, new)] {
                        let FrameRecord { addressee, channel, subchannels, .. } = self.air[one].record;
                        let (victim, band) =
                            (self.radio_of(addressee, channel), self.scenario.channels[channel.0].band);
                        let wide = self.air[other].emission.power(victim, band, subchannels);
                        let overlap = (now, self.air[other].record.end, self.air[other].powers.clone(), wide);
                        self.air[one].others.push(overlap);
                    }
                }
            }
            self.air[new].sensed = true;
            for radio in 0..self.radios.len() {
                if self.radios[radio].group == self.radios[self.air[new].sender].group {
                    self.try_to_lock(radio, new);
                }
            }
        }
    }

    fn try_to_lock(&mut self, index: usize, place: usize) {
        let (now, radio, new) = (self.now, &self.radios[index], &self.air[place]);
        let present = self.air.iter().find(|frame| Some(frame.sender) == radio.locked);
        if new.record.start < radio.deaf_until || present.is_some_and(|present| new.record.start >= present.sensed_at) {
            return;
        }
        let passes = |frame: &&Frame| {
            frame.lockable[index] && frame.stands_out(index, self.power_at(index) - frame.powers[index])
        };
        let locked = present.into_iter().chain([new]).find(passes).map(|frame| frame.sender);
        let (had_one, takes_new) = (present.is_some(), locked == Some(new.sender));
        if had_one && takes_new {
            self.note("a later frame captured a radio");
        }
        self.air[place].keeps_busy[index] |= takes_new;
        let radio = &mut self.radios[index];
        radio.locked = locked;
        if let Some((end, _)) = radio.rts_nav.take_if(|&mut (_, lapse)| locked.is_some() && now <= lapse) {
            radio.nav_until = radio.nav_until.max(end);
        }
    }

    pub(super) fn end_frames(&mut self) {
        let now = self.now;
        while let Some(place) = self.first_frame(|frame| frame.record.end == now) {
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
        let kind = frame.record.kind;
        let is_addressee =
            (radio.node, radio.channel) == (frame.record.addressee, frame.record.channel) && kind != FrameKind::Beacon;
        if !frame.keeps_busy[index] && !is_addressee {
            return;
        }
        let is_wide_enough = self.scenario.block_of(radio.node, radio.channel).contains(frame.record.subchannels);
        let interference = frame.worst_interference(Some(index), frame.sensed_at, now);
        let (margin, response) = if kind == FrameKind::Beacon {
            (ControlRate::new(6).decoding_margin, self.beacon_frames(index).ack)
        } else {
            let exchange = self.exchange_of(frame.owner(), &frame.record);
            let response = exchange.frame_after(kind).filter(|_| !kind.is_response());
            let margin = frame.record.mcs.map_or(exchange.rate(kind).decoding_margin, |mcs| threshold(mcs).linear());
            (margin, response.map_or(exchange.link().control.ack, |response| response.1))
        };
        let decoded = was_locked
            && (is_wide_enough || kind != FrameKind::Data || self.coverage.is_uniform())
            && match self.coverage.is_uniform() {
                true => frame.stands_out(index, interference),
                false => frame.powers[index] >= margin * (NOISE + interference),
            };
        if is_addressee {
            frame.record.fate = match kind {
                _ if !frame.lockable[index] => Fate::Corrupted,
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
        } else if self.scenario.mac.always_eifs && frame.keeps_busy[index] && self.radios[index].decoded_at != now {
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
        let harm = frame.harm(interference, exchange.link().reuse_backoff);
        let loss = exchange.link().control_loss(&exchange.rate(kind), bytes, kind.is_response(), harm);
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
        let key = self.exchange_of(sender, &frame.record).key();
        let (widest, at) = (self.widest_link(key), Some(index).filter(|_| self.has_one_width(index)));
        self.draws(sender, addressee, channel);
        let draws = &mut self.losses.get_mut(&(sender, addressee, channel)).unwrap()[0];
        // A lone MPDU meets whatever meets its frame.
        let body = if frame.record.mpdus.len() == 1 { start } else { start + link.format.preamble() };
        if !frame.stands_out(index, frame.worst_interference(at, start, body)) {
            return Fate::Collided;
        }
        let fades = self.fades.entry((sender, addressee, channel));
        let fades = fades
            .or_insert_with(|| FadeDraws::new(self.scenario, self.case.seed, &widest, (sender, addressee), channel));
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
            let interference = frame.worst_interference(at, from, to) / NOISE;
            let is_fatal = self.coverage.is_uniform() && interference > 0.0;
            let loss = link.loss_in(fade, payload, frame.harm(interference, link.reuse_backoff));
            frame.record.mpdus[place].decoded = !is_fatal && !draws.is_lost(loss);
            from = to;
        }
        if frame.record.mpdus.iter().any(|mpdu| mpdu.decoded) {
            Fate::Received
        } else if frame.worst_interference(at, start, end) >= NOISE {
            Fate::Collided
        } else {
            Fate::Corrupted
        }
    }
}
