//! Who is paired with whom, on which channels.

use crate::units::{ApId, ChannelId};

/// A station's AP, and the channels of its links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Association {
    pub ap: ApId,
    /// Sorted, all different, and not empty.
    pub channels: Vec<ChannelId>,
}

/// An entry for each station, in the scenario's order. `None` is a station that is not served.
pub type Assignment = Vec<Option<Association>>;
