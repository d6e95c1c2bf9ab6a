//! What the model makes of one plan.

use super::air::Air;
use super::couplings::Couplings;
use super::scheduling::Sender;
use super::streams::{Flow, Stream};

pub struct Prediction<'a> {
    /// For each station.
    pub mbps: Vec<f64>,
    /// In order of station.
    pub streams: Vec<Stream>,
    pub flows: Vec<Flow<'a>>,
    /// Each AP's radios by channel, then one for each uplink flow.
    pub senders: Vec<Sender>,
    pub airs: Vec<Air>,
    /// Those of the flows, one after another: reading them from all over the map would miss the cache.
    pub(super) couplings: Couplings,
}
