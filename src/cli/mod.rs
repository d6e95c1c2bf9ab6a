//! Arguments, progress and exit codes. The only module that prints.

mod bianchi;
pub mod caller;
mod check;
mod completions;
mod console;
mod failure;
mod init;
mod options;
mod out_files;
mod out_folder;
mod pending_file;
mod phy;
mod plan;
mod reproduce;
mod run;
mod saturation;
mod schema;
mod sweep;
mod trace_file;
mod validate;

use std::ffi::OsString;
use std::sync::Arc;

use clap::{CommandFactory, Parser, Subcommand};

use caller::{Caller, Event};
pub use failure::Failure;

const FAILED_RUN: u8 = 1;
const BAD_INPUT: u8 = 2;

const EXAMPLES: &str = "Examples:
  mlosim init paper                                write paper.toml, a scenario to start from
  mlosim check paper.toml                          find its mistakes
  mlosim run paper.toml --out results              simulate it; open results/report.html
  mlosim sweep paper.toml --vary phy.mcs=3,6,9 --out mcs
  mlosim run --help                                every command has examples of its own

Where an example names configs/NAME.toml, `mlosim init NAME` writes that scenario.
The exit code is 0 on success, 1 on a failed run or check, and 2 on bad input.";

#[derive(Parser)]
#[command(name = "mlosim", version, about, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Init),
    Check(check::Check),
    Run(run::Run),
    Bianchi(bianchi::Bianchi),
    Sweep(sweep::Sweep),
    Saturation(saturation::Saturation),
    Plan(plan::Plan),
    Phy(phy::Phy),
    Validate(validate::Validate),
    Reproduce(reproduce::Reproduce),
    Schema(schema::Schema),
    Completions(completions::Completions),
}

impl Command {
    fn execute(self) -> Result<(), Failure> {
        match self {
            Self::Init(command) => command.execute(),
            Self::Check(command) => command.execute(),
            Self::Run(command) => command.execute(),
            Self::Bianchi(command) => command.execute(),
            Self::Sweep(command) => command.execute(),
            Self::Saturation(command) => command.execute(),
            Self::Plan(command) => command.execute(),
            Self::Phy(command) => command.execute(),
            Self::Validate(command) => command.execute(),
            Self::Reproduce(command) => command.execute(),
            Self::Schema(command) => command.execute(),
            Self::Completions(command) => command.execute(Arguments::command()),
        }
    }
}

/// Runs the `mlosim` command, and returns its exit code. The first argument is the program's name.
pub fn command_line(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments.command,
        Err(usage) => {
            // There is nowhere left to report a failure to print.
            let _ = usage.print();
            return if usage.use_stderr() { BAD_INPUT } else { 0 };
        }
    };
    console::reserve_standard_output();
    command.execute().map_or_else(report, |()| 0)
}

/// Prints the cause, and returns the exit code.
fn report(failure: Failure) -> u8 {
    let (message, code) = match failure {
        Failure::Input(message) => (message, BAD_INPUT),
        Failure::Run(message) => (message, FAILED_RUN),
    };
    console::note(format_args!("error: {message}"));
    code
}

impl Caller {
    /// Runs a command on this thread. The first argument is the program's name.
    pub fn call(self, arguments: Vec<OsString>) {
        let caller = Arc::new(self);
        let outcome = match Arguments::try_parse_from(arguments) {
            Ok(arguments) => caller.clone().serve(|| arguments.command.execute()),
            Err(usage) => Err(Failure::Input(without_usage(&usage.to_string()))),
        };
        caller.send(Event::End(outcome));
    }
}

fn without_usage(message: &str) -> String {
    let is_cause = |part: &&str| !part.starts_with("Usage:") && !part.starts_with("For more information");
    let causes: Vec<_> = message.trim_start_matches("error: ").split("\n\n").take_while(is_cause).collect();
    causes.join("\n")
}
