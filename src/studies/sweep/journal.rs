//! Files of rows that only grow. A line is a checksum and a row as JSON.
//!
//! The checksum covers the study's identity too, so a line that is torn, damaged or from another study
//! counts as a run that is still to do. The identity differs between versions, and so tells which made a row.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use super::job::Row;
use super::provenance::Maker;
use crate::random::hash_labels;

/// A written row survives the process at once. Only a power cut needs the far slower sync.
const SYNC_INTERVAL: Duration = Duration::from_secs(2);
/// Far above any row. It bounds the memory that a damaged file can take.
const LONGEST_LINE: u64 = 1 << 20;

/// Where a line lies in its file.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    offset: u64,
    bytes: u32,
}

pub struct Journal {
    file: File,
    synced: Instant,
}

impl Journal {
    /// Takes a file that is open to read and append.
    pub fn resume(mut file: File) -> io::Result<Self> {
        if file.metadata()?.len() > 0 {
            let mut last = [0];
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
            if last != *b"\n" {
                file.write_all(b"\n")?;
            }
        }
        Ok(Self { file, synced: Instant::now() })
    }

    pub fn append(&mut self, identity: &str, row: &Row) -> io::Result<Span> {
        let json = serde_json::to_string(row)?;
        let line = format!("{} {json}\n", checksum(identity, &json));
        let offset = self.file.seek(SeekFrom::End(0))?;
        self.file.write_all(line.as_bytes())?;
        if self.synced.elapsed() > SYNC_INTERVAL {
            self.sync()?;
        }
        Ok(Span { offset, bytes: line.len() as u32 })
    }

    pub fn sync(&mut self) -> io::Result<()> {
        self.file.sync_data()?;
        self.synced = Instant::now();
        Ok(())
    }
}

fn checksum(identity: &str, json: &str) -> String {
    format!("{:016x}", hash_labels(&[identity, json]))
}

fn decode(identity: &str, line: &[u8]) -> Option<Row> {
    let (stated, json) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    (stated == checksum(identity, json)).then(|| serde_json::from_str(json).ok())?
}

/// Visits every sound row of a file, with its place among `makers`.
pub(super) fn scan(
    path: &Path,
    makers: &[Maker],
    mut visit: impl FnMut(Row, usize, Span) -> io::Result<()>,
) -> io::Result<()> {
    let mut reader = BufReader::new(File::open(path)?);
    let (mut offset, mut line) = (0, Vec::new());
    while reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)? > 0 {
        let mut readings = makers.iter().enumerate();
        if let Some((row, maker)) = readings.find_map(|(index, maker)| Some((decode(&maker.identity, &line)?, index))) {
            visit(row, maker, Span { offset, bytes: line.len() as u32 })?;
        }
        offset += line.len() as u64;
        line.clear();
    }
    Ok(())
}

pub fn read(mut file: &File, identity: &str, span: Span) -> io::Result<Row> {
    let mut line = vec![0; span.bytes as usize];
    file.seek(SeekFrom::Start(span.offset))?;
    file.read_exact(&mut line)?;
    decode(identity, &line).ok_or_else(|| io::Error::other("the journal changed while it was read"))
}
