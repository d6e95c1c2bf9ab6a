//! Rate adaptation. The standard lays down no algorithm; docs/rates.md gives the rules of these.

mod minstrel;
mod policy;
#[cfg(test)]
mod tests;
mod thompson;

use self::minstrel::Minstrel;
use self::policy::Candidate;
pub use self::policy::RateControl;
use self::thompson::Thompson;
use crate::phy::{ChannelTiming, DataFormat};
use crate::random::Seed;
use crate::scenario::{Mcs, Scenario};
use crate::units::LinkKey;

/// `None` for an MCS that does not adapt.
pub fn for_link(scenario: &Scenario, seed: Seed, key: LinkKey, stated: Mcs) -> Option<Box<dyn RateControl>> {
    if !stated.adapts() {
        return None;
    }
    let (from, to) = key.direction.ends(key.ap, key.station);
    let (sender, addressee, channel) = (scenario.device(from), scenario.device(to), &scenario.channels[key.channel.0]);
    let (width_mhz, streams) =
        (scenario.widest_frame(key.station, key.channel).width_mhz(), sender.streams.min(addressee.streams));
    let candidate = |mcs| Candidate { mcs, format: DataFormat::new(scenario, key.channel, mcs, width_mhz, streams) };
    let candidates = scenario.phy.usable_mcs().map(candidate);
    let generator = seed.stream(&["rate", &sender.name, &addressee.name, &channel.name]);
    Some(match stated {
        Mcs::Minstrel => {
            Box::new(Minstrel::new(candidates, ChannelTiming::new(&scenario.mac, channel.band), generator))
        }
        _ => Box::new(Thompson::new(candidates, generator)),
    })
}
