//! A chart as a pair of files.

use std::io::{self, Write};
use std::path::PathBuf;

use super::failure::Failure;
use super::pending_file::PendingFile;
use crate::report::plot::Chart;

/// The two files of a chart, opened before there is anything to draw.
pub struct PlotFiles([PendingFile; 2]);

impl PlotFiles {
    /// `create` opens the file with the given extension.
    pub fn create(create: impl Fn(&str) -> Result<PendingFile, Failure>) -> Result<Self, Failure> {
        Ok(Self([create("svg")?, create("png")?]))
    }

    pub fn paths(&self) -> [PathBuf; 2] {
        self.0.each_ref().map(|file| file.path().to_owned())
    }

    /// Returns the files, written but not yet committed.
    pub fn fill(self, chart: &Chart) -> io::Result<[PendingFile; 2]> {
        let [mut svg, mut png] = self.0;
        svg.write_all(chart.svg().as_bytes())?;
        png.write_all(&chart.png().map_err(io::Error::other)?)?;
        Ok([svg, png])
    }
}
