mod guess;

use super::*;
use crate::controller::survey::Survey;
use crate::random::Seed;
use crate::stats::{LinkCounters, LinkMeasurement, StationMeasurement};

/// One saturated station that hears two APs equally well, and starts on the first.
const TWO_APS: &str = r#"
    phy = { mcs = 6 }
    channels.mid = { band_ghz = 5, width_mhz = 20 }
    aps.ap = { count = 2 }
    stations.phone = { uplink = { kind = "saturated", payload_bytes = 1500 } }
"#;

/// 48 us of preamble, 12 symbols of 13.6 us (12,358 bits at 1,053 each), SIFS and an ACK.
const EXCHANGE_US: f64 = 48.0 + 12.0 * 13.6 + 16.0 + 28.0;

struct Bench {
    estimator: Estimator,
    assignment: Assignment,
}

fn surveyed(overrides: &[&str]) -> (Scenario, Coverage, Survey) {
    let scenario = Scenario::from_toml(TWO_APS, overrides).unwrap();
    let coverage = Coverage::new(&scenario, Seed { seed: 1, replication: 0 });
    let survey = Survey::new(&scenario, &coverage);
    (scenario, coverage, survey)
}

impl Bench {
    fn new(overrides: &[&str]) -> Self {
        let (scenario, coverage, survey) = surveyed(overrides);
        Self { estimator: Estimator::new(&scenario, &coverage, &survey.links), assignment: survey.initial_assignment() }
    }

    fn reconfigure(&mut self, overrides: &[&str]) {
        let (scenario, coverage, survey) = surveyed(overrides);
        self.estimator.reconfigure(&scenario, &coverage, &survey.links);
    }

    /// A stretch in which the station sent some frames to the first AP.
    fn observe(&mut self, span_s: f64, waiting_s: f64, sent: u64, delivered: u64) {
        let uplink = LinkCounters {
            attempts: sent,
            exchanges: sent,
            failed_exchanges: sent - delivered,
            mpdus_sent: sent,
            mpdus_unacknowledged: sent - delivered,
            delivered_packets: delivered,
            delivered_bytes: delivered * 1500,
            airtime: Time::from_us(EXCHANGE_US * sent as f64),
            ..LinkCounters::default()
        };
        self.observe_uplink(span_s, waiting_s, uplink);
    }

    fn observe_uplink(&mut self, span_s: f64, waiting_s: f64, uplink: LinkCounters) {
        let link = LinkMeasurement { ap: ApId(0), channel: ChannelId(0), counters: [uplink, LinkCounters::default()] };
        let mut station = StationMeasurement { links: vec![link], ..StationMeasurement::default() };
        station.queues[Direction::Uplink as usize].waiting = Time::from_s(waiting_s);
        let measurements = Measurements { span: Time::from_s(span_s), channels: Vec::new(), stations: vec![station] };
        self.estimator.observe(&measurements, &self.assignment);
    }

    fn rates(&self) -> Vec<f64> {
        self.estimator.rates().mean_rates(StationId(0)).map(|(_, rate)| rate.0).collect()
    }

    #[track_caller]
    fn assert_rates(&self, expected: [f64; 2]) {
        let rates = self.rates();
        let close = rates.iter().zip(expected).all(|(rate, expected)| (rate - expected).abs() <= 1e-3 * expected);
        assert!(close && rates.len() == 2, "{rates:?} is not {expected:?}");
    }
}

/// A lone sender waits AIFS and 7.5 slots before each exchange.
const LONE_MBPS: f64 = 12_000.0 / (43.0 + 7.5 * 9.0 + EXCHANGE_US);

#[test]
fn the_first_guess_is_the_analytical_rate_and_blind_to_per() {
    Bench::new(&[]).assert_rates([LONE_MBPS; 2]);
    Bench::new(&["phy.per=0.7"]).assert_rates([LONE_MBPS; 2]);
}

#[test]
fn a_signal_too_weak_for_the_mcs_is_guessed_to_carry_next_to_nothing() {
    let rates = Bench::new(&["propagation.snr_db=13"]).rates();
    assert!(rates[0] > 0.0 && rates[0] < 0.01 * LONE_MBPS, "{rates:?}");
}

#[test]
fn a_lossy_link_is_rated_at_its_bits_over_its_time_with_traffic() {
    for span_s in [1.0, 20.0] {
        let mut bench = Bench::new(&[]);
        // 300 packets of 12,000 bits in a second.
        bench.observe(span_s, 1.0, 1000, 300);
        bench.assert_rates([3.6, LONE_MBPS]);
    }
}

#[test]
fn an_adapting_link_is_rated_at_its_measured_rate_once_it_has_had_time_to_learn() {
    // 17.5 dB carries MCS 6, at 77.4 Mb/s. Half the MPDUs at 17.2 and half at 51.6 take as long as all at 25.8.
    let mut bench = Bench::new(&["phy.mcs=minstrel", "propagation.snr_db=17.5"]);
    let guess = bench.rates()[1];
    let mut uplink = LinkCounters { attempts: 1000, exchanges: 1000, mpdus_sent: 1000, ..LinkCounters::default() };
    uplink.count_rate(500, 1, 17_200, 20);
    uplink.count_rate(500, 4, 51_600, 20);
    bench.observe_uplink(1.0, 1.0, uplink);
    bench.assert_rates([guess; 2]);
    bench.observe_uplink(1.0, 1.0, uplink);
    let (cycle_us, longer_us) = (43.0 + 7.5 * 9.0 + EXCHANGE_US, 1538.0 * 8.0 * (1.0 / 25.8 - 1.0 / 77.43));
    bench.assert_rates([guess * cycle_us / (cycle_us + longer_us), guess]);
    bench.reconfigure(&["phy.mcs=minstrel"]);
    assert_eq!(bench.rates(), Bench::new(&["phy.mcs=minstrel"]).rates());
}

#[test]
fn bad_luck_is_not_held_against_a_link() {
    let mut bench = Bench::new(&[]);
    bench.observe(1.0, 0.01, 3, 1);
    bench.assert_rates([LONE_MBPS; 2]);
    bench.observe(1.0, 1.0, 1500, 1500);
    bench.assert_rates([LONE_MBPS; 2]);
}

#[test]
fn a_measurement_ages_slowly_and_a_new_one_replaces_it() {
    let mut bench = Bench::new(&[]);
    bench.observe(1.0, 1.0, 1000, 300);
    bench.observe(600.0, 0.0, 0, 0);
    bench.assert_rates([(3.6 + LONE_MBPS) / 2.0, LONE_MBPS]);
    bench.observe(1.0, 1.0, 2730, 2730);
    bench.assert_rates([LONE_MBPS; 2]);
}

#[test]
fn a_change_keeps_the_measurements_of_the_links_that_it_leaves_alone() {
    let mut bench = Bench::new(&[]);
    bench.observe(1.0, 1.0, 1000, 300);
    bench.reconfigure(&["phy.per=0.1"]);
    bench.assert_rates([3.6, LONE_MBPS]);
    bench.reconfigure(&["phy.mcs=3"]);
    assert_eq!(bench.rates(), Bench::new(&["phy.mcs=3"]).rates());
}

#[test]
fn a_station_with_no_traffic_has_links_of_no_worth() {
    let silent = ["stations.phone.uplink.kind=poisson", "stations.phone.uplink.packets_per_s=0"];
    assert_eq!(Bench::new(&silent).rates(), [0.0, 0.0]);
}
