//! The signal at points where no device stands.

use super::Coverage;
use crate::phy::path_loss::first_metre;
use crate::scenario::{Point, Scenario};
use crate::units::{ApId, ChannelId, Dbm, Node};

impl Coverage {
    /// Of an AP's 20 MHz frame at an antenna of 0 dBi, with no shadowing. `None` unless the path model has distances.
    pub fn level_at(&self, scenario: &Scenario, ap: ApId, channel: ChannelId, point: Point) -> Option<Dbm> {
        let ends = [self.position(Node::Ap(ap))?, point];
        let room = scenario.propagation.building.as_ref().map(|building| building.room_of(point));
        let loss = first_metre(scenario.channels[channel.0].band)
            + self.distance_loss.as_ref()?.between(ends[0], ends[1])
            + self.obstacles.built(self.index(Node::Ap(ap)), room.as_ref(), ends);
        Some(self.tx_power(Node::Ap(ap), channel, 20) + self.transmitters.antenna_gain(Node::Ap(ap)) - loss)
    }
}
