//! The frames that follow one channel access.

use super::{ChannelTiming, Link, MAX_FRAME};
use crate::scenario::{Phy, Scenario};
use crate::units::Time;

/// The durations of one exchange, without the AIFS after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exchange {
    pub mpdus: u32,
    /// Whether RTS/CTS comes first.
    pub protected: bool,
    /// From the start of the first frame to the end of the last response.
    pub success: Time,
    /// How long a collision holds up the bystanders: the first frame, and any EIFS beyond AIFS.
    pub collision: Time,
    /// The RTS, or else the data frame.
    pub first_frame: Time,
    /// The answer to the first frame.
    pub awaited: Time,
    /// The ACK or Block Ack.
    pub response: Time,
}

impl Exchange {
    /// The exchange of a sender with a full queue.
    pub fn full(scenario: &Scenario, timing: &ChannelTiming, link: &Link, payload_bytes: u32) -> Self {
        let (mac, format, control) = (&scenario.mac, &link.format, &link.control);
        let most = link.ampdu_packets.min(link.window);
        let first = format.append(0, payload_bytes);
        let size = |mpdus: u32| first + (mpdus - 1) * (format.append(first, payload_bytes) - first);
        // The first MPDU goes even if it is too long.
        let (mut mpdus, mut too_many, mut trial) = (1, most + 1, most);
        while trial > mpdus {
            *if format.airtime(size(trial)) <= MAX_FRAME { &mut mpdus } else { &mut too_many } = trial;
            trial = mpdus.midpoint(too_many);
        }
        let psdu_bytes = size(mpdus);
        let data = format.airtime(psdu_bytes);
        let response = control.response(mpdus);
        let protected = mac.rts_threshold_bytes.is_some_and(|threshold| psdu_bytes >= threshold);
        let (first_frame, handshake) =
            if protected { (control.rts, control.rts + control.cts + timing.sifs * 2) } else { (data, Time::ZERO) };
        let awaited = if protected { control.cts } else { response };
        let eifs = if mac.always_eifs { timing.sifs + awaited } else { Time::ZERO };
        let success = handshake + data + timing.sifs + response;
        Self { mpdus, protected, success, collision: first_frame + eifs, first_frame, awaited, response }
    }
}

/// How the losses of MPDUs to noise hang together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Losses {
    Independent,
    FadeForEachFrame,
    HeldFades,
}

impl Losses {
    pub fn of(phy: &Phy) -> Self {
        match (phy.channel_model.fades(), phy.coherence) {
            (false, _) => Self::Independent,
            (true, None) => Self::FadeForEachFrame,
            (true, Some(_)) => Self::HeldFades,
        }
    }

    /// The share of exchanges that widen the contention window, when `loss` is the share of MPDUs lost.
    pub fn failure(self, loss: f64, mpdus: f64) -> f64 {
        match self {
            // An exchange fails only if all of its MPDUs do.
            Self::Independent => loss.powf(mpdus),
            // They share a fade, and so their fate.
            Self::FadeForEachFrame => loss,
            // Nearly all that is delivered goes in good fades, where the window stays small.
            Self::HeldFades => 0.0,
        }
    }
}
