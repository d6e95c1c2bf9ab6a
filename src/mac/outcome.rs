//! What follows from the outcome of an exchange.

use super::MacLayer;
use super::stream::Verdict;
use crate::units::{ChannelId, Time};

impl MacLayer {
    /// Ends an exchange whose last frame ended at `end`. True: the sender may go on after a SIFS.
    #[inline]
    pub fn conclude(&mut self, id: usize, acknowledged: bool, end: Time, now: Time) -> bool {
        let (exchange, channel) = (&self.contenders[id].exchange, self.contenders[id].channel);
        let (stream_id, has_block_ack) = (exchange.stream, exchange.bitmap.is_some());
        let counters = &mut self.links[exchange.link].counters;
        counters.attempts += u64::from(exchange.opens_access);
        counters.exchanges += 1;
        counters.failed_exchanges += u64::from(!acknowledged);
        counters.airtime += end - exchange.start;
        if let Some(occupancy) = &mut self.occupancy {
            occupancy.note_exchange(id, exchange.start, end);
        }
        let goes_on = acknowledged && exchange.txop_end < Time::NEVER;
        let goes_on = goes_on && now + self.timings[channel.0].sifs < exchange.txop_end;

        let (window_start, is_request) = (self.streams[stream_id].window_start(), exchange.is_request());
        self.note_what_will_not_come(id);
        self.settle_mpdus(id, acknowledged, now);
        if acknowledged && has_block_ack {
            self.acknowledge_late(stream_id, now);
        }
        if is_request {
            let verdict = if acknowledged { Verdict::Missing } else { Verdict::Unknown(channel) };
            self.settle_unconfirmed(stream_id, 1 << channel.0, verdict, now);
            if acknowledged {
                self.streams[stream_id].requests.note_answer(channel);
            }
        }
        self.advance_window(stream_id, now);
        let (contender, stream) = (&mut self.contenders[id], &self.streams[stream_id]);
        contender.end_exchange(acknowledged, now);
        // A failure wakes no other link, as long as this one will try again and nothing new can be sent.
        let tries_again = contender.queue == stream.queue && stream.usable >> channel.0 & 1 == 1;
        let is_quiet = !acknowledged && tries_again && !stream.is_saturated() && stream.window_start() == window_start;
        self.offer(stream_id, !is_quiet, now);
        goes_on
    }

    /// The receiver gives up on packets before the start of a Request, and on those a whole window behind an MPDU.
    #[inline(always)]
    fn note_what_will_not_come(&mut self, id: usize) {
        let exchange = &self.contenders[id].exchange;
        let stream = &mut self.streams[exchange.stream];
        if stream.reorder.is_clear() || !exchange.is_received {
            return;
        }
        let start = match exchange.mpdus.iter().rfind(|mpdu| mpdu.decoded) {
            Some(last) => (last.sequence + 1).saturating_sub(stream.window_limit as u64),
            None => exchange.bitmap.map_or(0, |bitmap| bitmap.start),
        };
        let station = stream.station;
        stream.reorder.give_up(start, exchange.data_end, |packet, at| self.meters.release(station, packet, at));
    }

    #[inline(always)]
    fn settle_mpdus(&mut self, id: usize, acknowledged: bool, now: Time) {
        let (exchange, channel) = (&self.contenders[id].exchange, self.contenders[id].channel);
        let (stream_id, link, data_end) = (exchange.stream, exchange.link, exchange.data_end);
        let (data_was_sent, stream) = (data_end != Time::NEVER, &self.streams[stream_id]);
        let missed_block_ack = !acknowledged && data_was_sent && exchange.mpdus.len() > 1;
        let requests = missed_block_ack && stream.requests.are_used && stream.usable >> channel.0 & 1 == 1;
        self.links[link].counters.mpdus_sent += if data_was_sent { exchange.mpdus.len() as u64 } else { 0 };
        for place in 0..exchange.mpdus.len() {
            let mpdu = self.contenders[id].exchange.mpdus[place];
            let (stream, counters) = (&mut self.streams[stream_id], &mut self.links[link].counters);
            if acknowledged
                && mpdu.decoded
                && let Some((packet, at)) = stream.pass_oldest(mpdu.sequence, data_end, channel)
            {
                counters.count_delivery(packet.payload_bytes);
                self.meters.pass(stream, &packet, at, now);
                self.queues[stream.queue].held -= u32::from(packet.is_timed);
                continue;
            }
            let packet = stream.packet(mpdu.sequence);
            let was_received = packet.received_at < Time::NEVER;
            if mpdu.decoded && !was_received {
                (packet.received_at, packet.channel) = (data_end, channel.0 as u8);
                counters.count_delivery(mpdu.payload_bytes);
                let packet = *packet;
                self.meters.deliver(stream, &packet);
            }
            let confirmed = acknowledged && (mpdu.decoded || was_received);
            counters.mpdus_unacknowledged += u64::from(data_was_sent && !confirmed);
            let unconfirmed = if requests { Verdict::Unknown(channel) } else { Verdict::Missing };
            self.settle(stream_id, mpdu.sequence, if confirmed { Verdict::Acknowledged } else { unconfirmed }, now);
        }
        if requests {
            self.streams[stream_id].requests.owe(Some(channel), now);
        }
    }

    /// A Block Ack covers what arrived in earlier exchanges too, on any link.
    #[inline]
    fn acknowledge_late(&mut self, stream: usize, now: Time) {
        for sequence in self.streams[stream].take_unacknowledged_receipts() {
            let channel = ChannelId(self.streams[stream].packet(sequence).channel.into());
            let link = self.link_of(stream, channel);
            self.links[link].late_acknowledgements += 1;
            self.settle(stream, sequence, Verdict::Acknowledged, now);
        }
    }

    #[cold]
    fn settle_unconfirmed(&mut self, stream: usize, channels: u64, verdict: Verdict, now: Time) {
        for sequence in self.streams[stream].unconfirmed_on(channels) {
            self.settle(stream, sequence, verdict, now);
        }
    }

    /// No Request can go on the `lost` channels any more, so the packets that waited for one become retries.
    #[inline]
    pub(super) fn lose_links(&mut self, stream: usize, lost: u64, now: Time) {
        if self.streams[stream].requests.unbind(lost) {
            self.settle_unconfirmed(stream, lost, Verdict::Missing, now);
            self.advance_window(stream, now);
        }
    }

    /// Finishes a packet, or lets it wait for another attempt or for a Request.
    #[inline]
    fn settle(&mut self, id: usize, sequence: u64, verdict: Verdict, now: Time) {
        let stream = &mut self.streams[id];
        let (packet, acknowledged) = (*stream.packet(sequence), verdict == Verdict::Acknowledged);
        if acknowledged || self.drop_after.is_some_and(|limit| packet.attempts >= limit) {
            self.meters.dequeue(stream, &packet, now);
        } else if packet.has_expired(stream.lifetime, now) {
            self.meters.expire((stream.station, stream.direction), &packet, now);
        } else {
            return stream.keep(sequence, verdict);
        }
        self.queues[stream.queue].held -= u32::from(packet.is_timed);
        stream.finish(sequence, acknowledged, now);
    }

    #[inline]
    pub(super) fn advance_window(&mut self, stream: usize, now: Time) {
        let station = self.streams[stream].station;
        self.streams[stream].advance_window(now, |packet, at| self.meters.release(station, packet, at));
    }
}
