//! `"utility"` chooses pairing and links together, so either key implies the other.

use crate::config::section::Section;
use crate::input::error::Fault;

const WORD: &str = "utility";

/// Makes `pairing` and `allocation` agree, and gives `alpha`.
pub fn resolve(controller: &mut Section) -> Result<f64, Fault> {
    let is_utility = |controller: &mut Section, name| controller.states(name) && controller.text(name) == Some(WORD);
    let both_ways = [("pairing", "allocation"), ("allocation", "pairing")];
    // An override of one key replaces what the file says of the other, as it could not be used otherwise.
    for (name, other) in both_ways {
        if controller.is_overridden(name) && is_utility(controller, name) != is_utility(controller, other) {
            controller.retire(other);
        }
    }
    for (name, other) in both_ways {
        if !is_utility(controller, name) {
            continue;
        }
        controller.default_to(other, WORD);
        let word = controller.text(other).unwrap_or_default();
        if word != WORD {
            let message = format!(
                "{name} \"{WORD}\" chooses APs and channels together, so it cannot go with {other} \"{word}\"; \
                 remove one of them"
            );
            return Err(controller.clash(&[name, other], message));
        }
        return Ok(controller.number("alpha"));
    }
    controller.exclude("alpha", "pairing")?;
    Ok(controller.default_of("alpha"))
}
