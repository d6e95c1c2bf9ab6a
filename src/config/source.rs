//! A parsed scenario file, from which any number of scenarios can be resolved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::side_files::{self, SideFiles};
use super::sweep::{self, Grid, Sweep, SweepArguments};
use super::{check, overrides, resolve};
use crate::input::document::{self, Table};
use crate::input::error::{Fault, InputError, Place};
use crate::input::{limits, user_file};
use crate::scenario::{Resolved, Scenario};

/// Valid TOML that has not been checked as a scenario yet, since overrides may still mend it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Portable", try_from = "Portable")]
pub struct Source {
    document: Table,
    text: Arc<str>,
    file: Option<PathBuf>,
    side_files: SideFiles,
}

/// All that a machine with no access to the file needs to resolve the same scenarios.
#[derive(Serialize, Deserialize)]
struct Portable {
    text: String,
    file: Option<String>,
    /// Those that the scenarios resolved so far have named.
    #[serde(default)]
    side_files: SideFiles,
}

impl From<Source> for Portable {
    fn from(source: Source) -> Self {
        let file = source.file.map(|file| file.display().to_string());
        Self { text: source.text.to_string(), file, side_files: source.side_files }
    }
}

impl TryFrom<Portable> for Source {
    type Error = InputError;

    fn try_from(portable: Portable) -> Result<Self, InputError> {
        let source = Self::parse(&portable.text, portable.file.as_deref().map(Path::new))?;
        Ok(Self { side_files: portable.side_files, ..source })
    }
}

impl Source {
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let text = user_file::read_text(path, limits::FILE_BYTES)
            .map_err(|problem| Place::default().fault(problem).into_error(Some(path)))?;
        Self::parse(&text, Some(path))
    }

    /// `file` is named in messages, and paths in the text are relative to it.
    pub fn parse(text: &str, file: Option<&Path>) -> Result<Self, InputError> {
        let read = || {
            user_file::check_size(text.len(), limits::FILE_BYTES)
                .map_err(|problem| Place::default().fault(format!("a scenario {problem}")))?;
            let mut document = document::parse(&user_file::normalise(text))?;
            side_files::attach_held(&mut document).map(|()| document)
        };
        let mut document = read().map_err(|fault| fault.into_error(file))?;
        resolve::add_default_groups(&mut document);
        Ok(Self { document, text: text.into(), file: file.map(Path::to_owned), side_files: SideFiles::default() })
    }

    /// Applies the `KEY=VALUE` overrides in order, and checks the result.
    pub fn resolve(&self, overrides: &[&str]) -> Result<Scenario, InputError> {
        self.locate(self.overridden(overrides).and_then(|document| self.build(document, false)))
    }

    /// Like [`Source::resolve`], for a caller that heeds the `[sweep]` table.
    pub fn resolve_point(&self, overrides: &[&str]) -> Result<Scenario, InputError> {
        self.locate(self.overridden(overrides).and_then(|document| self.build(document, true)))
    }

    /// The scenario at one point of `grid`, whose settings follow the overrides.
    pub fn resolve_at(&self, overrides: &[String], grid: &Grid, point: usize) -> Result<Scenario, InputError> {
        self.locate(self.overridden(overrides).and_then(|mut document| {
            grid.apply(point, &mut document)?;
            self.build(document, true)
        }))
    }

    /// The `[sweep]` table, as the arguments amend it. Its points are not checked yet.
    pub fn sweep(&self, arguments: &SweepArguments) -> Result<Sweep, InputError> {
        let read = || {
            let mut document = self.overridden(&arguments.overrides)?;
            // The points may still mend the rest.
            document.0.retain(|(name, _)| name == "format" || name == "sweep");
            check::document(&document)?;
            sweep::read(&mut document, arguments)
        };
        self.locate(read())
    }

    /// Its own file, and those that the scenarios resolved so far have named.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.file.iter().cloned().chain(self.side_files.paths(self.file.as_deref())).collect()
    }

    fn locate<T>(&self, outcome: Result<T, Fault>) -> Result<T, InputError> {
        outcome.map_err(|fault| fault.into_error(self.file.as_deref()))
    }

    fn overridden(&self, arguments: &[impl AsRef<str>]) -> Result<Table, Fault> {
        let mut document = self.document.clone();
        arguments.iter().try_for_each(|argument| overrides::apply(&mut document, argument.as_ref()))?;
        Ok(document)
    }

    fn build(&self, mut document: Table, is_point: bool) -> Result<Scenario, Fault> {
        check::document(&document)?;
        let mut warnings = Vec::new();
        if let Some(sweep) = document.get("sweep").filter(|_| !is_point) {
            let message = "only `mlosim sweep` runs this grid; here the scenario is as the other tables state it";
            warnings.push(Place::new(&sweep.origin, "sweep").fault(message));
        }
        document.remove("sweep");
        self.side_files.attach(&mut document, self.file.as_deref())?;
        let scenario = resolve::scenario(&mut document, &mut warnings)?;
        let warnings = warnings.into_iter().map(|warning| warning.describe(self.file.as_deref()));
        Ok(Scenario { resolved: Arc::new(Resolved::new(document, self.paths(), warnings)), ..scenario })
    }
}

impl Scenario {
    /// Reads a scenario file. Each override is `KEY=VALUE`, where `KEY` is a dotted path such as `phy.mcs`.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, InputError> {
        Source::load(path.as_ref())?.resolve(overrides)
    }

    /// Like [`Scenario::load`], from the text of a file.
    pub fn from_toml(text: &str, overrides: &[&str]) -> Result<Self, InputError> {
        Source::parse(text, None)?.resolve(overrides)
    }
}
