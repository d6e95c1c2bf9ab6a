//! Where the devices stand, and which AP serves each station.

use std::f64::consts::TAU;

use super::figure::{Figure, if_replicated};
use super::layout::{Layout, MOST_NAMED, empty_map};
use crate::report::plot::{Axis, Chart, Marker, Series};
use crate::simulation::Results;

/// The palette's colours but black, which marks the unserved.
const COLOURS: usize = 6;
const MOST_ON_A_RING: usize = 30;
const CELL_SPACING: f64 = 3.0;

pub fn figure(results: &Results) -> Figure {
    let scenario = &results.scenario;
    let pairing: Vec<Option<usize>> =
        results.combined.stations.iter().map(|station| station.association.as_ref().map(|it| it.ap.0)).collect();
    let (Figure { chart, mut caption }, layout) = match Layout::surveyed(results) {
        Some(layout) => (empty_map("Floor plan and pairing", scenario), layout),
        None => {
            let chart = Chart::new("Pairing (schematic)", Axis::blank(), Axis::blank());
            let caption = "The scenario does not place every device, so distances here mean nothing.";
            (
                Figure { chart: chart.height(320).equal_scales(), caption: caption.into() },
                schematic(scenario.aps.len(), &pairing),
            )
        }
    };
    caption += " A line joins each station to its AP at the end of the run.";
    caption += if_replicated(results, " This is the first replication.");
    if !scenario.propagation.hidden.is_empty() {
        caption += " Which devices are hidden from each other is not drawn.";
    }
    caption += &layout.stride_sentence();

    let mut chart = draw(chart, &layout, &pairing);
    if layout.aps.len() <= MOST_NAMED {
        for (index, (ap, &spot)) in scenario.aps.iter().zip(&layout.aps).enumerate() {
            let served = layout.stations.iter().zip(&pairing).filter(|(_, ap)| **ap == Some(index));
            chart = chart.note(spot, &ap.device.name, served.map(|(&spot, _)| spot).take(MOST_NAMED).collect());
        }
    }
    if pairing.len() <= MOST_NAMED {
        for ((station, &spot), ap) in scenario.stations.iter().zip(&layout.stations).zip(&pairing) {
            chart = chart.note(spot, &station.device.name, ap.iter().map(|&ap| layout.aps[ap]).collect());
        }
    }
    Figure { chart, caption }
}

fn draw(mut chart: Chart, layout: &Layout, pairing: &[Option<usize>]) -> Chart {
    let stations = || layout.stations.iter().copied().zip(pairing.iter().copied()).step_by(layout.stride());
    let served =
        |colour| stations().filter_map(move |(spot, ap)| Some((spot, ap.filter(|ap| ap % COLOURS == colour)?)));
    let (marker, size) = if pairing.len() > 200 { (Marker::Diamond, 0.45) } else { (Marker::Circle, 1.1) };
    let ap_size = if layout.aps.len() > MOST_NAMED { 1.0 } else { 1.7 };

    chart = chart.with(Series::dots("AP", []).grey().marked(Marker::Square, 1.4));
    chart = chart.with(Series::dots("Station", []).grey().marked(marker, 1.1));
    if !layout.walls.is_empty() {
        chart = chart.with(Series::segments("Wall", layout.walls.clone()).coloured(COLOURS));
    }
    for colour in 0..COLOURS {
        let links = served(colour).map(|(spot, ap)| [spot, layout.aps[ap]]);
        chart = chart.with(Series::segments("", links).coloured(colour));
    }
    for colour in 0..COLOURS {
        chart = chart.with(Series::dots("", served(colour).map(|it| it.0)).coloured(colour).marked(marker, size));
    }
    if pairing.contains(&None) {
        let unserved = stations().filter(|(_, ap)| ap.is_none()).map(|it| it.0);
        chart = chart.with(Series::dots("Unserved station", unserved).coloured(COLOURS).marked(Marker::Wedge, size));
    }
    // A black rim sets an AP off from a crowd of its own colour.
    chart = chart.with(Series::dots("", layout.aps.clone()).coloured(COLOURS).marked(Marker::Square, ap_size + 0.35));
    for colour in 0..COLOURS {
        let aps = layout.aps.iter().copied().skip(colour).step_by(COLOURS);
        chart = chart.with(Series::dots("", aps).coloured(colour).marked(Marker::Square, ap_size));
    }
    chart
}

/// The APs on a grid, each amid its stations. The unserved take one more cell.
fn schematic(aps: usize, pairing: &[Option<usize>]) -> Layout {
    let cells = aps + usize::from(pairing.contains(&None));
    let columns = (2.0 * cells as f64).sqrt().ceil() as usize;
    let centre = |cell: usize| ((cell % columns) as f64 * CELL_SPACING, (cell / columns) as f64 * -CELL_SPACING);
    let mut sizes = vec![0; aps + 1];
    pairing.iter().for_each(|ap| sizes[ap.unwrap_or(aps)] += 1);
    let mut placed = vec![0_u32; aps + 1];
    let place = |ap: &Option<usize>| {
        let cell = ap.unwrap_or(aps);
        let (rank, size) = (f64::from(placed[cell]), sizes[cell] as f64);
        placed[cell] += 1;
        // A crowd fills a disc as the seeds of a sunflower do, each a golden angle from the last.
        let (radius, turns) = match sizes[cell] {
            ..=MOST_ON_A_RING => (1.0, (rank + 0.5) / size),
            _ => (1.3 * (0.05 + 0.95 * rank / size).sqrt(), rank * 0.381_966),
        };
        let ((x, y), (sin, cos)) = (centre(cell), (turns * TAU).sin_cos());
        (x - radius * sin, y + radius * cos)
    };
    Layout { stations: pairing.iter().map(place).collect(), aps: (0..aps).map(centre).collect(), walls: Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_a_schematic_each_station_is_nearest_to_its_own_ap() {
        let pairing: Vec<_> = (0..200).map(|station| Some(if station < 20 { station % 4 } else { 4 })).collect();
        let layout = schematic(5, &pairing);
        for ((x, y), ap) in layout.stations.iter().zip(pairing) {
            let distance = |ap: &usize| (layout.aps[*ap].0 - x).hypot(layout.aps[*ap].1 - y);
            assert_eq!((0..5).min_by(|a, b| distance(a).total_cmp(&distance(b))), ap);
        }
    }
}
