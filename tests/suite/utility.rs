//! What the `utility` controller does, in networks whose best assignment can be worked out by hand.

use serde_json::Value;

use crate::support::{Folder, assert_close, number, run_json};

const LOOP: &str = r#"
    run = { duration_s = 2, warmup_s = 0.05 }
    controller = { pairing = "utility", period_s = 0.1 }
    channels = { x = { band_ghz = 5, width_mhz = 40 }, y = { band_ghz = 6, width_mhz = 40 } }
"#;

/// Each AP has a channel to itself, and all six phones start on the nearer.
const CROWD: &str = r#"
    propagation.model = "tgax-enterprise"
    aps.near = { channels = ["x"], position_m = [0, 0] }
    aps.far = { channels = ["y"], position_m = [10, 0] }
    stations.phone = { count = 6, position_m = [2, 1], uplink = { kind = "saturated" } }
"#;

fn run(network: &str, overrides: &[&str]) -> Value {
    run_json(&format!("{LOOP}{network}"), overrides)
}

fn stations(json: &Value) -> &[Value] {
    json["stations"].as_array().unwrap()
}

fn served_by(json: &Value, ap: &str) -> usize {
    stations(json).iter().filter(|station| station["ap"] == ap).count()
}

fn handovers(json: &Value) -> f64 {
    number(json, "/network/handovers")
}

#[test]
fn a_crowd_is_split_evenly_and_then_left_alone() {
    let json = run(CROWD, &[]);
    assert_eq!((served_by(&json, "far"), handovers(&json)), (3, 3.0));
}

#[test]
fn a_loss_that_all_links_share_moves_nobody_more() {
    let json = run(CROWD, &["phy.per=0.4"]);
    assert_eq!((served_by(&json, "far"), handovers(&json)), (3, 3.0));
}

#[test]
fn limits_and_pins_hold() {
    assert_eq!(served_by(&run(CROWD, &["aps.far.max_stations=2"]), "far"), 2);
    assert_eq!(served_by(&run(CROWD, &["stations.phone.ap=near"]), "far"), 0);
    assert_eq!(served_by(&run(CROWD, &["controller.explore=1"]), "far"), 0);
    let short = run(CROWD, &["aps.far.max_stations=2", "aps.near.max_stations=3"]);
    assert_eq!((served_by(&short, "near"), served_by(&short, "far"), handovers(&short)), (3, 2, 0.0));
}

/// The first to move gains 6 times its throughput and each of the other five 6/5, 15-fold together. A handover of
/// 390 ms leaves it 1/40 of four periods.
#[test]
fn a_handover_that_costs_more_than_it_brings_is_not_made() {
    assert_eq!(handovers(&run(CROWD, &["controller.handover_ms=390"])), 0.0);
    assert_eq!(handovers(&run(CROWD, &["controller.handover_ms=390", "controller.period_s=1"])), 3.0);
}

#[test]
fn nobody_moves_until_demand_outgrows_the_channel() {
    let light = CROWD.replace(r#"kind = "saturated""#, r#"kind = "poisson", rate_mbps = 2"#);
    let json = run(&light, &[]);
    assert_eq!(handovers(&json), 0.0);
    assert_close(number(&json, "/network/throughput_mbps"), 12.0, 0.1);

    let json =
        run(&format!(r#"{light}changes = [{{ at_s = 1, set = {{ "stations.phone.uplink.rate_mbps" = 11 }} }}]"#), &[]);
    // One channel carries about 44 Mb/s, which is enough for four phones at most.
    assert!((2..=3).contains(&served_by(&json, "far")));
    assert!(
        (15..20).map(|period| number(&json, &format!("/periods/{period}/throughput_mbps"))).sum::<f64>() > 5.0 * 60.0
    );
}

/// Its frames last about four times as long, so on either channel it costs the others more than it gains there.
#[test]
fn a_slow_station_leaves_a_radio_unused_and_the_fast_ones_a_channel() {
    let network = r#"
        stations.slow = { mcs = 0, radios = 2, uplink = { kind = "saturated" } }
        stations.fast = { count = 4, mcs = 11, radios = 1, uplink = { kind = "saturated" } }
    "#;
    let json = run(network, &["mac.ampdu_packets=4"]);
    let [slow, fast @ ..] = stations(&json) else { panic!("no stations") };
    assert_eq!(slow["channels"].as_array().unwrap().len(), 1);
    assert!(fast.iter().all(|station| station["channels"] != slow["channels"]), "{fast:?}");
}

#[test]
fn a_lone_station_keeps_both_radios() {
    let json = run(r#"stations.lone.downlink = { kind = "saturated" }"#, &[]);
    assert_eq!(stations(&json)[0]["channels"].as_array().unwrap().len(), 2);
}

#[test]
fn stations_hidden_from_each_other_are_put_on_different_channels() {
    let network = r#"
        propagation.hidden = [["left", "right"]]
        stations.left = { count = 2, radios = 1, uplink = { kind = "saturated" } }
        stations.right = { count = 2, radios = 1, uplink = { kind = "saturated" } }
    "#;
    let json = run(network, &[]);
    let channels: Vec<_> = stations(&json).iter().map(|station| &station["channels"]).collect();
    assert!(channels[0] == channels[1] && channels[2] == channels[3] && channels[0] != channels[2], "{channels:?}");
}

#[test]
fn a_loss_that_only_measurement_shows_is_left_behind() {
    let network = r#"
        aps = { bad = { channels = ["x"] }, good = { channels = ["y"] } }
        stations.phone.uplink = { kind = "saturated" }
        links = [{ ap = "bad", station = "phone", per = 0.5 }]
    "#;
    let json = run(network, &[]);
    assert_eq!((served_by(&json, "good"), handovers(&json)), (1, 1.0));
}

/// Throughput alone is greatest with all slow stations out of the fast one's way, and fairness has some join it.
#[test]
fn alpha_trades_throughput_for_fairness() {
    let network = r#"
        stations.fast = { mcs = 11, radios = 1, uplink = { kind = "saturated" } }
        stations.slow = { count = 5, mcs = 2, radios = 1, uplink = { kind = "saturated" } }
    "#;
    let [greedy, fair] = ["controller.alpha=0", "controller.alpha=4"].map(|alpha| run(network, &[alpha]));
    let ratio = |name| number(&fair, name) / number(&greedy, name);
    assert!(ratio("/network/throughput_mbps") < 0.9 && ratio("/network/jain_index") > 1.5);
}

#[test]
fn either_key_implies_the_other_and_a_mixture_is_refused() {
    let with = |keys: &str| format!("{}{CROWD}", LOOP.replace(r#"pairing = "utility""#, keys));
    assert_eq!(handovers(&run_json(&with(r#"allocation = "utility""#), &[])), 3.0);
    let paper = with(r#"pairing = "optimal", allocation = "pf""#);
    assert_eq!(handovers(&run_json(&paper, &["controller.pairing=utility"])), 3.0);
    let ours = with(r#"pairing = "utility", allocation = "utility", alpha = 2"#);
    assert_eq!(handovers(&run_json(&ours, &["controller.pairing=optimal"])), 0.0);
    for (keys, words) in [
        (r#"pairing = "utility", allocation = "pf""#, ["\"utility\"", "allocation \"pf\""]),
        (r#"pairing = "greedy", allocation = "utility""#, ["\"utility\"", "pairing \"greedy\""]),
        ("alpha = 2", ["controller.alpha", "has no effect"]),
    ] {
        Folder::with_scenario(&with(keys)).mlosim(&["run", "input.toml"]).assert_refused(&words);
    }
}

#[test]
fn a_network_whose_map_would_not_fit_in_memory_is_refused() {
    let huge = format!(
        "{LOOP}aps.ap.count = 8000\nstations.phone = {{ count = 4000, ap = \"ap-1\", uplink = {{ kind = \"saturated\" }} }}"
    );
    Folder::with_scenario(&huge).mlosim(&["run", "input.toml"]).assert_refused(&["too large", "\"utility\"", "MB"]);
}

#[test]
fn a_policy_of_ones_own_is_refused_beside_it() {
    let scenario = mlosim::Scenario::from_toml(&format!("{LOOP}{CROWD}"), &[]).unwrap();
    let error = mlosim::SteppedRun::new(&scenario, 0).err().expect("a refusal");
    assert!(error.to_string().contains("\"utility\" keeps no rates"), "{error}");
}
