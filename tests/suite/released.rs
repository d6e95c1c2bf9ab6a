//! All that release 0.1.0 offered still works. `tests/released/0.1.0` stays as that release made it.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Folder, files_under, number};

pub const RELEASE: &str = "tests/released/0.1.0";

fn json_names(value: &Value, path: &str, names: &mut BTreeSet<String>) {
    for (name, inner) in value.as_object().into_iter().flatten() {
        names.insert(format!("{path}.{name}"));
        json_names(inner, &format!("{path}.{name}"), names);
    }
    value.as_array().into_iter().flatten().for_each(|inner| json_names(inner, path, names));
}

/// Each key, and each word that a key takes, wherever the schema puts it.
fn schema_names(schema: &Value, names: &mut BTreeSet<String>) {
    names.extend(schema["properties"].as_object().into_iter().flatten().map(|(key, _)| format!("key {key}")));
    let word = |word: &Value| word.as_str().map_or_else(|| word.to_string(), str::to_owned);
    names.extend(schema["enum"].as_array().into_iter().flatten().map(|it| format!("word {}", word(it))));
    let inner =
        schema.as_object().into_iter().flat_map(|it| it.values()).chain(schema.as_array().into_iter().flatten());
    inner.for_each(|inner| schema_names(inner, names));
}

#[test]
#[cfg(feature = "cbc")]
fn every_flag_key_name_and_column_is_still_there() {
    let (folder, mut names) = (Folder::copy_of(RELEASE), BTreeSet::new());
    for command in "init check run bianchi sweep saturation plan phy validate reproduce".split(' ') {
        let help = folder.mlosim(&[command, "--help"]).text();
        let words = help.split("Examples:").next().unwrap().split(|it: char| !it.is_ascii_lowercase() && it != '-');
        names.extend(words.filter(|word| word.starts_with("--")).map(|flag| format!("{command} {flag}")));
    }
    schema_names(&folder.mlosim(&["schema"]).json(), &mut names);
    for line in [
        "run scenarios/paper.toml --set run.duration_s=0.2 --set controller.period_s=0.1 --out out --trace trace.csv",
        "run resolved-xr.toml",
        "bianchi scenarios/bianchi.toml",
        "check scenarios/sweep.toml",
        "sweep study.toml --out fresh",
        "phy --mcs 4 --snr-db 10,12",
        "validate sat-1",
        "saturation study.toml --loads-mbps 20,40 --max-duration-s 1",
        "plan scenarios/plan/rates.csv --present scenarios/plan/present.csv --pairing lp",
    ] {
        let arguments: Vec<_> = line.split(' ').chain(["--json"]).collect();
        json_names(&folder.mlosim(&arguments).json(), arguments[0], &mut names);
    }
    let files = ["", "out", "fresh"].into_iter().flat_map(|place| folder.path(place).read_dir().unwrap());
    for path in files.map(|file| file.unwrap().path()).filter(|path| path.extension().is_some_and(|it| it == "csv")) {
        let (file, mut table) = (path.file_name().unwrap().display(), csv::Reader::from_path(&path).unwrap());
        names.extend(table.headers().unwrap().iter().map(|column| format!("{file} {column}")));
    }
    let released: BTreeSet<String> = serde_json::from_str(&folder.read("names.json")).unwrap();
    assert_eq!(released.difference(&names).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn its_scenarios_run() {
    let (folder, paths) = (Folder::with_scenario(""), files_under(RELEASE, "toml"));
    assert_eq!(paths.len(), 14);
    for path in &paths {
        let path = path.to_str().unwrap();
        let short = ["run.duration_s=0.05", "run.warmup_s=0.01", "run.replications=1"].map(|it| ["--set", it]);
        let json = folder.mlosim(&[&["run", path, "--json"], short.as_flattened()].concat()).json();
        assert!(number(&json, "/network/throughput_mbps") > 0.0, "{path}");
    }
}

mod program {
    include!("../released/0.1.0/program.rs");

    /// Its paths are relative and all tests share one working directory, so it runs in a process of its own.
    #[test]
    fn compiles_and_runs() {
        let (release, here) = (crate::support::root().join(super::RELEASE), std::env::current_dir().unwrap());
        if here.ends_with(super::RELEASE) {
            return main().unwrap();
        }
        let mut itself = std::process::Command::new(std::env::current_exe().unwrap());
        itself.args(["--exact", "released::program::compiles_and_runs", "--nocapture"]).current_dir(release);
        assert!(crate::support::finish(&mut itself).text().contains(r#""own_policy": true"#));
    }
}
