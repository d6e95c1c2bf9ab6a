//! How strongly each radio receives each frame, on its primary.

use fearless_simd::{Level, dispatch};

use super::lanes::{Mask, bit, each_lane};
use super::row::{Hearers, NOISE, Row};
use crate::mac::Frame;
use crate::phy::{Coverage, Crowd, Signals};
use crate::scenario::{Band, MissedPreamble, Scenario, Subchannels};
use crate::units::{ChannelId, Db, Node};

pub struct Powers {
    /// So much power in all makes the medium busy.
    pub energy_detect: f32,
    /// On the primary so much does, without the frames that were let go.
    pub busy_sum: f32,
    /// Under the uniform model all frames are equally strong, and any overlap is fatal.
    pub is_uniform: bool,
    band: Band,
    crowd: Crowd,
    tunings: Vec<Tuning>,
    /// Whether all radios have the same part of the band.
    are_alike: bool,
    /// Linear. Only one of the two is given, and neither if the sensitivity is the carrier-sense threshold: the
    /// sensitivity if it is above that threshold, and if it is below.
    lock_from: Option<f32>,
    addressee_from: Option<f32>,
    has_far_field: bool,
    rows: Vec<Row>,
    /// For each sender, the place in `rows` of each kind of frame that it has sent.
    kinds: Vec<Vec<(Emission, usize)>>,
    /// For each sender, once asked for: the SNR at each radio of a frame at the full width of its channel.
    snrs: Vec<Box<[f32]>>,
}

/// Where in the band a radio listens.
#[derive(Clone, Copy, PartialEq)]
pub struct Tuning {
    pub channel: ChannelId,
    pub primary: Subchannels,
    pub block: Subchannels,
}

/// All that a sender's row depends on.
#[derive(Clone, Copy, PartialEq)]
struct Emission {
    subchannels: Subchannels,
    gain: f32,
    /// An addressee that gets it below the carrier-sense threshold.
    faint_addressee: Option<u32>,
}

impl Powers {
    pub fn new(scenario: &Scenario, coverage: &Coverage, radios: &[(ChannelId, Node)]) -> Self {
        let is_uniform = coverage.is_uniform();
        let level = |db: Db| if is_uniform { f32::INFINITY } else { (db.linear() as f32 * NOISE).round().max(1.0) };
        let energy_detect = level(coverage.energy_detect());
        let sums = scenario.propagation.missed_preamble == MissedPreamble::Sum;
        let tuning = |&(channel, node): &(ChannelId, Node)| Tuning {
            channel,
            primary: scenario.channels[channel.0].spectrum.primary,
            block: scenario.block_of(node, channel),
        };
        let tunings: Vec<_> = radios.iter().map(tuning).collect();
        let (sensitivity, carrier_sense) = (coverage.sensitivity(), coverage.carrier_sense());
        Self {
            energy_detect,
            busy_sum: if sums { energy_detect.min(level(carrier_sense)) } else { energy_detect },
            is_uniform,
            band: radios.first().map_or(Band::Ghz5, |radio| scenario.channels[radio.0.0].band),
            crowd: coverage.crowd(radios.iter().map(|radio| radio.1).collect()),
            are_alike: tunings.windows(2).all(|pair| pair[0] == pair[1]),
            tunings,
            lock_from: (sensitivity > carrier_sense).then_some(sensitivity.linear() as f32),
            addressee_from: (sensitivity < carrier_sense).then_some(sensitivity.linear() as f32),
            has_far_field: scenario.propagation.far_field,
            rows: Vec::new(),
            kinds: vec![Vec::new(); radios.len()],
            snrs: vec![Box::default(); radios.len()],
        }
    }

    #[inline(always)]
    pub fn nodes(&self) -> &[Node] {
        &self.crowd.nodes
    }

    #[inline(always)]
    pub fn tuning(&self, radio: usize) -> Tuning {
        self.tunings[radio]
    }

    #[inline(always)]
    pub fn band(&self) -> Band {
        self.band
    }

    #[inline(always)]
    pub fn row(&self, place: usize) -> &Row {
        &self.rows[place]
    }

    /// The place of a frame's row.
    #[inline(always)]
    pub fn find_row(
        &mut self,
        frame: &Frame,
        (sender, addressee): (usize, Option<usize>),
        coverage: &Coverage,
    ) -> usize {
        let emission = Emission { subchannels: frame.subchannels, gain: frame.gain, faint_addressee: None };
        let place = self.place_of(sender, emission, coverage);
        match addressee.filter(|&it| self.addressee_from.is_some() && !self.rows[place].is_audible(it)) {
            Some(faint) => {
                self.place_of(sender, Emission { faint_addressee: Some(faint as u32), ..emission }, coverage)
            }
            None => place,
        }
    }

    #[inline(always)]
    fn place_of(&mut self, sender: usize, emission: Emission, coverage: &Coverage) -> usize {
        let known = self.kinds[sender].iter().find(|kind| kind.0 == emission).map(|kind| kind.1);
        known.unwrap_or_else(|| self.add_row(sender, emission, coverage))
    }

    #[cold]
    fn add_row(&mut self, sender: usize, emission: Emission, coverage: &Coverage) -> usize {
        let Emission { subchannels, gain, faint_addressee } = emission;
        let mut signals = self.signals(sender, gain, coverage);
        if let Some((radio, least)) = faint_addressee.zip(self.addressee_from) {
            signals.heard[radio as usize] = signals.snrs[radio as usize] >= least;
        }
        let covers = |radio: usize| subchannels.contains(self.tunings[radio].primary);
        for radio in (0..self.tunings.len()).filter(|&radio| !self.are_alike && !covers(radio)) {
            let overlap_mhz = self.band.overlap_mhz(subchannels, self.tunings[radio].primary);
            signals.snrs[radio] *= if self.is_uniform { overlap_mhz.min(1) as f32 } else { overlap_mhz as f32 / 20.0 };
            signals.heard[radio] &= self.is_uniform && overlap_mhz > 0;
        }
        let strong: Option<Vec<_>> = self.lock_from.map(|least| signals.snrs.iter().map(|&snr| snr >= least).collect());
        let narrow_down = |first: usize, audible: Mask| {
            if self.are_alike && strong.is_none() {
                return Hearers::all(audible);
            }
            let those = |test: &dyn Fn(usize) -> bool| {
                each_lane(audible).filter(|lane| test(first + lane)).fold(0, |mask, lane| mask | bit(lane))
            };
            let lockable = those(&|radio| covers(radio) && strong.as_ref().is_none_or(|strong| strong[radio]));
            Hearers { audible, lockable, wide_enough: those(&|radio| self.tunings[radio].block.contains(subchannels)) }
        };
        let row = dispatch!(Level::new(), simd => Row::new(simd, signals, self.has_far_field, narrow_down));
        self.rows.push(row);
        self.kinds[sender].push((emission, self.rows.len() - 1));
        self.rows.len() - 1
    }

    fn signals(&self, sender: usize, gain: f32, coverage: &Coverage) -> Signals {
        let mut signals = coverage.signals_with(self.nodes()[sender], self.tunings[sender].channel, &self.crowd, gain);
        if self.is_uniform {
            signals.snrs = signals.heard.iter().map(|&heard| heard.into()).collect();
        }
        signals
    }

    /// Must come before [`Powers::snr`] of that sender.
    #[inline]
    pub fn survey(&mut self, sender: usize, coverage: &Coverage) {
        if self.snrs[sender].is_empty() {
            self.snrs[sender] = self.signals(sender, 1.0, coverage).snrs.into();
        }
    }

    /// Linear, of a frame at the full width of its channel, in any 20 MHz that it covers.
    #[inline(always)]
    pub fn snr(&self, sender: usize, radio: usize) -> f32 {
        self.snrs[sender][radio]
    }
}
