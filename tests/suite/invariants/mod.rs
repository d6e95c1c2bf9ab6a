//! What any network must satisfy, whatever its features. For a wider search, set `MLOSIM_NETWORKS=500`.

mod network;

use serde_json::Value;

use self::network::{CATEGORIES, DIRECTIONS, Dice, Flow, Network, Station};
use crate::support::number;

const RUNS: u64 = 64;
const FIGURES: [&str; 4] = ["uplink_mbps", "downlink_mbps", "access_delay_mean_us", "queueing_delay_mean_us"];

/// With no bias, each run's difference is symmetric about 0. Hoeffding's inequality then gives the sum of the
/// differences a chance below 2 exp(-x²/2) to pass x times the root of the sum of their squares, whatever their
/// distribution. Here that is 2e-6, so a test of 500 comparisons fails by chance under one seed in 1,000.
const BOUND: f64 = 5.25;

/// Says so if the figures of one side are higher than chance allows.
fn bias(pairs: impl Iterator<Item = [Option<f64>; 2]>) -> Option<String> {
    let pairs: Vec<_> = pairs.filter_map(|[one, other]| one.zip(other)).collect();
    let differences = || pairs.iter().map(|(one, other)| one - other);
    let score = differences().sum::<f64>() / differences().map(|it| it * it).sum::<f64>().sqrt();
    let [one, other] = [|it: &(f64, f64)| it.0, |it: &(f64, f64)| it.1]
        .map(|side| pairs.iter().map(side).sum::<f64>() / pairs.len() as f64);
    (score.abs() > BOUND).then(|| format!("{one:.3} against {other:.3}"))
}

fn runs(network: &Network, first_seed: u64) -> Vec<Value> {
    (first_seed..first_seed + RUNS).map(|seed| network.run(seed, 0.1)).collect()
}

fn station<'a>(results: &'a Value, name: &str) -> &'a Value {
    results["stations"].as_array().unwrap().iter().find(|station| station["name"] == name).unwrap()
}

/// Compares a station in each of some runs with a station in each of others.
fn biases((runs, one): (&[Value], &Station), (other_runs, other): (&[Value], &Station)) -> Vec<String> {
    let of_figure = |figure| {
        let value = |results, it: &Station| station(results, &it.name)[figure].as_f64();
        let bias = bias(runs.iter().zip(other_runs).map(|(ours, theirs)| [value(ours, one), value(theirs, other)]))?;
        Some(format!("{figure} of {} and {}: {bias}", one.name, other.name))
    };
    FIGURES.into_iter().filter_map(of_figure).collect()
}

/// `look` may alter the network that it is given, and returns what is wrong with it.
#[track_caller]
fn assert_holds(networks: u64, look: impl Fn(&mut Network, &mut Dice) -> Vec<String>) {
    let failures = Dice::each(networks).enumerate().filter_map(|(index, mut dice)| {
        let mut network = Network::draw(&mut dice);
        let faults = look(&mut network, &mut dice);
        (!faults.is_empty()).then(|| format!("network {index}:\n{}\n{}", faults.join("\n"), network.toml()))
    });
    let failures: Vec<_> = failures.collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// The figures that differ at all between two runs, for the stations of `network`.
fn changes(network: &Network, [before, after]: [Value; 2]) -> Vec<String> {
    let first_change = |Station { name, .. }: &Station| {
        let (before, after) = (station(&before, name).as_object().unwrap(), station(&after, name));
        let (figure, value) = before.iter().find(|&(figure, value)| after[figure] != *value)?;
        Some(format!("{figure} of {name}: {value} became {}", after[figure]))
    };
    network.stations.iter().filter_map(first_change).collect()
}

#[test]
fn the_comparison_notices_a_station_that_loses_a_fifth_of_its_frames() {
    let mut network = Network::draw(&mut Dice::each(1).next().unwrap());
    let flows = vec![Flow { direction: "uplink", category: "best-effort", source: "kind = 'saturated'" }];
    let twin = |name: &str| Station { name: name.into(), kind: 0, links: 1, mode: "str", mcs: 6, flows: flows.clone() };
    (network.stations, network.hidden) = (vec![twin("one"), twin("other")], None);
    network.settings = vec!["links = { station = 'other', per = 0.2 }".into()];
    let runs = runs(&network, 0);
    assert_ne!(biases((&runs, &network.stations[0]), (&runs, &network.stations[1])), [""; 0]);
}

#[test]
fn like_stations_have_like_means() {
    assert_holds(24, |network, _| {
        let runs = runs(network, 0);
        let twins = network.pairs().filter(|[one, other]| one.kind == other.kind);
        twins.flat_map(|[one, other]| biases((&runs, one), (&runs, other))).collect()
    });
}

#[test]
fn renaming_and_reordering_devices_changes_only_noise() {
    assert_holds(16, |network, _| {
        let renamed = |(place, it): (usize, &Station)| Station { name: format!("device{place}"), ..it.clone() };
        let stations = network.stations.iter().rev().enumerate().map(renamed).collect();
        let mirrored = Network { ap: "zenith", stations, ..network.clone() };
        // Other seeds make the two sides independent, and so their difference symmetric.
        let (before, after) = (runs(network, 0), runs(&mirrored, RUNS));
        let same = network.stations.iter().zip(mirrored.stations.iter().rev());
        same.flat_map(|(one, other)| biases((&before, one), (&after, other))).collect()
    });
}

#[test]
fn like_links_carry_like_shares() {
    assert_holds(16, |network, _| {
        network.widths_mhz = vec![20, 20];
        network.stations.iter_mut().for_each(|station| station.links = 2);
        // The first channel is where an EMLSR station's main radio rests, and where MLSR stations begin to be dealt.
        network.stations.iter_mut().filter(|it| it.mode.ends_with("mlsr")).for_each(|station| station.mode = "nstr");
        let shares = |results| [0, 1].map(|it| Some(number(results, &format!("/channels/{it}/throughput_mbps"))));
        bias(runs(network, 0).iter().map(shares)).into_iter().collect()
    });
}

#[test]
fn a_cell_on_other_channels_changes_nothing() {
    assert_holds(48, |network, dice| {
        let (packets, mcs) = (dice.pick(&[1, 512]), dice.pick(&[0, 9]));
        let (mode, category) = (dice.pick(&["str", "emlsr", "nstr", "mlsr"]), dice.pick(&CATEGORIES));
        let radio = format!("channels = ['far', 'farther'], ampdu_packets = {packets}");
        let flow = format!("{{ kind = 'saturated', category = '{category}' }}");
        let traffic = format!("mode = '{mode}', mcs = {mcs}, uplink = {flow}, downlink = {flow}");
        let cell = format!(
            "channels.far.band_ghz = 6\nchannels.farther.band_ghz = 5\naps.annex = {{ {radio} }}\n\
             stations.guest = {{ count = 2, ap = 'annex', {radio}, {traffic} }}"
        );
        let alone = network.run(1, 0.2);
        *network = network.with(&cell);
        changes(network, [alone, network.run(1, 0.2)])
    });
}

#[test]
fn the_settings_of_an_unused_category_change_nothing() {
    assert_holds(24, |network, _| {
        let flows = || network.stations.iter().flat_map(|station| &station.flows);
        let unused =
            CATEGORIES.into_iter().filter(|&it| it != "best-effort" && flows().all(|flow| flow.category != it));
        let eager = unused.map(|it| format!("mac.{it} = {{ aifsn = 1, cw_min = 2, cw_max = 2, txop_us = 9000 }}\n"));
        changes(network, [network.run(1, 0.2), network.with(&eager.collect::<String>()).run(1, 0.2)])
    });
}

/// At most four senders hear each other, so one packet in ten is far more than seven failures in a row can cost, and
/// two seconds are hundreds of the longest exchanges.
#[test]
fn a_light_flow_gets_through_beside_saturated_ones_of_its_category() {
    assert_holds(48, |network, dice| {
        let category = dice.pick(&CATEGORIES);
        network.hidden = None;
        network.stations.drain(..network.stations.len().saturating_sub(dice.pick(&[1, 2, 3])));
        for flow in network.stations.iter_mut().flat_map(|station| &mut station.flows) {
            (flow.category, flow.source) = (category, "kind = 'saturated'");
        }
        let is_alone_in_its_station = network.stations.len() > 1 && dice.pick(&[false, true]);
        let light = &mut network.stations[0];
        light.flows.retain(|_| !is_alone_in_its_station);
        let source = "kind = 'poisson', packets_per_s = 20, deadline_ms = 2000";
        light.flows.push(Flow { direction: dice.pick(&DIRECTIONS), category, source });
        let missed = number(&network.run(1, 5.0), "/network/deadline_miss_share");
        (missed > 0.1).then(|| format!("{missed:.2} of the light flow is lost or late")).into_iter().collect()
    });
}

/// The AP is the only sender, so more stations add no contention.
#[test]
fn a_downlink_does_not_collapse_from_5_stations_to_50() {
    assert_holds(16, |network, _| {
        let mut model = network.stations[0].clone();
        model.flows = vec![Flow { direction: "downlink", source: "kind = 'saturated'", ..model.flows[0] }];
        network.hidden = None;
        let [many, few] = [50, 5].map(|count| {
            network.stations = (0..count).map(|it| Station { name: format!("client{it}"), ..model.clone() }).collect();
            number(&network.run(1, 1.0), "/network/downlink_mbps")
        });
        (many < 0.9 * few).then(|| format!("{few:.1} Mb/s became {many:.1}")).into_iter().collect()
    });
}
