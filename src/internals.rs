//! What the benchmarks need of the crate's insides. No part of the API: any release may change or remove it.

use crate::controller::{Limits, LinkRate, RateTable, Situation, pair};
use crate::scenario::PAIRINGS;
use crate::units::{ApId, ChannelId, Mbps};

/// Pairs `rounds` times by the named method, and returns the sum of D. `rows` has each station's APs and rates.
pub fn pair_repeatedly(method: &str, rows: &[Vec<(usize, f64)>], places: Vec<Option<usize>>, rounds: usize) -> f64 {
    let method = PAIRINGS.iter().find(|choice| choice.0 == method).expect("a known pairing").1;
    let link = |&(ap, rate): &_| LinkRate { ap: ApId(ap), channel: ChannelId(0), rate: Mbps(rate) };
    let rates = RateTable::new(1, rows.iter().map(|row| row.iter().map(link).collect()).collect());
    let (radios, pinned, present) = (vec![1; rows.len()], vec![None; rows.len()], vec![None; rows.len()]);
    let limits = Limits { max_links: vec![None; places.len()], max_stations: places, radios, pinned };
    let situation = Situation { rates: &rates, limits: &limits, signals: &[], present: &present };
    let mut pairs = Vec::new();
    for _ in 0..rounds {
        pairs = std::hint::black_box(pair(method, &situation, 0.0).expect("the solver succeeds"));
    }
    rates.stations().zip(pairs).filter_map(|(station, ap)| Some(rates.rate(ap?, station, ChannelId(0))?.0)).sum()
}
