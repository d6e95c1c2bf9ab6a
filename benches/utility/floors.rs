//! Seeded floor plans: 4 to 16 APs, uneven crowds, mixed radios and automatic MCS.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const DOWN: &str = r#"downlink = { kind = "saturated" }"#;
const UP: &str = r#"uplink = { kind = "saturated" }"#;
const BOTH: &str = "downlink = { kind = \"saturated\" }\nuplink = { kind = \"saturated\" }";
const STREAM: &str =
    "downlink = { kind = \"poisson\", rate_mbps = 5 }\nuplink = { kind = \"poisson\", rate_mbps = 0.5 }";

/// Each mix of traffic, and the flows from which its stations draw. Floors take the mixes in turn.
pub const MIXES: [(&str, &[&str]); 4] = [
    ("downlink", &[DOWN]),
    ("uplink", &[UP]),
    ("both ways", &[DOWN, UP, BOTH]),
    ("half light", &[DOWN, UP, STREAM, STREAM]),
];

pub fn mix(seed: u64) -> usize {
    seed as usize % MIXES.len()
}

/// The scenario's text, with the paper's controller.
pub fn floor(seed: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let aps = random.random_range(4..=16_usize);
    let stations = aps * random.random_range(3..=6_usize);
    let spacing_m = random.random_range(12.0..30.0);
    let columns = (aps as f64).sqrt().ceil() as usize;
    let size_m = [columns, aps.div_ceil(columns)].map(|cells| cells as f64 * spacing_m);
    let ampdu_packets = [1, 16, 64][random.random_range(0..3_usize)];
    let (rts, is_capped) = (random.random_bool(0.25), random.random_bool(0.5));
    let mut text = format!(
        r#"run = {{ duration_s = 3, warmup_s = 0.1, seed = {seed} }}
        mac = {{ ampdu_packets = {ampdu_packets}, rts = {rts} }}
        phy.mcs = "auto"
        propagation = {{ model = "tgax-enterprise", shadowing_db = 5 }}
        controller.period_s = 0.25
        channels.low = {{ band_ghz = 2.4, width_mhz = 20 }}
        channels.mid = {{ band_ghz = 5, width_mhz = 80 }}
        channels.high = {{ band_ghz = 6, width_mhz = 160 }}
        "#
    );
    for ap in 0..aps {
        let [x, y] = [ap % columns, ap / columns].map(|cell| (cell as f64 + random.random_range(0.3..0.7)) * spacing_m);
        text += &format!("[aps.ap{ap}]\nposition_m = [{x:.2}, {y:.2}, 3]\ntx_power_dbm = 20\n");
        if is_capped {
            text += &format!("max_stations = {}\n", 2 * stations / aps);
        }
    }
    let anywhere = |random: &mut ChaCha8Rng| size_m.map(|side| random.random_range(0.0..side));
    let crowds: Vec<_> = (0..random.random_range(1..=3)).map(|_| anywhere(&mut random)).collect();
    for station in 0..stations {
        let [x, y] = if random.random_bool(0.6) {
            crowds[random.random_range(0..crowds.len())].map(|centre| centre + random.random_range(-6.0..6.0))
        } else {
            anywhere(&mut random)
        };
        let (radios, flows) = (random.random_range(1..=3), MIXES[mix(seed)].1);
        let flows = flows[random.random_range(0..flows.len())];
        text += &format!(
            "[stations.sta{station}]\nposition_m = [{x:.2}, {y:.2}, 1]\ntx_power_dbm = 15\nradios = {radios}\n{flows}\n"
        );
    }
    text
}
