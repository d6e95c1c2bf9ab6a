//! What a folder says of itself: its study in `sweep.json`, and beside the journals each further version that
//! has rows there. Each file is written once and never changed, so no interruption can cut a row off from its maker.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use super::error::SweepError;
use super::provenance::{Maker, release};
use super::study::Study;
use crate::random::hash_labels;
use crate::simulation::VERSION;

/// The version of these files and of the journals.
const FORMAT: u32 = 1;
pub const MANIFEST: &str = "sweep.json";
pub const JOURNALS: &str = "journal";
const MAKER_EXTENSION: &str = "maker";

#[derive(Serialize, Deserialize)]
struct Manifest<S> {
    format: u32,
    version: String,
    identity: String,
    study: S,
}

#[derive(Serialize, Deserialize)]
struct MakerFile {
    format: u32,
    #[serde(flatten)]
    maker: Maker,
}

/// The makers that a folder of this study names, or none if it holds no sweep. Any other folder is refused.
pub fn makers(folder: &Path, study: &Study) -> Result<Vec<Maker>, SweepError> {
    let refused = |cause| SweepError::refused(folder, cause);
    let path = folder.join(MANIFEST);
    match fs::metadata(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        found => found.map_err(|error| refused(error.to_string()))?,
    };
    let Manifest::<IgnoredAny> { version, identity, .. } = read(&path).map_err(refused)?;
    let mut makers = Vec::new();
    for path in files(folder, MAKER_EXTENSION).map_err(|error| refused(error.to_string()))? {
        makers.push(read::<MakerFile>(&path).map_err(refused)?.maker);
    }
    let versions = || makers.iter().map(|maker| &maker.version).chain([&version]);
    if let Some(newer) = versions().find(|version| release(version) > release(VERSION)) {
        let newer = newer.escape_debug();
        return Err(refused(format!("mlosim {newer} has used it, so it needs a newer mlosim; this is {VERSION}")));
    }
    if identity == study.identity {
        makers.push(Maker::of(study));
        return Ok(makers);
    }
    let different = || {
        refused(format!("it holds a different study: the scenario, the grid or the precision differs from {MANIFEST}"))
    };
    if version == VERSION {
        return Err(different());
    }
    // Keys and defaults change between versions, and the digest with them. What the user wrote does not.
    let stored = read::<Manifest<Study>>(&path).map_err(refused)?.study;
    makers.push(Maker::of(&stored));
    let unresolved =
        |error| refused(format!("its study, of mlosim {}, is refused now: {error}", version.escape_debug()));
    let is_known = makers.iter().any(|maker| maker.identity == study.identity);
    match is_known || stored.present_identity().map_err(unresolved)? == study.identity {
        true => Ok(makers),
        false => Err(different()),
    }
}

/// Makes a folder that holds no sweep that of `study`.
pub fn start(folder: &Path, study: &Study) -> io::Result<()> {
    let manifest = Manifest { format: FORMAT, version: VERSION.into(), identity: study.identity.clone(), study };
    write(folder, &folder.join(MANIFEST), &manifest)
}

/// Must come before the maker's first row.
pub fn add_maker(folder: &Path, maker: &Maker) -> io::Result<()> {
    // The identity may come from another folder, and so is not fit to name a file.
    let name = format!("{:016x}.{MAKER_EXTENSION}", hash_labels(&[&maker.identity]));
    write(folder, &folder.join(JOURNALS).join(name), &MakerFile { format: FORMAT, maker: maker.clone() })
}

/// Those of one kind among the journals, in order.
pub fn files(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder.join(JOURNALS)) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|it| it == extension));
    paths.sort();
    Ok(paths)
}

fn read<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Head {
        format: u32,
    }
    match parse::<Head>(path)?.format {
        ..=FORMAT => parse(path),
        format => Err(format!("its sweep is in format {format}, and needs a newer mlosim; this one reads {FORMAT}")),
    }
}

fn parse<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    let parsed = File::open(path).and_then(|file| Ok(serde_json::from_reader(BufReader::new(file))?));
    parsed.map_err(|error| format!("its {} cannot be read: {error}", path.file_name().unwrap_or_default().display()))
}

/// The caller has the folder's turn, so one temporary name serves.
fn write(folder: &Path, path: &Path, content: &impl Serialize) -> io::Result<()> {
    let temporary = folder.join(JOURNALS).join("manifest.partial");
    let mut out = BufWriter::new(File::create(&temporary)?);
    serde_json::to_writer(&mut out, content)?;
    out.into_inner()?.sync_all()?;
    fs::rename(temporary, path)
}
