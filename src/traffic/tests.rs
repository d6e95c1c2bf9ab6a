//! Arrivals against times worked out from docs/traffic.md, and against closed forms.

use super::Source;
use crate::random::Seed;
use crate::scenario::Scenario;
use crate::units::{StationId, Time};

const TRACE: &str = r#"kind = 'trace', file = { text = "time_ms,bytes\n7,100\n8,3200\n8,40\n9,0\n13,1500" }"#;

fn load(flow: &str) -> Result<Scenario, String> {
    let text = format!("run.duration_s = 10000\nstations.sta = {{ count = 2000, uplink = {{ {flow} }} }}");
    Scenario::from_toml(&text, &[]).map_err(|error| error.to_string())
}

fn source_of(scenario: &Scenario, station: usize) -> Source {
    Source::new(scenario, Seed { seed: 1, replication: 0 }, StationId(station), 0)
}

fn source(flow: &str) -> Source {
    source_of(&load(flow).unwrap(), 0)
}

/// The packets before `end_us`: when in microseconds, and how long.
fn until(source: &mut Source, end_us: i64) -> Vec<(i64, u32)> {
    let mut packets = Vec::new();
    while source.next < Time::micros(end_us) {
        packets.push((source.next.as_us().round() as i64, source.payload_bytes));
        source.advance();
    }
    packets
}

fn times(source: &mut Source, end_us: i64) -> Vec<i64> {
    until(source, end_us).into_iter().map(|packet| packet.0).collect()
}

fn change(source: &mut Source, flow: &str, at_us: i64) {
    source.change(&load(flow).unwrap().stations[0].flows[0].arrivals, Time::micros(at_us));
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!((actual / expected - 1.0).abs() <= share, "{actual} is not {expected}");
}

fn fixed_bursts(packets_per_s: u32) -> String {
    format!("kind = 'on-off', packets_per_s = {packets_per_s}, on_ms = 1, off_ms = 3, lengths = 'fixed', start_us = 50")
}

#[test]
fn the_gap_between_packets_pauses_while_the_flow_is_off() {
    // 2,500 a second while on: every 400 us of the periods that begin at 50, 4,050 and 8,050 us.
    assert_eq!(times(&mut source(&fixed_bursts(625)), 8500), [50, 450, 850, 4250, 4650, 8050, 8450]);
}

#[test]
fn a_change_of_rate_keeps_the_on_periods() {
    let mut source = source(&fixed_bursts(625));
    assert_eq!(times(&mut source, 950), [50, 450, 850]);
    // Three quarters of a gap are left, and a gap is now 100 us.
    change(&mut source, &fixed_bursts(2500), 950);
    assert_eq!(times(&mut source, 4200), [1025, 4125]);
    change(&mut source, &fixed_bursts(0), 4200);
    assert_eq!(source.next, Time::NEVER);
    change(&mut source, &fixed_bursts(625), 10_000);
    assert_eq!(times(&mut source, 13_000), [12_150, 12_550, 12_950]);
}

#[test]
fn exponential_bursts_have_the_mean_and_variance_of_a_two_state_markov_source() {
    let scenario = load("kind = 'on-off', packets_per_s = 2000, on_ms = 10, off_ms = 30").unwrap();
    let counts: Vec<f64> = (0..2000).map(|id| until(&mut source_of(&scenario, id), 100_000).len() as f64).collect();
    let (mean, deviation) = mean_and_deviation(&counts);
    // The time on within t has the variance 2 p (1 - p) (t - (1 - exp(-k t)) / k) / k, with k = 1/on + 1/off.
    let k: f64 = 1.0 / 0.01 + 1.0 / 0.03;
    let variance = 2.0 * 0.25 * 0.75 * (0.1 - (1.0 - (-k * 0.1).exp()) / k) / k;
    // Three standard errors each.
    assert_near(mean, 200.0, 0.044);
    assert_near(deviation, 8000.0 * variance.sqrt(), 0.055);
}

#[test]
fn a_random_start_gives_the_mean_rate_from_the_first_instant() {
    let flows = [
        ("kind = 'on-off', packets_per_s = 4000, on_ms = 1, off_ms = 3, lengths = 'fixed'", 6000.0),
        ("kind = 'video', rate_mbps = 12, frames_per_s = 250, jitter_ms = 0", 1500.0),
        (TRACE, 4840.0 / 8.0),
    ];
    for (flow, bytes_per_ms) in flows {
        let scenario = load(flow).unwrap();
        let packets = (0..2000).flat_map(|id| until(&mut source_of(&scenario, id), 2000));
        let bytes: f64 = packets.map(|packet| f64::from(packet.1)).sum();
        assert_near(bytes / 2000.0 / 2.0, bytes_per_ms, 0.09);
    }
}

fn steady_video(rate_mbps: f64) -> String {
    format!("kind = 'video', rate_mbps = {rate_mbps}, jitter_ms = 0, size_deviation = 0, start_us = 10")
}

#[test]
fn video_frames_are_cut_into_packets_and_keep_their_clock_through_changes() {
    let mut source = source(&steady_video(1.68));
    let frame = |at| [(at, 1500), (at, 1500), (at, 500)];
    assert_eq!(until(&mut source, 20_000), [frame(10), frame(16_677)].concat());
    change(&mut source, &steady_video(0.48), 20_000);
    assert_eq!(until(&mut source, 40_000), [(33_343, 1000)]);
    change(&mut source, &steady_video(0.0), 40_000);
    assert_eq!(source.next, Time::NEVER);
    change(&mut source, &steady_video(1.44), 990_000);
    assert_eq!(until(&mut source, 1_010_000), [(1_000_010, 1500); 2]);
}

#[test]
fn video_sizes_and_jitter_are_truncated_gaussians() {
    // A Gaussian cut at two deviations keeps 0.8796 of its deviation.
    for (size_deviation, kept) in [(0.105, 1.0), (0.25, 0.8796)] {
        let flow = format!("kind = 'video', rate_mbps = 0.48, start_us = 5000, size_deviation = {size_deviation}");
        let frames = until(&mut source(&flow), 500_000_000);
        assert_eq!(frames.len(), 30_000);
        let late = |(index, frame): (usize, &(i64, u32))| frame.0 as f64 - 5000.0 - index as f64 * 1e6 / 60.0;
        let lateness: Vec<f64> = frames.iter().enumerate().map(late).collect();
        let sizes: Vec<f64> = frames.iter().map(|frame| f64::from(frame.1)).collect();
        assert!(lateness.iter().all(|us| us.abs() <= 4000.5) && sizes.iter().all(|it| (500.0..=1500.0).contains(it)));
        let (late_us, jitter_us) = mean_and_deviation(&lateness);
        assert!(late_us.abs() < 31.0, "{late_us}");
        assert_near(jitter_us, 2000.0 * 0.8796, 0.012);
        let (mean, deviation) = mean_and_deviation(&sizes);
        assert_near(mean, 1000.0, 0.004);
        assert_near(deviation, 1000.0 * size_deviation * kept, 0.012);
    }
}

#[test]
fn a_trace_is_cut_into_packets_and_repeats_or_ends() {
    let pass = |at: i64| {
        [(0, 100), (1000, 1500), (1000, 1500), (1000, 200), (1000, 40), (6000, 1500)]
            .map(|(us, bytes)| (at + us, bytes))
    };
    let packets = |keys: &str, end_us| until(&mut source(&format!("{TRACE}, {keys}")), end_us);
    // Three gaps in 6 ms, so the next pass begins 2 ms after the last row.
    assert_eq!(packets("start_us = 5", 16_000), [pass(5), pass(8005)].concat());
    assert_eq!(packets("start_us = 0, repeat_s = 0.01", 20_000), [pass(0), pass(10_000)].concat());
    assert_eq!(packets("repeat_s = 'never'", 1_000_000), pass(0));
}

#[test]
fn what_cannot_be_meant_is_refused_by_name() {
    let trace = |rows: &str| format!("kind = 'trace', file = {{ file = 't.csv', text = \"{rows}\" }}");
    let cases = [
        (trace(r"time,bytes\n1,5\n3,5\n2,5"), "t.csv:4: time_s goes back"),
        (trace(r"time,bytes\n1,5\n2,100000001"), "t.csv:3: bytes must be a whole number"),
        (trace(r"time,bytes\n0,5\n2e9,5"), "t.csv:3: time_s is over"),
        (trace(r"time,bytes\n1,0\n2,0"), "every row has 0 bytes"),
        (trace(r"when,bytes\n1,5"), "exactly one column of times"),
        (trace(r"time_s,time_ms,bytes\n1,1,5"), "exactly one column of times"),
        (trace(r"time,bytes\n1,5"), "has only one time"),
        (trace(r"time_us,bytes\n0,5\n0.001,5"), "packets a second"),
        (format!("{TRACE}, repeat_s = 0.005"), "at least the 0.006 s"),
        (format!("{TRACE}, repeat_s = 'never', start_us = 'random'"), "give start_us a number"),
        (format!("{TRACE}, rate_mbps = 1"), "rate_mbps: has no effect"),
        ("kind = 'trace'".into(), "file: is missing"),
        ("kind = 'video'".into(), "needs a rate: rate_mbps"),
        ("kind = 'video', rate_mbps = 1, frames_per_s = 144".into(), "jitter_ms is at most 1.736"),
        ("kind = 'video', rate_mbps = 0.001".into(), "frames of 2.08 bytes"),
        ("kind = 'on-off', rate_mbps = 1, on_ms = 1".into(), "off_ms: is missing"),
        ("kind = 'on-off', rate_mbps = 1000, on_ms = 1, off_ms = 1000".into(), "while the flow is on"),
        ("kind = 'poisson', rate_mbps = 1, jitter_ms = 1".into(), "jitter_ms: has no effect"),
    ];
    for (flow, words) in cases {
        let error = load(&flow).map(drop).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    let captured = load(&trace(r"Time,Length\n0,66\n1,1514")).unwrap();
    assert!(captured.warnings()[0].contains("set payload_bytes = 1514"));
}
