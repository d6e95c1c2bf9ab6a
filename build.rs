//! Lists `validation/cases` for the binary to embed, so that a new case needs no code.

use std::path::PathBuf;
use std::{env, fs, io};

const CASES: &str = "validation/cases";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={CASES}");
    let mut entries = Vec::new();
    for file in fs::read_dir(CASES)? {
        if let Some(name) = file?.file_name().to_str().and_then(|name| name.strip_suffix(".toml")) {
            let path = format!("/{CASES}/{name}.toml");
            entries.push(format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n"));
        }
    }
    entries.sort();
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("validation_cases.rs"), format!("&[\n{}]\n", entries.concat()))
}
