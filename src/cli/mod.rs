//! Arguments, progress and exit codes. The only module that prints.

use std::ffi::OsString;

use clap::Parser;

#[derive(Parser)]
#[command(version, about, arg_required_else_help = true)]
struct Arguments {}

/// Runs the `mlosim` command, and returns its exit code. The first argument is the program's name.
pub fn command_line(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match Arguments::try_parse_from(arguments) {
        Ok(_) => 0,
        Err(error) => {
            let _ = error.print();
            if error.use_stderr() { 2 } else { 0 }
        }
    }
}
