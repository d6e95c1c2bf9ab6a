//! A slot-level simulator of Wi-Fi 7 multi-link networks with an AP controller.
//!
//! Most studies need only the `mlosim` command: `mlosim --help` starts there. This library runs the same simulations
//! from Rust, and lets a policy of your own take the controller's place.
//!
//! # Running a scenario
//!
//! A [`Scenario`] is a checked network, from a TOML file or its text. Overrides are those of the command's `--set`.
//! [`run`] simulates its replications in parallel, and [`Results::to_json`] gives the document of `mlosim run --json`.
//!
//! ```
//! let scenario = mlosim::Scenario::from_toml(
//!     r#"run = { duration_s = 0.5, replications = 4 }
//!        stations.phone = { count = 10, uplink = { kind = "saturated" } }"#,
//!     &["phy.mcs=9"],
//! )?;
//! let results: serde_json::Value = serde_json::from_str(&mlosim::run(&scenario)?.to_json())?;
//!
//! let simulated = results["network"]["throughput_mbps"].as_f64().unwrap();
//! let predicted = results["bianchi"]["throughput_mbps"].as_f64().unwrap();
//! assert!((simulated / predicted - 1.0).abs() < 0.03);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The same scenario, seed and version give the same results on any number of threads. Bad input is an [`InputError`]
//! that names its place; what is legal but probably a mistake is in [`Scenario::warnings`]. In the package,
//! `docs/scenario.md` lists every key, and `docs/results.md` every figure.
//!
//! # Being the controller
//!
//! | To | Use |
//! |---|---|
//! | decide each period, in every replication | [`Policy`], which has an example, and [`run_with_policy`] |
//! | advance one replication from your own loop | [`SteppedRun`] |
//!
//! Either way you get a [`View`] of the network after each period, and answer with an [`Assignment`].
//!
//! # Features
//!
//! `cbc`, on by default, builds the CBC solver from its C++ source, for the pairings `lp`, `joint` and `relaxed`.
//! Without it the crate is pure Rust.

#![warn(missing_docs)]

#[cfg(feature = "cbc")]
extern crate cbc_src;

// Each module uses only those above it.
mod units;

mod random;

mod input;

mod scenario;

mod phy;

mod analytic;

mod stats;

mod traffic;

mod mac;

mod engine;

mod controller;

mod config;

mod simulation;

mod studies;

mod report;

#[allow(missing_docs, reason = "only the hidden `internals` reaches its types")]
mod cli;

#[doc(hidden)]
pub mod internals;

#[doc(hidden)]
pub use cli::command_line;
pub use input::InputError;
pub use scenario::Scenario;
pub use simulation::stepping::{
    ApView, Assignment, ChannelView, LinkView, Policy, StationView, SteppedRun, View, run_with_policy,
};
pub use simulation::{PolicyError, Results, RunError, run};
