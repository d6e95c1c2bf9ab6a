//! A few milliseconds of frames, backoffs and collisions on each link.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::figure::Figure;
use crate::report::plot::{Axis, BLACK, Chart, Series};
use crate::scenario::Scenario;
use crate::stats::{Fate, FrameKind, FrameRecord};
use crate::units::{ChannelId, Node, Time};

/// The end of the run that is kept. It outlasts the picture, because a backoff is known only from the frame after it.
const KEPT: Time = Time::micros(60_000);
/// Longer than an exchange, so that one under way at the start of the kept time is recorded whole.
const LEAD: Time = Time::micros(10_000);
const SHORTEST: Time = Time::micros(2_000);
const LONGEST: Time = Time::micros(20_000);
const MARGIN: Time = Time::micros(100);
/// The picture ends after about this many exchanges on some channel.
const EXCHANGES: usize = 14;
const MOST_CHANNELS: usize = 6;
const MOST_ROWS: usize = 42;
const ROW_PIXELS: usize = 19;
const FRAME_HALF_HEIGHT: f64 = 0.34;
/// A narrower frame is drawn as if it had this share of its channel, so that it stays visible.
const LEAST_WIDTH_SHARE: f64 = 0.25;

/// The name and colour of each class of frame.
const CLASSES: [(&str, usize); 6] =
    [("Data", 0), ("ACK or Block Ack", 2), ("RTS or CTS", 5), ("Collided", 1), ("Corrupted", 3), ("Beacon", BLACK)];

/// The last frames of a run, when its pairing is the final one.
pub struct Excerpt {
    from: Time,
    frames: Vec<FrameRecord>,
}

/// The frames of one device on one channel, or with `None` of those that have no row of their own.
type Row = (ChannelId, Option<Node>);

/// A row's place and a width in MHz, and when that is taken.
type Span = ((usize, u32), Time, Time);

impl Excerpt {
    pub fn new(scenario: &Scenario) -> Self {
        let run = &scenario.run;
        Self { from: run.warmup.max(run.warmup + run.duration - KEPT), frames: Vec::new() }
    }

    /// When the recording of frames must begin.
    pub fn needs_frames_from(&self) -> Time {
        Time::ZERO.max(self.from - LEAD)
    }

    /// Takes frames in order of their start.
    pub fn add(&mut self, frames: &[FrameRecord]) {
        let wanted = frames.iter().filter(|frame| frame.end > self.from);
        self.frames.extend(wanted.map(|frame| FrameRecord { mpdus: Vec::new(), ..*frame }));
    }

    /// From just before the first frame that starts in the kept time.
    fn window(&self) -> Option<(Time, Time)> {
        let first = self.frames.iter().find(|frame| frame.start >= self.from)?;
        let start = self.from.max(first.start - MARGIN);
        let mut ends: BTreeMap<ChannelId, (usize, Time)> = BTreeMap::new();
        let is_enough = |frame: &&FrameRecord| {
            // Frames that overlap count once.
            let (count, end) = ends.entry(frame.channel).or_insert((0, start));
            if frame.kind == FrameKind::Data && frame.start >= *end {
                (*count, *end) = (*count + 1, frame.end);
            }
            *count >= EXCHANGES
        };
        let enough = self.frames.iter().find(is_enough).map_or(LONGEST, |frame| frame.end + MARGIN - start);
        let last = self.frames.iter().map(|frame| frame.end).max()?;
        Some((start, last.min(start + enough.clamp(SHORTEST, LONGEST))))
    }

    pub(super) fn figure(&self, scenario: &Scenario) -> Option<Figure> {
        let (start, end) = self.window()?;
        let shown: Vec<&FrameRecord> = self.frames.iter().filter(|it| it.start < end && it.end > start).collect();
        let rows = rows(&shown);
        let own_row = |frame: &FrameRecord| rows.iter().position(|&row| row == (frame.channel, Some(frame.sender)));
        let row = |frame: &FrameRecord| own_row(frame).or(rows.iter().position(|&row| row == (frame.channel, None)));
        let ms = |time: Time| (time.clamp(start, end) - start).as_us() / 1e3;
        let bar = |row: usize, from, to, half: f64| [(ms(from), row as f64 - half), (ms(to), row as f64 + half)];

        let name = |&(channel, node): &Row| {
            let device = node.map_or("(others)", |node| &scenario.device(node).name);
            format!("{device} · {}", scenario.channels[channel.0].name)
        };
        let label = format!("Time (ms) from {:.4} s after the warm-up", (start - scenario.run.warmup).as_s());
        let time = Axis::linear(label).including(0.0).including(ms(end)).tight();
        let mut chart = Chart::new("Frames on each link", time, Axis::categories("", rows.iter().map(name)));

        let backoffs = self.frames.iter().filter_map(|frame| {
            let drawn_at = frame.backoff.filter(|it| it.drawn_at < end && frame.start > start)?.drawn_at;
            Some(bar(own_row(frame)?, drawn_at, frame.start, 0.0))
        });
        chart = chart.with(Series::segments("Backoff, frozen or idle", backoffs).grey());
        for (index, (name, colour)) in CLASSES.into_iter().enumerate() {
            let frames = shown.iter().filter(|frame| class(frame) == index);
            let span =
                |frame: &&FrameRecord| Some(((row(frame)?, frame.subchannels.width_mhz()), frame.start, frame.end));
            let spans = merged(frames.filter_map(span).collect());
            if !spans.is_empty() {
                let boxes = spans.into_iter().map(|((row, width_mhz), from, to)| {
                    let share = f64::from(width_mhz) / f64::from(scenario.channels[rows[row].0.0].width_mhz);
                    bar(row, from, to, FRAME_HALF_HEIGHT * share.max(LEAST_WIDTH_SHARE))
                });
                chart = chart.with(Series::boxes(name, boxes).coloured(colour));
            }
        }
        for index in (1..rows.len()).filter(|&index| rows[index].0 != rows[index - 1].0) {
            chart = chart.mark_y(index as f64 - 0.5, "");
        }
        Some(Figure { chart: chart.height(ROW_PIXELS * rows.len().max(4)), caption: caption(scenario, &rows) })
    }
}

fn class(frame: &FrameRecord) -> usize {
    match (frame.fate, frame.kind) {
        (_, FrameKind::Beacon) => 5,
        (Fate::Received, FrameKind::Data) => 0,
        (Fate::Received, FrameKind::Ack | FrameKind::BlockAck | FrameKind::BlockAckRequest) => 1,
        (Fate::Received, FrameKind::Rts | FrameKind::MuRts | FrameKind::Cts) => 2,
        (Fate::Collided, _) => 3,
        (Fate::Corrupted, _) => 4,
    }
}

/// For each of the busiest channels, the devices that send first and those that answer them.
fn rows(frames: &[&FrameRecord]) -> Vec<Row> {
    let mut by_channel: BTreeMap<ChannelId, Vec<&FrameRecord>> = BTreeMap::new();
    frames.iter().for_each(|frame| by_channel.entry(frame.channel).or_default().push(frame));
    let mut channels: Vec<_> = by_channel.into_iter().collect();
    channels.sort_by_key(|(_, frames)| Reverse(frames.len()));
    channels.truncate(MOST_CHANNELS);
    channels.sort_by_key(|(channel, _)| *channel);
    let room = MOST_ROWS / channels.len().max(2);
    let mut rows = Vec::new();
    for (channel, mut frames) in channels {
        // Cell by cell, since an AP sorts before any station.
        frames.sort_by_key(|frame| frame.sender.min(frame.addressee));
        let senders: BTreeSet<Node> = frames.iter().map(|frame| frame.sender).collect();
        let room = if senders.len() > room { room - 1 } else { room };
        let mut named = BTreeSet::new();
        for node in frames.iter().flat_map(|it| [it.sender.min(it.addressee), it.sender]) {
            if named.len() < room && senders.contains(&node) {
                named.insert(node);
            }
        }
        let others = (named.len() < senders.len()).then_some((channel, None));
        rows.extend(named.into_iter().map(|node| (channel, Some(node))).chain(others));
    }
    rows
}

/// Joins the spans that overlap and have the same row and width, so that a crowd's frames take little space in the file.
fn merged(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let overlaps = next.0 == kept.0 && next.1 <= kept.2;
        if overlaps {
            kept.2 = kept.2.max(next.2);
        }
        overlaps
    });
    spans
}

fn caption(scenario: &Scenario, rows: &[Row]) -> String {
    let mut caption = "Near the end of the first replication, with a row for each device that sends on each channel. \
        A grey line runs from the draw of a counter to the frame that used it, so it includes time frozen or with \
        nothing to send. One that outlasts the run is not drawn. A frame's height is the share of its channel's \
        width that it takes, but at least a quarter."
        .to_owned();
    if rows.iter().any(|row| row.1.is_none()) {
        caption += " The remaining devices share one row.";
    }
    if scenario.channels.len() > MOST_CHANNELS {
        caption += &format!(" At most {MOST_CHANNELS} channels are drawn, the busiest.");
    }
    caption
}
