//! Charts as SVG and PNG. kuva picks the ticks and renders both formats from one scene.

mod axis;
mod canvas;
mod chart;
mod frame;
mod labels;
mod series;

pub use axis::Axis;
pub use canvas::Marker;
pub use chart::Chart;
pub use series::{BLACK, SHADES, Series};

#[cfg(test)]
mod tests;
