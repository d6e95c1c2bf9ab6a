//! What `run` and `bianchi` print for a person to read.

use std::cmp::Reverse;

use super::link_rates;
use super::rows::{association_names, unserved_names};
use super::table::Style::{self, Amount, Milliseconds, Percent, Rate, Ratio};
use super::table::{ABSENT, Table, counted, omission, paragraphs};
use crate::analytic::Prediction;
use crate::scenario::Scenario;
use crate::simulation::Results;
use crate::stats::{Figures, Period, StationResult};

/// A longer list is cut down to its fastest and slowest stations.
const MOST_STATIONS: usize = 30;
const STATIONS_AT_EACH_END: usize = 5;
const MOST_PERIODS: usize = 12;
const MOST_UNSERVED_NAMES: usize = 8;
/// A table has this column only where it differs from the failure probability of MPDUs.
pub(super) const EXCHANGE_HEADING: &str = "P(exch. fail)";

pub fn results_text(results: &Results) -> String {
    let (network, channels) = (facts(network_facts(results)), channel_table(results).lines());
    paragraphs([
        heading(&results.scenario),
        network,
        channels,
        stations(results),
        link_rates::table(results),
        periods(results),
    ])
}

pub fn prediction_text(prediction: &Prediction) -> String {
    let mut network = vec![
        ("Model", prediction.model.to_string()),
        ("Throughput", format!("{} Mb/s", Rate.number(prediction.throughput_mbps))),
        ("Failure probability", Ratio.number(prediction.failure_probability)),
    ];
    network.extend(caveats(prediction));
    let channels = &prediction.channels;
    let table = Table::default()
        .labels("Channel", channels.iter().map(|channel| channel.name.clone()))
        .numbers("Contenders", channels.iter().map(|channel| channel.contenders.to_string()))
        .numbers("Mb/s", channels.iter().map(|channel| Rate.number(channel.throughput_mbps)))
        .numbers("P(fail)", channels.iter().map(|channel| Ratio.number(channel.failure_probability)))
        .numbers("tau", channels.iter().map(|channel| format!("{:.5}", channel.tau)));
    paragraphs([facts(network), table.lines()])
}

pub(super) fn facts(facts: Vec<(&str, String)>) -> Vec<String> {
    facts.iter().map(|(label, text)| format!("{label:<21}{text}")).collect()
}

fn caveats(prediction: &Prediction) -> impl Iterator<Item = (&str, String)> {
    prediction.caveats.iter().map(|caveat| ("", format!("approximate: {caveat}")))
}

pub(super) fn heading(scenario: &Scenario) -> Vec<String> {
    let run = &scenario.run;
    let mut lines = vec![format!(
        "{}, {}, {}; {} s measured after {} s of warm-up; seed {}",
        counted(scenario.aps.len(), "AP"),
        counted(scenario.stations.len(), "station"),
        counted(scenario.channels.len(), "channel"),
        run.duration.as_s(),
        run.warmup.as_s(),
        run.seed,
    )];
    if let Some(controller) = &scenario.controller {
        let resolved = scenario.resolved();
        let [pairing, allocation] = ["pairing", "allocation"].map(|key| resolved["controller"][key].as_str());
        lines.push(format!(
            "Controller: {} pairing and {}, every {} s",
            pairing.unwrap_or_default(),
            allocation.map_or("links".to_owned(), |allocation| format!("{allocation} allocation")),
            controller.period.as_s(),
        ));
    }
    if run.replications > 1 {
        let count = run.replications;
        lines.push(format!("{count} replications: means ± 95% intervals, summed counts, and the first one's pairing"));
    }
    lines
}

pub(super) fn network_facts(results: &Results) -> Vec<(&str, String)> {
    let figures = &results.combined.network;
    let has = |name: &str| figures.value(name).is_some();
    let mean = |style: Style, name: &str| style.mean(figures, name);
    let estimate = |style: Style, name: &str| style.estimate(figures, name);

    let [uplink, downlink] = ["uplink_mbps", "downlink_mbps"].map(|name| mean(Rate, name));
    let throughput = estimate(Rate, "throughput_mbps");
    let mut lines = vec![("Throughput", format!("{throughput} Mb/s (uplink {uplink}, downlink {downlink})"))];
    if has("offered_mbps") {
        lines.push(("Offered load", format!("{} Mb/s", estimate(Rate, "offered_mbps"))));
    }
    let (failures, attempts) = (estimate(Ratio, "failure_probability"), mean(Amount, "attempts"));
    lines.push(("Failure probability", format!("{failures} ({attempts} attempts)")));
    lines.push(("Exchanges failed", estimate(Ratio, "exchange_failure_probability")));
    lines.extend(link_rates::fact(results));
    lines.push(("Bianchi's model", comparison(results)));
    lines.extend(results.prediction.iter().flat_map(caveats));
    if has("jain_index") {
        let (jain, geometric) = (estimate(Ratio, "jain_index"), estimate(Rate, "geometric_mean_mbps"));
        lines.push(("Fairness", format!("Jain's index {jain}, geometric mean {geometric} Mb/s")));
    }
    let [successful, failed, idle] =
        ["successful", "failed", "idle"].map(|part| mean(Percent, &format!("airtime_{part}")));
    lines.push(("Airtime", format!("{successful}% successful, {failed}% failed, {idle}% idle")));
    for (label, name) in [("Delay", "delay"), ("Queueing delay", "queueing_delay"), ("Access delay", "access_delay")] {
        if has(&format!("{name}_mean_us")) {
            let [mean, median, tail] =
                ["mean", "p50", "p99"].map(|part| estimate(Milliseconds, &format!("{name}_{part}_us")));
            // Only saturated sources leave the offered load undefined.
            let is_partial = name != "access_delay" && !has("offered_mbps");
            let scope = if is_partial { " (saturated sources left out)" } else { "" };
            lines.push((label, format!("mean {mean}, median {median}, p99 {tail} ms{scope}")));
        }
    }
    lines.extend(packet_facts(results));
    if results.scenario.controller.is_some() {
        lines.push(("Handovers", mean(Amount, "handovers")));
    }
    let unserved = unserved_names(results);
    if !unserved.is_empty() {
        let (named, rest) = unserved.split_at(unserved.len().min(MOST_UNSERVED_NAMES));
        let rest = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        lines.push(("Unserved", named.join(", ") + &rest));
    }
    lines
}

fn packet_facts(results: &Results) -> Vec<(&str, String)> {
    let figures = &results.combined.network;
    let count = |name: &str| figures.value(name).unwrap_or(0.0);
    let [delivered, expired, retried, fallback, misses, judged] = [
        "delivered_packets",
        "expired_packets",
        "dropped_retry",
        "fallback_packets",
        "deadline_misses",
        "deadline_packets",
    ]
    .map(|name| Amount.number(count(name)));
    let full = Amount.number(count("dropped_queue") - count("expired_packets"));
    let mut fates = format!("{delivered} delivered; dropped {full} at a full queue, {retried} after retries");
    if results.scenario.mac.lifetimes.iter().any(Option::is_some) {
        fates += &format!(", {expired} expired");
    }
    let mut lines = vec![("Packets", fates)];
    if count("deadline_packets") > 0.0 {
        let share = Percent.estimate(figures, "deadline_miss_share");
        lines.push(("Deadlines missed", format!("{share}% ({misses} of {judged} packets, drops included)")));
    }
    if count("fallback_packets") > 0.0 {
        lines.push(("Fallback", format!("{fallback} packets left their mapping or split, having none of its links")));
    }
    lines
}

fn comparison(results: &Results) -> String {
    match &results.prediction {
        Ok(prediction) => {
            let predicted = prediction.throughput_mbps;
            let simulated = results.combined.network.value("throughput_mbps").filter(|_| predicted > 0.0);
            let gap = simulated.map(|mbps| format!(" (simulation {:+.2}%)", (mbps / predicted - 1.0) * 100.0));
            let failures = Ratio.number(prediction.failure_probability);
            format!("{} Mb/s{}, failure probability {failures}", Rate.number(predicted), gap.unwrap_or_default())
        }
        Err(reason) => format!("does not apply: {reason}"),
    }
}

pub(super) fn channel_table(results: &Results) -> Table {
    let channels = &results.scenario.channels;
    let rows: Vec<&Figures> = results.combined.channels.iter().collect();
    let predicted = channels.iter().map(|channel| {
        let found = results.prediction.iter().flat_map(|it| &it.channels).find(|it| it.name == channel.name);
        found.map_or(ABSENT.into(), |it| Rate.number(it.throughput_mbps))
    });
    let mean_width = |row: &Figures| row.value("width_mean_mhz");
    let is_narrowed =
        channels.iter().zip(&rows).any(|(it, row)| mean_width(row).is_some_and(|mhz| mhz < it.width_mhz.into()));
    let widths =
        rows.iter().map(|row| mean_width(row).filter(|_| is_narrowed).map_or(ABSENT.into(), |mhz| format!("{mhz:.1}")));
    let table = Table::default()
        .labels("Channel", channels.iter().map(|channel| channel.name.clone()))
        .numbers("GHz", channels.iter().map(|channel| channel.band.ghz().to_string()))
        .numbers("Primary", channels.iter().map(|channel| channel.primary.map_or(ABSENT.into(), |it| it.to_string())))
        .numbers("MHz", channels.iter().map(|channel| channel.width_mhz.to_string()))
        .numbers("Mean MHz", widths)
        .numbers("Mb/s", throughputs(&rows))
        .numbers("Bianchi", predicted);
    let columns = [
        ("Attempts", Amount, "attempts"),
        ("P(fail)", Ratio, "failure_probability"),
        ("Successful %", Percent, "airtime_successful"),
        ("Failed %", Percent, "airtime_failed"),
        ("Idle %", Percent, "airtime_idle"),
    ];
    with_means(table, &rows, &columns)
}

fn stations(results: &Results) -> Vec<String> {
    let Results { scenario, combined, .. } = results;
    let mut shown: Vec<_> = scenario.stations.iter().zip(&combined.stations).collect();
    if shown.len() > MOST_STATIONS {
        let throughput = |figures: &Figures| figures.value("throughput_mbps").unwrap_or(0.0);
        shown.sort_by(|(_, a), (_, b)| throughput(&b.figures).total_cmp(&throughput(&a.figures)));
        shown.drain(STATIONS_AT_EACH_END..shown.len() - STATIONS_AT_EACH_END);
    }
    let rows: Vec<&Figures> = shown.iter().map(|(_, result)| &result.figures).collect();
    let (aps, channels): (Vec<_>, Vec<_>) = shown.iter().map(|(_, it)| association_names(scenario, it)).unzip();
    let table = Table::default()
        .labels("Station", shown.iter().map(|(station, _)| station.device.name.clone()))
        .labels("AP", aps.iter().map(|ap| ap.unwrap_or("(unserved)").to_owned()))
        .labels("Channels", channels.iter().map(|names| names.join("+")));
    let table =
        with_chosen_mcs(table, scenario, shown.iter().map(|(_, result)| *result)).numbers("Mb/s", throughputs(&rows));
    let columns = [
        ("Offered", Rate, "offered_mbps"),
        ("P(fail)", Ratio, "failure_probability"),
        ("Access ms", Milliseconds, "access_delay_mean_us"),
        ("Delay ms", Milliseconds, "delay_mean_us"),
        ("p99 ms", Milliseconds, "delay_p99_us"),
        ("Missed %", Percent, "deadline_miss_share"),
    ];
    let dropped = |row: &&Figures| ["dropped_queue", "dropped_retry"].iter().filter_map(|it| row.value(it)).sum();
    let table = with_means(table, &rows, &columns).numbers("Drops", rows.iter().map(|it| Amount.number(dropped(it))));
    let mut lines = table.lines();
    if let left_out @ 1.. = combined.stations.len() - shown.len() {
        lines.insert(1 + STATIONS_AT_EACH_END, omission(left_out, "stations between the fastest and the slowest"));
    }
    lines
}

fn with_chosen_mcs<'a>(
    table: Table,
    scenario: &Scenario,
    results: impl Iterator<Item = &'a StationResult> + Clone,
) -> Table {
    if !link_rates::chooses_mcs(scenario) {
        return table;
    }
    let one = |mcs: &Option<u8>| mcs.map_or(ABSENT.into(), |mcs| mcs.to_string());
    let cell = |mcs: &[Option<u8>]| {
        if mcs.is_empty() { ABSENT.into() } else { mcs.iter().map(one).collect::<Vec<_>>().join("+") }
    };
    let table = table.numbers("MCS up", results.clone().map(|result| cell(&result.mcs[0])));
    table.numbers("MCS down", results.map(|result| cell(&result.mcs[1])))
}

fn periods(results: &Results) -> Vec<String> {
    let shown = notable_periods(&results.combined.periods);
    let rows: Vec<&Figures> = shown.iter().map(|period| &period.figures).collect();
    let links = |channels: &[Figures]| channels.iter().map(|it| Amount.mean(it, "links")).collect::<Vec<_>>().join("/");
    let table = Table::default()
        .labels("Period (s)", shown.iter().map(|period| format!("{}-{}", period.start.as_s(), period.end.as_s())))
        .numbers("Mb/s", throughputs(&rows));
    let columns = [
        ("Jain", Ratio, "jain_index"),
        ("Geometric mean", Rate, "geometric_mean_mbps"),
        ("P(fail)", Ratio, "failure_probability"),
        ("Handovers", Amount, "handovers"),
    ];
    let table = with_means(table, &rows, &columns);
    let table = table.labels("Links by channel", shown.iter().map(|period| links(&period.channels)));
    let mut lines = table.lines();
    if let left_out @ 1.. = results.combined.periods.len() - shown.len() {
        lines.push(omission(left_out, "periods in between, with less change"));
    }
    lines
}

fn throughputs(rows: &[&Figures]) -> Vec<String> {
    rows.iter().map(|row| Rate.estimate(row, "throughput_mbps")).collect()
}

/// Adds a column for each heading, style and name of a figure, and the exchanges' failures after the MPDUs'.
fn with_means(table: Table, rows: &[&Figures], columns: &[(&str, Style, &str)]) -> Table {
    columns.iter().fold(table, |table, (heading, style, name)| {
        let cells = |name| rows.iter().map(|row| style.mean(row, name)).collect::<Vec<_>>();
        let table = table.numbers(heading, cells(name));
        let exchanges = (*name == "failure_probability").then(|| cells("exchange_failure_probability"));
        match exchanges.filter(|exchanges| *exchanges != cells(name)) {
            Some(exchanges) => table.numbers(EXCHANGE_HEADING, exchanges),
            None => table,
        }
    })
}

/// The periods worth a line: both ends, then those with a handover, then the largest steps in throughput.
fn notable_periods(periods: &[Period]) -> Vec<&Period> {
    let value = |index: usize, name: &str| periods[index].figures.value(name).unwrap_or(0.0);
    let interest = |index: usize| {
        let step = value(index, "throughput_mbps") - value(index.saturating_sub(1), "throughput_mbps");
        // The bits of a positive float sort as the float does.
        (index == 0 || index + 1 == periods.len(), value(index, "handovers") > 0.0, step.abs().to_bits())
    };
    let mut chosen: Vec<usize> = (0..periods.len()).collect();
    chosen.sort_by_cached_key(|&index| Reverse(interest(index)));
    chosen.truncate(MOST_PERIODS);
    chosen.sort_unstable();
    chosen.into_iter().map(|index| &periods[index]).collect()
}
