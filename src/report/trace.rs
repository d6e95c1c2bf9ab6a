//! Every frame of a run, as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

use super::FORMAT;
use super::csv::{as_text, io_error};
use crate::scenario::Scenario;
use crate::stats::{Fate, FrameKind, FrameRecord};

pub struct TraceWriter<'a, W: Write> {
    scenario: &'a Scenario,
    writer: csv::Writer<W>,
}

/// Declares the fields of a line once, for both the lines and the header of a trace that has none.
macro_rules! columns {
    ($($name:ident: $kind:ty,)*) => {
        #[derive(Serialize)]
        struct Line<'a> { $($name: $kind,)* }
        const HEADER: &[&str] = &[$(stringify!($name)),*];
    };
}

columns! {
    start_us: f64,
    end_us: f64,
    channel: Cow<'a, str>,
    sender: Cow<'a, str>,
    addressee: Option<Cow<'a, str>>,
    kind: &'a str,
    category: Option<&'a str>,
    fate: Option<&'a str>,
    nav_us: f64,
    backoff_slots: Option<u32>,
    backoff_drawn_us: Option<f64>,
    mcs: Option<u8>,
    mpdus: usize,
    mpdus_decoded: usize,
    payload_bytes: u32,
    sequence: Option<u64>,
    attempt: Option<u32>,
    format: u32,
    width_mhz: u32,
    punctured: String,
    power_capped: bool,
}

impl<'a, W: Write> TraceWriter<'a, W> {
    pub fn new(scenario: &'a Scenario, out: W) -> io::Result<Self> {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(out);
        writer.write_record(HEADER).map_err(io_error)?;
        Ok(Self { scenario, writer })
    }

    pub fn write(&mut self, frames: &[FrameRecord]) -> io::Result<()> {
        frames.iter().try_for_each(|frame| self.writer.serialize(line(self.scenario, frame))).map_err(io_error)
    }

    pub fn finish(self) -> io::Result<W> {
        self.writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

fn line<'a>(scenario: &'a Scenario, frame: &FrameRecord) -> Line<'a> {
    let request_start = frame.bitmap.filter(|_| frame.kind == FrameKind::BlockAckRequest).map(|bitmap| bitmap.start);
    let (channel, is_addressed) = (&scenario.channels[frame.channel.0], frame.kind != FrameKind::Beacon);
    let punctured: Vec<_> = channel.band.numbers_of(frame.punctured(channel)).map(|it| it.to_string()).collect();
    Line {
        start_us: frame.start.as_us(),
        end_us: frame.end.as_us(),
        channel: as_text(&channel.name),
        sender: as_text(&scenario.device(frame.sender).name),
        addressee: is_addressed.then(|| as_text(&scenario.device(frame.addressee).name)),
        kind: match frame.kind {
            FrameKind::Data => "data",
            FrameKind::Ack => "ack",
            FrameKind::BlockAck => "block-ack",
            FrameKind::BlockAckRequest => "block-ack-request",
            FrameKind::Rts => "rts",
            FrameKind::MuRts => "mu-rts",
            FrameKind::Cts => "cts",
            FrameKind::Beacon => "beacon",
        },
        category: is_addressed.then(|| frame.category.name()),
        fate: is_addressed.then_some(match frame.fate {
            Fate::Received => "received",
            Fate::Collided => "collided",
            Fate::Corrupted => "corrupted",
        }),
        nav_us: frame.nav.as_us(),
        backoff_slots: frame.backoff.map(|backoff| backoff.slots),
        backoff_drawn_us: frame.backoff.map(|backoff| backoff.drawn_at.as_us()),
        mcs: frame.mcs,
        mpdus: frame.mpdus.len(),
        mpdus_decoded: frame.mpdus.iter().filter(|mpdu| mpdu.decoded).count(),
        payload_bytes: frame.mpdus.iter().map(|mpdu| mpdu.payload_bytes).sum(),
        sequence: frame.mpdus.first().map(|mpdu| mpdu.sequence).or(request_start),
        attempt: frame.mpdus.first().map(|mpdu| mpdu.attempt),
        format: FORMAT,
        width_mhz: frame.subchannels.nominal_width_mhz(),
        punctured: punctured.join("|"),
        power_capped: frame.is_power_capped,
    }
}
