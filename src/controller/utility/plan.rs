//! An assignment in the form that the search works on, and what it is worth.

use super::unrest::Unrest;
use crate::scenario::{self, Association};
use crate::units::{ApId, ChannelId};

/// Added to every throughput, so that a station that gets nothing has a finite utility.
const FLOOR_MBPS: f64 = 0.01;
/// A handover must pay for itself within this many periods.
const HORIZON_PERIODS: f64 = 4.0;
/// Each recent handover of a station makes its next one this many times as dear.
const RELUCTANCE: f64 = 3.0;

/// A station's AP and channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub ap: ApId,
    /// A bit for each channel.
    mask: u64,
}

/// An entry for each station. `None` is a station that is not served.
pub type Plan = Vec<Option<Place>>;

impl Place {
    pub fn new(ap: ApId, channels: impl IntoIterator<Item = ChannelId>) -> Self {
        Self { ap, mask: channels.into_iter().fold(0, |mask, channel| mask | 1 << channel.0) }
    }

    pub fn of(association: &Association) -> Self {
        Self::new(association.ap, association.channels.iter().copied())
    }

    pub fn association(self) -> Association {
        Association { ap: self.ap, channels: self.channels().collect() }
    }

    pub fn channels(self) -> impl Iterator<Item = ChannelId> {
        let span = (u64::BITS - self.mask.leading_zeros()) as usize;
        (0..span).map(ChannelId).filter(move |&channel| self.uses(channel))
    }

    pub fn uses(self, channel: ChannelId) -> bool {
        self.mask >> channel.0 & 1 == 1
    }

    pub fn links(self) -> usize {
        self.mask.count_ones() as usize
    }
}

/// The alpha-fair sum of the stations' throughputs, less the cost of change.
pub struct Objective {
    alpha: f64,
    present: Plan,
    /// The share of its throughput that counts for a station that changes AP, and for one that changes channels.
    after_handover: Vec<f64>,
    after_retuning: f64,
}

impl Objective {
    pub fn new(settings: &scenario::Controller, present: Plan, unrest: &Unrest) -> Self {
        let on_air = 1.0 - settings.handover.as_s() / (HORIZON_PERIODS * settings.period.as_s());
        let first = on_air.max(0.0) / (1.0 + settings.margin);
        Self {
            alpha: settings.alpha,
            present,
            after_handover: unrest.0.iter().map(|&recent| first.powf(RELUCTANCE.powf(recent))).collect(),
            after_retuning: 1.0 / (1.0 + settings.margin / 2.0),
        }
    }

    pub fn total(&self, plan: &[Option<Place>], mbps: &[f64]) -> f64 {
        plan.iter().zip(mbps).enumerate().map(|(station, (&place, &mbps))| self.worth(station, place, mbps)).sum()
    }

    pub fn worth(&self, station: usize, place: Option<Place>, mbps: f64) -> f64 {
        let kept = match self.present[station].zip(place) {
            Some((old, new)) if old.ap != new.ap => self.after_handover[station],
            Some((old, new)) if old != new => self.after_retuning,
            _ => 1.0,
        };
        // The floor pays too, or a station with no throughput would move for nothing.
        let counted = (mbps + FLOOR_MBPS) * kept.max(1e-9);
        if self.alpha == 1.0 { counted.ln() } else { counted.powf(1.0 - self.alpha) / (1.0 - self.alpha) }
    }

    /// The worth of one more Mb/s to a station that has `mbps`.
    pub fn slope(&self, mbps: f64) -> f64 {
        (mbps + FLOOR_MBPS).powf(-self.alpha)
    }
}
