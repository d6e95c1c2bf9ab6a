//! Shapes and text in pixels, on a kuva scene.

use std::fmt::Write;

use kuva::backend::raster::RasterBackend;
use kuva::backend::svg::SvgBackend;
use kuva::render::color::Color;
use kuva::render::render::{PathData, Primitive, Scene, TextAnchor};

/// From the top left corner.
pub type Pixel = (f64, f64);

pub const INK: &str = "#222222";
pub const GREY: &str = "#8c8c8c";
pub const TEXT_SIZE: u32 = 12;

/// A chart of the usual width is then 7.2 inches wide at 200 dpi, or one column of a journal at 400.
const PNG_SCALE: f32 = 2.0;
const DASH: f64 = 7.0;
const GAP: f64 = 4.0;

#[derive(Debug, thiserror::Error)]
#[error("cannot draw the PNG: {0}")]
pub struct PngError(String);

#[derive(Clone, Copy, Debug)]
pub enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    Wedge,
    Star,
}

impl Marker {
    pub(super) const ALL: [Self; 6] =
        [Self::Circle, Self::Square, Self::Triangle, Self::Diamond, Self::Wedge, Self::Star];

    /// A polygon with about the weight of a circle of that radius.
    fn outline(self, (x, y): Pixel, radius: f64) -> Vec<Pixel> {
        let (corners, turn, radii) = match self {
            Self::Circle => (if radius < 2.5 { 8 } else { 20 }, 0.0, [1.0; 2]),
            Self::Square => (4, 0.5, [1.25; 2]),
            Self::Triangle => (3, 0.0, [1.4; 2]),
            Self::Diamond => (4, 0.0, [1.3; 2]),
            Self::Wedge => (3, 0.5, [1.4; 2]),
            Self::Star => (10, 0.0, [1.5, 0.7]),
        };
        let corner = |index: usize| {
            let (sin, cos) = ((index as f64 + turn) / corners as f64 * std::f64::consts::TAU).sin_cos();
            let reach = radius * radii[index % 2];
            (x + reach * sin, y - reach * cos)
        };
        (0..corners).map(corner).collect()
    }
}

pub struct Canvas(Scene);

impl Canvas {
    pub fn new(width: f64, height: f64) -> Self {
        let mut scene = Scene::new(width.round(), height.round());
        // The PNG is set in kuva's own copy of DejaVu Sans, and Verdana has nearly the same widths.
        scene.font_family = Some("DejaVu Sans, Verdana, sans-serif".into());
        scene.text_color = Some(INK.into());
        Self(scene)
    }

    /// Writes one line, whose middle is at the height of `at`.
    pub fn text(&mut self, at: Pixel, text: &str, size: u32, anchor: TextAnchor) {
        self.turned_text((at.0, at.1 + 0.35 * f64::from(size)), text, size, anchor, None);
    }

    /// Writes one line from its baseline, turned clockwise by some degrees.
    pub fn turned_text(&mut self, (x, y): Pixel, text: &str, size: u32, anchor: TextAnchor, rotate: Option<f64>) {
        if !text.is_empty() {
            // kuva reads `$...$` as mathematics. It escapes markup itself.
            let content = printable(text).replace('$', "\\$");
            let (x, y) = (x.round(), y.round());
            self.0.add(Primitive::Text { x, y, content, size, anchor, rotate, bold: false, color: None });
        }
    }

    pub fn lines<L: AsRef<[Pixel]>>(&mut self, lines: impl IntoIterator<Item = L>, colour: &str, width: f64) {
        self.path(path_data(lines, ""), None, colour.into(), width, None);
    }

    /// Cuts the dashes here, because kuva's PNG restarts the pattern at each point of a curve.
    pub fn dashed(&mut self, line: &[Pixel], colour: &str, width: f64) {
        let mut dashes: Vec<Vec<Pixel>> = line.first().map(|&start| vec![start]).into_iter().collect();
        let (mut is_inked, mut left) = (true, DASH);
        for pair in line.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let length = (to.0 - from.0).hypot(to.1 - from.1);
            let mut done = 0.0;
            while done < length {
                let step = left.min(length - done);
                (done, left) = if step < left { (length, left - step) } else { (done + step, 0.0) };
                let here = (from.0 + (to.0 - from.0) * done / length, from.1 + (to.1 - from.1) * done / length);
                match dashes.last_mut() {
                    Some(dash) if is_inked => dash.push(here),
                    _ if left == 0.0 => dashes.push(vec![here]),
                    _ => {}
                }
                if left == 0.0 {
                    (is_inked, left) = (!is_inked, if is_inked { GAP } else { DASH });
                }
            }
        }
        self.lines(dashes, colour, width);
    }

    pub fn fill<P: AsRef<[Pixel]>>(&mut self, polygons: impl IntoIterator<Item = P>, colour: &str, opacity: f64) {
        self.path(path_data(polygons, "Z"), Some(colour.into()), Color::None, 0.0, Some(opacity));
    }

    pub fn markers(&mut self, at: impl IntoIterator<Item = Pixel>, marker: Marker, colour: &str, radius: f64) {
        self.fill(at.into_iter().map(|at| marker.outline(at, radius)), colour, 1.0);
    }

    fn path(&mut self, d: String, fill: Option<Color>, stroke: Color, stroke_width: f64, opacity: Option<f64>) {
        if !d.is_empty() {
            let path = PathData { d, fill, stroke, stroke_width, opacity, stroke_dasharray: None };
            self.0.add(Primitive::Path(Box::new(path)));
        }
    }

    pub fn svg(&self) -> String {
        // With a view box, a page can scale the picture.
        let opening = format!("<svg viewBox=\"0 0 {} {}\" ", self.0.width, self.0.height);
        SvgBackend::new().render_scene(&self.0).replacen("<svg ", &opening, 1) + "\n"
    }

    pub fn png(&self) -> Result<Vec<u8>, PngError> {
        RasterBackend::new().with_scale(PNG_SCALE).render_scene(&self.0).map_err(PngError)
    }
}

pub fn rectangle((x0, y0): Pixel, (x1, y1): Pixel) -> [Pixel; 4] {
    [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
}

fn path_data<L: AsRef<[Pixel]>>(lines: impl IntoIterator<Item = L>, closing: &str) -> String {
    let mut data = String::new();
    for line in lines.into_iter().filter(|line| line.as_ref().len() > 1) {
        for (index, (x, y)) in line.as_ref().iter().enumerate() {
            let _ = write!(data, "{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
        }
        data += closing;
    }
    data
}

/// XML has no way to write most control characters.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// An estimate for DejaVu Sans: kuva keeps its font metrics private.
pub fn text_width(text: &str, size: u32) -> f64 {
    text.chars().map(|letter| letter_width(letter, size)).sum()
}

fn letter_width(letter: char, size: u32) -> f64 {
    let ems = match letter {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' => 0.31,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' | '⁰'..='⁹' | '¹' | '²' | '³' => 0.4,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' | '\u{2e80}'.. => 0.98,
        'A'..='Z' | '=' | '+' | '<' | '>' | '&' | '−' => 0.76,
        _ => 0.63,
    };
    ems * f64::from(size)
}

/// Cuts the middle out of a text that is too wide, since names often differ only at their ends.
pub fn shortened(text: &str, size: u32, width: f64) -> String {
    if text_width(text, size) <= width {
        return text.to_owned();
    }
    let fitting = |letters: &mut dyn Iterator<Item = char>| {
        let mut room = (width - letter_width('…', size)) / 2.0;
        let fits = |&letter: &char| {
            room -= letter_width(letter, size);
            room >= 0.0
        };
        letters.take_while(fits).map(char::len_utf8).sum::<usize>()
    };
    format!("{}…{}", &text[..fitting(&mut text.chars())], &text[text.len() - fitting(&mut text.chars().rev())..])
}
