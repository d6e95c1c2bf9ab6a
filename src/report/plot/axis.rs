//! Axes, and their ranges and ticks.

use kuva::render::render_utils::compute_tick_step;

/// Past this, sums and ratios of coordinates could overflow.
const LARGEST: f64 = 1e100;
/// The share of its range that an axis leaves free beyond the data.
const MARGIN: f64 = 0.04;

#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    kind: Kind,
    included: Vec<f64>,
    is_tight: bool,
    has_ticks: bool,
}

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Linear,
    Log,
    Categories(Vec<String>),
}

impl Axis {
    /// The label names the unit: "Throughput (Mb/s)".
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: Kind::Linear, included: Vec::new(), is_tight: false, has_ticks: true }
    }

    /// Values that are not positive are left out.
    pub fn log(label: impl Into<String>) -> Self {
        Self { kind: Kind::Log, ..Self::linear(label) }
    }

    /// The names stand at 0, 1, 2 and so on: from the left, or from the top.
    pub fn categories(label: impl Into<String>, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { kind: Kind::Categories(names.into_iter().map(Into::into).collect()), ..Self::linear(label) }
    }

    /// For a schematic, whose coordinates mean nothing.
    pub fn blank() -> Self {
        Self { has_ticks: false, ..Self::linear("") }
    }

    /// Stretches the axis to a value, such as zero.
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }

    /// Ends the axis where the data end.
    pub fn tight(self) -> Self {
        Self { is_tight: true, ..self }
    }

    pub(super) fn is_categorical(&self) -> bool {
        matches!(self.kind, Kind::Categories(_))
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        match &self.kind {
            Kind::Linear => value.abs() <= LARGEST,
            Kind::Log => (1.0 / LARGEST..=LARGEST).contains(&value),
            Kind::Categories(names) => (-0.5..=names.len() as f64 - 0.5).contains(&value),
        }
    }

    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, from_zero: bool) -> Scale<'_> {
        let scale = |low, high| Scale { axis: self, low, high };
        if let Kind::Categories(names) = &self.kind {
            return scale(-0.5, names.len().max(1) as f64 - 0.5);
        }
        let from_zero = from_zero || self.included.contains(&0.0);
        let values = values.chain(self.included.iter().copied()).chain(from_zero.then_some(0.0));
        let values = values.filter(|&value| self.can_show(value));
        let ends = values.map(|value| self.straighten(value)).map(|value| (value, value));
        let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let is_log = self.kind == Kind::Log;
        if high - low <= (1e-9 * high.abs()).max(if is_log { 1e-9 } else { 1.0 / LARGEST }) {
            return match low {
                _ if is_log => scale(low - 0.5, high + 0.5),
                _ if low.abs() <= 1.0 / LARGEST => scale(0.0, 1.0),
                _ => scale(low - 0.1 * low.abs(), high + 0.1 * high.abs()),
            };
        }
        let margin = if self.is_tight { 0.0 } else { MARGIN * (high - low) };
        let starts_at_zero = !is_log && low == 0.0 && from_zero;
        scale(if starts_at_zero { low } else { low - margin }, high + margin)
    }

    fn straighten(&self, value: f64) -> f64 {
        if self.kind == Kind::Log { value.max(f64::MIN_POSITIVE).log10() } else { value }
    }
}

/// An axis with a range. On a log axis, the ends are exponents.
pub(super) struct Scale<'a> {
    pub axis: &'a Axis,
    low: f64,
    high: f64,
}

/// A minor tick has no label.
pub(super) struct Tick {
    pub value: f64,
    pub label: Option<String>,
}

impl Scale<'_> {
    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        ((self.axis.straighten(value) - self.low) / self.span()).clamp(0.0, 1.0)
    }

    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    pub fn widen_to(&mut self, span: f64) {
        let extra = (span - self.span()).max(0.0) / 2.0;
        (self.low, self.high) = (self.low - extra, self.high + extra);
    }

    /// About `wanted` labelled ticks, or one for each category.
    pub fn ticks(&self, wanted: usize) -> Vec<Tick> {
        match &self.axis.kind {
            _ if !self.axis.has_ticks => Vec::new(),
            Kind::Linear => even_ticks(self.low, self.high, wanted),
            Kind::Log if self.span() < 0.9 => even_ticks(10f64.powf(self.low), 10f64.powf(self.high), wanted.min(5)),
            Kind::Log => self.log_ticks(wanted),
            Kind::Categories(names) => {
                let tick = |(index, name): (usize, &String)| Tick { value: index as f64, label: Some(name.clone()) };
                names.iter().enumerate().map(tick).collect()
            }
        }
    }

    fn log_ticks(&self, wanted: usize) -> Vec<Tick> {
        let stride = (self.span() / (wanted + 2) as f64).ceil() as i32;
        let is_plain = self.low > -4.0 && self.high < 6.0;
        let mut ticks = Vec::new();
        for exponent in (self.low.floor() as i32..=self.high.ceil() as i32).filter(|it| it % stride == 0) {
            for digit in 1..if stride == 1 { 10 } else { 2 } {
                let value = f64::from(digit) * 10f64.powi(exponent);
                let label = match digit {
                    1 | 2 | 5 if is_plain && (digit == 1 || self.span() < 2.5) => Some(decimal(value, exponent)),
                    1 => Some(power_of_ten(exponent)),
                    2 | 5 if self.span() < 2.0 => Some(format!("{digit}×{}", power_of_ten(exponent))),
                    _ => None,
                };
                if (self.low - 1e-9..=self.high + 1e-9).contains(&value.log10()) {
                    ticks.push(Tick { value, label });
                }
            }
        }
        ticks
    }
}

fn even_ticks(low: f64, high: f64, wanted: usize) -> Vec<Tick> {
    let step = compute_tick_step(low, high, wanted);
    let exponent = (step.log10() + 1e-9).floor() as i32;
    // Steps of 2.5 would put ticks between whole stations.
    let step = (step / 10f64.powi(exponent) + 1e-6).floor() * 10f64.powi(exponent);
    let largest = low.abs().max(high.abs());
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if (1e-4..1e7).contains(&largest) => decimal(value, exponent),
        _ => format!("{value:.*e}", (largest.log10().floor() as i32 - exponent).max(0) as usize).replace('-', "−"),
    };
    let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
    multiples.map(|multiple| multiple as f64 * step).map(|value| Tick { value, label: Some(label(value)) }).collect()
}

/// A number whose last digit stands for 10^`exponent`.
fn decimal(value: f64, exponent: i32) -> String {
    format!("{value:.*}", (-exponent).max(0) as usize).replace('-', "−")
}

fn power_of_ten(exponent: i32) -> String {
    let raised = |letter: char| letter.to_digit(10).and_then(|it| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(it as usize));
    "10".chars().chain(exponent.to_string().chars().map(|letter| raised(letter).unwrap_or('⁻'))).collect()
}
