//! From what a run measured to a few warnings: one for each likely cause, with its worst example.

mod aggregation;
mod causes;
mod senders;
mod symptoms;

use self::aggregation::{HeldBack, unaggregated_links};
pub(super) use self::causes::RESPONSE_REMEDY;
use self::causes::{Cause, Evidence};
use self::symptoms::{lossy_links, starved_flows};
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{Assignment, Scenario};
use crate::stats::{Caution, StationMeasurement};
use crate::units::{ApId, Direction, StationId};

/// Finding a cause looks at every sender, so on a large floor a sample stands for the rest.
const MOST_EXAMINED: usize = 100;

/// `assignment` is the last, and `stations` cover the measured time.
pub fn diagnose(
    scenario: &Scenario,
    seed: Seed,
    stations: &[StationMeasurement],
    assignment: &Assignment,
) -> Vec<Caution> {
    let (links, flows) = (lossy_links(stations, assignment), starved_flows(scenario, stations, assignment));
    let unaggregated = lack_of_aggregation(scenario, stations);
    if links.is_empty() && flows.is_empty() {
        return unaggregated.into_iter().collect();
    }
    let stage = longest_stage(scenario);
    let coverage = Coverage::new(stage, seed);
    let evidence = Evidence::new(stage, &coverage, stations);
    let name = |station: StationId| &scenario.stations[station.0].device.name;
    let lossy = by_cause(&links, |link| evidence.of_loss(link)).into_iter().map(|group| {
        let (link, (loss, what)) = (group.first, group.first.loss());
        let example = format!(
            "the link {} on \"{}\" loses {:.1}% of its {what}",
            between(scenario, link.ap, link.station, link.direction),
            scenario.channels[link.channel.0].name,
            loss * 100.0
        );
        group.caution("links lose most of their frames", &example)
    });
    let starved = by_cause(&flows, |flow| evidence.of_starvation(flow)).into_iter().map(|group| {
        let (flow, direction) = (group.first, ["uplink", "downlink"][group.first.direction as usize]);
        let example =
            format!("the {} {direction} of \"{}\" delivers nothing", flow.category.name(), name(flow.station));
        group.caution("flows deliver nothing", &example)
    });
    lossy.chain(starved).chain(unaggregated).collect()
}

fn lack_of_aggregation(scenario: &Scenario, stations: &[StationMeasurement]) -> Option<Caution> {
    let links = unaggregated_links(scenario, stations);
    let first @ HeldBack { link, phy_rate, filled } = links.first()?;
    let example = format!(
        "the link {} on \"{}\" has a PHY rate of {:.0} Mb/s and a backlog, but its packets fill only {:.0}% of its \
         exchanges",
        between(scenario, link.ap, link.station, link.direction),
        scenario.channels[link.channel.0].name,
        phy_rate.0,
        filled * 100.0
    );
    let advice =
        "The lack of aggregation holds it back. Set mac.ampdu_packets, or that of both its ends, to 64 or more";
    let group = Group {
        first,
        cause: Cause { name: "aggregation", advice: advice.into() },
        count: links.len(),
        is_sampled: false,
    };
    Some(group.caution("fast links send one packet in each frame", &example))
}

/// As in `from "phone" to "hall"`.
pub(super) fn between(scenario: &Scenario, ap: ApId, station: StationId, direction: Direction) -> String {
    let (from, to) = direction.ends(ap, station);
    format!("from \"{}\" to \"{}\"", scenario.device(from).name, scenario.device(to).name)
}

/// The settings that held for most of the measured time.
fn longest_stage(scenario: &Scenario) -> &Scenario {
    let starts = || scenario.changes.iter().map(|change| change.at.min(scenario.run.duration));
    let spans = starts().chain([scenario.run.duration]).zip([Default::default()].into_iter().chain(starts()));
    let stages = scenario.stages().zip(spans.map(|(end, start)| end - start));
    stages.max_by_key(|&(_, span)| span).map_or(scenario, |(stage, _)| stage)
}

struct Group<'a, T> {
    first: &'a T,
    cause: Cause,
    count: usize,
    is_sampled: bool,
}

impl<T> Group<'_, T> {
    fn caution(&self, symptom: &str, example: &str) -> Caution {
        let about = if self.is_sampled { "about " } else { "" };
        let several =
            if self.count > 1 { format!("{about}{} {symptom}; for one, ", self.count) } else { String::new() };
        Caution {
            cause: format!("{symptom}: {}", self.cause.name),
            text: format!("{several}{example}. {}", self.cause.advice),
        }
    }
}

fn by_cause<T>(symptoms: &[T], cause_of: impl Fn(&T) -> Cause) -> Vec<Group<'_, T>> {
    let stride = symptoms.len().div_ceil(MOST_EXAMINED).max(1);
    let mut groups: Vec<Group<T>> = Vec::new();
    for alike in symptoms.chunks(stride) {
        let cause = cause_of(&alike[0]);
        match groups.iter_mut().find(|group| group.cause.name == cause.name) {
            Some(group) => group.count += alike.len(),
            None => groups.push(Group { first: &alike[0], cause, count: alike.len(), is_sampled: stride > 1 }),
        }
    }
    groups
}
