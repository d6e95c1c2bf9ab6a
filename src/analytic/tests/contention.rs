//! The fixed point against closed forms, Bianchi's figures, a Markov chain and a slot-by-slot Monte Carlo.

use crate::analytic::contention::{Class, Contention};
use crate::random::Seed;
use crate::scenario::{Access, Countdown};
use crate::units::Time;
use rand::RngExt;

const SLOT: Time = Time::micros(9);
const BOTH: [Countdown; 2] = [Countdown::Edca, Countdown::Dcf];

fn contention(cw_min: u32, cw_max: u32, countdown: Countdown, max_attempts: Option<u32>) -> Contention {
    Contention::new(&Access { aifsn: 2, cw_min, cw_max, txop: Time::ZERO }, countdown, max_attempts)
}

#[track_caller]
pub(super) fn assert_within(share: f64, value: f64, expected: f64) {
    assert!((value - expected).abs() <= share * expected.abs(), "{value} is not within {share} of {expected}");
}

#[test]
fn one_station_waits_half_its_window() {
    for countdown in BOTH {
        let rate =
            contention(16, 1024, countdown, None).exchanges_per_s(1.0, 0.0, SLOT, [Time::micros(300), SLOT], None);
        assert_within(1e-8, rate, 1e6 / (300.0 + 7.5 * 9.0));
    }
}

#[test]
fn one_station_with_errors_climbs_windows_that_are_no_power_of_two_apart() {
    // A lap has windows of 10, 20, 25, 25 and 25, which are reached with probability 1, 1/2, 1/4, 1/8 and 1/16.
    let (attempts, slots) = (1.9375, 4.5 + 9.5 / 2.0 + 12.0 / 4.0 + 12.0 / 8.0 + 12.0 / 16.0);
    for countdown in BOTH {
        let rate =
            contention(10, 25, countdown, Some(4)).exchanges_per_s(1.0, 0.5, SLOT, [Time::micros(300), SLOT], None);
        assert_within(1e-8, rate, 1e6 * (1.0 - 1.0 / 32.0) / (attempts * 300.0 + slots * 9.0));
    }
}

#[test]
fn the_solution_satisfies_bianchis_two_equations() {
    for (n, error) in [(2.0, 0.0), (7.5, 0.1), (50.0, 0.3), (2000.0, 0.0)] {
        let solution = contention(16, 1024, Countdown::Edca, None).solve(n, error);
        let p = 1.0 - (1.0 - error) * (1.0 - solution.collision_probability);
        let series: f64 = (0..6).map(|stage| (2.0 * p).powi(stage)).sum();
        assert_within(1e-7, solution.tau, 2.0 / (17.0 + p * 16.0 * series));
        assert_within(1e-7, p, 1.0 - (1.0 - error) * (1.0 - solution.tau).powf(n - 1.0));
    }
}

/// One sender's Markov chain from attempt to attempt, iterated to its steady state: its tau, and its share of data.
///
/// A state is the category's count of failures, and the failures of the packet. `after` of those call for a Request.
fn markov_chain(collides: f64, error: f64, max_attempts: usize, after: Option<usize>) -> (f64, f64) {
    let mut chain = vec![vec![0.0; max_attempts + 1]; max_attempts + 1];
    chain[0][0] = 1.0;
    let states = || (0..=max_attempts).flat_map(|count| (0..=max_attempts).map(move |tried| (count, tried)));
    for _ in 0..3000 {
        let mut next = vec![vec![0.0; max_attempts + 1]; max_attempts + 1];
        for (count, tried) in states() {
            let is_request = after == Some(tried);
            let succeeds = (1.0 - collides) * if is_request { 1.0 } else { 1.0 - error };
            let next_tried = match after {
                Some(after) => (tried + 1).min(after),
                None => (tried + 1) % max_attempts,
            };
            next[0][0] += chain[count][tried] * succeeds;
            next[if count == max_attempts { 0 } else { count + 1 }][next_tried] +=
                chain[count][tried] * (1.0 - succeeds);
        }
        chain = next;
    }
    let slots = states().map(|(count, tried)| chain[count][tried] * f64::from((16 << count.min(6)) + 1) / 2.0);
    let data = states().filter(|&(_, tried)| after != Some(tried)).map(|(count, tried)| chain[count][tried]);
    (1.0 / slots.sum::<f64>(), data.sum())
}

#[test]
fn the_solution_is_a_steady_state_of_the_markov_chain() {
    for limit in [1, 2, 7, 10] {
        for (contenders, frame_error) in [(1.0, 0.9), (20.0, 0.3), (50.0, 0.0)] {
            for requests_after in [None, Some(1), Some(limit)] {
                let class = Class { contenders, frame_error, requests_after, ..Class::default() };
                let solution = contention(16, 1024, Countdown::Edca, Some(limit)).solve_classes(&[class]).0[0];
                let collides = 1.0 - (1.0 - solution.tau).powf(contenders - 1.0);
                let after = requests_after.map(|after| after as usize);
                let (tau, data) = markov_chain(collides, frame_error, limit as usize, after);
                assert_within(1e-6, solution.tau, tau);
                assert_within(1e-6, solution.data, data);
            }
        }
    }
}

/// Bianchi (2000): basic access at 1 Mb/s, 8,184 bits of payload, W = 32 and m = 3.
#[test]
fn bianchis_published_throughputs() {
    for (n, published) in [(2.0, 0.8473), (3.0, 0.8368)] {
        let [slot, success, collision] = [50, 8982, 8713].map(Time::micros);
        let rate = contention(32, 256, Countdown::Edca, None).exchanges_per_s(n, 0.0, slot, [success, collision], None);
        assert_within(1e-4, rate * 8184e-6, published);
    }
}

#[test]
fn a_window_of_one_never_waits() {
    let exchange = Time::micros(250);
    for countdown in BOTH {
        let rate = |cw_max, n| {
            contention(1, cw_max, countdown, None).exchanges_per_s(n, 0.0, SLOT, [exchange, exchange], None)
        };
        assert_within(1e-6, rate(1, 1.0), 4000.0);
        assert_within(1e-6, rate(1024, 1.0), 4000.0);
        assert!(rate(1, 2.0) < 1e-3, "two such stations always collide");
    }
}

#[test]
fn every_setting_gives_a_rate_that_the_channel_can_carry() {
    let exchange = Time::micros(250);
    for (cw_min, cw_max) in [(1, 1), (1, 2), (1, 32_768), (2, 3), (16, 1024), (32_768, 32_768)] {
        for (countdown, limit) in
            BOTH.into_iter().flat_map(|it| [None, Some(1), Some(u32::MAX)].map(|limit| (it, limit)))
        {
            for (n, error) in [0.0, 0.3, 1.0, 2.0, 1e5].into_iter().flat_map(|n| [(n, 0.0), (n, 0.5), (n, 1.0)]) {
                let rate = contention(cw_min, cw_max, countdown, limit).exchanges_per_s(
                    n,
                    error,
                    SLOT,
                    [exchange, exchange],
                    None,
                );
                assert!(
                    (0.0..4000.01).contains(&rate),
                    "{rate}: {cw_min} {cw_max} {countdown:?} {limit:?} {n} {error}"
                );
            }
        }
    }
}

/// Acknowledged data frames per slot time, with windows of 32 to 1,024.
fn monte_carlo(classes: &[Class], countdown: Countdown, max_attempts: Option<u32>) -> f64 {
    let mut random = Seed { seed: 1, replication: 0 }.stream(&["monte carlo"]);
    let class_of: Vec<usize> = (0..classes.len()).flat_map(|k| vec![k; classes[k].contenders as usize]).collect();
    let mut counters: Vec<u32> = class_of.iter().map(|_| random.random_range(0..32)).collect();
    let mut failures = vec![0; class_of.len()];
    let mut in_a_row = vec![0; class_of.len()];
    let (mut time, mut acknowledged, mut senders) = (0.0, 0.0, Vec::new());
    let is_request = |class: &Class, failed: u32| class.requests_after.is_some_and(|after| failed >= after);
    for _ in 0..3_000_000 {
        senders.clear();
        senders.extend((0..counters.len()).filter(|&station| counters[station] == 0));
        let spans = |&station: &usize| match &classes[class_of[station]] {
            class if is_request(class, in_a_row[station]) => (class.request_exchange, class.request_collision),
            class => (class.exchange, class.collision),
        };
        time += match &senders[..] {
            [] => 1.0,
            [alone] => spans(alone).0,
            _ => senders.iter().map(|station| spans(station).1).fold(0.0, f64::max),
        };
        if senders.is_empty() || countdown == Countdown::Edca {
            counters.iter_mut().for_each(|counter| *counter = counter.saturating_sub(1));
        }
        for &station in &senders {
            let class = &classes[class_of[station]];
            let is_data = !is_request(class, in_a_row[station]);
            let success = senders.len() == 1 && !(is_data && random.random_bool(class.frame_error));
            acknowledged += f64::from(success && is_data);
            in_a_row[station] = if success { 0 } else { in_a_row[station] + 1 };
            failures[station] =
                if success || Some(failures[station]) == max_attempts { 0 } else { failures[station] + 1 };
            counters[station] = random.random_range(0..32 << failures[station].min(5));
        }
    }
    acknowledged / time
}

#[test]
fn a_slot_by_slot_monte_carlo_agrees() {
    let class = |contenders, frame_error, exchange, collision| Class {
        contenders,
        frame_error,
        exchange,
        collision,
        ..Class::default()
    };
    let asking =
        |after, class| Class { requests_after: Some(after), request_exchange: 4.0, request_collision: 2.0, ..class };
    let cases = [
        (vec![asking(1, class(20.0, 0.0, 100.0, 98.0))], Some(7)),
        (vec![asking(2, class(6.0, 0.3, 8.0, 6.0)), asking(1, class(4.0, 0.0, 40.0, 38.0))], Some(2)),
        (vec![class(5.0, 0.0, 10.0, 8.0)], None),
        (vec![class(30.0, 0.2, 10.0, 8.0)], Some(3)),
        (vec![class(6.0, 0.3, 8.0, 6.0), class(4.0, 0.0, 40.0, 38.0)], None),
    ];
    for (countdown, (classes, limit)) in BOTH.into_iter().flat_map(|it| cases.iter().map(move |case| (it, case))) {
        let model = contention(32, 1024, countdown, *limit);
        let (solutions, settled) = model.solve_classes(classes);
        assert!(settled);
        let acknowledged = classes
            .iter()
            .zip(&solutions)
            .map(|(class, it)| class.contenders * it.attempts * it.clear_data * (1.0 - class.frame_error));
        let predicted = acknowledged.sum::<f64>() / model.open_slot(classes, &solutions);
        assert_within(0.01, predicted, monte_carlo(classes, countdown, *limit));
    }
}
