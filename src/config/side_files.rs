//! The files that a scenario's keys name. Each is read and parsed once, and travels with the scenario.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::key::{self, Key, Kind};
use super::keys;
use crate::input::document::{Item, Table, Value, child_path};
use crate::input::error::{Fault, Origin, Place, excerpt};
use crate::input::side_file::SideFile;
use crate::input::{limits, user_file};

/// What a file's key holds: a path, or a table with `file`, `text` or both, and perhaps the `digest` to expect.
pub struct Reference<'a> {
    file: Option<&'a str>,
    text: Option<&'a str>,
    digest: Option<&'a str>,
}

impl<'a> Reference<'a> {
    pub fn of(value: &'a Value) -> Option<Self> {
        let Value::Table(table) = value else {
            return value.text().map(|path| Self { file: Some(path), text: None, digest: None });
        };
        let parts = ["file", "text", "digest"].map(|part| table.get(part).and_then(|item| item.value.text()));
        let [file, text, digest] = parts;
        (parts.iter().flatten().count() == table.0.len() && file.or(text).is_some()).then_some(Self {
            file,
            text,
            digest,
        })
    }

    fn held(&self) -> Option<Arc<SideFile>> {
        self.text.map(|text| SideFile::new(self.file.unwrap_or("text"), user_file::normalise(text)))
    }

    fn accepts(&self, file: &SideFile) -> bool {
        self.digest.is_none_or(|digest| digest == file.digest)
    }
}

/// What a path is relative to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Base {
    Scenario,
    WorkingFolder,
}

impl Base {
    fn of(origin: &Origin) -> Self {
        match origin {
            Origin::Override(_) | Origin::Flag(_) | Origin::Point { is_from_file: false, .. } => Self::WorkingFolder,
            _ => Self::Scenario,
        }
    }

    fn path(self, name: &str, scenario: Option<&Path>) -> PathBuf {
        scenario.filter(|_| self == Self::Scenario).and_then(Path::parent).unwrap_or(Path::new("")).join(name)
    }
}

/// The files that have been read for one scenario file, shared by all its clones.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "Vec<Stored>", from = "Vec<Stored>")]
pub struct SideFiles(Arc<Mutex<ByPath>>);

type ByPath = BTreeMap<(Base, String), Arc<SideFile>>;

#[derive(Serialize, Deserialize)]
struct Stored {
    base: Base,
    path: String,
    text: String,
}

impl From<SideFiles> for Vec<Stored> {
    fn from(files: SideFiles) -> Self {
        let files = files.0.lock().unwrap_or_else(PoisonError::into_inner);
        files
            .iter()
            .map(|((base, path), file)| Stored { base: *base, path: path.clone(), text: file.text.clone() })
            .collect()
    }
}

impl From<Vec<Stored>> for SideFiles {
    fn from(stored: Vec<Stored>) -> Self {
        let files =
            stored.into_iter().map(|Stored { base, path, text }| ((base, path.clone()), SideFile::new(&path, text)));
        Self(Arc::new(Mutex::new(files.collect())))
    }
}

impl SideFiles {
    /// Puts each file that the checked `document` names in the place of its name.
    pub fn attach(&self, document: &mut Table, scenario: Option<&Path>) -> Result<(), Fault> {
        visit(document, keys::ROOT, &String::new, &mut |item, path| {
            let Some(reference) = Reference::of(&item.value) else { return Ok(()) };
            let fault = |message: String| Place::new(&item.origin, path()).fault(message);
            let file = match reference.held() {
                Some(file) => file,
                None => {
                    let (name, base) = (reference.file.unwrap_or_default(), Base::of(&item.origin));
                    self.read(base, name, &base.path(name, scenario)).map_err(fault)?
                }
            };
            if !reference.accepts(&file) {
                let (name, digest) = (excerpt(&file.name), &file.digest);
                return Err(fault(format!(
                    "{name} has changed: its digest is now {digest}; remove `digest` to use it"
                )));
            }
            item.value = Value::File(file);
            Ok(())
        })
    }

    pub fn paths(&self, scenario: Option<&Path>) -> Vec<PathBuf> {
        let files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        files.keys().map(|(base, name)| base.path(name, scenario)).collect()
    }

    fn read(&self, base: Base, name: &str, path: &Path) -> Result<Arc<SideFile>, String> {
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = files.get(&(base, name.to_owned())) {
            return Ok(Arc::clone(file));
        }
        let text = user_file::read_text(path, limits::SHEET_BYTES);
        let file = SideFile::new(name, text.map_err(|problem| format!("{}: {problem}", path.display()))?);
        files.insert((base, name.to_owned()), Arc::clone(&file));
        Ok(file)
    }
}

/// Attaches the tables whose text the unchecked `document` holds, so that its copies share them.
pub fn attach_held(document: &mut Table) -> Result<(), Fault> {
    visit(document, keys::ROOT, &String::new, &mut |item, _| {
        let held =
            Reference::of(&item.value).and_then(|reference| reference.held().filter(|file| reference.accepts(file)));
        if let Some(file) = held {
            item.value = Value::File(file);
        }
        Ok(())
    })
}

/// Paths are for messages, and so are made only on demand.
type LazyPath<'a> = &'a dyn Fn() -> String;
type Visitor<'a> = &'a mut dyn FnMut(&mut Item, LazyPath) -> Result<(), Fault>;

/// Calls `visitor` on the value of each key that takes a file.
fn visit(table: &mut Table, keys: &'static [Key], parent: LazyPath, visitor: Visitor) -> Result<(), Fault> {
    for (name, item) in &mut table.0 {
        let Some(key) = key::find(keys, name) else { continue };
        let path = || child_path(&parent(), key.name);
        let mut enter = |member: &mut Item, path: LazyPath| match &mut member.value {
            Value::Table(table) => visit(table, key.children(), path, visitor),
            _ => Ok(()),
        };
        match (key.kind, &mut item.value) {
            (Kind::File, _) => visitor(item, &path)?,
            (Kind::Groups(_), Value::Table(groups)) => {
                groups.0.iter_mut().try_for_each(|(name, group)| enter(group, &|| child_path(&path(), name)))?;
            }
            (Kind::Tables(_), Value::List(members)) => {
                let mut members = members.iter_mut().enumerate();
                members.try_for_each(|(index, member)| enter(member, &|| format!("{}.{index}", path())))?;
            }
            (Kind::Table(_) | Kind::Tables(_), _) => enter(item, &path)?,
            _ => {}
        }
    }
    Ok(())
}
