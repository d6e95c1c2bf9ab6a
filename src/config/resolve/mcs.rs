//! The key `mcs`, which `[phy]`, groups of stations and `[[links]]` share.

use crate::config::section::Section;
use crate::scenario::Mcs;

/// The table's `mcs`, if it has one.
pub(super) fn resolve(section: &mut Section) -> Option<Mcs> {
    section.get("mcs").map(|value| value.number().map_or(Mcs::Auto, |mcs| Mcs::Fixed(mcs as u8)))
}
