//! What a feature costs for each access, as a ratio to the same scenario without it.

use crate::support::{least_of, ns_per_attempt, run};

const GRID: &str = "benches/cases/grid-5.toml";
const WIDTHS: &str = "benches/cases/widths.toml";
const AGGREGATED: &str = "mac.ampdu_packets=32";
const PRIMARIES: &[&str] = &["channels.wide.primary=36", "channels.medium.primary=44", "channels.narrow.primary=40"];

/// A name, a scenario, the settings of both runs, those that turn the feature on, and the target.
type Case = (&'static str, &'static str, &'static [&'static str], &'static [&'static str], f64);

const CASES: [Case; 6] = [
    ("minstrel, lone packets", GRID, &[], &["phy.mcs=minstrel"], 1.3),
    ("minstrel, A-MPDUs", GRID, &[AGGREGATED, "run.duration_s=40"], &["phy.mcs=minstrel"], 1.3),
    ("thompson, lone packets", GRID, &[], &["phy.mcs=thompson"], 1.3),
    ("thompson, A-MPDUs", GRID, &[AGGREGATED, "run.duration_s=40"], &["phy.mcs=thompson"], 1.3),
    ("overlap, lone packets", WIDTHS, &[], PRIMARIES, 2.0),
    ("overlap, A-MPDUs", WIDTHS, &[AGGREGATED, "run.duration_s=20"], PRIMARIES, 2.0),
];

pub fn report() {
    for (name, scenario, shared, feature, target) in CASES {
        let with_feature = [shared, feature].concat();
        let [off, on] =
            least_of(5, || [shared, &with_feature].map(|settings| ns_per_attempt(&run(scenario, settings))));
        println!("{name}: {:.2} times as much, {on:.0} ns per attempt (target: at most {target})", on / off);
    }
}
