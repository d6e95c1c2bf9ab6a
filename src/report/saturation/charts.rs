//! Throughput and delay against load.

use crate::analytic::LoadPrediction;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::table::Style;
use crate::studies::saturation::{Curve, Interval, Saturation};

pub fn throughput_chart(study: &Saturation) -> Chart {
    // The room at the top is for the knees' labels.
    let top = 1.12 * highest(study, "throughput_mbps", |it| it.throughput_mbps);
    let y_axis = Axis::linear("Throughput (Mb/s)").including(0.0).including(top);
    let mut chart = chart(study, "Throughput against load", y_axis, "throughput_mbps", 1.0, |it| it.throughput_mbps);
    for curve in &study.curves {
        if let Ok(bianchi) = &curve.bianchi {
            chart = chart.mark_y(bianchi.throughput_mbps, format!("Bianchi, {}", curve.name));
        }
    }
    chart
}

pub fn delay_chart(study: &Saturation) -> Chart {
    let top_ms = 2.5e-3 * highest(study, "delay_mean_us", |it| it.delay_mean_us);
    let y_axis = Axis::log("Mean delay (ms)").including(top_ms);
    chart(study, "Mean delay against load", y_axis, "delay_mean_us", 1e-3, |it| it.delay_mean_us)
}

fn highest(study: &Saturation, figure: &str, modelled: fn(&LoadPrediction) -> f64) -> f64 {
    let measured = study.curves.iter().flat_map(|curve| &curve.points).filter_map(|point| point.network.value(figure));
    let lines = study.curves.iter().flat_map(|curve| curve.model.iter().flatten());
    measured.chain(lines.map(|(_, prediction)| modelled(prediction))).fold(0.0, f64::max)
}

fn chart(
    study: &Saturation,
    title: &str,
    y_axis: Axis,
    figure: &str,
    scale: f64,
    modelled: fn(&LoadPrediction) -> f64,
) -> Chart {
    let measured = |curve: &Curve| {
        let points = curve.points.iter().filter_map(|point| {
            let ci95 = Interval::of(&point.network, figure).map(|interval| interval.ci95 * scale);
            Some((point.load_mbps, point.network.value(figure)? * scale, ci95))
        });
        Series::measured(curve.name, points)
    };
    let title = format!("{title} ({} runs of {} s, 95% intervals)", study.replications, study.duration_s);
    let chart = Chart::new(title, Axis::linear("Offered load (Mb/s)").including(0.0), y_axis);
    let mut chart = study.curves.iter().map(measured).fold(chart, Chart::with);
    for (index, curve) in study.curves.iter().enumerate() {
        if let Ok(line) = &curve.model {
            let line = line.iter().map(|(load, prediction)| (*load, modelled(prediction) * scale));
            chart = chart.with(Series::model(format!("{}, rough model", curve.name), line).like(index));
        }
        if let Some(knee) = curve.answer.knee {
            let doubt = if curve.holds() { "" } else { ", does not hold" };
            chart = chart.mark_x(knee.mean, format!("knee {}{doubt}", Style::Rate.number(knee.mean)));
        }
    }
    chart
}
