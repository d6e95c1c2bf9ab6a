//! How a radio shares its accesses among its flows.
//!
//! An AP sends the oldest packet first. So its saturated stations take turns, its timed ones take as many turns in
//! a round as their demand needs, and a radio never idles while it may send to a station with a packet.

use super::air::Odds;
use super::rules::Rules;
use super::streams::{Flow, Stream};
use crate::scenario::Category;
use crate::units::Direction;

/// A radio, which has one backoff for all its flows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sender {
    /// The accesses in a round, or below 1 the share of time with a packet to send.
    pub claims: f64,
    /// The sum of claim times failure.
    pub failures: f64,
}

impl Sender {
    /// The tau and `starts` that each unit of claim gets.
    pub fn per_claim(&self, rules: &Rules, category: Category) -> [f64; 2] {
        let [tau, starts] = rules.keenness(category, self.failures / self.claims.max(1e-30));
        let claims = self.claims.max(1.0);
        [tau / claims, starts / claims]
    }
}

/// A turn at an AP lasts until its frame gets through or is dropped.
pub fn claim_per_turn(rules: &Rules, direction: Direction, odds: &Odds) -> f64 {
    if direction == Direction::Downlink { rules.tries(1.0 - odds.failure) / odds.data } else { 1.0 }
}

/// Sets every flow's claim, and sums them for each sender.
pub fn claim(rules: &Rules, streams: &[Stream], flows: &mut [Flow], senders: &mut [Sender]) {
    // Over each sender's saturated flows: the share of time with a packet, and the claims that their turns give.
    let mut saturated = vec![(0.0, 0.0); senders.len()];
    for stream in streams {
        for flow in &mut flows[stream.flows.clone()] {
            flow.tries = claim_per_turn(rules, stream.direction, &flow.odds);
            flow.entitlement = flow.turns * flow.tries;
            if stream.is_saturated() {
                saturated[flow.sender].0 += stream.pace.activity;
                saturated[flow.sender].1 += stream.pace.activity * flow.entitlement;
            }
        }
    }
    senders.fill(Sender::default());
    for stream in streams {
        for flow in &mut flows[stream.flows.clone()] {
            let (busy, claims): (f64, f64) = saturated[flow.sender];
            if stream.is_saturated() && claims < busy.min(1.0) {
                flow.entitlement *= busy.min(1.0) / claims;
            }
            flow.claim = stream.pace.activity * flow.entitlement;
            senders[flow.sender].claims += flow.claim;
            senders[flow.sender].failures += flow.claim * flow.odds.failure;
        }
    }
}

/// A turn on one link sends a station to the back of the AP's queue on all, so its turns drift to the links whose
/// rounds are short. As rounds vary, they do not all go to the shortest: the shares settle at 1 / round squared.
pub fn drift(flows: &mut [Flow], accesses: impl Iterator<Item = f64>) {
    for (flow, accesses) in flows.iter_mut().zip(accesses) {
        flow.turns = accesses / flow.odds.data / flow.tries / flow.turns.sqrt();
    }
    let all: f64 = flows.iter().map(|flow| flow.turns).sum();
    flows.iter_mut().for_each(|flow| flow.turns = (flow.turns / all).max(1e-3));
}

/// Holds the downlinks to what each radio has: its timed ones are served first, and share any shortage alike.
///
/// The fixed point nears this too slowly, as the round of an overloaded radio grows until the queue is full.
pub fn ration(rules: &Rules, streams: &mut [Stream], flows: &mut [Flow], senders: &[Sender]) {
    // For each sender, the shares of its accesses that its timed and its saturated flows ask for.
    let mut asked = vec![[0.0; 2]; senders.len()];
    let is_downlink = |stream: &Stream| stream.direction == Direction::Downlink;
    for stream in streams.iter().filter(|stream| is_downlink(stream)) {
        for flow in &flows[stream.flows.clone()] {
            let share = stream.pace.activity * flow.entitlement / senders[flow.sender].claims.max(1.0);
            asked[flow.sender][usize::from(stream.is_saturated())] += share;
        }
    }
    for stream in streams.iter_mut().filter(|stream| is_downlink(stream)) {
        let (mut wanted, mut granted) = (0.0, 0.0);
        for flow in &mut flows[stream.flows.clone()] {
            let [timed, saturated]: [f64; 2] = asked[flow.sender];
            // Behind a full queue a saturated packet still comes to the front.
            let left = (1.0 - timed).max(1.0 / rules.queue_packets);
            let kept = if stream.is_saturated() { left / saturated } else { 1.0 / timed }.min(1.0);
            wanted += flow.mbps;
            (flow.mbps, flow.accesses) = (flow.mbps * kept, flow.accesses * kept);
            granted += flow.mbps;
        }
        if granted < wanted {
            stream.pace.served *= granted / wanted;
        }
    }
}
