//! The box that holds the data, with its grid, ticks and axis labels.

use kuva::render::render::TextAnchor::{End, Middle};

use super::axis::{Scale, Tick};
use super::canvas::{Canvas, INK, Pixel, TEXT_SIZE, rectangle, shortened, text_width};

const LABEL_SIZE: u32 = 13;
const GRID: &str = "#e6e6e6";
const LEAST_LEFT_MARGIN: f64 = 72.0;
const RIGHT_MARGIN: f64 = 24.0;
const WIDEST_TICK_LABEL: f64 = 170.0;
const LINE_HEIGHT: f64 = 13.0;
const SLANT_DEGREES: f64 = 40.0;

pub(super) struct Frame<'a> {
    pub x: Scale<'a>,
    pub y: Scale<'a>,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl<'a> Frame<'a> {
    /// A frame of some height in a picture of some width. It starts at the top of the picture.
    pub fn new(x: Scale<'a>, y: Scale<'a>, width: f64, height: f64) -> Self {
        let mut frame = Self { x, y, left: 0.0, right: width - RIGHT_MARGIN, top: 0.0, bottom: height };
        frame.left = match widest(&frame.y_ticks()) {
            0.0 => RIGHT_MARGIN,
            labels => (labels + 42.0).max(LEAST_LEFT_MARGIN).round(),
        };
        if frame.slants_labels() {
            frame.left = frame.left.max((widest(&frame.x_ticks()) * SLANT_DEGREES.to_radians().cos()).round());
        }
        frame
    }

    /// Makes a unit as long on one axis as on the other, and leaves room for names around the outermost points.
    pub fn equalise(&mut self) {
        let shape = (self.right - self.left) / (self.bottom - self.top);
        self.x.widen_to(self.x.span() * 1.06);
        self.y.widen_to(self.y.span() * 1.1);
        self.x.widen_to(self.y.span() * shape);
        self.y.widen_to(self.x.span() / shape);
    }

    pub fn lower_by(&mut self, pixels: f64) {
        (self.top, self.bottom) = (self.top + pixels, self.bottom + pixels);
    }

    pub fn pixel(&self, x: f64, y: f64) -> Pixel {
        (self.pixel_x(x), self.pixel_y(y))
    }

    pub fn pixel_x(&self, x: f64) -> f64 {
        self.left + self.x.share(x) * (self.right - self.left)
    }

    pub fn pixel_y(&self, y: f64) -> f64 {
        let offset = self.y.share(y) * (self.bottom - self.top);
        if self.y.axis.is_categorical() { self.top + offset } else { self.bottom - offset }
    }

    pub fn can_show(&self, x: f64, y: f64) -> bool {
        self.x.axis.can_show(x) && self.y.axis.can_show(y)
    }

    /// The height of the whole picture.
    pub fn picture_height(&self) -> f64 {
        let labels = widest(&self.x_ticks());
        let slanted = if self.slants_labels() { labels * SLANT_DEGREES.to_radians().sin() } else { 0.0 };
        let lines = [labels > 0.0, !self.x.axis.label.is_empty()].map(|is_there| if is_there { 21.0 } else { 0.0 });
        self.bottom + slanted + lines[0] + lines[1] + 10.0
    }

    fn x_ticks(&self) -> Vec<Tick> {
        let room = self.right - self.left;
        let ticks = self.x.ticks(if widest(&self.x.ticks(7)) > 48.0 { 4 } else { 7 });
        thinned(ticks, &self.x, room / (1.5 * LINE_HEIGHT))
    }

    fn y_ticks(&self) -> Vec<Tick> {
        let room = self.bottom - self.top;
        thinned(self.y.ticks(((room / 55.0) as usize).max(3)), &self.y, room / LINE_HEIGHT)
    }

    fn slants_labels(&self) -> bool {
        let ticks = self.x_ticks();
        self.x.axis.is_categorical() && (widest(&ticks) + 8.0) * ticks.len() as f64 > self.right - self.left
    }

    pub fn draw_grid(&self, canvas: &mut Canvas) {
        let major = |ticks: Vec<Tick>| ticks.into_iter().filter(|tick| tick.label.is_some()).map(|tick| tick.value);
        if !self.x.axis.is_categorical() {
            let columns = major(self.x_ticks()).map(|x| self.pixel_x(x));
            canvas.lines(columns.map(|x| [(x, self.top), (x, self.bottom)]), GRID, 1.0);
        }
        if !self.y.axis.is_categorical() {
            let rows = major(self.y_ticks()).map(|y| self.pixel_y(y));
            canvas.lines(rows.map(|y| [(self.left, y), (self.right, y)]), GRID, 1.0);
        }
    }

    pub fn draw_axes(&self, canvas: &mut Canvas) {
        let [a, b, c, d] = rectangle((self.left, self.top), (self.right, self.bottom));
        let mut strokes = vec![vec![a, b, c, d, a]];
        let length = |tick: &Tick| if tick.label.is_some() { 5.0 } else { 2.5 };
        let slants = self.slants_labels();
        for tick in self.x_ticks() {
            let (x, label) = (self.pixel_x(tick.value), label(&tick));
            strokes.push(vec![(x, self.bottom), (x, self.bottom + length(&tick))]);
            match slants {
                true => canvas.turned_text((x + 4.0, self.bottom + 16.0), &label, TEXT_SIZE, End, Some(-SLANT_DEGREES)),
                false => canvas.text((x, self.bottom + 15.0), &label, TEXT_SIZE, Middle),
            }
        }
        for tick in self.y_ticks() {
            let y = self.pixel_y(tick.value);
            strokes.push(vec![(self.left, y), (self.left - length(&tick), y)]);
            canvas.text((self.left - 8.0, y), &label(&tick), TEXT_SIZE, End);
        }
        canvas.lines(strokes, INK, 1.0);

        let x_label = shortened(&self.x.axis.label, LABEL_SIZE, self.right - self.left);
        canvas.text(((self.left + self.right) / 2.0, self.picture_height() - 15.0), &x_label, LABEL_SIZE, Middle);
        let y_label = shortened(&self.y.axis.label, LABEL_SIZE, self.bottom - self.top + 60.0);
        canvas.turned_text((21.0, (self.top + self.bottom) / 2.0), &y_label, LABEL_SIZE, Middle, Some(-90.0));
    }
}

fn label(tick: &Tick) -> String {
    shortened(tick.label.as_deref().unwrap_or(""), TEXT_SIZE, WIDEST_TICK_LABEL)
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| text_width(&label(tick), TEXT_SIZE)).fold(0.0, f64::max)
}

/// Names every second category, or every third, when there is no room for all.
fn thinned(ticks: Vec<Tick>, scale: &Scale, most: f64) -> Vec<Tick> {
    let stride = if scale.axis.is_categorical() { (ticks.len() as f64 / most).ceil() as usize } else { 1 };
    ticks.into_iter().step_by(stride.max(1)).collect()
}
