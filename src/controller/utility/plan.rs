//! An assignment in the form that the search works on.

use crate::scenario::Association;
use crate::units::{ApId, ChannelId};

/// A station's AP and channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub ap: ApId,
    /// A bit for each channel.
    mask: u64,
}

/// An entry for each station. `None` is a station that is not served.
pub type Plan = Vec<Option<Place>>;

impl Place {
    pub fn new(ap: ApId, channels: impl IntoIterator<Item = ChannelId>) -> Self {
        Self { ap, mask: channels.into_iter().fold(0, |mask, channel| mask | 1 << channel.0) }
    }

    pub fn of(association: &Association) -> Self {
        Self::new(association.ap, association.channels.iter().copied())
    }

    pub fn association(self) -> Association {
        Association { ap: self.ap, channels: self.channels().collect() }
    }

    pub fn channels(self) -> impl Iterator<Item = ChannelId> {
        let span = (u64::BITS - self.mask.leading_zeros()) as usize;
        (0..span).map(ChannelId).filter(move |&channel| self.uses(channel))
    }

    pub fn uses(self, channel: ChannelId) -> bool {
        self.mask >> channel.0 & 1 == 1
    }

    pub fn links(self) -> usize {
        self.mask.count_ones() as usize
    }
}
