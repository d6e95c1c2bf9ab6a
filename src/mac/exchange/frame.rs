//! A frame, as a medium needs to know it.

use crate::scenario::Subchannels;
use crate::stats::FrameKind;
use crate::units::{ApId, Node, Time};

/// An exchange is a list of these. Each is sent if the one before it was received; otherwise the exchange ends there.
#[derive(Clone, Copy)]
pub struct Frame {
    pub sender: Node,
    /// `None`: it is for all, and counts as received.
    pub addressee: Option<Node>,
    pub start: Time,
    pub end: Time,
    pub subchannels: Subchannels,
    /// Its power in each 20 MHz, as a multiple of that of its sender's frames at the channel's full width.
    pub gain: f32,
    /// Its BSS colour. A frame with none is repeated in each 20 MHz, and can be decoded from any.
    pub colour: Option<ApId>,
    /// Whether the rest of the exchange must keep to the subchannels that its addressee found idle.
    pub probes_width: bool,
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

/// What a radio knows of its medium as it wins access.
#[derive(Clone, Copy)]
pub struct Conditions {
    /// Beside the primary.
    pub idle: Subchannels,
    /// Whether it has ignored a frame of another cell since its last TXOP.
    pub has_reused: bool,
}

impl Conditions {
    pub const CLEAR: Self = Self { idle: Subchannels::ALL, has_reused: false };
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
    pub fn has_sent(self, place: usize) -> bool {
        !matches!(self, Self::StoppedAt(last) if last < place)
    }

    #[inline(always)]
    pub fn ending(self, frames: &[Frame]) -> Ending {
        let last = &frames[if let Self::StoppedAt(place) = self { place } else { frames.len() - 1 }];
        let known_at = if self.is_complete() { last.end } else { last.timeout_at };
        Ending { last_frame_end: last.end, nav_until: last.nav_until, known_at }
    }
}
