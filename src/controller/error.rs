//! Why the controller could not decide.

/// Why no decision could be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ControlError {
    #[error(
        "pairing \"{0}\" needs the CBC solver, which this build leaves out: use \"optimal\", or build with the \
         feature `cbc`"
    )]
    NoSolver(&'static str),
    #[error("the network is too large for pairing \"exhaustive\": {0}; \"joint\" finds the same optimum")]
    TooLarge(String),
    #[error(
        "the network is too large for pairing \"utility\", whose map of who hears whom would take {needed_mb} MB, of \
         at most {most_mb}: use fewer APs or stations, or \"optimal\""
    )]
    TooMuchMemory { needed_mb: usize, most_mb: usize },
    #[cfg(feature = "cbc")]
    #[error("the CBC solver failed: {0}")]
    Solver(&'static str),
}
