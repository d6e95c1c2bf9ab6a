//! Radios that neither hear nor count down, because their station is busy on another link.

use super::SpatialMedium;
use super::lanes::{NEVER, ns};
use crate::mac::{MacLayer, Sight};
use crate::units::{ChannelId, Node, StationId, Time};

impl SpatialMedium {
    /// The radio has no part in an exchange when this happens.
    pub fn change_sight(&mut self, (station, channel): (StationId, ChannelId), sight: Sight, now: Time) {
        let radio = self.radio(Node::Station(station), channel);
        if sight == Sight::Lost {
            self.listeners.hold(radio, now);
            self.listeners.deafen(radio, NEVER);
        } else {
            self.listeners.deafen(radio, ns(now));
            self.listeners.release(radio, ns(now));
        }
        if sight == Sight::Recovering && !self.recovering.contains(&(radio, station)) {
            self.recovering.push((radio, station));
        }
        self.reconsider(radio);
    }

    /// Ends the recovery of those who have decoded the frame that ends now.
    pub(super) fn synchronise(&mut self, now: Time, mac: &mut MacLayer) {
        for (radio, station) in
            self.recovering.extract_if(.., |&mut (radio, _)| self.listeners.has_decoded(radio, ns(now)))
        {
            mac.synchronise(station, self.powers.tuning(radio).channel, now);
        }
    }
}
