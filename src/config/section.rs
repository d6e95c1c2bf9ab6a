//! Reads one table of a checked document, and writes each default that it uses back into it.
//!
//! The document that remains is therefore the resolved one.

use std::any::Any;
use std::sync::Arc;

use super::key::{self, Key};
use super::keys;
use crate::input::document::{Item, Table, Value, child_path};
use crate::input::error::{Fault, InputError, Origin, Place};
use crate::input::sheet::{Column, Sheet};

pub struct Section<'a> {
    table: &'a mut Table,
    keys: &'static [Key],
    place: Place,
}

impl<'a> Section<'a> {
    /// `root` has passed `check::document`, so each value has the type that its key declares.
    pub fn root(root: &'a mut Table) -> Self {
        Self { table: root, keys: keys::ROOT, place: Place::default() }
    }

    fn open(item: &'a mut Item, keys: &'static [Key], path: String) -> Option<Self> {
        let Value::Table(table) = &mut item.value else { return None };
        Some(Self { table, keys, place: Place::new(&item.origin, path) })
    }

    fn key(&self, name: &str) -> &'static Key {
        key::find(self.keys, name).expect("only declared keys are read")
    }

    /// The table `name`, empty if absent.
    pub fn table(&mut self, name: &str) -> Section<'_> {
        let (keys, path) = (self.key(name).children(), child_path(&self.place.path, name));
        Section::open(self.table.get_or_insert(name, || Item::table(Origin::Default)), keys, path)
            .expect("the key is declared as a table")
    }

    /// The tables under `name`, with their names.
    pub fn groups(&mut self, name: &str) -> Vec<(&str, Section<'_>)> {
        let Section { table, keys, place } = self.table(name);
        let groups = table.0.iter_mut().filter_map(|(name, item)| {
            Some((name.as_str(), Section::open(item, keys, child_path(&place.path, name))?))
        });
        groups.collect()
    }

    /// The tables of the list `name`.
    pub fn tables(&mut self, name: &str) -> Vec<Section<'_>> {
        let (keys, path) = (self.key(name).children(), child_path(&self.place.path, name));
        match self.table.0.iter_mut().find(|entry| entry.0 == name).map(|entry| &mut entry.1) {
            Some(Item { value: Value::List(members), .. }) => {
                let members = members.iter_mut().enumerate();
                members.filter_map(|(index, item)| Section::open(item, keys, format!("{path}.{index}"))).collect()
            }
            lone => lone.and_then(|item| Section::open(item, keys, path)).into_iter().collect(),
        }
    }

    /// Whether the user stated `name`.
    pub fn states(&self, name: &str) -> bool {
        self.origin(name) != &Origin::Default
    }

    pub fn is_overridden(&self, name: &str) -> bool {
        matches!(self.origin(name), Origin::Override(_) | Origin::Point { .. })
    }

    /// Whether the user stated `name`, other than by spelling out its default as a resolved scenario does.
    pub fn is_chosen(&self, name: &str) -> bool {
        self.is_chosen_over(name, self.key(name).default_value().as_ref())
    }

    /// [`Section::is_chosen`], for a default that depends on other keys.
    pub fn is_chosen_over(&self, name: &str, default: Option<&Value>) -> bool {
        match self.table.get(name) {
            Some(Item { origin: Origin::Line(_), value }) => default.map(Value::to_string) != Some(value.to_string()),
            _ => self.states(name),
        }
    }

    fn origin(&self, name: &str) -> &Origin {
        self.table.get(self.key(name).name).map_or(&Origin::Default, |item| &item.origin)
    }

    /// The ways in which this table states a rate.
    pub fn stated_rates(&self) -> Vec<&'static str> {
        self.keys.iter().filter(|key| key.states_rate && self.states(key.name)).map(|key| key.name).collect()
    }

    /// Gives `name` a default that depends on other keys.
    pub fn default_to(&mut self, name: &str, value: impl Into<Value>) {
        self.table.get_or_insert(self.key(name).name, || Item::by_default(value));
    }

    /// Restates `name`, if present, in another form.
    pub fn restate(&mut self, name: &str, value: Value) {
        if let Some(entry) = self.table.0.iter_mut().find(|entry| entry.0 == name) {
            entry.1.value = value;
        }
    }

    /// The value of `name`, or its default.
    pub fn get(&mut self, name: &str) -> Option<&Value> {
        match self.table.get(name).is_none().then(|| self.key(name).default_value()) {
            Some(Some(default)) => Some(&self.table.get_or_insert(name, || Item::by_default(default)).value),
            _ => self.table.get(name).map(|item| &item.value),
        }
    }

    /// `None` if the key holds a word, or is absent and has no default.
    pub fn optional_number(&mut self, name: &str) -> Option<f64> {
        self.get(name)?.number()
    }

    /// For keys that have a default and take no word.
    pub fn number(&mut self, name: &str) -> f64 {
        self.optional_number(name).expect("the key is a number with a default")
    }

    /// The default of a number that has no effect here, and so stays out of the resolved document.
    pub fn default_of(&self, name: &str) -> f64 {
        self.key(name).default_value().and_then(|value| value.number()).expect("the key is a number with a default")
    }

    /// Exact even above 2^53.
    pub fn natural(&mut self, name: &str) -> u64 {
        match self.get(name) {
            Some(&Value::Whole(number)) => number as u64,
            _ => unreachable!("the key is a whole number with a default"),
        }
    }

    pub fn flag(&mut self, name: &str) -> bool {
        matches!(self.get(name), Some(Value::Flag(true)))
    }

    pub fn text(&mut self, name: &str) -> Option<&str> {
        self.get(name)?.text()
    }

    /// What `read` makes of the CSV that `name` gives. It is kept, by its type, for every change and sweep point.
    pub fn sheet<T: Any + Send + Sync>(
        &mut self,
        name: &str,
        columns: &'static [Column],
        read: fn(&Sheet) -> Result<T, InputError>,
    ) -> Result<Option<Arc<T>>, Fault> {
        let Some(Value::File(file)) = self.get(name) else { return Ok(None) };
        file.parsed(columns, read).map(Some).map_err(|error| self.fault(name, error.to_string()))
    }

    pub fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> T {
        let word = self.text(name);
        choices.iter().find(|choice| Some(choice.0) == word).expect("the key is declared with these choices").1
    }

    /// Refuses `name`, which has no effect given the value of `selector`.
    ///
    /// An override of the selector retires the file's `name` instead, as it could not be used otherwise.
    pub fn exclude(&mut self, name: &str, selector: &str) -> Result<(), Fault> {
        if self.is_overridden(selector) {
            self.retire(name);
        }
        if !self.states(name) {
            return Ok(());
        }
        let value = self.get(selector).map(Value::to_string).unwrap_or_default();
        let selector = child_path(&self.place.path, selector);
        Err(self.fault(name, format!("has no effect when {selector} is {value}; remove one of them")))
    }

    /// Forgets `name` if it was the file that stated it.
    pub fn retire(&mut self, name: &str) {
        if matches!(self.origin(name), Origin::Line(_)) {
            self.table.remove(name);
        }
    }

    /// Where `name` was stated, or else where its table was.
    pub fn place(&self, name: &str) -> Place {
        let origin = if self.states(name) { self.origin(name) } else { &self.place.origin };
        Place::new(origin, child_path(&self.place.path, name))
    }

    pub fn fault(&self, name: &str, message: impl Into<String>) -> Fault {
        self.place(name).fault(message)
    }

    pub fn missing(&self, name: &str) -> Fault {
        self.fault(name, format!("is missing; it must be {}", self.key(name).describe_allowed()))
    }

    /// A fault of several keys together, placed at the one that was stated last.
    pub fn clash(&self, names: &[&str], message: impl Into<String>) -> Fault {
        match names.iter().rev().max_by_key(|name| self.origin(name)) {
            Some(name) => self.fault(name, message),
            None => self.table_fault(message),
        }
    }

    pub fn table_fault(&self, message: impl Into<String>) -> Fault {
        self.place.clone().fault(message)
    }
}
