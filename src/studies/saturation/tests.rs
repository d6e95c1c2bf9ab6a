use super::*;
use crate::analytic::LoadPrediction;

/// A data frame of 1,500 B at MCS 6 on 20 MHz takes 48 + 12 x 13.6 = 211.2 us. With SIFS, the ACK and an AIFS of
/// 34 us the exchange takes 289.2 us.
const LONE: &str = r#"
    run = { duration_s = 2, warmup_s = 0.1 }
    mac = { aifsn = 2, max_attempts = "unlimited" }
    phy = { mcs = 6, channel_model = "ideal" }
    channels.mid = { band_ghz = 5, width_mhz = 20 }
    aps.ap = {}
    stations.sta.uplink = { kind = "poisson", packets_per_s = 100, payload_bytes = 1500 }
"#;
/// Each packet also waits 7.5 slots.
const LONE_MBPS: f64 = 12_000.0 / (289.2 + 7.5 * 9.0);

fn network(toml: &str, overrides: &[&str]) -> Network {
    Network::new(&Scenario::from_toml(toml, overrides).unwrap(), &mut Vec::new()).unwrap()
}

fn model(network: &Network, load_mbps: f64) -> LoadPrediction {
    let (coverage, assignment) = network.start();
    let model = Unsaturated::new(&network.scenario, &network.saturated(), &coverage, &assignment).unwrap();
    model.solve(load_mbps / network.offered_mbps()).unwrap()
}

fn quick_study(toml: &str, overrides: &[&str], cancel: bool) -> Result<Saturation, SaturationError> {
    let options = Options { max_duration_s: 2.0, loads_mbps: vec![10.0] };
    study(&Scenario::from_toml(toml, overrides).unwrap(), &options, &|_| (), &AtomicBool::new(cancel))
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!((actual / expected - 1.0).abs() <= share, "{actual} is not within {share} of {expected}");
}

#[test]
fn a_lone_station_saturates_at_its_service_rate() {
    let study = quick_study(LONE, &[], false).unwrap();
    let [curve] = &study.curves[..] else { panic!("one channel gives one curve") };
    assert_near(curve.long_answer.plateau.mean, LONE_MBPS, 0.002);
    // At the knee it serves 99% of what arrives.
    assert_near(curve.long_answer.knee.unwrap().mean, LONE_MBPS / 0.99, 0.01);
    assert_near(study.packets_per_s_per_mbps, 1e6 / 12_000.0, 1e-9);
    assert!(curve.holds() && !curve.knee_above_plateau());
}

#[test]
fn a_station_with_no_ap_leaves_no_knee() {
    let study = quick_study(LONE, &["stations.sta.count=2", "aps.ap.max_stations=1", "run.duration_s=0.3"], false);
    let curve = &study.unwrap().curves[0];
    assert!(curve.answer.knee.is_none() && curve.long_answer.knee.is_none() && !curve.holds());
}

#[test]
fn a_cancelled_study_stops() {
    assert!(matches!(quick_study(LONE, &[], true), Err(SaturationError::Cancelled)));
}

#[test]
fn an_absurd_load_is_refused_before_the_search() {
    let options = Options { max_duration_s: 0.2, loads_mbps: vec![10.0, 110.0 * LONE_MBPS] };
    let runs = std::sync::atomic::AtomicU32::new(0);
    let count = |_| _ = runs.fetch_add(1, Ordering::Relaxed);
    let outcome = study(&Scenario::from_toml(LONE, &[]).unwrap(), &options, &count, &AtomicBool::new(false));
    assert!(outcome.unwrap_err().to_string().contains("over 100 times"));
    assert_eq!(runs.into_inner(), 5, "one saturated run for each replication");
}

#[test]
fn a_cut_that_leaves_the_controller_no_decision_is_named() {
    let is_named = |period| {
        let scenario = Scenario::from_toml(LONE, &[period]).unwrap();
        let options = Options { max_duration_s: 0.1, loads_mbps: vec![10.0] };
        let notes = study(&scenario, &options, &|_| (), &AtomicBool::new(false)).unwrap().notes;
        notes.iter().any(|note| note.contains("before the controller's first decision"))
    };
    assert!(is_named("controller.period_s=0.1") && !is_named("controller.period_s=0.05"));
}

#[test]
fn flows_keep_their_proportions_and_saturated_ones_take_the_mean_rate() {
    let more = r#"
        stations.big.uplink = { kind = "periodic", packets_per_s = 300, payload_bytes = 500 }
        stations.full.downlink = { kind = "saturated", payload_bytes = 1000 }
        stations.mute.uplink = { kind = "poisson", packets_per_s = 0 }
    "#;
    let mut notes = Vec::new();
    let network = Network::new(&Scenario::from_toml(&format!("{LONE}{more}"), &[]).unwrap(), &mut notes).unwrap();
    // 1.2 + 1.2 + 1.6 Mb/s.
    assert_near(network.offered_mbps(), 4.0, 1e-12);
    assert_near(Network { scenario: network.at(10.0) }.offered_mbps(), 10.0, 1e-12);
    assert_eq!(network.saturated().stations[3].flows, network.scenario.stations[3].flows);
    assert_eq!(notes.len(), 3);
}

#[test]
fn single_link_keeps_every_station_served() {
    let old = r#"stations.old = { channels = ["high"], uplink = { kind = "saturated" } }"#;
    let two = format!("{LONE}\nchannels.high = {{ band_ghz = 6, width_mhz = 20 }}\n{old}");
    let (_, assignment) = network(&two, &[]).single_link(&mut Vec::new()).unwrap().start();
    assert!(assignment.iter().all(|association| association.as_ref().is_some_and(|it| it.channels.len() == 1)));
}

#[test]
fn the_model_of_a_lone_station_has_the_right_limits() {
    let lone = network(LONE, &[]);
    // Alone and idle, a packet waits half a slot and is sent.
    let light = model(&lone, 1e-4);
    assert_near(light.throughput_mbps, 1e-4, 1e-9);
    assert_near(light.delay_mean_us, 4.5 + 211.2, 1e-3);
    // Swamped, it finds the queue of 500 nearly full.
    let swamped = model(&lone, 10.0 * LONE_MBPS);
    assert_near(swamped.throughput_mbps, LONE_MBPS, 1e-6);
    assert_near(swamped.delay_mean_us, 500.0 * 12_000.0 / LONE_MBPS, 0.005);
}

#[test]
fn the_model_saturates_at_bianchis_throughput() {
    for timing in ["mac.timing=bianchi", "mac.timing=standard"] {
        for count in ["stations.sta.count=5", "stations.sta.count=50"] {
            let network = network(LONE, &[timing, count, "phy.per=0.1"]);
            let bianchi = predict(&network.saturated()).unwrap().throughput_mbps;
            assert_near(model(&network, 5.0 * bianchi).throughput_mbps, bianchi, 0.01);
        }
    }
}
