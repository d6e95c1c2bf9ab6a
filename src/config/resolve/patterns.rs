//! The keys of on/off, video and trace flows.

use crate::config::section::Section;
use crate::config::tables::recording;
use crate::input::error::Fault;
use crate::scenario::tables::recording::Recording;
use crate::scenario::{Arrivals, OnOff, Pattern, Replay, Video, limits};
use crate::units::Time;

/// Below this, rounding frames to whole bytes would bend the rate.
const LEAST_FRAME_BYTES: f64 = 10.0;
/// Rows up to this size are taken for captured packets, whose headers make them a little longer than a payload.
const CAPTURED_PACKET_BYTES: u32 = 1600;

pub fn start(flow: &mut Section) -> Option<Time> {
    flow.optional_number("start_us").map(Time::from_us)
}

fn required_ms(flow: &mut Section, name: &str) -> Result<Time, Fault> {
    flow.optional_number(name).map(|ms| Time::from_us(ms * 1e3)).ok_or_else(|| flow.missing(name))
}

pub fn on_off(flow: &mut Section, packets_per_s: f64) -> Result<Arrivals, Fault> {
    let periods = OnOff {
        on: required_ms(flow, "on_ms")?,
        off: required_ms(flow, "off_ms")?,
        exponential: flow.text("lengths") == Some("exponential"),
    };
    let (peak, most) = (packets_per_s / periods.on_share(), limits::PACKETS_PER_S);
    if peak > most {
        let message = format!("gives {peak:e} packets a second while the flow is on; the most is {most}");
        return Err(flow.clash(&["on_ms", "off_ms"], message));
    }
    Ok(Arrivals::Bursty { packets_per_s, start: start(flow), pattern: Pattern::OnOff(periods) })
}

pub fn video(flow: &mut Section, packets_per_s: f64, payload_bytes: u32) -> Result<Arrivals, Fault> {
    let video = Video {
        frames_per_s: flow.number("frames_per_s"),
        jitter: required_ms(flow, "jitter_ms")?,
        size_deviation: flow.number("size_deviation"),
    };
    let most_ms = 1e3 / video.frames_per_s / (2.0 * Video::JITTER_LIMIT);
    if flow.number("jitter_ms") > most_ms {
        let most_ms = (most_ms * 1e3).floor() / 1e3;
        let message = format!("frames would overtake each other; at this frame rate jitter_ms is at most {most_ms}");
        return Err(flow.clash(&["jitter_ms", "frames_per_s"], message));
    }
    let frame_bytes = packets_per_s * f64::from(payload_bytes) / video.frames_per_s;
    if frame_bytes > 0.0 && frame_bytes < LEAST_FRAME_BYTES {
        let message = format!("gives frames of {frame_bytes:.2} bytes; the least is {LEAST_FRAME_BYTES}");
        return Err(flow.clash(&["rate_mbps", "frames_per_s"], message));
    }
    Ok(Arrivals::Bursty { packets_per_s, start: start(flow), pattern: Pattern::Video(video) })
}

/// Lowers `payload_bytes` to the largest row, as the choice of MCS and the controller go by a flow's largest packet.
pub fn trace(flow: &mut Section, payload_bytes: &mut u32, warnings: &mut Vec<Fault>) -> Result<Arrivals, Fault> {
    let recording = flow.sheet("file", recording::COLUMNS, recording::read)?.ok_or_else(|| flow.missing("file"))?;
    let Recording { ref file, span, largest_bytes, .. } = *recording;
    let repeat = match flow.text("repeat_s") {
        Some("never") => None,
        Some(_) => Some(recording.cycle),
        None => Some(Time::from_s(flow.number("repeat_s"))),
    };
    if repeat == Some(Time::ZERO) {
        return Err(flow.fault("repeat_s", format!("{file} has only one time, so state a number or \"never\"")));
    }
    if repeat.is_some_and(|repeat| repeat < span) {
        return Err(flow.fault("repeat_s", format!("must be at least the {} s that {file} spans", span.as_s())));
    }
    if repeat.is_none() {
        flow.default_to("start_us", 0.0);
        if start(flow).is_none() {
            let message = "a trace that never repeats has no loop to enter at random; give start_us a number";
            return Err(flow.clash(&["start_us", "repeat_s"], message));
        }
    }
    if !flow.states("payload_bytes") && (*payload_bytes + 1..=CAPTURED_PACKET_BYTES).contains(&largest_bytes) {
        let message = format!(
            "rows of {file} above {payload_bytes} bytes are cut in two; if each is one packet, set payload_bytes = \
             {largest_bytes}"
        );
        warnings.push(flow.fault("file", message));
    }
    *payload_bytes = largest_bytes.min(*payload_bytes);
    let pass_s = repeat.unwrap_or(recording.cycle.max(Time::from_s(1.0))).as_s();
    let packets_per_s = recording.bytes as f64 / f64::from(*payload_bytes) / pass_s;
    let (rate, most) = (packets_per_s.max(recording.rows.len() as f64 / pass_s), limits::PACKETS_PER_S);
    if rate > most {
        return Err(flow.fault("file", format!("{file} gives {rate:e} packets a second; the most is {most}")));
    }
    Ok(Arrivals::Bursty { packets_per_s, start: start(flow), pattern: Pattern::Trace(Replay { recording, repeat }) })
}
