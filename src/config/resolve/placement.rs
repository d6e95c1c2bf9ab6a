//! How many members a group has, and where each stands: `count`, `position_m` and `placement`.
//!
//! A placement has places, to which the members are dealt in turn, so that one more moves nobody.

use std::ops::Range;

use super::names::{Names, Role};
use super::position_file;
use crate::config::keys::{PLACEMENTS, PlacementKind as Kind};
use crate::config::section::Section;
use crate::input::document::Value;
use crate::input::error::Fault;
use crate::scenario::{Anchor, Building, Placement, Point, Scatter, Scenario};
use crate::units::ApId;

/// The members of a group.
pub struct Members {
    pub count: usize,
    /// `None`: they stand nowhere.
    places: Option<Places>,
    scatter: Option<Scatter>,
    pinned: bool,
}

enum Places {
    Points(Vec<Point>),
    Grid { origin: Point, columns: usize, rows: usize, spacing_m: f64 },
    Rooms { building: Building, height_m: f64 },
    Aps { aps: Range<usize>, height_m: Option<f64> },
}

impl Members {
    pub fn placement(&self, member: usize) -> Option<Placement> {
        let places = self.places.as_ref()?;
        Some(Placement { anchor: places.anchor(member % places.count()), scatter: self.scatter })
    }

    /// The AP that the placement pins a member to.
    pub fn own_ap(&self, member: usize) -> Option<ApId> {
        match self.placement(member)?.anchor {
            Anchor::Ap { ap, .. } if self.pinned => Some(ap),
            _ => None,
        }
    }
}

impl Places {
    fn count(&self) -> usize {
        match self {
            Self::Points(points) => points.len(),
            Self::Grid { columns, rows, .. } => columns * rows,
            Self::Rooms { building, .. } => building.rooms.iter().map(|&rooms| rooms as usize).product(),
            Self::Aps { aps, .. } => aps.len(),
        }
    }

    /// Places run along x, then along y, then upward.
    fn anchor(&self, place: usize) -> Anchor {
        match *self {
            Self::Points(ref points) => Anchor::Point(points[place]),
            Self::Grid { origin: [x, y, z], columns, spacing_m, .. } => {
                Anchor::Point([x + (place % columns) as f64 * spacing_m, y + (place / columns) as f64 * spacing_m, z])
            }
            Self::Rooms { ref building, height_m } => {
                let (place, [columns, rows, _], [width, depth, _]) = (place as u32, building.rooms, building.room_m);
                let [x, y, z] = building.corner([place % columns, place / columns % rows, place / columns / rows]);
                Anchor::Point([x + width / 2.0, y + depth / 2.0, z + height_m])
            }
            Self::Aps { ref aps, height_m } => Anchor::Ap { ap: ApId(aps.start + place), height_m },
        }
    }
}

pub fn members(
    name: &str,
    group: &mut Section,
    role: Role,
    scenario: &Scenario,
    names: &Names,
) -> Result<Members, Fault> {
    keep_one_of(group, ["position_m", "placement"], "state position_m or placement, not both")?;
    if !group.states("placement") {
        let count = group.natural("count") as usize;
        return Ok(Members { count, places: listed(group, count)?.map(Places::Points), scatter: None, pinned: false });
    }
    let mut section = group.table("placement");
    if !section.states("kind") {
        return Err(section.missing("kind"));
    }
    let kind = section.choice("kind", &PLACEMENTS);
    exclude_other_kinds(&mut section, kind)?;
    let places = match section.text("around").map(str::to_owned) {
        Some(_) if role == Role::Ap => return Err(section.fault("around", "only stations can be placed around APs")),
        Some(aps) => around(&mut section, &aps, scenario, names)?,
        None => own_places(&mut section, name, kind, scenario)?,
    };
    let (scatter, pinned) = (scatter(&mut section, kind, scenario)?, section.flag("pin"));
    let count = count(group, places.count(), scatter.is_some())?;
    Ok(Members { count, places: Some(places), scatter, pinned })
}

/// An override of either key retires the file's other one.
fn keep_one_of(group: &mut Section, names: [&str; 2], message: &str) -> Result<(), Fault> {
    for [one, other] in [names, [names[1], names[0]]] {
        if group.is_overridden(one) {
            group.retire(other);
        }
    }
    if names.iter().all(|name| group.states(name)) { Err(group.clash(&names, message)) } else { Ok(()) }
}

fn exclude_other_kinds(section: &mut Section, kind: Kind) -> Result<(), Fault> {
    let users: [(&str, &[Kind]); 9] = [
        ("file", &[Kind::File]),
        ("origin_m", &[Kind::Grid, Kind::Box, Kind::Disc, Kind::Ring]),
        ("columns", &[Kind::Grid]),
        ("rows", &[Kind::Grid]),
        ("spacing_m", &[Kind::Grid]),
        ("size_m", &[Kind::Grid, Kind::Box]),
        ("radius_m", &[Kind::Disc, Kind::Ring]),
        ("around", &[Kind::Disc, Kind::Ring, Kind::Rooms]),
        ("height_m", &[Kind::Disc, Kind::Ring, Kind::Rooms]),
    ];
    users.iter().filter(|(_, kinds)| !kinds.contains(&kind)).try_for_each(|(name, _)| section.exclude(name, "kind"))
}

fn around(section: &mut Section, name: &str, scenario: &Scenario, names: &Names) -> Result<Places, Fault> {
    section.exclude("origin_m", "around")?;
    let aps = names.find(name, Some(Role::Ap)).map_err(|problem| section.fault("around", problem))?.indices.clone();
    if scenario.aps[aps.start].device.placement.is_none() {
        return Err(section.fault("around", format!("\"{name}\" has no position_m or placement of its own")));
    }
    Ok(Places::Aps { aps, height_m: height(section, scenario)? })
}

fn own_places(section: &mut Section, group: &str, kind: Kind, scenario: &Scenario) -> Result<Places, Fault> {
    if section.flag("pin") {
        return Err(section.fault("pin", "needs around, which names the APs to pin the stations to"));
    }
    if kind == Kind::File {
        return position_file::places(section, group).map(Places::Points);
    }
    if kind == Kind::Rooms {
        let building = building(section, scenario)?.clone();
        let height_m = height(section, scenario)?.unwrap_or(building.room_m[2] / 2.0);
        return Ok(Places::Rooms { building, height_m });
    }
    if section.states("height_m") {
        return Err(section.fault("height_m", "has no effect without around; give origin_m a z instead"));
    }
    let origin = section.get("origin_m").map_or([0.0; 3], point);
    if kind != Kind::Grid {
        return Ok(Places::Points(vec![origin]));
    }
    let (columns, spacing_m) = (required(section, "columns")? as usize, required(section, "spacing_m")?);
    let rows = section.optional_number("rows").map_or(columns, |rows| rows as usize);
    Ok(Places::Grid { origin, columns, rows, spacing_m })
}

fn scatter(section: &mut Section, kind: Kind, scenario: &Scenario) -> Result<Option<Scatter>, Fault> {
    Ok(match (kind, section.get("size_m").map(point)) {
        (_, Some(size_m)) if size_m.iter().any(|&side| side < 0.0) => {
            return Err(section.fault("size_m", "a side cannot be negative; move origin_m instead"));
        }
        (_, Some(size_m)) => Some(Scatter::Box { size_m }),
        (Kind::Box, None) => return Err(section.missing("size_m")),
        (Kind::Disc, _) => Some(Scatter::Disc { radius_m: required(section, "radius_m")? }),
        (Kind::Ring, _) => Some(Scatter::Ring { radius_m: required(section, "radius_m")? }),
        (Kind::Rooms, _) => building(section, scenario).map(|_| Some(Scatter::Room))?,
        (Kind::Grid | Kind::File, _) => None,
    })
}

/// `count` in all, or `each` at every place.
fn count(group: &mut Section, places: usize, scattered: bool) -> Result<usize, Fault> {
    if group.is_overridden("count") {
        group.table("placement").retire("each");
    } else if group.table("placement").is_overridden("each") {
        group.retire("count");
    }
    if !group.states("count") {
        return Ok(places.saturating_mul(group.table("placement").optional_number("each").unwrap_or(1.0) as usize));
    }
    if group.table("placement").states("each") {
        return Err(group.fault("count", "state count or placement.each, not both"));
    }
    let count = group.natural("count") as usize;
    if count > places && !scattered {
        let message = format!("count is {count}, but the placement has {places} places; to share them, state its each");
        return Err(group.fault("count", message));
    }
    Ok(count)
}

fn building<'a>(section: &Section, scenario: &'a Scenario) -> Result<&'a Building, Fault> {
    scenario.propagation.building.as_ref().ok_or_else(|| section.fault("kind", "\"rooms\" needs a [building] table"))
}

fn height(section: &mut Section, scenario: &Scenario) -> Result<Option<f64>, Fault> {
    let storeyed = scenario.propagation.building.as_ref().filter(|building| building.rooms[2] > 1);
    match (section.optional_number("height_m"), storeyed.map(|building| building.room_m[2])) {
        (Some(height), Some(ceiling)) if height >= ceiling => {
            Err(section.fault("height_m", format!("must be below building.floor_height_m ({ceiling}), not {height}")))
        }
        (height, _) => Ok(height),
    }
}

fn required(section: &mut Section, name: &str) -> Result<f64, Fault> {
    section.optional_number(name).ok_or_else(|| section.missing(name))
}

pub fn point(value: &Value) -> Point {
    [0, 1, 2].map(|axis| value.members().get(axis)?.value.number()).map(|metres| metres.unwrap_or(0.0))
}

/// `position_m`: one point for all, or one for each member.
fn listed(group: &mut Section, count: usize) -> Result<Option<Vec<Point>>, Fault> {
    let Some(value) = group.get("position_m") else { return Ok(None) };
    match value.members() {
        [first, ..] if first.value.number().is_some() => Ok(Some(vec![point(value)])),
        points if points.len() == count => Ok(Some(points.iter().map(|member| point(&member.value)).collect())),
        points => {
            let message = format!("count is {count}, but position_m lists {}; give each member one", points.len());
            Err(group.clash(&["position_m", "count"], message))
        }
    }
}
