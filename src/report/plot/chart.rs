//! A whole chart: title, legend, frame, series and marks.

use kuva::render::render::TextAnchor::{Middle, Start};

use super::axis::Axis;
use super::canvas::{Canvas, Pixel, PngError, TEXT_SIZE, shortened, text_width};
use super::frame::Frame;
use super::labels::Labels;
use super::series::{Kind, Look, Series};

const WIDTH: f64 = 720.0;
const FRAME_HEIGHT: f64 = 330.0;
const TITLE_SIZE: u32 = 15;
const TITLE_HEIGHT: f64 = 36.0;
const LEGEND_ROW: f64 = 19.0;
const KEY_WIDTH: f64 = 28.0;
const MOST_LEGEND_ENTRIES: usize = 42;
const MARK_COLOUR: &str = "#555555";

#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    colours_taken: usize,
    x_marks: Vec<(f64, String)>,
    y_marks: Vec<(f64, String)>,
    notes: Vec<Note>,
    frame_height: f64,
    is_map: bool,
}

#[derive(Clone, Debug)]
struct Note {
    at: (f64, f64),
    text: String,
    neighbours: Vec<(f64, f64)>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            series: Vec::new(),
            colours_taken: 0,
            x_marks: Vec::new(),
            y_marks: Vec::new(),
            notes: Vec::new(),
            frame_height: FRAME_HEIGHT,
            is_map: false,
        }
    }

    pub fn with(mut self, mut series: Series) -> Self {
        series.look = match series.look {
            Look::Like(index) if index < self.series.len() => self.series[index].look,
            Look::Like(_) | Look::Next => {
                self.colours_taken += 1;
                Look::Palette(self.colours_taken - 1)
            }
            chosen => chosen,
        };
        self.series.push(series);
        self
    }

    /// Adds a labelled vertical line.
    pub fn mark_x(mut self, x: f64, label: impl Into<String>) -> Self {
        self.x_marks.extend(self.x.can_show(x).then(|| (x, label.into())));
        self
    }

    /// Adds a labelled horizontal line.
    pub fn mark_y(mut self, y: f64, label: impl Into<String>) -> Self {
        self.y_marks.extend(self.y.can_show(y).then(|| (y, label.into())));
        self
    }

    /// Writes a word beside a point if there is room, away from its neighbours. Earlier notes come first.
    pub fn note(mut self, at: (f64, f64), text: impl Into<String>, neighbours: Vec<(f64, f64)>) -> Self {
        self.notes.push(Note { at, text: text.into(), neighbours });
        self
    }

    /// Sets the height of the area that holds the data, in pixels.
    pub fn height(self, pixels: usize) -> Self {
        Self { frame_height: pixels.clamp(40, 2000) as f64, ..self }
    }

    /// Gives both axes the same scale.
    pub fn equal_scales(self) -> Self {
        Self { is_map: true, ..self }
    }

    pub fn svg(&self) -> String {
        self.draw().svg()
    }

    pub fn png(&self) -> Result<Vec<u8>, PngError> {
        self.draw().png()
    }

    fn draw(&self) -> Canvas {
        let mut frame = self.frame();
        let legend = self.legend(&frame);
        frame.lower_by(legend.last().map_or(TITLE_HEIGHT, |(_, _, at)| at.1 + 15.0));
        let mut canvas = Canvas::new(WIDTH, frame.picture_height());
        let title = shortened(&self.title, TITLE_SIZE, WIDTH - frame.left - 8.0);
        canvas.text((frame.left, 19.0), &title, TITLE_SIZE, Start);
        for (series, name, (x, y)) in legend {
            if let Some(series) = series {
                series.draw_key(&mut canvas, (x + 11.0, y));
            }
            canvas.text((x + KEY_WIDTH, y), &name, TEXT_SIZE, Start);
        }
        frame.draw_grid(&mut canvas);
        self.series.iter().for_each(|series| series.draw_band(&mut canvas, &frame));
        for (index, series) in self.series.iter().enumerate() {
            let alike = |others: &[Series]| others.iter().filter(|other| other.kind == series.kind).count();
            series.draw(&mut canvas, &frame, (alike(&self.series[..index]), alike(&self.series)));
        }
        self.draw_marks_and_notes(&mut canvas, &frame);
        frame.draw_axes(&mut canvas);
        if !self.series.iter().flat_map(|series| &series.points).any(|point| frame.can_show(point.x, point.y)) {
            let middle = ((frame.left + frame.right) / 2.0, (frame.top + frame.bottom) / 2.0);
            canvas.text(middle, "Nothing to show", TEXT_SIZE, Middle);
        }
        canvas
    }

    fn frame(&self) -> Frame<'_> {
        let mut xs: Vec<f64> = self.x_marks.iter().map(|mark| mark.0).collect();
        let mut ys: Vec<f64> = self.y_marks.iter().map(|mark| mark.0).collect();
        let mut y_is_from_zero = false;
        for series in &self.series {
            for point in series.points.iter().filter(|point| self.x.can_show(point.x)) {
                xs.push(point.x);
                if self.y.can_show(point.y) {
                    ys.extend([point.y - point.half_width, point.y, point.y + point.half_width]);
                }
                if series.kind == Kind::Bars {
                    xs.extend([point.x - 0.5, point.x + 0.5]);
                    y_is_from_zero = true;
                }
            }
        }
        let y = self.y.fit(ys.into_iter(), y_is_from_zero);
        let mut frame = Frame::new(self.x.fit(xs.into_iter(), false), y, WIDTH, self.frame_height);
        if self.is_map {
            frame.equalise();
        }
        frame
    }

    /// Flows the named series in rows above the frame, where they can hide no data.
    fn legend(&self, frame: &Frame) -> Vec<(Option<&Series>, String, Pixel)> {
        let named: Vec<&Series> = self.series.iter().filter(|series| !series.name.is_empty()).collect();
        let room = frame.right - frame.left - KEY_WIDTH;
        let shown = named.iter().take(MOST_LEGEND_ENTRIES).map(|&it| (Some(it), shortened(&it.name, TEXT_SIZE, room)));
        let rest = named.len().checked_sub(MOST_LEGEND_ENTRIES).filter(|&rest| rest > 0);
        let (mut x, mut y) = (frame.left, TITLE_HEIGHT + 7.0);
        let place = |(series, name): (_, String)| {
            let width = KEY_WIDTH + text_width(&name, TEXT_SIZE);
            if x > frame.left && x + width > frame.right {
                (x, y) = (frame.left, y + LEGEND_ROW);
            }
            let at = (x, y);
            x += width + 16.0;
            (series, name, at)
        };
        shown.chain(rest.map(|rest| (None, format!("and {rest} more")))).map(place).collect()
    }

    fn draw_marks_and_notes(&self, canvas: &mut Canvas, frame: &Frame) {
        for &(x, _) in &self.x_marks {
            canvas.dashed(&[frame.top, frame.bottom].map(|y| (frame.pixel_x(x), y)), MARK_COLOUR, 0.9);
        }
        for &(y, _) in &self.y_marks {
            canvas.dashed(&[frame.left, frame.right].map(|x| (x, frame.pixel_y(y))), MARK_COLOUR, 0.9);
        }
        let pixel = |&(x, y): &(f64, f64)| frame.pixel(x, y);
        let mut labels = Labels::new(frame, self.notes.iter().map(|note| pixel(&note.at)));
        for (x, text) in &self.x_marks {
            labels.name_column(canvas, frame.pixel_x(*x), text);
        }
        for (y, text) in &self.y_marks {
            labels.name_row(canvas, frame.pixel_y(*y), text);
        }
        for Note { at, text, neighbours } in self.notes.iter().filter(|note| frame.can_show(note.at.0, note.at.1)) {
            labels.name_point(canvas, pixel(at), &neighbours.iter().map(pixel).collect::<Vec<_>>(), text);
        }
    }
}
