//! A beacon: one frame for all, on the primary at the lowest rate, which nothing answers (802.11 11.1.3.2).

use super::frame::{Frame, Rate};
use crate::phy::{BEACON_BYTES, ChannelTiming, ControlFrames, ControlRate, Coverage};
use crate::scenario::Scenario;
use crate::stats::FrameKind;
use crate::units::{ChannelId, Node, Time};

/// One that starts at time 0.
pub fn first(scenario: &Scenario, coverage: &Coverage, ap: Node, channel: ChannelId) -> Frame {
    let (own, rate) = (&scenario.channels[channel.0], ControlRate::lowest());
    let control = ControlFrames::new(scenario, own.band, rate);
    let (end, ack) = (control.beacon, control.ack);
    Frame {
        sender: ap,
        addressee: None,
        start: Time::ZERO,
        end,
        subchannels: own.spectrum.primary,
        gain: coverage.gain(ap, channel, 20).linear() as f32,
        colour: None,
        probes_width: false,
        needs_clear_nav: false,
        subframes_from: None,
        decoding_margin: rate.decoding_margin as f32,
        nav_until: end,
        nav_reset_at: None,
        eifs_until: end + ChannelTiming::new(&scenario.mac, own.band).sifs + ack,
        timeout_at: end,
        kind: FrameKind::Beacon,
        rate: Rate::Legacy { mbps: rate.mbps as u8, bytes: BEACON_BYTES as u16 },
    }
}

pub fn at(mut first: Frame, now: Time) -> Frame {
    for time in [&mut first.start, &mut first.end, &mut first.nav_until, &mut first.eifs_until, &mut first.timeout_at] {
        *time += now;
    }
    first
}
