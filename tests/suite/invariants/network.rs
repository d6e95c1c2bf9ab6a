//! Seeded random networks that mix modes, links, directions, categories, aggregation, losses and hidden stations.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

pub const CATEGORIES: [&str; 4] = ["background", "best-effort", "video", "voice"];
pub const DIRECTIONS: [&str; 2] = ["uplink", "downlink"];
const CHANNELS: [&str; 3] = ["mid", "high", "low"];
/// The last two offer more than a narrow channel carries, and at the same instants to all who have them.
const SOURCES: [&str; 5] = [
    "kind = 'saturated'",
    "kind = 'saturated'",
    "kind = 'poisson', packets_per_s = 500",
    "kind = 'periodic', rate_mbps = 20, start_us = 0",
    "kind = 'video', rate_mbps = 20, jitter_ms = 0, size_deviation = 0, start_us = 0",
];

pub struct Dice(ChaCha8Rng);

impl Dice {
    /// One for each of `usual` networks, or of as many as `MLOSIM_NETWORKS` says.
    pub fn each(usual: u64) -> impl Iterator<Item = Self> {
        let count = std::env::var("MLOSIM_NETWORKS").map_or(usual, |count| count.parse().unwrap());
        (0..count).map(|seed| Self(ChaCha8Rng::seed_from_u64(seed)))
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.0).unwrap()
    }

    fn one_in(&mut self, cases: u32) -> bool {
        self.0.random_ratio(1, cases)
    }
}

#[derive(Clone)]
pub struct Flow {
    pub direction: &'static str,
    pub category: &'static str,
    /// The other keys of its table.
    pub source: &'static str,
}

#[derive(Clone)]
pub struct Station {
    pub name: String,
    /// Stations of one kind differ in nothing but name and order.
    pub kind: usize,
    pub links: usize,
    pub mode: &'static str,
    pub mcs: u8,
    pub flows: Vec<Flow>,
}

#[derive(Clone)]
pub struct Network {
    pub ap: &'static str,
    /// Of the first so many of `CHANNELS`.
    pub widths_mhz: Vec<u32>,
    pub stations: Vec<Station>,
    /// The stations of these two kinds, which may be the same, do not hear each other.
    pub hidden: Option<[usize; 2]>,
    /// Further lines of the scenario.
    pub settings: Vec<String>,
}

impl Network {
    pub fn draw(dice: &mut Dice) -> Self {
        let (channels, kinds) = (dice.pick(&[1, 2, 2, 3]), dice.pick(&[1, 2, 2, 3]));
        let mut stations = Vec::new();
        for kind in 0..kinds {
            let station = Station::draw(dice, kind, channels);
            let count = if kind == 0 { dice.pick(&[2, 3]) } else { dice.pick(&[1, 2]) };
            stations.extend((0..count).map(|it| Station { name: format!("kind{kind}-no{it}"), ..station.clone() }));
        }
        let settings = vec![
            format!("mac.ampdu_packets = {}", dice.pick(&[1, 1, 8, 64])),
            format!("mac.rts = {}", dice.one_in(4)),
            format!("mac.queue_packets = {}", dice.pick(&[100, 500])),
            format!("mac.missed_block_ack = '{}'", dice.pick(&["retry", "request"])),
            format!("mac.out_of_attempts = '{}'", dice.pick(&["drop", "keep"])),
            format!("phy.per = {}", dice.pick(&[0.0, 0.0, 0.1])),
        ];
        let widths_mhz = (0..channels).map(|channel| if channel < 2 { dice.pick(&[20, 80]) } else { 20 }).collect();
        Self { ap: "hall", widths_mhz, stations, hidden: dice.one_in(3).then_some([0, kinds - 1]), settings }
    }

    pub fn with(&self, settings: &str) -> Self {
        Self { settings: [&self.settings[..], &[settings.into()]].concat(), ..self.clone() }
    }

    pub fn toml(&self) -> String {
        let mut lines = vec![format!("aps.{}.channels = {:?}", self.ap, &CHANNELS[..self.widths_mhz.len()])];
        for ((name, band), width) in CHANNELS.iter().zip([5.0, 6.0, 2.4]).zip(&self.widths_mhz) {
            lines.push(format!("channels.{name} = {{ band_ghz = {band}, width_mhz = {width} }}"));
        }
        lines.extend(self.stations.iter().map(|station| station.toml(self.ap)));
        let is_hidden = |one: usize, other: usize| [Some([one, other]), Some([other, one])].contains(&self.hidden);
        let pairs = self.pairs().filter(|[one, other]| is_hidden(one.kind, other.kind));
        let pairs: Vec<_> = pairs.map(|pair| pair.map(|station| &station.name)).collect();
        lines.push(format!("propagation.hidden = {pairs:?}"));
        [&lines[..], &self.settings].concat().join("\n")
    }

    pub fn pairs(&self) -> impl Iterator<Item = [&Station; 2]> {
        let stations = self.stations.iter().enumerate();
        stations.flat_map(|(index, one)| self.stations[index + 1..].iter().map(move |other| [one, other]))
    }

    /// The document of `run --json`.
    pub fn run(&self, seed: u64, duration_s: f64) -> Value {
        let toml = format!("run = {{ seed = {seed}, duration_s = {duration_s}, warmup_s = 0.02 }}\n{}", self.toml());
        let scenario = mlosim::Scenario::from_toml(&toml, &[]).unwrap_or_else(|error| panic!("{error}\n{toml}"));
        serde_json::from_str(&mlosim::run(&scenario).unwrap().to_json()).unwrap()
    }
}

impl Station {
    fn draw(dice: &mut Dice, kind: usize, channels: usize) -> Self {
        let links = if dice.one_in(4) { 1 } else { channels };
        let mode = if links > 1 { dice.pick(&["str", "str", "emlsr", "nstr", "mlsr"]) } else { "str" };
        let directions = dice.pick(&[&DIRECTIONS[..1], &DIRECTIONS[1..], &DIRECTIONS[..]]);
        let flow = |&direction| {
            let category = if dice.one_in(2) { "best-effort" } else { dice.pick(&CATEGORIES) };
            Flow { direction, category, source: dice.pick(&SOURCES) }
        };
        let flows = directions.iter().map(flow).collect();
        Self { name: String::new(), kind, links, mode, mcs: dice.pick(&[2, 6, 11]), flows }
    }

    fn toml(&self, ap: &str) -> String {
        let Self { name, mode, mcs, .. } = self;
        let [uplink, downlink] = DIRECTIONS.map(|direction| {
            let flows = self.flows.iter().filter(|flow| flow.direction == direction);
            flows.map(|flow| format!("{{ {}, category = '{}' }},", flow.source, flow.category)).collect::<String>()
        });
        let radio = format!("ap = '{ap}', channels = {:?}, mode = '{mode}', mcs = {mcs}", &CHANNELS[..self.links]);
        format!("stations.{name} = {{ {radio}, uplink = [{uplink}], downlink = [{downlink}] }}")
    }
}
