//! The key `mcs`, which `[phy]`, groups of stations and `[[links]]` share.

use crate::config::keys;
use crate::config::section::Section;
use crate::scenario::Mcs;

/// The table's `mcs`, if it has one.
pub(super) fn resolve(section: &mut Section) -> Option<Mcs> {
    let value = section.get("mcs")?;
    let named = keys::MCS_WORDS.into_iter().find(|word| Some(word.0) == value.text());
    named.map(|word| word.1).or(value.number().map(|mcs| Mcs::Fixed(mcs as u8)))
}
