//! A slot-level simulator of Wi-Fi 7 multi-link networks with an AP controller.

#[cfg(feature = "cbc")]
extern crate cbc_src;

// Each module uses only those above it.
mod units;

mod random;

mod scenario;

mod phy;

mod analytic;

mod stats;

mod mac;

mod engine;

mod controller;

mod experiment;

mod report;

mod cli;

#[doc(hidden)]
pub mod internals;

#[doc(hidden)]
pub use cli::command_line;
pub use experiment::stepping::{
    ApView, Assignment, ChannelView, LinkView, Policy, PolicyError, StationView, SteppedRun, View, run_with_policy,
};
pub use experiment::{Results, RunError, run};
pub use scenario::{InputError, Scenario};
