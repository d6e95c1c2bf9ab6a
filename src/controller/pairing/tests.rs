use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::controller::tests::fixtures::{Network, on};
use crate::units::StationId;

/// One channel, a row of rates for each station, and the same limit on every AP.
fn dense(rates: &[&[f64]], max_stations: usize) -> Network {
    let row = |row: &&[f64]| row.iter().enumerate().map(|(ap, &rate)| (ap, 0, rate)).collect();
    let mut network = Network::new(rates[0].len(), 1, &rates.iter().map(row).collect::<Vec<_>>());
    network.limits.max_stations.fill(Some(max_stations));
    network
}

fn aps(method: Pairing, network: &Network, margin: f64) -> Vec<Option<usize>> {
    pair(method, &network.situation(), margin).unwrap().iter().map(|ap| ap.map(|ap| ap.0)).collect()
}

#[test]
fn greedy_takes_the_largest_rate_first_and_optimal_does_better() {
    // Greedy takes 10, is refused 9 and 8, then takes 5 and 1: 16 in all. The best is 9 + 8 + 5 = 22.
    let network = dense(&[&[10.0, 9.0, 0.5], &[8.0, 1.0, 0.5], &[2.0, 3.0, 5.0]], 1);
    assert_eq!(aps(Pairing::Greedy, &network, 0.0), [Some(0), Some(1), Some(2)]);
    assert_eq!(aps(Pairing::Optimal, &network, 0.0), [Some(1), Some(0), Some(2)]);
}

#[test]
fn serving_one_more_station_outweighs_any_rate() {
    let mut network = Network::new(2, 1, &[vec![(0, 0, 1000.0), (1, 0, 0.001)], vec![(0, 0, 0.001)]]);
    network.limits.max_stations.fill(Some(1));
    assert_eq!(aps(Pairing::Optimal, &network, 0.0), [Some(1), Some(0)]);
    assert_eq!(aps(Pairing::Greedy, &network, 0.0), [Some(0), None]);
}

#[test]
fn a_missing_link_counts_as_zero_in_the_mean() {
    // D is 30 / 2 at the first AP, and (20 + 20) / 2 at the second.
    let network = Network::new(2, 2, &[vec![(0, 0, 30.0), (1, 0, 20.0), (1, 1, 20.0)]]);
    assert_eq!(aps(Pairing::Optimal, &network, 0.0), [Some(1)]);
}

#[test]
fn a_station_moves_only_for_more_than_the_margin() {
    let mut network = dense(&[&[104.9, 100.0], &[105.1, 100.0], &[100.0, 100.0], &[0.0, 0.0]], 4);
    network.present.fill(on(1, &[0]));
    for method in [Pairing::Optimal, Pairing::Greedy] {
        assert_eq!(aps(method, &network, 0.05), [Some(1), Some(0), Some(1), Some(1)]);
        assert_eq!(aps(method, &network, 0.0), [Some(0), Some(0), Some(1), Some(1)]);
    }
}

#[test]
fn the_stronger_signal_gets_the_last_place_unless_a_pin_has_it() {
    let mut network = dense(&[&[1.0, 9.0], &[1.0, 9.0], &[1.0, 9.0]], 1);
    network.signals = [30.0, 40.0, 20.0].map(|db| vec![(ApId(0), db), (ApId(1), db - 15.0)]).to_vec();
    assert_eq!(aps(Pairing::Strongest, &network, 0.0), [Some(1), Some(0), None]);
    network.limits.pinned[2] = Some(ApId(0));
    assert_eq!(aps(Pairing::Strongest, &network, 0.0), [None, Some(1), Some(0)]);
}

#[cfg(not(feature = "cbc"))]
#[test]
fn lp_says_that_it_needs_the_solver() {
    assert_eq!(pair(Pairing::Lp, &dense(&[&[1.0]], 1).situation(), 0.0), Err(ControlError::NoSolver("lp")));
}

/// Sparse links on two channels, whole rates so that ties are common, few places, and some pins.
fn networks(most_aps: usize, most_stations: usize) -> impl Strategy<Value = Network> {
    (1..=most_aps).prop_flat_map(move |aps| {
        let station = (vec(option::weighted(0.4, 0..40u32), aps * 2), option::weighted(0.15, 0..aps));
        let limits = vec(option::weighted(0.9, 0..=most_stations / most_aps + 1), aps);
        (vec(station, 1..=most_stations), limits).prop_map(move |(stations, max_stations)| {
            let link = |(index, rate): (usize, &Option<u32>)| Some((index / 2, index % 2, f64::from((*rate)?)));
            let rows = stations.iter().map(|(rates, _)| rates.iter().enumerate().filter_map(link).collect());
            let mut network = Network::new(aps, 2, &rows.collect::<Vec<_>>());
            // Only pins that can be honoured.
            let mut places = max_stations.clone();
            for (station, (_, pin)) in stations.iter().enumerate() {
                let fits = |&ap: &usize| places[ap] != Some(0) && worth(&network, station, ap).is_some();
                if let Some(ap) = pin.filter(fits) {
                    places[ap] = places[ap].map(|places| places - 1);
                    network.limits.pinned[station] = Some(ApId(ap));
                }
            }
            network.limits.max_stations = max_stations;
            network
        })
    })
}

/// The sum of a pair's rates, if it has a link.
fn worth(network: &Network, station: usize, ap: usize) -> Option<u32> {
    network.rates.between(ApId(ap), StationId(station)).iter().map(|link| link.rate.0 as u32).reduce(|a, b| a + b)
}

/// How many are served and at what sum of rates. `None` if a limit or a pin is broken.
fn score(network: &Network, aps: &[Option<usize>]) -> Option<(usize, u32)> {
    let load = |ap| aps.iter().filter(|&&chosen| chosen == Some(ap)).count();
    let Limits { max_stations, pinned, .. } = &network.limits;
    let fits = max_stations.iter().enumerate().all(|(ap, max)| max.is_none_or(|max| load(ap) <= max));
    let obeys = pinned.iter().zip(aps).all(|(pin, ap)| pin.is_none_or(|pin| Some(pin.0) == *ap));
    let worths = aps.iter().enumerate().filter_map(|(station, ap)| Some(worth(network, station, (*ap)?)));
    (fits && obeys).then_some((aps.iter().flatten().count(), worths.sum::<Option<u32>>()?))
}

fn exhaustive(network: &Network, chosen: &mut Vec<Option<usize>>) -> Option<(usize, u32)> {
    let station = chosen.len();
    if station == network.present.len() {
        return score(network, chosen);
    }
    let in_reach = (0..network.limits.max_stations.len()).filter(|&ap| worth(network, station, ap).is_some());
    let scores = in_reach.map(Some).chain([None]).map(|choice| {
        chosen.push(choice);
        let best = exhaustive(network, chosen);
        chosen.pop();
        best
    });
    scores.max().flatten()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn optimal_equals_exhaustive_search(network in networks(4, 7)) {
        let best = exhaustive(&network, &mut Vec::new());
        prop_assert!(best.is_some());
        prop_assert_eq!(score(&network, &aps(Pairing::Optimal, &network, 0.0)), best);
        #[cfg(feature = "cbc")]
        prop_assert_eq!(score(&network, &aps(Pairing::Lp, &network, 0.0)), best);
        let greedy = score(&network, &aps(Pairing::Greedy, &network, 0.0));
        prop_assert!(greedy.is_some() && greedy <= best);
    }

    #[cfg(feature = "cbc")]
    #[test]
    fn optimal_equals_lp_on_larger_tables(network in networks(12, 80)) {
        let optimal = score(&network, &aps(Pairing::Optimal, &network, 0.0));
        prop_assert!(optimal.is_some());
        prop_assert_eq!(score(&network, &aps(Pairing::Lp, &network, 0.0)), optimal);
    }
}
