use rand::RngExt;

use super::*;
use crate::controller::tests::fixtures::{Network, on};
use crate::random::Seed;
use crate::units::ApId;

#[cfg(feature = "cbc")]
const METHODS: &[JointMethod] = &[JointMethod::Exhaustive, JointMethod::Exact, JointMethod::Relaxed];
#[cfg(not(feature = "cbc"))]
const METHODS: &[JointMethod] = &[JointMethod::Exhaustive];

/// Three channels, a fifth of the links missing, and limits that bind.
fn seeded(seed: u64, aps: usize, stations: usize) -> Network {
    let mut draws = Seed { seed, replication: 0 }.stream(&["table"]);
    let mut row = |_| {
        let links = (0..aps * 3).map(|link| (link / 3, link % 3, draws.random_range(-25.0..100.0)));
        links.filter(|link| link.2 > 0.0).collect()
    };
    let mut network = Network::new(aps, 3, &(0..stations).map(&mut row).collect::<Vec<_>>());
    network.limits.radios.fill_with(|| draws.random_range(1..=3));
    network.limits.max_links.fill_with(|| Some(draws.random_range(0..=2 * stations / aps + 1)));
    network.limits.max_stations.fill_with(|| Some(draws.random_range(1..=stations)));
    network.limits.pinned[0] = seed.is_multiple_of(3).then_some(ApId(0));
    network
}

/// The sum of the chosen rates, and the gap, of a solution that keeps to every limit.
fn solved(method: JointMethod, network: &Network, time_limit: Option<Duration>) -> (f64, f64) {
    let solution = solve(method, &network.situation(), 0.0, time_limit).unwrap();
    assert_eq!(network.situation().check(&solution.assignment), Ok(()));
    (network.rates.total(&solution.assignment).0, solution.gap)
}

fn assert_all_give(network: &Network, margin: f64, expected: &[Option<crate::scenario::Association>]) {
    for &method in METHODS {
        assert_eq!(solve(method, &network.situation(), margin, None).unwrap().assignment, expected, "{method:?}");
    }
}

#[test]
fn a_strong_second_link_takes_a_weak_station_s_place_unless_that_is_pinned() {
    let mut network = Network::new(1, 3, &[vec![(0, 0, 10.0), (0, 1, 90.0), (0, 2, 80.0)], vec![(0, 0, 50.0)]]);
    (network.limits.radios, network.limits.max_links) = (vec![3, 1], vec![Some(2)]);
    assert_all_give(&network, 0.0, &[on(0, &[1, 2]), None]);
    network.limits.pinned[1] = Some(ApId(0));
    assert_all_give(&network, 0.0, &[on(0, &[1]), on(0, &[0])]);
}

#[test]
fn a_station_moves_only_for_more_than_the_margin_and_an_idle_one_is_served() {
    let row = |first, second| vec![(0, 0, first), (1, 0, second)];
    let mut network = Network::new(2, 1, &[row(104.9, 100.0), row(105.1, 100.0), row(0.0, 0.0), vec![(0, 0, 0.0)]]);
    network.present[..3].fill(on(1, &[0]));
    assert_all_give(&network, 0.05, &[on(1, &[0]), on(0, &[0]), on(1, &[0]), on(0, &[0])]);
}

#[test]
fn exhaustive_takes_seven_to_the_ninth_combinations_and_refuses_seven_to_the_tenth() {
    let admits = |stations: usize| {
        let mut network = Network::new(2, 3, &vec![(0..6).map(|link| (link / 3, link % 3, 1.0)).collect(); stations]);
        network.limits.radios.fill(3);
        Joint::new(JointMethod::Exhaustive, 0.0, &network.situation()).map(|_| ())
    };
    assert_eq!(admits(9), Ok(()));
    assert!(admits(10).unwrap_err().to_string().contains("10 stations have 10^8.5 combinations"));
}

#[test]
fn every_method_keeps_to_the_limits_and_to_its_gap_and_joint_equals_exhaustive() {
    let mut shortfalls = Vec::new();
    for seed in 0..200 {
        let network = seeded(seed, 3, 6);
        let (best, _) = solved(JointMethod::Exhaustive, &network, None);
        for &method in METHODS {
            let (total, gap) = solved(method, &network, None);
            assert!(total <= best + 1e-6 && total >= best * (1.0 - gap) - 1e-6, "{method:?}, seed {seed}");
            match method {
                JointMethod::Relaxed => shortfalls.push((best - total) / best.max(f64::MIN_POSITIVE)),
                _ => assert_eq!(gap, 0.0),
            }
        }
    }
    let mean = shortfalls.iter().sum::<f64>() / 200.0;
    println!("relaxed falls short by {mean} on average, {} at most", shortfalls.into_iter().fold(0.0, f64::max));
    assert!(mean < 0.01, "{mean}");
}

#[cfg(feature = "cbc")]
#[test]
fn a_search_that_is_cut_short_is_feasible_and_within_its_gap() {
    let mut gaps = 0.0;
    for seed in 0..6 {
        let network = seeded(seed, 10, 40);
        let (best, _) = solved(JointMethod::Exact, &network, None);
        let (total, gap) = solved(JointMethod::Exact, &network, Some(Duration::from_nanos(1)));
        assert!(total <= best + 1e-6 && total >= best * (1.0 - gap) - 1e-6, "seed {seed}: {total}, {gap}, {best}");
        gaps += gap;
    }
    assert!(gaps > 0.0);
}
