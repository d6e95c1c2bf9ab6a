//! Throughput and delay against load.

use crate::analytic::LoadPrediction;
use crate::experiment::saturation::{Curve, Interval, Saturation};
use crate::report::plot::{Axis, Chart, Series};

pub fn throughput_chart(study: &Saturation) -> Chart {
    let y_axis = Axis::linear("Throughput (Mb/s)").including(0.0);
    let mut chart = chart(study, "Throughput against load", y_axis, "throughput_mbps", 1.0, |it| it.throughput_mbps);
    for curve in &study.curves {
        if let Ok(bianchi) = &curve.bianchi {
            chart = chart.mark_y(bianchi.throughput_mbps, format!("Bianchi, {}", curve.name));
        }
    }
    chart
}

pub fn delay_chart(study: &Saturation) -> Chart {
    chart(study, "Mean delay against load", Axis::log("Mean delay (ms)"), "delay_mean_us", 1e-3, |it| it.delay_mean_us)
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
    let chart = Chart::new(title, Axis::linear("Offered load (Mb/s)").including(0.0), y_axis);
    let mut chart = study.curves.iter().map(measured).fold(chart, Chart::with);
    for (index, curve) in study.curves.iter().enumerate() {
        if let Ok(line) = &curve.model {
            let line = line.iter().map(|(load, prediction)| (*load, modelled(prediction) * scale));
            chart = chart.with(Series::model(format!("{}, model", curve.name), line).like(index));
        }
        if let Some(knee) = curve.answer.knee {
            chart = chart.mark_x(knee.mean, if curve.holds() { "knee" } else { "knee (does not hold)" });
        }
    }
    chart
}
