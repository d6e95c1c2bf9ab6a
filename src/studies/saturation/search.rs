//! Finds the load at which the queues stop keeping up.

/// The search ends when its two loads are this close, as a share.
pub(super) const RESOLUTION: f64 = 0.0025;
/// The search gives up this many times above or below its start.
const REACH: f64 = 100.0;

/// Walks from `start` in steps that begin at the share `step` and double, then bisects.
///
/// `None` if `keeps_up` gives one answer at every load within reach.
pub(super) fn boundary<E>(
    start: f64,
    mut step: f64,
    keeps_up: impl Fn(f64) -> Result<bool, E>,
) -> Result<Option<f64>, E> {
    let load = |offset: f64| start * offset.exp();
    let at_start = keeps_up(start)?;
    let direction = if at_start { 1.0 } else { -1.0 };
    // Logarithms of the load over the start: `near` answers as the start does, and `far` otherwise.
    let (mut near, mut far) = (0.0, direction * step);
    while keeps_up(load(far))? == at_start {
        if far.abs() >= REACH.ln() {
            return Ok(None);
        }
        step *= 2.0;
        (near, far) = (far, direction * (far.abs() + step).min(REACH.ln()));
    }
    while (far - near).abs() > RESOLUTION * 1.001 {
        let middle = (near + far) / 2.0;
        *if keeps_up(load(middle))? == at_start { &mut near } else { &mut far } = middle;
    }
    Ok(Some(load((near + far) / 2.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_threshold_is_found_from_either_side_and_none_is_invented() {
        let find = |threshold: f64| boundary(10.0, 0.02, |load| Ok::<_, ()>(load <= threshold)).unwrap();
        for threshold in [0.2, 9.99, 10.0, 13.7, 900.0] {
            assert!((find(threshold).unwrap() / threshold - 1.0).abs() < 0.51 * RESOLUTION);
        }
        assert_eq!([find(0.01), find(1e4)], [None, None]);
    }
}
