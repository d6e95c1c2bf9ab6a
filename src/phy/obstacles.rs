//! The loss between two devices beyond that of distance: walls, floors and shadowing. The same both ways.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::positions::stream;
use crate::random::Seed;
use crate::scenario::{Building, Point, Scenario, Wall};
use crate::units::Db;

#[derive(Clone, Debug)]
pub(super) struct Obstacles {
    /// Each node's column, row and floor. Empty with no building.
    rooms: Vec<[u32; 3]>,
    wall_loss: Db,
    /// By the number of floors crossed.
    floor_losses: Vec<Db>,
    walls: Vec<Wall>,
    shadowing: Db,
    /// A random word for each node. Empty with no shadowing.
    shadow_keys: Vec<u64>,
}

impl Obstacles {
    pub fn new(scenario: &Scenario, positions: &[Option<Point>], seed: Seed) -> Self {
        let propagation = &scenario.propagation;
        let building = propagation.building.as_ref();
        let shadowed = scenario.nodes().filter(|_| propagation.shadowing.0 > 0.0);
        Self {
            rooms: positions.iter().filter_map(|point| Some(building?.room_of(point.unwrap_or_default()))).collect(),
            wall_loss: building.map_or(Db::default(), |building| building.wall_loss),
            floor_losses: building.map_or(Vec::new(), floor_losses),
            walls: propagation.walls.clone(),
            shadowing: propagation.shadowing,
            shadow_keys: shadowed.map(|node| stream(seed, "shadowing", scenario.device(node)).random()).collect(),
        }
    }

    /// Takes the nodes' places in [`Scenario::nodes`], and their positions.
    #[inline]
    pub fn between(&self, [a, b]: [usize; 2], ends: [Point; 2]) -> Db {
        let mut loss = 0.0;
        if let (Some(a), Some(b)) = (self.rooms.get(a), self.rooms.get(b)) {
            let [columns, rows, floors] = [0, 1, 2].map(|axis| a[axis].abs_diff(b[axis]));
            loss += f64::from(columns + rows) * self.wall_loss.0 + self.floor_losses[floors as usize].0;
        }
        if !self.walls.is_empty() {
            // One order for both directions, so that a path that grazes a corner is judged alike.
            let [from, to] = if ends[0] <= ends[1] { ends } else { [ends[1], ends[0]] };
            let path = [[from[0], from[1]], [to[0], to[1]]];
            let crossed = self.walls.iter().filter(|wall| parts(wall.ends_m, path) && parts(path, wall.ends_m));
            loss += crossed.map(|wall| wall.loss.0).sum::<f64>();
        }
        if let (Some(a), Some(b)) = (self.shadow_keys.get(a), self.shadow_keys.get(b)) {
            // Nothing is stored for a pair: its two keys seed a generator that is cheap to start.
            let deviation: f64 = Xoshiro256PlusPlus::seed_from_u64(a.wrapping_add(*b)).sample(StandardNormal);
            loss += deviation * self.shadowing.0;
        }
        Db(loss)
    }
}

/// With no loss stated, the formula of the TGax residential scenario (IEEE 802.11-14/0980).
fn floor_losses(building: &Building) -> Vec<Db> {
    let loss = |floors: f64| match building.floor_loss {
        Some(each) => each.0 * floors,
        None => 18.3 * floors.powf((floors + 2.0) / (floors + 1.0) - 0.46),
    };
    (0..building.rooms[2]).map(|floors| Db(loss(floors.into()))).collect()
}

/// Whether `points` lie on different sides of the line through `from` and `to`.
///
/// A point on the line counts as on its right, so a path through the joint of two walls crosses just one.
fn parts([from, to]: [[f64; 2]; 2], points: [[f64; 2]; 2]) -> bool {
    let is_left = |[x, y]: [f64; 2]| (to[0] - from[0]) * (y - from[1]) > (to[1] - from[1]) * (x - from[0]);
    is_left(points[0]) != is_left(points[1])
}
