//! What the hardware of a station cannot do, read from the frames alone.

use proptest::prelude::*;

use crate::scenario::{Mode, Scenario};
use crate::stats::{Fate, FrameRecord};
use crate::units::{Node, StationId};

pub fn check(scenario: &Scenario, frames: &[FrameRecord]) -> Result<(), TestCaseError> {
    for (index, station) in scenario.stations.iter().enumerate() {
        let node = Node::Station(StationId(index));
        let sends = |frame: &FrameRecord| frame.sender == node;
        let receives = |frame: &FrameRecord| frame.addressee == node && frame.fate == Fate::Received;
        let own: Vec<_> = frames.iter().filter(|frame| sends(frame) || receives(frame)).collect();
        for (place, first) in own.iter().enumerate() {
            for second in own[place + 1..].iter().filter(|second| second.channel != first.channel) {
                let is_possible = match station.mode {
                    Mode::Str => true,
                    Mode::Nstr { .. } => second.start >= first.end || sends(first) == sends(second),
                    Mode::Emlsr { .. } => second.start >= first.end,
                    Mode::Mlsr { switch, .. } => second.start >= first.end + switch,
                };
                prop_assert!(is_possible, "impossible under {:?}:\n{first:?}\n{second:?}", station.mode);
            }
        }
    }
    Ok(())
}
