//! Frame exchanges. The MAC builds one as a list of [`Frame`]s, a medium plays that, and the MAC is told how it went.

mod builder;
mod frame;
mod layout;
mod repertoire;

use std::ops::{Index, IndexMut};

use self::builder::Builder;
use self::frame::Rate;
pub use self::frame::{Ending, Frame, Outcome};
use self::layout::Plan;
pub use self::repertoire::Repertoire;
use super::access::Edcaf;
use super::ids::{EdcafId, LinkId, StreamId};
use super::links::{LinkState, Links};
use super::meters::Meters;
use super::modes::Terms;
use super::packet::{Mpdu, Payload};
use super::queues::{Report, Stream};
use crate::phy::ChannelTiming;
use crate::scenario::Scenario;
use crate::stats::{Fate, FrameKind, FrameRecord, MpduRecord};
use crate::units::{ChannelId, Time};

pub struct Exchanges {
    /// For each EDCA function: the one under way, or else the last.
    latest: Vec<Exchange>,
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
    /// [`Time::NEVER`] with no TXOP limit.
    txop_end: Time,
}

/// The chance that an EDCA function has to start an exchange for a stream.
pub struct Opportunity<'a> {
    pub id: EdcafId,
    pub edcaf: &'a Edcaf,
    pub stream: StreamId,
    pub opens_access: bool,
    pub terms: Terms,
    pub now: Time,
}

impl Exchanges {
    pub fn new(scenario: &Scenario, edcafs: usize) -> Self {
        Self {
            latest: std::iter::repeat_with(Exchange::default).take(edcafs).collect(),
            timings: scenario.channels.iter().map(|channel| ChannelTiming::new(&scenario.mac, channel.band)).collect(),
            rts_threshold_bytes: scenario.mac.rts_threshold_bytes.unwrap_or(u32::MAX),
        }
    }

    /// False: nothing of the stream fits.
    #[inline(always)]
    pub fn build(&mut self, chance: &Opportunity, stream: &mut Stream, links: &mut Links, meters: &mut Meters) -> bool {
        let (exchange, channel) = (&mut self.latest[chance.id.0], chance.edcaf.channel());
        if chance.opens_access {
            let limit = chance.edcaf.parameters().txop;
            exchange.txop_end = if limit > Time::ZERO { chance.now + limit } else { Time::NEVER };
        }
        let builder = chance.builder(&self.timings[channel.0], exchange.txop_end, self.rts_threshold_bytes);
        exchange.link = links.of(stream.key().station, stream.key().direction, channel);
        let link = &mut links[exchange.link];
        link.take_up_changes();
        let Some(plan) = builder.fill(&mut exchange.payload, stream, link, meters) else { return false };
        exchange.carrier = plan.lay_out(link, builder.timing, chance.now, &mut exchange.frames);
        (exchange.stream, exchange.opens_access) = (chance.stream, chance.opens_access);
        true
    }

    /// The frames that would carry one packet, and the place of its own.
    pub fn preview(&self, chance: &Opportunity, link: &mut LinkState, payload_bytes: u32) -> (Vec<Frame>, usize) {
        let builder = chance.builder(&self.timings[chance.edcaf.channel().0], Time::NEVER, self.rts_threshold_bytes);
        let (psdu_bytes, mut frames) = (link.phy().format.append(0, payload_bytes), Vec::new());
        let plan =
            Plan { protection: builder.protection(psdu_bytes), data: Some(link.airtime(psdu_bytes)), block_ack: None };
        let carrier = plan.lay_out(link, builder.timing, chance.now, &mut frames);
        (frames, carrier)
    }

    /// When the holder of a TXOP, whose exchange has just succeeded, may start another.
    #[inline(always)]
    pub fn next_start(&self, id: EdcafId, channel: ChannelId, now: Time) -> Option<Time> {
        let txop_end = Some(self[id].txop_end).filter(|&end| end < Time::NEVER)?;
        Some(now + self.timings[channel.0].sifs).filter(|&start| start < txop_end)
    }
}

impl Opportunity<'_> {
    #[inline(always)]
    fn builder<'a>(&self, timing: &'a ChannelTiming, txop_end: Time, rts_threshold_bytes: u32) -> Builder<'a> {
        let &Self { edcaf, opens_access, terms, now, .. } = self;
        let (channel, free_since) = (edcaf.channel(), edcaf.free_since());
        Builder { now, channel, timing, free_since, txop_end, opens_access, rts_threshold_bytes, terms }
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

    /// The end of its first frame, if that carries data.
    pub fn opening_data_end(&self) -> Option<Time> {
        self.frames.first().filter(|first| first.kind == FrameKind::Data).map(|first| first.end)
    }

    /// Decides whether a frame is decoded by an addressee that has locked on to it; see `MacLayer::receive`.
    #[inline(always)]
    pub fn receive(&mut self, place: usize, links: &mut Links, peak: f64, during: impl Fn(Time, Time) -> f64) -> bool {
        let (frame, link) = (&self.frames[place], &mut links[self.link]);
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
    pub fn conclude(&self, outcome: Outcome, channel: ChannelId, links: &mut Links) -> Report<'_> {
        let (airtime, is_answered) = (self.span(outcome), outcome.is_complete());
        links[self.link].counters().count_exchange(self.opens_access, is_answered, airtime.1 - airtime.0);
        Report {
            payload: &self.payload,
            link: self.link,
            channel,
            was_sent: outcome.has_sent(self.carrier),
            is_answered,
        }
    }

    /// From the start of its first frame to the end of the last that was sent.
    #[inline(always)]
    pub fn span(&self, outcome: Outcome) -> (Time, Time) {
        (self.frames[0].start, outcome.ending(&self.frames).last_frame_end)
    }

    pub fn record(&self, holder: &Edcaf, place: usize, fate: Fate) -> FrameRecord {
        let Frame { sender, addressee, start, end, nav_until, kind, rate, .. } = self.frames[place];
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
            addressee,
            end,
            kind,
            category: holder.category(),
            fate,
            nav: nav_until - end,
            backoff: (self.opens_access && place == 0).then(|| holder.backoff()),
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
        &self.latest[id.0]
    }
}

impl IndexMut<EdcafId> for Exchanges {
    #[inline(always)]
    fn index_mut(&mut self, id: EdcafId) -> &mut Exchange {
        &mut self.latest[id.0]
    }
}
