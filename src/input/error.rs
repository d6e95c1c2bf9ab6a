//! What is wrong with an input, and where.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

/// An input that cannot be used. The message names the place, the cause and what is allowed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct InputError {
    message: String,
}

impl InputError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into() }
    }
}

/// Where a value was stated. Later variants take the blame when two values clash.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    #[default]
    Default,
    Line(usize),
    /// The whole `KEY=VALUE` argument.
    Override(Arc<str>),
    /// The `KEY=VALUE` of a sweep's point, from the file's own `[sweep]` table or else from an argument.
    Point {
        setting: Arc<str>,
        is_from_file: bool,
    },
    /// Any other argument, with its flag.
    Flag(Arc<str>),
    /// The `set` of a `[[changes]]` entry, which has an origin of its own.
    Change(Box<Origin>),
}

impl Origin {
    fn describe(&self, file: Option<&Path>) -> Option<String> {
        match (self, file) {
            (Self::Default, _) => file.map(|file| file.display().to_string()),
            (Self::Line(line), Some(file)) => Some(format!("{}:{line}", file.display())),
            (Self::Line(line), None) => Some(format!("line {line}")),
            (Self::Override(argument), _) => Some(format!("--set {}", excerpt(argument))),
            (Self::Point { setting, .. }, _) => Some(excerpt(setting)),
            (Self::Flag(argument), _) => Some(argument.to_string()),
            (Self::Change(origin), _) => origin.describe(file),
        }
    }
}

/// A key, by its dotted path, and where it was stated.
#[derive(Clone, Debug, Default)]
pub struct Place {
    pub origin: Origin,
    pub path: String,
}

impl Place {
    pub fn new(origin: &Origin, path: impl Into<String>) -> Self {
        Self { origin: origin.clone(), path: path.into() }
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault { place: self, message: message.into() }
    }
}

/// An error or a warning that does not know its file yet.
#[derive(Clone, Debug)]
pub struct Fault {
    place: Place,
    message: String,
}

impl Fault {
    pub fn is_of_change(&self) -> bool {
        matches!(self.place.origin, Origin::Change(_))
    }

    pub fn describe(self, file: Option<&Path>) -> String {
        let Place { origin, path } = self.place;
        let parts = [origin.describe(file), (!path.is_empty()).then_some(path), Some(self.message)];
        parts.into_iter().flatten().collect::<Vec<_>>().join(": ")
    }

    pub fn into_error(self, file: Option<&Path>) -> InputError {
        InputError::new(self.describe(file))
    }
}

/// The start of a user's text, safe to print on one line.
pub fn excerpt(text: &str) -> String {
    const SHOWN: usize = 120;
    let mut shown = String::new();
    for letter in text.chars().take(SHOWN) {
        if letter.is_control() || (letter.is_whitespace() && letter != ' ') {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    if text.chars().nth(SHOWN).is_some() {
        shown.push_str("...");
    }
    shown
}

/// "a, b or c".
pub fn alternatives(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} or {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// The candidate that `given` most likely stands for, if any is close.
pub fn closest<'a>(given: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = excerpt(given).to_lowercase();
    let mut best = (0.8, None);
    for candidate in candidates {
        let likeness = strsim::jaro_winkler(&given, &candidate.to_lowercase());
        if likeness > best.0 {
            best = (likeness, Some(candidate));
        }
    }
    best.1
}

/// Says that there is no `what` called `given`, with the likeliest of `known` or else the first few.
pub fn no_such<'a>(what: &str, given: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    const LISTED: usize = 12;
    let problem = format!("there is no {what} \"{}\"", excerpt(given));
    if let Some(near) = closest(given, known.clone()) {
        return format!("{problem}; did you mean \"{near}\"?");
    }
    let mut names: Vec<String> = known.take(LISTED + 1).map(|name| format!("\"{name}\"")).collect();
    if let Some(rest) = names.get_mut(LISTED) {
        *rest = "another".into();
    }
    if names.is_empty() { problem } else { format!("{problem}; use {}", alternatives(names)) }
}
