//! Placement, walls, floors and shadowing, against geometry and link budgets worked by hand.

use crate::phy::{Coverage, positions};
use crate::random::Seed;
use crate::scenario::{Point, Scenario};
use crate::units::{ApId, ChannelId, Node, StationId};

const SEED: Seed = Seed { seed: 1, replication: 0 };
const FLATS: &str = "building = { rooms_x = 3, rooms_y = 2, floors = 3 }";

fn scenario(tables: &str, ap: &str, station: &str, settings: &[&str]) -> Scenario {
    let text = format!("propagation.model = 'tgax-residential'\n{tables}\n[aps.ap]\n{ap}\n[stations.sta]\n{station}");
    Scenario::from_toml(&text, settings).unwrap()
}

fn drawn(scenario: &Scenario, seed: Seed) -> Vec<Point> {
    positions(scenario, seed).into_iter().flatten().collect()
}

/// The positions of 4,000 stations.
fn crowd(placement: &str) -> Vec<Point> {
    let station = format!("count = 4000\nplacement = {{ {placement} }}");
    drawn(&scenario("", "position_m = [0, 0]", &station, &[]), SEED).split_off(1)
}

/// Allows four standard errors.
#[track_caller]
fn assert_share<T>(items: &[T], expected: f64, holds: impl Fn(&T) -> bool) {
    let count = items.len() as f64;
    let share = items.iter().filter(|item| holds(item)).count() as f64 / count;
    assert!((share - expected).abs() <= 4.0 * (expected * (1.0 - expected) / count).sqrt(), "{share}");
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[test]
fn a_grid_runs_along_x_and_then_y() {
    let grid = "placement = { kind = 'grid', columns = 2, rows = 3, spacing_m = 10, origin_m = [1, 2, 3] }";
    let expected = [[1, 2, 3], [11, 2, 3], [1, 12, 3], [11, 12, 3], [1, 22, 3], [11, 22, 3], [0, 0, 0]];
    assert_eq!(drawn(&scenario("", grid, "position_m = [0, 0]", &[]), SEED), expected.map(|it| it.map(f64::from)));
}

#[test]
fn a_box_a_disc_and_a_ring_are_filled_evenly() {
    let points = crowd("kind = 'box', origin_m = [10, -4, 1], size_m = [20, 8]");
    assert_share(&points, 1.0, |&[x, y, z]| (10.0..30.0).contains(&x) && (-4.0..4.0).contains(&y) && z == 1.0);
    assert_share(&points, 0.125, |&[x, y, _]| x < 15.0 && y < 0.0);

    let centre = [5.0, 7.0, 0.0];
    let points = crowd("kind = 'disc', origin_m = [5, 7], radius_m = 10");
    assert_share(&points, 1.0, |&point| distance(point, centre) <= 10.0);
    assert_share(&points, 0.25, |&point| distance(point, centre) < 5.0);
    assert_share(&points, 0.25, |&[x, y, _]| x < 5.0 && y < 7.0);

    let points = crowd("kind = 'ring', origin_m = [5, 7], radius_m = 10");
    assert_share(&points, 1.0, |&point| (distance(point, centre) - 10.0).abs() < 1e-9);
    assert_share(&points, 1.0 / 3.0, |&[_, y, _]| y < 2.0);
}

#[test]
fn stations_follow_their_own_ap_into_its_room_or_onto_its_ring() {
    let place = |kind| {
        let station = format!("placement = {{ {kind}, around = 'ap', each = 3, height_m = 1, pin = true }}");
        let scenario = scenario(FLATS, "placement.kind = 'rooms'", &station, &[]);
        let pins: Vec<_> = scenario.stations.iter().map(|station| station.pinned_ap).collect();
        assert_eq!(pins, (0..54).map(|station| Some(ApId(station % 18))).collect::<Vec<_>>());
        drawn(&scenario, SEED)
    };
    let (in_rooms, on_rings) = (place("kind = 'rooms'"), place("kind = 'ring', radius_m = 3"));
    for (index, &[x, y, z]) in in_rooms.iter().enumerate() {
        let (room, height) = (index % 18, if index < 18 { 1.5 } else { 1.0 });
        assert_eq!([(x / 10.0).floor(), (y / 10.0).floor()], [room % 3, room / 3 % 2].map(|it| it as f64));
        assert_eq!(z, (room / 6) as f64 * 3.0 + height);
        assert!(index < 18 || (distance(on_rings[index], on_rings[room]) - 3.0).abs() < 1e-9);
    }
}

#[test]
fn only_the_seed_and_the_replication_move_a_device() {
    let station = "placement = { kind = 'disc', around = 'ap', radius_m = 4, each = 2 }";
    let with = |settings| scenario(FLATS, "placement.kind = 'rooms'", station, settings);
    let first = drawn(&with(&[]), SEED);
    let more = with(&["stations.sta.count=37", "controller.pairing=greedy", "propagation.shadowing_db=5"]);
    assert_eq!(drawn(&more, SEED)[..first.len()], first);
    assert_eq!(drawn(&with(&["stations.sta.count=1"]), SEED), first[..19]);
    for seed in [Seed { seed: 2, ..SEED }, Seed { replication: 1, ..SEED }] {
        assert!(drawn(&with(&[]), seed).iter().zip(&first).all(|(a, b)| a != b));
    }
}

/// What `tables` add to the loss between an AP at [5, 5, 1] and a station, which must be the same both ways.
#[track_caller]
fn assert_extra_loss(tables: &str, station: &str, settings: &[&str], expected_db: f64) {
    let [open, built] = ["", tables].map(|tables| {
        let scenario = scenario(tables, "position_m = [5, 5, 1]", &format!("position_m = {station}"), settings);
        Coverage::new(&scenario, SEED)
    });
    let (ap, station) = (Node::Ap(ApId(0)), Node::Station(StationId(0)));
    for (from, to) in [(ap, station), (station, ap)] {
        let loss = open.snr(from, to, ChannelId(0)).unwrap() - built.snr(from, to, ChannelId(0)).unwrap();
        assert!((loss.0 - expected_db).abs() < 0.01, "{loss:?}");
    }
}

/// Two floors: 18.3 x 2 ^ (4/3 - 0.46) = 33.52 dB.
#[test]
fn walls_and_floors_cost_what_tgax_says() {
    assert_extra_loss(FLATS, "[9.9, 0.1, 2.9]", &[], 0.0);
    assert_extra_loss(FLATS, "[10.1, 5, 1]", &[], 5.0);
    assert_extra_loss(FLATS, "[25, 15, 1]", &[], 15.0);
    assert_extra_loss(FLATS, "[5, 5, 4]", &[], 18.3);
    assert_extra_loss(FLATS, "[15, 5, 7]", &[], 5.0 + 33.52);
    assert_extra_loss("building.rooms_x = 3", "[25, 5]", &["propagation.model=tgax-enterprise"], 14.0);
    assert_extra_loss("building = { rooms_x = 2, floors = 3, wall_db = 2, floor_db = 10 }", "[15, 5, 7]", &[], 22.0);
    // The outer walls cost nothing.
    assert_extra_loss(FLATS, "[-20, 5, 1]", &[], 0.0);
}

#[test]
fn a_wall_of_ones_own_counts_once_where_the_path_crosses_it() {
    let walls = "walls = [{ points_m = [[10, 0], [10, 5], [10, 10]], loss_db = 3 }, { points_m = [[20, 0], [20, 6]] }]";
    assert_extra_loss(walls, "[9, 5]", &[], 0.0);
    assert_extra_loss(walls, "[15, 5]", &[], 3.0);
    assert_extra_loss(walls, "[25, 4]", &[], 8.0);
    assert_extra_loss(walls, "[25, 9]", &[], 3.0);
    assert_extra_loss(walls, "[15, 20]", &[], 0.0);
}

#[test]
fn shadowing_is_normal_the_same_both_ways_and_independent_between_pairs() {
    let coverage = |sigma: &str, count: &str, seed| {
        let tables = format!("propagation.shadowing_db = {sigma}");
        Coverage::new(&scenario(&tables, "position_m = [0, 0]", &format!("position_m = [1, 1]\n{count}"), &[]), seed)
    };
    let snr = |coverage: &Coverage, (a, b): (usize, usize)| {
        coverage.snr(Node::Station(StationId(a)), Node::Station(StationId(b)), ChannelId(0)).unwrap().0
    };
    let mean = snr(&coverage("0", "count = 2", SEED), (0, 1));
    let (first, fewer) = (coverage("5", "count = 200", SEED), coverage("5", "count = 3", SEED));
    let second = coverage("5", "count = 200", Seed { replication: 1, ..SEED });
    let pairs: Vec<_> = (0..199).flat_map(|b| (0..b).map(move |a| (a, b))).collect();

    assert_share(&pairs, 1.0, |&(a, b)| snr(&first, (a, b)) == snr(&first, (b, a)));
    for (sigmas, below) in [(-2.0, 0.022_75), (0.0, 0.5), (1.0, 0.841_34)] {
        assert_share(&pairs, below, |&pair| snr(&first, pair) < mean + 5.0 * sigmas);
    }
    assert_share(&pairs, 0.5, |&(a, b)| (snr(&first, (a, b)) < mean) == (snr(&first, (a, b + 1)) < mean));
    assert_share(&pairs, 0.5, |&pair| (snr(&first, pair) < mean) == (snr(&second, pair) < mean));
    assert_eq!(snr(&fewer, (1, 2)), snr(&first, (1, 2)));
}

#[test]
fn the_signals_at_a_crowd_are_those_of_its_pairs() {
    let walls = "walls = [{ points_m = [[0, 5], [18, 5], [18, 12]], loss_db = 12 }]\npropagation.shadowing_db = 5";
    let stations = "count = 150\ntx_power_dbm = 9\nplacement = { kind = 'box', size_m = [30, 20, 9] }";
    let hidden = "propagation.hidden = [['ap', 'sta-3']]";
    let powers = [
        "channels={a={}, b={band_ghz=6, power_limit='us-indoor'}}",
        "aps.ap.antenna_gain_dbi=6",
        "stations.sta.antenna_gain_dbi=-3",
        "stations.sta.tx_power_dbm.b=-5",
    ];
    let (walled, hiding) = (format!("{FLATS}\n{walls}"), format!("{FLATS}\n{hidden}"));
    for (tables, settings) in [("", &[][..]), (&walled, &[]), (&hiding, &[]), (&walled, &powers)] {
        let scenario = scenario(tables, "position_m = [3, 4]", stations, settings);
        let (coverage, channel) = (Coverage::new(&scenario, SEED), ChannelId(scenario.channels.len() - 1));
        let crowd = coverage.crowd(scenario.nodes().collect::<Vec<_>>().into_iter().rev().collect());
        for one in scenario.nodes() {
            let (signals, heard) =
                (coverage.signals(one, channel, &crowd), coverage.all_heard_by(one, channel, &crowd));
            for (place, &other) in crowd.nodes.iter().enumerate().filter(|(_, other)| **other != one) {
                let snr = coverage.snr(one, other, channel).map_or(0.0, |snr| snr.linear());
                assert!((f64::from(signals.snrs[place]) - snr).abs() <= 2e-4 * snr, "{one:?} at {other:?}");
                assert_eq!(signals.heard[place], coverage.hears(one, other, channel));
                assert_eq!(heard[place], coverage.hears(other, one, channel));
            }
        }
    }
}
