//! Whatever is lost and in whatever order the rest arrives, the recipient hands up each packet once, and in order.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::agreement::{BlockAckAgreement, State};
use crate::mac::packet::Packet;
use crate::traffic::Arrival;
use crate::units::{ChannelId, Time};

/// For each packet: when the sender is done with it, and whether it arrived and was acknowledged.
type Fates = Vec<(i64, bool, bool)>;

/// Each release, as a sequence number and a time. A Request follows at time 100.
fn releases(fates: &Fates, uses_requests: bool) -> Vec<(u32, Time)> {
    let (mut agreement, mut released) = (BlockAckAgreement::new(uses_requests), Vec::new());
    for number in 0..fates.len() as u32 {
        let mut packet = Packet::new(Arrival { at: Time::ZERO, payload_bytes: number, deadline_us: 0 }, true);
        packet.send(Time::ZERO);
        agreement.add_in_flight(packet);
    }
    let mut release = |packet: &Packet, at| released.push((packet.payload_bytes, at));
    let mut order: Vec<_> = (0..).zip(fates).collect();
    order.sort_by_key(|(_, fate)| fate.0);
    for (sequence, &(at, arrives, is_acknowledged)) in order {
        if arrives {
            agreement.slot(sequence).packet().receive(Time(at), ChannelId(0));
        }
        let state = if arrives && is_acknowledged { State::Acknowledged } else { State::Discarded(Time(at)) };
        agreement.slot(sequence).set_state(state);
        agreement.advance(&mut release);
    }
    agreement.receive_request(fates.len() as u64, Time(100), &mut release);
    released
}

#[test]
fn a_packet_is_released_once_it_and_all_before_it_have_arrived_or_are_known_to_be_lost() {
    let config = Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let cases = (vec((0..100i64, proptest::bool::weighted(0.8), any::<bool>()), 1..20), any::<bool>());
    let result = TestRunner::new(config).run(&cases, |(fates, uses_requests)| {
        let known_at = |&(at, arrives, _): &(i64, bool, bool)| if arrives || !uses_requests { at } else { 100 };
        let release = |number: usize| (number as u32, Time(fates[..=number].iter().map(known_at).max().unwrap()));
        let expected: Vec<_> = (0..fates.len()).filter(|&number| fates[number].1).map(release).collect();
        prop_assert_eq!(releases(&fates, uses_requests), expected);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}
