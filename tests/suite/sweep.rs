//! `sweep`: its grid, its files and what it refuses.

use crate::support::{CELL, CONTROLLED, Folder, Outcome, assert_close, number, run_json};

/// `options` has single spaces between its arguments.
pub fn arguments(options: &str) -> Vec<&str> {
    ["sweep", "input.toml"].into_iter().chain(options.split(' ')).collect()
}

pub fn sweep(folder: &Folder, options: &str) -> Outcome {
    folder.mlosim(&arguments(options))
}

#[test]
fn each_point_has_the_figures_of_run() {
    let folder = Folder::with_scenario(CELL);
    let options = "--vary phy.mcs=3,9 --vary stations.phone.count=1..3 --set run.replications=2 --out o --json";
    let json = sweep(&folder, options).json();
    assert_eq!(folder.column("o/results.csv", "phy.mcs").concat(), "333333999999");
    assert_eq!(folder.column("o/results.csv", "stations.phone.count").concat(), "112233112233");
    assert_eq!(folder.column("o/results.csv", "replication").concat(), "12".repeat(6));
    let run = run_json(CELL, &["phy.mcs=9", "stations.phone.count=2", "run.replications=2"]);
    for name in ["throughput_mbps", "throughput_mbps_ci95", "failure_probability"] {
        let expected = number(&run, &format!("/network/{name}"));
        assert_eq!(number(&json, &format!("/points/4/{name}")), expected);
        assert_eq!(folder.numbers("o/summary.csv", name)[4], expected);
    }
    let attempts = number(&run, "/network/attempts");
    assert_eq!(folder.numbers("o/results.csv", "attempts")[8..10].iter().sum::<f64>(), attempts);
    assert_close(number(&json, "/points/4/attempts"), attempts / 2.0, 1e-12);
    assert!(folder.read("o/plot.svg").contains("Throughput (Mb/s)"));
    assert!(std::fs::read(folder.path("o/plot.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_table_moves_keys_together_and_run_says_that_it_leaves_the_table_out() {
    let table = r#"
        [sweep]
        together = [["mac.cw_min", "mac.cw_max"]]
        vary = { "mac.cw_min" = "8..32:log3", phy.mcs = [1, 2, 3], "mac.cw_max" = [64, 128, 256] }
    "#;
    let folder = Folder::with_scenario(&[CELL, table].concat());
    sweep(&folder, "--vary phy.mcs=4,5 --out o").text();
    assert_eq!(folder.numbers("o/results.csv", "mac.cw_min"), [8.0, 8.0, 16.0, 16.0, 32.0, 32.0]);
    assert_eq!(folder.numbers("o/results.csv", "mac.cw_max"), [64.0, 64.0, 128.0, 128.0, 256.0, 256.0]);
    assert_eq!(folder.column("o/results.csv", "phy.mcs").concat(), "454545");
    assert!(folder.mlosim(&["run", "input.toml"]).stderr.contains("only `mlosim sweep` runs this grid"));
}

#[test]
fn policies_meet_the_same_arrivals() {
    let folder = Folder::with_scenario(CONTROLLED);
    sweep(&folder, "--vary controller.allocation=pf,single-link --set run.replications=2 --out o").text();
    let offered = folder.numbers("o/results.csv", "packets.offered");
    assert_eq!(offered[..2], offered[2..]);
    assert_ne!(offered[0], offered[1]);
}

#[test]
fn names_stay_text() {
    let folder = Folder::with_scenario(&[CELL, "[aps.\"=1+1\"]\n[aps.\"<b>\"]"].concat().replace("aps.lobby = {}", ""));
    sweep(&folder, "--vary stations.phone.ap==1+1,<b> --out o").text();
    for file in ["o/results.csv", "o/summary.csv"] {
        assert_eq!(folder.column(file, "stations.phone.ap"), ["'=1+1", "<b>"]);
    }
    assert!(folder.read("o/plot.svg").contains("&lt;b&gt;"));
}

#[test]
fn a_precision_stops_each_point_when_it_is_met_or_at_the_cap() {
    let folder = Folder::with_scenario(CELL);
    let text = sweep(&folder, "--vary run.duration_s=0.002,1 --precision 0.01 --max-replications 15 --out o").text();
    assert_eq!(folder.column("o/summary.csv", "replications"), ["15", "10"]);
    assert_eq!(folder.column("o/summary.csv", "precise"), ["false", "true"]);
    assert!(text.contains("1 point did not bring throughput_mbps within 1%"), "{text}");
}

#[test]
fn a_figure_that_no_run_has_is_named() {
    let text = sweep(&Folder::with_scenario(CELL), "--figure delay_mean_us --precision 0.1 --out o").text();
    assert!(text.starts_with("1 point, 10 runs") && text.contains("No run has a value for delay_mean_us"), "{text}");
}

#[test]
fn a_point_with_no_value_breaks_the_plotted_line() {
    let folder = Folder::with_scenario(&CELL.replace(r#""saturated""#, r#""poisson", packets_per_s = 100"#));
    // Nothing is delivered at the middle point, so it has no delay.
    let grid = "--vary run.seed=1..5 --vary phy.per=0,0,1,0,0 --together run.seed,phy.per";
    sweep(&folder, &format!("{grid} --figure delay_mean_us --out o")).text();
    let svg = folder.read("o/plot.svg");
    let line = svg.split('<').find(|element| element.contains("stroke=\"#0072b2\"")).unwrap();
    assert_eq!((line.matches('M').count(), line.matches('L').count()), (2, 2), "{line}");
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let folder = Folder::with_scenario(CELL);
    for (options, words) in [
        ("--vary phy.mcs=1,2,99", "at the point phy.mcs=99"),
        (
            // Each station joins one of two APs or none, and 3^40 is past the 10^8 combinations that are tried.
            "--vary stations.phone.count=2,40 --set aps.lobby.count=2 --set controller.pairing=exhaustive",
            "count=40:\n  the network is too large",
        ),
        ("--vary phy.msc=1,2", "unknown key"),
        ("--vary phy.mcs", "KEY=VALUES"),
        ("--vary phy.mcs=1,1.0", "the same as"),
        ("--vary phy.mcs=1 --vary phy.mcs=2", "varied twice"),
        ("--vary phy.mcs=1,2 --set phy.mcs=3", "has no effect"),
        ("--vary stations.phone.uplink.rate_mbps=1,2 --set stations.phone.uplink.packets_per_s=3", "has no effect"),
        ("--vary phy.mcs=1,2 --vary phy.per=0 --together phy.mcs,phy.per", "equally many"),
        ("--vary phy.mcs=1,2 --together phy.mcs,mac.rts", "no varied key"),
        ("--vary run.seed=1..2000 --vary mac.cw_max=1..2000", "at most 1000000 points"),
        ("--vary sweep.precision=0.1,0.2", "its own settings"),
        ("--figure throughput", "did you mean \"throughput_mbps\""),
        ("--max-replications 5", "without a precision"),
        ("--precision 0.1 --set run.replications=101", "above the cap"),
        ("--precision 5", "precision"),
        ("--shard 0/2", "from 1 to N"),
    ] {
        sweep(&folder, &format!("{options} --out o")).assert_refused(&[words]);
        assert!(!folder.path("o").exists(), "{options}");
    }
}

#[test]
fn a_varied_path_is_relative_to_where_it_was_written() {
    let folder = Folder::with_scenario("");
    let write = |name: &str, text: &str| std::fs::write(folder.path(name), text).unwrap();
    std::fs::create_dir(folder.path("lab")).unwrap();
    write("lab/study.toml", &format!("{CELL}\n[sweep.vary]\n'phy.per_table' = ['per.csv']"));
    write("lab/per.csv", "mcs,snr_db,per,bytes\n6,0,1,1538\n6,10,0,1538");
    // At the scenario's 40 dB, this namesake in the working folder loses every frame.
    write("per.csv", "mcs,snr_db,per,bytes\n6,50,1,1538\n6,60,0,1538");
    let mbps = |more: &[&str]| {
        let json = folder.mlosim(&[&["sweep", "lab/study.toml", "--json"], more].concat()).json();
        number(&json, "/points/0/throughput_mbps")
    };
    assert!(mbps(&["--out=file"]) > 0.0);
    assert_eq!(mbps(&["--out=flag", "--vary=phy.per_table=per.csv"]), 0.0);
}
