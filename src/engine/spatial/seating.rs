//! Puts neighbours into the same block, so that a frame is heard in few blocks.

use super::lanes::LANES;
use crate::scenario::Point;

/// Reorders radios, which take the seats from `first_seat` on, by halving the space that they fill again and again.
pub fn seat_neighbours_together<T>(radios: &mut [(Point, T)], first_seat: usize) {
    let (first_block, end_block) = (first_seat / LANES, (first_seat + radios.len()).div_ceil(LANES));
    if end_block - first_block < 2 {
        return;
    }
    let extent = |axis: usize| {
        let coordinates = || radios.iter().map(|(point, _)| point[axis]);
        coordinates().fold(f64::MIN, f64::max) - coordinates().fold(f64::MAX, f64::min)
    };
    let widest = [1, 2].into_iter().fold(0, |best, axis| if extent(axis) > extent(best) { axis } else { best });
    radios.sort_by(|one, other| one.0[widest].total_cmp(&other.0[widest]));
    let middle = first_block.midpoint(end_block) * LANES;
    let (near, far) = radios.split_at_mut(middle - first_seat);
    seat_neighbours_together(near, first_seat);
    seat_neighbours_together(far, middle);
}
