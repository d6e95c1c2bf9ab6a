//! Sums of measurements, and the definition of every figure that is drawn from them.

use super::{ChannelMeasurement, DeadlineCounts, Delays, Figures, LinkCounters, Measurements, QueueCounters};
use crate::scenario::{Arrivals, Scenario, Station};
use crate::units::{Direction, Mbps, Time};

/// Everything measured over some stretches of time.
#[derive(Clone, Debug)]
pub(super) struct Totals {
    pub span: Time,
    pub channels: Vec<ChannelTotals>,
    pub stations: Vec<StationTotals>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ChannelTotals {
    pub exchanges: Exchanges,
    medium: ChannelMeasurement,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StationTotals {
    pub exchanges: Exchanges,
    queues: Queues,
}

/// Indexed by `Direction`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Exchanges([LinkCounters; 2]);

#[derive(Clone, Copy, Debug, Default)]
struct Queues {
    counters: QueueCounters,
    has_saturated_source: bool,
    has_timed_source: bool,
}

impl Totals {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            span: Time::ZERO,
            channels: vec![ChannelTotals::default(); scenario.channels.len()],
            stations: scenario.stations.iter().map(StationTotals::new).collect(),
        }
    }

    pub fn add(&mut self, stretch: &Measurements) {
        self.span += stretch.span;
        for (total, channel) in self.channels.iter_mut().zip(&stretch.channels) {
            total.medium.busy += channel.busy;
            total.medium.successful += channel.successful;
            total.medium.delays.merge(&channel.delays);
        }
        for (total, station) in self.stations.iter_mut().zip(&stretch.stations) {
            station.queues.iter().for_each(|&queue| total.queues.counters += queue);
            for link in &station.links {
                total.exchanges.add(link.counters);
                self.channels[link.channel.0].exchanges.add(link.counters);
            }
        }
    }

    /// Returns the delays that it described.
    pub fn describe_network(&self, figures: &mut Figures) -> Delays {
        let mut all = StationTotals::default();
        self.stations.iter().for_each(|station| all.include(station));
        let mut delays = Delays::default();
        self.channels.iter().for_each(|channel| delays.merge(&channel.medium.delays));
        let active = self.stations.iter().filter(|station| station.has_traffic());
        let throughputs: Vec<f64> = active.map(|station| station.exchanges.throughput(self.span).0).collect();

        all.exchanges.describe(self.span, figures);
        figures.figure("jain_index", jain_index(&throughputs));
        figures.figure("geometric_mean_mbps", geometric_mean(&throughputs));
        describe_airtime(&self.channels, self.span, figures);
        all.queues.describe(self.span, figures);
        describe_delays(&delays, figures);
        delays
    }
}

impl ChannelTotals {
    pub fn figures(&self, span: Time) -> Figures {
        let mut figures = Figures::default();
        self.exchanges.describe(span, &mut figures);
        describe_airtime(std::slice::from_ref(self), span, &mut figures);
        describe_delays(&self.medium.delays, &mut figures);
        figures
    }
}

impl StationTotals {
    fn new(station: &Station) -> Self {
        let saturated = station.flows.iter().filter(|flow| flow.arrivals == Arrivals::Saturated).count();
        let queues = Queues {
            counters: QueueCounters::default(),
            has_saturated_source: saturated > 0,
            has_timed_source: saturated < station.flows.len(),
        };
        Self { exchanges: Exchanges::default(), queues }
    }

    fn include(&mut self, other: &Self) {
        self.exchanges.add(other.exchanges.0);
        self.queues.counters += other.queues.counters;
        self.queues.has_saturated_source |= other.queues.has_saturated_source;
        self.queues.has_timed_source |= other.queues.has_timed_source;
    }

    /// Whether it had anything to carry. A station that asked for nothing was not treated unfairly.
    fn has_traffic(&self) -> bool {
        let counters = &self.queues.counters;
        self.queues.has_saturated_source || counters.offered_bytes > 0 || counters.packet_seconds > 0.0
    }

    pub fn figures(&self, span: Time, delays: &Delays) -> Figures {
        let mut figures = Figures::default();
        self.exchanges.describe(span, &mut figures);
        figures.figure("airtime_share", ratio(self.exchanges.both().airtime.as_s(), span.as_s()));
        self.queues.describe(span, &mut figures);
        describe_delays(delays, &mut figures);
        figures
    }
}

impl Exchanges {
    fn add(&mut self, [uplink, downlink]: [LinkCounters; 2]) {
        self.0[0] += uplink;
        self.0[1] += downlink;
    }

    fn both(&self) -> LinkCounters {
        let [mut both, downlink] = self.0;
        both += downlink;
        both
    }

    pub fn throughput(&self, span: Time) -> Mbps {
        Mbps::of(self.both().delivered_bytes, span)
    }

    fn describe(&self, span: Time, figures: &mut Figures) {
        let both = self.both();
        let one_way = |direction: Direction| Mbps::of(self.0[direction as usize].delivered_bytes, span).0;
        figures.figure("throughput_mbps", self.throughput(span).0);
        figures.figure("uplink_mbps", one_way(Direction::Uplink));
        figures.figure("downlink_mbps", one_way(Direction::Downlink));
        figures.count("attempts", both.attempts);
        figures.figure("failure_probability", both.failure_probability());
        figures.figure("exchange_failure_probability", both.exchange_failure_probability());
        figures.count("delivered_packets", both.delivered_packets);
        figures.figure("phy_rate_mean_mbps", both.mean_mbps());
        figures.figure("width_mean_mhz", both.mean_width_mhz());
    }
}

impl Queues {
    fn describe(&self, span: Time, figures: &mut Figures) {
        let Self { counters, has_saturated_source, has_timed_source } = *self;
        let queued = ratio(counters.packet_seconds, span.as_s());
        figures.figure("offered_mbps", (!has_saturated_source).then(|| Mbps::of(counters.offered_bytes, span).0));
        figures.count("dropped_queue", counters.dropped_queue);
        figures.count("dropped_retry", counters.dropped_retry);
        figures.count("expired_packets", counters.expired);
        figures.count("fallback_packets", counters.fallback);
        figures.figure("queue_mean_packets", queued.filter(|_| has_timed_source));
    }
}

fn describe_airtime(channels: &[ChannelTotals], span: Time, figures: &mut Figures) {
    let sum = |part: &dyn Fn(&ChannelMeasurement) -> Time| channels.iter().map(|it| part(&it.medium).as_s()).sum();
    // An exchange counts where it ends, so busy time can pass the span. The shares must still sum to 1.
    let whole = sum(&|medium| span.max(medium.busy));
    figures.figure("airtime_successful", ratio(sum(&|medium| medium.successful), whole));
    figures.figure("airtime_failed", ratio(sum(&|medium| medium.busy - medium.successful), whole));
    figures.figure("airtime_idle", ratio(sum(&|medium| span.max(medium.busy) - medium.busy), whole));
}

pub(super) fn describe_deadlines(stations: &[DeadlineCounts], figures: &mut Figures) {
    let (judged, missed) = stations.iter().fold((0, 0), |sum, it| (sum.0 + it.judged, sum.1 + it.missed));
    figures.figure("deadline_miss_share", ratio(missed as f64, judged as f64));
    figures.count("deadline_packets", judged);
    figures.count("deadline_misses", missed);
}

fn describe_delays(delays: &Delays, figures: &mut Figures) {
    macro_rules! describe {
        ($name:literal, $histogram:expr) => {
            figures.figure(concat!($name, "_mean_us"), $histogram.mean_us());
            let percentiles = $histogram.percentiles();
            figures.figure(concat!($name, "_p50_us"), percentiles.at_us(0.5));
            figures.figure(concat!($name, "_p95_us"), percentiles.at_us(0.95));
            figures.figure(concat!($name, "_p99_us"), percentiles.at_us(0.99));
            figures.figure(concat!($name, "_p999_us"), percentiles.at_us(0.999));
        };
    }
    describe!("delay", delays.total);
    describe!("queueing_delay", delays.queueing);
    describe!("access_delay", delays.access);
}

fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

fn jain_index(throughputs: &[f64]) -> Option<f64> {
    let squares: f64 = throughputs.iter().map(|throughput| throughput * throughput).sum();
    ratio(throughputs.iter().sum::<f64>().powi(2), throughputs.len() as f64 * squares).map(|index| index.min(1.0))
}

fn geometric_mean(throughputs: &[f64]) -> Option<f64> {
    ratio(throughputs.iter().map(|throughput| throughput.ln()).sum(), throughputs.len() as f64).map(f64::exp)
}
