//! The strongest AP's level over each floor.

use super::figure::{Figure, if_replicated};
use super::layout::{Layout, Spot, empty_map, floors, lift};
use super::shades::Ranges;
use crate::phy::Coverage;
use crate::random::Seed;
use crate::report::plot::{BLACK, Marker, Series};
use crate::scenario::{Band, Point, Scenario};
use crate::simulation::Results;
use crate::units::{ApId, ChannelId};

const MOST_CELLS: usize = 16_000;
const FEWEST_CELLS: usize = 400;
/// Of cells times APs times walls, which sets the time that the map takes.
const MOST_WORK: usize = 20_000_000;
/// Around the devices, where no building gives the area.
const MARGIN_SHARE: f64 = 0.15;
const LEAST_MARGIN_M: f64 = 5.0;

/// Equal cells over the area of one floor.
struct Grid {
    corner: [f64; 2],
    cell_m: [f64; 2],
    counts: [usize; 2],
}

/// The levels in dBm along one row of cells.
struct Strip {
    floor: u32,
    row: usize,
    levels: Vec<f64>,
}

/// `None` unless the signal follows from positions.
pub fn figure(results: &Results) -> Option<Figure> {
    let (scenario, layout) = (&results.scenario, Layout::surveyed(results)?);
    let (band, height_m) = (busiest_band(results)?, station_height_m(results));
    let grid = Grid::new(scenario, &layout);
    let strips = survey(scenario, &grid, band, height_m)?;

    let sensitivity = scenario.propagation.sensitivity.0;
    let levels = || strips.iter().flat_map(|strip| strip.levels.iter().copied());
    let (weakest, strongest) = (levels().reduce(f64::min)?, levels().reduce(f64::max)?);
    let Figure { mut chart, mut caption } =
        empty_map(&format!("Strongest AP's signal at {} GHz", band.ghz()), scenario);
    let boxes = |holds: &dyn Fn(f64) -> bool| grid.boxes(scenario, &strips, holds);
    // Each shade also lies under all the lighter ones, which leaves no seams.
    if weakest < sensitivity {
        let name = format!("Under the sensitivity, {sensitivity} dBm").replace('-', "−");
        chart = chart.with(Series::boxes(name, boxes(&|_| true)).grey());
    }
    if strongest >= sensitivity {
        let ranges = Ranges::even(weakest.max(sensitivity), strongest, 1.0).cut_at(sensitivity);
        for place in 0..ranges.count() {
            let area = boxes(&|level| level >= sensitivity && ranges.place_of(level) >= place);
            chart = chart.with(ranges.shaded(place, Series::boxes(ranges.name(place, "dBm"), area)));
        }
    }
    if !layout.walls.is_empty() {
        chart = chart.with(Series::segments("Wall", layout.walls.clone()).coloured(BLACK));
    }
    chart = chart.with(Series::dots("AP", layout.aps.clone()).coloured(BLACK).marked(Marker::Square, 0.7));

    caption += &format!(
        " The level of a 20 MHz frame, such as a beacon, at an antenna of 0 dBi {height_m:.1} m above the floor, in \
         the band that carried most. An AP without that band adds nothing. \
         It follows from distance, walls and floors. Interference, fading, shadowing and what the \
         scenario states for single pairs are left out."
    );
    caption += if_replicated(results, " This is the first replication.");
    Some(Figure { chart, caption })
}

fn survey(scenario: &Scenario, grid: &Grid, band: Band, height_m: f64) -> Option<Vec<Strip>> {
    let coverage = Coverage::new(scenario, Seed { seed: scenario.run.seed, replication: 0 });
    let mut radios: Vec<(ApId, ChannelId)> = Vec::new();
    for (index, ap) in scenario.aps.iter().enumerate() {
        let channels = ap.device.channels.iter().filter(|channel| scenario.channels[channel.0].band == band);
        radios.extend(channels.map(|&channel| (ApId(index), channel)));
    }
    let strongest = |point: Point| {
        let levels = radios.iter().filter_map(|&(ap, channel)| coverage.level_at(scenario, ap, channel, point));
        levels.map(|level| level.0).reduce(f64::max)
    };
    let strip = |(floor, row): (u32, usize)| {
        let z = height_m + scenario.propagation.building.as_ref().map_or(0.0, |it| it.corner([0, 0, floor])[2]);
        let middle = |column: usize| [grid.at(0, column as f64 + 0.5), grid.at(1, row as f64 + 0.5), z];
        Some(Strip { floor, row, levels: (0..grid.counts[0]).map(middle).map(strongest).collect::<Option<_>>()? })
    };
    (0..floors(scenario)).flat_map(|floor| (0..grid.counts[1]).map(move |row| (floor, row))).map(strip).collect()
}

/// Of those that an AP has. A tie goes to the higher.
fn busiest_band(Results { scenario, combined, .. }: &Results) -> Option<Band> {
    let is_offered = |band: &Band| {
        scenario.aps.iter().flat_map(|ap| &ap.device.channels).any(|it| scenario.channels[it.0].band == *band)
    };
    let carried = |band: &Band| -> f64 {
        let channels = scenario.channels.iter().zip(&combined.channels).filter(|(channel, _)| channel.band == *band);
        channels.filter_map(|(_, figures)| figures.value("throughput_mbps")).sum()
    };
    [Band::Ghz2_4, Band::Ghz5, Band::Ghz6]
        .into_iter()
        .filter(is_offered)
        .max_by(|a, b| carried(a).total_cmp(&carried(b)))
}

/// The median, above their own floors.
fn station_height_m(Results { scenario, positions, .. }: &Results) -> f64 {
    let floor_m = |point| scenario.propagation.building.as_ref().map_or(0.0, |it| it.corner(it.room_of(point))[2]);
    let mut heights: Vec<f64> =
        positions[scenario.aps.len()..].iter().flatten().map(|&it| it[2] - floor_m(it)).collect();
    heights.sort_by(f64::total_cmp);
    heights.get(heights.len() / 2).copied().unwrap_or_default()
}

impl Grid {
    fn new(scenario: &Scenario, layout: &Layout) -> Self {
        let building = scenario.propagation.building.as_ref();
        let [corner, size_m] = match building.map(|building| building.size_m()) {
            Some([width, depth, _]) => [[0.0; 2], [width, depth]],
            None => surroundings(layout),
        };
        let work = scenario.aps.len().max(1) * (1 + scenario.propagation.walls.len());
        let cells = ((MOST_WORK / work).clamp(FEWEST_CELLS, MOST_CELLS) / floors(scenario) as usize).max(1);
        let side_m = (size_m[0] * size_m[1] / cells as f64).sqrt();
        let counts = [0, 1].map(|axis| {
            let count = ((size_m[axis] / side_m) as usize).clamp(1, cells);
            // Where it can, each room has whole cells, so that shades change at its walls.
            let rooms = building.map_or(1, |building| building.rooms[axis] as usize);
            if count >= rooms { count - count % rooms } else { count }
        });
        Self { corner, cell_m: [0, 1].map(|axis| size_m[axis] / counts[axis] as f64), counts }
    }

    fn at(&self, axis: usize, cells: f64) -> f64 {
        self.corner[axis] + cells * self.cell_m[axis]
    }

    /// Rectangles that cover the cells whose level `holds`. Equal runs of cells in neighbouring rows share one.
    fn boxes(&self, scenario: &Scenario, strips: &[Strip], holds: &dyn Fn(f64) -> bool) -> Vec<[Spot; 2]> {
        let mut runs = Vec::new();
        for Strip { floor, row, levels } in strips {
            let mut column = 0;
            for run in levels.chunk_by(|&a, &b| holds(a) == holds(b)) {
                runs.extend(holds(run[0]).then_some(((*floor, column, column + run.len()), *row, row + 1)));
                column += run.len();
            }
        }
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let goes_on = (next.0, next.1) == (kept.0, kept.2);
            kept.2 += usize::from(goes_on);
            goes_on
        });
        let spot = |floor, column, row| (self.at(0, column as f64), self.at(1, row as f64) + lift(scenario, floor));
        runs.into_iter().map(|((floor, from, to), low, high)| [spot(floor, from, low), spot(floor, to, high)]).collect()
    }
}

/// The lowest corner and the size of a rectangle around all devices and walls.
fn surroundings(layout: &Layout) -> [[f64; 2]; 2] {
    let spots = || layout.aps.iter().chain(&layout.stations).chain(layout.walls.as_flattened()).map(|&(x, y)| [x, y]);
    let bound = |pick: fn(f64, f64) -> f64| [0, 1].map(|axis| spots().map(|it| it[axis]).reduce(pick).unwrap_or(0.0));
    let (low, high) = (bound(f64::min), bound(f64::max));
    let margin_m = (MARGIN_SHARE * (high[0] - low[0]).max(high[1] - low[1])).max(LEAST_MARGIN_M);
    [low.map(|edge| edge - margin_m), [0, 1].map(|axis| high[axis] - low[axis] + 2.0 * margin_m)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_follow_distance_walls_and_floors() {
        let scenario = r#"
            propagation = { model = "log-distance", exponent = 3, shadowing_db = 8 }
            building = { rooms_x = 2, floors = 2, room_x_m = 10, room_y_m = 10, wall_db = 6, floor_db = 15 }
            channels = { low = { band_ghz = 2.4, width_mhz = 40 }, mid = { band_ghz = 5 } }
            aps.near = { position_m = [5, 5, 1], tx_power_dbm = 17, antenna_gain_dbi = 3 }
            aps.other = { position_m = [15, 5, 1], channels = ["mid"] }
            stations.sta.position_m = [1, 1, 1]
        "#;
        let grid = Grid { corner: [0.0; 2], cell_m: [10.0; 2], counts: [2, 1] };
        let strips = survey(&Scenario::from_toml(scenario, &[]).unwrap(), &grid, Band::Ghz2_4, 1.0).unwrap();
        // 40.05 dB for the first metre, and then 30 dB a decade: 1 m, 10 m, and a floor of 3 m above each.
        let expected = [-20.05, -56.05, -20.05 - 14.314 - 15.0, -20.05 - 30.561 - 21.0];
        let levels: Vec<f64> = strips.into_iter().flat_map(|strip| strip.levels).collect();
        assert!(levels.len() == 4 && levels.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.01), "{levels:?}");
    }
}
