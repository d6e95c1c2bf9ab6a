//! `mlosim init`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::support::Folder;

#[test]
fn every_config_is_listed_and_written_as_it_is() {
    let folder = Folder::with_scenario("");
    let (listed, table) = (folder.mlosim(&["init", "--json"]).json(), folder.mlosim(&["init"]).text());
    let mut written = BTreeMap::new();
    for name in listed["templates"].as_array().unwrap().iter().map(|template| template["name"].as_str().unwrap()) {
        assert!(table.contains(&format!("  {name} ")));
        assert_eq!(folder.mlosim(&["init", name]).text(), "");
        written.insert(format!("{name}.toml"), folder.read(&format!("{name}.toml")));
    }
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("configs").read_dir().unwrap().map(Result::unwrap);
    let configs = files
        .filter(|file| file.path().extension().is_some_and(|extension| extension == "toml"))
        .map(|file| (file.file_name().into_string().unwrap(), fs::read_to_string(file.path()).unwrap()));
    let configs: BTreeMap<_, _> = configs.collect();
    assert!(written.keys().eq(configs.keys()), "list every file of configs/ in src/cli/init.rs");
    assert_eq!(written, configs);
    assert_eq!(folder.mlosim(&["init", "paper", "--out", "-"]).text(), configs["paper.toml"]);
}

#[test]
fn no_file_is_overwritten_and_a_misspelt_template_is_refused() {
    let folder = Folder::with_scenario("# mine");
    folder.mlosim(&["init", "paper", "--out", "input.toml"]).assert_refused(&["input.toml", "exists already"]);
    assert_eq!(folder.read("input.toml"), "# mine");
    folder.mlosim(&["init", "tgax-enterprize"]).assert_refused(&["tgax-enterprise"]);
    folder.mlosim(&["init", "paper", "--out", "no/such.toml"]).assert_refused(&["no/such.toml"]);
}
