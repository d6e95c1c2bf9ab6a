//! What a user's policy may know. It owns its data, so that it can be kept while the run goes on.

use std::sync::Arc;

use super::Assignment;
use crate::controller::{LinkRate, Situation};
use crate::simulation::Simulation;
use crate::stats::Figures;
use crate::units::StationId;

/// The network at the end of a period, as its controller knows it.
#[derive(Clone, Debug)]
pub struct View {
    time_s: f64,
    is_last: bool,
    aps: Vec<ApView>,
    stations: Vec<StationView>,
    channels: Vec<ChannelView>,
    present: Assignment,
    pub(crate) figures: Figures,
}

/// An AP in a [`View`].
#[derive(Clone, Debug)]
pub struct ApView {
    name: Arc<str>,
    max_stations: Option<usize>,
    max_links: Option<usize>,
}

/// A station in a [`View`].
#[derive(Clone, Debug)]
pub struct StationView {
    name: String,
    radios: usize,
    pinned_ap: Option<Arc<str>>,
    links: Vec<LinkView>,
    throughput_mbps: f64,
}

/// A channel in a [`View`].
#[derive(Clone, Debug)]
pub struct ChannelView {
    name: Arc<str>,
    width_mhz: u32,
    pub(crate) figures: Figures,
}

/// A link that a station could use.
#[derive(Clone, Debug)]
pub struct LinkView {
    ap: Arc<str>,
    channel: Arc<str>,
    rate_mbps: f64,
    signal_db: f64,
}

impl View {
    pub(super) fn new(simulation: &Simulation) -> Self {
        let (scenario, period) = (simulation.scenario(), simulation.last_period());
        let aps = scenario.aps.iter().map(|ap| ApView {
            name: ap.device.name.as_str().into(),
            max_stations: ap.max_stations,
            max_links: ap.max_links,
        });
        let channels = scenario.channels.iter().zip(period.channels).map(|(channel, figures)| ChannelView {
            name: channel.name.as_str().into(),
            width_mhz: channel.width_mhz,
            figures,
        });
        let (aps, channels): (Vec<_>, Vec<_>) = (aps.collect(), channels.collect());
        let station = |situation: &Situation, StationId(index)| {
            let link = |link: &LinkRate| LinkView {
                ap: aps[link.ap.0].name.clone(),
                channel: channels[link.channel.0].name.clone(),
                rate_mbps: link.rate.0,
                signal_db: situation.signals[index].iter().find(|it| it.0 == link.ap).expect("a link is in reach").1,
            };
            StationView {
                name: scenario.stations[index].device.name.clone(),
                radios: situation.limits.radios[index],
                pinned_ap: situation.limits.pinned[index].map(|ap| aps[ap.0].name.clone()),
                links: situation.rates.links(StationId(index)).iter().map(link).collect(),
                throughput_mbps: period.station_throughputs[index].0,
            }
        };
        Self {
            time_s: simulation.elapsed().as_s(),
            is_last: simulation.is_over(),
            stations: simulation.with_situation(|it| it.rates.stations().map(|id| station(it, id)).collect()),
            aps,
            channels,
            present: Assignment::named(scenario, simulation.assignment()),
            figures: period.network,
        }
    }

    /// The end of the period, from the end of the warm-up.
    pub fn time_s(&self) -> f64 {
        self.time_s
    }

    /// Whether the run ends with this period.
    pub fn is_last(&self) -> bool {
        self.is_last
    }

    /// In the scenario's order.
    pub fn aps(&self) -> &[ApView] {
        &self.aps
    }

    /// In the scenario's order.
    pub fn stations(&self) -> &[StationView] {
        &self.stations
    }

    /// In the scenario's order.
    pub fn channels(&self) -> &[ChannelView] {
        &self.channels
    }

    /// The assignment that held during the period.
    pub fn present(&self) -> &Assignment {
        &self.present
    }

    /// A figure of the period, by its name under `periods` in the results. `None` if it has none of that name.
    pub fn figure(&self, name: &str) -> Option<f64> {
        self.figures.value(name)
    }
}

impl ApView {
    /// Its name in the scenario and the results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `None`: no limit.
    pub fn max_stations(&self) -> Option<usize> {
        self.max_stations
    }

    /// Over all of its stations. `None`: no limit.
    pub fn max_links(&self) -> Option<usize> {
        self.max_links
    }
}

impl StationView {
    /// Its name in the scenario and the results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The most channels that it uses at once.
    pub fn radios(&self) -> usize {
        self.radios
    }

    /// The only AP that it may use, if the scenario names one.
    pub fn pinned_ap(&self) -> Option<&str> {
        self.pinned_ap.as_deref()
    }

    /// Every link that it may use, in the scenario's order of APs and then of channels.
    pub fn links(&self) -> &[LinkView] {
        &self.links
    }

    /// Uplink plus downlink, during the period.
    pub fn throughput_mbps(&self) -> f64 {
        self.throughput_mbps
    }
}

impl ChannelView {
    /// Its name in the scenario and the results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The width of the channel.
    pub fn width_mhz(&self) -> u32 {
        self.width_mhz
    }

    /// A figure of the period, by its name under `channels` in the results. `None` if it has none of that name.
    pub fn figure(&self, name: &str) -> Option<f64> {
        self.figures.value(name)
    }
}

impl LinkView {
    /// The name of the AP.
    pub fn ap(&self) -> &str {
        &self.ap
    }

    /// The name of the channel.
    pub fn channel(&self) -> &str {
        &self.channel
    }

    /// The controller's estimate, the paper's C. All links are rated at the same load.
    pub fn rate_mbps(&self) -> f64 {
        self.rate_mbps
    }

    /// How strongly the station hears this AP on its best channel: the power above the noise of 20 MHz, or under
    /// the uniform model the SNR.
    pub fn signal_db(&self) -> f64 {
        self.signal_db
    }
}
