//! Beacons: one for each interval, after PIFS.

use super::Simulator;
use crate::phy::{ControlFrames, ControlRate};
use crate::scenario::Category;
use crate::stats::{Fate, FrameKind, FrameRecord};
use crate::units::Time;

pub struct Beacons {
    pub interval: Time,
    pub next: Time,
    pub is_waiting: bool,
    /// The start and the end of the one on the air.
    pub on_air: Option<(Time, Time)>,
}

impl Simulator<'_> {
    pub(super) fn queue_beacons(&mut self) {
        for beacons in self.radios.iter_mut().flat_map(|radio| &mut radio.beacons).filter(|it| it.next == self.now) {
            (beacons.is_waiting, beacons.next) = (true, self.now + beacons.interval);
        }
        self.look_around();
    }

    pub(super) fn beacon_frames(&self, index: usize) -> ControlFrames {
        ControlFrames::new(
            self.scenario,
            self.scenario.channels[self.radios[index].channel.0].band,
            ControlRate::new(6),
        )
    }

    pub(super) fn send_beacon(&mut self, index: usize) {
        let (end, radio) = (self.now + self.beacon_frames(index).beacon, &mut self.radios[index]);
        let beacons = radio.beacons.as_mut().unwrap();
        (beacons.is_waiting, beacons.on_air) = (false, Some((self.now, end)));
        let frame = FrameRecord {
            start: self.now,
            channel: radio.channel,
            sender: radio.node,
            addressee: radio.node,
            end,
            kind: FrameKind::Beacon,
            category: Category::Voice,
            fate: Fate::Received,
            nav: Time::ZERO,
            backoff: None,
            mcs: None,
            mpdus: Vec::new(),
            control_mbps: Some(6),
            bitmap: None,
            subchannels: self.scenario.channels[radio.channel.0].spectrum.primary,
            is_power_capped: false,
        };
        self.send(index, frame);
    }

    pub(super) fn finish_beacon(&mut self, index: usize) {
        let beacons = self.radios[index].beacons.as_mut();
        if let Some((start, end)) = beacons.and_then(|it| it.on_air.take_if(|on_air| on_air.1 == self.now)) {
            self.note_exchange(index, start, end);
            self.look_around();
        }
    }
}
