//! The loss between two devices beyond that of distance: walls, floors and shadowing. The same both ways.

use rand::RngExt;

use super::positions::stream;
use super::quick_math::normal;
use crate::random::{Seed, scramble};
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

/// What [`Obstacles`] keeps for each node, for some nodes.
pub(super) struct ObstacleColumns {
    rooms: [Vec<i32>; 3],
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
        let mut loss = self.built(a, self.rooms.get(b), ends).0;
        if let (Some(&a), Some(&b)) = (self.shadow_keys.get(a), self.shadow_keys.get(b)) {
            loss += f64::from(deviation(a, b)) * self.shadowing.0;
        }
        Db(loss)
    }

    /// Of walls and floors alone, from a node to a point in some room.
    #[inline(always)]
    pub fn built(&self, node: usize, room: Option<&[u32; 3]>, ends: [Point; 2]) -> Db {
        let mut loss = 0.0;
        if let (Some(a), Some(b)) = (self.rooms.get(node), room) {
            let [columns, rows, floors] = [0, 1, 2].map(|axis| a[axis].abs_diff(b[axis]));
            loss += f64::from(columns + rows) * self.wall_loss.0 + self.floor_losses[floors as usize].0;
        }
        if !self.walls.is_empty() {
            loss += self.free_standing_walls(ends);
        }
        Db(loss)
    }

    /// For the nodes at these places in [`Scenario::nodes`].
    pub fn columns(&self, places: &[usize]) -> ObstacleColumns {
        let column = |axis: usize| places.iter().filter_map(|&it| Some(self.rooms.get(it)?[axis] as i32)).collect();
        let shadow_keys = places.iter().filter_map(|&place| self.shadow_keys.get(place).copied()).collect();
        ObstacleColumns { rooms: [0, 1, 2].map(column), shadow_keys }
    }

    /// Adds [`Obstacles::between`] one node and each of some others, whose positions are columns of x, y and z.
    #[inline(always)]
    pub fn add_to_each(
        &self,
        losses: &mut [f32],
        (node, from_m): (usize, Point),
        others: &ObstacleColumns,
        [xs, ys, zs]: &[Vec<f64>; 3],
    ) {
        if let Some(room) = self.rooms.get(node) {
            let ([column, row, floor], [columns, rows, floors]) = (room.map(|it| it as i32), &others.rooms);
            let wall_loss = self.wall_loss.0 as f32;
            for ((loss, other_column), other_row) in losses.iter_mut().zip(columns).zip(rows) {
                *loss += ((column - other_column).abs() + (row - other_row).abs()) as f32 * wall_loss;
            }
            if self.floor_losses.len() > 1 {
                for (loss, &other) in losses.iter_mut().zip(floors) {
                    *loss += self.floor_losses[floor.abs_diff(other) as usize].0 as f32;
                }
            }
        }
        if !self.walls.is_empty() {
            for (place, loss) in losses.iter_mut().enumerate() {
                *loss += self.free_standing_walls([from_m, [xs[place], ys[place], zs[place]]]) as f32;
            }
        }
        if let Some(&key) = self.shadow_keys.get(node) {
            let shadowing = self.shadowing.0 as f32;
            for (loss, &other) in losses.iter_mut().zip(&others.shadow_keys) {
                *loss += deviation(key, other) * shadowing;
            }
        }
    }

    fn free_standing_walls(&self, ends: [Point; 2]) -> f64 {
        // One order for both directions, so that a path that grazes a corner is judged alike.
        let [from, to] = if ends[0] <= ends[1] { ends } else { [ends[1], ends[0]] };
        let path = [[from[0], from[1]], [to[0], to[1]]];
        let crossed = self.walls.iter().filter(|wall| parts(wall.ends_m, path) && parts(path, wall.ends_m));
        crossed.map(|wall| wall.loss.0).sum()
    }
}

/// A pair's shadowing in standard deviations. It follows from their two keys, so nothing is stored for a pair.
#[inline(always)]
fn deviation(one_key: u64, other_key: u64) -> f32 {
    normal(scramble(one_key.wrapping_add(other_key)))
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
