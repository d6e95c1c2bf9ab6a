//! `report.html` and the plots of `run --out`.

use std::fs;

use crate::support::{CELL, CONTROLLED, Folder};

const FIGURES: [&str; 8] =
    ["floor-plan", "stations", "channels", "link-rates", "delay-tail", "periods", "links", "timeline"];

const FLOORS: &str = r#"
    run = { duration_s = 0.1, warmup_s = 0 }
    phy.mcs = "thompson"
    propagation.model = "tgax-residential"
    building = { rooms_x = 6, floors = 2, room_x_m = 20, wall_db = 12 }
    aps.hall = { position_m = [5, 5, 1], beacon_interval_ms = 2 }
    stations.near = { position_m = [8, 5, 1], uplink = { kind = "periodic", packets_per_s = 1000 } }
    stations.far = { position_m = [115, 5, 4], uplink.kind = "saturated" }
"#;

fn report(folder: &Folder, options: &[&str]) -> String {
    folder.mlosim(&[&["run", "input.toml", "--out", "out"], options].concat()).text();
    folder.read("out/report.html")
}

#[test]
fn the_page_holds_each_plot_and_needs_nothing_else() {
    let folder = Folder::with_scenario(CONTROLLED);
    let html = report(&folder, &[]);
    for name in FIGURES {
        let svg = folder.read(&format!("out/plots/{name}.svg"));
        assert!(html.contains(&svg) && !svg.contains("Nothing to show"), "{name}");
        let png = fs::read(folder.path(&format!("out/plots/{name}.png"))).unwrap();
        assert!(png.starts_with(b"\x89PNG") && png.len() > 5_000, "{name}");
    }
    assert!(html.contains(&format!("<b>{:.2}</b>", folder.numbers("out/network.csv", "throughput_mbps")[0])));
    assert!(html.contains(">Total delay<"));
    for reference in ["<script", "src=", "href=", "url(", "@import"] {
        assert!(!html.contains(reference), "{reference}");
    }

    fs::write(folder.path("input.toml"), CELL).unwrap();
    let html = report(&folder, &[]);
    assert!(html.contains(">Access delay (ms)<") && !html.contains("Total delay"));
    assert_eq!(fs::read_dir(folder.path("out/plots")).unwrap().count(), 2 * (FIGURES.len() - 2));
}

#[test]
fn the_report_changes_no_result_and_is_the_same_with_a_trace_or_more_threads() {
    for scenario in [CONTROLLED.to_owned(), format!("propagation.hidden = [['phone-1', 'phone-2']]\n{CELL}")] {
        let folder = Folder::with_scenario(&scenario);
        let plain = folder.mlosim(&["run", "input.toml", "--set", "run.replications=2", "--json"]).text();
        let outputs = |options: &[&str]| {
            let html = report(&folder, &[&["--set", "run.replications=2"], options].concat());
            (html, fs::read(folder.path("out/plots/timeline.png")).unwrap())
        };
        let first = outputs(&["--threads", "1"]);
        assert!(folder.read("out/results.json") == plain);
        assert!(outputs(&["--threads", "2", "--trace", "trace.csv"]) == first);
    }
}

#[test]
fn the_timeline_shows_collisions_only_where_there_can_be_some() {
    let folder = Folder::with_scenario(CELL);
    let alone = report(&folder, &["--set", "stations.phone.count=1"]);
    assert!(alone.contains(">ACK or Block Ack<") && !alone.contains(">Collided<"));
    // With one value to draw from, every station picks the same slot.
    let lockstep = report(&folder, &["--set", "mac.cw_min=1", "--set", "mac.cw_max=1"]);
    assert!(lockstep.contains(">Collided<") && !lockstep.contains(">ACK or Block Ack<"));
}

#[test]
fn names_stay_text() {
    let scenario = CONTROLLED.replace("lobby", "'<i>$a$'").replace("phone", "'</svg>&'").replace("mid", "'<i>'");
    let html = report(&Folder::with_scenario(&scenario), &[]);
    assert!(!html.contains("<i>"));
    assert_eq!(html.matches("</svg>").count(), FIGURES.len());
    for text in [">&lt;i&gt;$a$-1</text>", ">&lt;/svg&gt;&amp;-1</text>", "<td>&lt;i&gt;</td>"] {
        assert!(html.contains(text), "{text}");
    }
}

#[test]
fn a_silent_network_and_a_crowd_both_get_a_small_page() {
    let silent = report(&Folder::with_scenario(&CELL.replace("uplink", "# uplink")), &[]);
    assert_eq!(silent.matches("<figure>").count(), 3);
    let crowd = report(&Folder::with_scenario(CELL), &["--set", "stations.phone.count=2000"]);
    assert!(crowd.contains("Rank of the station") && crowd.contains("(others)"));
    assert!(crowd.len() < 300_000, "{}", crowd.len());
}

#[test]
fn a_floor_has_maps_of_its_signal_and_its_throughput() {
    let folder = Folder::with_scenario(&FLOORS.replace("stations.near", "stations.'<i>'"));
    let html = report(&folder, &[]);
    assert!(!html.contains("<i>"));
    let expected = [
        // 20 dBm less 46.4 dB for the first metre.
        (
            "signal-map",
            &[">−30 to −20 dBm<", ">−82 to −80 dBm<", ">Under the sensitivity, −82 dBm<", ">Wall<", "for each floor<"]
                [..],
        ),
        ("throughput-map", &[">10 to 12 Mb/s<", ">Nothing delivered<", ">&lt;i&gt;<"]),
        ("mcs-shares", &[">Uplink<", ">13<"]),
        ("link-rates", &[">&lt;i&gt; · "]),
        ("timeline", &[">Beacon<"]),
    ];
    for (name, texts) in expected {
        let svg = folder.read(&format!("out/plots/{name}.svg"));
        assert!(html.contains(&svg) && texts.iter().all(|text| svg.contains(text)), "{name}: {svg}");
    }
}

#[test]
fn the_maps_are_of_the_first_replication_alone() {
    let folder = Folder::with_scenario(FLOORS);
    let maps = |replications: &str| {
        let moving =
            "stations.far={ count = 4, placement = { kind = 'disc', radius_m = 4 }, uplink.kind = 'saturated' }";
        report(&folder, &["--set", moving, "--set", replications]);
        ["signal", "throughput"].map(|name| folder.read(&format!("out/plots/{name}-map.svg")))
    };
    assert!(maps("run.replications=1") == maps("run.replications=4"));
}
