//! Runs the command as a user would, and measures the whole process.

#![allow(dead_code, reason = "each benchmark uses only a part")]

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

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

pub fn mlosim(arguments: &[&str]) -> Usage {
    measure(Command::new(env!("CARGO_BIN_EXE_mlosim")).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")))
}

pub fn measure(command: &mut Command) -> Usage {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("the command starts");
    let mut output = String::new();
    child.stdout.take().expect("a pipe").read_to_string(&mut output).expect("the output is text");
    let used = child.wait4().expect("the command ends");
    assert!(used.status.success(), "{command:?} failed");
    Usage {
        output,
        wall_s: started.elapsed().as_secs_f64(),
        cpu_s: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        peak_mb: used.rusage.maxrss as f64 / 1e6,
    }
}

pub fn run(scenario: &str, settings: &[&str]) -> Usage {
    let mut arguments = vec!["run", scenario, "--json", "--threads", "1"];
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    mlosim(&arguments)
}

pub fn ns_per_attempt(usage: &Usage) -> f64 {
    usage.cpu_s * 1e9 / usage.json()["network"]["attempts"].as_f64().expect("a count")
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
