//! Fading in a run: the error rate, who meets which fade, and what is refused.

use serde_json::Value;

use crate::support::{Folder, mlosim, number, run_json};

/// 1,462 bytes of payload make an MPDU of 1,500.
const LONE: &str = r#"
    run = { duration_s = 1, warmup_s = 0 }
    mac = { cw_min = 16, cw_max = 16 }
    phy = { mcs = 4, channel_model = "b" }
    propagation.snr_db = 17
    stations.phone.uplink = { kind = "saturated", payload_bytes = 1462 }
"#;

fn refusal(settings: &[&str], words: &[&str]) {
    let mut arguments = vec!["run", "input.toml"];
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    Folder::with_scenario(LONE).mlosim(&arguments).assert_refused(words);
}

fn by_period(results: &Value, figure: &str) -> Vec<f64> {
    results["periods"].as_array().unwrap().iter().map(|period| number(period, &format!("/{figure}"))).collect()
}

#[test]
fn a_lone_link_fails_as_often_as_the_phy_curve_says() {
    let ways: [&[&str]; 4] = [
        &["phy.coherence_s=frame"],
        &["phy.coherence_s=frame", "mac.ampdu_packets=2"],
        &["phy.coherence_s=0.001"],
        &["phy.coherence_s=0.001", "phy.fading_method=exact"],
    ];
    for (antennas, snr) in [(1, 17), (2, 26)] {
        let command = format!(
            "phy --model b --mcs 4 --width-mhz 20 --bytes 1500 --snr-db {snr} --antennas {antennas}x{antennas} --fading-method log-sgn --json"
        );
        let expected = number(&mlosim(&command.split(' ').collect::<Vec<_>>()).json(), "/points/0/per");
        assert!((0.05..0.6).contains(&expected), "{expected}");
        for way in ways {
            let (streams, snr) = (format!("phy.streams={antennas}"), format!("propagation.snr_db={snr}"));
            let run = run_json(LONE, &[&["run.duration_s=10", &streams, &snr], way].concat());
            let fades = number(&run, "/network/attempts").min(10_000.0);
            let interval = 3.29 * (expected * (1.0 - expected) / fades).sqrt();
            let measured = number(&run, "/network/failure_probability");
            assert!((measured - expected).abs() < interval, "{way:?}: {measured}, not {expected} +- {interval}");
        }
    }
}

#[test]
fn held_fades_are_the_same_in_both_directions_and_under_any_traffic() {
    for method in ["phy.fading_method=log-sgn", "phy.fading_method=exact"] {
        let outages = |settings: &[&str]| -> Vec<bool> {
            let common = ["run.duration_s=20", "phy.coherence_s=0.5", "controller.period_s=0.05", method];
            let throughput = by_period(&run_json(LONE, &[&common, settings].concat()), "throughput_mbps");
            throughput.iter().map(|&mbps| mbps < 5.0).collect()
        };
        let uplink = outages(&[]);
        let downlink = outages(&["stations.phone.uplink=[]", "stations.phone.downlink.kind=saturated", "mac.rts=true"]);
        let differences = |other: &[bool]| uplink.iter().zip(other).filter(|(a, b)| a != b).count();
        // Only a period at the edge of a fade, or a fade on the waterfall, can go either way.
        assert!(differences(&downlink) <= 20, "{}", differences(&downlink));
        assert!(differences(&outages(&["run.seed=2"])) > 60);
        // Each of the 40 fades lasts 10 periods.
        assert!((2..=40).contains(&uplink.windows(2).filter(|pair| pair[0] != pair[1]).count()));
    }
}

#[test]
fn bianchi_applies_only_to_independent_losses() {
    let says = |settings: &[&str]| {
        let mut arguments = vec!["run", "input.toml"];
        arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
        Folder::with_scenario(LONE).mlosim(&arguments).text()
    };
    assert!(says(&[]).contains("held for 0.978 s"));
    assert!(says(&["phy.coherence_s=frame", "mac.ampdu_packets=4"]).contains("share a fade"));
    let run = run_json(
        LONE,
        &[
            "phy.coherence_s=frame",
            "stations.phone.count=5",
            "run.duration_s=30",
            "mac.timing=bianchi",
            "mac.cw_max=1024",
        ],
    );
    let ratio = number(&run, "/network/throughput_mbps") / number(&run, "/bianchi/throughput_mbps");
    assert!((ratio - 1.0).abs() < 0.015, "{ratio}");
}

#[test]
fn the_controller_sits_out_fades_but_leaves_a_lossy_ap() {
    let two_aps = format!(
        "{LONE}\naps = {{ far = {{}}, near = {{}} }}\ncontroller = {{}}\n\
         links = [{{ ap = 'near', snr_db = 22 }}]"
    );
    for seed in ["run.seed=1", "run.seed=2", "run.seed=3"] {
        let steady = run_json(&two_aps, &["run.duration_s=100", seed]);
        assert!(by_period(&steady, "throughput_mbps").iter().any(|&mbps| mbps < 15.0), "a deep fade came");
        assert_eq!(by_period(&steady, "handovers").iter().sum::<f64>(), 0.0, "{seed}");
        let lossy = run_json(&two_aps.replace("snr_db = 22", "snr_db = 22, per = 0.7"), &["run.duration_s=30", seed]);
        assert_eq!(lossy["stations"][0]["ap"], "far", "{seed}");
    }
}

#[test]
fn impossible_antennas_and_idle_keys_are_refused() {
    refusal(&["phy.streams=2", "phy.antennas=1"], &["phy.antennas", "2 streams need 2 antennas"]);
    refusal(&["phy.streams=3", "stations.phone.antennas=2", "phy.channel_model=awgn"], &["stations.phone.antennas"]);
    refusal(&["phy.streams=5"], &["phy.streams", "at most 4"]);
    refusal(&["aps.ap.antennas=8"], &["aps.ap.antennas", "at most 4"]);
    refusal(&["phy.channel_model=awgn", "phy.coherence_s=1"], &["coherence_s", "has no effect"]);
}
