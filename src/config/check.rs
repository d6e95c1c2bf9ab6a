//! Checks each value of a document against its key's declaration.

use super::key::{self, FARTHEST_M, Key, Kind};
use super::keys;
use super::side_files::Reference;
use crate::input::document::{Item, Table, Value, child_path};
use crate::input::error::{Fault, Origin, Place, alternatives, closest};
use crate::scenario::limits;

pub fn document(root: &Table) -> Result<(), Fault> {
    // First, because a newer format explains any other fault.
    if let Some(Item { value: Value::Whole(format), origin }) = root.get("format")
        && *format > keys::FORMAT
    {
        let known = keys::FORMAT;
        let message = format!("this scenario is in format {format}, and needs a newer mlosim; this one reads {known}");
        return Err(Place::new(origin, "format").fault(message));
    }
    entries(root, keys::ROOT, "")
}

fn entries(table: &Table, keys: &'static [Key], path: &str) -> Result<(), Fault> {
    table.0.iter().try_for_each(|(name, item)| {
        let key = lookup(keys, path, name, &item.origin)?;
        value(item, key, &child_path(path, name))
    })
}

/// The key called `name` in the table at `path`, or else what may have been meant.
pub fn lookup(keys: &'static [Key], path: &str, name: &str, origin: &Origin) -> Result<&'static Key, Fault> {
    key::find(keys, name).ok_or_else(|| {
        let names = || keys.iter().map(|key| key.name);
        let homes = key::leaves(keys::ROOT).into_iter().filter(|(_, key)| key.name == name).map(|(path, _)| path);
        let homes: Vec<String> = homes.take(3).collect();
        let advice = if !homes.is_empty() {
            format!("unknown key here; did you mean {}?", alternatives(homes))
        } else if let Some(near) = closest(name, names()) {
            format!("unknown key; did you mean {near}?")
        } else {
            "unknown key".to_owned()
        };
        Place::new(origin, child_path(path, name)).fault(format!("{advice}\n  allowed here: {}", alternatives(names())))
    })
}

pub fn value(item: &Item, key: &Key, path: &str) -> Result<(), Fault> {
    match (key.kind, &item.value) {
        (Kind::Table(keys) | Kind::Tables(keys), Value::Table(table)) => entries(table, keys, path),
        (Kind::Tables(keys), Value::List(members)) => members.iter().enumerate().try_for_each(|(index, member)| {
            let Value::Table(table) = &member.value else { return Err(mismatch(member, key, path)) };
            entries(table, keys, &format!("{path}.{index}"))
        }),
        (Kind::Groups(keys), Value::Table(groups)) => groups.0.iter().try_for_each(|(name, group)| {
            let path = child_path(path, name);
            let fault = |message: String| Err(Place::new(&group.origin, &path).fault(message));
            match &group.value {
                Value::Table(table) if is_name(name) => entries(table, keys, &path),
                Value::Table(_) => fault(format!(
                    "a name has 1 to {} characters, with no double quote or control character",
                    limits::NAME_LETTERS
                )),
                _ => fault(format!("keys go in a table with a name of your choice, such as [{}.name]", key.name)),
            }
        }),
        (Kind::ByChannel(least, most), Value::Table(numbers)) => numbers.0.iter().try_for_each(|(name, number)| {
            value(number, &Key { kind: Kind::Real(least, most), ..*key }, &child_path(path, name))
        }),
        _ if fits(&item.value, key) => Ok(()),
        _ => Err(mismatch(item, key, path)),
    }
}

fn is_name(name: &str) -> bool {
    (1..=limits::NAME_LETTERS).contains(&name.chars().count()) && !name.contains(|c: char| c.is_control() || c == '"')
}

fn fits(value: &Value, key: &Key) -> bool {
    let is_text = |item: &Item| item.value.text().is_some();
    let is_pair = |item: &Item| item.value.members().len() == 2 && item.value.members().iter().all(is_text);
    match (key.kind, value) {
        (Kind::Flag, Value::Flag(_)) | (Kind::Name, Value::Text(_)) | (Kind::Settings, Value::Table(_)) => true,
        (Kind::File, _) => matches!(value, Value::File(_)) || Reference::of(value).is_some(),
        (_, Value::Text(word)) => key.words.contains(&word.as_str()),
        (Kind::Whole(least, most), Value::Whole(number)) => (least..=most).contains(number),
        (Kind::Real(least, most) | Kind::ByChannel(least, most), _) => {
            value.number().is_some_and(|number| (least..=most).contains(&number))
        }
        (Kind::Among(numbers), _) => value.number().is_some_and(|number| numbers.contains(&number)),
        (Kind::Numbers, Value::List(numbers)) => numbers.iter().all(|item| matches!(item.value, Value::Whole(_))),
        (Kind::Names, Value::List(names)) => names.iter().all(is_text),
        (Kind::NamePairs, Value::List(pairs)) => pairs.iter().all(is_pair),
        (Kind::Point, _) => is_point(value),
        (Kind::Positions, Value::List(points)) => is_point(value) || points.iter().all(|point| is_point(&point.value)),
        _ => false,
    }
}

fn is_point(value: &Value) -> bool {
    let is_coordinate = |item: &Item| item.value.number().is_some_and(|metres| metres.abs() <= FARTHEST_M);
    matches!(value.members().len(), 2 | 3) && value.members().iter().all(is_coordinate)
}

/// Says what `key` takes in place of `item`.
pub fn mismatch(item: &Item, key: &Key, path: &str) -> Fault {
    let (given, allowed) = (&item.value, key.describe_allowed());
    let problem = match given.text() {
        Some(word) if let Some(near) = closest(word, key.words.iter().copied()) => {
            format!("must be {allowed}, not {given}; did you mean \"{near}\"?")
        }
        Some(word) if word.parse::<f64>().is_ok_and(|number| fits(&number.into(), key)) => {
            format!("must be {allowed}, not the text {given}; write a plain number, with no quotes")
        }
        _ => format!("must be {allowed}, not {given}"),
    };
    let default = key.describe_default().map(|default| format!(" Default: {default}.")).unwrap_or_default();
    Place::new(&item.origin, path).fault(format!("{problem}\n  {}: {}{default}", key.name, key.help))
}
