//! `mlosim saturation`.

use crate::support::{CELL, CONTROLLED, Folder, assert_close, command, mlosim, number};

#[test]
fn the_curves_meet_ns3() {
    let case = "validation/cases/fig6-mlo-150.toml";
    let json = mlosim(&["saturation", case, "--json", "--max-duration-s=2", "--loads-mbps=6,12,18,26.4,36"]).json();
    // The ns-3 figures of the fig6 cases, with their tolerances.
    assert_close(number(&json, "/curves/0/plateau_mbps"), 33.511, 0.01);
    assert_close(number(&json, "/curves/1/plateau_mbps"), 67.085, 0.01);
    for (curve, point, packets_per_s, delay_us) in
        [(0, 0, 25.0, 348.68), (0, 2, 75.0, 882.81), (0, 3, 110.0, 2174.6), (1, 1, 50.0, 243.67), (1, 4, 150.0, 451.9)]
    {
        let figure = |name| number(&json, &format!("/curves/{curve}/points/{point}/{name}"));
        assert_close(figure("packets_per_s"), packets_per_s, 1e-9);
        assert_close(figure("delay_mean_us"), delay_us, 0.1);
        assert_close(figure("model_delay_mean_us"), delay_us, 0.2);
    }
    assert_close(number(&json, "/curves/1/long/knee_mbps"), 2.0 * number(&json, "/curves/0/long/knee_mbps"), 0.03);
}

#[test]
fn a_knee_that_short_runs_overstate_is_called_out() {
    // With so many stations and so small a window, collisions take over once the queues fill.
    let settings = ["stations.phone.count=100", "mac.cw_max=32", "mac.max_attempts=unlimited", "run.duration_s=2"];
    let mut arguments = vec!["saturation", "input.toml", "--loads-mbps=1"];
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    let text = Folder::with_scenario(CELL).mlosim(&arguments).text();
    assert!(text.contains("DOES NOT HOLD") && text.contains("the knee moves -"), "{text}");
    assert!(text.contains("the knee lies above the plateau") && text.contains("The knee is the highest"), "{text}");
}

#[test]
fn the_files_are_the_same_on_one_thread_and_two() {
    let folder = Folder::with_scenario(CONTROLLED);
    let [one, two] = ["1", "2"].map(|threads| {
        let printed = folder.mlosim(&["saturation", "input.toml", "--json", "--threads", threads, "--out", threads]);
        let read = |name| std::fs::read(folder.path(&format!("{threads}/saturation{name}"))).unwrap();
        (printed.text(), [".csv", "-throughput.svg", "-throughput.png", "-delay.svg", "-delay.png"].map(read))
    });
    assert!(one == two);
    assert_eq!(one.0, folder.read("1/saturation.json"));
    let curves = folder.column("1/saturation.csv", "curve");
    assert_eq!([&curves[0], &curves[curves.len() - 1]], ["single-link", "multi-link"]);
}

#[test]
fn what_has_no_saturation_point_is_refused() {
    let refused = |toml: &str, more: &[&str], words: &[&str]| {
        Folder::with_scenario(toml).mlosim(&[&["saturation", "input.toml"], more].concat()).assert_refused(words);
    };
    refused(&CELL.replace(r#"uplink = { kind = "saturated" }"#, ""), &[], &["no traffic"]);
    refused(&format!("{CELL}\n[[changes]]\nat_s = 0.1\nset = {{ \"phy.mcs\" = 3 }}"), &[], &["[[changes]]"]);
    refused(CELL, &["--set", "phy.per=1"], &["delivers 0 packets"]);
    refused(CELL, &["--max-duration-s=nan"], &["--max-duration-s", "above zero"]);
    refused(CELL, &["--loads-mbps=1e12"], &["times what the network carries"]);
    refused(CELL, &["--out", "input.toml"], &["cannot write"]);
}

#[test]
fn a_killed_study_leaves_no_file() {
    let folder = Folder::with_scenario(CELL);
    let arguments = ["saturation", "input.toml", "--set=run.duration_s=1e5", "--max-duration-s=1e5", "--out=out"];
    let mut child = command(&folder.path(""), &arguments).arg("--threads=1").spawn().unwrap();
    let files = || folder.path("out").read_dir().map(Iterator::count).ok();
    // Each path is tried for a moment as the study starts. Files held open for the study would never go.
    let mut quiet = 0;
    for _ in 0..3000 {
        quiet = if files() == Some(0) { quiet + 1 } else { 0 };
        if quiet == 20 {
            break;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(files(), Some(0));
}
