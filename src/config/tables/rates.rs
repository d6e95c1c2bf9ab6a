//! What `plan` reads: measured rates, the limits of APs and of stations, and a present assignment.

use std::collections::HashMap;

use super::channel_numbers::{self, NumberedChannel};
use crate::input::error::{InputError, excerpt, no_such};
use crate::input::labels::Labels;
use crate::input::sheet::{Column, Row, Sheet, Unique};
use crate::scenario::{Assignment, Association, limits};
use crate::units::{ApId, ChannelId, Mbps, StationId};

const AP_HEADINGS: &[&str] = &["access_point", "ap_name"];
const AP: Column = Column::required("ap").or(AP_HEADINGS);
const STATION: Column = Column::required("station").or(&["sta", "client"]);

pub const RATE_COLUMNS: &[Column] = &[
    AP,
    STATION,
    Column::required("channel"),
    Column::required("rate_mbps").or(&["mbps", "throughput_mbps"]),
    Column::optional("bssid"),
    Column::optional("band_ghz"),
    Column::optional("primary"),
    Column::optional("width_mhz"),
    Column::optional("center"),
];
pub const AP_COLUMNS: &[Column] = &[AP, Column::optional("max_stations"), Column::optional("max_links")];
pub const STATION_COLUMNS: &[Column] = &[STATION, Column::optional("radios"), Column::optional("pinned_ap")];
pub const PRESENT_COLUMNS: &[Column] = &[STATION, AP, Column::optional("channel").or(&["channels"])];

/// Above any Wi-Fi link, and below most rates that are given in b/s by mistake.
const MOST_MBPS: f64 = 1e5;

/// A table of rates. Its names are the only ones that the other tables may use.
#[derive(Debug, Default)]
pub struct MeasuredRates {
    pub aps: Labels,
    pub stations: Labels,
    pub channels: Labels,
    /// For each station.
    pub links: Vec<Vec<(ApId, ChannelId, Mbps)>>,
    pub bssids: HashMap<(ApId, ChannelId), String>,
    pub numbers: HashMap<(ApId, ChannelId), NumberedChannel>,
}

/// A limit of an AP, or `None` where the cell is empty. `Some(None)` is "unlimited".
pub type StatedLimit = Option<Option<usize>>;

impl MeasuredRates {
    pub fn read(sheet: &Sheet) -> Result<Self, InputError> {
        let mut table = Self::default();
        let mut unique = Unique::new("AP, station and channel");
        for row in sheet.rows() {
            let ap = ApId(table.aps.add(row.text("ap")?, row));
            let station = table.stations.add(row.text("station")?, row);
            let channel = ChannelId(table.channels.add(row.text("channel")?, row));
            if ap.0 >= limits::APS || station >= limits::STATIONS {
                return Err(row.fault(format!(
                    "a plan has at most {} APs and {} stations",
                    limits::APS,
                    limits::STATIONS
                )));
            }
            if channel.0 >= limits::PLAN_CHANNELS {
                return Err(row.fault(format!("a plan has at most {} channels", limits::PLAN_CHANNELS)));
            }
            unique.insert((ap, station, channel), row)?;
            table.links.resize_with(table.stations.written.len(), Vec::new);
            // `abs` turns -0 into 0.
            table.links[station].push((ap, channel, Mbps(row.number("rate_mbps", 0.0..=MOST_MBPS)?.abs())));
            if let Some(numbered) = channel_numbers::read(row)? {
                let first @ NumberedChannel { operating_class, number } =
                    *table.numbers.entry((ap, channel)).or_insert(numbered);
                if first != numbered {
                    return Err(row.fault(format!(
                        "an earlier row puts this AP and channel on number {number} of operating class {operating_class}"
                    )));
                }
            }
            if let Some(bssid) = bssid(row)? {
                let first = table.bssids.entry((ap, channel)).or_insert_with(|| bssid.clone());
                if *first != bssid {
                    return Err(row.fault(format!("an earlier row gives this AP and channel the BSSID {first}")));
                }
            }
        }
        [&table.aps, &table.stations, &table.channels].into_iter().try_for_each(|it| it.refuse_lookalikes(sheet))?;
        Ok(table)
    }

    pub fn near_duplicates(&self, sheet: &Sheet) -> Vec<String> {
        let kinds = [(&self.aps, "APs"), (&self.stations, "stations"), (&self.channels, "channels")];
        kinds.into_iter().flat_map(|(labels, what)| labels.near_duplicates(what, sheet)).collect()
    }

    /// Each listed AP with its `max_stations` and its `max_links`.
    pub fn ap_limits(&self, sheet: &Sheet) -> Result<Vec<(ApId, StatedLimit, StatedLimit)>, InputError> {
        needs_either(sheet, ["max_stations", "max_links"])?;
        let mut unique = Unique::new("AP");
        let read = |row: Row| {
            let ap = find(&self.aps, "AP", row.text("ap")?, row)?;
            unique.insert(ap, row)?;
            Ok((ApId(ap), limit(row, "max_stations", limits::STATIONS)?, limit(row, "max_links", limits::LINKS)?))
        };
        sheet.rows().map(read).collect()
    }

    /// Each listed station with its radios and the AP that it is pinned to.
    pub fn station_limits(&self, sheet: &Sheet) -> Result<Vec<StationLimits>, InputError> {
        needs_either(sheet, ["radios", "pinned_ap"])?;
        let mut unique = Unique::new("station");
        let read = |row: Row| {
            let station = find(&self.stations, "station", row.text("station")?, row)?;
            unique.insert(station, row)?;
            let radios = row.optional_text("radios").map(|_| row.whole("radios", 1..=limits::CHANNELS as u32));
            let pin = row.optional_text("pinned_ap").map(|name| find(&self.aps, "AP", name, row));
            let pin = pin.transpose()?.map(ApId);
            if pin.is_some_and(|pin| self.links[station].iter().all(|link| link.0 != pin)) {
                return Err(row.fault("the table of rates has no link between this station and its pinned_ap"));
            }
            Ok(StationLimits { station: StationId(station), radios: radios.transpose()?.map(|it| it as usize), pin })
        };
        sheet.rows().map(read).collect()
    }

    /// A station's channels are empty where the sheet gives only its AP.
    pub fn present(&self, sheet: &Sheet) -> Result<Assignment, InputError> {
        let mut present: Assignment = vec![None; self.links.len()];
        let mut first_rows = HashMap::new();
        let mut unique = Unique::new("station and channel");
        for row in sheet.rows() {
            let station = find(&self.stations, "station", row.text("station")?, row)?;
            let ap = row.optional_text("ap").map(|name| find(&self.aps, "AP", name, row)).transpose()?;
            let channel = row.optional_text("channel").map(|name| find(&self.channels, "channel", name, row));
            let channel = channel.transpose()?;
            unique.insert((station, channel), row)?;
            let (first_ap, line) = *first_rows.entry(station).or_insert((ap, row.line()));
            if first_ap != ap {
                return Err(row.fault(format!("line {line} gives this station another AP, and it can have only one")));
            }
            if ap.is_some() || channel.is_some() {
                let ap = ApId(ap.ok_or_else(|| row.fault("ap is empty, and yet the row has a channel"))?);
                let channels = &mut present[station].get_or_insert(Association { ap, channels: Vec::new() }).channels;
                channels.extend(channel.map(ChannelId));
                channels.sort_unstable();
            }
        }
        Ok(present)
    }
}

pub struct StationLimits {
    pub station: StationId,
    pub radios: Option<usize>,
    pub pin: Option<ApId>,
}

fn find(labels: &Labels, what: &str, name: &str, row: Row) -> Result<usize, InputError> {
    let known = labels.written.iter().map(|(name, _)| name.as_str());
    labels.find(name).ok_or_else(|| row.fault(format!("in the table of rates {}", no_such(what, name, known))))
}

fn needs_either(sheet: &Sheet, [first, second]: [&str; 2]) -> Result<(), InputError> {
    let has_one = sheet.has(first) || sheet.has(second);
    has_one.then_some(()).ok_or_else(|| sheet.fault(format!("the header needs the column {first} or {second}")))
}

fn limit(row: Row, column: &str, most: usize) -> Result<StatedLimit, InputError> {
    let read = |text: &str| match text.eq_ignore_ascii_case("unlimited") {
        true => Ok(None),
        false => row.whole(column, 0..=most as u32).map(|limit| Some(limit as usize)),
    };
    row.optional_text(column).map(read).transpose()
}

/// In lower case with colons, however it was written.
fn bssid(row: Row) -> Result<Option<String>, InputError> {
    let Some(text) = row.optional_text("bssid") else { return Ok(None) };
    let digits = text.replace([':', '-', '.'], "").to_ascii_lowercase();
    if digits.len() != 12 || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(row.fault(format!("bssid must be a MAC address like 02:00:00:00:01:05, not \"{}\"", excerpt(text))));
    }
    Ok(Some([0, 2, 4, 6, 8, 10].map(|start| &digits[start..start + 2]).join(":")))
}
