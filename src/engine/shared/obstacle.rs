//! The exchanges that only the spatial medium can play.

use crate::engine::countdown::SlotRules;
use crate::mac::Repertoire;
use crate::scenario::Scenario;
use crate::units::{ChannelSet, Time};

/// Why all listeners of a group of channels may not share one view, even if they all hear each other alike.
pub fn obstacle(scenario: &Scenario, channels: ChannelSet) -> Option<&'static str> {
    let Some(channel) = channels.iter().next().filter(|_| channels.len() == 1) else {
        return Some("channels that overlap (see channels.NAME.primary)");
    };
    let (repertoire, timing) = (Repertoire::of(scenario, channel), SlotRules::new(scenario, channel).timing);
    // Every NAV and EIFS must be over before a sender that timed out can start again.
    let outlasts_timeout =
        |&response: &Time| response > timing.timeout(response) + timing.slot * repertoire.least_aifsn;
    if repertoire.responses.iter().any(outlasts_timeout) {
        return Some("an ACK timeout that ends long before the ACK or Block Ack (see mac.ack_timeout_us)");
    }
    repertoire.may_reset_nav.then_some("an SNR at which an RTS can be lost (see phy.control_rate_mbps)")
}
