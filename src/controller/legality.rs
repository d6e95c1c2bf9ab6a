//! Whether an assignment that comes from outside keeps to the links that exist and to the limits.

use super::rates::Situation;
use crate::scenario::Assignment;
use crate::units::{ApId, ChannelId, StationId};

/// The first rule that an assignment breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    NoLink(StationId, ApId, ChannelId),
    Pin(StationId, ApId),
    Radios { station: StationId, most: usize },
    Stations { ap: ApId, most: usize },
    Links { ap: ApId, most: usize },
}

impl Situation<'_> {
    /// `assignment` has an entry for each station.
    pub fn check(&self, assignment: &Assignment) -> Result<(), Breach> {
        let limits = self.limits;
        let mut loads = vec![(0, 0); limits.max_stations.len()];
        for (station, association) in self.rates.stations().zip(assignment) {
            let Some(association) = association else { continue };
            let (ap, channels) = (association.ap, &association.channels);
            if let Some(pin) = limits.pinned[station.0].filter(|&pin| pin != ap) {
                return Err(Breach::Pin(station, pin));
            }
            if let Some(&channel) = channels.iter().find(|&&channel| self.rates.rate(ap, station, channel).is_none()) {
                return Err(Breach::NoLink(station, ap, channel));
            }
            if channels.len() > limits.radios[station.0] {
                return Err(Breach::Radios { station, most: limits.radios[station.0] });
            }
            let (stations, links) = &mut loads[ap.0];
            (*stations, *links) = (*stations + 1, *links + channels.len());
            if let Some(most) = limits.max_stations[ap.0].filter(|most| *stations > *most) {
                return Err(Breach::Stations { ap, most });
            }
            if let Some(most) = limits.max_links[ap.0].filter(|most| *links > *most) {
                return Err(Breach::Links { ap, most });
            }
        }
        Ok(())
    }
}
