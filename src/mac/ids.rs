//! The names by which the parts of the MAC refer to each other's things.

use crate::scenario::Category;
use crate::units::{Direction, StationId};

/// An EDCA function. They are numbered by channel, then node, then category.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdcafId(pub usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StreamId(pub usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinkId(pub usize);

/// What the packets of a stream have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamKey {
    pub station: StationId,
    pub direction: Direction,
    pub category: Category,
}
