//! Folders that mlosim 0.1.0 made: `sweep-finished` has all six runs, and `sweep-half` the first, third and fifth.

use std::fs;

use crate::released::RELEASE;
use crate::support::{Folder, Outcome};

const OLD: &str = "0.1.0";
const NEW: &str = env!("CARGO_PKG_VERSION");
const NEW_FIGURE: &str = "exchange_failure_probability";

fn sweep(folder: &Folder, options: &str) -> Outcome {
    folder.mlosim(&["sweep", "study.toml"].into_iter().chain(options.split(' ')).collect::<Vec<_>>())
}

/// Standard error, of a sweep that succeeds and makes so many runs.
#[track_caller]
fn makes(folder: &Folder, options: &str, runs: usize) -> String {
    let Outcome { code, stderr, .. } = sweep(folder, options);
    assert!(code == Some(0) && stderr.contains(&format!("Runs made: {runs},")), "{stderr}");
    stderr
}

/// Checks each row's version, and that each old row has every cell that 0.1.0 wrote.
#[track_caller]
fn assert_rows(folder: &Folder, out: &str, versions: [&str; 6]) {
    let (released, results) = (Folder::copy_of(RELEASE), format!("{out}/results.csv"));
    assert_eq!(folder.column(&results, "version"), versions);
    for name in released.read("sweep-finished/results.csv").lines().next().unwrap().split(',') {
        let (then, now) = (released.column("sweep-finished/results.csv", name), folder.column(&results, name));
        (0..6).filter(|&run| versions[run] == OLD).for_each(|run| assert_eq!(now[run], then[run], "{name}"));
    }
    let has_new_figure: Vec<_> = folder.column(&results, NEW_FIGURE).iter().map(|cell| !cell.is_empty()).collect();
    assert_eq!(has_new_figure, versions.map(|version| version == NEW));
}

#[test]
fn a_finished_folder_is_plotted_again_with_no_run() {
    let (folder, released) = (Folder::copy_of(RELEASE), Folder::copy_of(RELEASE));
    let stderr = makes(&folder, "--out sweep-finished --figure delay_mean_us", 0);
    assert!(stderr.contains("are old: 6 by mlosim 0.1.0") && !stderr.contains("mixes"), "{stderr}");
    assert!(folder.read("sweep-finished/plot.svg").contains("Mean delay"));
    assert_rows(&folder, "sweep-finished", [OLD; 6]);
    let summary = "sweep-finished/summary.csv";
    for name in released.read(summary).lines().next().unwrap().split(',') {
        assert_eq!(folder.column(summary, name), released.column(summary, name), "{name}");
    }
    for name in ["sweep-finished/sweep.json", "sweep-finished/journal/1-of-1.log"] {
        assert_eq!(folder.read(name), released.read(name));
    }
}

#[test]
fn half_a_folder_resumes_with_a_warning_of_the_mixture() {
    let folder = Folder::copy_of(RELEASE);
    for runs in [3, 0] {
        let stderr = makes(&folder, "--out sweep-half", runs);
        let warning =
            format!("warning: sweep-half mixes the runs of several versions: 3 by mlosim {OLD}, 3 by mlosim {NEW}");
        assert!(stderr.contains(&warning) && stderr.contains("--rerun-old"), "{stderr}");
        assert_rows(&folder, "sweep-half", [OLD, NEW, OLD, NEW, OLD, NEW]);
    }
    let both = format!("{OLD}|{NEW}");
    assert_eq!(folder.column("sweep-half/summary.csv", "version"), [both.as_str(); 3]);
    assert_eq!(sweep(&folder, "--out sweep-half --json").json()["points"][0]["version"], both);
}

#[test]
fn running_the_old_runs_again_gives_the_bytes_of_a_new_folder() {
    let folder = Folder::copy_of(RELEASE);
    makes(&folder, "--out new", 6);
    makes(&folder, "--out sweep-half", 3);
    for (options, runs) in [("--out sweep-half --rerun-old", 3), ("--out sweep-half", 0)] {
        assert!(!makes(&folder, options, runs).contains("--rerun-old"));
        for name in ["results.csv", "summary.csv", "plot.svg"] {
            assert_eq!(folder.read(&format!("sweep-half/{name}")), folder.read(&format!("new/{name}")));
        }
    }
}

#[test]
fn a_rerun_that_is_cut_short_loses_nothing() {
    let (folder, journal) = (Folder::copy_of(RELEASE), "sweep-finished/journal/1-of-1.log");
    let stored = folder.read(journal);
    makes(&folder, "--out sweep-finished --rerun-old --threads 1", 6);
    // What a kill leaves in the middle of the third new row.
    let whole = folder.read(journal);
    let new_rows: Vec<_> = whole.strip_prefix(&stored).unwrap().split_inclusive('\n').collect();
    fs::write(folder.path(journal), [&stored, new_rows[0], new_rows[1], &new_rows[2][..50]].concat()).unwrap();
    makes(&folder, "--out sweep-finished", 0);
    assert_rows(&folder, "sweep-finished", [NEW, NEW, OLD, OLD, OLD, OLD]);
    makes(&folder, "--out sweep-finished --rerun-old", 4);
    assert_rows(&folder, "sweep-finished", [NEW; 6]);
}

#[test]
fn shards_of_a_rerun_leave_the_old_results_until_the_last_is_done() {
    let folder = Folder::copy_of(RELEASE);
    let stored = folder.read("sweep-finished/results.csv");
    makes(&folder, "--out sweep-finished --rerun-old --shard 1/2", 3);
    assert_eq!(folder.read("sweep-finished/results.csv"), stored);
    makes(&folder, "--out sweep-finished --rerun-old --shard 2/2", 3);
    assert_rows(&folder, "sweep-finished", [NEW; 6]);
}

#[test]
fn folders_of_both_versions_merge_and_the_newer_run_wins() {
    let folder = Folder::copy_of(RELEASE);
    makes(&folder, "--out part --shard 2/2", 3);
    for (out, others) in
        [("a", "part sweep-finished"), ("b", "sweep-finished part"), ("c", "a"), ("sweep-half", "part")]
    {
        makes(&folder, &format!("--out {out} --merge {others}"), 0);
        makes(&folder, &format!("--out {out}"), 0);
        assert_rows(&folder, out, [OLD, NEW, OLD, NEW, OLD, NEW]);
    }
    makes(&folder, "--out d --merge a --rerun-old", 3);
    assert_rows(&folder, "d", [NEW; 6]);
}

#[test]
fn an_old_folder_is_known_by_its_study() {
    let folder = Folder::copy_of(RELEASE);
    let study = folder.read("study.toml");
    for change in ["--set run.seed=2", "--vary stations.sta.count=4,8", "--precision 0.1", "--set mac.rts=true"] {
        sweep(&folder, &format!("--out sweep-half {change}")).assert_refused(&["different study"]);
        sweep(&folder, &format!("--out new {change} --merge sweep-half")).assert_refused(&["different study"]);
        fs::remove_dir_all(folder.path("new")).unwrap();
    }
    fs::write(folder.path("study.toml"), format!("# A comment, and a default.\nmac.cw_min = 16\n{study}")).unwrap();
    makes(&folder, "--out sweep-finished", 0);
}

#[test]
fn a_newer_or_damaged_folder_is_refused() {
    let folder = Folder::copy_of(RELEASE);
    let manifest = folder.read("sweep-half/sweep.json");
    for (part, damage, words) in [
        (OLD, "0.10.0", "needs a newer mlosim"),
        (r#"["4","8","16"]"#, "[]", "damaged"),
        (r#""figure":0"#, r#""figure":99"#, "is refused now"),
        ("poisson", "fish", "is refused now"),
        (r#""columns""#, r#""colours""#, "cannot be read"),
    ] {
        fs::write(folder.path("sweep-half/sweep.json"), manifest.replace(part, damage)).unwrap();
        sweep(&folder, "--out sweep-half").assert_refused(&[words]);
    }
}
