//! Sets a value by its dotted path, for `--set` and for `[[changes]]`.

use super::key::{self, Key, Kind, OTHER_CHANNELS};
use super::{check, keys};
use crate::input::document::{self, Item, Table, Value, child_path};
use crate::input::error::{Fault, Origin, Place, alternatives, no_such};

/// Applies one `KEY=VALUE` argument.
pub fn apply(root: &mut Table, argument: &str) -> Result<(), Fault> {
    apply_from(root, argument, Origin::Override(argument.into()))
}

pub fn apply_from(root: &mut Table, argument: &str, origin: Origin) -> Result<(), Fault> {
    let parts = argument.split_once('=').and_then(|(path, value)| Some((document::split_path(path)?, value.trim())));
    let Some((names, text)) = parts.filter(|(_, text)| !text.is_empty()) else {
        return Err(Place::new(&origin, "").fault("must be KEY=VALUE, such as phy.mcs=9"));
    };
    let item = document::parse_value(text, &origin)?;
    Setting { item, written: Some(text) }.enter(root, keys::ROOT, "", &names)
}

/// Applies one entry of a change's `set`. Only what may change during a run is accepted.
pub fn change(root: &mut Table, names: &[String], item: &Item) -> Result<(), Fault> {
    let item = Item { value: item.value.clone(), origin: Origin::Change(Box::new(item.origin.clone())) };
    Setting { item, written: None }.enter(root, keys::ROOT, "", names)
}

struct Setting<'a> {
    item: Item,
    /// The value as typed on the command line.
    written: Option<&'a str>,
}

impl Setting<'_> {
    fn is_change(&self) -> bool {
        matches!(self.item.origin, Origin::Change(_))
    }

    fn fault(&self, path: &str, message: impl Into<String>) -> Fault {
        Place::new(&self.item.origin, path).fault(message)
    }

    /// Follows `names`, which is not empty, from the table at `parent`.
    fn enter(self, table: &mut Table, keys: &'static [Key], parent: &str, names: &[String]) -> Result<(), Fault> {
        let key = check::lookup(keys, parent, &names[0], &self.item.origin)?;
        let path = child_path(parent, key.name);
        let rest = &names[1..];
        if rest.is_empty() {
            return self.store(table, keys, key, &path);
        }
        if let (Kind::ByChannel(..), [channel]) = (key.kind, rest) {
            return self.store_for_channel(table, keys, key, &path, channel);
        }
        let is_list = matches!(key.kind, Kind::Tables(_));
        if is_list && table.get(key.name).is_none() && (self.is_change() || is_index(&rest[0])) {
            return Err(self.fault(&path, "the scenario has none, so there is nothing to set"));
        }
        if key.children().is_empty() && !matches!(key.kind, Kind::Settings) {
            return Err(self.fault(&path, format!("has no keys of its own; it must be {}", key.describe_allowed())));
        }
        let item = table.get_or_insert(key.name, || Item::table(self.item.origin.clone()));
        match (key.kind, &mut item.value) {
            (Kind::Settings, Value::Table(settings)) => {
                let setting = if let [whole] = rest { whole.clone() } else { document::join_path(rest) };
                settings.0.push((setting, self.item));
                Ok(())
            }
            (Kind::Groups(_), Value::Table(groups)) => {
                let Some(index) = groups.0.iter().position(|group| group.0 == rest[0]) else {
                    let known = groups.0.iter().map(|group| group.0.as_str());
                    return Err(self.fault(&path, no_such("table named", &rest[0], known)));
                };
                self.descend(&mut groups.0[index].1, key, &child_path(&path, &rest[0]), &rest[1..])
            }
            (Kind::Tables(_), Value::List(members)) => self.pick(members, key, &path, rest),
            (Kind::Tables(_), _) => self.pick(std::slice::from_mut(item), key, &path, rest),
            (Kind::Table(_), _) => self.descend(item, key, &path, rest),
            _ => Err(check::mismatch(item, key, &path)),
        }
    }

    /// Goes into one of a list of tables. A lone table needs no number.
    fn pick(self, members: &mut [Item], key: &Key, path: &str, names: &[String]) -> Result<(), Fault> {
        match (names[0].parse::<usize>(), members.len()) {
            (Ok(index), count) if index < count => {
                self.descend(&mut members[index], key, &format!("{path}.{index}"), &names[1..])
            }
            (Err(_), 1) => self.descend(&mut members[0], key, path, names),
            (_, 0) => Err(self.fault(path, "the scenario has none, so there is nothing to set")),
            (_, count) => {
                Err(self.fault(path, format!("name one of its entries, from {path}.0 to {path}.{}", count - 1)))
            }
        }
    }

    /// Goes into a table that `key` holds, or replaces that table if the path ends here.
    fn descend(self, item: &mut Item, key: &Key, path: &str, names: &[String]) -> Result<(), Fault> {
        match &mut item.value {
            _ if names.is_empty() && self.is_change() => Err(self.unchangeable(path)),
            _ if names.is_empty() => {
                *item = self.item;
                Ok(())
            }
            Value::Table(table) => self.enter(table, key.children(), path, names),
            _ => Err(check::mismatch(item, key, path)),
        }
    }

    fn store(mut self, table: &mut Table, siblings: &[Key], key: &Key, path: &str) -> Result<(), Fault> {
        if self.is_change() && !key.changeable {
            return Err(self.unchangeable(path));
        }
        // A bare name may look like a number, as a channel called 36 does.
        if let (Kind::Name, Some(written), None) = (key.kind, self.written, self.item.value.text()) {
            self.item.value = written.into();
        }
        check::value(&self.item, key, path)?;
        if key.states_rate {
            siblings.iter().filter(|other| other.states_rate).for_each(|other| table.remove(other.name));
        }
        table.set(key.name, self.item);
        Ok(())
    }

    /// The other channels keep what they have.
    fn store_for_channel(
        self,
        table: &mut Table,
        siblings: &[Key],
        key: &Key,
        path: &str,
        channel: &str,
    ) -> Result<(), Fault> {
        let mut numbers = match table.get(key.name) {
            Some(Item { value: Value::Table(numbers), .. }) => numbers.clone(),
            Some(plain) => {
                check::value(plain, key, path)?;
                Table(vec![(OTHER_CHANNELS.to_owned(), plain.clone())])
            }
            None => Table(Vec::new()),
        };
        let origin = self.item.origin.clone();
        numbers.set(channel, self.item);
        Self { item: Item { value: Value::Table(numbers), origin }, written: None }.store(table, siblings, key, path)
    }

    fn unchangeable(&self, path: &str) -> Fault {
        let mut names: Vec<&str> =
            key::leaves(keys::ROOT).into_iter().filter(|(_, key)| key.changeable).map(|(_, key)| key.name).collect();
        names.sort_unstable();
        names.dedup();
        self.fault(path, format!("cannot change during a run; a change may set {}", alternatives(names)))
    }
}

fn is_index(name: &str) -> bool {
    name.parse::<usize>().is_ok()
}
