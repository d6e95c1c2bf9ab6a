use super::{OFFICE, TINY, assert_refused};

#[test]
fn a_fault_in_a_file_gives_its_line_key_and_remedy() {
    let cases = [
        ("[mac]\ncw_mni = 16", "line 4: mac.cw_mni: unknown key; did you mean cw_min?"),
        ("[run]\nduration = 1", "line 4: run.duration: unknown key; did you mean duration_s?"),
        ("[phy]\nsnr_db = 1", "line 4: phy.snr_db: unknown key here; did you mean propagation.snr_db"),
        ("[run]\nzzz = 1", "unknown key\n  allowed here: duration_s, warmup_s, seed or replications"),
        ("[controler]", "line 3: controler: unknown key; did you mean controller?"),
        ("[mac]\ntiming = 'Paper'", r#"must be "standard", "paper" or "bianchi", not "Paper"; did you mean "paper"?"#),
        ("count = 2.5", "line 3: stations.sta.count: must be a whole number from 0 to 100000, not 2.5"),
        ("count = '2'", "write a plain number, with no quotes"),
        ("[phy]\nper = nan", "line 4: phy.per: must be a number from 0 to 1, not NaN"),
        ("[run]\nduration_s = inf", "not inf"),
        ("[run]\nduration_s = 0", "not 0"),
        ("[run]\nwarmup_s = -1", "not -1"),
        ("[run]\nseed = 99999999999999999999", "line 4: the number 99999999999999999999 is too large"),
        ("position_m = [1, nan]", "line 3: stations.sta.position_m: must be [x, y]"),
        ("[channels]\nband_ghz = 5", "line 4: channels.band_ghz: keys go in a table with a name"),
        ("[[aps]]", "line 3: aps: must be named tables"),
        ("[aps.'']", "a name has 1 to 100 characters"),
        ("count = 1\ncount = 2", "line 4: not valid TOML: duplicate key\n  count = 2"),
        (
            "[channels.a]\nband_ghz = 2.4\nwidth_mhz = 160",
            "line 5: channels.a.width_mhz: a channel at 2.4 GHz is at most 40",
        ),
        ("[channels.a]\nwidth_mhz = 320", "at 5 GHz is at most 160 MHz"),
        ("[aps.sta]", "line 1: stations.sta: the name \"sta\" is used twice"),
        ("count = 2\n[stations.sta-2]", "line 4: stations.sta-2: the name \"sta-2\" is used twice"),
        (
            "[propagation]\nhidden = [\n['sta', 'ap'],\n['sta', 'stb']]",
            "line 6: propagation.hidden: there is no AP or station",
        ),
        ("[[links]]\nper = 0\n[[links]]\nap = 'ap'", "line 5: links.1: sets nothing"),
        ("[[changes]]\nat_s = 1", "line 3: changes.0.set: is missing"),
        ("[[changes]]\nset = { 'phy.mcs' = 1 }", "line 3: changes.0.at_s: is missing"),
    ];
    for (addition, expected) in cases {
        assert_refused(&format!("{TINY}{addition}"), &[], expected);
    }
    assert_refused("", &[], "a scenario needs a station");
    assert_refused(
        "novelty = 1\nformat = 2",
        &[],
        "line 2: format: this scenario is in format 2, and needs a newer mlosim",
    );
}

#[test]
fn what_is_not_modelled_is_refused_by_name() {
    for mode in ["emlsr", "nstr", "mlsr"] {
        let settings =
            [&format!("stations.phone.mode={mode}"), "stations.phone.radios=2", "controller.pairing=utility"];
        assert_refused(OFFICE, &settings, &format!("\"{mode}\" is not modelled by the \"utility\" controller"));
    }
}

#[test]
fn keys_that_contradict_each_other_or_do_nothing_are_refused() {
    let cases: &[(&str, &[&str], &str)] = &[
        (OFFICE, &["propagation.snr_db=9"], "has no effect when propagation.model is \"tgax-enterprise\""),
        (OFFICE, &["propagation.exponent=2"], "has no effect"),
        (OFFICE, &["stations.phone.medium_sync_us=0"], "has no effect when stations.phone.mode is \"str\""),
        (OFFICE, &["stations.phone.mode=nstr", "stations.phone.emlsr_padding_us=64"], "has no effect"),
        (OFFICE, &["stations.phone.mode=emlsr", "stations.phone.mlsr_dwell_ms=5"], "has no effect"),
        (TINY, &["propagation.noise_figure_db=5"], "has no effect"),
        (TINY, &["aps.ap.tx_power_dbm=5"], "has no effect"),
        (TINY, &["stations.sta.uplink.rate_mbps=1"], "has no effect when stations.sta.uplink.kind is \"saturated\""),
        (OFFICE, &["stations.phone.uplink.interval_us=10"], "has no effect"),
        (OFFICE, &["stations.phone.uplink.start_us=10"], "has no effect"),
        (TINY, &["stations.sta.uplink.kind=periodic"], "needs a rate: packets_per_s, rate_mbps or interval_us"),
        (TINY, &["stations.sta.uplink={kind='poisson', rate_mbps=1, packets_per_s=1}"], "both state the rate"),
        (TINY, &["propagation.model=log-distance"], "aps.ap.position_m: is missing"),
        (OFFICE, &["aps.hall.count=3"], "count is 3, but position_m lists 2"),
        (OFFICE, &["stations.tv.count=4"], "4 stations are pinned to \"hall-2\", whose max_stations is 3"),
        (OFFICE, &["stations.phone.ap=hall-2"], "4 stations are pinned"),
        (OFFICE, &["stations.tv.ap=hall"], "is a group of 2 APs"),
        (OFFICE, &["stations.tv.ap=phone-1"], "there is no AP \"phone-1\""),
        (OFFICE, &["aps.hall.channels=['low']"], "share no channel with \"hall-2\""),
        (OFFICE, &["stations.tv.radios=2"], "2 radios need a channel each"),
        (OFFICE, &["stations.tv.channels=['mids']"], "there is no channel \"mids\"; did you mean \"mid\"?"),
        (OFFICE, &["stations.tv.channels=['mid', 'mid']"], "lists \"mid\" twice"),
        (OFFICE, &["stations.tv.channels=[]"], "must name a channel"),
        (OFFICE, &["stations.phone.channels=['low']"], "links.0.channel: there is no such link"),
        (OFFICE, &["propagation.hidden=[['phone', 'phone-1']]"], "the same device on both sides"),
        (TINY, &["mac.slot_us=4"], "cca_us (4) must be less than slot_us (4)"),
        (OFFICE, &["mac.slot_us=20", "mac.cca_us=10"], "cca_us (10) must be less than sifs_us (10)"),
        (TINY, &["mac.ack_timeout_us=19"], "must be at least sifs_us + cca_us (20)"),
        (TINY, &["mac.block_ack_window=64", "mac.ampdu_packets=65"], "at most mac.block_ack_window (64)"),
    ];
    for (text, overrides, expected) in cases {
        assert_refused(text, overrides, expected);
    }
}

#[test]
fn a_change_sets_only_what_may_change() {
    let cases = [
        ("'mac.cw_min' = 32", "line 44: mac.cw_min: cannot change during a run; a change may set interval_us, mcs,"),
        ("'stations.phone.count' = 1", "cannot change"),
        ("'stations.phone' = {}", "cannot change"),
        ("'stations.phone.uplink.kind' = 'periodic'", "cannot change"),
        ("'changes.0.at_s' = 1", "line 44: changes:"),
        ("'stations.tv.uplink.packets_per_s' = 1", "stations.tv.uplink: the scenario has none"),
        ("'stations.tv.downlink.1.packets_per_s' = 1", "has no effect"),
        ("'links.0.snr_db' = 1", "only when propagation.model is \"uniform\""),
        ("'phy.mcs' = 14", "line 44: phy.mcs: must be a whole number from 0 to 13"),
        ("'phy.' = 1", "is not a dotted path"),
    ];
    for (setting, expected) in cases {
        assert_refused(&OFFICE.replace("\"phy.mcs\" = 3", setting), &[], expected);
    }
}

#[test]
fn sizes_are_limited() {
    let repeated = |count: usize, entry: &str| -> String {
        TINY.to_owned() + &(0..count).map(|index| entry.replace('#', &index.to_string())).collect::<String>()
    };
    let many = ["stations.sta.count=50000"];
    assert_refused(&" ".repeat(crate::input::limits::FILE_BYTES + 1), &[], "at most 32 MiB");
    assert_refused(&format!("a = {}{}", "[".repeat(20), "]".repeat(20)), &[], "nested more than 16 deep");
    assert_refused(&format!("a = {}", "[".repeat(100_000)), &[], "not valid TOML");
    assert_refused(&repeated(65, "[channels.c#]\n"), &[], "1 to 64 channels, not 65");
    assert_refused(&repeated(2, "[aps.a#]\ncount = 6000\n"), &[], "at most 10000 APs");
    assert_refused(&repeated(1, "[stations.s#]\ncount = 100000\n"), &[], "at most 100000 stations");
    assert_refused(&repeated(17, "[[stations.sta.downlink]]\nkind = 'saturated'\n"), &[], "at most 16 flows");
    assert_refused(&repeated(100, "[[links]]\nper = 0\n"), &many, "more than 5000000 devices");
    assert_refused(&repeated(20, "[[changes]]\nat_s = 1\nset.phy.mcs = 1\n"), &many, "at most 19 changes");
    assert_refused(TINY, &["stations.sta.count=201", "mac.queue_packets=1e6"], "times the 201 flows");
    assert_refused(TINY, &["run.duration_s=100001", "controller={}"], "at most 100000 periods");
    assert_refused(OFFICE, &["stations.phone.uplink.rate_mbps=1e6"], "0.000001 to 10000000");
    assert_refused(OFFICE, &["stations.phone.uplink.packets_per_s=1e-300"], "0.000001 to 10000000");
}
