//! Against ns-3's airtimes, the standard's rates, and link budgets worked by hand.

mod floors;
mod power;
mod tables;

use super::rates::data_rate;
use super::*;
use crate::random::Seed;
use crate::scenario::Scenario;
use crate::units::{ApId, ChannelId, Db, Direction, Node, StationId, Time};

const NETWORK: &str = r#"
    [channels.a]
    [channels.b]
    [aps.ap]
    [stations.near]
    uplink = { kind = "saturated" }
    [stations.far]
    uplink = { kind = "saturated" }
"#;
const AP: Node = Node::Ap(ApId(0));
const NEAR: Node = Node::Station(StationId(0));
const FAR: Node = Node::Station(StationId(1));
const A: ChannelId = ChannelId(0);
const B: ChannelId = ChannelId(1);

struct Network {
    pub scenario: Scenario,
    pub coverage: Coverage,
}

impl Network {
    pub fn new(settings: &[&str]) -> Self {
        Self::with("", settings)
    }

    pub fn with(tables: &str, settings: &[&str]) -> Self {
        let scenario = Scenario::from_toml(&format!("{NETWORK}{tables}"), settings).unwrap();
        Self { coverage: Coverage::new(&scenario, Seed { seed: 1, replication: 0 }), scenario }
    }

    /// The AP at the origin, `near` at 4 m and `far` at 50 m.
    pub fn placed(model: &str, tables: &str, settings: &[&str]) -> Self {
        let model = format!("propagation.model={model}");
        let places =
            ["aps.ap.position_m=[0,0]", "stations.near.position_m=[0,0,4]", "stations.far.position_m=[30,40]", &model];
        Self::with(tables, &[&places, settings].concat())
    }

    fn timing(&self) -> ChannelTiming {
        ChannelTiming::new(&self.scenario.mac, self.scenario.channels[0].band)
    }

    pub fn uplink(&self, station: usize, channel: ChannelId) -> Link {
        Link::new(&self.scenario, &self.coverage, ApId(0), StationId(station), channel, Direction::Uplink)
    }

    fn exchange(&self) -> Exchange {
        Exchange::full(&self.scenario, &self.timing(), &self.uplink(0, A), 1500)
    }

    pub fn snr_db(&self, from: Node, to: Node) -> f64 {
        self.coverage.snr(from, to, A).unwrap().0
    }
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

#[test]
fn rates_are_the_standards() {
    let at_20_mhz = [8.6, 17.2, 25.8, 34.4, 51.6, 68.8, 77.4, 86.0, 103.2, 114.7, 129.0, 143.4, 154.9, 172.1];
    for (mcs, mbps) in (0..).zip(at_20_mhz) {
        assert_near(data_rate(mcs, 20, 1, Time(800)).0, mbps, 0.05);
    }
    let others =
        [(11, 40, 1, 1600, 270.8), (11, 80, 2, 800, 1201.0), (0, 160, 1, 3200, 61.25), (13, 320, 4, 800, 11529.4)];
    for (mcs, width_mhz, streams, guard_ns, mbps) in others {
        assert_near(data_rate(mcs, width_mhz, streams, Time(guard_ns)).0, mbps, 0.05);
    }
}

#[test]
fn data_frames_last_as_long_as_in_ns3() {
    let frames = [
        (2.4, 40, 3, 1, 1, 1542, 244_400),
        (2.4, 40, 9, 1, 1, 1542, 108_400),
        (5.0, 20, 6, 1, 1, 1542, 211_200),
        (5.0, 20, 6, 1, 16, 24_702, 2_604_800),
        (5.0, 80, 9, 1, 1, 1542, 75_200),
        (5.0, 80, 9, 1, 32, 49_406, 877_600),
        (6.0, 160, 9, 1, 1, 1542, 61_600),
        (6.0, 160, 13, 2, 64, 98_814, 341_600),
    ];
    for (band, width, mcs, streams, mpdus, bytes, ns) in frames {
        let network = Network::new(&[&format!("channels.a.band_ghz={band}"), &format!("channels.a.width_mhz={width}")]);
        let format = DataFormat::new(&network.scenario, A, mcs, width, streams);
        let psdu_bytes = (0..mpdus).fold(0, |psdu_bytes, _| format.append(psdu_bytes, 1500));
        assert_eq!((psdu_bytes, format.airtime(psdu_bytes)), (bytes, Time(ns)));
    }
}

#[test]
fn control_frames_last_as_long_as_in_ns3() {
    let network = Network::new(&[]);
    let (timing, control) = (network.timing(), network.uplink(0, A).control);
    assert_eq!([control.ack, control.rts, control.cts, control.response(64)], [28, 28, 28, 32].map(Time::micros));
    assert_eq!([65, 257, 513].map(|mpdus| control.response(mpdus)), [40, 52, 72].map(Time::micros));
    assert_eq!([timing.aifs(3), timing.timeout(control.ack)], [43, 45].map(Time::micros));
    let network = Network::new(&["channels.a.band_ghz=2.4"]);
    let (timing, ack) = (network.timing(), network.uplink(0, A).control.ack);
    assert_eq!([timing.sifs, ack, timing.timeout(ack)], [10, 34, 39].map(Time::micros));
}

#[test]
fn the_papers_frames_are_a_header_and_bits_at_the_rate() {
    // 20 + 12,304 / 77.426 + 0.1 us, and 20 + 112 / 24 + 0.1 us.
    let paper = Network::new(&["mac.timing=paper", "channels.a.band_ghz=2.4"]);
    assert_eq!((paper.exchange().first_frame, paper.exchange().response), (Time(179_012), Time(24_767)));
    assert_eq!(paper.timing().timeout(paper.exchange().response), Time::micros(300));
    let bianchi = Network::new(&["mac.timing=bianchi"]).exchange();
    assert_eq!([bianchi.success, bianchi.collision], [Time(179_012 + 16_000 + 24_767); 2]);
}

#[test]
fn a_full_exchange_stops_at_the_first_limit() {
    let mpdus = |settings: &[&str]| Network::new(&[&["mac.ampdu_packets=100"], settings].concat()).exchange().mpdus;
    // 5.484 ms hold 399 symbols of 1,053 bits, which is 34.01 MPDUs; at MCS 13, of 2,340 bits, 75.6.
    assert_eq!(mpdus(&[]), 34);
    assert_eq!(mpdus(&["aps.ap.ampdu_packets=8"]), 8);
    assert_eq!(mpdus(&["phy.mcs=13"]), 75);
}

#[test]
fn rts_comes_first_from_the_threshold_up() {
    let protected = Network::new(&["mac.rts_threshold_bytes=1542"]).exchange();
    assert_eq!((protected.success, protected.collision), (Time(88_000 + 255_200), Time::micros(28)));
    let plain = Network::new(&["mac.rts_threshold_bytes=1543"]).exchange();
    assert_eq!((plain.success, plain.collision), (Time(255_200), Time(211_200)));
}

#[test]
fn error_curves_cross_one_in_ten_at_the_reference_snrs() {
    let snrs_db = [-0.67, 2.34, 4.81, 7.87, 10.89, 15.08, 16.46, 17.99, 21.64, 23.47, 26.78, 28.86, 31.84, 34.28];
    for (mcs, snr_db) in (0..).zip(snrs_db) {
        assert_near(awgn_per(mcs, Db(snr_db), 1458), 0.1, 1e-9);
        assert_near(awgn_per(mcs, Db(snr_db), 2916), 1.0 - 0.9 * 0.9, 1e-9);
        // The shortcuts far from the threshold cut off nothing, even for the extreme lengths.
        assert!(awgn_per(mcs, Db(snr_db + 6.0), 11_454) < 1e-12);
        assert!(awgn_per(mcs, Db(snr_db - 6.0), 39) > 1.0 - 1e-12);
    }
}

#[test]
fn error_curves_follow_single_points_of_ns3s_tables() {
    for (mcs, snr_db, per) in [(0, -1.0, 0.6048), (4, 11.0, 0.047), (8, 21.0, 0.897), (11, 29.25, 0.0131)] {
        assert!(awgn_per(mcs, Db(snr_db - 0.15), 1458) > per && awgn_per(mcs, Db(snr_db + 0.15), 1458) < per);
    }
}

#[test]
fn a_link_loses_to_noise_interference_and_per() {
    // 1,420 B of payload make the reference length, and 26.46 dB is ten times the threshold of MCS 6.
    let link = Network::new(&["propagation.snr_db=26.46", "phy.per=0.2"]).uplink(0, A);
    assert_eq!(link.expected_loss(1420), 0.2);
    assert_near(link.loss_in(&super::Fade::Unknown, 1420, 9.0), 1.0 - 0.9 * 0.8, 1e-9);
    assert_eq!(link.loss_in(&super::Fade::Unknown, 1420, 1e4), 1.0);
}

#[test]
fn the_ideal_channel_loses_only_to_interference() {
    let link = |snr| Network::new(&[snr, "phy.channel_model=ideal"]).uplink(0, A);
    assert_eq!(link("propagation.snr_db=-5").expected_loss(1500), 0.0);
    assert_eq!(
        [8.99, 9.01].map(|interference| link("propagation.snr_db=26.46").loss_in(
            &super::Fade::Unknown,
            1500,
            interference
        )),
        [0.0, 1.0]
    );
}

#[test]
fn path_loss_matches_a_link_budget() {
    // 20 dBm - (-174 + 73.01 + 7) dBm of noise - (40.05 + 6.375) dB for the first metre at 5 GHz.
    let at_one_metre = 67.565;
    let losses = [
        ("tgax-residential", 12.041, 13.979 + 35.0),
        ("tgax-enterprise", 12.041, 20.0 + 24.464),
        ("log-distance", 18.062, 50.969),
    ];
    for (model, near_db, far_db) in losses {
        let network = Network::placed(model, "", &[]);
        assert_near(network.snr_db(AP, NEAR), at_one_metre - near_db, 0.002);
        assert_near(network.snr_db(AP, FAR), at_one_metre - far_db, 0.002);
        assert_near(network.snr_db(FAR, AP), at_one_metre - far_db - 5.0, 0.002);
    }
    let touching = Network::placed("log-distance", "", &["stations.near.position_m=[0,0]", "channels.a.width_mhz=80"]);
    assert_near(touching.snr_db(AP, NEAR), at_one_metre - 6.021, 0.002);
}

#[test]
fn a_link_needs_carrier_sense_both_ways_and_a_shared_channel() {
    let coverage = Network::placed("log-distance", "", &["stations.near.channels=['a']"]).coverage;
    assert_near(coverage.carrier_sense().0, 11.99, 0.001);
    assert_near(coverage.energy_detect().0, 31.99, 0.001);
    // 16.6 dB down, and 11.6 dB up.
    assert!(coverage.hears(AP, FAR, A) && !coverage.hears(FAR, AP, A));
    let reachable = |station, channel| coverage.reachable(ApId(0), StationId(station), channel);
    assert_eq!([reachable(0, A), reachable(0, B), reachable(1, A)], [true, false, false]);
}

#[test]
fn hidden_pairs_are_hidden_both_ways_and_from_nobody_else() {
    let coverage = Network::new(&["propagation.hidden=[['near','far']]", "propagation.snr_db=3"]).coverage;
    assert_eq!(
        [coverage.snr(NEAR, FAR, A), coverage.snr(FAR, NEAR, B), coverage.snr(FAR, AP, A)],
        [None, None, Some(Db(3.0))]
    );
    assert!(coverage.hears(NEAR, AP, A) && !coverage.hears(FAR, NEAR, A));
}

#[test]
fn each_link_value_comes_from_the_last_entry_that_sets_it() {
    let links = r#"
        [[links]]
        station = "far"
        snr_db = 50
        per = 0.5
        [[links]]
        station = "far"
        channel = "b"
        per = 0.25
        mcs = 2
    "#;
    let network = Network::placed("log-distance", links, &[]);
    let values = |station, channel| {
        let link = network.uplink(station, channel);
        (link.mcs, link.expected_loss(1500))
    };
    assert_eq!([values(0, B), values(1, A), values(1, B)], [(6, 0.0), (6, 0.5), (2, 0.25)]);
    assert_eq!([network.snr_db(AP, FAR), network.snr_db(FAR, AP)], [50.0; 2]);
    assert!(network.coverage.reachable(ApId(0), StationId(1), A));
}
