//! `mlosim phy`.

use serde_json::Value;

use crate::support::{Folder, Outcome, mlosim, number};

fn phy(arguments: &str) -> Outcome {
    mlosim(&["phy"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>())
}

fn column(json: &Value, name: &str) -> Vec<f64> {
    json["points"].as_array().unwrap().iter().map(|point| point[name].as_f64().unwrap()).collect()
}

/// The SNRs at PER 0.1 are from MATLAB WLAN Toolbox results that Sian Jin (EESM-log-SGN) and Liu Cao published.
#[test]
fn the_published_full_phy_curves_are_met_within_one_db() {
    for (setup, published_db) in [
        ("--model d --mcs 4 --width-mhz 40", 17.95),
        ("--model d --mcs 4 --antennas 4x2", 14.34),
        ("--model b --mcs 5 --antennas 2x2", 26.87),
    ] {
        let json = phy(&format!("{setup} --bytes 1000 --draws 10000 --json")).json();
        let snr_db = number(&json, "/curves/0/snr_db_at_per_0_1");
        assert!((snr_db - published_db).abs() < 1.0, "{setup}: {snr_db} dB");
    }
}

/// ns-3's table loses one MPDU of 1,458 bytes in ten at -0.67 dB.
#[test]
fn the_awgn_curve_scales_with_the_length_and_keeps_the_order_asked_for() {
    let json = phy("--model awgn --mcs 0 --width-mhz 80 --bytes 2916 --snr-db -0.67,30,-20 --json").json();
    assert_eq!(column(&json, "snr_db"), [-0.67, 30.0, -20.0]);
    assert!(column(&json, "per").iter().zip([0.19, 0.0, 1.0]).all(|(per, expected)| (per - expected).abs() < 1e-9));
    let found = phy("--mcs 0 --bytes 1458 --json").json();
    assert!((number(&found, "/curves/0/snr_db_at_per_0_1") + 0.67).abs() < 0.02);
    assert_eq!(column(&phy("--model ideal --snr-db -5,5 --json").json(), "per"), [0.0, 0.0]);
}

#[test]
fn a_point_depends_on_the_seed_but_not_on_threads_or_other_points() {
    let pers = |more: &str| column(&phy(&format!("--model b --draws 1100 --json {more}")).json(), "per");
    let rising = pers("--snr-db -10,20,25,90 --threads 1");
    assert_eq!(pers("--snr-db 90,20,-10,25 --threads 3"), [3, 1, 0, 2].map(|index| rising[index]));
    assert_ne!(pers("--snr-db 20 --seed 2"), [rising[1]]);
}

#[test]
fn a_rate_too_small_for_the_draws_is_shown_as_a_bound() {
    let text = phy("--model d --snr-db 70 --draws 1000").text();
    assert!(text.contains("< 0.0028"), "{text}");
}

#[test]
fn the_folder_holds_what_was_printed_and_a_plot() {
    let folder = Folder::with_scenario("");
    let json =
        folder.mlosim(&["phy", "--model", "d", "--mcs", "3..5", "--draws", "500", "--out", "to", "--json"]).json();
    assert_eq!(serde_json::from_str::<Value>(&folder.read("to/per.json")).unwrap(), json);
    assert_eq!(folder.numbers("to/per.csv", "per"), column(&json, "per"));
    assert!(folder.read("to/per.svg").contains("MCS 5") && folder.path("to/per.png").is_file());
}

#[test]
fn what_cannot_exist_is_refused_with_the_reason() {
    for (arguments, reason) in [
        ("--model b --antennas 4x2 --streams 3", "3 streams need at least 3 antennas"),
        ("--model b --antennas 5x2", "from 1 to 4"),
        ("--model awgn --antennas 2x2", "only in fading"),
        ("--width-mhz 60", "160, 320"),
        ("--mcs 12..14", "from 0 to 13"),
        ("--mcs 1.5", "whole"),
        ("--mcs 1,1", "twice"),
        ("--snr-db nan", "not a number"),
        ("--snr-db 1..", "cannot be read"),
        ("--bytes 0", "--bytes"),
    ] {
        phy(arguments).assert_refused(&[reason]);
    }
}
