use super::*;
use crate::stats::{ChannelMeasurement, LinkCounters, LinkMeasurement, QueueCounters, StationMeasurement};
use crate::units::{ApId, ChannelId};

const SCENARIO: &str = r#"
    channels = { low = { band_ghz = 5, width_mhz = 20 }, high = { band_ghz = 6, width_mhz = 20 } }
    aps.hall = {}
    stations.busy.uplink = { kind = "saturated" }
    stations.light.downlink = { kind = "poisson", packets_per_s = 10 }
    stations.silent = {}
"#;

fn tally() -> Tally {
    Tally::new(&Scenario::from_toml(SCENARIO, &[]).unwrap())
}

/// One second in which `busy` sends on the first channel, and `light` is offered 1 Mb/s on the second.
fn second(busy_mbps: u64, light_mbps: u64) -> Measurements {
    let sent = |mbps: u64, mpdus_sent, mpdus_unacknowledged| LinkCounters {
        attempts: mpdus_sent,
        // Ten more ended at their RTS.
        exchanges: mpdus_sent + 10,
        failed_exchanges: mpdus_unacknowledged + 10,
        mpdus_sent,
        mpdus_unacknowledged,
        delivered_bytes: mbps * 125_000,
        airtime: Time::from_s(0.25),
        ..LinkCounters::default()
    };
    let link = |channel, counters| vec![LinkMeasurement { ap: ApId(0), channel: ChannelId(channel), counters }];
    let busy =
        StationMeasurement { links: link(0, [sent(busy_mbps, 30, 9), Default::default()]), ..Default::default() };
    let queue = QueueCounters { offered_bytes: 125_000, dropped_queue: 2, packet_seconds: 0.5, ..Default::default() };
    let light = StationMeasurement {
        queues: [QueueCounters::default(), queue],
        links: link(1, [Default::default(), sent(light_mbps, 10, 1)]),
    };
    let channel = |busy_s, successful_s, access_us| {
        let mut delays = Delays::default();
        delays.access.record(Time::micros(access_us));
        ChannelMeasurement { busy: Time::from_s(busy_s), successful: Time::from_s(successful_s), delays }
    };
    Measurements {
        span: Time::from_s(1.0),
        channels: vec![channel(0.8, 0.6, 100), channel(0.2, 0.2, 300)],
        stations: vec![busy, light, StationMeasurement::default()],
    }
}

fn finish(tally: Tally, served: bool) -> Replication {
    let association = served.then(|| Association { ap: ApId(0), channels: vec![ChannelId(0)] });
    tally.finish(&vec![association; 3], vec![Delays::default(); 3], PacketBalance::default())
}

#[track_caller]
fn assert_figures(figures: &Figures, expected: &[(&str, f64)]) {
    for (name, expected) in expected {
        let actual = figures.value(name).unwrap_or(f64::NAN);
        assert!((actual - expected).abs() < 1e-9, "{name} is {actual}, not {expected}");
    }
}

#[test]
fn figures_match_a_worked_example() {
    let mut tally = tally();
    tally.add(&second(9, 1));
    tally.add(&second(9, 1));
    let results = finish(tally, true);
    // The silent station takes no part in fairness: Jain is 10^2 / (2 x 82), and sqrt(9 x 1) is 3.
    let network = [
        ("throughput_mbps", 10.0),
        ("uplink_mbps", 9.0),
        ("downlink_mbps", 1.0),
        ("attempts", 80.0),
        ("failure_probability", 0.25),
        ("exchange_failure_probability", 0.5),
        ("jain_index", 100.0 / 164.0),
        ("geometric_mean_mbps", 3.0),
        ("airtime_successful", 0.4),
        ("airtime_failed", 0.1),
        ("airtime_idle", 0.5),
        ("dropped_queue", 4.0),
        ("queue_mean_packets", 0.5),
        ("access_delay_mean_us", 200.0),
    ];
    assert_figures(&results.network, &network);
    assert_figures(&results.channels[0], &[("throughput_mbps", 9.0), ("failure_probability", 0.3)]);
    assert_figures(&results.stations[1].figures, &[("offered_mbps", 1.0), ("airtime_share", 0.25)]);
    assert_eq!(results.network.value("offered_mbps"), None);
    assert_eq!(results.stations[0].figures.value("queue_mean_packets"), None);
    assert_eq!(results.stations[2].figures.value("failure_probability"), None);
}

#[test]
fn a_starved_station_counts_as_zero() {
    let mut tally = tally();
    tally.add(&second(9, 0));
    assert_figures(&finish(tally, true).network, &[("jain_index", 0.5), ("geometric_mean_mbps", 0.0)]);
}

#[test]
fn a_period_covers_only_its_own_stretches() {
    let mut tally = tally();
    tally.add(&second(9, 1));
    tally.end_period(PeriodNotes::default());
    tally.add(&second(2, 1));
    tally.add(&second(4, 1));
    tally.end_period(PeriodNotes { handovers: 2, links: vec![3, 1], ..PeriodNotes::default() });
    let results = finish(tally, true);
    let last = &results.periods[1];
    assert_eq!((last.start.as_s(), last.end.as_s()), (1.0, 3.0));
    assert_figures(&last.figures, &[("throughput_mbps", 4.0), ("handovers", 2.0)]);
    assert_figures(&last.channels[0], &[("throughput_mbps", 3.0), ("links", 3.0)]);
    assert_figures(&results.network, &[("throughput_mbps", 6.0), ("handovers", 2.0)]);
}

#[test]
fn airtime_shares_sum_to_one_when_an_exchange_began_before_the_stretch() {
    let mut stretch = second(9, 1);
    stretch.channels[0].busy = Time::from_s(1.2);
    let mut tally = tally();
    tally.add(&stretch);
    let shares = [("airtime_successful", 0.5), ("airtime_failed", 0.5), ("airtime_idle", 0.0)];
    assert_figures(&finish(tally, true).channels[0], &shares);
}

#[test]
fn a_station_unserved_in_a_later_replication_is_marked() {
    let mut combined = finish(tally(), true);
    combined.absorb(&finish(tally(), false));
    assert!(combined.stations[0].unserved && combined.stations[0].association.is_some());
    assert_figures(&combined.network, &[("unserved_stations", 1.5)]);
}
