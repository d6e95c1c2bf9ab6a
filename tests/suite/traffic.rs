//! Bursty flows through whole runs.

use crate::support::{Folder, assert_close, number, run_json};

const VIDEO: &str = r#"
    run = { duration_s = 1, warmup_s = 0 }
    mac = { cw_min = 1, cw_max = 1 }
    stations.headset.downlink = { kind = "video", rate_mbps = 2.88, jitter_ms = 0, size_deviation = 0, start_us = 999 }
"#;
const TRACE: &str = r#"
    run = { duration_s = 1, warmup_s = 0 }
    stations.camera = { count = 3, uplink = { kind = "trace", file = "camera.csv" } }
"#;

fn with_trace(scenario: &str) -> Folder {
    let folder = Folder::with_scenario(scenario);
    std::fs::write(folder.path("camera.csv"), "Time (ms);Bytes\r\n0;4000\r\n12,5;1000\r\n").unwrap();
    folder
}

#[test]
fn the_packets_of_a_video_frame_wait_for_each_other() {
    let run = run_json(VIDEO, &[]);
    assert_eq!(number(&run, "/network/packets/delivered"), 4.0 * 60.0);
    // Half a slot, and 211.2 us on the air. Each of the four also waits for the exchanges and AIFS of those before it.
    assert_close(number(&run, "/network/delay_mean_us"), 4.5 + 211.2 + 1.5 * (211.2 + 16.0 + 28.0 + 43.0), 0.007);
}

#[test]
fn a_change_resizes_the_frames() {
    let changed = format!("{VIDEO}[[changes]]\nat_s = 0.5\nset = {{ 'stations.headset.downlink.rate_mbps' = 1 }}");
    assert_close(number(&run_json(&changed, &[]), "/network/throughput_mbps"), (2.88 + 1.0) / 2.0, 1e-4);
}

#[test]
fn every_station_offers_the_whole_trace() {
    let run = with_trace(TRACE).mlosim(&["run", "input.toml", "--json"]).json();
    // 5,000 bytes in four packets every 25 ms.
    assert_eq!(number(&run, "/network/packets/offered"), 3.0 * 4.0 * 40.0);
    assert_close(number(&run, "/network/offered_mbps"), 3.0 * 1.6, 1e-9);
}

#[test]
fn what_needs_a_rate_or_a_full_queue_refuses_a_trace() {
    with_trace(TRACE).mlosim(&["saturation", "input.toml"]).assert_refused(&["camera-1", "trace"]);
    with_trace(TRACE).mlosim(&["bianchi", "input.toml"]).assert_refused(&["camera-1", "saturated"]);
    let changed = format!("{TRACE}[[changes]]\nat_s = 0.5\nset = {{ 'stations.camera.uplink.rate_mbps' = 1 }}");
    with_trace(&changed).mlosim(&["run", "input.toml"]).assert_refused(&["rate_mbps", "trace"]);
}
