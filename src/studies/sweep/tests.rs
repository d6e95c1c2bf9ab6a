use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use rand::RngExt;
use rand_distr::StandardNormal;

use super::execute::execute_with;
use super::job::Row;
use super::*;
use crate::config::source::Source;
use crate::config::sweep::SweepArguments;
use crate::random::Seed;

/// Two stations offer 200 packets of 1,250 bytes a second each, which is 4 Mb/s.
const LIGHT: &str = r#"
    run = { duration_s = 0.1, warmup_s = 0.01, replications = 3 }
    stations.sta = { count = 2, uplink = { kind = "poisson", packets_per_s = 200, payload_bytes = 1250 } }
"#;

fn study(overrides: &[&str], vary: &str) -> Study {
    let overrides = overrides.iter().map(ToString::to_string).collect();
    let arguments = SweepArguments { overrides, vary: vec![vary.into()], together: Vec::new() };
    Study::new(Source::parse(LIGHT, None).unwrap(), &arguments).unwrap()
}

/// The runs made, and the points.
fn sweep(path: &Path, study: &Study, job: impl Fn(u64) -> Row + Sync) -> (u64, Vec<Point>) {
    let mut folder = Folder::open(path, study, Shard::WHOLE, &[]).unwrap();
    let made = execute_with(&mut folder, job, &AtomicBool::new(false), |_, _| ()).unwrap();
    let mut points = Vec::new();
    let keep = |point| {
        points.push(point);
        Ok::<_, SweepError>(())
    };
    folder.finish().unwrap().visit(|_, _, _, _| Ok(()), keep).unwrap();
    (made, points)
}

fn assert_95_percent_cover(points: &[Point], truth: f64) {
    let covers = |point: &&Point| {
        let estimate = point.estimates[0];
        (estimate.mean().unwrap() - truth).abs() <= estimate.ci95().unwrap()
    };
    let share = points.iter().filter(covers).count() as f64 / points.len() as f64;
    let standard_error = (0.95 * 0.05 / points.len() as f64).sqrt();
    assert!((share - 0.95).abs() < 3.0 * standard_error, "{share}");
}

#[test]
fn about_95_percent_of_the_intervals_cover_the_offered_load() {
    let (folder, study) = (tempfile::tempdir().unwrap(), study(&[], "run.seed=1..1000"));
    assert_eq!(study.columns[0], "throughput_mbps");
    assert_95_percent_cover(&sweep(folder.path(), &study, |run| study.run(run)).1, 4.0);
}

#[test]
fn stopping_at_a_precision_keeps_the_coverage() {
    // A spread of 10% needs about (1.96 * 0.1 / 0.03)^2 = 43 samples.
    let (folder, study) = (tempfile::tempdir().unwrap(), study(&["sweep.precision=0.03"], "run.seed=1..500"));
    let normal = |run: u64| {
        let noise: f64 = Seed { seed: run, replication: 0 }.stream(&[]).sample(StandardNormal);
        Row { run, values: vec![(10.0 + noise).into()], error: None, cautions: Vec::new() }
    };
    let (made, points) = sweep(folder.path(), &study, normal);
    assert!((43 * 500..60 * 500).contains(&made), "{made}");
    assert!(points.iter().all(|point| point.precise == Some(true) || point.replications == 100));
    assert_95_percent_cover(&points, 10.0);
}

#[test]
fn a_failed_point_leaves_the_others_and_is_tried_again() {
    let (folder, study) = (tempfile::tempdir().unwrap(), study(&[], "phy.mcs=3,4,5"));
    let faulty = |run| match run {
        3 => Row::of(run, || panic!("out of order")),
        4 | 5 => Row::of(run, || Err("no solution".into())),
        _ => study.run(run),
    };
    let counts = |points: &[Point]| points.iter().map(|point| (point.replications, point.failed)).collect::<Vec<_>>();
    let (_, points) = sweep(folder.path(), &study, faulty);
    assert_eq!(counts(&points), [(3, 0), (0, 3), (3, 0)]);
    assert_eq!(points[1].error.as_deref(), Some("internal error: out of order"));
    let (made, points) = sweep(folder.path(), &study, |run| study.run(run));
    assert_eq!((made, counts(&points)), (3, vec![(3, 0); 3]));
}

#[test]
fn a_cancelled_sweep_keeps_its_runs() {
    let (path, study) = (tempfile::tempdir().unwrap(), study(&[], "phy.mcs=3,4,5"));
    let mut folder = Folder::open(path.path(), &study, Shard::WHOLE, &[]).unwrap();
    let cancel = AtomicBool::new(false);
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let stop_at_four = |made, _| cancel.store(made == 4, Ordering::Relaxed);
    let outcome = one_thread.install(|| execute(&mut folder, &cancel, stop_at_four));
    assert!(matches!(outcome, Err(SweepError::Cancelled)));
    drop(folder);
    assert_eq!(sweep(path.path(), &study, |run| study.run(run)).0, 5);
}

#[test]
fn a_study_sent_as_json_gives_the_same_rows() {
    let study = study(&["mac.rts=true"], "phy.mcs=3,4");
    let json = serde_json::to_string(&study).unwrap();
    let copy: Study = serde_json::from_str(&json).unwrap();
    assert_eq!((copy.run(4), copy.run(4).error), (study.run(4), None));
    assert!(copy.run(6).error.is_some());
    let other_version: Study = serde_json::from_str(&json.replace(crate::simulation::VERSION, "0.0.1")).unwrap();
    assert!(other_version.run(4).error.unwrap().contains("0.0.1"));
}

#[test]
fn a_sweep_with_many_warnings_says_that_it_left_some_out() {
    let windows: Vec<_> = (3..15).map(|bits| ((1 << bits) - 1).to_string()).collect();
    let warnings = study(&["mac.cw_max=32768"], &format!("mac.cw_min={}", windows.join(","))).warnings;
    assert_eq!(warnings.iter().filter(|warning| warning.starts_with("mac.cw_min=")).count(), 10);
    assert!(warnings[10].starts_with("further warnings are left out"));
}
