//! In tests, a timeline can lay down the first counters that an EDCA function draws.

use std::cell::RefCell;
use std::collections::VecDeque;

use super::RandomBackoffs;
use crate::random::Seed;
use crate::scenario::{Category, Scenario};
use crate::units::{ChannelId, Node};

/// A device's name, a channel, a category and its counters.
pub type Script = (String, ChannelId, Category, Vec<u32>);

thread_local! {
    static SCRIPTS: RefCell<Vec<Script>> = RefCell::default();
}

pub struct ScriptedDraws {
    script: VecDeque<u32>,
    afterwards: RandomBackoffs,
}

impl ScriptedDraws {
    /// Hands the scripts to the EDCA functions that `build` makes, which must use them all.
    pub fn with_scripts<T>(scripts: Vec<Script>, build: impl FnOnce() -> T) -> T {
        SCRIPTS.set(scripts);
        let built = build();
        assert_eq!(SCRIPTS.take(), [], "no EDCA function has these scripts");
        built
    }

    pub fn new(scenario: &Scenario, seed: Seed, node: Node, channel: ChannelId, category: Option<Category>) -> Self {
        let is_own = |it: &mut Script| (&it.0, it.1, Some(it.2)) == (&scenario.device(node).name, channel, category);
        let script = SCRIPTS.with_borrow_mut(|scripts| scripts.extract_if(.., is_own).flat_map(|it| it.3).collect());
        Self { script, afterwards: RandomBackoffs::new(scenario, seed, node, channel, category) }
    }

    pub fn counter(&mut self, window: u32) -> u32 {
        self.script.pop_front().unwrap_or_else(|| self.afterwards.counter(window))
    }
}
