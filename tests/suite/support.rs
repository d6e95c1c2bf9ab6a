//! Running the command, and reading what it prints.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// Five saturated stations on one channel, for a fifth of a second.
pub const CELL: &str = r#"
    run = { duration_s = 0.2, warmup_s = 0.05 }
    channels.mid = { band_ghz = 5, width_mhz = 80 }
    aps.lobby = {}

    [stations.phone]
    count = 5
    uplink = { kind = "saturated" }
"#;

/// Two APs, two channels and traffic both ways, for four controller periods.
pub const CONTROLLED: &str = r#"
    run = { duration_s = 0.2, warmup_s = 0.05 }
    channels = { mid = { band_ghz = 5, width_mhz = 80 }, high = { band_ghz = 6, width_mhz = 40 } }
    aps.lobby.count = 2
    controller.period_s = 0.05

    [stations.phone]
    count = 6
    uplink = { kind = "poisson", packets_per_s = 400 }
    downlink = { kind = "periodic", packets_per_s = 200 }
"#;

/// What a finished command left behind.
#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Standard output, of a command that must have succeeded.
    #[track_caller]
    pub fn text(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.text()).expect("standard output is one JSON document")
    }

    /// Checks for exit 2, no output, and a message with all of `words`.
    #[track_caller]
    pub fn assert_refused(self, words: &[&str]) {
        assert_eq!((self.code, self.stdout.as_str()), (Some(2), ""), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in: {}", self.stderr);
        }
    }
}

/// A temporary folder that holds `input.toml`, and in which commands run.
pub struct Folder(TempDir);

impl Folder {
    pub fn with_scenario(toml: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        std::fs::write(folder.path("input.toml"), toml).unwrap();
        folder
    }

    /// A copy of a folder of the repository.
    pub fn copy_of(original: &str) -> Self {
        let (folder, original) = (Self(TempDir::new().unwrap()), root().join(original));
        for path in all_files(original.clone()) {
            let copy = folder.0.path().join(path.strip_prefix(&original).unwrap());
            std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
            std::fs::write(copy, std::fs::read(path).unwrap()).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The cells under one heading of a CSV file.
    #[track_caller]
    pub fn column(&self, name: &str, heading: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let index = reader.headers().unwrap().iter().position(|cell| cell == heading).expect("the heading exists");
        reader.records().map(|record| record.unwrap()[index].to_owned()).collect()
    }

    #[track_caller]
    pub fn numbers(&self, name: &str, heading: &str) -> Vec<f64> {
        self.column(name, heading).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    pub fn mlosim(&self, arguments: &[&str]) -> Outcome {
        finish(&mut command(self.0.path(), arguments))
    }
}

pub fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mlosim"));
    command.current_dir(folder).args(arguments);
    command
}

pub fn finish(command: &mut Command) -> Outcome {
    let output = command.output().expect("the command starts");
    let text = |bytes| String::from_utf8(bytes).expect("the command prints UTF-8");
    Outcome { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Runs the command at the root of the repository.
pub fn mlosim(arguments: &[&str]) -> Outcome {
    finish(&mut command(root(), arguments))
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of one extension at any depth of a folder of the repository.
pub fn files_under(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut files = all_files(root().join(folder));
    files.retain(|path| path.extension().is_some_and(|it| it == extension));
    files
}

fn all_files(folder: PathBuf) -> Vec<PathBuf> {
    let (mut files, mut unseen) = (Vec::new(), vec![folder]);
    while let Some(path) = unseen.pop() {
        if path.is_dir() {
            unseen.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// The README and the pages of `docs/`.
pub fn pages() -> Vec<PathBuf> {
    [vec![root().join("README.md")], files_under("docs", "md")].concat()
}

/// `run --json` on a scenario's text, with a `--set` for each override.
#[track_caller]
pub fn run_json(toml: &str, overrides: &[&str]) -> Value {
    let mut arguments = vec!["run", "input.toml", "--json"];
    arguments.extend(overrides.iter().flat_map(|setting| ["--set", setting]));
    Folder::with_scenario(toml).mlosim(&arguments).json()
}

/// The number at a JSON pointer, such as `/network/throughput_mbps`.
#[track_caller]
pub fn number(json: &Value, pointer: &str) -> f64 {
    json.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no number at {pointer}"))
}

/// Checks that `actual` is within a share `tolerance` of `expected`.
#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance * expected.abs(),
        "{actual} is not within {tolerance} of {expected}"
    );
}
