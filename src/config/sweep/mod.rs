//! The `[sweep]` table and `--vary`: which keys take which values.

mod values;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::section::Section;
use super::{key, keys, overrides};
use crate::input::document::{self, Item, Table, Value};
use crate::input::error::{Fault, Origin, Place, excerpt, no_such};
use crate::scenario::limits;
pub use values::expand;

/// What a sweep is asked to do.
#[derive(Clone, Debug)]
pub struct Sweep {
    pub grid: Grid,
    pub figure: String,
    pub precision: Option<Precision>,
}

/// Replicate until the 95% interval is within `share` of the mean, or `most` replications are done.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Precision {
    pub share: f64,
    pub most: u32,
}

/// The arguments that describe a sweep, on top of its file.
#[derive(Clone, Debug, Default)]
pub struct SweepArguments {
    /// `KEY=VALUE`, for every point.
    pub overrides: Vec<String>,
    /// `KEY=VALUES`.
    pub vary: Vec<String>,
    /// `KEY,KEY`.
    pub together: Vec<String>,
}

/// Every combination of one step of each dimension. The last dimension changes fastest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Grid {
    pub dimensions: Vec<Dimension>,
}

/// One key, or several that move together and have equally many values.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dimension(pub Vec<Varied>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Varied {
    pub key: String,
    /// As they would follow `--set KEY=`.
    values: Vec<String>,
    /// Whether the scenario's file lists them, so that a path among them is relative to it.
    #[serde(default)]
    is_from_file: bool,
}

impl Varied {
    fn setting(&self, step: usize) -> String {
        format!("{}={}", self.key, self.values[step])
    }

    /// A value as results show it: a number, a flag or text.
    pub fn label(&self, step: usize) -> Json {
        let written = self.values[step].as_str();
        match document::parse_value(written, &Origin::Default).map(|item| item.value) {
            Ok(Value::Flag(flag)) => flag.into(),
            Ok(Value::Whole(number)) => number.into(),
            Ok(Value::Real(number)) if number.is_finite() => number.into(),
            Ok(Value::Text(text)) => text.into(),
            Ok(other) => values::written(&other).into(),
            Err(_) => written.into(),
        }
    }
}

impl Dimension {
    pub fn steps(&self) -> usize {
        self.0[0].values.len()
    }
}

impl Grid {
    pub fn points(&self) -> usize {
        self.dimensions.iter().fold(1, |points, dimension| dimension.steps().saturating_mul(points))
    }

    /// Whether one that was read from a file is such as a sweep can make.
    pub fn is_well_formed(&self) -> bool {
        let is_even = |it: &Dimension| !it.0.is_empty() && it.0.iter().all(|key| key.values.len() == it.steps());
        self.dimensions.iter().all(is_even) && (1..=limits::SWEEP_POINTS).contains(&self.points())
    }

    /// The step of each dimension at a point.
    pub fn steps(&self, point: usize) -> Vec<usize> {
        let mut stride = self.points();
        let step = |dimension: &Dimension| {
            stride /= dimension.steps();
            point / stride % dimension.steps()
        };
        self.dimensions.iter().map(step).collect()
    }

    fn at(&self, point: usize) -> impl Iterator<Item = (&Varied, usize)> {
        let dimensions = self.dimensions.iter().zip(self.steps(point));
        dimensions.flat_map(|(dimension, step)| dimension.0.iter().map(move |varied| (varied, step)))
    }

    /// Gives the varied keys of `document` their values at a point.
    pub(super) fn apply(&self, point: usize, document: &mut Table) -> Result<(), Fault> {
        self.at(point).try_for_each(|(varied, step)| {
            let setting = varied.setting(step);
            let origin = Origin::Point { setting: setting.as_str().into(), is_from_file: varied.is_from_file };
            overrides::apply_from(document, &setting, origin)
        })
    }

    pub fn labels(&self, point: usize) -> Vec<(String, Json)> {
        self.at(point).map(|(varied, step)| (varied.key.clone(), varied.label(step))).collect()
    }

    /// Names a point in a message.
    pub fn describe(&self, point: usize) -> String {
        let settings: Vec<String> = self.at(point).map(|(varied, step)| excerpt(&varied.setting(step))).collect();
        if settings.is_empty() { "the only point".into() } else { format!("the point {}", settings.join(", ")) }
    }
}

/// Reads the sweep from a document that holds nothing else, and has been checked.
pub(super) fn read(document: &mut Table, arguments: &SweepArguments) -> Result<Sweep, Fault> {
    let mut root = Section::root(document);
    let mut section = root.table("sweep");
    let mut varied = Vec::new();
    if let Some(Value::Table(table)) = section.get("vary") {
        table.0.iter().try_for_each(|(path, item)| read_entry(path, item, &mut varied))?;
    }
    add_arguments(arguments, &mut varied)?;
    let mut dimensions: Vec<Dimension> = varied.into_iter().map(|varied| Dimension(vec![varied])).collect();

    let place = section.place("together");
    for pair in section.get("together").map_or(&[][..], Value::members) {
        let keys: Vec<&str> = pair.value.members().iter().filter_map(|key| key.value.text()).collect();
        join(&mut dimensions, &keys).map_err(|message| place.clone().fault(message))?;
    }
    for argument in &arguments.together {
        let keys = values::split(argument);
        join(&mut dimensions, &keys).map_err(|message| flag_fault("together", argument, message))?;
    }
    let grid = Grid { dimensions };
    if grid.points() > limits::SWEEP_POINTS {
        return Err(section.fault("vary", format!("a sweep has at most {} points", limits::SWEEP_POINTS)));
    }

    let share = section.optional_number("precision");
    if share.is_none() && section.states("max_replications") {
        return Err(section.fault("max_replications", "has no effect without a precision; use run.replications"));
    }
    let precision = share.map(|share| Precision { share, most: section.natural("max_replications") as u32 });
    Ok(Sweep { grid, precision, figure: section.text("figure").unwrap_or_default().to_owned() })
}

fn flag_fault(flag: &str, argument: &str, message: String) -> Fault {
    Place::new(&Origin::Flag(format!("--{flag} {}", excerpt(argument)).into()), "").fault(message)
}

/// One spelling for each path, so that paths can be compared.
fn key_of(path: &str) -> Result<String, String> {
    match document::split_path(path) {
        Some(names) if names[0] == "sweep" => Err("a sweep cannot vary its own settings".into()),
        Some(names) => Ok(document::join_path(&names)),
        None => Err(format!("\"{}\" is not a dotted path such as phy.mcs", excerpt(path))),
    }
}

fn put(all: &mut Vec<Varied>, varied: Varied) {
    match all.iter_mut().find(|other| other.key == varied.key) {
        Some(earlier) => *earlier = varied,
        None => all.push(varied),
    }
}

fn read_entry(path: &str, item: &Item, all: &mut Vec<Varied>) -> Result<(), Fault> {
    let fault = |message| Place::new(&item.origin, format!("sweep.vary.{}", excerpt(path))).fault(message);
    let key = key_of(path).map_err(fault)?;
    let values = match &item.value {
        // TOML reads a dotted key with no quotes as nested tables.
        Value::Table(table) if !table.0.is_empty() => {
            let inner = |name: &String| format!("{key}.{}", document::join_path(std::slice::from_ref(name)));
            return table.0.iter().try_for_each(|(name, item)| read_entry(&inner(name), item, all));
        }
        Value::List(members) if !members.is_empty() => members.iter().map(|it| values::written(&it.value)).collect(),
        Value::Text(text) => values::expand(&key, text).map_err(fault)?,
        _ => return Err(fault("must be a list of values, or a range such as \"1..10\"".into())),
    };
    put(all, Varied { key, values, is_from_file: matches!(item.origin, Origin::Line(_)) });
    Ok(())
}

fn add_arguments(arguments: &SweepArguments, all: &mut Vec<Varied>) -> Result<(), Fault> {
    let mut given = Vec::new();
    for argument in &arguments.vary {
        let fault = |message| flag_fault("vary", argument, message);
        let (path, text) =
            argument.split_once('=').ok_or_else(|| fault("must be KEY=VALUES, such as phy.mcs=3,6,9".into()))?;
        let key = key_of(path).map_err(fault)?;
        if given.contains(&key) {
            return Err(fault("this key is varied twice; give all of its values in one list".into()));
        }
        given.push(key.clone());
        put(all, Varied { values: values::expand(&key, text).map_err(fault)?, key, is_from_file: false });
    }
    for argument in &arguments.overrides {
        let Some(Ok(key)) = argument.split_once('=').map(|(path, _)| key_of(path)) else { continue };
        if let Some(varied) = all.iter().find(|varied| replaces(&varied.key, &key)) {
            let message = format!("has no effect, because the sweep varies {}; --vary can pin it", varied.key);
            return Err(flag_fault("set", argument, message));
        }
    }
    Ok(())
}

/// Whether setting `later` undoes `earlier`: it is that key, a table around it, or another way to state its rate.
fn replaces(later: &str, earlier: &str) -> bool {
    let flow_of_rate = |path: &str| {
        let (flow, name) = path.rsplit_once('.')?;
        key::leaves(keys::ROOT).iter().any(|(_, key)| key.states_rate && key.name == name).then(|| flow.to_owned())
    };
    format!("{earlier}.").starts_with(&format!("{later}."))
        || flow_of_rate(later).is_some_and(|flow| Some(flow) == flow_of_rate(earlier))
}

/// Makes one dimension of those that hold `paths`.
fn join(dimensions: &mut Vec<Dimension>, paths: &[&str]) -> Result<(), String> {
    if paths.len() < 2 {
        return Err("must name two or more varied keys, with commas between them".into());
    }
    for pair in paths.windows(2) {
        let find = |path: &str| {
            let key = key_of(path)?;
            let known = dimensions.iter().flat_map(|dimension| &dimension.0).map(|varied| varied.key.as_str());
            let position = dimensions.iter().position(|dimension| dimension.0.iter().any(|it| it.key == key));
            position.ok_or_else(|| no_such("varied key", &key, known))
        };
        let (one, other) = (find(pair[0])?, find(pair[1])?);
        let (ours, theirs) = (dimensions[one].steps(), dimensions[other].steps());
        if ours != theirs {
            let rule = "keys that move together need equally many values";
            return Err(format!("{rule}, but {} has {ours} and {} has {theirs}", pair[0], pair[1]));
        }
        if one != other {
            let later = dimensions.remove(one.max(other));
            dimensions[one.min(other)].0.extend(later.0);
        }
    }
    Ok(())
}
