//! Tells a change in a measurement from chance.

/// A count is put down to chance up to this many standard deviations.
const DEVIATIONS: f64 = 3.0;
/// How many earlier packets, or accesses, are pooled with a new sample.
pub const MEMORY: f64 = 1000.0;
/// The evidence of a path that is no longer used halves in this time, and its correction returns halfway to 1.
pub const HALF_LIFE_S: f64 = 600.0;

/// Holds an estimate until the evidence differs from it by the factor `band`, so that noise changes no plan.
pub fn hold(held: &mut f64, evidence: f64, band: f64) {
    if evidence > *held * band || evidence * band < *held {
        *held = evidence;
    }
}

/// Takes counts to vary as Poisson's do, which is at least as much as successes among accesses.
pub fn is_surprising(count: f64, expected: f64) -> bool {
    (count - expected).abs() > DEVIATIONS * ((count + expected) / 2.0 + 1.0).sqrt()
}
