use super::*;
use crate::controller::tests::fixtures::{Network, on};

/// One AP, and stations that all have these rates on the channels.
fn cell(stations: usize, rates: &[f64]) -> Network {
    let row = rates.iter().enumerate().map(|(channel, &rate)| (0, channel, rate)).collect();
    Network::new(1, rates.len(), &vec![row; stations])
}

fn allocator(method: Allocation) -> Allocator {
    Allocator::new(method, vec![40, 80, 160])
}

/// One iteration, put into force.
fn iterate(allocator: &mut Allocator, network: &mut Network) {
    network.present = allocator.allocate(&network.situation(), &vec![Some(ApId(0)); network.present.len()]);
}

fn links_per_channel(network: &Network) -> Vec<usize> {
    let links = || network.present.iter().flatten().flat_map(|association| &association.channels);
    (0..network.rates.channels()).map(|channel| links().filter(|link| link.0 == channel).count()).collect()
}

#[test]
fn round_robin_deals_in_turn_and_never_one_channel_twice() {
    let mut network = cell(5, &[1.0, 2.0, 4.0]);
    network.limits.radios = vec![1, 2, 2, 5, 1];
    iterate(&mut allocator(Allocation::RoundRobin), &mut network);
    assert_eq!(network.present, [on(0, &[0]), on(0, &[1, 2]), on(0, &[0, 1]), on(0, &[0, 1, 2]), on(0, &[2])]);
}

#[test]
fn round_robin_skips_what_is_not_offered_and_spreads_each_cell() {
    let pairs = [0, 1, 0, 1].map(|ap| Some(ApId(ap))).to_vec();
    let offered = |ap: ApId, _| vec![ChannelId(0), ChannelId(1 + ap.0)];
    assert_eq!(deal_in_turn(&pairs, &[1; 4], offered), [on(0, &[0]), on(1, &[2]), on(0, &[1]), on(1, &[0])]);
}

#[test]
fn weighted_round_robin_deals_in_proportion_to_width() {
    let mut network = cell(14, &[1.0, 1.0, 1.0]);
    iterate(&mut allocator(Allocation::RoundRobinWeighted), &mut network);
    assert_eq!(links_per_channel(&network), [2, 4, 8]);
}

#[test]
fn pf_follows_a_hand_worked_iteration() {
    // Channels of 10 and 30, with two links each: 5 and 15 a link, so Phi starts at 10.
    // The first link scores 10 / 2 on its own channel and 30 / 3 on the other, and moves. Both channels then
    // give 10 a link, Phi stays 10, and any other move would give 10 / 2 or 30 / 4.
    let mut network = cell(4, &[10.0, 30.0]);
    let mut allocator = allocator(Allocation::Pf);
    iterate(&mut allocator, &mut network);
    assert_eq!(network.present, [on(0, &[1]), on(0, &[1]), on(0, &[0]), on(0, &[1])]);
    assert!((allocator.fairness_ratio().unwrap() - 1.0).abs() < 1e-12);
}

#[test]
fn pf_settles_in_proportion_to_rate_and_stays() {
    let mut network = cell(14, &[10.0, 20.0, 40.0]);
    let mut allocator = allocator(Allocation::Pf);
    iterate(&mut allocator, &mut network);
    iterate(&mut allocator, &mut network);
    let settled = network.present.clone();
    assert_eq!(links_per_channel(&network), [2, 4, 8]);
    for _ in 0..200 {
        iterate(&mut allocator, &mut network);
        assert_eq!(network.present, settled);
    }
}

#[test]
fn pf_gives_a_station_different_channels() {
    let mut network = cell(1, &[1.0, 10.0, 100.0]);
    network.limits.radios = vec![2];
    iterate(&mut allocator(Allocation::Pf), &mut network);
    assert_eq!(network.present, [on(0, &[1, 2])]);
}

#[test]
fn pf_gives_no_share_to_stations_without_traffic() {
    let (busy, idle) = (vec![(0, 0, 10.0), (0, 1, 10.0)], vec![(0, 0, 0.0), (0, 1, 0.0)]);
    // Dealt in turn, both busy stations start on the first channel.
    let mut network = Network::new(1, 2, &[busy.clone(), idle.clone(), busy, idle]);
    iterate(&mut allocator(Allocation::Pf), &mut network);
    assert_eq!(network.present, [on(0, &[1]), on(0, &[1]), on(0, &[0]), on(0, &[1])]);
}

#[test]
fn the_fairness_ratio_follows_its_closed_form() {
    // Rates per link of 10 and 30 hold still, so after k steps Phi is rate + (20 - rate) x 0.99^k.
    let mut network = cell(2, &[10.0, 30.0]);
    let mut allocator = allocator(Allocation::RoundRobin);
    assert_eq!(allocator.fairness_ratio(), None);
    for iteration in 1..=50 {
        iterate(&mut allocator, &mut network);
        let left = 10.0 * 0.99f64.powi(2 * iteration);
        let expected = (10.0 / (10.0 + left) + 30.0 / (30.0 - left)) / 2.0;
        assert!((allocator.fairness_ratio().unwrap() - expected).abs() < 1e-12);
    }
}
