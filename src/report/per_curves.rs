//! PER curves as text, JSON, CSV rows and a chart.

use serde_json::json;

use super::json::versioned;
use super::plot::{Axis, Chart, Series};
use super::rows::{Row, plain_row};
use super::table::{ABSENT, Table, counted};
use crate::phy::fading::{DEFAULT_USER, TgnModel, beta};
use crate::studies::per_curves::{PerCurve, PerModel, PerPoint, PerRequest};

/// No outside table was found for the AWGN curves from this MCS up.
const FIRST_EXTRAPOLATED_MCS: u8 = 12;
/// Lower rates would squeeze the part of the chart that matters.
const LOWEST_PLOTTED_PER: f64 = 1e-5;

/// The set-up in a few words.
fn title(request: &PerRequest) -> String {
    let bytes = counted(request.bytes as usize, "byte");
    let Some(setup) = request.model.setup() else {
        return format!("{}, {bytes}", if request.model == PerModel::Ideal { "Ideal channel" } else { "AWGN" });
    };
    let user = if setup.user == DEFAULT_USER { String::new() } else { format!(", user {}", setup.user) };
    let (antennas, streams) = (antennas(request), counted(setup.streams as usize, "stream"));
    format!("Model {:?}, {} MHz, {antennas}, {streams}{user}, {bytes}", setup.model, setup.width_mhz)
}

fn method(request: &PerRequest) -> Option<String> {
    match request.model {
        PerModel::Ideal | PerModel::Awgn => None,
        PerModel::LogSgn(_) => Some("log-SGN".into()),
        PerModel::Exact { draws, .. } => Some(format!("{}, 95% intervals", counted(draws as usize, "draw"))),
    }
}

fn heading(request: &PerRequest) -> String {
    method(request).map_or_else(|| title(request), |method| format!("{} ({method})", title(request)))
}

fn antennas(request: &PerRequest) -> String {
    request.model.setup().map_or("1x1".into(), |setup| format!("{}x{}", setup.tx_antennas, setup.rx_antennas))
}

pub fn text(request: &PerRequest, curves: &[PerCurve]) -> String {
    let rate = |per: f64| if per == 0.0 || per >= 1e-3 { format!("{per:.4}") } else { format!("{per:.1e}") };
    let per = |point: &PerPoint| match point.ci95 {
        Some(ci95) if !point.is_resolved() => format!("< {}", rate((point.per + ci95).min(1.0))),
        Some(ci95) => format!("{} ± {}", rate(point.per), rate(ci95)),
        None => rate(point.per),
    };
    let points = || curves.iter().flat_map(|curve| curve.points.iter().map(move |point| (curve.mcs, point)));
    let all = Table::default()
        .numbers("MCS", points().map(|(mcs, _)| mcs.to_string()))
        .numbers("SNR (dB)", points().map(|(_, point)| format!("{:.2}", point.snr_db)))
        .numbers("PER", points().map(|(_, point)| per(point)));
    let mut lines = vec![heading(request), String::new()];
    lines.extend(all.lines());

    let crossings = |per| curves.iter().map(move |it| it.snr_db_at(per).map_or(ABSENT.into(), |db| format!("{db:.2}")));
    if crossings(0.1).chain(crossings(0.01)).any(|cell| cell != ABSENT) {
        let needed = Table::default()
            .numbers("MCS", curves.iter().map(|curve| curve.mcs.to_string()))
            .numbers("SNR at PER 0.1 (dB)", crossings(0.1))
            .numbers("SNR at PER 0.01 (dB)", crossings(0.01));
        lines.push(String::new());
        lines.extend(needed.lines());
    }
    if curves.iter().any(|curve| is_extrapolated(request, curve)) {
        lines.push("\nThe error curves of MCS 12 and 13 are extrapolated from those of MCS 10 and 11.".into());
    }
    lines.join("\n") + "\n"
}

fn is_extrapolated(request: &PerRequest, curve: &PerCurve) -> bool {
    curve.mcs >= FIRST_EXTRAPOLATED_MCS && request.model != PerModel::Ideal
}

fn settings(request: &PerRequest) -> Row {
    let setup = request.model.setup();
    let model = match setup.map(|setup| setup.model) {
        Some(TgnModel::B) => "b",
        Some(TgnModel::D) => "d",
        None if request.model == PerModel::Ideal => "ideal",
        None => "awgn",
    };
    let (method, draws) = match request.model {
        PerModel::Ideal | PerModel::Awgn => (None, None),
        PerModel::LogSgn(_) => (Some("log-sgn"), None),
        PerModel::Exact { draws, .. } => (Some("exact"), Some(draws)),
    };
    plain_row([
        ("model", json!(model)),
        ("width_mhz", json!(setup.map(|setup| setup.width_mhz))),
        ("antennas", json!(antennas(request))),
        ("streams", json!(setup.map_or(1, |setup| setup.streams))),
        ("user", json!(setup.map(|setup| setup.user))),
        ("bytes", json!(request.bytes)),
        ("fading_method", json!(method)),
        ("draws", json!(draws)),
    ])
}

fn points(curves: &[PerCurve]) -> impl Iterator<Item = Row> {
    curves.iter().flat_map(|curve| {
        curve.points.iter().map(|PerPoint { snr_db, per, ci95 }| {
            plain_row([
                ("mcs", json!(curve.mcs)),
                ("snr_db", json!(snr_db)),
                ("per", json!(per)),
                ("per_ci95", json!(ci95)),
            ])
        })
    })
}

/// A row for each MCS and SNR.
pub fn rows(request: &PerRequest, curves: &[PerCurve]) -> impl Iterator<Item = Row> {
    points(curves).map(|point| settings(request).into_iter().chain(point).collect())
}

pub fn json(request: &PerRequest, curves: &[PerCurve]) -> String {
    let summary = |curve: &PerCurve| {
        json!({
            "mcs": curve.mcs,
            "beta": request.model.setup().map(|setup| beta(setup.model, curve.mcs)),
            "extrapolated": is_extrapolated(request, curve),
            "snr_db_at_per_0_1": curve.snr_db_at(0.1),
            "snr_db_at_per_0_01": curve.snr_db_at(0.01),
        })
    };
    let seed = if let PerModel::Exact { seed, .. } = request.model { Some(seed) } else { None };
    let mut document = plain_row([("seed", json!(seed))]);
    document.extend(settings(request));
    document
        .extend(plain_row([("curves", curves.iter().map(summary).collect()), ("points", points(curves).collect())]));
    versioned(document)
}

pub fn chart(request: &PerRequest, curves: &[PerCurve]) -> Chart {
    let is_shown = |point: &&PerPoint| point.is_resolved() && point.per >= LOWEST_PLOTTED_PER;
    // A log axis has no place for a link that loses nothing.
    let is_clean = !curves.iter().any(|curve| curve.points.iter().any(|point| is_shown(&point)));
    let series = |curve: &PerCurve| {
        let points = curve.points.iter().filter(|point| is_clean || is_shown(point));
        Series::measured(format!("MCS {}", curve.mcs), points.map(|it| (it.snr_db, it.per, it.ci95)))
    };
    let label = "Packet error rate";
    let y_axis = if is_clean { Axis::linear(label).including(0.0) } else { Axis::log(label) }.including(1.0);
    curves.iter().map(series).fold(Chart::new(heading(request), Axis::linear("SNR (dB)"), y_axis), Chart::with)
}
