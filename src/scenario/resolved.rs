//! What a scenario says about itself: its warnings, and its document with the defaults filled in.

use std::collections::HashSet;

use serde_json::Value as Json;

use super::document::{Table, Value};
use super::key::{Key, Kind};
use super::keys;
use super::model::Scenario;

#[derive(Debug, Default)]
pub struct Resolved {
    document: Table,
    warnings: Vec<String>,
}

impl Resolved {
    /// Keeps each warning once, although every change repeats it.
    pub(super) fn new(document: Table, warnings: impl Iterator<Item = String>) -> Self {
        let mut seen = HashSet::new();
        Self { document, warnings: warnings.filter(|warning| seen.insert(warning.clone())).collect() }
    }
}

impl Scenario {
    /// What is legal but probably a mistake, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.resolved.warnings
    }

    /// The scenario's keys, with overrides applied and defaults filled in.
    ///
    /// A value that a group inherits, such as `mcs` from `phy.mcs`, stands only where it is inherited from.
    pub fn resolved(&self) -> serde_json::Value {
        declared(&self.resolved.document, keys::ROOT)
    }

    /// [`Scenario::resolved`] as a scenario file, which loads to the same scenario.
    pub fn resolved_toml(&self) -> String {
        toml::to_string(&self.resolved()).expect("a document that came from TOML can be written as TOML")
    }
}

/// A table, in the order that its keys are declared.
fn declared(table: &Table, keys: &[Key]) -> Json {
    keys.iter().filter_map(|key| Some((key.name, json(&table.get(key.name)?.value, key.kind)))).collect()
}

fn json(value: &Value, kind: Kind) -> Json {
    match (value, kind) {
        (Value::Flag(flag), _) => (*flag).into(),
        (Value::Whole(number), _) => (*number).into(),
        (Value::Real(number), _) => (*number).into(),
        (Value::Text(text), _) => text.as_str().into(),
        (Value::List(members), _) => members.iter().map(|member| json(&member.value, kind)).collect(),
        (Value::Table(table), Kind::Table(keys) | Kind::Tables(keys)) => declared(table, keys),
        (Value::Table(table), _) => {
            let inner = if let Kind::Groups(keys) = kind { Kind::Table(keys) } else { kind };
            table.0.iter().map(|(name, item)| (name.as_str(), json(&item.value, inner))).collect()
        }
    }
}
