//! What goes on beside each radio's primary, where frames differ in the subchannels that they take.
//!
//! The passes over all radios know only their primaries. The rest matters to a few, and is worked out for those alone.

use super::powers::Powers;
use super::row::NOISE;
use crate::mac::Frame;
use crate::phy::{ChannelTiming, Coverage};
use crate::scenario::Subchannels;
use crate::units::{Dbm, Time};

/// One frame makes a secondary busy from this power in each 20 MHz, if it is 20 MHz wide and if it is wider: -72 dBm in
/// 20 or 40 MHz, and -69 dBm in 80 (802.11 21.3.18.5.4).
const BUSY_FROM: [Dbm; 2] = [Dbm(-72.0), Dbm(-75.0)];

pub struct Secondaries {
    /// The frames that have been sensed and have not ended, and those that ended within `idle_for`, or a little more.
    on_air: Vec<Transmission>,
    ended: Vec<Transmission>,
    idle_for: Time,
    cca: Time,
    /// In the units of [`NOISE`].
    busy_from: [f64; 2],
}

#[derive(Clone, Copy)]
struct Transmission {
    /// The radio that began its exchange.
    holder: usize,
    sender: usize,
    subchannels: Subchannels,
    gain: f32,
    start: Time,
    end: Time,
    /// For a frame that is decoded from its whole width: its addressee, and the mean interference over that width.
    addressee: Option<usize>,
    interference: f64,
}

impl Transmission {
    /// Its power at a radio, as a mean over some subchannels. A whole number, so that sums leave no residue.
    #[inline(always)]
    fn power(&self, radio: usize, within: Subchannels, powers: &Powers) -> f64 {
        let overlap_mhz = powers.band().overlap_mhz(self.subchannels, within);
        if overlap_mhz == 0 {
            return 0.0;
        }
        let level = f64::from(powers.snr(self.sender, radio)) * f64::from(self.gain) * f64::from(NOISE);
        (level.min(1e13) * f64::from(overlap_mhz) / f64::from(within.width_mhz()) + 0.5) as u64 as f64
    }

    #[inline(always)]
    fn power_against(&self, victim: &Self, powers: &Powers) -> f64 {
        victim.addressee.map_or(0.0, |radio| self.power(radio, victim.subchannels, powers))
    }
}

impl Secondaries {
    pub fn new(timing: &ChannelTiming, powers: &Powers, coverage: &Coverage) -> Self {
        let level = |dbm| if powers.is_uniform { 1.0 } else { coverage.above_noise(dbm).linear() * f64::from(NOISE) };
        let idle_for = timing.secondary_idle(powers.band());
        Self { on_air: Vec::new(), ended: Vec::new(), idle_for, cca: timing.cca, busy_from: BUSY_FROM.map(level) }
    }

    /// A frame is sensed. Tells `note` each holder whose frame meets other interference from now on, and how much.
    pub fn sense(
        &mut self,
        holder: usize,
        frame: &Frame,
        (sender, addressee): (usize, Option<usize>),
        powers: &Powers,
        mut note: impl FnMut(usize, f64),
    ) {
        let Frame { subchannels, gain, start, end, .. } = *frame;
        let addressee = addressee.filter(|_| frame.colour.is_some());
        let mut new = Transmission { holder, sender, subchannels, gain, start, end, addressee, interference: 0.0 };
        for old in &mut self.on_air {
            new.interference += old.power_against(&new, powers);
            let power = new.power_against(old, powers);
            if power > 0.0 {
                old.interference += power;
                note(old.holder, old.interference);
            }
        }
        note(holder, new.interference);
        self.on_air.push(new);
    }

    /// The frame of `holder` ends.
    pub fn end(&mut self, holder: usize, powers: &Powers, mut note: impl FnMut(usize, f64)) {
        let Some(place) = self.on_air.iter().position(|it| it.holder == holder) else { return };
        let gone = self.on_air.swap_remove(place);
        for other in &mut self.on_air {
            let power = gone.power_against(other, powers);
            if power > 0.0 {
                other.interference -= power;
                note(other.holder, other.interference);
            }
        }
        self.ended.retain(|earlier| earlier.end + self.idle_for + self.cca > gone.end);
        self.ended.push(gone);
    }

    /// The subchannels that a radio has found idle for long enough at `at`, which is at most `cca` ago. A frame that
    /// covers its primary is judged there alone.
    pub fn idle(&self, radio: usize, at: Time, powers: &Powers) -> Subchannels {
        let tuning = powers.tuning(radio);
        let secondaries = tuning.block & !tuning.primary;
        let (mut busy, mut sums) = (Subchannels::NONE, [0.0; 16]);
        let counts = |it: &&Transmission| {
            powers.band().overlap_mhz(it.subchannels, secondaries) > 0
                && !it.subchannels.contains(tuning.primary)
                && it.start + self.cca <= at
                && it.end + self.idle_for > at
        };
        for frame in self.on_air.iter().chain(&self.ended).filter(counts) {
            let busy_from = self.busy_from[usize::from(frame.subchannels.width_mhz() > 20)];
            for (secondary, sum) in secondaries.iter().zip(&mut sums) {
                let power = frame.power(radio, secondary, powers);
                *sum += power;
                if power >= busy_from || *sum >= f64::from(powers.energy_detect) {
                    busy = busy | secondary;
                }
            }
        }
        !busy
    }
}
