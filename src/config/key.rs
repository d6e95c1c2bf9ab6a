//! How a key is declared. Checks, defaults, messages and the reference page all follow from the declaration.

use crate::input::document::Value;
use crate::input::error::alternatives;

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    /// Words that it takes, besides what `kind` allows.
    pub words: &'static [&'static str],
    pub default: Fallback,
    /// Whether `[[changes]]` may set it.
    pub changeable: bool,
    /// Whether it is one of the ways to state a flow's rate, which exclude each other.
    pub states_rate: bool,
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Flag,
    /// Bounds are inclusive.
    Whole(i64, i64),
    Real(f64, f64),
    /// One such number, or a table with one for each of some channels.
    ByChannel(f64, f64),
    Among(&'static [f64]),
    /// Only the key's `words`.
    Word,
    /// The name of a device, a group or a channel.
    Name,
    Names,
    /// A list of channel numbers.
    Numbers,
    NamePairs,
    Point,
    /// One point, or a list of points.
    Positions,
    /// The path of a CSV file, or its text. Read it with `Section::sheet`.
    File,
    /// Dotted paths and their new values.
    Settings,
    Table(&'static [Key]),
    /// Tables under names that the user chooses.
    Groups(&'static [Key]),
    /// An array of tables; a lone table counts as an array of one.
    Tables(&'static [Key]),
}

/// What holds when a key is absent.
#[derive(Clone, Copy, Debug)]
pub enum Fallback {
    Nothing,
    Number(f64),
    Word(&'static str),
    /// It depends on other keys, as the text says.
    Described(&'static str),
}

/// In a table of [`Kind::ByChannel`], the number that an override of one channel found. No channel has this name.
pub const OTHER_CHANNELS: &str = "";

/// How far from the origin a coordinate may lie, in metres.
pub const FARTHEST_M: f64 = 1e6;

impl Key {
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        let default = Fallback::Nothing;
        Self { name, kind, words: &[], default, changeable: false, states_rate: false, help }
    }

    pub const fn words(self, words: &'static [&'static str]) -> Self {
        Self { words, ..self }
    }

    pub const fn or(self, number: f64) -> Self {
        Self { default: Fallback::Number(number), ..self }
    }

    pub const fn or_word(self, word: &'static str) -> Self {
        Self { default: Fallback::Word(word), ..self }
    }

    pub const fn or_else(self, description: &'static str) -> Self {
        Self { default: Fallback::Described(description), ..self }
    }

    pub const fn changeable(self) -> Self {
        Self { changeable: true, ..self }
    }

    pub const fn rate(self) -> Self {
        Self { states_rate: true, ..self.changeable() }
    }

    /// The keys of the table or tables that it holds.
    pub fn children(&self) -> &'static [Key] {
        match self.kind {
            Kind::Table(keys) | Kind::Groups(keys) | Kind::Tables(keys) => keys,
            _ => &[],
        }
    }

    pub fn default_value(&self) -> Option<Value> {
        match self.default {
            Fallback::Number(number) => Some(number.into()),
            Fallback::Word(word) => Some(word.into()),
            Fallback::Nothing | Fallback::Described(_) => None,
        }
    }

    pub fn describe_default(&self) -> Option<String> {
        match self.default {
            Fallback::Described(description) => Some(description.to_owned()),
            _ => self.default_value().map(|value| value.to_string()),
        }
    }

    /// What it takes, to follow "must be".
    pub fn describe_allowed(&self) -> String {
        let one = |text: &str| vec![text.to_owned()];
        let forms = match self.kind {
            Kind::Flag => one("true or false"),
            Kind::Whole(least, most) if least == most => vec![least.to_string()],
            Kind::Whole(least, i64::MAX) => vec![format!("a whole number from {least}")],
            Kind::Whole(least, most) => vec![format!("a whole number from {least} to {most}")],
            Kind::Real(least, most) => vec![format!("a number from {least} to {most}")],
            Kind::ByChannel(least, most) => {
                vec![format!("a number from {least} to {most}"), "a table of them by channel".into()]
            }
            Kind::Among(numbers) => numbers.iter().map(f64::to_string).collect(),
            Kind::Word => Vec::new(),
            Kind::Name => one("a name in quotes"),
            Kind::Numbers => one("a list of whole numbers"),
            Kind::Names => one("a list of names in quotes"),
            Kind::NamePairs => one("a list of pairs of names, such as [[\"left\", \"right\"]]"),
            Kind::Point => vec![format!("[x, y] or [x, y, z], within {FARTHEST_M} m of 0")],
            Kind::Positions => vec![format!("[x, y], [x, y, z] or a list of these, within {FARTHEST_M} m of 0")],
            Kind::File => one("the path of a CSV file in quotes, or { text = \"...\" }"),
            Kind::Settings => one("a table of keys and values, such as { \"phy.mcs\" = 9 }"),
            Kind::Table(_) => one("a table"),
            Kind::Groups(_) => vec![format!("named tables, such as [{}.name]", self.name)],
            Kind::Tables(_) => one("a table or a list of tables"),
        };
        alternatives(forms.into_iter().chain(self.words.iter().map(|word| format!("\"{word}\""))))
    }
}

pub fn find(keys: &'static [Key], name: &str) -> Option<&'static Key> {
    keys.iter().find(|key| key.name == name)
}

/// Every key within `keys` that holds no further keys, with a path such as `stations.NAME.mcs` or `links.N.per`.
pub fn leaves(keys: &'static [Key]) -> Vec<(String, &'static Key)> {
    let mut found = Vec::new();
    for key in keys {
        let between = match key.kind {
            Kind::Table(_) => ".",
            Kind::Groups(_) => ".NAME.",
            Kind::Tables(_) => ".N.",
            _ => {
                found.push((key.name.to_owned(), key));
                continue;
            }
        };
        found
            .extend(leaves(key.children()).into_iter().map(|(path, leaf)| ([key.name, between, &path].concat(), leaf)));
    }
    found
}

/// The words of a list of choices.
pub const fn words_of<T: Copy, const N: usize>(choices: [(&'static str, T); N]) -> [&'static str; N] {
    let mut words = [""; N];
    let mut index = 0;
    while index < N {
        words[index] = choices[index].0;
        index += 1;
    }
    words
}
