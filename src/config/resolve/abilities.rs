//! `streams` and `ampdu_packets`: a group inherits each unless it has its own, and a link uses the lesser of its ends'.

use super::names::Role;
use crate::config::section::Section;
use crate::input::error::{Fault, Place};
use crate::scenario::{Device, Scenario};

pub struct Ability {
    name: &'static str,
    of: fn(&Device) -> u32,
    common: u32,
    /// Where `common` was chosen, unless it is the default.
    common_place: Option<Place>,
    is_inherited: bool,
    /// The chosen value of each group, and where it was chosen.
    claims: Vec<(Role, u32, Place)>,
}

impl Ability {
    /// `table` is the one that groups inherit `name` from.
    pub fn new(table: &mut Section, name: &'static str, of: fn(&Device) -> u32) -> Self {
        let common_place = table.is_chosen(name).then(|| table.place(name));
        Self { name, of, common: table.natural(name) as u32, common_place, is_inherited: false, claims: Vec::new() }
    }

    pub fn of_group(&mut self, group: &mut Section, role: Role) -> u32 {
        let (value, place) = match group.optional_number(self.name) {
            Some(own) => (own as u32, Some(group.place(self.name))),
            None => {
                self.is_inherited = true;
                (self.common, self.common_place.clone())
            }
        };
        self.claims.extend(place.map(|place| (role, value, place)));
        value
    }

    /// Call once every device is known.
    pub fn warn_if_unused(self, scenario: &Scenario, warnings: &mut Vec<Fault>) {
        if let Some(place) = self.common_place.filter(|_| !self.is_inherited) {
            warnings.push(place.fault("has no effect, as each group of APs and of stations has its own"));
        }
        let of_aps = scenario.aps.iter().map(|ap| (self.of)(&ap.device)).max();
        let of_stations = scenario.stations.iter().map(|station| (self.of)(&station.device)).max();
        for (role, value, place) in self.claims {
            let (most, peer) = if role == Role::Ap { (of_stations, "station") } else { (of_aps, "AP") };
            if most < Some(value) {
                let message =
                    format!("no link uses {value}: it uses the lower of its two ends, and no {peer} has as many");
                warnings.push(place.fault(message));
            }
        }
    }
}
