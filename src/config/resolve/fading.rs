//! The keys that belong to fading, and the antennas of each device.

use crate::config::keys;
use crate::config::section::Section;
use crate::input::error::{Fault, Place};
use crate::scenario::limits::FADING_ANTENNAS;
use crate::scenario::{ChannelModel, FadingMethod};
use crate::units::Time;

const NO_EFFECT: &str = "has no effect without fading; set phy.channel_model to \"b\" or \"d\"";

/// How long a fade is held, and how it is drawn.
pub fn draws(phy: &mut Section, model: ChannelModel) -> Result<(Option<Time>, FadingMethod), Fault> {
    if model.fades() {
        let coherence = phy.optional_number("coherence_s").map(Time::from_s);
        return Ok((coherence, phy.choice("fading_method", &keys::FADING_METHODS)));
    }
    phy.exclude("coherence_s", "channel_model")?;
    phy.exclude("fading_method", "channel_model")?;
    Ok((None, FadingMethod::LogSgn))
}

/// What a group inherits from `[phy]`.
pub struct Antennas {
    fades: bool,
    stated: Option<(u32, Place)>,
    streams_place: Place,
}

impl Antennas {
    pub fn new(phy: &mut Section, model: ChannelModel, warnings: &mut Vec<Fault>) -> Self {
        let fades = model.fades();
        Self { fades, stated: stated(phy, fades, warnings), streams_place: phy.place("streams") }
    }

    /// The antennas of each device of a group that has `streams`.
    pub fn of_group(&self, group: &mut Section, streams: u32, warnings: &mut Vec<Fault>) -> Result<u32, Fault> {
        let (antennas, place) =
            stated(group, self.fades, warnings).or_else(|| self.stated.clone()).unwrap_or_else(|| {
                (streams, if group.states("streams") { group.place("streams") } else { self.streams_place.clone() })
            });
        if antennas < streams {
            return Err(place.fault(format!(
                "each stream needs an antenna, so {streams} streams need {streams} antennas, not {antennas}"
            )));
        }
        if self.fades && antennas > FADING_ANTENNAS {
            return Err(place.fault(format!(
                "fading is modelled for at most {FADING_ANTENNAS} antennas and streams, not {antennas}"
            )));
        }
        Ok(antennas)
    }
}

fn stated(section: &mut Section, fades: bool, warnings: &mut Vec<Fault>) -> Option<(u32, Place)> {
    let antennas = section.optional_number("antennas")? as u32;
    if !fades {
        warnings.push(section.fault("antennas", NO_EFFECT));
    }
    Some((antennas, section.place("antennas")))
}
