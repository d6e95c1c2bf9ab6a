//! The `mlosim` lines in the code blocks of the README and of `docs/`, and in the comments of `configs/`.
#![cfg(unix)]

use std::fs::{self, read_to_string};
use std::path::Path;
use std::process::Command;

use crate::support::{CELL, Folder, Outcome, files_under, finish, pages, root};

/// With `--help` last, the arguments are parsed and nothing runs.
const PARSE_ONLY: &str = "--help";

/// The arguments that make a command quick.
fn shortening(line: &str) -> &'static str {
    match line.split_whitespace().nth(1).unwrap() {
        "saturation" => "--set run.duration_s=0.1 --set run.warmup_s=0.01",
        "run" | "sweep" => "--set run.duration_s=0.02 --set run.warmup_s=0.01",
        "phy" => "--draws 100",
        // They have tests of their own.
        "validate" | "reproduce" => PARSE_ONLY,
        _ => "",
    }
}

/// Runs a line as a task of a job array would, with `more` after the command's arguments.
fn shell(folder: &Path, line: &str, more: &str) -> Outcome {
    let script = format!("mlosim() {{ \"$MLOSIM\" \"$@\" {more}; }}\n{line}");
    let variables =
        [("MLOSIM", env!("CARGO_BIN_EXE_mlosim")), ("SLURM_ARRAY_TASK_ID", "1"), ("SLURM_CPUS_PER_TASK", "1")];
    finish(Command::new("sh").args(["-c", &script]).envs(variables).current_dir(folder))
}

/// What a reader has at hand: `configs/`, a study of their own, and each TOML block whose first line names its file.
fn readers_folder(page: &str) -> Folder {
    let folder = Folder::with_scenario("");
    for path in [files_under("configs", "toml"), files_under("configs", "csv")].concat() {
        let copy = folder.path("").join(path.strip_prefix(root()).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(path, copy).unwrap();
    }
    fs::write(folder.path("study.toml"), format!("{CELL}\n[sweep.vary]\n\"phy.mcs\" = [3, 6]")).unwrap();
    if page.contains("part-*") {
        let shard = "mlosim sweep study.toml --out part-1 --shard 1/2";
        shell(&folder.path(""), shard, shortening(shard)).text();
    }
    for block in page.split("```").filter_map(|block| block.strip_prefix("toml\n# ")) {
        let (name, toml) = block.split_once('\n').unwrap();
        if name.ends_with(".toml") {
            fs::write(folder.path(name), toml).unwrap();
        }
    }
    folder
}

/// A command whose output follows in a `text` block runs in full, and must print those lines.
#[test]
fn documented_commands_run_and_print_what_is_shown() {
    let (mut commands, mut outputs) = (0, 0);
    for path in pages() {
        let page = read_to_string(&path).unwrap();
        let (folder, parts) = (readers_folder(&page), page.split("```").collect::<Vec<_>>());
        for (index, part) in parts.iter().enumerate() {
            let fenced = index % 2 == 1;
            let follows = fenced && parts[index + 1].trim().is_empty();
            let shown = parts.get(index + 2).filter(|_| follows).and_then(|next| next.strip_prefix("text\n"));
            let mut place = folder.path("");
            for line in part.lines().filter_map(|line| if fenced { Some(line) } else { line.strip_prefix("    ") }) {
                let line = line.replace("cargo run --release --", "mlosim");
                if let Some(inner) = line.strip_prefix("cd ") {
                    place.push(inner);
                } else if line.starts_with("mlosim ") {
                    let outcome = shell(&place, &line, if shown.is_some() { "" } else { shortening(&line) });
                    assert_eq!(outcome.code, Some(0), "{}: {line}\n{}", path.display(), outcome.stderr);
                    for expected in shown.unwrap_or("").lines().filter(|&it| it != "...") {
                        let printed = outcome.stdout.lines().any(|it| it.trim_end() == expected);
                        assert!(printed, "{}: no `{expected}` in:\n{}", path.display(), outcome.stdout);
                    }
                    commands += 1;
                    outputs += usize::from(shown.is_some());
                }
            }
        }
    }
    assert!(commands >= 30 && outputs >= 4, "only {commands} commands and {outputs} outputs were found");
}

#[test]
fn the_commands_in_the_comments_of_scenarios_parse() {
    let folder = Folder::with_scenario("");
    let parse = |line: &str| shell(&folder.path(""), line, PARSE_ONLY);
    parse("mlosim reproduce --trails 5").assert_refused(&["--trails"]);
    parse("mlosim reproduce --trials five").assert_refused(&["five"]);
    let text: String = files_under("configs", "toml").iter().map(|path| read_to_string(path).unwrap()).collect();
    let text = text.replace("\\\n#", "");
    let comments = text.lines().filter_map(|line| line.strip_prefix("#  ")).map(str::trim);
    let lines: Vec<_> = comments.filter(|line| line.starts_with("mlosim ")).collect();
    assert!(lines.len() >= 10, "{lines:?}");
    for line in lines {
        parse(line).text();
    }
}
