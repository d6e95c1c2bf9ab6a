//! A sender whose exchanges are all alike, lent to the short cut in `engine/shared/saturated.rs`.
//!
//! It has one saturated flow, on one link, a packet for each access. Nothing else reads or changes that flow, so an
//! exchange can be settled as it starts.

use std::hint::select_unpredictable;

use super::one_packet::{Attempt, OnePacketExchange};
use crate::mac::access::ChannelAccess;
use crate::mac::exchange::{Ending, Frame};
use crate::mac::ids::StreamId;
use crate::mac::links::Links;
use crate::mac::meters::Meters;
use crate::mac::packet::{Discard, Packet};
use crate::mac::queues::{Loan, Queues};
use crate::stats::LinkCounters;
use crate::traffic::Arrival;
use crate::units::Time;

pub struct SaturatedSender {
    exchange: OnePacketExchange,
    stream: StreamId,
    loan: Loan,
    counters: LinkCounters,
}

impl SaturatedSender {
    pub(in crate::mac) fn new(exchange: OnePacketExchange, stream: StreamId, loan: Loan) -> Self {
        Self { exchange, stream, loan, counters: LinkCounters::default() }
    }

    /// Of an exchange that starts at time 0, like `ending`.
    #[inline(always)]
    pub fn first_frame(&self) -> &Frame {
        &self.exchange.first_frame
    }

    #[inline(always)]
    pub fn ending(&self, attempt: Attempt) -> &Ending {
        self.exchange.ending(attempt)
    }

    /// Whether the addressee decodes the data frame of an exchange that nothing overlaps.
    #[inline(always)]
    pub(in crate::mac) fn is_received(&self, start: Time, links: &mut Links) -> bool {
        self.exchange.is_lossless || {
            let link = &mut links[self.exchange.link];
            link.meet_frame(start + self.exchange.data_end, 1);
            link.decodes(self.loan.packet.payload_bytes, 0.0)
        }
    }

    /// Sends its packet at `start`, settles that, and gives the next counter.
    #[inline(always)]
    pub(in crate::mac) fn settle(
        &mut self,
        attempt: Attempt,
        start: Time,
        access: &mut ChannelAccess,
        meters: &mut Meters,
    ) -> u32 {
        let (loan, edcaf) = (&mut self.loan, &mut access[self.exchange.edcaf]);
        let is_new = loan.packet.send(edcaf.free_since());
        loan.last_sent_at = select_unpredictable(is_new, start, loan.last_sent_at);
        let (now, counter) = self.exchange.make(attempt, start, &mut loan.packet, edcaf, &mut self.counters);
        if attempt == Attempt::Acknowledged {
            meters.deliver(loan.key, &loan.packet, false);
            self.finish(None, meters, now);
        } else if let Some(discard) = loan.limits.judge(&loan.packet, now) {
            self.finish(Some(discard), meters, now);
        }
        counter
    }

    #[inline(always)]
    fn finish(&mut self, discard: Option<Discard>, meters: &mut Meters, now: Time) {
        let loan = &mut self.loan;
        meters.dequeue(loan.key, &loan.packet, discard, now);
        let next = Arrival { at: loan.last_sent_at, payload_bytes: loan.packet.payload_bytes, deadline_us: 0 };
        (loan.packet, loan.finished) = (Packet::new(next, false), loan.finished + 1);
    }

    pub(in crate::mac) fn hand_back(
        self,
        queues: &mut Queues,
        links: &mut Links,
        access: &mut ChannelAccess,
        meters: &mut Meters,
    ) {
        let link = &mut links[self.exchange.link];
        *link.counters() += self.counters;
        link.count_rate(self.counters.mpdus_sent);
        queues[self.stream].take_back(&self.loan, meters);
        queues.publish(self.stream, false, access, meters, access[self.exchange.edcaf].free_since());
    }
}
