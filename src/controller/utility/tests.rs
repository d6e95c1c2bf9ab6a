//! The model against the simulator, and the search against every plan.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::engine::Engine;
use crate::random::Seed;
use crate::stats::StationMeasurement;
use crate::units::{Direction, Time};

/// A network on its initial assignment, and a controller that has not yet seen it run.
struct Rig {
    scenario: Scenario,
    coverage: Coverage,
    survey: Survey,
    utility: Utility,
    present: Assignment,
}

const SEED: Seed = Seed { seed: 1, replication: 0 };

fn throughputs(measured: &Measurements) -> Vec<f64> {
    let of_station = |station: &StationMeasurement| {
        let bytes = station.links.iter().flat_map(|link| link.counters).map(|it| it.delivered_bytes).sum();
        Mbps::of(bytes, measured.span).0
    };
    measured.stations.iter().map(of_station).collect()
}

impl Rig {
    fn new(toml: &str) -> Self {
        let scenario = Scenario::from_toml(toml, &["controller.pairing=utility"]).unwrap();
        let coverage = Coverage::new(&scenario, SEED);
        let survey = Survey::new(&scenario, &coverage);
        let utility = Utility::new(scenario.controller.as_ref().unwrap(), &scenario, &coverage, &survey).unwrap();
        Self { present: survey.initial_assignment(), scenario, coverage, survey, utility }
    }

    fn simulate(&self, seconds: f64) -> Measurements {
        let mut engine = Engine::new(&self.scenario, &self.coverage, SEED, &self.present);
        engine.run_until(Time::from_s(seconds));
        engine.take_measurements()
    }

    fn predicted(&self) -> Vec<f64> {
        self.utility.model().predict(&plan_of(&self.present)).mbps
    }

    /// Each station's throughput, as predicted from its demand alone and as simulated.
    fn predicted_and_simulated(&mut self, seconds: f64) -> (Vec<f64>, Vec<f64>) {
        let measured = self.simulate(seconds);
        self.utility.learning.demands.observe(&self.scenario, &measured);
        (self.predicted(), throughputs(&measured))
    }

    /// The best worth of all plans that serve the stations of `plan`, from `station` on.
    fn best_worth(&self, objective: &Objective, plan: &mut Plan, station: usize) -> f64 {
        let limits = &self.survey.limits;
        if station == plan.len() {
            let fits = Bounds { limits, shortlists: Vec::new() }.room(plan).iter().all(|&room| room >= 0);
            return if fits { objective.total(plan, &self.utility.model().predict(plan).mbps) } else { f64::MIN };
        }
        let mut best = f64::MIN;
        for links in self.survey.links[station].chunk_by(|a, b| a.0 == b.0) {
            for set in (1..1_u32 << links.len()).filter(|set| set.count_ones() as usize <= limits.radios[station]) {
                let channels = links.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1).map(|(_, link)| link.1);
                plan[station] = Some(Place::new(links[0].0, channels));
                best = best.max(self.best_worth(objective, plan, station + 1));
            }
        }
        best
    }
}

const UP: &str = r#"uplink = { kind = "saturated" }"#;
const DOWN: &str = r#"downlink = { kind = "saturated" }"#;

#[test]
fn where_all_hear_each_other_the_model_is_within_a_tenth_of_the_simulator() {
    let light = r#"uplink = { kind = "poisson", rate_mbps = 2 }"#;
    let two = "channels = { x = { band_ghz = 5, width_mhz = 40 }, y = { band_ghz = 6, width_mhz = 40 } }";
    let timed =
        |mbps, channel| format!(r#"downlink = {{ kind = "poisson", rate_mbps = {mbps} }}, channels = ["{channel}"]"#);
    // Each has three stations of a first kind, and then three of a second.
    let cases = [
        ("", UP.to_owned(), format!("{UP}, mcs = 0")),
        ("", DOWN.to_owned(), UP.to_owned()),
        ("mac = { ampdu_packets = 16, rts = true }", UP.to_owned(), DOWN.to_owned()),
        ("mac.ampdu_packets = 16", DOWN.to_owned(), format!("{DOWN}, mcs = 1")),
        ("mac.txop_us = 1000", UP.to_owned(), DOWN.to_owned()),
        ("mac = { ampdu_packets = 16, txop_us = 4096 }", UP.to_owned(), DOWN.to_owned()),
        ("mac = { ampdu_packets = 16, missed_block_ack = 'request' }", UP.to_owned(), DOWN.to_owned()),
        ("phy = { mcs = 2, control_rate_mbps = 54 }\npropagation.snr_db = 15.4", UP.to_owned(), DOWN.to_owned()),
        ("", light.to_owned(), UP.to_owned()),
        (two, format!("{DOWN}, radios = 2"), format!("{DOWN}, radios = 1")),
        // The first kind fills the AP's queue, so the second loses half its packets on an idle channel.
        (two, format!("{}, mcs = 0", timed(10, "x")), timed(4, "y")),
    ];
    for (settings, first, second) in cases {
        let toml = format!("{settings}\nstations = {{ a = {{ count = 3, {first} }}, b = {{ count = 3, {second} }} }}");
        // With A-MPDUs, one sender's share of 20 s strays by up to a tenth.
        let (predicted, simulated) = Rig::new(&toml).predicted_and_simulated(100.0);
        for (predicted, simulated) in predicted.chunks(3).zip(simulated.chunks(3)) {
            let ratio = predicted.iter().sum::<f64>() / simulated.iter().sum::<f64>();
            assert!((ratio - 1.0).abs() < 0.1, "{predicted:?} for {simulated:?} in\n{toml}");
        }
    }
}

#[test]
fn cells_on_channels_that_cover_each_other_are_predicted_to_share_the_air() {
    let toml = format!(
        "channels = {{ x = {{ primary = 36, width_mhz = 40 }}, y = {{ primary = 40, width_mhz = 40 }} }}
         aps = {{ a.channels = ['x'], b.channels = ['y'] }}
         stations = {{ one = {{ ap = 'a', count = 2, {UP} }}, other = {{ ap = 'b', {DOWN} }} }}"
    );
    let (predicted, simulated) = Rig::new(&toml).predicted_and_simulated(10.0);
    assert!(
        predicted.iter().zip(&simulated).all(|(p, s)| (p / s - 1.0).abs() < 0.1),
        "{predicted:?} for {simulated:?}"
    );
}

#[test]
fn an_adapting_link_is_predicted_at_its_measured_mcs() {
    let mut rig = Rig::new(&include_str!("../../../tests/faults/two-cells.toml").replace("\"auto\"", "'thompson'"));
    let measured = rig.simulate(5.0);
    (0..3).for_each(|_| rig.utility.observe(&measured, &rig.present));
    let (predicted, simulated) = (rig.predicted(), throughputs(&measured));
    assert!(
        predicted.iter().zip(&simulated).all(|(p, s)| (p / s - 1.0).abs() < 0.2),
        "{predicted:?} for {simulated:?}"
    );
}

/// A lone sender's Mb/s at MCS 6 on 20 MHz: AIFS, 7.5 slots, the preamble, 12 symbols, SIFS and an ACK for each packet.
const LONE_MBPS: f64 = 12_000.0 / (43.0 + 7.5 * 9.0 + 48.0 + 12.0 * 13.6 + 16.0 + 28.0);
const NARROW: &str = "phy.mcs = 6\nchannels.x = { band_ghz = 5, width_mhz = 20 }";

/// Each station's throughput must be as `expected`, by the model and by the simulator.
#[track_caller]
fn assert_rates(toml: &str, expected: &[f64]) {
    let (predicted, simulated) = Rig::new(&format!("{NARROW}\n{toml}")).predicted_and_simulated(20.0);
    for rates in [predicted, simulated] {
        let close = rates.iter().zip(expected).all(|(rate, expected)| (rate - expected).abs() < 0.02 * LONE_MBPS);
        assert!(close && rates.len() == expected.len(), "{rates:?} is not {expected:?}");
    }
}

#[test]
fn an_ap_with_one_station_keeps_both_radios_busy() {
    let toml = format!("channels.y = {{ band_ghz = 6, width_mhz = 20 }}\nstations.lone = {{ radios = 2, {DOWN} }}");
    assert_rates(&toml, &[2.0 * LONE_MBPS]);
}

#[test]
fn timed_downlinks_are_served_first_and_share_a_shortage_by_their_demand() {
    let cell = |[a, b]: [f64; 2]| {
        let timed = |mbps| format!(r#"{{ downlink = {{ kind = "poisson", rate_mbps = {mbps} }} }}"#);
        format!("stations = {{ a = {}, b = {}, c = {{ {DOWN} }} }}", timed(a), timed(b))
    };
    assert_rates(&cell([20.0, 5.0]), &[20.0, 5.0, LONE_MBPS - 25.0]);
    assert_rates(&cell([30.0, 10.0]), &[0.75 * LONE_MBPS, 0.25 * LONE_MBPS, 0.0]);
}

#[test]
fn a_silent_flow_does_not_stand_for_the_traffic_beside_it() {
    let silent = r#"{ kind = "poisson", packets_per_s = 0, payload_bytes = 100, category = "voice" }"#;
    assert_rates(&format!(r#"stations.lone.uplink = [{{ kind = "saturated" }}, {silent}]"#), &[LONE_MBPS]);
}

/// Four APs that hear each other, each with a station beside it. RTSs that collide are all answered, and the data
/// that follows is lost. Taken for a fault of the links, that loss would be counted twice.
#[test]
fn data_lost_behind_colliding_rtss_is_foreseen_and_not_held_against_the_links() {
    let mut toml = r#"phy.mcs = "auto"
        mac = { ampdu_packets = 16, rts = true }
        propagation.model = "tgax-enterprise"
        channels.x = { band_ghz = 5, width_mhz = 80 }
        "#
    .to_owned();
    for (cell, [x, y]) in [[0, 0], [12, 0], [0, 12], [12, 12]].into_iter().enumerate() {
        toml += &format!("aps.a{cell}.position_m = [{x}, {y}]\n");
        toml += &format!("stations.s{cell} = {{ position_m = [{}, {y}], {DOWN} }}\n", x + 3);
    }
    let mut rig = Rig::new(&toml);
    let measured = rig.simulate(5.0);
    let links = || measured.stations.iter().map(|station| station.links[0].counters[Direction::Downlink as usize]);
    assert!(links().all(|link| link.mpdus_unacknowledged * 10 > link.mpdus_sent));
    let foreseen = rig.predicted();
    rig.utility.observe(&measured, &rig.present);
    assert_eq!(rig.predicted(), foreseen);
    let ratio = foreseen.iter().sum::<f64>() / throughputs(&measured).iter().sum::<f64>();
    assert!((ratio - 1.0).abs() < 0.07, "{ratio}");
}

/// The simulated AP backs off far longer than the model knows, which no count of losses shows.
#[test]
fn a_backlog_corrects_a_radio_that_wins_fewer_accesses_than_predicted() {
    let toml = r#"stations.phone = { count = 3, radios = 1, downlink = { kind = "poisson", rate_mbps = 6 } }"#;
    let (mut rig, slow) = (Rig::new(toml), Scenario::from_toml(toml, &["mac.cw_min=255"]).unwrap());
    let mut engine = Engine::new(&slow, &rig.coverage, SEED, &rig.present);
    let ratios = (1..=6).map(|second| {
        engine.run_until(Time::from_s(f64::from(second)));
        let measured = engine.take_measurements();
        rig.utility.learning.demands.observe(&rig.scenario, &measured);
        let predicted: f64 = rig.predicted().iter().sum();
        rig.utility.observe(&measured, &rig.present);
        predicted / throughputs(&measured).iter().sum::<f64>()
    });
    let ratios: Vec<_> = ratios.collect();
    assert!(ratios[0] > 1.5 && (ratios[5] - 1.0).abs() < 0.15, "{ratios:?}");
}

#[test]
fn a_handover_makes_the_next_three_times_as_dear_unless_it_was_forced() {
    let settings = Rig::new("stations.phone.count = 1").utility.settings;
    let [here, there] = [0, 1].map(|ap| vec![Some(Place::new(ApId(ap), [ChannelId(0)]))]);
    let cost = |recent_handovers: &RecentHandovers| {
        let objective = Objective::new(&settings, here.clone(), recent_handovers);
        objective.total(&here, &[10.0]) - objective.total(&there, &[10.0])
    };
    let mut recent_handovers = RecentHandovers(vec![0.0]);
    let first = cost(&recent_handovers);
    recent_handovers.record(&there, &there, &here);
    assert!((cost(&recent_handovers) / first - 3.0).abs() < 1e-9);
    (0..32).for_each(|_| recent_handovers.record(&here, &here, &here));
    assert!((cost(&recent_handovers) / first - 3.0_f64.sqrt()).abs() < 1e-9);
    recent_handovers.record(&there, &here, &here);
    assert_eq!(cost(&recent_handovers), first);
}

/// Two or three APs, two channels and four stations: up to 6,561 plans.
fn small_case(seed: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (aps, cap) = (random.random_range(2..=3), random.random_range(2..=4));
    let mut toml = format!(
        r#"phy.mcs = "auto"
        mac = {{ ampdu_packets = {}, rts = {} }}
        propagation.model = "tgax-enterprise"
        channels = {{ x = {{ band_ghz = 5, width_mhz = 40 }}, y = {{ band_ghz = 6, width_mhz = 160 }} }}
        aps.ap = {{ max_stations = {cap}, placement = {{ kind = "grid", columns = {aps}, rows = 1, spacing_m = 25 }} }}
        "#,
        [1, 32][random.random_range(0..2_usize)],
        seed % 3 == 2
    );
    for station in 0..4 {
        let (x, y, radios) = (random.random_range(-5..55), random.random_range(1..15), random.random_range(1..=2));
        let flow = [UP, DOWN][random.random_range(0..2_usize)];
        toml += &format!("stations.s{station} = {{ position_m = [{x}, {y}], radios = {radios}, {flow} }}\n");
    }
    toml
}

#[test]
fn small_cases_come_within_two_per_cent_of_exhaustive_search() {
    for seed in 0..30 {
        let mut rig = Rig::new(&small_case(seed));
        let objective = Objective::new(&rig.utility.settings, plan_of(&rig.present), &rig.utility.recent_handovers);
        let mut plan = plan_of(&rig.utility.decide(&rig.survey, &rig.survey.limits, &rig.present).unwrap());
        let found = objective.total(&plan, &rig.utility.model().predict(&plan).mbps);
        // As a ratio of geometric means, since a share of a sum of logarithms would depend on the unit.
        let ratio = ((found - rig.best_worth(&objective, &mut plan, 0)) / 4.0).exp();
        assert!((0.98..=1.0).contains(&ratio), "case {seed}: {ratio}");
    }
}
