//! The special case of `begin`, `receive` and `conclude` for a contender whose exchanges are all alike.
//!
//! It serves one saturated flow that has no other link, a packet for each access. Nothing else reads or changes
//! that flow, so an exchange can be settled as it starts.

use super::MacLayer;
use super::stream::SingleFile;
use crate::units::Time;

pub struct SteadySender {
    /// The airtimes of the first frame, and of the answer to it.
    pub opening: (Time, Time),
    /// From the start of an exchange to the end of its data frame, and of its ACK.
    pub until_data_end: Time,
    pub duration: Time,
    has_rts: bool,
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
        let file = stream.as_single_file()?;
        let link_id = stream.link_on[contender.channel.0];
        let link = &mut self.links[link_id];
        if link.phy.ampdu_packets > 1 || link.has_changes() {
            return None;
        }
        let timing = &self.timings[contender.channel.0];
        let psdu_bytes = link.phy.format.append(0, file.payload_bytes);
        let (data, has_rts) = (link.airtime(psdu_bytes), psdu_bytes >= self.rts_threshold_bytes);
        let duration = super::exchange::duration(timing, has_rts, None, data, timing.ack);
        Some(SteadySender {
            opening: if has_rts { (timing.rts, timing.cts) } else { (data, timing.ack) },
            until_data_end: duration - timing.ack - timing.sifs,
            duration,
            has_rts,
            contender: id,
            stream: stream_id,
            link: link_id,
            file,
        })
    }

    pub fn end_steady(&mut self, sender: SteadySender) {
        self.streams[sender.stream].resume(sender.file);
        self.refresh(sender.stream, self.contenders[sender.contender].free_since);
    }

    /// Whether the addressee decodes the data frame of an exchange that nothing overlaps.
    #[inline(always)]
    pub fn steady_receive(&mut self, sender: &SteadySender, start: Time) -> bool {
        let link = &mut self.links[sender.link];
        link.meet_frame(start + sender.until_data_end, 1);
        link.decodes(sender.file.payload_bytes, 0.0)
    }

    /// Settles an acknowledged exchange, and gives the next counter.
    #[inline(always)]
    pub fn steady_success(&mut self, sender: &mut SteadySender, start: Time) -> u32 {
        let (contender, link) = (&mut self.contenders[sender.contender], &mut self.links[sender.link]);
        let (file, data_end, now) = (&mut sender.file, start + sender.until_data_end, start + sender.duration);
        self.meters.packets.offered += u64::from(file.take(contender.free_since, start));
        link.counters.attempts += 1;
        link.counters.mpdus_sent += 1;
        link.counters.airtime += sender.duration;
        link.counters.delivered_packets += 1;
        link.counters.delivered_bytes += u64::from(file.payload_bytes);
        self.meters.deliver_saturated(link.key.station, link.key.channel, data_end - file.contending_since);
        file.deliver(data_end);
        contender.update_window(true);
        contender.free_since = now;
        contender.draw(now)
    }

    /// Settles an exchange whose last frame ended at `end` and that times out at `now`, and gives the next counter.
    #[inline(always)]
    pub fn steady_failure(&mut self, sender: &mut SteadySender, (start, end): (Time, Time), now: Time) -> u32 {
        let (contender, link) = (&mut self.contenders[sender.contender], &mut self.links[sender.link]);
        let data_was_sent = u64::from(!sender.has_rts || end - start > sender.opening.0);
        self.meters.packets.offered += u64::from(sender.file.take(contender.free_since, start));
        link.counters.attempts += 1;
        link.counters.failed_exchanges += 1;
        link.counters.mpdus_sent += data_was_sent;
        link.counters.mpdus_unacknowledged += data_was_sent;
        link.counters.airtime += end - start;
        let dropped = self.max_attempts.is_some_and(|limit| sender.file.attempts >= limit);
        if dropped {
            self.meters.drop_for_retries(&self.streams[sender.stream]);
            sender.file.finish(now);
        }
        contender.update_window(dropped);
        contender.free_since = now;
        contender.draw(now)
    }
}
