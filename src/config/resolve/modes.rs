//! Reads how the links of a group of stations work together.

use crate::config::keys::{self, ModeKind};
use crate::config::section::Section;
use crate::input::error::Fault;
use crate::scenario::{Allocation, Controller, Mode, Pairing, Scenario};
use crate::units::Time;

/// The keys that only one mode reads.
const OWN_KEYS: [(&str, ModeKind); 4] = [
    ("emlsr_padding_us", ModeKind::Emlsr),
    ("emlsr_transition_us", ModeKind::Emlsr),
    ("mlsr_dwell_ms", ModeKind::Mlsr),
    ("mlsr_switch_us", ModeKind::Mlsr),
];

pub fn resolve(
    group: &mut Section,
    scenario: &Scenario,
    radios: usize,
    warnings: &mut Vec<Fault>,
) -> Result<Mode, Fault> {
    let kind = group.choice("mode", &keys::MODES);
    for (name, _) in OWN_KEYS.into_iter().filter(|&(_, owner)| owner != kind) {
        group.exclude(name, "mode")?;
    }
    let mut time = |name, unit_us: f64| Time::from_us(group.number(name) * unit_us);
    let mode = match kind {
        ModeKind::Str => return group.exclude("medium_sync_us", "mode").map(|()| Mode::Str),
        ModeKind::Nstr => Mode::Nstr { medium_sync: time("medium_sync_us", 1.0) },
        ModeKind::Emlsr => Mode::Emlsr {
            padding: time("emlsr_padding_us", 1.0),
            transition: time("emlsr_transition_us", 1.0),
            medium_sync: time("medium_sync_us", 1.0),
        },
        ModeKind::Mlsr => Mode::Mlsr {
            dwell: time("mlsr_dwell_ms", 1e3),
            switch: time("mlsr_switch_us", 1.0),
            medium_sync: time("medium_sync_us", 1.0),
        },
    };
    let controller = scenario.controller.as_ref();
    if radios == 1 {
        let message =
            "has no effect with one link; in every mode, radios is the number of links that a station sets up";
        warnings.push(group.fault("mode", message));
    } else if controller.is_some_and(|it| it.pairing == Pairing::Utility || it.allocation == Allocation::Utility) {
        let message = "is not modelled by the \"utility\" controller, which takes a station's links to be independent";
        return Err(
            group.fault("mode", format!("\"{}\" {message}; choose another pairing and allocation", mode.name()))
        );
    } else if matches!(kind, ModeKind::Emlsr | ModeKind::Mlsr) && controller.is_some_and(weighs_several_links) {
        let message = format!(
            "an \"{}\" station uses one link at a time, but the controller rates its links as if it used all at once, \
             so it may choose badly; the frames themselves follow the mode",
            mode.name()
        );
        warnings.push(group.fault("mode", message));
    }
    Ok(mode)
}

/// Whether it chooses by rates, and gives a station more than one link.
fn weighs_several_links(controller: &Controller) -> bool {
    let uses_rates = controller.pairing != Pairing::Strongest || controller.allocation == Allocation::Pf;
    uses_rates && controller.allocation != Allocation::SingleLink
}
