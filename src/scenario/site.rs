//! Where devices stand, and what stands between them.

use crate::units::{ApId, Db};

/// x, y and height, in metres.
pub type Point = [f64; 3];

/// How a device's position follows in each replication.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub anchor: Anchor,
    /// `None`: on the anchor itself.
    pub scatter: Option<Scatter>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Point(Point),
    /// Wherever the AP stands: at its height, or at `height_m` above its floor. Only for stations.
    Ap {
        ap: ApId,
        height_m: Option<f64>,
    },
}

/// The region in which a position is drawn, uniformly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scatter {
    /// The anchor is the lowest corner.
    Box {
        size_m: Point,
    },
    Disc {
        radius_m: f64,
    },
    Ring {
        radius_m: f64,
    },
    /// The room that holds the anchor, at the anchor's height.
    Room,
}

/// Like rooms on like floors, with the lowest corner at the origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Building {
    /// Along x, along y, and upward.
    pub rooms: [u32; 3],
    pub room_m: Point,
    pub wall_loss: Db,
    /// For each floor. `None`: the TGax residential formula.
    pub floor_loss: Option<Db>,
}

impl Building {
    /// The column, row and floor of the room that holds `point`, or else of the nearest.
    pub fn room_of(&self, point: Point) -> [u32; 3] {
        [0, 1, 2].map(|axis| ((point[axis] / self.room_m[axis]) as u32).min(self.rooms[axis] - 1))
    }

    /// The lowest corner of a room.
    pub fn corner(&self, room: [u32; 3]) -> Point {
        [0, 1, 2].map(|axis| f64::from(room[axis]) * self.room_m[axis])
    }

    pub fn size_m(&self) -> Point {
        self.corner(self.rooms)
    }
}

/// A straight wall through every floor.
#[derive(Clone, Debug, PartialEq)]
pub struct Wall {
    pub ends_m: [[f64; 2]; 2],
    pub loss: Db,
}
