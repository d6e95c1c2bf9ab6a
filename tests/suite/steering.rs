//! Mapping, steering, lifetimes and deadlines, against closed forms.

use crate::support::{Folder, assert_close, number, run_json};

/// An exchange takes 255.2 us on either channel.
const PAIR: &str = r#"
    run = { duration_s = 4, warmup_s = 1 }
    phy.channel_model = "ideal"
    channels = { first = {}, second = {} }
    stations.a.uplink = { kind = "poisson", packets_per_s = 500 }
"#;
const SPLIT: [&str; 2] = [
    "stations.a.steering=split",
    "stations.a.split=[{ channel = 'first', weight = 0.7 }, { channel = 'second', weight = 0.3 }]",
];

#[test]
fn a_split_shares_out_bytes_whatever_the_sizes_and_losses() {
    let flows = "stations.a.uplink=[{ kind = 'periodic', interval_us = 2000 }, { kind = 'periodic', interval_us = 2000, payload_bytes = 100 }]";
    let run = run_json(PAIR, &[SPLIT[0], SPLIT[1], flows, "links={ channel = 'first', per = 0.2 }"]);
    // A few packets at either end, of 4,000.
    assert_close(number(&run, "/channels/0/throughput_mbps"), 0.7 * 6.4, 0.003);
    assert_close(number(&run, "/channels/1/throughput_mbps"), 0.3 * 6.4, 0.003);
}

/// A lone link sends a packet every AIFS + 7.5 slots + an exchange, and the link with 70% of them sets the pace.
#[test]
fn a_saturated_split_is_held_to_its_busiest_link() {
    let run = run_json(PAIR, &[SPLIT[0], SPLIT[1], "stations.a.uplink={ kind = 'saturated' }"]);
    assert_close(number(&run, "/network/throughput_mbps"), 12_000.0 / (43.0 + 67.5 + 255.2) / 0.7, 0.005);
    assert!(run["bianchi_not_applicable"].as_str().unwrap().contains("steering"));
}

#[test]
fn bianchis_model_follows_the_mapping() {
    let run =
        run_json(PAIR, &["stations.a.uplink={ kind = 'saturated' }", "stations.a.mapping.best-effort=['second']"]);
    assert_close(number(&run, "/bianchi/throughput_mbps"), 12_000.0 / (43.0 + 67.5 + 255.2), 1e-6);
    assert_eq!(number(&run, "/channels/0/attempts"), 0.0);
}

/// From 1 s on, another station takes 2,000 x 255.2 us of each second on the first channel.
#[test]
fn mcab_moves_away_from_a_loaded_channel() {
    let text = format!(
        "{PAIR}controller.period_s = 1
        stations.b = {{ channels = ['first'], uplink = {{ kind = 'periodic', packets_per_s = 0 }} }}
        changes = {{ at_s = 1, set = {{ 'stations.b.uplink.packets_per_s' = 2000 }} }}"
    );
    let run =
        run_json(&text, &["stations.a.steering=mcab", "stations.a.uplink={ kind = 'periodic', packets_per_s = 500 }"]);
    let on_second = |period: u32| number(&run, &format!("/periods/{period}/channels/1/throughput_mbps")) / 6.0;
    // Each of the 10 weighings in a period may round off half a packet of its 50.
    assert_close(on_second(0), 0.5, 0.02);
    assert_close(on_second(3), 1.0 / (1.0 + (1.0 - 0.5104)), 0.02);
}

/// With no backoff, the first try ends 211.2 to 220.2 us after arrival and each further try 299.2 us later.
/// So three tries fit in 1 ms, and a share of 0.5^3 needs more.
const LOSSY: &str = r#"
    run = { duration_s = 40, warmup_s = 1 }
    mac = { cw_min = 1, cw_max = 1 }
    phy = { channel_model = "ideal", per = 0.5 }
    stations.a.uplink = { kind = "periodic", interval_us = 4000, deadline_ms = 1 }
    stations.idle.uplink = { kind = "poisson", packets_per_s = 0 }
"#;
/// Three standard errors of that share among 10,000 packets, as a part of it.
const CHANCE: f64 = 0.08;

#[test]
fn the_share_that_misses_a_deadline_is_that_of_needing_too_many_tries() {
    let run = run_json(LOSSY, &[]);
    assert_close(number(&run, "/network/deadline_miss_share"), 0.125, CHANCE);
    assert_close(number(&run, "/network/deadline_packets"), 10_000.0, 1e-4);
    assert_eq!(run["stations"][0]["deadline_miss_share"], run["network"]["deadline_miss_share"]);
    assert!(run["stations"][1]["deadline_miss_share"].is_null());
}

/// The third try starts by 607.4 us, and a fourth no sooner than 897.6.
#[test]
fn the_share_that_expires_is_that_of_needing_too_many_tries() {
    let run = run_json(LOSSY, &["mac.lifetime_ms=0.7"]);
    let count = |name: &str| number(&run, &format!("/network/{name}"));
    assert_close(count("expired_packets"), 1250.0, CHANCE);
    assert_eq!([count("dropped_queue"), count("deadline_misses")], [count("expired_packets"); 2]);
    let fates =
        ["delivered", "dropped_queue", "dropped_retry", "pending"].map(|fate| count(&format!("packets/{fate}")));
    assert_eq!(fates.iter().sum::<f64>(), count("packets/offered"));
}

#[test]
fn misses_reach_the_table_the_csv_and_a_sweep() {
    let folder = Folder::with_scenario(&LOSSY.replace("duration_s = 40", "duration_s = 0.4"));
    let table = folder.mlosim(&["run", "input.toml", "--set", "mac.lifetime_ms=0.7"]).text();
    assert!(["Deadlines missed", "Missed %", " expired"].iter().all(|word| table.contains(word)), "{table}");
    folder
        .mlosim(&[
            "sweep",
            "input.toml",
            "--vary",
            "stations.a.uplink.deadline_ms=0.2,100",
            "--set",
            "phy.per=0",
            "--out",
            "out",
        ])
        .text();
    assert_eq!(folder.numbers("out/results.csv", "deadline_miss_share"), [1.0, 0.0]);
}

#[test]
fn a_fallback_is_reported() {
    let overrides = ["--set", "aps.ap.channels=['first']", "--set", "stations.a.mapping.best-effort=['second']"];
    let table = Folder::with_scenario(PAIR).mlosim(&[&["run", "input.toml"], &overrides[..]].concat()).text();
    assert!(table.contains("left their mapping"), "{table}");
}

#[test]
fn what_cannot_be_followed_is_refused_by_name() {
    let folder = Folder::with_scenario(PAIR);
    let refusals: [(&[&str], &str); 11] = [
        (&["stations.a.mode=mlsr", "stations.a.mapping.best-effort=['second']"], "mlsr"),
        (&["stations.a.mode=emlsr", "stations.a.steering=mcab"], "blind"),
        (&["stations.a.mapping.voice=[]"], "must name a channel"),
        (&["stations.a.mapping.voice=['third']"], "third"),
        (&["stations.a.channels=['first']", "stations.a.mapping.voice=['second']"], "not among"),
        (&[SPLIT[1]], "has no effect"),
        (&[SPLIT[0], "stations.a.split={ channel = 'first', weight = 0 }"], "above 0"),
        (&[SPLIT[0], "stations.a.split=[{ channel = 'first' }, { channel = 'first' }]"], "twice"),
        (
            &[SPLIT[0], "stations.a.split={ channel = 'first' }", "stations.a.mapping.best-effort=['second']"],
            "no weight",
        ),
        (&["stations.a.steering=mcab", "controller.pairing=utility"], "utility"),
        (&["stations.a.uplink={ kind = 'saturated', deadline_ms = 1 }"], "deadline_ms"),
    ];
    for (overrides, word) in refusals {
        let mut arguments = vec!["run", "input.toml"];
        arguments.extend(overrides.iter().flat_map(|setting| ["--set", setting]));
        folder.mlosim(&arguments).assert_refused(&[word]);
    }
}
