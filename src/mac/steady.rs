//! The special case of `begin`, `receive` and `conclude` for a contender whose exchanges are all alike.
//!
//! It serves one saturated flow that has no other link, a packet for each access. Nothing else reads or changes
//! that flow, so an exchange can be settled as it starts.

use super::MacLayer;
use super::exchange::SingleExchange;
use super::stream::SingleFile;
use crate::units::{StationId, Time};

pub struct SteadySender {
    pub exchange: SingleExchange,
    /// From the start of an exchange until it gives up on the answer to its first frame.
    pub until_timeout: Time,
    /// Exchanges by outcome. The link's counters follow from these at the end.
    delivered: u64,
    collided: u64,
    lost: u64,
    station: StationId,
    contender: usize,
    stream: usize,
    link: usize,
    file: SingleFile,
}

impl MacLayer {
    /// The streams that may use a contender's link.
    fn streams_of(&self, contender: usize) -> impl Iterator<Item = usize> {
        let contender = &self.contenders[contender];
        let streams = self.queues[contender.queue].streams.iter().copied();
        streams.filter(|&id| self.streams[id].usable >> contender.channel.0 & 1 == 1)
    }

    /// Whether nothing can wake a contender until the assignment changes.
    pub fn is_unused(&self, contender: usize) -> bool {
        self.streams_of(contender).next().is_none()
    }

    /// For a contender between exchanges, on a channel with no link modes. Hand the result back to `end_steady`.
    pub fn steady_sender(&mut self, id: usize) -> Option<SteadySender> {
        let stream_id = {
            let mut streams = self.streams_of(id);
            streams.next().filter(|_| streams.next().is_none())?
        };
        let (contender, stream) = (&self.contenders[id], &self.streams[stream_id]);
        let has_one_link = stream.usable.is_power_of_two() && stream.usable & stream.preferred != 0;
        if !has_one_link || contender.access.txop > Time::ZERO || self.occupancy.is_some() {
            return None;
        }
        let file = stream.as_single_file(contender.free_since)?;
        let link_id = self.link_of(stream_id, contender.channel);
        let link = &mut self.links[link_id];
        link.take_up_changes();
        if link.phy.ampdu_packets > 1 || !link.keeps_control_frames {
            return None;
        }
        let exchange = self.single_exchange(link_id, file.payload_bytes);
        Some(SteadySender {
            exchange,
            until_timeout: exchange.opening.0 + self.timings[contender.channel.0].timeout(exchange.opening.1),
            delivered: 0,
            collided: 0,
            lost: 0,
            station: stream.station,
            contender: id,
            stream: stream_id,
            link: link_id,
            file,
        })
    }

    pub fn end_steady(&mut self, sender: SteadySender) {
        let SteadySender { delivered, collided, lost, .. } = sender;
        self.links[sender.link].counters += sender.exchange.counters(delivered, collided, lost);
        self.meters.count_delivered(&self.streams[sender.stream], delivered);
        self.meters.packets.offered += self.streams[sender.stream].resume(sender.file);
        self.refresh(sender.stream, self.contenders[sender.contender].free_since);
    }

    /// Whether the addressee decodes the data frame of an exchange that nothing overlaps.
    #[inline(always)]
    pub fn steady_receive(&mut self, sender: &SteadySender, start: Time) -> bool {
        sender.exchange.is_lossless || {
            let link = &mut self.links[sender.link];
            link.meet_frame(start + sender.exchange.until_data_end, 1);
            link.decodes(sender.file.payload_bytes, 0.0)
        }
    }

    /// Settles an acknowledged exchange, and gives the next counter.
    #[inline(always)]
    pub fn steady_success(&mut self, sender: &mut SteadySender, start: Time) -> u32 {
        let contender = &mut self.contenders[sender.contender];
        let (file, data_end, now) =
            (&mut sender.file, start + sender.exchange.until_data_end, start + sender.exchange.duration);
        sender.delivered += 1;
        self.meters.record_access_delay(sender.station, contender.channel, data_end - file.contending_since);
        file.take(start);
        file.deliver(data_end, now);
        contender.end_exchange(true, now);
        contender.draw(now)
    }

    /// Settles an exchange whose first frame collided and that times out at `now`, and gives the next counter.
    #[inline(always)]
    pub fn steady_collision(&mut self, sender: &mut SteadySender, start: Time, now: Time) -> u32 {
        sender.collided += 1;
        self.steady_failure(sender, start, now)
    }

    /// The same for one whose data frame was lost to noise.
    #[inline(always)]
    pub fn steady_loss(&mut self, sender: &mut SteadySender, start: Time, now: Time) -> u32 {
        sender.lost += 1;
        self.steady_failure(sender, start, now)
    }

    #[inline(always)]
    fn steady_failure(&mut self, sender: &mut SteadySender, start: Time, now: Time) -> u32 {
        sender.file.take(start);
        if self.drop_after.is_some_and(|limit| sender.file.attempts >= limit) {
            self.meters.drop_for_retries(&self.streams[sender.stream]);
            sender.file.finish(now);
        }
        let contender = &mut self.contenders[sender.contender];
        contender.end_exchange(false, now);
        contender.draw(now)
    }
}
