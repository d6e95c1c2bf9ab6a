//! Spatial reuse by OBSS-PD (802.11ax 26.10.2): which radios let a frame of another cell go.

use super::row::NOISE;
use crate::phy::Coverage;
use crate::scenario::Scenario;
use crate::units::{ApId, Node, Time};

/// A radio knows a frame's colour this long after its start.
const COLOUR_KNOWN_AFTER: Time = Time::micros(32);

pub struct Reuse {
    /// For each AP, the level below which its cell lets frames go, in the units of [`NOISE`]; 0 with no reuse.
    levels: Vec<f32>,
    /// For each radio: its cell with that level, and whether it has let a frame go since its last TXOP.
    cells: Vec<(Option<ApId>, f32)>,
    has_reused: Vec<bool>,
    known_after: Time,
}

impl Reuse {
    /// `None` if no cell uses it.
    pub fn new(scenario: &Scenario, coverage: &Coverage, radios: &[Node]) -> Option<Self> {
        let level = |dbm| (coverage.above_noise(dbm).linear() * f64::from(NOISE)) as f32;
        let levels: Vec<_> = scenario.aps.iter().map(|ap| ap.obss_pd.map_or(0.0, level)).collect();
        let cell = |&node: &Node| if let Node::Ap(ap) = node { (Some(ap), levels[ap.0]) } else { (None, 0.0) };
        let cells: Vec<_> = radios.iter().map(cell).collect();
        let known_after = COLOUR_KNOWN_AFTER.max(scenario.mac.cca + Time(1));
        let is_used = levels.iter().any(|&level| level > 0.0);
        is_used.then(|| Self { levels, cells, has_reused: vec![false; radios.len()], known_after })
    }

    pub fn join(&mut self, radio: usize, ap: Option<ApId>) {
        self.cells[radio] = (ap, ap.map_or(0.0, |ap| self.levels[ap.0]));
    }

    pub fn colour_known_at(&self, start: Time) -> Time {
        start + self.known_after
    }

    /// For a radio that is locked on to a frame of that colour and power.
    #[inline(always)]
    pub fn lets_go(&mut self, radio: usize, colour: ApId, power: f32) -> bool {
        let (cell, level) = self.cells[radio];
        let lets_go = power < level && cell != Some(colour);
        self.has_reused[radio] |= lets_go;
        lets_go
    }

    pub fn has_reused(&self, radio: usize) -> bool {
        self.has_reused[radio]
    }

    pub fn begin_txop(&mut self, radio: usize) {
        self.has_reused[radio] = false;
    }
}
