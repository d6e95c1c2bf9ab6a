//! The CPU time of one pairing: `optimal` on a large network, and beside `lp` on a smaller one.
//!
//! Each figure is from a process that pairs, less one that only builds the same table.

mod support;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const IN_REACH: usize = 30;
const COLUMNS: usize = 20;

/// APs on a grid and stations that crowd towards one corner, each with rates that fall with distance. There are
/// exactly as many places as stations, so that late arrivals need long chains of moves.
fn floor(aps: usize, stations: usize, in_reach: usize) -> Vec<Vec<(usize, f64)>> {
    let mut draws = ChaCha8Rng::seed_from_u64(1);
    let row = |_| {
        let [x, y] = [COLUMNS, aps / COLUMNS].map(|side| side as f64 * draws.random::<f64>().powf(1.2));
        let distance = |ap: usize| (x - (ap % COLUMNS) as f64 - 0.5).hypot(y - (ap / COLUMNS) as f64 - 0.5);
        let mut nearest: Vec<_> = (0..aps).map(|ap| (ap, distance(ap))).collect();
        nearest.sort_by(|a, b| a.1.total_cmp(&b.1));
        let rate = |(ap, distance): (usize, f64)| (ap, draws.random_range(400.0..600.0) / (1.0 + distance));
        nearest.into_iter().take(in_reach).map(rate).collect()
    };
    (0..stations).map(row).collect()
}

/// CPU seconds for each pairing, and its sum of D.
fn time(method: &str, size: [usize; 3], rounds: usize) -> (f64, f64) {
    let [idle, busy] = [0, rounds].map(|rounds| {
        let mut command = support::this_program();
        support::measure(command.args(["pair", method]).args(size.iter().chain([&rounds]).map(usize::to_string)))
    });
    // On a large programme CBC prints lines of its own first.
    let sum = busy.output.lines().last().and_then(|line| line.parse().ok());
    ((busy.cpu_s - idle.cpu_s) / rounds as f64, sum.expect("the last line is a number"))
}

fn main() {
    if let [_, verb, method, numbers @ ..] = &std::env::args().collect::<Vec<_>>()[..]
        && verb == "pair"
    {
        let [aps, stations, in_reach, rounds] = [0, 1, 2, 3].map(|index| numbers[index].parse().expect("a count"));
        let (rows, places) = (floor(aps, stations, in_reach), vec![Some(stations / aps); aps]);
        return println!("{}", mlosim::internals::pair_repeatedly(method, &rows, places, rounds));
    }
    let (large, _) = time("optimal", [500, 10_000, IN_REACH], 5);
    println!("optimal, 500 x 10,000, {IN_REACH} in reach: {large:.3} s (target: under 1 s)");
    for in_reach in [100, IN_REACH].into_iter().filter(|_| cfg!(feature = "cbc")) {
        let size = [100, 2000, in_reach];
        let ((flow, flow_sum), (lp, lp_sum)) = (time("optimal", size, 50), time("lp", size, 1));
        assert!((flow_sum / lp_sum - 1.0).abs() < 1e-6, "the two disagree: {flow_sum} and {lp_sum}");
        let ratio = lp / flow;
        println!("100 x 2,000, {in_reach} in reach: optimal {flow:.4} s, lp {lp:.2} s; ratio {ratio:.0} (target: 50)");
    }
}
