//! A frame, as a medium needs to know it.

use crate::stats::FrameKind;
use crate::units::{Node, Time};

/// An exchange is a list of these. Each is sent if the one before it was received; otherwise the exchange ends there.
#[derive(Clone, Copy)]
pub struct Frame {
    pub sender: Node,
    pub addressee: Node,
    pub start: Time,
    pub end: Time,
    /// Whether it is withheld if its sender's NAV is set.
    pub needs_clear_nav: bool,
    /// If it has subframes that fare each on its own: where its preamble ends.
    pub subframes_from: Option<Time>,
    /// The linear SINR from which a bystander decodes it.
    pub decoding_margin: f32,
    /// A bystander that does sets its NAV until then, but resets that at `nav_reset_at` unless a frame follows.
    pub nav_until: Time,
    pub nav_reset_at: Option<Time>,
    /// For one that fails to, AIFS begins no sooner.
    pub eifs_until: Time,
    /// When the holder of the TXOP gives up, if nothing follows this frame.
    pub timeout_at: Time,
    pub(in crate::mac) kind: FrameKind,
    pub(in crate::mac) rate: Rate,
}

#[derive(Clone, Copy)]
pub enum Rate {
    Mcs(u8),
    /// One of 802.11a's, for a frame of so many bytes.
    Legacy {
        mbps: u8,
        bytes: u16,
    },
}

/// How far an exchange got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Complete,
    /// The frame at this place was lost, or the next was withheld.
    StoppedAt(usize),
}

/// The times that follow from an [`Outcome`].
#[derive(Clone, Copy)]
pub struct Ending {
    /// Of the last frame that was sent: its end, and the NAV that it set.
    pub last_frame_end: Time,
    pub nav_until: Time,
    /// When the holder of the TXOP learns the outcome.
    pub known_at: Time,
}

impl Outcome {
    #[inline(always)]
    pub fn is_complete(self) -> bool {
        self == Self::Complete
    }

    #[inline(always)]
    pub(in crate::mac) fn has_sent(self, place: usize) -> bool {
        !matches!(self, Self::StoppedAt(last) if last < place)
    }

    #[inline(always)]
    pub fn ending(self, frames: &[Frame]) -> Ending {
        let last = &frames[if let Self::StoppedAt(place) = self { place } else { frames.len() - 1 }];
        let known_at = if self.is_complete() { last.end } else { last.timeout_at };
        Ending { last_frame_end: last.end, nav_until: last.nav_until, known_at }
    }
}
