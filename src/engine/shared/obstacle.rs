//! The exchanges that only the spatial medium can play.

use crate::engine::countdown::SlotRules;
use crate::mac::Repertoire;
use crate::scenario::Scenario;
use crate::units::{ChannelId, Time};

/// Why all listeners of a channel may not share one view, even if they all hear each other alike.
pub fn obstacle(scenario: &Scenario, channel: ChannelId) -> Option<&'static str> {
    let (repertoire, timing) = (Repertoire::of(scenario, channel), SlotRules::new(scenario, channel).timing);
    let flows = scenario.stations.iter().flat_map(|station| &station.flows);
    let aifsn = flows.map(|flow| scenario.mac.categories[flow.category as usize].aifsn).min().unwrap_or(1);
    // Every NAV and EIFS must be over before a sender that timed out can start again.
    let outlasts_timeout = |&response: &Time| response > timing.timeout(response) + timing.slot * aifsn;
    if repertoire.responses.iter().any(outlasts_timeout) {
        return Some("an ACK timeout that ends long before the ACK or Block Ack (see mac.ack_timeout_us)");
    }
    repertoire.may_reset_nav.then_some("an SNR at which an RTS can be lost (see phy.control_rate_mbps)")
}
