//! Airtime shares where not everyone hears everyone.

use crate::support::{assert_close, number, run_json};

/// Two cells, in each of which an exchange of 255.2 us starts every millisecond, the second's half a period later.
const CELLS: &str = r#"
    run = { duration_s = 2, warmup_s = 0 }
    phy.channel_model = "ideal"
    propagation.model = "log-distance"
    channels.only = {}
    aps = { west.position_m = [0, 0], east.position_m = [5, 0] }
    stations.a = { ap = "west", position_m = [0, 1], uplink = { kind = "periodic", interval_us = 1000, start_us = 0 } }
    stations.b = { ap = "east", position_m = [5, 1], uplink = { kind = "periodic", interval_us = 1000, start_us = 500 } }
"#;
const APART: [&str; 2] = ["aps.east.position_m=[5000, 0]", "stations.b.position_m=[5000, 1]"];

fn share(overrides: &[&str], part: &str) -> f64 {
    number(&run_json(CELLS, overrides), &format!("/channels/0/airtime_{part}"))
}

#[test]
fn an_ap_senses_the_cells_in_its_range_and_no_others() {
    assert_close(share(&[], "successful"), 2.0 * 0.2552, 1e-3);
    assert_close(share(&APART, "successful"), 0.2552, 1e-3);
}

/// One cell loses each 211.2 us frame at just the time when the other succeeds.
#[test]
fn a_far_cells_successes_hide_no_failures() {
    let failing = ["links={ station = 'b', per = 1 }", "mac.max_attempts=1", "stations.b.uplink.start_us=0"];
    let overrides = [&APART[..], &failing].concat();
    assert_close(share(&overrides, "successful"), 0.2552 / 2.0, 1e-3);
    assert_close(share(&overrides, "failed"), 0.2112 / 2.0, 1e-3);
}
