//! Refuses a network whose numbers are each in range, but whose products would not fit in memory.

use crate::config::section::Section;
use crate::input::error::Fault;
use crate::scenario::{Device, Mode, PathModel, Scenario, limits};
use crate::units::{ChannelId, ChannelSet};

/// Where frames differ in width, a sender also keeps 4 bytes for each radio, which is less than two of its rows.
const ROWS_FOR_LEVELS: u64 = 2;

pub fn check(root: &Section, scenario: &Scenario) -> Result<(), Fault> {
    let size = Size::of(scenario);
    let refuse = |key, count: u64, most: u64, what: &str, remedy: &str| match count > most {
        true => Err(root.fault(key, format!("{what} make {count}, and the most is {most}; {remedy}"))),
        false => Ok(()),
    };
    let fewer = "use fewer stations, or give each group only the `channels` that it needs";
    refuse("stations", size.queues, limits::FLOW_LINKS, "stations x their channels x their flows", fewer)?;
    let (what, most) = match scenario.controller {
        Some(_) => ("under a controller, stations x APs x shared channels", limits::RATED_LINKS),
        None => ("stations x APs x shared channels", limits::POSSIBLE_LINKS),
    };
    refuse("stations", size.possible_links, most, what, "pin stations to their APs, or use fewer")?;
    let what = match size.has_several_widths {
        true => "the radios of channels that overlap, squared, and weighted by the widths of their frames,",
        false => "with positions, hidden pairs or link modes, the radios of each channel squared",
    };
    refuse("stations", size.radio_pairs, limits::RADIO_PAIRS, what, fewer)?;
    refuse("controller", size.period_rows, limits::PERIOD_ROWS, "periods x channels", "raise period_s")
}

/// The products that a run's memory grows with.
struct Size {
    queues: u64,
    possible_links: u64,
    radio_pairs: u64,
    has_several_widths: bool,
    period_rows: u64,
}

impl Size {
    fn of(scenario: &Scenario) -> Self {
        let count = scenario.channels.len();
        let add = |counts: &mut [u64], device: &Device| device.channels.iter().for_each(|it| counts[it.0] += 1);
        let mut aps = vec![0; count];
        scenario.aps.iter().for_each(|ap| add(&mut aps, &ap.device));
        let (mut radios, mut with_modes) = (aps.clone(), vec![0; count]);
        let (mut queues, mut possible_links) = (0, 0);
        for station in &scenario.stations {
            let channels = &station.device.channels;
            add(&mut radios, &station.device);
            if station.mode != Mode::Str {
                add(&mut with_modes, &station.device);
            }
            queues += (channels.len() * station.flows.len().max(1)) as u64;
            possible_links += match station.pinned_ap {
                Some(_) => channels.len() as u64,
                None => channels.iter().map(|channel| aps[channel.0]).sum(),
            };
        }
        let propagation = &scenario.propagation;
        let all_hear_alike = matches!(propagation.model, PathModel::Uniform { .. }) && propagation.hidden.is_empty();
        let is_paired =
            |group: &ChannelSet| !all_hear_alike || group.len() > 1 || group.iter().any(|it| with_modes[it.0] > 0);
        let pairs_and_rows =
            |group: ChannelSet| (group.iter().map(|it| radios[it.0]).sum::<u64>().pow(2), rows(scenario, group));
        let paired: Vec<_> = scenario.overlap_groups().into_iter().filter(is_paired).map(pairs_and_rows).collect();
        let periods = scenario.controller.as_ref().map_or(0, |it| scenario.run.duration.0 / it.period.0);
        Self {
            queues,
            possible_links,
            radio_pairs: paired.iter().map(|(pairs, rows)| pairs * rows).sum(),
            has_several_widths: paired.iter().any(|&(_, rows)| rows > 1),
            period_rows: periods as u64 * count as u64,
        }
    }
}

/// The rows of powers that a sender may come to keep, on channels that overlap each other or on a lone one.
fn rows(scenario: &Scenario, group: ChannelSet) -> u64 {
    if group.len() > 1 {
        let shapes = group.iter().map(|channel| scenario.channels[channel.0].spectrum.shapes());
        return shapes.max().unwrap_or(1) as u64 + ROWS_FOR_LEVELS;
    }
    let has_narrow_frames = |channel: ChannelId| {
        let mut nodes = scenario.nodes().filter(|&node| scenario.device(node).channels.contains(&channel));
        let width_mhz = |node| scenario.beacon_interval(node).map_or(scenario.device(node).width_mhz, |_| 20);
        nodes.any(|node| width_mhz(node) < scenario.channels[channel.0].width_mhz)
    };
    if group.iter().any(has_narrow_frames) { 1 + ROWS_FOR_LEVELS } else { 1 }
}
