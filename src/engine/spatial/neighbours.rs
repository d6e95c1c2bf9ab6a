//! Puts neighbours into the same block, so that a frame is heard in few blocks.

use super::lanes::LANES;
use crate::phy::Coverage;
use crate::scenario::{Point, Scenario};
use crate::units::{ChannelId, ChannelSet, Node};

/// Every radio on some channels, the `senders` first, and the place that each had in the scenario's order.
pub fn arrange(
    scenario: &Scenario,
    coverage: &Coverage,
    channels: ChannelSet,
    senders: &[(ChannelId, Node)],
) -> (Vec<(ChannelId, Node)>, Vec<usize>) {
    let all = channels.iter().flat_map(|channel| scenario.nodes().map(move |node| (channel, node)));
    let only_listens = |radio: &(ChannelId, Node)| {
        scenario.device(radio.1).channels.contains(&radio.0) && senders.binary_search(radio).is_err()
    };
    let radios: Vec<_> = senders.iter().copied().chain(all.filter(only_listens)).collect();
    let mut ranked: Vec<_> =
        radios.iter().map(|radio| coverage.position(radio.1).unwrap_or_default()).zip(0..).collect();
    group_neighbours(&mut ranked[..senders.len()], 0);
    group_neighbours(&mut ranked[senders.len()..], senders.len());
    ranked.into_iter().map(|(_, rank): (_, usize)| (radios[rank], rank)).unzip()
}

/// Reorders radios, which are numbered from `first` on, by halving the space that they fill again and again.
fn group_neighbours<T>(radios: &mut [(Point, T)], first: usize) {
    let (first_block, end_block) = (first / LANES, (first + radios.len()).div_ceil(LANES));
    if end_block - first_block < 2 {
        return;
    }
    let extent = |axis: usize| {
        let coordinates = || radios.iter().map(|(point, _)| point[axis]);
        coordinates().fold(f64::MIN, f64::max) - coordinates().fold(f64::MAX, f64::min)
    };
    let widest = [1, 2].into_iter().fold(0, |best, axis| if extent(axis) > extent(best) { axis } else { best });
    radios.sort_by(|one, other| one.0[widest].total_cmp(&other.0[widest]));
    let middle = first_block.midpoint(end_block) * LANES;
    let (near, far) = radios.split_at_mut(middle - first);
    group_neighbours(near, first);
    group_neighbours(far, middle);
}
