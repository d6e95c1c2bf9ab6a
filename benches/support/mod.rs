//! Runs the command as a user would, and measures the whole process.

#![allow(dead_code, reason = "each benchmark uses only a part")]

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde::Deserialize;
use wait4::Wait4;

pub struct Usage {
    pub output: String,
    pub wall_s: f64,
    pub cpu_s: f64,
    pub peak_mb: f64,
}

impl Usage {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output).expect("the command prints JSON")
    }
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mlosim"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

pub fn mlosim(arguments: &[&str]) -> Usage {
    measure(&mut command(arguments))
}

pub fn measure(command: &mut Command) -> Usage {
    measure_with(command, Stdio::piped())
}

fn measure_with(command: &mut Command, stdout: Stdio) -> Usage {
    let started = Instant::now();
    let mut child = command.stdout(stdout).stderr(Stdio::null()).spawn().expect("the command starts");
    let mut output = String::new();
    if let Some(mut pipe) = child.stdout.take() {
        pipe.read_to_string(&mut output).expect("the output is text");
    }
    let used = child.wait4().expect("the command ends");
    assert!(used.status.success(), "{command:?} failed");
    Usage {
        output,
        wall_s: started.elapsed().as_secs_f64(),
        cpu_s: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        peak_mb: used.rusage.maxrss as f64 / 1e6,
    }
}

fn run_command(scenario: &str, settings: &[&str]) -> Command {
    let mut command = command(&["run", scenario, "--json", "--threads", "1"]);
    command.args(settings.iter().flat_map(|setting| ["--set", setting]));
    command
}

pub fn run(scenario: &str, settings: &[&str]) -> Usage {
    measure(&mut run_command(scenario, settings))
}

/// [`run`] with its output dropped. A child's peak memory starts at that of its parent, which must so stay small.
pub fn run_unread(scenario: &str, settings: &[&str]) -> Usage {
    let usage = measure_with(&mut run_command(scenario, settings), Stdio::null());
    let least = measure_with(&mut command(&["--version"]), Stdio::null());
    assert!(usage.peak_mb > least.peak_mb, "the benchmark's own memory hides the command's");
    usage
}

pub fn ns_per_attempt(usage: &Usage) -> f64 {
    #[derive(Deserialize)]
    struct Results {
        network: serde_json::Value,
    }
    let results: Results = serde_json::from_str(&usage.output).expect("the command prints JSON");
    usage.cpu_s * 1e9 / results.network["attempts"].as_f64().expect("a count")
}

/// The benchmark itself, for a part that is measured as a process of its own.
pub fn this_program() -> Command {
    Command::new(std::env::current_exe().expect("the benchmark has a path"))
}

/// The least of each figure over a few rounds, which leaves out what else the machine was doing.
pub fn least_of<const N: usize>(rounds: usize, round: impl Fn() -> [f64; N]) -> [f64; N] {
    (0..rounds).fold([f64::INFINITY; N], |least, _| {
        let figures = round();
        std::array::from_fn(|index| least[index].min(figures[index]))
    })
}
