//! Two ways to keep track of who senses what. They give the same frames wherever both apply.

use super::airtime::Airtime;
use super::calendar::Moment;
use super::shared::SharedMedium;
use super::spatial::SpatialMedium;
use super::trace::Trace;
use crate::mac::{Backlog, EdcafId, MacLayer};
use crate::units::{ChannelId, Time};

pub enum Medium {
    Shared(Box<SharedMedium>),
    Spatial(Box<SpatialMedium>),
}

impl Medium {
    #[inline(always)]
    pub fn next(&self) -> Moment {
        match self {
            Self::Shared(medium) => medium.next(),
            Self::Spatial(medium) => medium.next(),
        }
    }

    /// One of its EDCA functions has got something to send, or has it no more.
    #[inline(always)]
    pub fn follow(&mut self, id: EdcafId, backlog: Backlog, now: Time, mac: &mut MacLayer, trace: &mut Trace) {
        match (self, backlog) {
            (Self::Shared(medium), Backlog::Begun) => medium.wake(id, now, mac, trace),
            (Self::Shared(medium), Backlog::Gone) => medium.rest(id),
            (Self::Spatial(medium), Backlog::Begun) => medium.wake(id, now, mac),
            (Self::Spatial(medium), Backlog::Gone) => medium.rest(id, mac),
            (medium, Backlog::Retry) => {
                let slots_left = match medium {
                    Self::Shared(medium) => medium.slots_left(id, now, mac, trace),
                    Self::Spatial(medium) => medium.slots_left(id, now, mac),
                };
                if slots_left > 0 {
                    mac.wake(id, now);
                }
            }
        }
    }

    pub fn take_airtime(&mut self, channel: ChannelId, now: Time) -> Airtime {
        match self {
            Self::Shared(medium) => medium.take_airtime(now),
            Self::Spatial(medium) => medium.take_airtime(channel),
        }
    }
}
