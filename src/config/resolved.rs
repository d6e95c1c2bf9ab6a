//! What a scenario says about itself: its warnings, and its document with the defaults filled in.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::key::{Key, Kind};
use super::keys;
use crate::input::document::{Table, Value};
use crate::input::side_file::SideFile;
use crate::scenario::Scenario;

impl Scenario {
    /// Those of [`Scenario::warnings`] that the text alone gives, each with its place.
    pub(crate) fn text_warnings(&self) -> &[String] {
        &self.resolved.warnings
    }

    /// The text's warnings and then `more`, which only the first call asks for.
    pub(crate) fn text_warnings_and(&self, more: impl Iterator<Item = String>) -> &[String] {
        self.resolved.all_warnings.get_or_init(|| self.text_warnings().iter().cloned().chain(more).collect())
    }

    /// Its own file, and those that its keys name.
    pub(crate) fn paths(&self) -> &[PathBuf] {
        &self.resolved.paths
    }

    /// The scenario's keys, with overrides applied and defaults filled in.
    ///
    /// A value that a group inherits, such as `mcs` from `phy.mcs`, stands only where it is inherited from.
    /// A CSV file stands as its name and a digest of its text.
    pub(crate) fn resolved(&self) -> serde_json::Value {
        declared(&self.resolved.document, keys::ROOT, |file| json!({ "file": file.name, "digest": file.digest }))
    }

    /// [`Scenario::resolved`] as a scenario file, which loads to the same scenario. It holds the text of each CSV.
    pub(crate) fn resolved_toml(&self) -> String {
        let document =
            declared(&self.resolved.document, keys::ROOT, |file| json!({ "file": file.name, "text": file.text }));
        toml::to_string(&document).expect("a document that came from TOML can be written as TOML")
    }
}

/// A table, in the order that its keys are declared.
fn declared(table: &Table, keys: &[Key], file_as: fn(&SideFile) -> Json) -> Json {
    keys.iter().filter_map(|key| Some((key.name, json(&table.get(key.name)?.value, key.kind, file_as)))).collect()
}

fn json(value: &Value, kind: Kind, file_as: fn(&SideFile) -> Json) -> Json {
    match (value, kind) {
        (Value::Flag(flag), _) => (*flag).into(),
        (Value::Whole(number), _) => (*number).into(),
        (Value::Real(number), _) => (*number).into(),
        (Value::Text(text), _) => text.as_str().into(),
        (Value::File(file), _) => file_as(file),
        (Value::List(members), _) => members.iter().map(|member| json(&member.value, kind, file_as)).collect(),
        (Value::Table(table), Kind::Table(keys) | Kind::Tables(keys)) => declared(table, keys, file_as),
        (Value::Table(table), _) => {
            let inner = if let Kind::Groups(keys) = kind { Kind::Table(keys) } else { kind };
            table.0.iter().map(|(name, item)| (name.as_str(), json(&item.value, inner, file_as))).collect()
        }
    }
}
