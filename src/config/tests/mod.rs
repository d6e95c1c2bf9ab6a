mod files;
mod overrides;
mod properties;
mod radio;
mod reference;
mod refusals;
mod values;

use crate::scenario::Scenario;

/// Two lines, so that what follows starts on line 3.
const TINY: &str = "[stations.sta]\nuplink = { kind = \"saturated\" }\n";

/// Uses every part of a scenario.
const OFFICE: &str = r#"
[mac]
rts_threshold_bytes = 5000
video = { txop_us = 3008 }

[propagation]
model = "tgax-enterprise"
hidden = [["phone-2", "tv"]]

[channels]
low = { band_ghz = 2.4 }
mid = { width_mhz = 80 }

[aps.hall]
count = 2
max_stations = 3
position_m = [[0, 0], [10, 0, 3]]

[stations.phone]
count = 3
radios = 1
position_m = [1, 2]
uplink = { kind = "poisson", probability_per_slot = 0.0009 }

[stations.tv]
ap = "hall-2"
channels = ["mid"]
mcs = 9
position_m = [12, 1.5]
downlink = [{ kind = "periodic", interval_us = 2000, category = "video" }, { kind = "saturated" }]

[[links]]
ap = "hall"
station = "phone-3"
channel = "mid"
per = 0.3

[[changes]]
at_s = 6
set = { "links.0.per" = 0.5, stations.phone.uplink.packets_per_s = 20 }

[[changes]]
at_s = 2
set = { "phy.mcs" = 3 }

[controller]
"#;

fn load(text: &str, overrides: &[&str]) -> Scenario {
    Scenario::from_toml(text, overrides).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_refused(text: &str, overrides: &[&str], expected: &str) {
    match Scenario::from_toml(text, overrides) {
        Ok(_) => panic!("accepted; expected: {expected}"),
        Err(error) => assert!(error.to_string().contains(expected), "got: {error}\nexpected: {expected}"),
    }
}

/// Everything that a simulation reads.
fn substance(scenario: &Scenario) -> String {
    format!("{:?}", Scenario { resolved: Default::default(), ..scenario.clone() })
}

fn assert_resolved_loads_alike(scenario: &Scenario) {
    let again = load(&scenario.resolved_toml(), &[]);
    assert_eq!(substance(&again), substance(scenario));
    assert_eq!(again.resolved_toml(), scenario.resolved_toml());
}
