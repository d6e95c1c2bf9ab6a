//! The plots of each figure, drawn from the rows of its CSV.

use serde_json::Value;

use crate::report::page::floor_plan;
use crate::report::plot::{Axis, Chart, Marker, Series};
use crate::studies::paper::{Figure, Setting};

/// Lower rates have too few errors behind them.
const LOWEST_PLOTTED_PER: f64 = 5e-4;

pub struct Plot {
    /// Of its files, without the extension.
    pub name: String,
    pub chart: Chart,
}

/// Some of a figure's rows.
struct Rows<'a>(Vec<&'a Value>);

impl<'a> Rows<'a> {
    /// The rows of each value of a column, in order of first appearance, with that value as text.
    fn by(&self, column: &str) -> Vec<(String, Rows<'a>)> {
        let mut groups: Vec<(String, Rows)> = Vec::new();
        for &row in &self.0 {
            let value = row[column].as_str().map_or_else(|| row[column].to_string(), str::to_owned);
            match groups.iter_mut().find(|(other, _)| *other == value) {
                Some((_, rows)) => rows.0.push(row),
                None => groups.push((value, Rows(vec![row]))),
            }
        }
        groups
    }

    /// The rows of each setting, with its label and what ends the names of its files.
    fn by_setting(&self) -> impl Iterator<Item = (&'static str, String, Rows<'a>)> {
        self.by("setting").into_iter().filter_map(|(name, rows)| {
            let setting = Setting::ALL.into_iter().find(|setting| setting.name == name)?;
            Some((setting.label, if name == Setting::TABLE.name { String::new() } else { format!("-{name}") }, rows))
        })
    }

    fn measured(&self, x: &str, y: &str) -> Vec<(f64, f64, Option<f64>)> {
        let point = |row: &&Value| Some((row[x].as_f64()?, row[y].as_f64()?, row[format!("{y}_ci95")].as_f64()));
        self.0.iter().filter_map(point).collect()
    }

    fn exact(&self, x: &str, y: &str) -> Vec<(f64, f64)> {
        self.measured(x, y).into_iter().map(|(x, y, _)| (x, y)).collect()
    }

    /// Adds a series for each value of a column.
    fn draw(&self, chart: Chart, column: &str, unit: &str, [x, y]: [&str; 2]) -> Chart {
        let series = self.by(column).into_iter().enumerate().filter_map(|(index, (name, rows))| {
            let points = rows.measured(x, y);
            (!points.is_empty()).then(|| Series::measured(name + unit, points).coloured(index))
        });
        series.fold(chart, Chart::with)
    }
}

pub fn plots(figure: &Figure) -> Vec<Plot> {
    let rows = Rows(figure.rows.iter().collect());
    let charts = match (figure.number, &figure.network) {
        (_, Some(results)) => vec![(String::new(), floor_plan::figure(results).chart.height(220))],
        (5, _) => rows.by("antennas").iter().map(|(antennas, rows)| error_rates(antennas, rows)).collect(),
        (6, _) => vec![(String::new(), load(&rows))],
        (7, _) => policies(&rows),
        (9, _) => by_iteration(&rows, "Fairness ratio (Eq. 44)", "fairness_ratio"),
        (10, _) => by_iteration(&rows, "Rate per link (Mb/s)", "rate_per_link_mbps"),
        _ => joint(&rows),
    };
    charts.into_iter().map(|(end, chart)| Plot { name: format!("fig{}{end}", figure.number), chart }).collect()
}

fn snr_axis() -> Axis {
    Axis::linear("SNR (dB)")
}

fn throughput_axis() -> Axis {
    Axis::linear("Network throughput (Mb/s)").including(0.0)
}

fn error_rates(antennas: &str, rows: &Rows) -> (String, Chart) {
    let curve = |column| rows.exact("snr_db", column).into_iter().filter(|point| point.1 >= LOWEST_PLOTTED_PER);
    let kind = if antennas == "1x1" { "SISO" } else { "MIMO" };
    let title = format!("{kind} ({antennas}): model B, MCS 3, 20 MHz, 1,500 bytes");
    let chart = Chart::new(title, snr_axis(), Axis::log("Packet error rate"))
        .with(Series::curve("Exact EESM", curve("exact_per")))
        .with(Series::model("log-SGN", curve("log_sgn_per")))
        .with(Series::dots("Simulated link", curve("simulated_per")).like(1).marked(Marker::Circle, 1.0));
    (format!("-{}", kind.to_lowercase()), chart)
}

fn load(rows: &Rows) -> Chart {
    let x = Axis::linear("Arrival rate (packets/s for each station)").including(0.0);
    let mut chart = Chart::new("Throughput against arrival rate: 20 stations, MCS 6", x, throughput_axis());
    for ((_, rows), name) in rows.by("links").iter().zip(["One link (20 MHz)", "Two links (20 + 20 MHz)"]) {
        chart = chart.with(Series::measured(name, rows.measured("packets_per_s", "throughput_mbps")));
    }
    let ns3 = Series::dots("ns-3 (the last is saturated)", rows.exact("packets_per_s", "ns3_mbps"));
    chart.with(ns3.coloured(6).marked(Marker::Star, 1.0))
}

fn policies(rows: &Rows) -> Vec<(String, Chart)> {
    let mut charts = Vec::new();
    for (label, end, rows) in rows.by_setting() {
        for (mcs, rows) in rows.by("mcs") {
            let chart = Chart::new(format!("Throughput at MCS {mcs} ({label})"), snr_axis(), throughput_axis());
            charts.push((format!("-mcs{mcs}{end}"), rows.draw(chart, "policy", "", ["snr_db", "throughput_mbps"])));
        }
        // The curves lie too close to read the gains from them.
        let y = Axis::linear("Gain in throughput (%)").including(0.0);
        let mut gains = Chart::new(format!("Gain of optimal + PF over greedy ({label})"), snr_axis(), y);
        for (baseline, rows) in rows.by("policy").iter().filter(|(name, _)| name.starts_with("Greedy")) {
            for (mcs, rows) in rows.by("mcs") {
                let name = format!("{baseline}, MCS {mcs}");
                gains = gains.with(Series::measured(name, rows.measured("snr_db", "optimal_pf_gain_percent")));
            }
        }
        charts.push((format!("-gain{end}"), gains));
        if end.is_empty() {
            let per = Chart::new("Packet error rate at 80 MHz", snr_axis(), Axis::linear("Packet error rate"));
            let series = |(mcs, rows): (String, Rows)| {
                Series::measured(format!("MCS {mcs}"), rows.by("policy")[0].1.measured("snr_db", "per"))
            };
            charts.push(("-per".into(), rows.by("mcs").into_iter().map(series).fold(per, Chart::with)));
        }
    }
    charts
}

fn by_iteration(rows: &Rows, label: &str, column: &str) -> Vec<(String, Chart)> {
    let mut charts = Vec::new();
    for (widths, end, rows) in rows.by_setting() {
        // Both allocations get one scale.
        let y = rows.exact("iteration", column).iter().fold(Axis::linear(label), |y, point| y.including(point.1));
        let drop = rows.by("mcs").last().and_then(|(_, rows)| rows.0[0]["iteration"].as_f64()).unwrap_or(f64::NAN);
        for (allocation, rows) in rows.by("allocation") {
            let name = if allocation == "PF" { "Proportional fair" } else { "Round robin by width" };
            let x = Axis::linear("Iteration (each visits every link once)");
            let chart = Chart::new(format!("{name} ({widths})"), x, y.clone()).mark_x(drop, "MCS 9 to 6");
            let chart = rows.draw(chart, "width_mhz", " MHz", ["iteration", column]);
            charts.push((format!("-{}{end}", allocation.to_lowercase()), chart));
        }
    }
    charts
}

fn joint(rows: &Rows) -> Vec<(String, Chart)> {
    let mut charts = Vec::new();
    for ((_, rows), (end, snr)) in rows.by("snr_db").iter().zip([("-as-printed", "as printed"), ("", "working SNR")]) {
        let middle = rows.0[0]["snr_db"].as_f64().unwrap_or(f64::NAN);
        let setting = format!("MCS 6, {} to {} dB ({snr})", middle - 1.5, middle + 1.5);
        let objective = Axis::linear("Sum of the links' rates, each alone (Mb/s)").including(0.0);
        for (name, title, column, y) in [
            ("objective", "Problem 1's objective", "objective_mbps", objective),
            ("throughput", "Simulated throughput", "throughput_mbps", throughput_axis()),
            ("time", "Run time", "decision_ms", Axis::log("Time of one decision (ms)")),
        ] {
            if rows.exact("stations", column).is_empty() {
                continue;
            }
            let chart = Chart::new(format!("{title}: {setting}"), Axis::linear("Stations"), y);
            charts.push((format!("-{name}{end}"), rows.draw(chart, "method", "", ["stations", column])));
        }
    }
    charts
}
