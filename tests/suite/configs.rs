//! The scenarios in `configs/`.

use std::path::Path;

use crate::support::{files_under, mlosim, number};

/// Some of their links may lose most of their frames.
pub fn has_hidden_senders(path: &Path) -> bool {
    ["hidden.toml", "tgax-enterprise.toml", "tgax-residential.toml"].iter().any(|name| path.ends_with(name))
}

#[test]
fn every_scenario_runs_with_no_warning() {
    let paths = files_under("configs", "toml");
    assert!(paths.iter().any(|path| path.ends_with("paper.toml")));
    for path in &paths {
        let mut arguments = vec!["run", path.to_str().unwrap(), "--set", "run.replications=1", "--json"];
        // A change must fall within the run.
        let text = std::fs::read_to_string(path).unwrap();
        if !text.contains("[[changes]]") {
            arguments.extend(["--set", "run.duration_s=0.04", "--set", "run.warmup_s=0.01"]);
            if text.contains("\n[controller]") {
                arguments.extend(["--set", "controller.period_s=0.02"]);
            }
        }
        let outcome = mlosim(&arguments);
        let mut warnings = outcome.stderr.lines().filter(|line| line.contains("warning"));
        // The second is of this test's own making.
        let mut expected = vec!["only `mlosim sweep`", "too short for the 99th percentile"];
        expected.extend(has_hidden_senders(path).then_some("The likely cause is"));
        assert!(warnings.all(|line| expected.iter().any(|words| line.contains(words))), "{}", outcome.stderr);
        let json = outcome.json();
        assert!(number(&json, "/network/throughput_mbps") > 0.0, "{}", path.display());
    }
}
