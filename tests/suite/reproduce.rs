//! `mlosim reproduce`, on few trials.

use serde_json::Value;

use crate::support::{Folder, mlosim};

fn quick(figure: &str, more: &[&str]) -> Value {
    mlosim(&[&["reproduce", figure, "--trials", "2", "--json"], more].concat()).json()
}

/// A column of the first figure's points that have all of `labels`.
fn column(json: &Value, labels: &[(&str, Value)], name: &str) -> Vec<f64> {
    let points = json["figures"][0]["points"].as_array().unwrap().iter();
    let chosen = points.filter(|point| labels.iter().all(|(label, value)| point[label] == *value));
    let values: Vec<f64> = chosen.map(|point| point[name].as_f64().unwrap()).collect();
    assert!(!values.is_empty(), "no point has {labels:?}");
    values
}

#[test]
fn the_simulated_link_loses_what_the_exact_channel_does() {
    let json = quick("5", &[]);
    for (exact, simulated) in column(&json, &[], "exact_per").iter().zip(column(&json, &[], "simulated_per")) {
        // Four standard errors of 8,000 frames and 10,000 draws at a rate of a half.
        assert!((exact - simulated).abs() < 0.03, "{exact} and {simulated}");
    }
}

#[test]
fn a_light_load_is_delivered_and_two_links_saturate_where_ns3_does() {
    let json = quick("fig6", &[]);
    let throughputs = column(&json, &[("links", 2.into())], "throughput_mbps");
    // 20 stations x 100 packets/s x 12,000 bits.
    assert!((throughputs[3] / 24.0 - 1.0).abs() < 0.03, "{throughputs:?}");
    assert!((throughputs[15] / 67.085 - 1.0).abs() < 0.01, "{throughputs:?}");
    // A standard error of 0.12, and t(0.975, 2) = p sqrt(2 / (1 - p^2)) with p = 0.95.
    let intervals = column(&json, &[("links", 2.into()), ("ns3_mbps", 67.085.into())], "ns3_mbps_ci95");
    assert!((intervals[0] - 0.12 * 0.95 * (2.0_f64 / 0.0975).sqrt()).abs() < 1e-3, "{intervals:?}");
}

#[test]
fn every_policy_runs_in_every_setting_and_slo_meets_the_contention_model() {
    let json = quick("7", &[]);
    assert_eq!(column(&json, &[], "throughput_mbps").len(), 3 * 3 * 8 * 4);
    assert!(column(&json, &[("mcs", 9.into()), ("snr_db", 5.0.into())], "throughput_mbps").iter().all(|&it| it < 1.0));

    // With no errors, SLO is three cells of five stations, each on a channel of its own.
    let cell = |width: &str| {
        let scenario = format!(
            "mac.timing = 'paper'\nphy.mcs = 3\nchannels.one = {{ band_ghz = 6, width_mhz = {width} }}\naps.ap = {{}}\n\
             stations.sta = {{ count = 5, uplink.kind = 'saturated' }}"
        );
        let folder = Folder::with_scenario(&scenario);
        let json = mlosim(&["bianchi", folder.path("input.toml").to_str().unwrap(), "--json"]).json();
        json["throughput_mbps"].as_f64().unwrap()
    };
    for (setting, widths) in [("table-i", ["40", "80", "160"]), ("printed-rates", ["20", "40", "80"])] {
        let labels =
            [("setting", setting.into()), ("policy", "SLO".into()), ("mcs", 3.into()), ("snr_db", 40.0.into())];
        let (ours, model) = (column(&json, &labels, "throughput_mbps")[0], widths.map(cell).iter().sum::<f64>());
        assert!((ours / model - 1.0).abs() < 0.04, "{setting}: {ours} and {model}");
    }
}

#[test]
fn round_robin_deals_by_width_and_threads_change_nothing() {
    let json = quick("10", &["--threads", "1"]);
    assert_eq!(json, quick("10", &["--threads", "3"]));
    let links = |width: u32| {
        let labels = [("setting", "table-i".into()), ("allocation", "RR".into()), ("width_mhz", width.into())];
        column(&json, &labels, "links")[79]
    };
    // Five stations each of 1, 2 and 3 radios. Those with three must use the narrowest channel too.
    assert_eq!(links(40) + links(80) + links(160), 30.0);
    assert!(5.0 <= links(40) && links(40) < links(80) && links(80) < links(160));
    // Two trials are too few to put an interval on a count of iterations.
    assert_eq!(json["claims"][0]["verdict"], "inconclusive");
}

#[test]
fn no_method_beats_brute_force_on_its_objective() {
    let json = quick("11", &[]);
    let objectives =
        |method: &str| column(&json, &[("snr_db", 25.0.into()), ("method", method.into())], "objective_mbps");
    let best = objectives("Brute force");
    assert!(best.len() < objectives("Two-step").len(), "it is refused on the largest networks");
    assert!(best.iter().zip(objectives("Two-step")).all(|(best, other)| other <= best * (1.0 + 1e-9)));
    if cfg!(feature = "cbc") {
        assert!(best.iter().zip(objectives("Exact MILP")).all(|(best, exact)| (exact / best - 1.0).abs() < 1e-6));
    }
}

#[test]
fn a_figure_gets_its_data_plots_and_page() {
    let folder = Folder::with_scenario("");
    let out = folder.path("figures");
    let read = |name: &str| std::fs::read(out.join(name)).unwrap();
    let text = |name: &str| String::from_utf8(read(name)).unwrap();
    let printed = mlosim(&["reproduce", "5", "--trials", "2", "--out", out.to_str().unwrap()]).text();
    mlosim(&["reproduce", "Fig. 8", "--out", out.to_str().unwrap()]).text();
    for claims in [printed, text("fig5.html"), text("fig5-claims.csv"), text("fig5.json")] {
        assert!(claims.contains("under 1%"), "{claims}");
    }
    assert_eq!([text("fig5.csv"), text("fig8.csv")].map(|csv| csv.lines().count()), [1 + 2 * 15, 1 + 15]);
    for plot in ["fig5-siso", "fig5-mimo", "fig8"] {
        assert!(read(&format!("{plot}.png")).starts_with(b"\x89PNG"));
        assert!(!text(&format!("{plot}.svg")).contains("Nothing to show"));
    }
}

#[test]
fn bad_arguments_are_refused_before_any_run() {
    mlosim(&["reproduce", "4"]).assert_refused(&["5 to 11"]);
    mlosim(&["reproduce", "--trials", "1"]).assert_refused(&["--trials"]);
    let file = Folder::with_scenario("");
    mlosim(&["reproduce", "--out", file.path("input.toml").to_str().unwrap()]).assert_refused(&["cannot write"]);
}
