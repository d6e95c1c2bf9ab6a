//! A user's tables and the automatic MCS, against values worked by hand.

use super::{A, AP, B, FAR, NEAR, NETWORK, Network, assert_near};
use crate::phy::*;
use crate::scenario::Scenario;
use crate::units::{ApId, Direction, Node, StationId};

const WATERFALL: &str = "mcs,snr_db,per,bytes\n6,8,0.95,1538\n6,10,0.1,1538\n6,12,0.001,1538\n";
const MEASURED: &str = "propagation.model=measured";
/// Of 20 MHz, with a noise figure of 7 dB.
const NOISE_DBM: f64 = -93.9897;

fn per_table(text: &str) -> String {
    format!("phy.per_table={{ text = {text:?} }}")
}

fn loss_table(text: &str) -> String {
    format!("propagation.loss_table={{ text = {text:?} }}")
}

fn link(table: &str, snr_db: f64) -> Link {
    Network::new(&[&per_table(table), &format!("propagation.snr_db={snr_db}")]).uplink(0, A)
}

#[track_caller]
fn assert_refused(settings: &[&str], expected: &str) {
    let error = Scenario::from_toml(NETWORK, settings).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}

#[test]
fn a_per_table_is_interpolated_and_has_a_rule_for_each_end() {
    for (snr_db, per) in [(7.99, 1.0), (8.0, 0.95), (10.0, 0.1), (11.0, 0.01), (12.0, 0.001), (90.0, 0.001)] {
        assert_near(link(WATERFALL, snr_db).expected_loss(1500), per, 1e-12);
    }
    let to_zero = format!("{WATERFALL}6,14,0,1538");
    assert_near(link(&to_zero, 13.5).expected_loss(1500), 0.00025, 1e-12);
    assert_eq!(link(&to_zero, 14.0).expected_loss(1500), 0.0);
}

#[test]
fn a_per_table_is_scaled_from_the_nearest_length() {
    // Twice 1,538 B, so 1 - 0.9^2.
    assert_near(link(WATERFALL, 10.0).expected_loss(3038), 0.19, 1e-12);
    let two_lengths = link(&format!("{WATERFALL}6,10,0.5,50\n6,12,0,50"), 10.0);
    assert_near(two_lengths.expected_loss(62), 0.75, 1e-12);
    assert_near(two_lengths.expected_loss(1500), 0.1, 1e-12);
}

#[test]
fn bystanders_decode_from_where_the_table_gives_one_loss_in_ten() {
    let network = Network::new(&[&per_table("mcs,snr,per\n6,18,1\n6,22,0.01"), "phy.per_table_bytes=1458"]);
    assert_near(measured_per::decoding_margin(&network.scenario, 6), 100.0, 1e-3);
    assert!(network.scenario.warnings()[0].contains("text:3: MCS 6 ends at per 0.01"));
}

#[test]
fn a_per_table_that_does_not_fit_is_refused() {
    let table = per_table(WATERFALL);
    assert_refused(&[&table, "stations.far.mcs=3"], "uses MCS 3, and text has no rows for it");
    assert_refused(&[&table, "changes=[{at_s=1, set={'phy.mcs'=7}}]"], "uses MCS 7");
    assert_refused(&[&table, "phy.channel_model=ideal"], "leave channel_model at \"awgn\"");
    assert_refused(&[&table, "phy.per_table_bytes=100"], "has a column of lengths");
    assert_refused(&["phy.per_table_bytes=100"], "no effect without phy.per_table");
    assert_refused(&[&per_table("mcs,snr,per\n6,1,1\n6,2,0")], "how long its frames were");
    assert_refused(&[&per_table("mcs,snr,per\n6,1,0\n6,2,1")], "text:3: per of MCS 6 rises");
    assert_refused(&[&per_table("mcs,snr,per\n6,1,0")], "text:2: this is the only point");
    assert_refused(&[&per_table("mcs,snr,per\n6,1,1\n6.0,1.0,0")], "text:3: a duplicate: line 2");
    assert_refused(&[&per_table("mcs,snr,per\n6.5,1,1")], "text:2: mcs must be a whole number");
}

#[track_caller]
fn assert_received(network: &Network, from: Node, to: Node, dbm: [f64; 2]) {
    for (channel, dbm) in [A, B].into_iter().zip(dbm) {
        assert_near(network.coverage.snr(from, to, channel).unwrap().0, dbm - NOISE_DBM, 1e-3);
    }
}

#[test]
fn a_loss_holds_both_ways_unless_a_closer_row_says_otherwise() {
    let rows = "from,to,loss_db,band_ghz,channel\nAP,near,70\nnear,ap,72\nap,far,80\nfar,ap,85,6\nnear,far,90,6\n\
                far,near,95,,b\nnear,far,60,,a";
    let network = Network::new(&[MEASURED, &loss_table(rows), "channels.b.band_ghz=6"]);
    // The AP sends at 20 dBm, and the stations at 15.
    assert_received(&network, AP, NEAR, [-50.0, -50.0]);
    assert_received(&network, NEAR, AP, [-57.0, -57.0]);
    assert_received(&network, AP, FAR, [-60.0, -65.0]);
    assert_received(&network, FAR, AP, [-65.0, -70.0]);
    assert_received(&network, NEAR, FAR, [-45.0, -80.0]);
}

#[test]
fn an_rssi_becomes_a_loss_through_the_senders_power() {
    let survey = |rows| {
        Network::new(&[MEASURED, &loss_table(rows), "propagation.unmeasured_loss_db=98", "aps.ap.tx_power_dbm=23"])
    };
    let bare = survey("ap,station,rssi\nap,near,-60");
    assert_received(&bare, AP, NEAR, [-60.0; 2]);
    assert_received(&bare, NEAR, AP, [-68.0; 2]);
    assert!(bare.scenario.warnings()[0].contains("does not change the RSSI"));
    assert_received(&survey("ap,station,rssi,tx_power\nap,near,-60,10"), AP, NEAR, [-47.0; 2]);
    // Carrier sense is at -82 dBm.
    assert_received(&bare, FAR, AP, [-83.0; 2]);
    assert!(bare.coverage.hears(AP, FAR, A) && !bare.coverage.reachable(ApId(0), StationId(1), A));
}

#[test]
fn a_missing_pair_is_refused_hidden_or_left_to_the_formula() {
    let table = loss_table("from,to,loss_db\nap,near-1,70\nap,far,70\nap,far-2,1");
    assert_refused(&[MEASURED, &table], "no row for near and far on a");
    let hidden = Network::new(&[MEASURED, &table, "propagation.unmeasured_loss_db=hidden"]);
    assert_eq!(hidden.coverage.snr(NEAR, FAR, A), None);
    let (mixed, plain) = (Network::placed("log-distance", "", &[&table]), Network::placed("log-distance", "", &[]));
    assert_received(&mixed, AP, NEAR, [-50.0; 2]);
    assert_eq!(mixed.snr_db(NEAR, FAR), plain.snr_db(NEAR, FAR));
}

#[test]
fn a_loss_table_that_does_not_fit_is_refused() {
    for (rows, expected) in [
        ("from,to,loss\nap,neer,70", "text:2: there is no AP or station \"neer\"; did you mean \"near\"?"),
        ("from,to,loss\nap,far,70", "text:2: \"far\" is a group"),
        ("from,to,loss,channel\nap,near,70,c", "text:2: there is no channel \"c\""),
        ("from,to,loss,band\nap,near,70,3", "text:2: band_ghz must be 2.4, 5 or 6"),
        ("from,to,loss\nap,near,-70", "text:2: loss_db must be a number from 0"),
        ("from,to,loss\nap,AP,70", "text:2: the row has the same device"),
        ("from,to,loss\nap,near,70\nap,Near,71", "text:3: a duplicate"),
        ("from,to,loss,rssi\nap,near,70,-50", "and not both"),
    ] {
        assert_refused(&[MEASURED, "stations.far.count=2", &loss_table(rows)], expected);
    }
    assert_refused(&[MEASURED], "loss_table: is missing");
    assert_refused(&[&loss_table("from,to,loss\nap,near,70")], "has no effect when propagation.model is \"uniform\"");
}

/// MCS 3 loses nothing, and MCS 4 loses `per`.
fn choice_at(per: f64, ampdu_packets: u32) -> u8 {
    let table = per_table(&format!("mcs,snr,per,bytes\n3,0,0,1538\n3,50,0,1538\n4,0,{per},1538\n4,50,{per},1538"));
    Network::new(&["phy.mcs=auto", &table, &format!("mac.ampdu_packets={ampdu_packets}")]).uplink(0, A).mcs
}

#[test]
fn auto_weighs_loss_against_airtime_and_backoff() {
    // MCS 3 takes 415.2 + 87 + 67.5 = 569.7 us for a packet. MCS 4 takes (292.8 + 87 + backoff) / (1 - per):
    // 544 us at 0.15, where the backoff is 83 us, and 589 us at 0.2, where it is 91 us.
    assert_eq!([choice_at(0.15, 1), choice_at(0.2, 1)], [4, 3]);
    // Eight packets take 3,090 us and 2,124 us, which break even at a loss of 0.31.
    assert_eq!([choice_at(0.3, 8), choice_at(0.32, 8)], [4, 3]);
}

#[test]
fn auto_takes_the_lowest_mcs_of_those_that_tie() {
    let choice = |setting| Network::new(&["phy.mcs=auto", setting]).uplink(0, A).mcs;
    // 518 bits fit one symbol from MCS 4 on. 12,358 bits take 7 symbols at MCS 11, and 6 at MCS 12 and 13.
    assert_eq!(choice("stations.near.uplink.payload_bytes=20"), 4);
    assert_eq!(choice("propagation.snr_db=60"), 12);
    assert_eq!(choice("propagation.snr_db=-30"), 0);
    assert_eq!(choice("phy.per=1"), 12);
}

#[test]
fn auto_chooses_for_each_direction_and_link() {
    let table = loss_table("from,to,loss\nap,near,94.5\nap,far,99.5\nnear,far,50");
    let network = Network::with("[[links]]\nchannel = 'b'\nmcs = 1", &["phy.mcs=auto", MEASURED, &table]);
    let mcs = |station, channel, direction| {
        Link::new(&network.scenario, &network.coverage, ApId(0), StationId(station), channel, direction).mcs
    };
    // 19.5, 14.5 and 9.5 dB lie above the thresholds of MCS 7, 4 and 3, and over 0.5 dB below the next.
    assert_eq!([mcs(0, A, Direction::Downlink), mcs(0, A, Direction::Uplink), mcs(1, A, Direction::Uplink)], [7, 4, 3]);
    assert_eq!(mcs(0, B, Direction::Downlink), 1);
}
