//! `validate` holds the simulation to Bianchi's model, ns-3 and published figures, and can fail.

use serde_json::{Value, json};

use crate::support::{Folder, Outcome, assert_close, mlosim, number};

/// Data, SIFS, ACK, AIFS and 7.5 slots: what the lone station of `sat-1` carries.
const ALONE_MBPS: f64 = 12_000.0 / (211.2 + 16.0 + 28.0 + 34.0 + 67.5);

fn checks(json: &Value) -> &[Value] {
    json["checks"].as_array().unwrap()
}

fn cases(json: &Value) -> Vec<&str> {
    let mut cases: Vec<_> = checks(json).iter().map(|check| check["case"].as_str().unwrap()).collect();
    cases.dedup();
    cases
}

fn figures(metric: &str, mean: f64) -> String {
    let figure = format!("'{metric}' = {{ mean = {mean}, standard_error = 0.03, tolerance = 0.3 }}");
    format!("format = 1\nns3_version = '3.44'\n[cases.sat-1]\n{figure}")
}

fn against(figures: &str, options: &[&str]) -> Outcome {
    Folder::with_scenario(figures).mlosim(&[&["validate", "sat-1", "--figures", "input.toml"], options].concat())
}

#[test]
fn every_built_in_check_holds_but_the_known_misses() {
    let json = mlosim(&["validate", "--json"]).json();
    let has = |case: &str, reference: &str, metric: &str| {
        checks(&json).iter().any(|it| it["case"] == case && it["reference"] == reference && it["metric"] == metric)
    };
    assert!(has("bianchi-w16-per0-n1", "bianchi", "throughput_mbps"));
    assert!(has("bianchi-w128-per0.3-n100", "bianchi", "failure_probability"));
    assert!(has("bianchi-dcf-w16-per0-n100", "tinnirello-bianchi-xiao", "throughput_mbps"));
    assert!(has("fig6-mlo-150", "ns-3", "delay_p99_us"));
    assert!(has("edca-be-vi", "ns-3", "stations:video"));
    assert!(has("hidden-4", "ns-3", "unaccounted_packets"));
    assert!(has("single-drops-2", "ns-3", "dropped_retry"));
    assert!(has("emlsr-both-1", "ns-3", "uplink_mbps"));
    assert!(has("minstrel-interferer", "ns-3", "stations:victim"));
    assert!(has("stock-overload", "ns-3", "delay_mean_us"));
    assert!(has("tgax-test1b", "published", "throughput_mbps"));
    let is_off = |it: &&Value| (number(it, "/ours") - number(it, "/theirs")).abs() > number(it, "/tolerance");
    let missed: Vec<_> = checks(&json).iter().filter(is_off).map(|it| it["case"].as_str().unwrap()).collect();
    let of_ns3 = ["rts-hidden-80", "rts-hidden-80", "rts-hidden-on-secondary"];
    assert_eq!(missed, [of_ns3, ["contention-graph", "example-11ax-20", "tgax-test1a"]].concat());
    assert_eq!([&json["misses"], &json["new_misses"], &json["without_figures"]], [&json!(6), &json!(0), &json!([])]);
}

#[test]
fn a_known_miss_stays_a_miss_and_is_exit_1_only_once_it_moves() {
    let with_record = |ours: f64| {
        let record = format!(", known_miss = {{ ours = {ours}, cause = 'Their frames are longer.' }} }}");
        against(&figures("throughput_mbps", 30.0).replace(" }", &record), &[])
    };
    let text = with_record(ALONE_MBPS).text();
    for words in ["MISS", "Known miss, sat-1 throughput_mbps: Their frames are longer.", "1 of 2 checks hold"] {
        assert!(text.contains(words), "{text}");
    }
    let moved = with_record(ALONE_MBPS - 0.4);
    assert_eq!((moved.code, moved.stdout.contains("Known miss")), (Some(1), false));
}

#[test]
fn a_wrong_figure_is_a_miss_and_exit_1() {
    assert!(against(&figures("throughput_mbps", ALONE_MBPS + 0.2), &[]).text().contains("2 of 2 checks hold"));
    for error in [-0.4, 0.4] {
        let outcome = against(&figures("throughput_mbps", ALONE_MBPS + error), &["--json"]);
        assert_eq!(outcome.code, Some(1));
        assert!(outcome.stderr.contains("outside the tolerance: sat-1 throughput_mbps"), "{}", outcome.stderr);
        let json: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!((&json["misses"], &json["checks"][0]["holds"]), (&1.into(), &false.into()));
        assert_close(number(&json, "/checks/0/gap"), -error, 0.1);
    }
}

#[test]
fn a_figure_that_the_run_lacks_is_a_miss() {
    // A saturated source has no delay.
    let outcome = against(&figures("delay_mean_us", 0.0), &[]);
    assert_eq!(outcome.code, Some(1));
    assert!(outcome.stdout.contains("MISS") && outcome.stdout.contains("1 of 2 checks hold"), "{}", outcome.stdout);
}

#[test]
fn a_whole_name_picks_one_case_and_a_part_picks_all_that_have_it() {
    let run = |threads| mlosim(&["validate", "sat-1", "errors-3", "tgax", "--json", "--threads", threads]).text();
    let text = run("1");
    let json: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(cases(&json), ["errors-30", "sat-1", "tgax-test1a", "tgax-test1b"]);
    assert_eq!(run("3"), text);
    mlosim(&["validate", "sat-1", "sat-7"]).assert_refused(&["`sat-7`", "sat-50", "bianchi-w16-per0-n1", "recovery"]);
}

#[test]
fn a_suite_runs_those_of_its_cases_that_the_file_has_and_names_the_rest() {
    let folder = Folder::with_scenario(&figures("throughput_mbps", ALONE_MBPS));
    let json = folder.mlosim(&["validate", "basic", "--figures", "input.toml", "--json"]).json();
    assert_eq!(cases(&json), ["sat-1"]);
    let lacking = json["without_figures"].as_array().unwrap();
    assert!(lacking.contains(&"downlink".into()) && !lacking.contains(&"rts-20".into()), "{lacking:?}");
    let text = folder.mlosim(&["validate", "sat-", "--figures", "input.toml"]).text();
    assert!(text.contains("the file has no figures: sat-2, sat-5, sat-10, sat-20, sat-50."), "{text}");
    folder.mlosim(&["validate", "sat-1", "full", "--figures", "input.toml"]).assert_refused(&["no figures for full"]);
}

#[test]
fn figures_with_no_built_in_case_are_named() {
    let figures = figures("throughput_mbps", ALONE_MBPS);
    let figures = figures.replace("sat-1", "sat-50") + "\n[cases.sat-500]";
    let folder = Folder::with_scenario(&figures.replace("tolerance = 0.3", "tolerance = 30"));
    let text = folder.mlosim(&["validate", "t-50", "--figures", "input.toml"]).text();
    assert!(text.contains("Not run, because no such case is built in: sat-500."), "{text}");
}

#[test]
fn bad_figures_are_refused_by_name() {
    let good = figures("throughput_mbps", ALONE_MBPS);
    for (text, words) in [
        (good.replace("format = 1", "format = 2\nmore = 1"), ["format 2", "reads format 1"]),
        (good.replace("tolerance = 0.3", "tolerance = inf"), ["cases.sat-1.throughput_mbps", "finite"]),
        (good.replace("tolerance", "slack"), ["cases.sat-1.throughput_mbps", "slack"]),
        (good.replace("sat-1", "sat-2"), ["input.toml", "no figures for sat-1"]),
        (good.replace("ns3_version = '3.44'", ""), ["input.toml", "ns3_version"]),
        (figures("speed", 1.0), ["cases.sat-1.speed", "throughput_mbps"]),
        (figures("stations:sta", 1.0), ["cases.sat-1", "no stations named `sta`"]),
        ("case,metric".into(), ["input.toml", "line 1"]),
    ] {
        against(&text, &[]).assert_refused(&words);
    }
    mlosim(&["validate", "--figures", "absent.toml"]).assert_refused(&["absent.toml", "cannot be read"]);
}

#[test]
fn the_folder_is_written_on_a_miss_too() {
    let folder = Folder::with_scenario(&figures("throughput_mbps", 30.0));
    let outcome = folder.mlosim(&["validate", "sat-1", "--figures", "input.toml", "--out", "out"]);
    assert_eq!(outcome.code, Some(1));
    assert_eq!(folder.column("out/validation.csv", "holds"), ["false", "true"]);
    assert_close(folder.numbers("out/validation.csv", "ours")[0], ALONE_MBPS, 0.001);
    assert!(folder.read("out/validation-ns3.svg").contains("sat-1") && folder.path("out/validation-ns3.png").exists());

    folder.mlosim(&["validate", "bianchi-w128-per0-n1", "--out", "out"]).text();
    assert!(folder.read("out/validation-bianchi.svg").contains("W 128 to 1024"));
    assert!(!folder.path("out/validation-ns3.svg").exists(), "it is of the earlier run");
    folder.mlosim(&["validate", "--out", "input.toml"]).assert_refused(&["cannot write input.toml"]);
}
