//! Words inside the frame, placed so that none covers another.

use std::f64::consts::TAU;

use kuva::render::render::TextAnchor::{self, End, Middle, Start};

use super::canvas::{Canvas, Pixel, rectangle, shortened, text_width};
use super::frame::Frame;

const SIZE: u32 = 11;
const HALF_HEIGHT: f64 = 6.0;
/// From a line to its label.
const CLEARANCE: f64 = 5.0;
/// From the middle of a marker to its label.
const REACH: f64 = 10.0;

pub(super) struct Labels<'a> {
    frame: &'a Frame<'a>,
    /// The left end, right end and height of each word, and of each point that must stay in view.
    taken: Vec<(f64, f64, f64)>,
}

impl<'a> Labels<'a> {
    pub fn new(frame: &'a Frame<'a>, points: impl Iterator<Item = Pixel>) -> Self {
        Self { frame, taken: points.map(|(x, y)| (x - 3.0, x + 3.0, y)).collect() }
    }

    pub fn name_column(&mut self, canvas: &mut Canvas, x: f64, text: &str) {
        let top = self.frame.top;
        let rows = (0..12).map(|row| top + 11.0 + 15.0 * f64::from(row));
        self.write(canvas, text, rows.flat_map(|y| [((x + CLEARANCE, y), Start), ((x - CLEARANCE, y), End)]));
    }

    pub fn name_row(&mut self, canvas: &mut Canvas, y: f64, text: &str) {
        let (left, right) = (self.frame.left + CLEARANCE, self.frame.right - CLEARANCE);
        let sides = [y - 9.0, y + 9.0].into_iter();
        self.write(canvas, text, sides.flat_map(|y| [((left, y), Start), ((right, y), End)]));
    }

    /// Prefers the side that is farthest from the lines to `neighbours`.
    pub fn name_point(&mut self, canvas: &mut Canvas, (x, y): Pixel, neighbours: &[Pixel], text: &str) {
        let crowding = |&(sin, cos): &(f64, f64)| {
            let cosines =
                neighbours.iter().map(|to| ((to.0 - x) * cos + (to.1 - y) * sin) / (to.0 - x).hypot(to.1 - y));
            cosines.fold(-1.0, f64::max)
        };
        let mut directions: Vec<_> = (0..8).map(|eighth| (f64::from(eighth) * TAU / 8.0).sin_cos()).collect();
        directions.sort_by(|a, b| crowding(a).total_cmp(&crowding(b)));
        let place = |(sin, cos): (f64, f64)| {
            let anchor = if cos.abs() < 0.5 {
                Middle
            } else if cos > 0.0 {
                Start
            } else {
                End
            };
            ((x + REACH * cos, y + (REACH + 4.0) * sin), anchor)
        };
        self.write(canvas, text, directions.into_iter().map(place));
    }

    /// Writes at the first of the places that has room, if any has.
    fn write(&mut self, canvas: &mut Canvas, text: &str, places: impl Iterator<Item = (Pixel, TextAnchor)>) {
        let Frame { left, right, top, bottom, .. } = *self.frame;
        let text = shortened(text, SIZE, (right - left) / 2.0 - 2.0 * CLEARANCE);
        let width = text_width(&text, SIZE);
        for ((x, y), anchor) in places.filter(|_| !text.is_empty()) {
            let from = match anchor {
                Start => x,
                Middle => x - width / 2.0,
                End => x - width,
            };
            let to = from + width;
            let is_inside = from >= left && to <= right && y >= top + HALF_HEIGHT && y <= bottom - HALF_HEIGHT;
            let misses =
                |it: &(f64, f64, f64)| to + 3.0 < it.0 || from > it.1 + 3.0 || (y - it.2).abs() > 2.0 * HALF_HEIGHT;
            if is_inside && self.taken.iter().all(misses) {
                canvas.fill([rectangle((from, y - HALF_HEIGHT), (to, y + HALF_HEIGHT))], "#ffffff", 0.75);
                canvas.text((x, y), &text, SIZE, anchor);
                self.taken.push((from, to, y));
                return;
            }
        }
    }
}
