//! On random networks, the engine must do exactly what the slot-by-slot simulator does.
//!
//! `PROPTEST_CASES=5000 cargo test --lib equivalence` searches further.

use std::cell::RefCell;
use std::collections::BTreeMap;

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::cases::{Action, Case, Layout, Modes, cases};
use super::mode_invariants;
use super::slotted::{Outcome, simulate};
use crate::engine::{Engine, Method};
use crate::stats::{Delays, Fate, FrameKind, FrameRecord, PacketBalance};
use crate::units::{ChannelId, Node, Time};

/// Link modes make the slot-by-slot simulator slower.
fn cases_for(modes: Modes) -> u32 {
    if modes == Modes::Str { 500 } else { 200 }
}

/// Runs the engine, stopping to take its frames and measurements after every `slice`.
fn run(case: &Case, may_share: bool, slice: Time) -> Outcome {
    run_with(case, may_share, slice, Level::new(), true)
}

fn run_with(case: &Case, may_share: bool, slice: Time, level: Level, recorded: bool) -> Outcome {
    let method = Method { may_share, level };
    let mut engine = Engine::assemble(&case.scenario, &case.coverage, case.seed, &case.assignment, method);
    engine.record_frames(recorded);
    let (mut frames, mut delivered) = (Vec::new(), 0);
    let mut run_until = |engine: &mut Engine, end: Time| {
        while engine.now() < end {
            engine.run_until(end.min(engine.now() + slice));
            frames.extend(engine.take_frames());
            let links = engine.take_measurements().stations.into_iter().flat_map(|station| station.links);
            delivered += links.flat_map(|link| link.counters).map(|counters| counters.delivered_packets).sum::<u64>();
        }
    };
    for (at, action) in &case.script {
        run_until(&mut engine, *at);
        match action {
            Action::Apply(assignment, handover) => engine.apply(assignment, *handover),
            Action::Reconfigure(changed) => engine.reconfigure(&changed.0, &changed.1),
        }
    }
    run_until(&mut engine, case.end);
    frames.extend(engine.take_last_frames());
    assert_eq!(delivered, engine.packets().delivered, "the stretches add up to the whole");
    Outcome {
        frames,
        packets: engine.packets(),
        deadlines: engine.take_deadlines(),
        delays: engine.take_station_delays(),
        seen: BTreeMap::new(),
    }
}

fn compare(what: &str, engine: &Outcome, expected: &Outcome) -> Result<(), TestCaseError> {
    for place in 0..engine.frames.len().max(expected.frames.len()) {
        let before = || expected.frames[place.saturating_sub(8)..place].iter().map(|frame| format!("{frame:?}\n"));
        let (got, wanted) = (engine.frames.get(place), expected.frames.get(place));
        prop_assert_eq!(got, wanted, "{}, after\n{}", what, before().collect::<String>());
    }
    prop_assert_eq!(engine.packets, expected.packets, "{}", what);
    prop_assert_eq!(&engine.deadlines, &expected.deadlines, "{}", what);
    let means = |delays: &Delays| [&delays.queueing, &delays.access, &delays.total].map(|d| (d.count(), d.mean_us()));
    for (got, wanted) in engine.delays.iter().zip(&expected.delays) {
        prop_assert_eq!(means(got), means(wanted), "{}: queueing, access and total delay", what);
    }
    Ok(())
}

fn check_invariants(outcome: &Outcome) -> Result<(), TestCaseError> {
    let PacketBalance { offered, delivered, dropped_queue, dropped_retry, pending } = outcome.packets;
    prop_assert_eq!(offered, delivered + dropped_queue + dropped_retry + pending);
    let mut last_sent = BTreeMap::new();
    for frame in &outcome.frames {
        // The AP's name is left out, because a packet goes along to a station's next AP.
        let ends = [frame.sender, frame.addressee].map(|node| matches!(node, Node::Station(_)).then_some(node));
        for mpdu in &frame.mpdus {
            if let Some((end, attempt)) =
                last_sent.insert((ends, frame.category, mpdu.sequence), (frame.end, mpdu.attempt))
            {
                prop_assert!(end < frame.start && attempt < mpdu.attempt, "in flight twice: {frame:?}");
            }
        }
    }
    Ok(())
}

/// What a run shows, beyond what the simulator noted itself.
fn events(outcome: &Outcome) -> impl Iterator<Item = &'static str> {
    let any = |test: fn(&FrameRecord) -> bool| outcome.frames.iter().any(test);
    let events = [
        ("a collision", any(|frame| frame.fate == Fate::Collided)),
        ("a corrupted frame", any(|frame| frame.fate == Fate::Corrupted)),
        ("a lost RTS", any(|frame| frame.kind == FrameKind::Rts && frame.fate != Fate::Received)),
        ("a lost MU-RTS", any(|frame| frame.kind == FrameKind::MuRts && frame.fate != Fate::Received)),
        ("a lost ACK", any(|frame| frame.kind == FrameKind::Ack && frame.fate != Fate::Received)),
        ("a lost Request", any(|frame| frame.kind == FrameKind::BlockAckRequest && frame.fate != Fate::Received)),
        ("a beacon", any(|frame| frame.kind == FrameKind::Beacon)),
        ("a retry", any(|frame| frame.mpdus.iter().any(|mpdu| mpdu.attempt > 1))),
        ("a part of an A-MPDU lost", any(|f| f.fate == Fate::Received && f.mpdus.iter().any(|mpdu| !mpdu.decoded))),
        ("a deadline met and one missed", outcome.deadlines.iter().any(|it| (1..it.judged).contains(&it.missed))),
        ("a full queue", outcome.packets.dropped_queue > 0),
        ("a retry limit", outcome.packets.dropped_retry > 0),
    ];
    events.into_iter().filter(|event| event.1).map(|event| event.0).chain(outcome.seen.keys().copied())
}

const EVERYWHERE: [&str; 20] = [
    "a beacon",
    "a lost Request",
    "a Request closed a hole",
    "a Request lost its link",
    "a failure left a link asleep",
    "a deadline met and one missed",
    "a numbered packet expired",
    "an MCAB period",
    "a collision",
    "a corrupted frame",
    "a lost RTS",
    "a retry",
    "a part of an A-MPDU lost",
    "a full queue",
    "a full window",
    "a retry limit",
    "a handover",
    "an internal collision",
    "a TXOP went on",
    "a packet found a busy medium and a counter of 0",
];

/// Checks random cases, among which each of `EVERYWHERE` and `also` must occur.
fn check(layout: Layout, modes: Modes, also: &[&str]) {
    let count = if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { cases_for(modes) };
    let config = Config { cases: count, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let seen = RefCell::new(BTreeMap::<_, u32>::new());
    let result = TestRunner::new(config).run(&(cases(layout, modes), 20..3000i64), |(case, slice_us)| {
        let expected = simulate(&case);
        let may_share = layout == Layout::AllInRange;
        let whole = run(&case, may_share, case.end);
        check_invariants(&whole)?;
        mode_invariants::check(&case.scenario, &whole.frames)?;
        compare("in one go", &whole, &expected)?;
        compare("in slices", &run(&case, may_share, Time::micros(slice_us)), &expected)?;
        if may_share {
            let unrecorded = run_with(&case, true, case.end, Level::new(), false);
            compare("with short cuts", &Outcome { frames: expected.frames.clone(), ..unrecorded }, &expected)?;
            compare("with a view for each radio", &run(&case, false, case.end), &expected)?;
        }
        events(&expected).for_each(|event| *seen.borrow_mut().entry(event).or_default() += 1);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    let seen = seen.into_inner();
    // MCAB is not modelled where channels overlap.
    let is_possible = |event: &&&str| !event.contains("MCAB") || !also.contains(&"a narrower frame");
    for event in EVERYWHERE.iter().filter(is_possible).chain(also) {
        assert!(seen.get(event).is_some_and(|&cases| cases >= 3), "too few cases with {event}: {seen:#?}");
    }
}

#[test]
fn with_everyone_in_range() {
    check(Layout::AllInRange, Modes::Str, &["noise spoiled a control frame"]);
}

#[test]
fn with_hidden_pairs() {
    check(Layout::HiddenPairs, Modes::Str, &["an EIFS", "a lost ACK"]);
}

#[test]
fn with_path_loss() {
    check(
        Layout::PathLoss,
        Modes::Str,
        &["an EIFS", "a lost ACK", "a NAV forbade a CTS", "a later frame captured a radio"],
    );
}

#[test]
fn with_overlapping_channels() {
    check(
        Layout::Overlapping,
        Modes::Mixed,
        &["a narrower frame", "a narrower CTS", "a frame was let go", "a capped frame"],
    );
}

#[test]
fn with_overlapping_channels_in_range() {
    check(Layout::OverlappingInRange, Modes::Mixed, &["a narrower frame"]);
}

const WITH_MODES: [&str; 6] = [
    "a downlink yielded to an uplink",
    "a lost MU-RTS",
    "a second link joined in",
    "no room to join",
    "a move to another link",
    "a recovery's one attempt was used",
];

#[test]
fn with_link_modes_in_range() {
    check(Layout::AllInRange, Modes::Mixed, &WITH_MODES);
}

#[test]
fn with_link_modes_and_path_loss() {
    check(Layout::PathLoss, Modes::Mixed, &WITH_MODES);
}

/// Both cells succeed after picking the same slot, and the second ACK ends one symbol into the first cell's gap.
/// With equal payloads the ACKs end together, so that each sender decodes one frame and misses the other.
#[test]
fn with_two_cells_that_hear_each_other_yet_capture() {
    for (mac, payload_bytes) in [("txop_us = 300", 1600), ("always_eifs = true", 1500)] {
        let text = format!(
            "mac = {{ cw_min = 4, {mac} }}
            propagation.model = 'log-distance'
            channels.only = {{}}
            aps.cell = {{ count = 2, position_m = [[0, 0], [20, 0]] }}
            stations.left = {{ position_m = [1, 0], uplink.kind = 'saturated' }}
            stations.right = {{ position_m = [19, 0], uplink = {{ kind = 'saturated', payload_bytes = {payload_bytes} }} }}"
        );
        let case = Case::steady(&text, Time(50_000_001));
        let expected = simulate(&case);
        let captured = |pair: &[FrameRecord]| pair[0].start == pair[1].start && pair[0].fate == Fate::Received;
        assert!(expected.frames.windows(2).any(captured));
        compare(mac, &run(&case, false, case.end), &expected).unwrap();
    }
}

/// At 6.8 dB MCS 1 is safe, and 24 Mb/s loses many a Block Ack.
#[test]
fn with_block_acks_that_are_often_lost() {
    for missed in ["retry", "request"] {
        let text = format!(
            "mac = {{ ampdu_packets = 3, missed_block_ack = '{missed}' }}
            phy = {{ mcs = 1, control_rate_mbps = 24, per = 0.2 }}
            propagation.snr_db = 6.8
            channels = {{ one = {{}}, two = {{ width_mhz = 80 }} }}
            stations.both = {{ count = 2, uplink = {{ kind = 'poisson', packets_per_s = 4000, payload_bytes = 300 }} }}"
        );
        let mut case = Case::steady(&text, Time(50_000_001));
        case.assignment.iter_mut().flatten().for_each(|links| links.channels.push(ChannelId(1)));
        let expected = simulate(&case);
        assert!(expected.seen["a late acknowledgement"] > 3);
        for may_share in [true, false] {
            compare(missed, &run(&case, may_share, case.end), &expected).unwrap();
        }
    }
}

/// The random cases fit into one block of radios. These floors fill several, of which some get a frame faintly.
#[test]
fn on_floors_of_many_blocks_with_every_instruction_set() {
    let levels = [Level::new(), Level::baseline()].into_iter();
    #[cfg(target_arch = "x86_64")]
    let levels = levels.chain(Level::new().as_avx2().map(Level::Avx2));
    let both_ways = "uplink = { kind = 'poisson', packets_per_s = 300, category = 'video' }";
    for (settings, uplink) in [
        ("", ""),
        ("mac.always_eifs = true\npropagation.energy_detect_dbm = -80", both_ways),
        ("mac.rts = true\npropagation.shadowing_db = 6", ""),
        ("aps.cell.obss_pd_dbm = -70\naps.cell.beacon_interval_ms = 5\nphy.mcs = 'thompson'", both_ways),
        ("propagation.missed_preamble = 'energy'\npropagation.carrier_sense_dbm = -75", ""),
        ("mac.ampdu_packets = 4\nmac.cca_us = 8\npropagation.shadowing_db = 6", both_ways),
    ] {
        let text = format!(
            "{settings}
            propagation.model = 'tgax-residential'
            channels.only = {{}}
            aps.cell.placement = {{ kind = 'grid', columns = 10, rows = 2, spacing_m = 35 }}
            [stations.near]
            placement = {{ kind = 'disc', around = 'cell', radius_m = 12, each = 3 }}
            downlink.kind = 'saturated'
            {uplink}"
        );
        let case = Case::steady(&text, Time(10_000_001));
        let expected = simulate(&case);
        assert!(expected.frames.iter().any(|frame| frame.fate == Fate::Collided) && expected.packets.delivered > 20);
        for level in levels.clone() {
            compare(&format!("{settings} on {level:?}"), &run_with(&case, false, case.end, level, true), &expected)
                .unwrap();
        }
    }
}
