//! Placement and walls, as a user meets them.

use serde_json::{Value, json};

use crate::support::{Folder, number, run_json};

const RINGS: &str = r#"
    run = { duration_s = 0.02, warmup_s = 0 }
    propagation.model = "tgax-enterprise"
    aps.ap.placement = { kind = "grid", columns = 2, spacing_m = 20 }

    [stations.sta]
    placement = { kind = "ring", around = "ap", each = 3, radius_m = 3, pin = true }
    uplink = { kind = "saturated" }
"#;

fn run_with(folder: &Folder, settings: &[&str]) -> crate::support::Outcome {
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    folder.mlosim(&["run", "input.toml"].into_iter().chain(settings).collect::<Vec<_>>())
}

#[test]
fn the_results_hold_the_positions_and_the_resolved_scenario_repeats_them() {
    let folder = Folder::with_scenario(&format!("building = {{ rooms_x = 2 }}\n{RINGS}"));
    let json = folder.mlosim(&["run", "input.toml", "--json", "--out", "out"]).json();
    assert_eq!(json["aps"][1], json!({ "name": "ap-2", "group": "ap", "x_m": 20.0, "y_m": 0.0, "z_m": 0.0 }));
    let stations = json["stations"].as_array().unwrap();
    assert_eq!(stations.len(), 12);
    for (index, station) in stations.iter().enumerate() {
        let ap = &json["aps"][index % 4];
        let [x, y] = ["/x_m", "/y_m"].map(|axis| number(station, axis) - number(ap, axis));
        assert!((x.hypot(y) - 3.0).abs() < 1e-9 && station["ap"] == ap["name"], "{station}");
    }
    assert_eq!(folder.numbers("out/aps.csv", "y_m"), [0.0, 0.0, 20.0, 20.0]);
    assert!(folder.read("out/plots/floor-plan.svg").contains(">Wall<"));
    assert_eq!(folder.mlosim(&["run", "out/scenario.toml", "--json"]).json(), json);
}

#[test]
fn bianchi_answers_for_one_random_floor_plan_but_not_for_several() {
    let cell = ["aps.ap.placement.columns=1"];
    assert!(run_json(RINGS, &cell)["bianchi"].is_object());
    let several = run_json(RINGS, &[cell[0], "run.replications=2"]);
    assert!(several["bianchi_not_applicable"].as_str().unwrap().contains("each replication draws its own positions"));
}

#[test]
fn a_station_out_of_range_is_unserved_whether_pinned_or_not() {
    for extra in ["", "ap = 'ap-1'", "[controller]\nperiod_s = 0.005", "ap = 'ap-1'\n[controller]\nperiod_s = 0.005"] {
        let toml = format!("{RINGS}[stations.far]\nposition_m = [5000, 0]\nuplink.kind = 'saturated'\n{extra}");
        let json = run_json(&toml, &[]);
        let far = &json["stations"][12];
        assert_eq!((&json["unserved"], &far["ap"]), (&json!(["far"]), &Value::Null), "{extra}");
        assert_eq!((number(far, "/throughput_mbps"), number(&json, "/network/unserved_stations")), (0.0, 1.0));
        let table = run_with(&Folder::with_scenario(&toml), &[]).text();
        assert!(table.lines().any(|line| line.starts_with("far ") && line.contains("(unserved)")), "{table}");
        assert!(table.lines().any(|line| line.split_whitespace().eq(["Unserved", "far"])), "{table}");
    }
}

#[test]
fn what_cannot_exist_is_refused_with_the_reason() {
    let folder = Folder::with_scenario(RINGS);
    let cases: &[(&[&str], &str)] = &[
        (&["channels.main.band_ghz=2.4", "channels.main.width_mhz=160"], "at 2.4 GHz is at most 40 MHz wide, not 160"),
        (&["aps.ap.count=5"], "count is 5, but the placement has 4 places"),
        (&["aps.ap.placement.each=0"], "needs at least 1"),
        (&["aps.ap.placement.columns=10000"], "at most 10000 APs"),
        (&["aps.ap.placement.radius_m=3"], "radius_m: has no effect"),
        (&["aps.ap.placement.pin=true"], "needs around"),
        (&["aps.ap.placement.height_m=2"], "height_m: has no effect"),
        (&["aps.ap.placement.size_m=[-1,1]"], "cannot be negative"),
        (&["aps.ap.placement.kind=box"], "size_m: is missing"),
        (&["aps.ap.placement.kind=rooms"], "needs a [building]"),
        (&["aps.ap.placement={kind='disc',around='ap'}"], "only stations"),
        (&["aps.ap.max_stations=2"], "3 stations are pinned to \"ap-1\""),
        (&["stations.sta.ap=ap-1"], "ap or placement.pin, not both"),
        (&["stations.sta.count=2", "stations.sta.placement.each=2"], "count or placement.each, not both"),
        (&["stations.sta.placement.around=app"], "did you mean"),
        (&["stations.sta.placement.origin_m=[1,1]"], "origin_m: has no effect"),
        (&["building.floors=2"], "floor_db: is missing"),
        (&["building={floors=2,floor_db=9}", "stations.sta.placement.height_m=3"], "below building.floor_height_m"),
        (&["building.rooms_x=2", "propagation.model=log-distance"], "wall_db: is missing"),
        (&["walls.points_m=[1,2]"], "two or more [x, y]"),
        (&["propagation.model=uniform", "propagation.shadowing_db=5"], "shadowing_db: has no effect"),
    ];
    for (settings, reason) in cases {
        run_with(&folder, settings).assert_refused(&[reason]);
    }
}

#[test]
fn positions_come_from_a_file_in_order_or_by_name() {
    let folder = Folder::with_scenario(RINGS);
    let from_file = "stations.sta.placement={kind='file',file='places.csv'}";
    let run = |text: &str| {
        std::fs::write(folder.path("places.csv"), text).unwrap();
        folder.mlosim(&["run", "input.toml", "--json", "--set", from_file])
    };
    let places = |json: Value| -> Vec<_> {
        json["stations"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| ["/x_m", "/y_m", "/z_m"].map(|at| number(it, at)))
            .collect()
    };
    assert_eq!(places(run("Y (m);X (m)\n1,5;2\n3;4\n").json()), [[2.0, 1.5, 0.0], [4.0, 3.0, 0.0]]);
    assert_eq!(
        places(run("name,x,y,z\nsta-2,1,2,3\nap-1,9,9,9\nsta-1,4,5,6").json()),
        [[4.0, 5.0, 6.0], [1.0, 2.0, 3.0]]
    );
    run("name,x,y\nsta-1,1,2\nsta-3,1,2").assert_refused(&["no row named \"sta-2\""]);
    run("name,x,y\nsta-1,1,2\nsta-1,3,4").assert_refused(&["places.csv:3"]);
    run("name,x,y\ndesk,1,2").assert_refused(&["no row named \"sta\" or \"sta-1\""]);
    run("x,y,z\n1,2,3\n1,2,").assert_refused(&["places.csv:3", "z_m is empty"]);

    let drawn = folder.mlosim(&["run", "input.toml", "--json", "--out", "out"]).json();
    assert_eq!(places(run(&folder.read("out/stations.csv")).json()), places(drawn));
}

#[test]
fn a_misspelt_last_member_does_not_shrink_its_group() {
    let folder = Folder::with_scenario(
        r#"run = { duration_s = 0.02, warmup_s = 0 }
           propagation.model = "tgax-enterprise"
           aps.ap.position_m = [0, 0]
           stations.sta = { placement = { kind = "file", file = "places.csv" }, uplink = { kind = "saturated" } }"#,
    );
    let run = |last_rows: &str| {
        std::fs::write(folder.path("places.csv"), format!("name,x_m,y_m\nsta-1,1,1\nsta-2,2,2\n{last_rows}")).unwrap();
        folder.mlosim(&["run", "input.toml", "--json"])
    };
    for name in ["sat-3", "sta3", "sta-3.", "st-3", "**sta-3**", "<b>sta-3</b>&nbsp;"] {
        run(&format!("{name},3,3")).assert_refused(&[name, "sta-3"]);
    }
    run("sta-3\u{1b}[0m,3,3").assert_refused(&["places.csv:4", "control character"]);
    let other_groups = run("stb-1,3,3\nstb-2,3,3\nstb-3,3,3\nprinter,4,4").json();
    assert_eq!(other_groups["stations"].as_array().unwrap().len(), 2);
}
