//! Puts neighbours into the same block, so that a frame is heard in few blocks.

use super::lanes::LANES;
use crate::scenario::Point;

/// Reorders radios, which are numbered from `first` on, by halving the space that they fill again and again.
pub fn group_neighbours<T>(radios: &mut [(Point, T)], first: usize) {
    let (first_block, end_block) = (first / LANES, (first + radios.len()).div_ceil(LANES));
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
    let (near, far) = radios.split_at_mut(middle - first);
    group_neighbours(near, first);
    group_neighbours(far, middle);
}
