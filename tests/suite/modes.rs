//! Link modes, seen through the command.

use crate::support::{Folder, assert_close, number, run_json};

const TWO_LINKS: &str = r#"
    run = { duration_s = 2, warmup_s = 0.1 }
    phy.channel_model = "ideal"
    channels = { first = {}, second = {} }
    stations.phone.downlink = { kind = "saturated" }
"#;

/// AIFS 43 us, 7.5 slots of 9 us, data 211.2, SIFS 16 and ACK 28.
#[test]
fn an_mlsr_station_gets_what_one_link_carries() {
    let run = run_json(TWO_LINKS, &["stations.phone.mode=mlsr"]);
    assert_close(number(&run, "/network/throughput_mbps"), 12000.0 / 365.7, 0.01);
    assert_eq!(number(&run, "/channels/1/throughput_mbps"), 0.0);
}

#[test]
fn bianchis_model_names_the_mode_that_it_cannot_describe() {
    let folder = Folder::with_scenario(TWO_LINKS);
    for mode in ["emlsr", "nstr", "mlsr"] {
        let text = folder.mlosim(&["run", "input.toml", "--set", &format!("stations.phone.mode={mode}")]).text();
        assert!(text.contains("does not apply") && text.contains(&format!("\"{mode}\"")), "{text}");
    }
}
