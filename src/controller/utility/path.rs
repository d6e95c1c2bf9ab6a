//! One direction of one link: its frames, and how a sender nearby bears on them.

use super::couplings::{Coupling, Couplings};
use crate::controller::access::FullAccess;
use crate::controller::speeds::Nominal;
use crate::phy::{CAPTURE, ChannelTiming, Link, MAX_FRAME, threshold};
use crate::scenario::{Category, Flow, Scenario};
use crate::units::{ChannelId, Db};

/// Damage rises from none to all over this span of interference, centred on what the link can just stand.
const DAMAGE_SPAN_DB: f32 = 3.0;

// The rest are fitted to simulated floors.
/// How much a hidden sender that the addressee hears counts as a neighbour, under RTS/CTS.
const WARNED_WAIT: f32 = 0.75;
/// How many slots an RTS lies open to a sender that cannot hear it, or that its sender cannot hear.
const OPEN_SLOTS: f32 = 2.0;
/// The chance that a weak hidden sender holds the addressee's receiver, which other frames compete for.
const LOCK_CHANCE: f32 = 0.5;
/// The part of a frame that another overlaps, if that was on the air first and its sender then defers.
const TAIL_OVERLAP: f32 = 0.5;

pub struct Path {
    /// The source that its sender belongs to.
    pub source: usize,
    pub category: Category,
    pub payload_bits: f64,
    /// The most MPDUs in one access.
    pub most: f64,
    /// Whether RTS/CTS comes first.
    pub is_protected: bool,
    /// How long a collision lasts, if RTS/CTS or a TXOP makes it shorter than an access.
    pub collision_us: Option<f64>,
    /// The share of an access's MPDUs that are in its first data frame, and so are lost in a collision.
    pub exposed: f64,
    /// The share of MPDUs that noise should spare.
    pub clean: f64,
    /// The same for its responses.
    pub answered: f64,
    /// How long a Block Ack Request holds the medium, if one follows each missed Block Ack.
    pub request_us: Option<f64>,
    pub couplings: Couplings,
    /// The Block Ack window of its agreement.
    pub window: f64,
    overhead_us: f64,
    mpdu_us: f64,
    pub nominal: Nominal,
    /// `most` and `mpdu_us` at the nominal rate, and how long the MPDUs of an access may last.
    at_nominal: (f64, f64),
    room_us: f64,
}

impl Path {
    /// Reads the link's SNR and frame format, which a real controller knows, and never its error rates.
    pub fn new(
        scenario: &Scenario,
        (link, channel, nominal): (&Link, ChannelId, Nominal),
        flow: &Flow,
        source: usize,
        couple: impl FnOnce(Tolerance) -> Couplings,
    ) -> Self {
        let timing = ChannelTiming::new(&scenario.mac, scenario.channels[channel.0].band);
        let access = FullAccess::new(scenario, &timing, link, flow);
        let (exchange, most, aifs_us) = (access.first, f64::from(access.mpdus), access.aifs.as_us());
        let data =
            link.format.airtime((0..exchange.mpdus).fold(0, |psdu, _| link.format.append(psdu, flow.payload_bytes)));
        let framing_us = (exchange.success - data + link.format.preamble() + scenario.phy.packet_extension).as_us();
        let mpdus_us = access.duration.as_us() - framing_us;
        let txop = scenario.mac.categories[flow.category as usize].txop;
        Self {
            source,
            category: flow.category,
            payload_bits: f64::from(flow.payload_bytes) * 8.0,
            most,
            is_protected: exchange.protected,
            collision_us: (exchange.protected || access.exchanges > 1).then(|| exchange.collision.as_us() + aifs_us),
            exposed: f64::from(exchange.mpdus) / most,
            clean: (1.0 - link.channel_loss(flow.payload_bytes)).max(1e-3),
            answered: (1.0 - link.response_loss(exchange.mpdus)).max(1e-3),
            request_us: access
                .requests
                .filter(|_| exchange.mpdus > 1 && !exchange.protected)
                .map(|it| it.success.as_us()),
            couplings: couple(Tolerance::new(link, exchange.protected)),
            window: f64::from(link.window),
            overhead_us: framing_us + aifs_us,
            mpdu_us: mpdus_us / most,
            nominal,
            at_nominal: (most, mpdus_us / most),
            room_us: mpdus_us.max(if txop.0 > 0 { txop } else { MAX_FRAME }.as_us() - framing_us),
        }
    }

    /// From now on its MPDUs take `slowdown` times as long as at the nominal rate.
    pub fn set_slowdown(&mut self, slowdown: f64) {
        (self.most, self.mpdu_us) = self.at_nominal;
        self.mpdu_us += self.nominal.mpdu_us(self.payload_bits / 8.0) * (slowdown - 1.0);
        if slowdown > 1.0 {
            self.most = self.most.min((self.room_us / self.mpdu_us).floor().max(1.0));
        }
    }

    /// How long an access with this many MPDUs holds the medium, AIFS included.
    pub fn duration_us(&self, mpdus: f64) -> f64 {
        self.overhead_us + self.mpdu_us * mpdus
    }
}

/// What a path's frames can stand, in dB above the noise at the addressee.
#[derive(Clone, Copy)]
pub struct Tolerance {
    data_db: f32,
    /// For the preamble, and for an RTS at the link's control rate.
    control_db: f32,
    /// 1 under RTS/CTS, or else 0.
    protected: f32,
}

/// Who senses whom between a path and another sender. Shares of 0 and 1 stand in for branches, so that several
/// senders are weighed side by side.
pub struct Sensing {
    pub we_hear: f32,
    pub they_hear: f32,
    pub addressee_hears: f32,
}

impl Tolerance {
    fn new(link: &Link, is_protected: bool) -> Self {
        let spare_db = |needed: Db| {
            let spare = link.snr.map_or(0.0, |snr| (snr - needed).linear() - 1.0);
            Db::from_linear(spare.max(0.2)).0 as f32
        };
        let preamble_db = link.snr.map_or(0.0, |snr| (snr - Db::from_linear(CAPTURE)).0) as f32;
        let rts_db = || spare_db(Db::from_linear(link.control.rate.decoding_margin));
        Self {
            data_db: spare_db(threshold(link.mcs)),
            control_db: if is_protected { preamble_db.min(rts_db()) } else { preamble_db },
            protected: f32::from(is_protected),
        }
    }

    /// How a sender that reaches the addressee at `level_db` bears on the path.
    #[inline(always)]
    pub fn coupling(self, level_db: f32, Sensing { we_hear, they_hear, addressee_hears }: Sensing) -> Coupling {
        let either = |a: f32, b: f32| a + b - a * b;
        let (unheard, deaf) = (1.0 - we_hear, 1.0 - they_hear);
        let damage = ((level_db - self.data_db) / DAMAGE_SPAN_DB + 0.5).clamp(0.0, 1.0);
        let drowns = if level_db > self.control_db { 1.0 } else { 0.0 };
        let warned = self.protected * addressee_hears;
        let defers = either(we_hear, WARNED_WAIT * warned);
        let jams_rts = we_hear * drowns + OPEN_SLOTS * warned * (unheard + deaf * drowns);
        let jams_preamble = either(drowns * either(unheard, deaf), LOCK_CHANCE * unheard * addressee_hears);
        Coupling {
            defers,
            jams: self.protected * jams_rts + (1.0 - self.protected) * jams_preamble,
            clashes: defers * damage * (1.0 - self.protected * drowns),
            harms: (1.0 - warned) * damage * either(deaf, TAIL_OVERLAP * unheard),
        }
    }
}
