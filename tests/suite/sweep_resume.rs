//! However a sweep is stopped, split or shared out, it ends in the same bytes.

use std::fs;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::{CELL, Folder, command};
use crate::sweep::{arguments, sweep};

const GRID: &str = "--vary phy.mcs=3..6 --set run.replications=5";
const JOURNAL: &str = "o/journal/1-of-1.log";

fn outputs(folder: &Folder, out: &str) -> [Vec<u8>; 4] {
    ["results.csv", "summary.csv", "plot.svg", "plot.png"].map(|name| fs::read(folder.path(out).join(name)).unwrap())
}

/// Runs a sweep in `o` to its end, compares it with an undisturbed one, and returns how many runs it made.
#[track_caller]
fn assert_ends_alike(folder: &Folder, options: &str, more: &str) -> usize {
    let outcome = sweep(folder, &format!("{options} --out o{more}"));
    let made = outcome.stderr.split("Runs made: ").nth(1).and_then(|rest| rest.split(',').next()?.parse().ok());
    assert_eq!(outcome.text(), sweep(folder, &format!("{options} --out calm --threads 1")).text());
    assert!(outputs(folder, "o") == outputs(folder, "calm"));
    made.unwrap()
}

fn start(folder: &Folder, options: &str) -> Child {
    command(&folder.path(""), &arguments(options)).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn journal_rows(folder: &Folder) -> usize {
    fs::read_to_string(folder.path(JOURNAL)).unwrap_or_default().matches('\n').count()
}

fn wait_for_a_row(folder: &Folder, child: &mut Child) {
    while journal_rows(folder) == 0 {
        assert!(child.try_wait().unwrap().is_none(), "the sweep ended early");
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn threads_change_nothing() {
    assert_eq!(assert_ends_alike(&Folder::with_scenario(CELL), GRID, " --threads 5"), 20);
}

#[test]
fn a_killed_sweep_resumes() {
    let (folder, options) = (Folder::with_scenario(CELL), format!("{GRID} --set run.duration_s=20"));
    let mut child = start(&folder, &format!("{options} --out o --threads 1"));
    wait_for_a_row(&folder, &mut child);
    child.kill().unwrap();
    child.wait().unwrap();
    let kept = journal_rows(&folder);
    assert!(kept < 20 && !folder.path("o/results.csv").exists());
    assert_eq!(assert_ends_alike(&folder, &options, ""), 20 - kept);
}

#[test]
fn torn_and_damaged_lines_are_run_again() {
    let folder = Folder::with_scenario(CELL);
    sweep(&folder, &format!("{GRID} --out o")).text();
    // The first row stays valid JSON, with a wrong throughput.
    let journal = folder.read(JOURNAL).replacen("\"values\":[", "\"values\":[1", 1);
    fs::write(folder.path(JOURNAL), &journal[..journal.len() - 30]).unwrap();
    assert_eq!(assert_ends_alike(&folder, GRID, ""), 2);
    assert_eq!(assert_ends_alike(&folder, GRID, ""), 0);
}

/// A limit on file size fails a write part-way, as a full disk does: in the manifest, the journal, then the plot.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    let folder = Folder::with_scenario(CELL);
    for blocks in [1, 6, 32] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" sweep input.toml {GRID} --out o");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_mlosim")]).current_dir(folder.path(""));
        let outcome = crate::support::finish(&mut shell);
        assert!(outcome.code == Some(1) && outcome.stderr.contains("the same command resumes"), "{outcome:?}");
        assert!(!folder.path("o/results.csv").exists());
    }
    assert_eq!(assert_ends_alike(&folder, GRID, ""), 0);
}

#[test]
fn shards_run_at_once_in_one_folder() {
    for options in [GRID, "--vary phy.mcs=3..6 --precision 0.005 --max-replications 30"] {
        let folder = Folder::with_scenario(CELL);
        let shards = [1, 2, 3].map(|shard| start(&folder, &format!("{options} --out o --shard {shard}/3")));
        assert_eq!(shards.map(|mut child| child.wait().unwrap().code()), [Some(0); 3]);
        let by_the_last_shard = outputs(&folder, "o");
        assert_eq!(assert_ends_alike(&folder, options, ""), 0);
        assert!(by_the_last_shard == outputs(&folder, "calm"));
    }
}

#[test]
fn shards_in_separate_folders_merge() {
    let folder = Folder::with_scenario(CELL);
    for shard in [1, 2] {
        let json = sweep(&folder, &format!("{GRID} --out s{shard} --shard {shard}/2 --json")).json();
        assert_eq!((&json["complete"], &json["runs_missing"]), (&false.into(), &10.into()));
    }
    assert!(!folder.path("s1/results.csv").exists());
    assert_eq!(assert_ends_alike(&folder, GRID, " --merge s2 s1"), 0);
    sweep(&folder, "--out other --merge s1").assert_refused(&["s1", "different study"]);
    sweep(&folder, "--out other --merge nowhere").assert_refused(&["nowhere", "holds no sweep"]);
}

#[test]
fn a_folder_in_use_is_refused() {
    // The second point would take minutes.
    let (folder, options) = (Folder::with_scenario(CELL), "--vary run.duration_s=0.01,1000000 --out o --threads 1");
    let mut child = start(&folder, options);
    wait_for_a_row(&folder, &mut child);
    let outcomes = [sweep(&folder, options), sweep(&folder, &format!("{options} --shard 1/2"))];
    child.kill().unwrap();
    child.wait().unwrap();
    outcomes.into_iter().for_each(|outcome| outcome.assert_refused(&["in use"]));
}

#[test]
fn a_study_is_known_by_what_it_resolves_to() {
    let (folder, options) = (Folder::with_scenario(CELL), format!("{GRID} --out o"));
    sweep(&folder, &options).text();
    for change in ["--set run.seed=2", "--vary mac.rts=false,true", "--precision 0.1"] {
        sweep(&folder, &format!("{options} {change}")).assert_refused(&["different study"]);
    }
    fs::write(folder.path("input.toml"), CELL.replace("count = 5", "count = 6")).unwrap();
    sweep(&folder, &options).assert_refused(&["different study"]);
    fs::write(folder.path("input.toml"), format!("# A comment, and a default.\nmac.cw_min = 16\n{CELL}")).unwrap();
    assert_eq!(assert_ends_alike(&folder, GRID, ""), 0);

    fs::write(folder.path("o/sweep.json"), r#"{"format": 2}"#).unwrap();
    sweep(&folder, &options).assert_refused(&["newer mlosim"]);
    fs::remove_file(folder.path("o/sweep.json")).unwrap();
    sweep(&folder, &options).assert_refused(&["results.csv", "choose another folder"]);
}
