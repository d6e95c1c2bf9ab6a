//! An exchange of one packet that is laid out once, and then made again and again.

use crate::mac::access::Edcaf;
use crate::mac::exchange::{Ending, Frame, Outcome};
use crate::mac::ids::{EdcafId, LinkId};
use crate::mac::packet::Packet;
use crate::stats::LinkCounters;
use crate::units::Time;

/// Its times are those of an exchange that starts at time 0.
pub struct OnePacketExchange {
    pub edcaf: EdcafId,
    pub link: LinkId,
    pub first_frame: Frame,
    pub data_end: Time,
    /// Whether its data frame arrives, with no draw, wherever nothing overlaps it.
    pub is_lossless: bool,
    /// Indexed by [`Attempt`].
    endings: [Ending; 3],
    opens_with_data: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    Acknowledged,
    /// Its first frame was lost.
    Collided,
    /// Its data frame was lost to noise.
    Corrupted,
}

impl OnePacketExchange {
    /// The frame at `carrier` has the data.
    pub fn new(edcaf: EdcafId, link: LinkId, (frames, carrier): (Vec<Frame>, usize), is_lossless: bool) -> Self {
        let outcomes = [Outcome::Complete, Outcome::StoppedAt(0), Outcome::StoppedAt(carrier)];
        Self {
            edcaf,
            link,
            first_frame: frames[0],
            data_end: frames[carrier].end,
            is_lossless,
            endings: outcomes.map(|outcome| outcome.ending(&frames)),
            opens_with_data: Outcome::StoppedAt(0).has_sent(carrier),
        }
    }

    #[inline(always)]
    pub fn ending(&self, attempt: Attempt) -> &Ending {
        &self.endings[attempt as usize]
    }

    /// Makes an attempt with a packet that has been sent at `start`. Gives when it is over, and the next counter.
    #[inline(always)]
    pub fn make(
        &self,
        attempt: Attempt,
        start: Time,
        packet: &mut Packet,
        edcaf: &mut Edcaf,
        counters: &mut LinkCounters,
    ) -> (Time, u32) {
        let Ending { last_frame_end, known_at, .. } = *self.ending(attempt);
        let (now, is_answered) = (start + known_at, attempt == Attempt::Acknowledged);
        counters.count_exchange(true, is_answered, last_frame_end);
        counters.count_mpdu(attempt != Attempt::Collided || self.opens_with_data, is_answered);
        if is_answered {
            packet.receive(start + self.data_end, edcaf.channel());
            counters.count_delivery(packet.payload_bytes);
        }
        edcaf.end_exchange(is_answered, now);
        (now, edcaf.end_txop(now))
    }
}
