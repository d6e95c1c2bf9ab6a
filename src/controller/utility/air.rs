//! What the senders of a channel put on the air, and what a path makes of it.

use super::couplings::{LANES, Lanes, View};
use super::map::Path;

/// How steeply a sender loses out when its neighbours do not hear each other, and so seldom pause together.
const SQUEEZE: i32 = 3;

/// What a sender or a source puts on the air.
#[derive(Clone, Copy, Debug, Default)]
pub struct Emission {
    /// -ln P(no start in a slot), which adds up over senders.
    pub starts: f64,
    /// `starts` times the length of an access, in microseconds.
    pub load: f64,
    /// The share of time on the air.
    pub share: f64,
}

/// One channel.
#[derive(Clone, Debug)]
pub struct Air {
    /// For each source.
    pub emissions: Vec<Emission>,
    /// The same as they were last published, in the form that sums over the sources take.
    starts: Vec<Lanes>,
    loads: Vec<Lanes>,
    shares: Vec<Lanes>,
    whole_load: f64,
}

/// The emissions that a path waits for, its own sender's included.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heard {
    pub starts: f64,
    pub load: f64,
}

/// What threatens a path's frames.
#[derive(Clone, Copy, Debug, Default)]
pub struct Threat {
    /// The `starts` of those that it collides with.
    pub clashing: f64,
    /// How many harmful hidden senders are on the air while it sends, on average.
    pub hidden: f64,
    /// The sum of the shares of time of all that it waits for.
    pub occupied: f64,
}

/// Bianchi's generic slot, as one sender sees it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub mean_us: f64,
    /// The share of time that is idle.
    pub idle: f64,
    /// Busy slots for each start: below 1, because colliding frames share their time.
    pub overlap: f64,
}

impl Air {
    pub fn silent(sources: usize) -> Self {
        let zeros = || vec![[0.0; LANES]; sources.div_ceil(LANES)];
        let emissions = vec![Emission::default(); sources];
        Self { emissions, starts: zeros(), loads: zeros(), shares: zeros(), whole_load: 0.0 }
    }

    /// Lets `heard` and `threat` see the present `emissions`.
    pub fn publish(&mut self) {
        for (source, emission) in self.emissions.iter().enumerate() {
            let (block, lane) = (source / LANES, source % LANES);
            self.starts[block][lane] = emission.starts as f32;
            self.loads[block][lane] = emission.load as f32;
            self.shares[block][lane] = emission.share as f32;
        }
        self.whole_load = self.emissions.iter().map(|emission| emission.load).sum();
    }

    pub fn heard(&self, couplings: View) -> Heard {
        Heard { starts: couplings.deferred(&self.starts), load: couplings.deferred(&self.loads) }
    }

    pub fn threat(&self, couplings: View, heard: Heard, slot_us: f64) -> Threat {
        let unheard_load = slot_us + (self.whole_load - heard.load).max(0.0);
        // While the path sends its neighbours are silent, and those beyond them have the air to themselves.
        let hidden = couplings.harmful(&self.shares).max(couplings.harmful_unheard(&self.loads) / unheard_load);
        Threat { clashing: couplings.clashing(&self.starts), hidden, occupied: couplings.deferred(&self.shares) }
    }
}

impl Heard {
    pub fn slot(self, slot_us: f64) -> Slot {
        let starts = self.starts.max(1e-9);
        let silent = (-starts).exp();
        let overlap = (1.0 - silent) / starts;
        let mean_us = silent * slot_us + overlap * self.load.max(0.0);
        Slot { mean_us, idle: silent * slot_us / mean_us, overlap }
    }
}

impl Threat {
    /// The factor by which slots last longer than if all neighbours heard each other. 1 if they do.
    pub fn squeeze(&self, slot: &Slot) -> f64 {
        (slot.idle + self.occupied).powi(SQUEEZE)
    }

    /// The probability that no hidden sender meets an MPDU of a frame of `mpdus`.
    ///
    /// It starts as 1 - h, as for senders that take turns, and never reaches 0, as they may also overlap.
    pub fn clear(&self, mpdus: f64) -> f64 {
        // A hidden frame that starts during an MPDU counts too, which doubles the risk to a lone one.
        let hidden = self.hidden * (1.0 + 1.0 / mpdus);
        1.0 / (1.0 + hidden + 2.0 * hidden.powi(2) + 8.0 * hidden.powi(4))
    }
}

/// The fate of a path's frames.
#[derive(Clone, Copy, Debug)]
pub struct Odds {
    /// That no neighbour starts in the same slot.
    pub alone: f64,
    /// That an MPDU of an access arrives.
    pub delivery: f64,
    /// That an access gets no acknowledgement.
    pub failure: f64,
}

impl Odds {
    /// `correction` is what measurements say of the share of MPDUs that arrive.
    pub fn new(path: &Path, threat: &Threat, mpdus: f64, correction: f64) -> Self {
        let alone = (-threat.clashing.max(0.0)).exp();
        let spared = (threat.clear(mpdus) * path.clean * correction).min(1.0);
        // Hidden frames destroy runs of MPDUs, so an A-MPDU has about two chances, not one for each.
        let lost_whole = (1.0 - spared) * (1.0 - spared * (mpdus - 1.0).min(1.0));
        Self { alone, delivery: (alone * spared).max(1e-9), failure: 1.0 - alone * (1.0 - lost_whole) }
    }
}
