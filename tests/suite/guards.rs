//! Sizes, flags and paths that every command must refuse, or survive.

use std::fs;

use crate::support::{CELL, CONTROLLED, Folder, command, finish};

const RATES: &str = "ap,station,channel,rate_mbps\nhall,tv,5,10\n";

fn folder() -> Folder {
    let folder = Folder::with_scenario(CELL);
    fs::write(folder.path("timed.toml"), CONTROLLED).unwrap();
    fs::write(folder.path("rates.csv"), RATES).unwrap();
    folder
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

#[test]
fn legal_numbers_whose_product_is_too_large_are_refused_by_name() {
    let wide: String = (0..64).map(|channel| format!("channels.c{channel} = {{}}\n")).collect();
    let cases = [
        ("aps.ap.count = 10000", 6000, "stations x APs x shared channels make 60000000"),
        ("aps.ap.count = 10000\ncontroller = {}", 2000, "under a controller"),
        ("propagation.hidden = [['sta-1', 'sta-2']]", 50_000, "radios of each channel squared"),
        ("mac = { ack_timeout_us = 20, ack_us = 100 }", 50_000, "an ACK timeout that ends long before"),
        (&wide, 40_000, "stations x their channels"),
        (&format!("{wide}controller.period_s = 0.0002"), 1, "periods x channels make 3200000"),
    ];
    for (settings, stations, cause) in cases {
        let toml = format!("{settings}\nstations.sta = {{ count = {stations}, uplink.kind = 'saturated' }}");
        Folder::with_scenario(&toml).mlosim(&["check", "input.toml"]).assert_refused(&[cause]);
    }
}

#[test]
fn a_small_file_of_too_many_values_is_refused_before_it_is_parsed() {
    let folder = Folder::with_scenario(&format!("walls = [{}]", "1,".repeat(2_000_001)));
    folder.mlosim(&["check", "input.toml"]).assert_refused(&["at most 4000000 keys, values"]);
}

#[test]
fn no_flag_takes_nan_infinity_or_a_negative_number() {
    let folder = folder();
    let flags = [
        ("run input.toml", "--threads --set=run.duration_s"),
        ("check input.toml", "--threads --vary=run.duration_s"),
        ("sweep input.toml --out out", "--precision --max-replications --shard"),
        ("saturation timed.toml", "--max-duration-s --loads-mbps"),
        ("plan rates.csv", "--max-stations --radios --max-links --margin --time-limit-s"),
        ("phy --model b", "--mcs --width-mhz --bytes --streams --user --draws --seed"),
        ("reproduce", "--trials"),
    ];
    for (line, flags) in flags {
        for (flag, value) in flags.split(' ').flat_map(|flag| ["nan", "inf", "-1"].map(|value| (flag, value))) {
            folder.mlosim(&words(&format!("{line} {flag}={value}"))).assert_refused(&["error"]);
        }
    }
}

#[test]
fn a_folder_is_refused_as_a_file_and_a_file_as_a_folder() {
    let folder = folder();
    fs::create_dir(folder.path("inner")).unwrap();
    for line in ["check", "run", "bianchi", "sweep --out out", "saturation", "plan", "validate --figures"] {
        folder.mlosim(&words(&format!("{line} inner"))).assert_refused(&["inner"]);
    }
    for line in
        ["run input.toml", "sweep input.toml", "saturation timed.toml", "phy", "validate", "reproduce", "init xr"]
    {
        folder.mlosim(&words(&format!("{line} --out rates.csv/out"))).assert_refused(&["rates.csv"]);
    }
}

#[test]
fn a_closed_pipe_stops_no_command() {
    let folder = folder();
    let lines =
        "init;check input.toml;schema;completions zsh;bianchi input.toml;plan rates.csv;phy;sweep input.toml --out o";
    for line in lines.split(';') {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = finish(command(&folder.path(""), &words(line)).stdout(writer));
        assert_eq!(outcome.code, Some(0), "{line}: {}", outcome.stderr);
    }
}

#[test]
fn no_command_replaces_a_file_that_it_reads() {
    let table = "mcs,snr_db,per,bytes\n6,0,1,100\n6,9,0,100\n";
    let figures = include_str!("../../validation/ns3/figures.toml");
    let cases = [
        ("run timed.toml --out . --set phy.per_table=", "stations.csv", table),
        ("run timed.toml --trace t.csv --set phy.per_table=", "t.csv", table),
        ("saturation timed.toml --out . --set phy.per_table=", "saturation.csv", table),
        ("sweep timed.toml --out . --vary phy.per_table=", "summary.csv", table),
        ("sweep --out . ", "results.csv", CELL),
        ("validate --out . --figures ", "validation.csv", figures),
    ];
    for (line, name, text) in cases {
        let folder = folder();
        fs::write(folder.path(name), text).unwrap();
        folder.mlosim(&words(&format!("{line}{name}"))).assert_refused(&[name, "this command reads it"]);
        assert_eq!(folder.read(name), text);
    }
}
