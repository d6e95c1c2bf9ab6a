//! What the senders of a channel put on the air, and what a path makes of it.

use super::couplings::{Coupling, LANES, Lanes, View};
use super::path::Path;
use crate::units::ChannelSet;

// These are fitted to simulated floors.
/// How steeply a sender loses out when its neighbours do not hear each other, and so seldom pause together.
const SQUEEZE: i32 = 2;
/// The share of MPDUs that a rare hidden sender destroys, over its share of time.
const HIDDEN_RISK: f64 = 0.7;
/// The share of MPDUs that find a gap, however many hidden senders there are.
const LEAST_CLEAR: f64 = 0.005;
/// Of the handshakes whose RTS outlives a rival's, the share whose CTS gets through too.
const CTS_SURVIVAL: f64 = 0.92;

/// What a sender or a source puts on the air.
#[derive(Clone, Copy, Debug, Default)]
pub struct Emission {
    /// -ln P(no start in a slot), which adds up over senders.
    pub starts: f64,
    /// The part of `starts` that would go on to send data after meeting a rival's start.
    pub lasting: f64,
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
    /// The same as they were last published, with those on channels that overlap this one, in the form that sums over the sources take.
    starts: Vec<Lanes>,
    lasting: Vec<Lanes>,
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
    /// -ln P(the addressee takes up its first frame), like `clashing` for the data meeting no other start.
    pub jamming: f64,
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
        Self { emissions, starts: zeros(), lasting: zeros(), loads: zeros(), shares: zeros(), whole_load: 0.0 }
    }

    /// Lets `heard` and `threat` see the present `emissions`. `overlapping` has an entry for each of `airs`.
    pub fn publish(airs: &mut [Self], overlapping: &[ChannelSet]) {
        airs.iter_mut().for_each(Self::publish_own);
        for (channel, others) in overlapping.iter().enumerate() {
            for other in others.iter() {
                let [air, other] = airs.get_disjoint_mut([channel, other.0]).expect("no channel is its own other");
                air.publish_also(&other.emissions);
            }
        }
    }

    fn publish_also(&mut self, emissions: &[Emission]) {
        for (source, emission) in emissions.iter().enumerate() {
            let (block, lane) = (source / LANES, source % LANES);
            self.starts[block][lane] += emission.starts as f32;
            self.lasting[block][lane] += emission.lasting as f32;
            self.loads[block][lane] += emission.load as f32;
            self.shares[block][lane] += emission.share as f32;
            self.whole_load += emission.load;
        }
    }

    fn publish_own(&mut self) {
        for (source, emission) in self.emissions.iter().enumerate() {
            let (block, lane) = (source / LANES, source % LANES);
            self.starts[block][lane] = emission.starts as f32;
            self.lasting[block][lane] = emission.lasting as f32;
            self.loads[block][lane] = emission.load as f32;
            self.shares[block][lane] = emission.share as f32;
        }
        self.whole_load = self.emissions.iter().map(|emission| emission.load).sum();
    }

    pub fn heard(&self, couplings: View) -> Heard {
        Heard { starts: couplings.deferred(&self.starts), load: couplings.deferred(&self.loads) }
    }

    /// `couplings` are those of `path`.
    pub fn threat(&self, path: &Path, couplings: View, heard: Heard, slot_us: f64) -> Threat {
        let unheard_load = slot_us + (self.whole_load - heard.load).max(0.0);
        // While the path sends its neighbours are silent, and those beyond them have the air to themselves.
        let hidden = couplings.harmful(&self.shares).max(couplings.harmful_unheard(&self.loads) / unheard_load);
        let (jammers, clashers) =
            if path.is_protected { (&self.starts, &self.lasting) } else { (&self.shares, &self.starts) };
        Threat {
            jamming: couplings.jamming(jammers),
            clashing: couplings.clashing(clashers),
            hidden,
            occupied: couplings.deferred(&self.shares),
        }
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
    /// Takes out the path's own emission, which is part of its source's. `own` is its coupling to that source.
    pub fn exclude(&mut self, path: &Path, own: Coupling, emission: &Emission) {
        let (jamming, clashing) =
            if path.is_protected { (emission.starts, emission.lasting) } else { (emission.share, emission.starts) };
        self.jamming = (self.jamming - f64::from(own.jams) * jamming).max(0.0);
        self.clashing = (self.clashing - f64::from(own.clashes) * clashing).max(0.0);
    }

    /// The factor by which slots last longer than if all neighbours heard each other. 1 if they do.
    pub fn squeeze(&self, slot: &Slot) -> f64 {
        (slot.idle + self.occupied).max(1.0).powi(SQUEEZE)
    }

    /// The chance that the path goes on to send data when it starts with one of rivals that have these `starts`.
    ///
    /// An RTS needs less SINR than its data, so two may both be answered, and then their data frames collide in full.
    pub fn survival(&self, path: &Path, rival_starts: f64) -> f64 {
        if path.is_protected { CTS_SURVIVAL * (1.0 - self.jamming / rival_starts.max(1e-9)).max(0.0) } else { 1.0 }
    }

    /// The share of the MPDUs sent that should be acknowledged, before any correction.
    pub fn acknowledged(&self, path: &Path) -> f64 {
        let alone = (-self.clashing).exp().max(1e-9);
        // No MPDU follows an RTS that failed.
        let taken_up = if path.is_protected { 1.0 } else { (-self.jamming).exp() };
        taken_up * alone / (alone + (1.0 - alone) * path.exposed) * self.clear() * path.clean * path.answered
    }

    /// The probability that no hidden sender meets an MPDU.
    fn clear(&self) -> f64 {
        (-self.hidden * (HIDDEN_RISK + self.hidden)).exp().max(LEAST_CLEAR)
    }
}

/// The fate of a path's frames.
#[derive(Clone, Copy, Debug)]
pub struct Odds {
    /// That an access goes on beyond its first frame.
    pub whole: f64,
    /// That an MPDU of an access arrives.
    pub delivery: f64,
    /// That an access gets no acknowledgement.
    pub failure: f64,
    /// That an access carries data, and no Block Ack Request.
    pub data: f64,
}

impl Odds {
    /// `correction` is what measurements say of the share of MPDUs that arrive.
    pub fn new(path: &Path, threat: &Threat, mpdus: f64, correction: f64) -> Self {
        let (mut taken_up, alone) = ((-threat.jamming).exp(), (-threat.clashing).exp());
        let spared = threat.clear() * path.clean * correction;
        if !path.is_protected {
            // What a correction gives beyond sparing every MPDU must have come from the preambles.
            taken_up = (taken_up * spared.max(1.0)).min(1.0);
        }
        let spared = spared.min(1.0);
        // One MPDU is enough for a Block Ack, but hidden frames destroy them in runs.
        let lost_whole = (1.0 - spared) / (1.0 + (mpdus - 1.0) * spared);
        let answered = taken_up * alone * path.answered;
        let failure = 1.0 - answered * (1.0 - lost_whole);
        // A frame of one MPDU needs no Request, and each Request is repeated until it is answered.
        let requested = if path.request_us.is_some() { failure * (mpdus - 1.0).min(1.0) } else { 0.0 };
        Self {
            data: 1.0 / (1.0 + requested / answered.max(LEAST_CLEAR)),
            whole: if path.is_protected { taken_up } else { taken_up * alone },
            delivery: (answered * spared).max(1e-9),
            failure,
        }
    }
}
