//! Positions from a user's CSV.

use std::collections::BTreeMap;

use crate::config::key::FARTHEST_M;
use crate::config::section::Section;
use crate::input::error::{Fault, InputError, excerpt};
use crate::input::sheet::{Column, Sheet, Unique};
use crate::input::spelling::{plain, skeleton};
use crate::scenario::Point;

const COLUMNS: &[Column] = &[
    Column::required("x_m").or(&["x"]),
    Column::required("y_m").or(&["y"]),
    Column::optional("z_m").or(&["z", "height_m", "height"]),
    Column::optional("name"),
];

struct PositionFile {
    points: Vec<Point>,
    /// One for each point, or none, in their [`plain`] spelling.
    names: Vec<String>,
}

/// The places of `group`: every row, or if the rows have names, those of its members.
pub fn places(section: &mut Section, group: &str) -> Result<Vec<Point>, Fault> {
    let file = section.sheet("file", COLUMNS, read)?.ok_or_else(|| section.missing("file"))?;
    if file.names.is_empty() {
        return Ok(file.points.clone());
    }
    let wanted = plain(group);
    let rows = || file.names.iter().zip(file.points.iter().copied());
    let number = |name: &str| {
        let digits = name.strip_prefix(&wanted)?.strip_prefix('-')?;
        digits.parse::<usize>().ok().filter(|number| number.to_string() == digits)
    };
    let members: BTreeMap<usize, Point> = rows().filter_map(|(name, point)| Some((number(name)?, point))).collect();
    let lone = rows().find(|(name, _)| **name == wanted).map(|(_, point)| point);
    let problem = match (lone, (1..=members.len()).find(|number| !members.contains_key(number))) {
        (Some(point), _) if members.is_empty() => return Ok(vec![point]),
        (Some(_), _) => format!("has rows for both \"{group}\" and members of that group; keep one or the other"),
        (None, Some(missing)) => format!("has no row named \"{group}-{missing}\"; members are numbered from 1 on"),
        (None, None) if members.is_empty() => {
            format!("has no row named \"{group}\" or \"{group}-1\"; with no name column, rows are taken in order")
        }
        (None, None) => {
            let next = members.len() + 1;
            let Some(name) = misspelling_of(&format!("{wanted}-{next}"), &file.names) else {
                return Ok(members.into_values().collect());
            };
            format!("has a row named \"{name}\", which looks like \"{group}-{next}\" misspelt; correct or rename it")
        }
    };
    Err(section.fault("file", problem))
}

/// A name that is `next` but for one slip, or for punctuation and markup, and that belongs to no numbered group.
/// Leaving it out would shrink the group unseen.
fn misspelling_of<'a>(next: &str, names: &'a [String]) -> Option<&'a String> {
    let is_in_group = |name: &str| {
        name.rsplit_once('-')
            .is_some_and(|(group, number)| number.parse::<usize>().is_ok() && names.contains(&format!("{group}-1")))
    };
    let bare = skeleton(next);
    let is_alike = |name: &str| strsim::osa_distance(name, next) == 1 || skeleton(name) == bare;
    names.iter().find(|name| is_alike(name) && !is_in_group(name))
}

fn read(sheet: &Sheet) -> Result<PositionFile, InputError> {
    let (mut points, mut names, mut seen) = (Vec::new(), Vec::new(), Unique::new("name"));
    for row in sheet.rows() {
        let metres = |column| if sheet.has(column) { row.number(column, -FARTHEST_M..=FARTHEST_M) } else { Ok(0.0) };
        points.push([metres("x_m")?, metres("y_m")?, metres("z_m")?]);
        if sheet.has("name") {
            let name = plain(row.text("name")?);
            if name.contains(char::is_control) {
                return Err(row.fault(format!("the name \"{}\" has a control character", excerpt(&name))));
            }
            seen.insert(name.clone(), row)?;
            names.push(name);
        }
    }
    Ok(PositionFile { points, names })
}
