//! On random networks, the receiver hands up each packet that it decoded: once, and in order.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::cases::{Action, Case, Layout, Modes, cases};
use crate::engine::Engine;
use crate::stats::{FrameRecord, MpduRecord};
use crate::units::{Direction, Node, Time};

fn run(case: &Case) -> Engine {
    let mut engine = Engine::new(&case.scenario, &case.coverage, case.seed, &case.assignment);
    engine.record_frames(true);
    for (at, action) in &case.script {
        engine.run_until(*at);
        match action {
            Action::Apply(assignment, handover) => engine.apply(assignment, *handover),
            Action::Reconfigure(changed) => engine.reconfigure(&changed.0, &changed.1),
        }
    }
    engine.run_until(case.end);
    engine
}

/// How many released packets were decoded more than once, and how many before an older one.
#[derive(Default)]
struct Hazards {
    duplicates: usize,
    overtakers: usize,
}

/// Holds the releases of each stream against the frames on the air.
fn check(case: &Case) -> Result<Hazards, TestCaseError> {
    let mut engine = run(case);
    let frames = engine.take_last_frames();
    let mut hazards = Hazards::default();
    let mut decoded_packets = 0;
    for ((station, direction, category), releases) in engine.mac.releases() {
        let end_of = |frame: &FrameRecord| if direction == Direction::Uplink { frame.sender } else { frame.addressee };
        let mut decodings = BTreeMap::<u64, Vec<Time>>::new();
        for frame in frames.iter().filter(|f| end_of(f) == Node::Station(station) && f.category == category) {
            for MpduRecord { sequence, .. } in frame.mpdus.iter().filter(|mpdu| mpdu.decoded) {
                decodings.entry(*sequence).or_default().push(frame.end);
            }
        }
        decoded_packets += decodings.len() as u64;
        let released: Vec<_> = releases.iter().map(|release| release.sequence).collect();
        let oldest_decoded: Vec<_> = decodings.keys().copied().take(released.len()).collect();
        prop_assert_eq!(released, oldest_decoded, "none twice, none skipped and none that was lost");
        prop_assert!(releases.is_sorted_by_key(|release| release.arrival), "out of the order of arrival");
        prop_assert!(releases.is_sorted_by_key(|release| release.at), "released before an older packet");
        let mut latest = Time::ZERO;
        for (release, ends) in releases.iter().zip(decodings.values()) {
            prop_assert!(release.at >= ends[0], "released before it was received");
            hazards.duplicates += usize::from(ends.len() > 1);
            hazards.overtakers += usize::from(ends[0] < latest);
            latest = latest.max(ends[0]);
        }
    }
    prop_assert!(engine.packets().delivered <= decoded_packets, "a packet was counted twice");
    Ok(hazards)
}

#[test]
fn no_packet_is_delivered_twice_or_out_of_order() {
    let config = Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let layouts = [Layout::AllInRange, Layout::HiddenPairs, Layout::PathLoss];
    let kinds = layouts.into_iter().flat_map(|layout| [Modes::Str, Modes::Mixed].map(|modes| cases(layout, modes)));
    let networks = proptest::strategy::Union::new(kinds);
    let seen = std::cell::Cell::new((0, 0));
    let result = TestRunner::new(config).run(&networks, |case| {
        let hazards = check(&case)?;
        seen.set((seen.get().0 + hazards.duplicates, seen.get().1 + hazards.overtakers));
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    let (duplicates, overtakers) = seen.get();
    assert!(duplicates >= 10 && overtakers >= 10, "too few hazards: {duplicates} and {overtakers}");
}
