//! Each controller against a link whose answers are scripted. A frame takes 1 ms.

use rand::RngExt;
use rand_distr::Beta;

use super::{RateControl, for_link};
use crate::random::Seed;
use crate::scenario::{Mcs, Scenario};
use crate::units::{ApId, ChannelId, Direction, LinkKey, StationId, Time};

const MBPS: [f64; 14] = [8.6, 17.2, 25.8, 34.4, 51.6, 68.8, 77.4, 86.0, 103.2, 114.7, 129.0, 143.4, 154.9, 172.1];

fn controller(kind: Mcs, seed: u64) -> Box<dyn RateControl> {
    let key = LinkKey { station: StationId(0), ap: ApId(0), channel: ChannelId(0), direction: Direction::Uplink };
    for_link(&Scenario::from_toml("[stations.one]", &[]).unwrap(), Seed { seed, replication: 0 }, key, kind).unwrap()
}

/// The MCS of each frame of one packet, on a link that carries those up to `fastest` and no others.
fn run(control: &mut dyn RateControl, span_ms: std::ops::Range<i64>, fastest: Option<u8>) -> Vec<u8> {
    let frame = |ms| {
        let mcs = control.choose(Time::micros(1000 * ms));
        control.learn(1, (Some(mcs) <= fastest).then_some(1), Time::micros(1000 * ms + 500));
        mcs
    };
    span_ms.map(frame).collect()
}

fn share(frames: &[u8], mcs: u8) -> f64 {
    frames.iter().filter(|&&it| it == mcs).count() as f64 / frames.len() as f64
}

#[test]
fn each_finds_the_fastest_mcs_that_works_and_follows_a_change() {
    for kind in [Mcs::Minstrel, Mcs::Thompson] {
        let control = &mut *controller(kind, 1);
        for (stage, fastest) in (0..).zip([9, 4, 13]) {
            let frames = run(control, 10_000 * stage..10_000 * (stage + 1), Some(fastest));
            assert!(share(&frames[8000..], fastest) > 0.85, "{kind:?} at {fastest}: {:?}", &frames[9900..]);
        }
    }
}

/// Four samples come at once, and then one after each wait of 16 + 2 frames.
#[test]
fn minstrel_starts_at_mcs_0_and_stays_there_for_its_first_interval() {
    let frames = run(&mut *controller(Mcs::Minstrel, 1), 0..51, Some(13));
    let samples: Vec<_> = (0..50).filter(|&frame| frames[frame] != 0).collect();
    // The shuffled list holds MCS 0 too, which costs a frame.
    let late = |sample: usize| samples[sample] - samples[sample - 1];
    assert!(samples.len() == 6 && samples[3] <= 4 && [4, 5].map(late).iter().all(|gap| (19..=20).contains(gap)));
    assert_eq!(frames[50], *frames[..50].iter().max().unwrap(), "the fastest that was sampled");
}

/// At MCS 9 a try takes 143.2 + 48 us, and mean backoffs of 67.5, 139.5, 283.5, 571.5, 1,147.5 and 2,299.5 us make six
/// tries last 5,656 us. At MCS 8 they last 5,738 us. The robust MCS is the best again.
#[test]
fn minstrel_tries_the_best_the_second_and_the_robust_mcs_in_turn() {
    let control = &mut *controller(Mcs::Minstrel, 1);
    let frames = run(control, 0..5001, Some(9));
    assert!(share(&frames[4000..], 9) > 0.85);
    let failing = run(control, 5001..5019, None);
    assert_eq!(failing, [[9; 6], [8; 6], [9; 6]].concat());
}

/// The shortcuts of the draws must leave their distribution alone.
#[test]
fn thompson_chooses_as_plain_draws_from_beta_distributions_do() {
    let control = &mut *controller(Mcs::Thompson, 1);
    let (mut counts, now) = ([(0.0, 0.0); 14], Time::ZERO);
    for _ in 0..12 {
        let mcs = control.choose(now);
        let acknowledged = [3, 3, 3, 3, 3, 3, 3, 3, 2, 2, 1, 0, 0, 0][usize::from(mcs)];
        control.learn(3, Some(acknowledged), now);
        let count = &mut counts[usize::from(mcs)];
        *count = (count.0 + f64::from(acknowledged), count.1 + f64::from(3 - acknowledged));
    }
    let generator = &mut Seed { seed: 2, replication: 0 }.stream(&["plain"]);
    let plain = |_| {
        let draws = counts.map(|(good, bad)| generator.sample(Beta::new(1.0 + good, 1.0 + bad).unwrap()));
        (0..14).max_by(|&a, &b| (draws[a] * MBPS[a]).total_cmp(&(draws[b] * MBPS[b]))).unwrap() as u8
    };
    let expected: Vec<_> = (0..40_000).map(plain).collect();
    let chosen: Vec<_> = (0..40_000).map(|_| control.choose(now)).collect();
    // Four standard errors of a difference.
    assert!((0..14).all(|mcs| (share(&chosen, mcs) - share(&expected, mcs)).abs() < 0.014));
    assert!((0..14).filter(|&mcs| share(&chosen, mcs) > 0.02).count() >= 4);
}

/// After one second, 1,000 losses count as 368, and after 20 as none.
#[test]
fn thompson_forgets() {
    let control = &mut *controller(Mcs::Thompson, 1);
    let mcs = std::iter::repeat_with(|| control.choose(Time::ZERO)).find(|&mcs| mcs == 13).unwrap();
    control.learn(1000, None, Time::ZERO);
    let mut share_at = |s| share(&(0..2000).map(|_| control.choose(Time::from_s(s))).collect::<Vec<_>>(), mcs);
    assert!(share_at(1.0) == 0.0 && share_at(20.0) > 0.2);
}
