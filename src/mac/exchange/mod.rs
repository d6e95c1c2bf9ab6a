//! Frame exchanges. The MAC builds one as a list of [`Frame`]s, a medium plays that, and the MAC is told how it went.

mod beacon;
mod builder;
mod frame;
mod layout;
mod repertoire;

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use self::builder::Builder;
use self::frame::Rate;
pub use self::frame::{Conditions, Ending, Frame, Outcome};
use self::layout::Plan;
pub use self::repertoire::Repertoire;
use super::access::Edcaf;
use super::ids::{EdcafId, LinkId, StreamId};
use super::links::{LinkState, Links};
use super::meters::Meters;
use super::modes::Terms;
use super::packet::{Mpdu, Payload};
use super::queues::{Report, Stream};
use crate::phy::{ChannelTiming, Coverage, at_capped_power};
use crate::scenario::{Category, Scenario, Subchannels};
use crate::stats::{Fate, FrameKind, FrameRecord, MpduRecord};
use crate::units::{ChannelId, Time};

pub struct Exchanges {
    /// Few are under way at once. The last to be freed is the first to be used again, so it is still in the cache.
    pool: Vec<Exchange>,
    free: Vec<u32>,
    /// For each EDCA function that holds a TXOP, the place of its exchange.
    places: Vec<u32>,
    /// Of those that send beacons, one that starts at time 0.
    beacons: BTreeMap<EdcafId, Frame>,
    /// For each channel.
    timings: Vec<ChannelTiming>,
    rts_threshold_bytes: u32,
}

#[derive(Default)]
pub struct Exchange {
    frames: Vec<Frame>,
    payload: Payload,
    /// The place of the frame that carries `payload`.
    carrier: usize,
    stream: StreamId,
    link: LinkId,
    /// False for the later exchanges of a TXOP.
    opens_access: bool,
    plan: Plan,
    txop: Txop,
}

#[derive(Clone, Copy, Default)]
struct Txop {
    /// [`Time::NEVER`] with no limit.
    end: Time,
    /// No exchange takes more than the one before it did.
    subchannels: Subchannels,
    has_reused: bool,
}

/// The chance that an EDCA function has to start an exchange for a stream.
pub struct Opportunity<'a> {
    pub id: EdcafId,
    pub edcaf: &'a Edcaf,
    pub stream: StreamId,
    /// `None` within a TXOP.
    pub won_in: Option<Conditions>,
    pub terms: Terms,
    pub now: Time,
}

impl Exchanges {
    pub fn new(scenario: &Scenario, coverage: &Coverage, edcafs: &[Edcaf]) -> Self {
        let senders = (0..).map(EdcafId).zip(edcafs).filter(|(_, edcaf)| edcaf.category().is_none());
        Self {
            pool: Vec::new(),
            free: Vec::new(),
            places: vec![0; edcafs.len()],
            beacons: senders.map(|(id, it)| (id, beacon::first(scenario, coverage, it.node(), it.channel()))).collect(),
            timings: scenario.channels.iter().map(|channel| ChannelTiming::new(&scenario.mac, channel.band)).collect(),
            rts_threshold_bytes: scenario.mac.rts_threshold_bytes.unwrap_or(u32::MAX),
        }
    }

    /// For an EDCA function that has won access. [`Exchanges::end_txop`] must follow.
    #[inline(always)]
    pub fn begin_txop(&mut self, id: EdcafId) {
        self.places[id.0] = self.free.pop().unwrap_or_else(|| {
            self.pool.push(Exchange::default());
            self.pool.len() as u32 - 1
        });
    }

    #[inline(always)]
    pub fn end_txop(&mut self, id: EdcafId) {
        self.free.push(self.places[id.0]);
    }

    /// False: nothing of the stream fits.
    #[inline(always)]
    pub fn build(&mut self, chance: &Opportunity, stream: &mut Stream, links: &mut Links, meters: &mut Meters) -> bool {
        let (exchange, channel) = (&mut self.pool[self.places[chance.id.0] as usize], chance.edcaf.channel());
        if let Some(Conditions { idle, has_reused }) = chance.won_in {
            let limit = chance.edcaf.parameters().txop;
            let end = if limit > Time::ZERO { chance.now + limit } else { Time::NEVER };
            exchange.txop = Txop { end, subchannels: idle, has_reused };
        }
        exchange.link = links.of(stream.key().station, stream.key().direction, channel);
        let link = &mut links[exchange.link];
        link.prepare(stream.request_since(channel).is_none(), exchange.txop.subchannels, chance.now);
        let is_capped = exchange.txop.has_reused && link.phy().reuse_backoff < 1.0;
        let builder =
            chance.builder(&self.timings[channel.0], (exchange.txop.end, is_capped), self.rts_threshold_bytes);
        let Some(plan) = builder.fill(&mut exchange.payload, stream, link, meters) else { return false };
        exchange.carrier = plan.lay_out(link, builder.timing, chance.now, &mut exchange.frames);
        (exchange.stream, exchange.opens_access, exchange.plan) = (chance.stream, builder.opens_access, plan);
        exchange.txop.subchannels = link.phy().subchannels;
        true
    }

    pub fn build_beacon(&mut self, id: EdcafId, now: Time) {
        self[id] = Exchange { frames: vec![beacon::at(self.beacons[&id], now)], ..Exchange::default() };
    }

    /// The addressee of an exchange's first frame has found only some subchannels idle, and answers on those
    /// (802.11 10.3.2.9, dynamic bandwidth).
    pub fn narrow(&mut self, id: EdcafId, idle: Subchannels, links: &mut Links) {
        let Exchange { frames, payload, plan, link, txop, .. } = &mut self.pool[self.places[id.0] as usize];
        let (first, link) = (frames[0], &mut links[*link]);
        if !idle.contains(first.subchannels) {
            let timing = &self.timings[link.key().channel.0];
            link.tune(link.phy().mcs, idle & first.subchannels);
            builder::shorten(plan, payload, link, timing, first.nav_until - first.start);
            plan.lay_out(link, timing, first.start, frames);
            (frames[0], txop.subchannels) = (first, link.phy().subchannels);
        }
    }

    /// The frames that would carry one packet, and the place of its own.
    pub fn preview(&self, chance: &Opportunity, link: &mut LinkState, payload_bytes: u32) -> (Vec<Frame>, usize) {
        let timing = &self.timings[chance.edcaf.channel().0];
        let builder = chance.builder(timing, (Time::NEVER, false), self.rts_threshold_bytes);
        let (psdu_bytes, mut frames) = (link.phy().format.append(0, payload_bytes), Vec::new());
        let plan = builder.plan(psdu_bytes, Some(link.airtime(psdu_bytes)), None);
        let carrier = plan.lay_out(link, timing, chance.now, &mut frames);
        (frames, carrier)
    }

    pub fn sifs(&self, channel: ChannelId) -> Time {
        self.timings[channel.0].sifs
    }
}

impl Opportunity<'_> {
    #[inline(always)]
    fn builder<'a>(
        &self,
        timing: &'a ChannelTiming,
        (txop_end, is_capped): (Time, bool),
        rts_threshold_bytes: u32,
    ) -> Builder<'a> {
        let &Self { edcaf, won_in, terms, now, .. } = self;
        let (channel, free_since, opens_access) = (edcaf.channel(), edcaf.free_since(), won_in.is_some());
        Builder { now, channel, timing, free_since, txop_end, opens_access, rts_threshold_bytes, terms, is_capped }
    }
}

impl Exchange {
    #[inline(always)]
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    #[inline(always)]
    pub fn stream(&self) -> StreamId {
        self.stream
    }

    /// Of its TXOP, if that has a limit.
    #[inline(always)]
    pub fn txop_end(&self) -> Option<Time> {
        Some(self.txop.end).filter(|&end| end < Time::NEVER)
    }

    /// The end of its first frame, if that carries data.
    pub fn opening_data_end(&self) -> Option<Time> {
        self.frames.first().filter(|first| first.kind == FrameKind::Data).map(|first| first.end)
    }

    /// Decides whether a frame is decoded by an addressee that has locked on to it; see `MacLayer::receive`.
    #[inline(always)]
    pub fn receive(&mut self, place: usize, links: &mut Links, peak: f64, during: impl Fn(Time, Time) -> f64) -> bool {
        self.decode(place, &mut links[self.link], peak, during)
    }

    /// The same for each frame in turn, where nothing interferes.
    #[inline(always)]
    pub fn receive_all(&mut self, links: &mut Links) -> Outcome {
        if self.frames[0].addressee.is_none() {
            return Outcome::Complete;
        }
        let link = &mut links[self.link];
        for place in 0..self.frames.len() {
            if !self.decode(place, link, 0.0, |_, _| 0.0) {
                return Outcome::StoppedAt(place);
            }
        }
        Outcome::Complete
    }

    #[inline(always)]
    fn decode(&mut self, place: usize, link: &mut LinkState, peak: f64, during: impl Fn(Time, Time) -> f64) -> bool {
        let frame = &self.frames[place];
        let backoff = (self.plan.is_capped && !frame.kind.is_response()).then(|| link.phy().reuse_backoff);
        let harm = |interference| backoff.map_or(interference, |backoff| at_capped_power(interference, backoff));
        let (peak, during) = (harm(peak), |from, to| harm(during(from, to)));
        let is_decoded = match frame.rate {
            Rate::Legacy { mbps, bytes } => {
                link.decodes_control(mbps.into(), bytes.into(), frame.kind.is_response(), peak)
            }
            Rate::Mcs(_) => decode_mpdus(frame, &mut self.payload.mpdus, link, peak, during),
        };
        if is_decoded && place == self.carrier {
            self.payload.received_at = Some(frame.end);
        }
        is_decoded
    }

    /// Counts the exchange, and tells what it did for its stream.
    #[inline(always)]
    pub fn conclude(&self, outcome: Outcome, airtime: Time, links: &mut Links, now: Time) -> Report<'_> {
        let (link, payload) = (&mut links[self.link], &self.payload);
        let (was_sent, is_answered) = (outcome.has_sent(self.carrier), outcome.is_complete());
        link.counters().count_exchange(self.opens_access, is_answered, airtime);
        if was_sent && !payload.is_request() {
            let decoded = || payload.mpdus.iter().filter(|mpdu| mpdu.decoded).count() as u32;
            link.note_data(payload.mpdus.len(), || is_answered.then(decoded), now);
        }
        Report { payload, link: self.link, channel: link.key().channel, was_sent, is_answered }
    }

    /// From the start of its first frame to the end of the last that was sent.
    #[inline(always)]
    pub fn span(&self, outcome: Outcome) -> (Time, Time) {
        (self.frames[0].start, outcome.ending(&self.frames).last_frame_end)
    }

    pub fn record(&self, holder: &Edcaf, place: usize, fate: Fate) -> FrameRecord {
        let Frame { sender, addressee, start, end, nav_until, kind, rate, subchannels, .. } = self.frames[place];
        let record = |&Mpdu { sequence, payload_bytes, attempt, decoded, .. }: &Mpdu| MpduRecord {
            sequence,
            payload_bytes,
            attempt,
            decoded,
        };
        let (mcs, control_mbps, mpdus) = match rate {
            Rate::Mcs(mcs) => (Some(mcs), None, self.payload.mpdus.iter().map(record).collect()),
            Rate::Legacy { mbps, .. } => (None, Some(mbps.into()), Vec::new()),
        };
        FrameRecord {
            start,
            channel: holder.channel(),
            sender,
            addressee: addressee.unwrap_or(sender),
            end,
            kind,
            category: holder.category().unwrap_or(Category::Voice),
            fate: if addressee.is_some() { fate } else { Fate::Received },
            subchannels,
            is_power_capped: self.plan.is_capped && !kind.is_response(),
            nav: nav_until - end,
            backoff: (self.opens_access && place == 0 && addressee.is_some()).then(|| holder.backoff()),
            mcs,
            mpdus,
            control_mbps,
            bitmap: self.payload.bitmap.filter(|_| matches!(kind, FrameKind::BlockAck | FrameKind::BlockAckRequest)),
        }
    }
}

/// The subframes of an A-MPDU share the time after its preamble in proportion to their bytes. True: any was decoded.
#[inline(always)]
fn decode_mpdus(
    frame: &Frame,
    mpdus: &mut [Mpdu],
    link: &mut LinkState,
    peak: f64,
    during: impl Fn(Time, Time) -> f64,
) -> bool {
    link.meet_frame(frame.end, mpdus.len());
    let (body, psdu_bytes) = (frame.subframes_from.filter(|_| peak > 0.0), mpdus.last().map_or(1, |it| it.end_byte));
    let (mut first_byte, mut any) = (0, false);
    for mpdu in mpdus {
        let interference = body.map_or(peak, |body| {
            let time_of = |byte: u32| body + Time((frame.end - body).0 * i64::from(byte) / i64::from(psdu_bytes));
            during(time_of(first_byte), time_of(mpdu.end_byte))
        });
        mpdu.decoded = link.decodes(mpdu.payload_bytes, interference);
        (first_byte, any) = (mpdu.end_byte, any | mpdu.decoded);
    }
    any
}

impl Index<EdcafId> for Exchanges {
    type Output = Exchange;
    #[inline(always)]
    fn index(&self, id: EdcafId) -> &Exchange {
        &self.pool[self.places[id.0] as usize]
    }
}

impl IndexMut<EdcafId> for Exchanges {
    #[inline(always)]
    fn index_mut(&mut self, id: EdcafId) -> &mut Exchange {
        &mut self.pool[self.places[id.0] as usize]
    }
}
