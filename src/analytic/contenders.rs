//! The senders of a channel, as the models see them.

use std::collections::BTreeSet;

use super::requests::Requests;
use crate::phy::{ChannelTiming, Exchange};
use crate::scenario::Category;
use crate::units::{ApId, ChannelId, Node};

/// One device's backlogged link on one channel. An AP is one, however many stations it serves.
#[derive(Clone, Debug)]
pub(super) struct Contender {
    pub node: Node,
    pub exchange: Exchange,
    pub payload_bytes: u32,
    /// Of one MPDU, or of a control frame of its exchange.
    pub loss: f64,
    /// The second kind alone.
    pub control_loss: f64,
    pub requests: Option<Requests>,
    /// The narrowest Block Ack window of its agreements.
    pub window: u32,
    pub addressees: Vec<Node>,
}

/// Everyone who contends on one channel.
#[derive(Clone, Debug)]
pub(super) struct Domain {
    pub channel: ChannelId,
    pub category: Category,
    pub timing: ChannelTiming,
    pub contenders: Vec<Contender>,
    /// The APs and the widths of their links.
    pub cells: BTreeSet<ApId>,
    pub widths_mhz: BTreeSet<u32>,
}
