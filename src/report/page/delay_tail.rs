//! The share of packets that are later than each delay.

use super::figure::{Figure, if_replicated};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::table::counted;
use crate::simulation::Results;
use crate::stats::DelayHistogram;

/// A tail that reaches this many times the median would squeeze the bulk against a linear axis.
const LONG_TAIL: f64 = 30.0;

pub fn figure(results: &Results) -> Option<Figure> {
    let delays = &results.combined.delays;
    let is_timed = delays.total.count() > 0;
    let (access, total) = (delays.access.percentiles(), delays.total.percentiles());
    let longest = access.at_us(1.0)?.max(total.at_us(1.0).unwrap_or(0.0));
    let label = if is_timed { "Delay (ms)" } else { "Access delay (ms)" };
    let is_long = longest > LONG_TAIL * access.at_us(0.5)?;
    let x = if is_long { Axis::log(label) } else { Axis::linear(label).including(0.0) };
    let mut chart = Chart::new("Delay tail", x, Axis::log("Share of packets with a longer delay")).height(300);

    let packets = counted(delays.access.count() as usize, "delivered packet");
    let mut caption = format!("Access delay runs from the start of contention to delivery, and covers {packets}.");
    if is_timed {
        let is_mixed =
            delays.total.count() < delays.access.count() && results.combined.network.value("offered_mbps").is_none();
        let [total, access] = match is_mixed {
            true => ["Total delay (saturated sources left out)", "Access delay (all sources)"],
            false => ["Total delay", "Access delay"],
        };
        chart = chart.with(Series::curve(total, tail(&delays.total))).with(Series::curve(access, tail(&delays.access)));
        let packets = counted(delays.total.count() as usize, "packet");
        caption += &format!(" Total delay runs from arrival in the queue to in-order release, and covers {packets}.");
    } else {
        chart = chart.with(Series::curve("", tail(&delays.access)).coloured(1));
        caption += " Saturated sources have no other delay.";
    }
    caption += " Dropped packets are not counted, and the last decade of a curve rests on ten packets.";
    caption += if_replicated(results, " The replications are pooled.");
    Some(Figure { chart, caption })
}

/// Delays in milliseconds, each with the share of packets beyond it: even steps through the bulk, then even ratios.
fn tail(histogram: &DelayHistogram) -> Vec<(f64, f64)> {
    let one_packet = 1.0 / histogram.count() as f64;
    let shares = std::iter::successors(Some(1.0_f64), |share| Some((share - 0.02).max(share * 0.9)));
    let percentiles = histogram.percentiles();
    let point = |share: f64| Some((percentiles.at_us(1.0 - share)? / 1e3, share));
    shares.take_while(|&share| share >= one_packet).filter_map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Time;

    #[test]
    fn the_tail_of_uniform_delays_is_a_straight_line() {
        let mut histogram = DelayHistogram::default();
        (1..=10_000).for_each(|us| histogram.record(Time::micros(us)));
        let points = tail(&histogram);
        assert!(points.iter().all(|(ms, share)| (ms - 10.0 * (1.0 - share)).abs() < 0.05), "{points:?}");
        assert!((1e-4..1.2e-4).contains(&points[points.len() - 1].1));
    }
}
