use super::frame::Frame;
use super::{Axis, Chart, Series};

fn chart(x: Axis, y: Axis, points: &[(f64, f64)]) -> Chart {
    let measured = || points.iter().map(|&(x, y)| (x, y, Some(2.0 * y)));
    Chart::new("Title", x, y)
        .with(Series::measured("Measured", measured()))
        .with(Series::model("Model", points.to_vec()).like(0))
        .with(Series::bars("Bars", measured()).like(99))
}

fn labels(axis: Axis, values: [f64; 2]) -> String {
    let ticks = axis.fit(values.into_iter(), false).ticks(5);
    ticks.into_iter().filter_map(|tick| tick.label).collect::<Vec<_>>().join(" ")
}

#[test]
fn values_land_where_their_axes_say() {
    let (x, y) = (Axis::linear("").tight(), Axis::log("").tight());
    let [x, y] = [x.fit([10.0, 30.0].into_iter(), false), y.fit([1e-4, 1.0].into_iter(), false)];
    let frame = Frame::new(x, y, 720.0, 400.0);
    let (across, down) = frame.pixel(15.0, 0.1);
    assert!((across - (0.75 * frame.left + 0.25 * frame.right)).abs() < 1e-9);
    assert!((down - 100.0).abs() < 1e-9);
}

#[test]
fn ticks_are_round_numbers() {
    assert_eq!(labels(Axis::linear("").including(0.0), [3.0, 12.0]), "0 2 4 6 8 10 12");
    assert_eq!(labels(Axis::linear(""), [-0.2, 0.3]), "−0.2 −0.1 0 0.1 0.2 0.3");
    assert_eq!(labels(Axis::log(""), [1.0, 100.0]), "1 2 5 10 20 50 100");
    assert_eq!(labels(Axis::log(""), [1e-5, 1.0]), "10⁻⁵ 10⁻⁴ 10⁻³ 10⁻² 10⁻¹ 10⁰");
}

#[test]
fn any_data_can_be_drawn() {
    let odd = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, f64::MIN, 5e-324, 0.0, -1.0, 1e-99, 1e99, 1.0];
    let mut sets = vec![vec![], vec![(1.0, 7.0), (2.0, 7.0)], vec![(1.0, 1.0), (1.0 + 1e-8, 1.0 + f64::EPSILON)]];
    sets.extend(odd.iter().flat_map(|&value| [vec![(value, value)], vec![(1.0, 1.0), (value, value)]]));
    sets.push(odd.iter().flat_map(|&x| odd.map(|y| (x, y))).collect());
    for axis in [Axis::linear("x"), Axis::log("x"), Axis::categories("x", ["a", "b"]), Axis::categories("", [""; 0])] {
        for points in &sets {
            let chart = chart(axis.clone(), axis.clone(), points).mark_x(f64::NAN, "x").mark_y(-1.0, "y");
            let svg = chart.svg();
            assert!(!svg.contains("NaN") && !svg.contains("inf") && svg.len() < 100_000, "{axis:?} {points:?}");
        }
        assert!(chart(axis.clone(), axis, &sets[sets.len() - 1]).png().unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn a_chart_with_no_drawable_point_says_so() {
    let svg = |y| chart(Axis::linear("x"), Axis::log("y"), &[(1.0, y)]).svg();
    assert!(svg(0.0).contains("Nothing to show") && !svg(1.0).contains("Nothing to show"));
}

#[test]
fn a_missing_point_breaks_the_line() {
    let points = [(1.0, 1.0), (2.0, 2.0), (3.0, 0.0), (4.0, 1.0), (5.0, 2.0)];
    let svg = Chart::new("", Axis::linear(""), Axis::log("")).with(Series::curve("", points)).svg();
    assert_eq!(svg.matches("stroke=\"#0072b2\"").count(), 2);
}

#[test]
fn names_stay_text() {
    let name = "<b>&$\\mu$\\$\u{7}";
    let chart = Chart::new(name, Axis::categories(name, [name]), Axis::linear(name))
        .with(Series::measured(name, [(0.0, 1.0, None)]))
        .mark_y(1.0, name);
    assert_eq!(chart.svg().matches(">&lt;b&gt;&amp;$\\mu$\\$\u{fffd}</text>").count(), 6);
}
