//! The checked network, as plain types: groups expanded, names turned into ids, and defaults filled in.

mod assignment;
mod channel;
mod controller;
mod devices;
mod flows;
pub mod limits;
mod mac;
mod network;
mod pattern;
mod phy;
mod power;
mod propagation;
mod resolved;
mod routing;
mod site;
mod spectrum;
pub mod tables;

pub use assignment::{Assignment, Association};
pub use channel::Channel;
pub use controller::{Allocation, Controller, JointMethod, Pairing};
pub use devices::{Ap, Device, Mode, Station};
pub use flows::{Arrivals, Flow};
pub use mac::{Access, AckTimeout, BLOCK_ACK_WINDOWS, Category, Countdown, Framing, Mac};
pub use network::{Change, LinkOverride, Run, Scenario};
pub use pattern::{OnOff, Pattern, Replay, Video};
pub use phy::{ChannelModel, FadingMethod, Mcs, Phy};
pub use power::{PowerLimit, TxPower};
pub use propagation::{MissedPreamble, PathModel, Propagation};
pub use resolved::Resolved;
pub use routing::{Routing, Steering};
pub use site::{Anchor, Building, Placement, Point, Scatter, Wall};
pub use spectrum::{Band, Spectrum, Subchannels};
