//! `[building]` and `[[walls]]`.

use super::placement::point;
use crate::config::section::Section;
use crate::input::document::Value;
use crate::input::error::Fault;
use crate::scenario::{Building, PathModel, Propagation, Wall, limits};
use crate::units::Db;

/// The loss of one wall in the TGax scenarios (IEEE 802.11-14/0980).
const RESIDENTIAL_WALL_DB: f64 = 5.0;
const ENTERPRISE_WALL_DB: f64 = 7.0;

pub fn add(root: &mut Section, propagation: &mut Propagation, warnings: &mut Vec<Fault>) -> Result<(), Fault> {
    let model = &propagation.model;
    if !model.has_distances() && !root.table("propagation").is_overridden("model") {
        let no_effect = "has no effect, as propagation.model takes no account of positions";
        let stated = ["building", "walls"].into_iter().filter(|name| root.states(name));
        warnings.extend(stated.map(|name| root.fault(name, no_effect)));
    }
    if root.states("building") {
        propagation.building = Some(building(&mut root.table("building"), model)?);
    }
    for mut section in root.tables("walls") {
        propagation.walls.extend(walls(&mut section, model)?);
        if propagation.walls.len() > limits::WALLS {
            return Err(section.fault("points_m", format!("a scenario has at most {} straight walls", limits::WALLS)));
        }
    }
    Ok(())
}

fn building(section: &mut Section, model: &PathModel) -> Result<Building, Fault> {
    let rooms = ["rooms_x", "rooms_y", "floors"].map(|name| section.natural(name) as u32);
    let room_m = ["room_x_m", "room_y_m", "floor_height_m"].map(|name| section.number(name));
    let floor_loss = section.optional_number("floor_db").map(Db);
    if rooms[2] > 1 && floor_loss.is_none() && model.has_distances() && *model != PathModel::TgaxResidential {
        return Err(section.fault("floor_db", "is missing; only \"tgax-residential\" has a loss of its own for floors"));
    }
    let wall_loss = match rooms {
        [1, 1, _] => Db::default(),
        _ => wall_loss(section, "wall_db", model)?,
    };
    Ok(Building { rooms, room_m, wall_loss, floor_loss })
}

fn wall_loss(section: &mut Section, name: &str, model: &PathModel) -> Result<Db, Fault> {
    match (section.optional_number(name), model) {
        (Some(stated), _) => Ok(Db(stated)),
        (None, PathModel::TgaxResidential) => Ok(Db(RESIDENTIAL_WALL_DB)),
        (None, PathModel::TgaxEnterprise) => Ok(Db(ENTERPRISE_WALL_DB)),
        (None, _) if !model.has_distances() => Ok(Db::default()),
        (None, _) => Err(section.fault(name, "is missing; only the TGax models have a loss of their own for walls")),
    }
}

/// A straight wall from each corner to the next.
fn walls(section: &mut Section, model: &PathModel) -> Result<Vec<Wall>, Fault> {
    let loss = wall_loss(section, "loss_db", model)?;
    let corners = section.get("points_m").map_or(&[][..], Value::members);
    if corners.len() < 2 || corners.iter().any(|corner| corner.value.members().len() != 2) {
        return Err(section.fault("points_m", "must list two or more [x, y], such as [[0, 5], [10, 5]]"));
    }
    let corners: Vec<_> = corners.iter().map(|corner| point(&corner.value)).map(|[x, y, _]| [x, y]).collect();
    Ok(corners.windows(2).map(|ends| Wall { ends_m: [ends[0], ends[1]], loss }).collect())
}
