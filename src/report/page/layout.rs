//! Where devices and walls go on a map. Several floors are drawn one above the other, with the ground floor lowest.

use super::figure::Figure;
use crate::report::plot::{Axis, Chart};
use crate::scenario::{Building, Point, Scenario};
use crate::simulation::Results;

pub(super) type Spot = (f64, f64);

/// Of stations.
const MOST_DRAWN: usize = 3000;
pub(super) const MOST_NAMED: usize = 40;

pub(super) struct Layout {
    pub aps: Vec<Spot>,
    pub stations: Vec<Spot>,
    pub walls: Vec<[Spot; 2]>,
}

impl Layout {
    /// `None` unless every device has a position.
    pub fn surveyed(Results { scenario, positions, .. }: &Results) -> Option<Self> {
        let building = scenario.propagation.building.as_ref();
        let floor = |point| building.map_or(0, |building| building.room_of(point)[2]);
        let spot = |point @ [x, y, _]: Point| (x, y + lift(scenario, floor(point)));
        let mut aps: Vec<Spot> = positions.iter().map(|position| position.map(spot)).collect::<Option<_>>()?;
        let stations = aps.split_off(scenario.aps.len());

        let own_walls = scenario.propagation.walls.iter().map(|wall| wall.ends_m);
        let plan: Vec<_> = building.into_iter().flat_map(room_walls).chain(own_walls).collect();
        let on_floor = |floor| plan.iter().map(move |ends| ends.map(|[x, y]| (x, y + lift(scenario, floor))));
        Some(Self { aps, stations, walls: (0..floors(scenario)).flat_map(on_floor).collect() })
    }

    /// One station in so many is drawn.
    pub fn stride(&self) -> usize {
        self.stations.len().div_ceil(MOST_DRAWN).max(1)
    }

    pub fn stride_sentence(&self) -> String {
        if self.stride() > 1 { format!(" One station in {} is drawn.", self.stride()) } else { String::new() }
    }
}

/// The axes of a map, and the first sentence of its caption.
pub(super) fn empty_map(title: &str, scenario: &Scenario) -> Figure {
    let chart = |y| Chart::new(title, Axis::linear("x (m)"), y).equal_scales();
    if floors(scenario) == 1 {
        return Figure { chart: chart(Axis::linear("y (m)")).height(420), caption: "Seen from above.".into() };
    }
    let y = Axis::linear(format!("y (m), plus {} for each floor", lift(scenario, 1)));
    // About as tall as the floors are at the picture's width.
    let width_m = scenario.propagation.building.as_ref().map_or(1.0, |building| building.size_m()[0]);
    let pixels = (620.0 * lift(scenario, floors(scenario)) / width_m).clamp(260.0, 760.0);
    Figure {
        chart: chart(y).height(pixels as usize),
        caption: "Each floor seen from above, with the ground floor lowest.".into(),
    }
}

pub(super) fn floors(scenario: &Scenario) -> u32 {
    scenario.propagation.building.as_ref().map_or(1, |building| building.rooms[2])
}

/// How far up the page a floor is drawn.
pub(super) fn lift(scenario: &Scenario, floor: u32) -> f64 {
    scenario.propagation.building.as_ref().map_or(0.0, |building| f64::from(floor) * (building.size_m()[1] * 1.25))
}

fn room_walls(building: &Building) -> impl Iterator<Item = [[f64; 2]; 2]> {
    let [width, depth, _] = building.size_m();
    let lines = |axis: usize| (0..=building.rooms[axis]).map(move |line| f64::from(line) * building.room_m[axis]);
    lines(0).map(move |x| [[x, 0.0], [x, depth]]).chain(lines(1).map(move |y| [[0.0, y], [width, y]]))
}
