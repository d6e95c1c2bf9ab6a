//! Problem 1 in the running loop.

use crate::support::{CONTROLLED, Folder, number, run_json};

#[cfg(feature = "cbc")]
#[test]
fn every_period_keeps_to_max_links_and_the_bytes_do_not_depend_on_threads() {
    for pairing in ["joint", "relaxed", "exhaustive"].map(|name| format!("controller.pairing={name}")) {
        let folder = Folder::with_scenario(CONTROLLED);
        let settings = [&pairing, "aps.lobby.max_links=5", "run.replications=3"].map(|setting| ["--set", setting]);
        let run = |threads| {
            let arguments = ["run", "input.toml", "--json", "--threads", threads];
            folder.mlosim(&[&arguments, settings.as_flattened()].concat())
        };
        assert_eq!(run("1").text(), run("3").text());
        let json = run("2").json();
        for period in json["periods"].as_array().unwrap() {
            // Six stations of two radios could use 12.
            assert_eq!(number(period, "/channels/0/links") + number(period, "/channels/1/links"), 10.0, "{pairing}");
        }
    }
}

#[test]
fn a_station_of_one_radio_takes_the_faster_channel() {
    let json = run_json(CONTROLLED, &["controller.pairing=exhaustive", "stations.phone.radios=1"]);
    assert_eq!([0, 3].map(|period| number(&json, &format!("/periods/{period}/channels/0/links"))), [3.0, 6.0]);
}

#[test]
fn what_does_not_go_together_is_refused_by_name() {
    let run = |first, second| {
        Folder::with_scenario(CONTROLLED).mlosim(&["run", "input.toml", "--set", first, "--set", second])
    };
    run("controller.pairing=joint", "controller.allocation=pf").assert_refused(&["controller.allocation", "joint"]);
    run("controller.pairing=optimal", "aps.lobby.max_links=3").assert_refused(&["max_links", "controller.pairing"]);
    run("controller.pairing=exhaustive", "stations.phone.count=40").assert_refused(&["too large", "40 stations"]);
}
