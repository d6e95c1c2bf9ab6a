//! The file of `run --trace`, in the format that its name asks for.

use std::io;
use std::path::Path;

use super::failure::Failure;
use super::pending_file::{PendingFile, spare};
use crate::report::{PcapWriter, TraceWriter};
use crate::scenario::Scenario;
use crate::stats::FrameRecord;

pub enum TraceFile<'a> {
    Csv(Box<TraceWriter<'a, PendingFile>>),
    Pcap(Box<PcapWriter<'a, PendingFile>>),
}

impl<'a> TraceFile<'a> {
    pub fn create(path: &Path, scenario: &'a Scenario) -> Result<Self, Failure> {
        let ends_in = |wanted: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
        if ends_in("pcapng") || ends_in("cap") {
            return Err(Failure::unwritable(path, "a trace is CSV, or pcap if its name ends in .pcap"));
        }
        spare(path, scenario.paths())?;
        let file = PendingFile::create(path)?;
        let trace = match ends_in("pcap") {
            true => PcapWriter::new(scenario, file).map(Box::new).map(Self::Pcap),
            false => TraceWriter::new(scenario, file).map(Box::new).map(Self::Csv),
        };
        trace.map_err(|error| Failure::unwritable(path, error))
    }

    pub fn write(&mut self, frames: &[FrameRecord]) -> io::Result<()> {
        match self {
            Self::Csv(writer) => writer.write(frames),
            Self::Pcap(writer) => writer.write(frames),
        }
    }

    pub fn commit(self) -> io::Result<()> {
        match self {
            Self::Csv(writer) => writer.finish()?.commit(),
            Self::Pcap(writer) => writer.finish().commit(),
        }
    }
}
