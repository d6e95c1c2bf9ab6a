//! The flows of a group of stations.

use super::patterns;
use crate::config::keys;
use crate::config::section::Section;
use crate::input::error::{Fault, alternatives};
use crate::scenario::{Arrivals, Flow, limits};
use crate::units::{Direction, Time};

/// Each kind of flow with the keys of its own: first the ways to state its rate, then the rest.
const KINDS: [(&str, &[&str], &[&str]); 6] = [
    ("saturated", &[], &[]),
    ("poisson", &["packets_per_s", "rate_mbps", "probability_per_slot"], &[]),
    ("periodic", &["packets_per_s", "rate_mbps", "interval_us"], &["start_us"]),
    ("on-off", &["packets_per_s", "rate_mbps"], &["start_us", "on_ms", "off_ms", "lengths"]),
    ("video", &["rate_mbps"], &["start_us", "frames_per_s", "jitter_ms", "size_deviation"]),
    ("trace", &[], &["start_us", "file", "repeat_s"]),
];

pub fn resolve(group: &mut Section, slot: Time, warnings: &mut Vec<Fault>) -> Result<Vec<Flow>, Fault> {
    let mut flows = Vec::new();
    for (name, direction) in [("uplink", Direction::Uplink), ("downlink", Direction::Downlink)] {
        for (index, mut flow) in group.tables(name).into_iter().enumerate() {
            if index == limits::FLOWS_PER_DIRECTION {
                return Err(flow.table_fault(format!("a direction has at most {index} flows")));
            }
            let mut payload_bytes = flow.natural("payload_bytes") as u32;
            let arrivals = arrivals(&mut flow, &mut payload_bytes, slot, warnings)?;
            let category = flow.choice("category", &keys::CATEGORIES);
            flows.push(Flow { direction, category, payload_bytes, arrivals, deadline_us: deadline_us(&mut flow)? });
        }
    }
    Ok(flows)
}

fn arrivals(
    flow: &mut Section,
    payload_bytes: &mut u32,
    slot: Time,
    warnings: &mut Vec<Fault>,
) -> Result<Arrivals, Fault> {
    let stated = flow.text("kind");
    let Some((kind, rates, others)) = KINDS.into_iter().find(|kind| Some(kind.0) == stated) else {
        return Err(flow.missing("kind"));
    };
    let all = KINDS.iter().flat_map(|kind| kind.1.iter().chain(kind.2));
    for name in all.filter(|name| !rates.contains(name) && !others.contains(name)) {
        flow.exclude(name, "kind")?;
    }
    let packets_per_s = if rates.is_empty() { 0.0 } else { rate(flow, rates, *payload_bytes, slot)? };
    match kind {
        "poisson" => Ok(Arrivals::Poisson { packets_per_s }),
        "periodic" => Ok(Arrivals::Periodic { packets_per_s, start: patterns::start(flow) }),
        "on-off" => patterns::on_off(flow, packets_per_s),
        "video" => patterns::video(flow, packets_per_s, *payload_bytes),
        "trace" => patterns::trace(flow, payload_bytes, warnings),
        _ => Ok(Arrivals::Saturated),
    }
}

/// In packets per second. `forms` are the ways in which this kind of flow may state it.
fn rate(flow: &mut Section, forms: &[&str], payload_bytes: u32, slot: Time) -> Result<f64, Fault> {
    let name = match flow.stated_rates()[..] {
        [name] => name,
        [] => return Err(flow.fault("kind", format!("needs a rate: {}", alternatives(forms)))),
        [first, second, ..] => {
            return Err(flow.clash(&[first, second], format!("{first} and {second} both state the rate; keep one")));
        }
    };
    let stated = flow.number(name);
    let packets_per_s = match name {
        "rate_mbps" => stated * 1e6 / (8.0 * f64::from(payload_bytes)),
        "probability_per_slot" => stated * 1e6 / slot.as_us(),
        "interval_us" => 1e6 / stated,
        _ => stated,
    };
    let (least, most) = (1.0 / limits::SECONDS, limits::PACKETS_PER_S);
    if packets_per_s != 0.0 && !(least..=most).contains(&packets_per_s) {
        let message = format!("gives {packets_per_s:e} packets a second; a flow has none, or {least} to {most}");
        return Err(flow.fault(name, message));
    }
    Ok(packets_per_s)
}

fn deadline_us(flow: &mut Section) -> Result<Option<u32>, Fault> {
    if flow.text("kind") == Some("saturated") {
        flow.exclude("deadline_ms", "kind")?;
    }
    Ok(flow.optional_number("deadline_ms").map(|ms| (ms * 1e3).round() as u32))
}
