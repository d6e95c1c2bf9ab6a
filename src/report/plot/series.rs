//! Sets of data, and how each kind is drawn.

use super::canvas::{Canvas, GREY, INK, Marker, Pixel, rectangle};
use super::frame::Frame;

/// The colours of Okabe and Ito, which colour-blind readers can tell apart, without the faint yellow.
const PALETTE: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
pub const BLACK: usize = 6;
pub const SHADES: usize = 7;
/// Even steps of viridis (van der Walt and Smith), from dark to light, so their order survives in grey.
const RAMP: [&str; SHADES] = ["#440154", "#443983", "#31688e", "#21918c", "#35b779", "#90d743", "#fde725"];
const LINE_WIDTH: f64 = 1.8;
const MARKER_RADIUS: f64 = 3.6;
const MOST_MARKERS_ON_A_LINE: usize = 40;
const BAND_OPACITY: f64 = 0.2;
/// The share of a category's width that its bars or markers take.
const GROUP_WIDTH: f64 = 0.76;
const WIDEST_BAR: f64 = 64.0;

/// Named data. A point that an axis cannot show is left out, and breaks the line. With no name, it has no legend entry.
#[derive(Clone, Debug)]
pub struct Series {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) points: Vec<Point>,
    pub(super) look: Look,
    marker: Option<(Marker, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Measured,
    Model,
    Curve,
    Bars,
    Dots,
    /// These two take their points in pairs.
    Segments,
    Boxes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Look {
    Next,
    Like(usize),
    Palette(usize),
    Shade(usize),
    Grey,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    /// Zero with no interval.
    pub half_width: f64,
}

/// Which of the series that stand side by side in each category this is, and how many there are.
pub(super) type Place = (usize, usize);

impl Series {
    /// Markers on a line, in a band: x, y and half the width of the 95% interval. Categories get whiskers and no line.
    pub fn measured(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64, Option<f64>)>) -> Self {
        Self::new(name, Kind::Measured, points).sorted()
    }

    /// A dashed line.
    pub fn model(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::exact(name, Kind::Model, points).sorted()
    }

    /// A plain line through the points, in their order.
    pub fn curve(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::exact(name, Kind::Curve, points)
    }

    /// Bars from zero, with whiskers. Those of several series stand side by side.
    pub fn bars(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64, Option<f64>)>) -> Self {
        Self::new(name, Kind::Bars, points)
    }

    /// Markers alone.
    pub fn dots(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::exact(name, Kind::Dots, points)
    }

    /// Thin lines, each between two points.
    pub fn segments(name: impl Into<String>, ends: impl IntoIterator<Item = [(f64, f64); 2]>) -> Self {
        Self::exact(name, Kind::Segments, ends.into_iter().flatten())
    }

    /// Filled rectangles, each between two corners.
    pub fn boxes(name: impl Into<String>, corners: impl IntoIterator<Item = [(f64, f64); 2]>) -> Self {
        Self::exact(name, Kind::Boxes, corners.into_iter().flatten())
    }

    /// Takes the colour and marker of an earlier series of the chart, counted from 0.
    pub fn like(self, index: usize) -> Self {
        Self { look: Look::Like(index), ..self }
    }

    /// Takes a colour and marker by number, so that a thing looks the same in every chart.
    pub fn coloured(self, number: usize) -> Self {
        Self { look: Look::Palette(number), ..self }
    }

    /// Takes one of [`SHADES`] ordered colours, from the darkest.
    pub fn shaded(self, step: usize) -> Self {
        Self { look: Look::Shade(step), ..self }
    }

    pub fn grey(self) -> Self {
        Self { look: Look::Grey, ..self }
    }

    /// `size` is relative to the usual marker.
    pub fn marked(self, marker: Marker, size: f64) -> Self {
        Self { marker: Some((marker, size * MARKER_RADIUS)), ..self }
    }

    fn new(name: impl Into<String>, kind: Kind, points: impl IntoIterator<Item = (f64, f64, Option<f64>)>) -> Self {
        let point = |(x, y, half_width): (f64, f64, Option<f64>)| Point {
            x,
            y,
            half_width: half_width.filter(|half| half.is_finite()).map_or(0.0, f64::abs),
        };
        let points = points.into_iter().map(point).collect();
        Self { name: name.into(), kind, points, look: Look::Next, marker: None }
    }

    fn exact(name: impl Into<String>, kind: Kind, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(name, kind, points.into_iter().map(|(x, y)| (x, y, None)))
    }

    fn sorted(mut self) -> Self {
        self.points.sort_by(|a, b| a.x.total_cmp(&b.x));
        self
    }

    fn colour(&self) -> &'static str {
        match self.look {
            Look::Palette(number) => PALETTE[number % PALETTE.len()],
            Look::Shade(step) => RAMP[step],
            _ => GREY,
        }
    }

    fn draw_markers(&self, canvas: &mut Canvas, at: impl IntoIterator<Item = Pixel>) {
        let number = if let Look::Palette(number) = self.look { number } else { 0 };
        let (marker, radius) = self.marker.unwrap_or((Marker::ALL[number % Marker::ALL.len()], MARKER_RADIUS));
        canvas.markers(at, marker, self.colour(), radius);
    }

    /// The stretches of points that the frame can show.
    fn runs<'a>(&'a self, frame: &'a Frame) -> impl Iterator<Item = &'a [Point]> {
        self.points.split(|point| !frame.can_show(point.x, point.y)).filter(|run| !run.is_empty())
    }

    pub(super) fn draw_band(&self, canvas: &mut Canvas, frame: &Frame) {
        if self.kind == Kind::Measured && !frame.x.axis.is_categorical() {
            let runs = self.runs(frame).filter(|run| run.iter().any(|point| point.half_width > 0.0));
            let outline = |run: &[Point]| -> Vec<Pixel> {
                let upper = run.iter().map(|it| frame.pixel(it.x, it.y + it.half_width));
                upper.chain(run.iter().rev().map(|it| frame.pixel(it.x, it.y - it.half_width))).collect()
            };
            canvas.fill(runs.map(outline), self.colour(), BAND_OPACITY);
        }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, frame: &Frame, (place, places): Place) {
        let colour = self.colour();
        let pixels = |run: &[Point]| run.iter().map(|it| frame.pixel(it.x, it.y)).collect::<Vec<_>>();
        let widest = if self.kind == Kind::Bars { WIDEST_BAR } else { 4.0 * MARKER_RADIUS };
        let width = (GROUP_WIDTH / places as f64).min(widest * frame.x.span() / (frame.right - frame.left));
        let shift = (place as f64 + 0.5 - places as f64 / 2.0) * width;
        let placed: Vec<Point> = self.runs(frame).flatten().map(|&it| Point { x: it.x + shift, ..it }).collect();
        let pairs = self.points.chunks(2).filter(|pair| pair.iter().all(|it| frame.can_show(it.x, it.y))).map(pixels);
        match self.kind {
            Kind::Measured if frame.x.axis.is_categorical() => {
                draw_whiskers(canvas, frame, &placed, colour);
                self.draw_markers(canvas, pixels(&placed));
            }
            Kind::Measured => {
                canvas.lines(self.runs(frame).map(pixels), colour, LINE_WIDTH);
                for run in self.runs(frame) {
                    let stride = run.len().div_ceil(MOST_MARKERS_ON_A_LINE);
                    self.draw_markers(canvas, pixels(run).into_iter().step_by(stride));
                    if run.len() == 1 {
                        draw_whiskers(canvas, frame, run, colour);
                    }
                }
            }
            Kind::Model if frame.x.axis.is_categorical() => {
                for it in self.runs(frame).flatten() {
                    let (x, y) = frame.pixel(it.x, it.y);
                    let reach = (frame.pixel_x(it.x + 0.45) - x).min(WIDEST_BAR);
                    canvas.dashed(&[(x - reach, y), (x + reach, y)], colour, LINE_WIDTH);
                }
            }
            Kind::Model | Kind::Curve => {
                for mut line in self.runs(frame).map(pixels) {
                    if let [(x, y)] = line[..] {
                        line = vec![(x - 9.0, y), (x + 9.0, y)];
                    }
                    match self.kind {
                        Kind::Model => canvas.dashed(&line, colour, LINE_WIDTH),
                        _ => canvas.lines([line], colour, LINE_WIDTH),
                    }
                }
            }
            Kind::Bars => {
                let half = 0.46 * width;
                let bar = |it: &Point| rectangle(frame.pixel(it.x - half, 0.0), frame.pixel(it.x + half, it.y));
                canvas.fill(placed.iter().map(bar), colour, 1.0);
                draw_whiskers(canvas, frame, &placed, INK);
            }
            Kind::Dots => self.draw_markers(canvas, self.runs(frame).flat_map(pixels)),
            Kind::Segments => canvas.lines(pairs, colour, if self.points.len() > 400 { 0.5 } else { 1.2 }),
            Kind::Boxes => {
                // However brief, a box stays visible.
                let boxes = pairs.map(|it| rectangle(it[0], (it[1].0.max(it[0].0 + 1.0), it[1].1)));
                canvas.fill(boxes, colour, 1.0);
            }
        }
    }

    /// Draws the legend's sample around a point.
    pub(super) fn draw_key(&self, canvas: &mut Canvas, (x, y): Pixel) {
        let line = [(x - 11.0, y), (x + 11.0, y)];
        match self.kind {
            Kind::Measured | Kind::Curve => canvas.lines([line], self.colour(), LINE_WIDTH),
            Kind::Segments => canvas.lines([line], self.colour(), 1.2),
            Kind::Model => canvas.dashed(&line, self.colour(), LINE_WIDTH),
            Kind::Bars | Kind::Boxes => {
                canvas.fill([rectangle((x - 8.0, y - 5.0), (x + 8.0, y + 5.0))], self.colour(), 1.0);
            }
            // A crowd's markers are too small to show their shade.
            Kind::Dots if matches!(self.look, Look::Shade(_)) => {
                return canvas.markers([(x, y)], self.marker.map_or(Marker::Circle, |it| it.0), self.colour(), 5.0);
            }
            Kind::Dots => {}
        }
        if matches!(self.kind, Kind::Measured | Kind::Dots) {
            self.draw_markers(canvas, [(x, y)]);
        }
    }
}

fn draw_whiskers(canvas: &mut Canvas, frame: &Frame, points: &[Point], colour: &str) {
    let whisker = |point: &Point| {
        let x = frame.pixel_x(point.x);
        let [low, high] = [-1.0, 1.0].map(|side| frame.pixel_y(point.y + side * point.half_width));
        [[(x, low), (x, high)], [(x - 3.0, low), (x + 3.0, low)], [(x - 3.0, high), (x + 3.0, high)]]
    };
    canvas.lines(points.iter().filter(|point| point.half_width > 0.0).flat_map(whisker), colour, 1.0);
}
