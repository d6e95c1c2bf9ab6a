//! Where the devices stand in one replication.

use std::f64::consts::TAU;

use rand::RngExt;

use crate::random::{Generator, Seed};
use crate::scenario::{Anchor, Building, Device, Point, Scatter, Scenario};

/// In the order of [`Scenario::nodes`]; `None` for a device that the scenario does not place.
pub fn positions(scenario: &Scenario, seed: Seed) -> Vec<Option<Point>> {
    let building = scenario.propagation.building.as_ref();
    let mut positions: Vec<Option<Point>> = Vec::new();
    for device in scenario.nodes().map(|node| scenario.device(node)) {
        let position = device.placement.and_then(|placement| {
            let anchor = match placement.anchor {
                Anchor::Point(point) => point,
                Anchor::Ap { ap, height_m } => at_height(positions[ap.0]?, height_m, building),
            };
            match placement.scatter {
                Some(scatter) => draw(scatter, anchor, building, &mut stream(seed, "position", device)),
                None => Some(anchor),
            }
        });
        positions.push(position);
    }
    positions
}

/// A group's only member draws as its first, so that it stays as it is when a second joins it.
pub(super) fn stream(seed: Seed, purpose: &str, device: &Device) -> Generator {
    let number = device.name.strip_prefix(&device.group).filter(|number| !number.is_empty());
    seed.stream(&[purpose, &device.group, number.unwrap_or("-1")])
}

fn at_height(point @ [x, y, z]: Point, height_m: Option<f64>, building: Option<&Building>) -> Point {
    let floor = building.map_or(0.0, |building| building.corner(building.room_of(point))[2]);
    [x, y, height_m.map_or(z, |height| floor + height)]
}

fn draw(scatter: Scatter, anchor: Point, building: Option<&Building>, generator: &mut Generator) -> Option<Point> {
    let shares: [f64; 3] = [(); 3].map(|()| generator.random());
    let within = |corner: Point, size: Point| [0, 1, 2].map(|axis| corner[axis] + shares[axis] * size[axis]);
    let away = |distance: f64| {
        let (sin, cos) = (shares[0] * TAU).sin_cos();
        [anchor[0] + distance * cos, anchor[1] + distance * sin, anchor[2]]
    };
    Some(match scatter {
        Scatter::Box { size_m } => within(anchor, size_m),
        Scatter::Disc { radius_m } => away(radius_m * shares[1].sqrt()),
        Scatter::Ring { radius_m } => away(radius_m),
        Scatter::Room => {
            let building = building?;
            let [x, y, _] = within(building.corner(building.room_of(anchor)), building.room_m);
            [x, y, anchor[2]]
        }
    })
}
