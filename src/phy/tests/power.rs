//! Link budgets with powers by channel, antenna gains and the indoor limit.

use super::{A, AP, B, FAR, NEAR, Network, assert_near};
use crate::phy::{DataFormat, Link};
use crate::units::{ApId, ChannelId, Direction, Node, StationId, Time};

/// `b` has 160 MHz at 6 GHz. Its noise is -174 + 82.04 + 7 dBm, and its first metre costs 40.05 + 7.96 dB.
const INDOOR: [&str; 3] = ["channels.b.band_ghz=6", "channels.b.width_mhz=160", "channels.b.power_limit=us-indoor"];

fn placed(settings: &[&str]) -> Network {
    Network::placed("log-distance", "", settings)
}

#[track_caller]
fn assert_snr(network: &Network, (from, to): (Node, Node), channel: ChannelId, db: f64) {
    assert_near(network.coverage.snr(from, to, channel).unwrap().0, db, 0.02);
}

#[test]
fn each_channel_has_its_own_power() {
    // 50 m at 5 GHz cost 46.43 + 50.97 dB, and the noise is -93.99 dBm.
    let network = placed(&["aps.ap.tx_power_dbm={a=17, b=24}", "stations.far.tx_power_dbm.b=10"]);
    for (ends, channel, dbm) in [((AP, FAR), A, 17.0), ((AP, FAR), B, 24.0), ((FAR, AP), A, 15.0), ((FAR, AP), B, 10.0)]
    {
        assert_snr(&network, ends, channel, dbm - 97.39 + 93.99);
    }
    assert_eq!([A, B].map(|channel| network.coverage.hears(AP, FAR, channel)), [true, true]);
    assert_eq!([A, B].map(|channel| network.coverage.hears(FAR, AP, channel)), [false, false]);
}

#[test]
fn both_antennas_count_in_both_directions() {
    let network = placed(&["aps.ap.antenna_gain_dbi=5", "stations.far.antenna_gain_dbi=-2"]);
    assert_snr(&network, (AP, FAR), A, 20.0 + 3.0 - 97.39 + 93.99);
    assert_snr(&network, (FAR, AP), A, 15.0 + 3.0 - 97.39 + 93.99);
    assert_near(network.snr_db(NEAR, FAR), placed(&[]).snr_db(NEAR, FAR) - 2.0, 1e-9);
}

#[test]
fn the_indoor_limit_holds_the_eirp_of_each_width() {
    let network = placed(&[&INDOOR[..], &["aps.ap.tx_power_dbm=24", "aps.ap.antenna_gain_dbi=4"]].concat());
    let coverage = &network.coverage;
    for (node, width_mhz, dbm) in
        [(AP, 160, 23.04), (AP, 20, 14.01), (NEAR, 160, 15.0), (NEAR, 40, 15.0), (NEAR, 20, 12.01)]
    {
        assert_near(coverage.tx_power(node, B, width_mhz).0, dbm, 0.01);
    }
    assert_eq!(coverage.tx_power(AP, A, 20).0, 24.0);
    // 4 m cost 48.01 + 18.06 dB.
    assert_snr(&network, (AP, NEAR), B, 27.04 - 66.07 + 84.96);
    assert_near(coverage.gain(AP, B, 20).0, 0.0, 1e-9);
    assert_near(coverage.gain(NEAR, B, 20).0, 9.03 - 2.99, 0.01);
}

#[test]
fn a_narrow_station_gains_only_what_the_limit_leaves() {
    let network = placed(&[&INDOOR[..], &["stations.near.width_mhz=20"]].concat());
    let snr = |way| Link::new(&network.scenario, &network.coverage, ApId(0), StationId(0), B, way).snr.unwrap().0;
    assert_near(snr(Direction::Downlink), 18.01 - 66.07 + 93.99, 0.02);
    assert_near(snr(Direction::Uplink), 12.01 - 66.07 + 93.99, 0.02);
}

#[test]
fn a_measurement_includes_the_antennas() {
    let measured = |rows: &str| {
        let table = format!("propagation.loss_table={{text={rows:?}}}");
        let model = ["propagation.model=measured", "propagation.unmeasured_loss_db=98", &table];
        let powers = ["aps.ap.tx_power_dbm={a=17, b=24}", "aps.ap.antenna_gain_dbi=4", "stations.far.width_mhz=20"];
        Network::new(&[&INDOOR[..], &model, &powers].concat())
    };
    let losses = measured("from,to,loss_db\nap,near,70");
    assert_snr(&losses, (AP, NEAR), A, 17.0 - 70.0 + 93.99);
    assert_snr(&losses, (AP, NEAR), B, 23.04 - 70.0 + 84.96);
    assert_snr(&losses, (FAR, AP), A, 15.0 - 98.0 + 93.99);
    assert!(losses.scenario.warnings().iter().any(|it| it.contains("which include the antennas")));
    let levels = measured("from,to,rssi_dbm\nap,near,-60\nfar,ap,-70");
    assert_snr(&levels, (AP, NEAR), B, -60.0 + 84.96);
    assert_snr(&levels, (NEAR, AP), A, -62.0 + 93.99);
    assert_snr(&levels, (NEAR, AP), B, -60.0 - 8.04 + 84.96);
    assert_near(levels.uplink(1, B).snr.unwrap().0, -70.0 + 93.99, 0.02);
}

#[test]
fn packet_extension_lengthens_data_frames_alone() {
    let (plain, extended) = (Network::new(&[]), Network::new(&["phy.packet_extension_us=16"]));
    // 48 us, 12 symbols of 13.6 us, and the extension.
    assert_eq!(DataFormat::new(&extended.scenario, A, 6, 20, 1).airtime(1542), Time(227_200));
    assert_eq!(extended.uplink(0, A).control, plain.uplink(0, A).control);
    assert_eq!(extended.exchange().success, Time(227_200) + Time::micros(16 + 28));
}
