//! The flows of a group of stations.

use crate::scenario::error::Fault;
use crate::scenario::model::{Arrivals, Flow};
use crate::scenario::section::Section;
use crate::scenario::{keys, limits};
use crate::units::{Direction, Time};

pub fn resolve(group: &mut Section, slot: Time) -> Result<Vec<Flow>, Fault> {
    let mut flows = Vec::new();
    for (name, direction) in [("uplink", Direction::Uplink), ("downlink", Direction::Downlink)] {
        for (index, mut flow) in group.tables(name).into_iter().enumerate() {
            if index == limits::FLOWS_PER_DIRECTION {
                return Err(flow.table_fault(format!("a direction has at most {index} flows")));
            }
            let payload_bytes = flow.natural("payload_bytes") as u32;
            let category = flow.choice("category", &keys::CATEGORIES);
            flows.push(Flow {
                direction,
                category,
                payload_bytes,
                arrivals: arrivals(&mut flow, payload_bytes, slot)?,
                deadline_us: deadline_us(&mut flow)?,
            });
        }
    }
    Ok(flows)
}

fn arrivals(flow: &mut Section, payload_bytes: u32, slot: Time) -> Result<Arrivals, Fault> {
    match flow.text("kind") {
        None => Err(flow.missing("kind")),
        Some("poisson") => {
            flow.exclude("interval_us", "kind")?;
            flow.exclude("start_us", "kind")?;
            Ok(Arrivals::Poisson { packets_per_s: rate(flow, "probability_per_slot", payload_bytes, slot)? })
        }
        Some("periodic") => {
            flow.exclude("probability_per_slot", "kind")?;
            let packets_per_s = rate(flow, "interval_us", payload_bytes, slot)?;
            Ok(Arrivals::Periodic { packets_per_s, start: flow.optional_number("start_us").map(Time::from_us) })
        }
        Some(_) => {
            for name in flow.stated_rates().into_iter().chain(["start_us"]) {
                flow.exclude(name, "kind")?;
            }
            Ok(Arrivals::Saturated)
        }
    }
}

/// In packets per second. `own_form` is the way to state it that only this kind of flow has.
fn rate(flow: &mut Section, own_form: &str, payload_bytes: u32, slot: Time) -> Result<f64, Fault> {
    let name = match flow.stated_rates()[..] {
        [name] => name,
        [] => return Err(flow.fault("kind", format!("needs a rate: packets_per_s, rate_mbps or {own_form}"))),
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
