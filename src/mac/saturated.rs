//! A sender whose exchanges are all alike, lent to the short cut in `engine/shared/saturated.rs`.
//!
//! It has one saturated flow, on one link, a packet for each access. Nothing else reads or changes that flow, so an
//! exchange can be settled as it starts. Every rule that it applies is one that the general path calls too.

use std::hint::select_unpredictable;

use super::access::Edcaf;
use super::exchange::{Ending, Frame, Outcome};
use super::ids::{EdcafId, LinkId, StreamId};
use super::links::{LinkState, Links};
use super::meters::Meters;
use super::packet::{Discard, Packet};
use super::queues::{Loan, Stream};
use crate::stats::LinkCounters;
use crate::traffic::Arrival;
use crate::units::Time;

pub struct SaturatedSender {
    pub(super) edcaf: EdcafId,
    pub(super) stream: StreamId,
    link: LinkId,
    loan: Loan,
    counters: LinkCounters,
    /// Of an exchange that starts at time 0, like `endings`.
    first_frame: Frame,
    data_end: Time,
    /// Indexed by [`Attempt`].
    endings: [Ending; 3],
    opens_with_data: bool,
    is_lossless: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    Acknowledged,
    /// Its first frame was lost.
    Collided,
    /// Its data frame was lost to noise.
    Corrupted,
}

impl SaturatedSender {
    /// `frames` start at time 0, and the one at `carrier` has the data.
    pub(super) fn new(
        (edcaf, stream, link): (EdcafId, StreamId, LinkId),
        loan: Loan,
        (frames, carrier): (Vec<Frame>, usize),
        state: &LinkState,
    ) -> Self {
        let outcomes = [Outcome::Complete, Outcome::StoppedAt(0), Outcome::StoppedAt(carrier)];
        Self {
            edcaf,
            stream,
            link,
            is_lossless: state.keeps_data(loan.packet.payload_bytes),
            loan,
            counters: LinkCounters::default(),
            first_frame: frames[0],
            data_end: frames[carrier].end,
            endings: outcomes.map(|outcome| outcome.ending(&frames)),
            opens_with_data: Outcome::StoppedAt(0).has_sent(carrier),
        }
    }

    #[inline(always)]
    pub fn first_frame(&self) -> &Frame {
        &self.first_frame
    }

    #[inline(always)]
    pub fn ending(&self, attempt: Attempt) -> &Ending {
        &self.endings[attempt as usize]
    }

    /// Whether the addressee decodes the data frame of an exchange that nothing overlaps.
    #[inline(always)]
    pub(super) fn is_received(&self, start: Time, links: &mut Links) -> bool {
        self.is_lossless || {
            let link = &mut links[self.link];
            link.meet_frame(start + self.data_end, 1);
            link.decodes(self.loan.packet.payload_bytes, 0.0)
        }
    }

    /// Sends its packet at `start`, settles that, and gives the next counter.
    #[inline(always)]
    pub(super) fn settle(&mut self, attempt: Attempt, start: Time, edcaf: &mut Edcaf, meters: &mut Meters) -> u32 {
        let Ending { last_frame_end, known_at, .. } = *self.ending(attempt);
        let (loan, now, is_answered) = (&mut self.loan, start + known_at, attempt == Attempt::Acknowledged);
        let is_new = loan.packet.send(edcaf.free_since());
        loan.last_sent_at = select_unpredictable(is_new, start, loan.last_sent_at);
        self.counters.count_exchange(true, is_answered, last_frame_end);
        self.counters.count_mpdu(attempt != Attempt::Collided || self.opens_with_data, is_answered);
        if is_answered {
            loan.packet.receive(start + self.data_end, edcaf.channel());
            self.counters.count_delivery(loan.packet.payload_bytes);
            meters.deliver(loan.key, &loan.packet, false);
            self.finish(None, meters, now);
        } else if let Some(discard) = loan.limits.judge(&loan.packet, now) {
            self.finish(Some(discard), meters, now);
        }
        edcaf.end_exchange(is_answered, now);
        edcaf.end_txop(now)
    }

    #[inline(always)]
    fn finish(&mut self, discard: Option<Discard>, meters: &mut Meters, now: Time) {
        let loan = &mut self.loan;
        meters.dequeue(loan.key, &loan.packet, discard, now);
        let next = Arrival { at: loan.last_sent_at, payload_bytes: loan.packet.payload_bytes, deadline_us: 0 };
        (loan.packet, loan.finished) = (Packet::new(next, false), loan.finished + 1);
    }

    pub(super) fn hand_back(self, stream: &mut Stream, links: &mut Links, meters: &mut Meters) {
        *links[self.link].counters() += self.counters;
        links[self.link].count_rate(self.counters.mpdus_sent);
        stream.take_back(&self.loan, meters);
    }
}
