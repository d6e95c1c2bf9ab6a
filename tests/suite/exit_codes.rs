//! Exit codes, and which stream gets which message.

use crate::support::{CELL, CONTROLLED, Folder, command, finish, mlosim};

#[test]
fn help_and_version_succeed() {
    assert!(mlosim(&["run", "--help"]).text().contains("--trace <FILE>"));
    assert_eq!(mlosim(&["--version"]).text(), format!("mlosim {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn bad_arguments_exit_2() {
    let folder = Folder::with_scenario(CELL);
    folder.mlosim(&[]).assert_refused(&["Usage"]);
    folder.mlosim(&["run", "absent.toml"]).assert_refused(&["absent.toml"]);
    folder.mlosim(&["run", "input.toml", "--threads", "0"]).assert_refused(&["--threads"]);
    folder.mlosim(&["run", "input.toml", "--set", "run.seed"]).assert_refused(&["run.seed"]);
}

#[test]
fn a_bad_scenario_exits_2_and_writes_nothing() {
    let folder = Folder::with_scenario(&CELL.replace("width_mhz", "widht_mhz"));
    folder.mlosim(&["run", "input.toml", "--json", "--out", "out"]).assert_refused(&["input.toml", "width_mhz"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn bianchi_refuses_what_its_model_does_not_cover() {
    Folder::with_scenario(CONTROLLED).mlosim(&["bianchi", "input.toml"]).assert_refused(&["does not apply"]);
}

#[test]
fn warnings_and_wall_time_go_to_standard_error() {
    let outcome = Folder::with_scenario(CELL).mlosim(&["run", "input.toml", "--set", "mac.cw_min=15", "--json"]);
    assert!(
        ["warning: ", "cw_min", "wall time"].iter().all(|word| outcome.stderr.contains(word)),
        "{}",
        outcome.stderr
    );
    assert_eq!(outcome.json()["format"], 1);
}

#[test]
fn closed_pipes_are_no_failure() {
    let folder = Folder::with_scenario(CELL);
    for arguments in [&["run", "input.toml", "--out", "out"][..], &["run", "input.toml", "--json"], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = finish(command(&folder.path(""), arguments).stdout(writer.try_clone().unwrap()).stderr(writer));
        assert_eq!(outcome.code, Some(0), "{arguments:?}");
    }
    assert!(folder.path("out/results.json").exists());
}

#[cfg(unix)]
#[test]
fn a_trace_that_cannot_be_finished_exits_1() {
    use std::io::Read;
    use std::process::Stdio;

    let folder = Folder::with_scenario(CELL);
    let arguments = ["run", "input.toml", "--set", "run.duration_s=5", "--trace", "/dev/stdout"];
    let mut child =
        command(&folder.path(""), &arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && message.starts_with("error: ") && message.contains("trace"),
        "{message}"
    );
}
