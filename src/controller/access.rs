//! What a backlogged sender does with one channel access, if nothing fails.

use crate::analytic::Requests;
use crate::phy::{ChannelTiming, Exchange, Link};
use crate::scenario::{Flow, Scenario};
use crate::units::Time;

/// One exchange, or as many as the category's TXOP holds.
pub struct FullAccess {
    pub first: Exchange,
    pub exchanges: u32,
    pub mpdus: u32,
    /// From the start of the first frame to the end of the last response.
    pub duration: Time,
    pub aifs: Time,
    pub requests: Option<Requests>,
}

impl FullAccess {
    pub fn new(scenario: &Scenario, timing: &ChannelTiming, link: &Link, flow: &Flow) -> Self {
        let access = &scenario.mac.categories[flow.category as usize];
        let aifs = timing.aifs(access.aifsn);
        let of_at_most = |mpdus: u32| {
            let mut link = link.clone();
            link.ampdu_packets = mpdus;
            Exchange::full(scenario, timing, &link, flow.payload_bytes)
        };
        let full = Exchange::full(scenario, timing, link, flow.payload_bytes);
        let (mut whole, mut rest) = (1, None);
        if access.txop > Time::ZERO {
            whole = ((access.txop + timing.sifs).0 / (full.success + timing.sifs).0) as u32;
            let left = access.txop - (full.success + timing.sifs) * whole;
            let shorter: Vec<u32> = (1..full.mpdus).collect();
            let fitting = shorter.partition_point(|&mpdus| of_at_most(mpdus).success <= left) as u32;
            // The first packet goes even if it is too long.
            rest = (fitting > 0 || whole == 0).then(|| of_at_most(fitting.max(1)));
        }
        let first = rest.filter(|_| whole == 0).unwrap_or(full);
        Self {
            first,
            exchanges: whole + u32::from(rest.is_some()),
            mpdus: whole * full.mpdus + rest.map_or(0, |rest| rest.mpdus),
            duration: (full.success + timing.sifs) * whole + rest.map_or(Time::ZERO, |rest| rest.success + timing.sifs)
                - timing.sifs,
            aifs,
            requests: Requests::of(&scenario.mac, timing, aifs, link, &first),
        }
    }
}
