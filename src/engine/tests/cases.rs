//! Small random networks, with windows so narrow and arrivals so aligned that events often tie.

use std::fmt;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{Assignment, Association, Scenario};
use crate::units::{ApId, Time};

/// A network, and what is done to it while it runs.
#[derive(Clone)]
pub struct Case {
    pub scenario: Scenario,
    pub coverage: Coverage,
    pub seed: Seed,
    pub assignment: Assignment,
    /// In order of time.
    pub script: Vec<(Time, Action)>,
    pub end: Time,
    text: String,
}

#[derive(Clone)]
pub enum Action {
    /// With the length of a handover.
    Apply(Assignment, Time),
    Reconfigure(Box<(Scenario, Coverage)>),
}

impl Case {
    /// The settings after so many changes.
    pub fn stage(&self, changes: usize) -> (&Scenario, &Coverage) {
        let changed =
            self.script.iter().filter_map(|step| if let Action::Reconfigure(it) = &step.1 { Some(it) } else { None });
        changed.take(changes).last().map_or((&self.scenario, &self.coverage), |it| (&it.0, &it.1))
    }

    /// A network whose stations take the APs in turn, on the first channel, and stay there.
    pub fn steady(text: &str, end: Time) -> Self {
        let (scenario, seed) = (Scenario::from_toml(text, &[]).unwrap(), Seed { seed: 1, replication: 0 });
        let picks: Vec<_> = (0..scenario.stations.len()).map(|station| Some((station, 0))).collect();
        let (coverage, assignment) = (Coverage::new(&scenario, seed), assignment(&scenario, &picks));
        Self { scenario, coverage, seed, assignment, script: Vec::new(), end, text: text.into() }
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "\n{}\n{:?}\n{:?}", self.text, self.seed, self.assignment)?;
        self.script.iter().try_for_each(|(at, action)| match action {
            Action::Apply(assignment, handover) => writeln!(out, "{at:?}: {assignment:?} after {handover:?}"),
            Action::Reconfigure(_) => writeln!(out, "{at:?}: a change"),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    AllInRange,
    HiddenPairs,
    PathLoss,
    /// With path loss, and without.
    Overlapping,
    OverlappingInRange,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Modes {
    /// Which leaves channels to the shared medium.
    Str,
    Mixed,
}

const MOST_STATIONS: usize = 5;
/// Off the grid of the other times, because a run stops partway through the events of its last instant.
const END: Time = Time(12_000_001);

/// The first AP has `c0`, and the second the other two, which do not overlap each other.
const OVERLAPPING: [&str; 5] = [
    "[channels]\nc0 = { primary = 36, width_mhz = 80 }\nc1 = { primary = 40 }\nc2 = { primary = 48, width_mhz = 40 }",
    "[channels]\nc0 = { primary = 36, width_mhz = 80 }\nc1 = { primary = 44, width_mhz = 80 }\nc2 = { band_ghz = 6 }",
    "[channels]\nc0 = { primary = 36, width_mhz = 160, puncturing = 'dynamic' }\nc1 = { primary = 36 }\nc2 = { primary = 56 }",
    "[channels]\nc0 = { band_ghz = 2.4, primary = 1, width_mhz = 40 }\nc1 = {}\nc2 = { band_ghz = 2.4, primary = 3 }",
    "[channels.c0]\nband_ghz = 6\nprimary = 5\nwidth_mhz = 320\npunctured = [9, 13]\n\
     [channels.c1]\nband_ghz = 6\nprimary = 37\nwidth_mhz = 320\ncenter = 63\n[channels.c2]\nband_ghz = 6\nprimary = 13",
];

/// A line that sets `key` to one of `values`, or, `unset` times as often as any one of them, nothing.
fn key(key: &'static str, unset: usize, values: &[&'static str]) -> BoxedStrategy<String> {
    let lines = values.iter().map(|value| format!("{key} = {value}\n"));
    select(std::iter::repeat_n(String::new(), unset).chain(lines).collect::<Vec<_>>()).boxed()
}

fn one_of(texts: &[&str]) -> BoxedStrategy<String> {
    select(texts.iter().map(|text| format!("{text}\n")).collect::<Vec<_>>()).boxed()
}

fn joined(parts: impl Strategy<Value = Vec<String>> + 'static) -> BoxedStrategy<String> {
    parts.prop_map(|parts| parts.concat()).boxed()
}

fn mac() -> BoxedStrategy<String> {
    joined(vec![
        one_of(&["[mac]"]),
        key("timing", 2, &["'paper'", "'bianchi'"]),
        key("countdown", 2, &["'dcf'", "'edca'"]),
        key("always_eifs", 4, &["true", "false"]),
        key("aifsn", 3, &["1", "2", "7"]),
        one_of(&["", "cw_min = 4\ncw_max = 16", "cw_min = 2\ncw_max = 8", "cw_min = 1\ncw_max = 5", "cw_min = 100"]),
        key("max_attempts", 2, &["1", "2", "3"]),
        key("missed_block_ack", 2, &["'request'"]),
        key("out_of_attempts", 3, &["'keep'"]),
        key("block_ack_window", 6, &["64", "512"]),
        key("queue_packets", 1, &["1", "3", "20"]),
        key("lifetime_ms", 6, &["0.1", "0.5", "2"]),
        key("mcab_period_ms", 0, &["0.5", "2"]),
        key("ampdu_packets", 4, &["2", "5", "40", "64"]),
        key("rts_threshold_bytes", 3, &["0", "600"]),
        key("txop_us", 5, &["100", "400", "1500"]),
        key("slot_us", 6, &["5", "8", "20"]),
        key("sifs_us", 8, &["5", "8", "24", "40"]),
        key("cca_us", 4, &["0.001", "1", "4.9"]),
        key("ack_us", 8, &["5", "44", "100"]),
        key("ack_timeout_us", 6, &["45", "75", "900", "'with-bystanders'"]),
        key("propagation_delay_us", 4, &["0", "1"]),
        key("voice", 2, &["{ aifsn = 3, cw_min = 2, cw_max = 4 }", "{ txop_us = 600 }"]),
    ])
}

fn flow(direction: &'static str) -> BoxedStrategy<String> {
    let parts = vec![
        one_of(&[
            "kind = 'saturated'",
            "kind = 'poisson'\npackets_per_s = 400\ndeadline_ms = 1",
            "kind = 'poisson'\npackets_per_s = 2000",
            "kind = 'periodic'\npackets_per_s = 2000",
            "kind = 'on-off'\npackets_per_s = 2000\non_ms = 0.5\noff_ms = 1",
            "kind = 'video'\nrate_mbps = 0.6\nframes_per_s = 300\njitter_ms = 0.2",
            "kind = 'periodic'\ninterval_us = 1000\nstart_us = 0",
            "kind = 'periodic'\ninterval_us = 333\nstart_us = 43\ndeadline_ms = 0.4",
            "kind = 'periodic'\ninterval_us = 100\nstart_us = 34",
        ]),
        key("payload_bytes", 1, &["1", "100", "101", "700"]),
        key("category", 5, &["'voice'", "'video'", "'background'"]),
    ];
    joined(vec(joined(parts).prop_map(move |flow| format!("[[stations.NAME.{direction}]]\n{flow}")), 0..=2))
}

/// `LAST` stands for the last channel.
fn routing() -> BoxedStrategy<String> {
    let split = "'split'\nsplit = [{ channel = 'c0', weight = 0.3 }, { channel = 'LAST', weight = 0.7 }]";
    joined(vec![
        key("mapping", 6, &["{ best-effort = ['c0'] }", "{ best-effort = ['c0', 'LAST'], voice = ['LAST'] }"]),
        key("steering", 6, &["'mcab'", "'mcab'", "'split'", split]),
    ])
}

fn position(layout: Layout) -> BoxedStrategy<String> {
    let line = move |(x, y)| {
        if matches!(layout, Layout::PathLoss | Layout::Overlapping) {
            format!("position_m = [{x}, {y}]\n")
        } else {
            String::new()
        }
    };
    (0..70, 0..20).prop_map(line).boxed()
}

/// How a station's links work together, and which packets take which.
fn links(modes: Modes) -> BoxedStrategy<String> {
    if modes == Modes::Str {
        return routing();
    }
    let mode = one_of(&[
        "",
        "mode = 'emlsr'",
        "mode = 'emlsr'\nemlsr_padding_us = 0\nemlsr_transition_us = 0\nmedium_sync_us = 0",
        "mode = 'emlsr'\nemlsr_padding_us = 128\nemlsr_transition_us = 256\nmedium_sync_us = 700",
        "mode = 'nstr'",
        "mode = 'nstr'\nmedium_sync_us = 300",
        "mode = 'mlsr'\nmlsr_dwell_ms = 0.5",
        "mode = 'mlsr'\nmlsr_dwell_ms = 1.3\nmlsr_switch_us = 0\nmedium_sync_us = 900",
    ]);
    let combine = |(mode, routing): (String, String)| {
        let is_refused = mode.contains("'mlsr'") || (mode.contains("mode") && routing.contains("mcab"));
        if is_refused { mode } else { mode + &routing }
    };
    (mode, routing()).prop_map(combine).boxed()
}

fn text(layout: Layout, modes: Modes) -> impl Strategy<Value = String> {
    let named = |prefix: &'static str| {
        move |tables: Vec<String>| -> Vec<String> {
            tables.iter().enumerate().map(|(index, table)| table.replace("NAME", &format!("{prefix}{index}"))).collect()
        }
    };
    let channel = one_of(&["", "width_mhz = 80", "band_ghz = 2.4", "band_ghz = 6\nwidth_mhz = 320"]);
    let channel = joined(vec![one_of(&["[channels.NAME]"]), channel]);
    let overlaps = matches!(layout, Layout::Overlapping | Layout::OverlappingInRange);
    let reuse = match layout {
        Layout::PathLoss | Layout::Overlapping => key("obss_pd_dbm", 2, &["-72", "-62"]),
        _ => one_of(&[""]),
    };
    let own_channels = one_of(&[if overlaps { "channels = OWN-NAME" } else { "" }]);
    let beacons = key("beacon_interval_ms", 6, &["1.5", "4"]);
    let ap = joined(vec![one_of(&["[aps.NAME]"]), position(layout), reuse, beacons, own_channels]);
    let mcs = key("mcs", 4, &["0", "1", "3", "9", "'minstrel'", "'thompson'"]);
    let station = joined(vec![
        one_of(&["[stations.NAME]"]),
        position(layout),
        mcs,
        key("width_mhz", 5, &["20", "40"]),
        links(modes),
        flow("uplink"),
        flow("downlink"),
    ]);
    let propagation = match layout {
        Layout::AllInRange => key("snr_db", 3, &["17", "9"]),
        Layout::HiddenPairs => one_of(&["hidden = [['s0', 's1']]", "hidden = [['s0', 's1'], ['s1', 'a0']]"]),
        Layout::OverlappingInRange => one_of(&["", "hidden = [['a0', 'a1']]"]),
        Layout::PathLoss | Layout::Overlapping => joined(vec![
            one_of(&["model = 'log-distance'", "model = 'log-distance'\nexponent = 3.5", "model = 'tgax-enterprise'"]),
            key("carrier_sense_dbm", 2, &["-70"]),
            key("energy_detect_dbm", 2, &["-70"]),
            key("sensitivity_dbm", 6, &["-70", "-88"]),
            key("missed_preamble", 2, &["'sum'", "'energy'"]),
        ]),
    };
    joined(vec![
        mac(),
        one_of(&["[phy]"]),
        key("per", 2, &["0.1", "0.5"]),
        key("control_rate_mbps", 3, &["6", "36", "54"]),
        key(
            "channel_model",
            2,
            &[
                "'ideal'",
                "'ideal'",
                "'b'\ncoherence_s = 0.002",
                "'d'\ncoherence_s = 'frame'",
                "'b'\nfading_method = 'exact'",
            ],
        ),
        one_of(&["[propagation]"]),
        propagation,
        if overlaps { one_of(&OVERLAPPING) } else { joined(vec(channel, 1..=3).prop_map(named("c"))) },
        joined(vec(ap, 1 + usize::from(overlaps)..=2).prop_map(named("a"))),
        joined(vec(station, 2..=MOST_STATIONS).prop_map(named("s"))),
    ])
}

/// For each station, an AP and a bit for each channel, both to be taken modulo what there is.
fn picks() -> impl Strategy<Value = Vec<Option<(usize, usize)>>> {
    vec(proptest::option::weighted(0.93, (0..2usize, 0..21usize)), MOST_STATIONS)
}

fn assignment(scenario: &Scenario, picks: &[Option<(usize, usize)>]) -> Assignment {
    let association = |(ap, bits): (usize, usize)| {
        let ap = ApId(ap % scenario.aps.len());
        let offered = &scenario.aps[ap.0].device.channels;
        let bits = bits % ((1 << offered.len()) - 1) + 1;
        let channels = (0..offered.len()).filter(|place| bits >> place & 1 == 1).map(|place| offered[place]).collect();
        Association { ap, channels }
    };
    picks[..scenario.stations.len()].iter().map(|pick| pick.map(association)).collect()
}

pub fn cases(layout: Layout, modes: Modes) -> impl Strategy<Value = Case> {
    let step = (0..120i64, proptest::option::weighted(0.7, (picks(), select(vec![0, 300, 2000]))));
    (text(layout, modes), 0..1000u64, picks(), vec(step, 0..=4)).prop_map(|(text, seed, picks, steps)| {
        let seed = Seed { seed, replication: 0 };
        let text = match text.matches("[channels.").count() {
            _ if text.contains("OWN-") => {
                let own = text.replace("OWN-a0", "['c0']").replace("OWN-a1", "['c1', 'c2']");
                own.replace("LAST", "c2").replace("'mcab'", "'split'")
            }
            1 => text.replace(", { channel = 'LAST', weight = 0.7 }", "").replace("LAST", "c0"),
            channels => text.replace("LAST", &format!("c{}", channels - 1)),
        };
        let load = |text: &str, overrides: &[&str]| {
            let scenario = Scenario::from_toml(text, overrides).unwrap_or_else(|error| panic!("{error}\n{text}"));
            let coverage = Coverage::new(&scenario, seed);
            (scenario, coverage)
        };
        let (scenario, coverage) = load(&text, &[]);
        let changed = || load(&text.replace("per_s = 2000", "per_s = 900"), &["phy.per=0.3", "phy.mcs=4"]);
        let action = |step: Option<(Vec<_>, i64)>| match step {
            Some((picks, handover_us)) => Action::Apply(assignment(&scenario, &picks), Time::micros(handover_us)),
            None => Action::Reconfigure(Box::new(changed())),
        };
        let mut script: Vec<_> = steps.into_iter().map(|(at, step)| (Time::micros(100 * at), action(step))).collect();
        script.sort_by_key(|step| step.0);
        Case { assignment: assignment(&scenario, &picks), scenario, coverage, seed, script, end: END, text }
    })
}
