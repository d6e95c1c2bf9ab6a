//! Small networks with injected backoffs.
//!
//! Unless a test says otherwise: slot 9 us, SIFS 16, AIFS 34, data 211.2, ACK 28, ACK timeout 45. So an
//! exchange takes 255.2 us, and a first counter of k sends at 34 + 9k.

use fearless_simd::Level;

use crate::engine::{Engine, Method};
use crate::mac::draws::BackoffDraws;
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{Assignment, Association, Category, Scenario};
use crate::stats::{Fate, FrameRecord};
use crate::units::{ApId, ChannelId, Time};

/// A counter that keeps its owner quiet for the rest of a timeline.
const QUIET: u32 = 1000;

pub const SATURATED: &str = r#"{ kind = "saturated" }"#;

/// Flows of one packet each, at the given times.
pub fn packets_at(times_us: &[f64]) -> String {
    let flow = |at| format!(r#"{{ kind = "periodic", interval_us = 1e9, start_us = {at} }}"#);
    format!("[{}]", times_us.iter().map(flow).collect::<Vec<_>>().join(", "))
}

#[derive(Clone)]
pub struct Rig {
    text: String,
    settings: Vec<String>,
    scripts: Vec<(String, ChannelId, Category, Vec<u32>)>,
}

impl Rig {
    /// One AP, named `ap`, on one channel.
    pub fn new() -> Self {
        let text = "[mac]\naifsn = 2\n[phy]\nchannel_model = 'ideal'\n[aps.ap]\n[channels.first]\n".into();
        Self { text, settings: Vec::new(), scripts: Vec::new() }
    }

    pub fn with(mut self, toml: &str) -> Self {
        self.text = format!("{}{toml}\n", self.text);
        self
    }

    pub fn set(mut self, setting: &str) -> Self {
        self.settings.push(setting.into());
        self
    }

    /// A station with an uplink, and the counters that it draws.
    pub fn sender(self, name: &str, uplink: &str, counters: &[u32]) -> Self {
        self.with(&format!("[stations.{name}]\nuplink = {uplink}")).draws(name, 0, Category::BestEffort, counters)
    }

    pub fn draws(mut self, device: &str, channel: usize, category: Category, counters: &[u32]) -> Self {
        self.scripts.push((device.into(), ChannelId(channel), category, [counters, &[QUIET; 8]].concat()));
        self
    }

    pub fn scenario(&self) -> Scenario {
        let settings: Vec<_> = self.settings.iter().map(String::as_str).collect();
        Scenario::from_toml(&self.text, &settings).unwrap()
    }

    /// Each station is on its pinned AP, or else the first, with all its channels.
    pub fn assignment(&self) -> Assignment {
        let stations = self.scenario().stations.into_iter();
        stations
            .map(|s| Some(Association { ap: s.pinned_ap.unwrap_or(ApId(0)), channels: s.device.channels }))
            .collect()
    }

    pub fn engine(&self) -> Engine {
        self.engine_as(true)
    }

    fn engine_as(&self, may_share: bool) -> Engine {
        let scenario = self.scenario();
        let seed = Seed { seed: scenario.run.seed, replication: 0 };
        let coverage = Coverage::new(&scenario, seed);
        let method = Method { may_share, level: Level::new() };
        let assemble = || Engine::assemble(&scenario, &coverage, seed, &self.assignment(), method);
        BackoffDraws::with_scripts(self.scripts.clone(), assemble)
    }

    /// The frames that end by `until_us`, on which both kinds of medium must agree.
    pub fn frames(&self, until_us: f64) -> Vec<FrameRecord> {
        let [shared, spatial] = [true, false].map(|may_share| {
            let mut engine = self.engine_as(may_share);
            engine.record_frames(true);
            engine.run_until(Time::from_us(until_us));
            engine.take_last_frames()
        });
        assert_eq!(shared, spatial);
        shared
    }

    /// The first 5 ms, a line for each frame: `start sender kind [on channel] [lost]`.
    pub fn timeline(&self) -> Vec<String> {
        let scenario = self.scenario();
        let line = |frame: &FrameRecord| {
            let channel = &scenario.channels[frame.channel.0].name;
            let place = if frame.channel.0 == 0 { String::new() } else { format!(" on {channel}") };
            let fate = if frame.fate == Fate::Received { "" } else { " lost" };
            format!("{} {} {:?}{place}{fate}", frame.start.as_us(), scenario.device(frame.sender).name, frame.kind)
        };
        self.frames(5000.0).iter().map(line).collect()
    }
}
