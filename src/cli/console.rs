//! Standard output and standard error. Unlike `println!`, nothing here panics on a closed pipe.
//! When a command runs for a [`Caller`], that gets the answer and the warnings, and nothing is printed.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::caller::{Caller, Event};
use super::failure::Failure;

/// The process's standard output, once it has been reserved.
static RESERVED: OnceLock<File> = OnceLock::new();

/// Keeps standard output for answers alone, until the process ends. On some large programmes CBC prints
/// there whatever its log level, which would spoil `--json`; its lines go to standard error instead.
#[cfg(unix)]
pub fn reserve_standard_output() {
    use std::os::fd::AsFd;

    if let Ok(copy) = io::stdout().as_fd().try_clone_to_owned()
        && RESERVED.set(copy.into()).is_ok()
    {
        // SAFETY: `dup2` touches no memory, and leaves both descriptors open.
        unsafe { libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) };
    }
}

#[cfg(not(unix))]
pub fn reserve_standard_output() {}

/// What the process's standard output was when it started.
pub fn standard_output() -> Box<dyn Write + Send> {
    match RESERVED.get() {
        Some(file) => Box::new(file),
        None => Box::new(io::stdout()),
    }
}

/// Writes a command's answer to standard output. A reader that stops early, like `head`, is no failure.
pub fn answer_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if let Some(caller) = Caller::current() {
        let mut bytes = Vec::new();
        write(&mut bytes).map_err(|error| Failure::Run(error.to_string()))?;
        caller.send(Event::Answer(String::from_utf8(bytes).expect("answers are UTF-8")));
        return Ok(());
    }
    let mut out = BufWriter::new(standard_output());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Run(format!("writing to standard output failed: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn answer(text: &str) -> Result<(), Failure> {
    answer_with(|out| out.write_all(text.as_bytes()))
}

/// Writes a line to standard error, if anyone is listening.
pub fn note(line: impl Display) {
    if Caller::current().is_none() {
        let _ = writeln!(io::stderr(), "{line}");
    }
}

pub fn warn(warning: impl Display) {
    match Caller::current() {
        Some(caller) => caller.send(Event::Warning(warning.to_string())),
        None => note(format_args!("warning: {warning}")),
    }
}

/// Reports one of several errors, ahead of the failure that sums them up.
pub fn cause(error: impl Display) {
    match Caller::current() {
        Some(caller) => caller.send(Event::Cause(error.to_string())),
        None => note(format_args!("error: {error}")),
    }
}

/// Like [`progress`], for a number of runs that is not known beforehand. Call it with its stage as each run ends.
pub fn open_ended_progress() -> impl Fn(&'static str) + Sync {
    let style = ProgressStyle::with_template("{spinner} {msg}, {pos} runs, {elapsed}");
    let bar = progress(1).with_style(style.expect("the template is well formed"));
    move |stage| {
        bar.set_message(stage);
        bar.inc(1);
    }
}

/// Shows progress through `steps` runs on a terminal, until it is dropped.
pub fn progress(steps: u64) -> ProgressBar {
    if !io::stderr().is_terminal() || Caller::current().is_some() {
        return ProgressBar::hidden();
    }
    let template = match steps {
        1 => "{spinner} simulating, {elapsed}",
        _ => "{spinner} {bar:30} {pos}/{len} runs, {elapsed}, about {eta} left",
    };
    let style = ProgressStyle::with_template(template).expect("both templates are well formed");
    let bar = ProgressBar::new(steps).with_style(style).with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
