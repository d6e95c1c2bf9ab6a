//! The Bianchi grid: saturated stations under the model's own assumptions.

use crate::scenario::Scenario;

const CELL: &str = include_str!("../../../validation/bianchi.toml");

const STATIONS: [u32; 7] = [1, 2, 5, 10, 20, 50, 100];
const CURVES: [Curve; 9] = [
    Curve { dcf: false, cw_min: 16, cw_max: 1024, per: 0.0 },
    Curve { dcf: false, cw_min: 16, cw_max: 1024, per: 0.1 },
    Curve { dcf: false, cw_min: 16, cw_max: 1024, per: 0.3 },
    Curve { dcf: false, cw_min: 32, cw_max: 256, per: 0.0 },
    Curve { dcf: false, cw_min: 32, cw_max: 256, per: 0.3 },
    Curve { dcf: false, cw_min: 128, cw_max: 1024, per: 0.0 },
    Curve { dcf: false, cw_min: 128, cw_max: 1024, per: 0.3 },
    Curve { dcf: true, cw_min: 16, cw_max: 1024, per: 0.0 },
    Curve { dcf: true, cw_min: 16, cw_max: 1024, per: 0.3 },
];

/// Settings that are run at every number of stations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve {
    /// Whether the countdown is `dcf`, which takes the corrected model.
    pub dcf: bool,
    pub cw_min: u32,
    pub cw_max: u32,
    pub per: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridPoint {
    pub curve: Curve,
    pub stations: u32,
}

pub(super) fn points() -> impl Iterator<Item = GridPoint> {
    CURVES.into_iter().flat_map(|curve| STATIONS.map(|stations| GridPoint { curve, stations }))
}

impl GridPoint {
    pub(super) fn name(self) -> String {
        let Curve { dcf, cw_min, per, .. } = self.curve;
        format!("bianchi{}-w{cw_min}-per{per}-n{}", if dcf { "-dcf" } else { "" }, self.stations)
    }

    pub(super) fn scenario(self) -> Scenario {
        let Curve { dcf, cw_min, cw_max, per } = self.curve;
        let duration_s = match (cw_min, self.stations) {
            // The model's own error is largest at the smallest window, which leaves less room for noise.
            (16, _) => 200,
            // So few packets go each second that a minute's noise would be most of the tolerance.
            (_, 1 | 2) => 600,
            _ => 60,
        };
        let settings = [
            format!("run.duration_s={duration_s}"),
            format!("mac.countdown={}", if dcf { "dcf" } else { "edca" }),
            format!("mac.cw_min={cw_min}"),
            format!("mac.cw_max={cw_max}"),
            format!("phy.per={per}"),
            format!("stations.sta0.count={}", self.stations),
        ];
        Scenario::from_toml(CELL, &settings.each_ref().map(String::as_str)).expect("the grid's scenarios are valid")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulation::predict;
    use crate::studies::validation::Reference;

    #[test]
    fn each_point_gets_the_model_that_it_names_with_no_caveat() {
        for point in points() {
            let prediction = predict(&point.scenario()).unwrap();
            let expected = (Reference::Bianchi(point).name(), false);
            assert_eq!((prediction.model, prediction.approximate), expected, "{point:?}");
        }
    }
}
