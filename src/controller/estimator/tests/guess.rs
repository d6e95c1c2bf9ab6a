//! The guess and Bianchi's model under RTS/CTS and aggregation, against ns-3 and against the simulator.

use serde_json::Value;

use crate::analytic::predict;
use crate::controller::estimator::guess::Guesses;
use crate::controller::initial_assignment;
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::Scenario;
use crate::units::{ApId, ChannelId, Direction, StationId};

fn coverage(scenario: &Scenario) -> Coverage {
    Coverage::new(scenario, Seed { seed: 1, replication: 0 })
}

/// For a cell of like stations with uplink traffic.
fn guessed_mbps(scenario: &Scenario) -> f64 {
    let (mut guesses, stations) = (Guesses::new(scenario), scenario.stations.len() as f64);
    guesses.add(scenario, &coverage(scenario), ApId(0), StationId(0), ChannelId(0), Direction::Uplink);
    guesses.rates(stations)[0].0 * stations
}

#[test]
fn the_guess_and_the_model_are_within_the_tolerances_of_the_ns3_cases() {
    let figures: toml::Table = include_str!("../../../../validation/ns3/figures.toml").parse().unwrap();
    for case in ["rts-20", "ampdu-32", "ampdu-64-4kqam"] {
        let path = format!("{}/validation/cases/{case}.toml", env!("CARGO_MANIFEST_DIR"));
        let scenario = Scenario::load(path, &[]).unwrap();
        let coverage = coverage(&scenario);
        let model = predict(&scenario, &coverage, &initial_assignment(&scenario, &coverage)).unwrap();
        for (figure, ours) in [
            ("throughput_mbps", model.throughput_mbps),
            ("failure_probability", model.failure_probability),
            ("throughput_mbps", guessed_mbps(&scenario)),
        ] {
            let [mean, tolerance] = ["mean", "tolerance"].map(|part| {
                let value = &figures["cases"][case][figure][part];
                value.clone().try_into::<f64>().unwrap()
            });
            assert!((ours - mean).abs() <= tolerance, "{case}: {figure} is {ours}, and {mean} in ns-3");
        }
    }
}

/// The guess over the simulated throughput.
fn guess_ratio(settings: &[&str]) -> f64 {
    let cell = "run.duration_s = 10\nchannels.a.width_mhz = 80\nstations.sta.uplink.kind = 'saturated'";
    let scenario = Scenario::from_toml(cell, settings).unwrap();
    let results: Value = serde_json::from_str(&crate::run(&scenario).unwrap().to_json()).unwrap();
    guessed_mbps(&scenario) / results["network"]["throughput_mbps"].as_f64().unwrap()
}

#[test]
fn the_guess_follows_the_simulator_under_rts_and_aggregation() {
    let cell = ["stations.sta.count=10", "run.duration_s=5"];
    let mut ratios = Vec::new();
    for rts in ["mac.rts=false", "mac.rts=true"] {
        for ampdu in ["mac.ampdu_packets=1", "mac.ampdu_packets=16"] {
            for snr in ["propagation.snr_db=40", "propagation.snr_db=16.2"] {
                ratios.push(guess_ratio(&[&cell[..], &[rts, ampdu, snr]].concat()));
            }
        }
    }
    assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.03), "{ratios:?}");
}

#[test]
fn the_guess_follows_the_simulator_under_txops_requests_and_lost_responses() {
    let video = "stations.sta.uplink.category=video";
    let cases: [&[&str]; 5] = [
        &[video],
        &[video, "mac.ampdu_packets=64"],
        &["stations.sta.count=5", "mac.txop_us=2000", "propagation.snr_db=17"],
        &["stations.sta.count=20", "mac.ampdu_packets=32", "mac.missed_block_ack=request"],
        &["phy.mcs=2", "propagation.snr_db=15.4", "phy.control_rate_mbps=54"],
    ];
    let ratios = cases.map(guess_ratio);
    assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.05), "{ratios:?}");
}

#[test]
fn under_fading_the_guess_lets_the_mpdus_of_a_frame_share_their_fate() {
    let fading = ["phy.channel_model=b", "mac.ampdu_packets=4", "propagation.snr_db=20"];
    let ratios = [["phy.coherence_s=frame", "run.duration_s=10"], ["phy.coherence_s=0.05", "run.duration_s=60"]]
        .map(|fades| guess_ratio(&[&fading[..], &fades].concat()));
    assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.1), "{ratios:?}");
}
