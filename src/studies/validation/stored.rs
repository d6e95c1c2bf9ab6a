//! The scenarios of `validation/cases`.

use crate::scenario::Scenario;

/// The name and text of each, as `build.rs` lists them.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/validation_cases.rs"));

#[derive(Clone, Copy)]
pub(super) struct StoredCase {
    pub name: &'static str,
    pub suite: &'static str,
    text: &'static str,
}

impl StoredCase {
    /// Suite by suite, with `sat-5` before `sat-10`.
    pub fn all() -> Vec<Self> {
        let read = |&(name, text): &(&'static str, &'static str)| {
            let suite = text.lines().next().and_then(|line| line.strip_prefix("# suite "));
            Self { name, suite: suite.expect("a built-in case starts with `# suite NAME`"), text }
        };
        let mut cases: Vec<Self> = FILES.iter().map(read).collect();
        cases.sort_by_key(|case| {
            let stem = case.name.trim_end_matches(|letter: char| letter.is_ascii_digit());
            (case.suite, stem, case.name.len(), case.name)
        });
        cases
    }

    pub fn scenario(self) -> Scenario {
        Scenario::from_toml(self.text, &[]).expect("the built-in scenarios are valid")
    }
}
