//! An AP's timed flows share one queue. A station that cannot keep up fills it, and then all of them lose packets.

use super::streams::Stream;

/// A backlog does no harm if it takes longer than this to fill the queue.
const FILLING_US: f64 = 10e6;

/// For each stream, the factor by which a full queue at its AP lowers its throughput.
pub fn factors(streams: &[Stream], queue_packets: f64) -> Vec<f64> {
    let mut behind: Vec<_> =
        streams.iter().filter(|stream| stream.is_timed_downlink() && !stream.pace.is_met()).collect();
    behind.sort_by(|a, b| a.queue.cmp(&b.queue).then(a.pace.served.total_cmp(&b.pace.served)));
    let admitted = |members: &[&Stream]| {
        let loads = members.iter().map(|stream| (stream.demand, stream.pace.served));
        (members[0].queue, admitted_share(loads, queue_packets / FILLING_US))
    };
    let full: Vec<_> = behind.chunk_by(|a, b| a.queue == b.queue).map(admitted).collect();
    let factor = |stream: &Stream| match full.binary_search_by_key(&stream.queue, |it| it.0) {
        Ok(place) if stream.is_timed_downlink() => (full[place].1 / stream.pace.served).min(1.0),
        _ => 1.0,
    };
    streams.iter().map(factor).collect()
}

/// The share of arrivals at which the backlog grows by just `growth`. Each load is a demand and the share of it
/// that can be served, the least served first.
fn admitted_share(loads: impl Iterator<Item = (f64, f64)>, growth: f64) -> f64 {
    let (mut offered, mut taken, mut share) = (0.0, growth, 1.0_f64);
    for (demand, served) in loads {
        (offered, taken) = (offered + demand, taken + demand * served);
        share = share.min(taken / offered);
    }
    share
}
