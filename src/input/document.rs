//! A parsed TOML document in which every value knows where it was stated.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::error::{Fault, Origin, Place, excerpt};
use super::limits;
use super::side_file::SideFile;
use super::spelling::composed;

#[derive(Clone, Debug)]
pub struct Item {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Value {
    Flag(bool),
    /// Any whole number, whether it was written as `5` or as `5.0`.
    Whole(i64),
    Real(f64),
    Text(String),
    List(Vec<Item>),
    Table(Table),
    /// A file that has been read, in the place of its name.
    File(Arc<SideFile>),
}

/// Entries in the order that they were written.
#[derive(Clone, Debug, Default)]
pub struct Table(pub Vec<(String, Item)>);

impl Table {
    pub fn get(&self, name: &str) -> Option<&Item> {
        self.0.iter().find(|entry| entry.0 == name).map(|entry| &entry.1)
    }

    pub fn get_or_insert(&mut self, name: &str, absent: impl FnOnce() -> Item) -> &mut Item {
        let index = self.0.iter().position(|entry| entry.0 == name).unwrap_or_else(|| {
            self.0.push((name.to_owned(), absent()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }

    pub fn set(&mut self, name: &str, item: Item) {
        *self.get_or_insert(name, || Item::table(Origin::Default)) = item;
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|entry| entry.0 != name);
    }
}

impl Item {
    pub fn table(origin: Origin) -> Self {
        Self { value: Value::Table(Table::default()), origin }
    }

    pub fn by_default(value: impl Into<Value>) -> Self {
        Self { value: value.into(), origin: Origin::Default }
    }
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Whole(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The members of a list; nothing for any other value.
    pub fn members(&self) -> &[Item] {
        if let Self::List(items) = self { items } else { &[] }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        if number.fract() == 0.0 && number.abs() < EXACT { Self::Whole(number as i64) } else { Self::Real(number) }
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// A short form, for messages.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::Whole(number) => write!(out, "{number}"),
            Self::Real(number) => write!(out, "{number:?}"),
            Self::Text(text) => write!(out, "\"{}\"", excerpt(text)),
            Self::List(items) if items.len() > 4 => write!(out, "a list of {}", items.len()),
            Self::List(items) => {
                let members: Vec<String> = items.iter().map(|item| item.value.to_string()).collect();
                write!(out, "[{}]", excerpt(&members.join(", ")))
            }
            Self::Table(_) => write!(out, "a table"),
            Self::File(file) => write!(out, "\"{}\"", excerpt(&file.name)),
        }
    }
}

pub fn parse(text: &str) -> Result<Table, Fault> {
    if text.len() > limits::TOKENS && toml_parser::Source::new(text).lex().nth(limits::TOKENS).is_some() {
        let message = format!("a scenario has at most {} keys, values and marks between them", limits::TOKENS);
        return Err(Place::default().fault(format!("{message}; use groups, and CSV files for long lists")));
    }
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line_index = |offset: usize| line_ends.partition_point(|&end| end < offset);
    match DeTable::parse(text) {
        Ok(root) => convert_table(root.into_inner(), &|offset| Origin::Line(line_index(offset) + 1), 0),
        Err(error) => {
            let problem = format!("not valid TOML: {}", error.message());
            let Some(span) = error.span() else { return Err(Place::default().fault(problem)) };
            let index = line_index(span.start);
            let line = excerpt(text.lines().nth(index).unwrap_or_default().trim());
            let message = if line.is_empty() { problem } else { format!("{problem}\n  {line}") };
            Err(Place::new(&Origin::Line(index + 1), "").fault(message))
        }
    }
}

/// Reads the value of an override: TOML, or else a bare word.
pub fn parse_value(text: &str, origin: &Origin) -> Result<Item, Fault> {
    match DeValue::parse(text) {
        Ok(value) => convert(value.into_inner(), origin.clone(), &|_| origin.clone(), 0),
        Err(error) if text.starts_with(['[', '{', '"', '\'']) => Err(Place::new(origin, "").fault(format!(
            "not a TOML value: {} (inside a list or a table, text needs quotes that the shell leaves alone)",
            error.message()
        ))),
        Err(_) => Ok(Item { value: text.into(), origin: origin.clone() }),
    }
}

type Locate<'a> = &'a dyn Fn(usize) -> Origin;

fn convert_table(table: DeTable<'_>, locate: Locate<'_>, depth: usize) -> Result<Table, Fault> {
    let mut seen = HashSet::new();
    let entries = table.into_iter().map(|(name, value)| {
        let item = convert(value.into_inner(), locate(name.span().start), locate, depth + 1)?;
        let is_ascii = name.get_ref().is_ascii();
        let name = composed(name.get_ref()).into_owned();
        if !is_ascii && !seen.insert(name.clone()) {
            let message = "is stated twice, with its accents encoded in two ways";
            return Err(Place::new(&item.origin, excerpt(&name)).fault(message));
        }
        Ok((name, item))
    });
    entries.collect::<Result<_, _>>().map(Table)
}

fn convert(value: DeValue<'_>, origin: Origin, locate: Locate<'_>, depth: usize) -> Result<Item, Fault> {
    let fault = |message: String| Place::new(&origin, "").fault(message);
    if depth > limits::NESTING {
        return Err(fault(format!("tables and lists are nested more than {} deep", limits::NESTING)));
    }
    let too_large = |digits: &str| fault(format!("the number {} is too large", excerpt(digits)));
    let value = match value {
        DeValue::Boolean(flag) => Value::Flag(flag),
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Datetime(date) => Value::Text(date.to_string()),
        DeValue::Integer(number) => {
            Value::Whole(i64::from_str_radix(number.as_str(), number.radix()).map_err(|_| too_large(number.as_str()))?)
        }
        DeValue::Float(number) => number.as_str().parse::<f64>().map_err(|_| too_large(number.as_str()))?.into(),
        DeValue::Array(members) => {
            let members = members.into_iter().map(|member| {
                let origin = locate(member.span().start);
                convert(member.into_inner(), origin, locate, depth + 1)
            });
            Value::List(members.collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => Value::Table(convert_table(table, locate, depth)?),
    };
    Ok(Item { value, origin })
}

/// Splits a dotted path. A name that holds a dot goes in double quotes.
pub fn split_path(path: &str) -> Option<Vec<String>> {
    let mut names = Vec::new();
    let mut rest = path.trim();
    loop {
        let (name, after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"')?,
            None => rest.split_at(rest.find('.').unwrap_or(rest.len())),
        };
        if name.is_empty() || names.len() == limits::NESTING {
            return None;
        }
        names.push(composed(name).into_owned());
        if after.is_empty() {
            return Some(names);
        }
        rest = after.strip_prefix('.')?;
    }
}

/// The reverse of [`split_path`].
pub fn join_path(names: &[String]) -> String {
    names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(".")
}

/// The dotted path of `name` within `parent`, for messages.
pub fn child_path(parent: &str, name: &str) -> String {
    [parent, if parent.is_empty() { "" } else { "." }, &excerpt(&quoted(name))].concat()
}

fn quoted(name: &str) -> Cow<'_, str> {
    if name.contains('.') { format!("\"{name}\"").into() } else { name.into() }
}
