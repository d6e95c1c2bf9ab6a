//! The stored log-SGN parameters.
//!
//! Effective SINR / beta depends on SNR / beta alone, so one family for each set-up serves every MCS. A family
//! has a distribution of ln(effective SINR / SNR) for each octave of SNR / beta.

use std::sync::OnceLock;

use super::shape::{KNOT_STEP, KNOTS, Sgn, TOP_SCORE};
use crate::phy::fading::{FadingSetup, MAX_ANTENNAS, TgnModel};

/// A heading, then a line for each set-up.
pub const STORED: &str = include_str!("parameters.txt");

/// The members are at SNR / beta = 2^-7, 2^-6, ... 2^18. Beyond them the effective SINR follows the SNR.
pub const FIRST_OCTAVE: i32 = -7;
pub const OCTAVES: usize = 26;

pub const MODELS: [TgnModel; 2] = [TgnModel::B, TgnModel::D];
pub const WIDTHS_MHZ: [u32; 5] = [20, 40, 80, 160, 320];
const MOST_ANTENNAS: usize = MAX_ANTENNAS as usize;
const PLACES: usize = MODELS.len() * WIDTHS_MHZ.len() * MOST_ANTENNAS.pow(3);

pub struct Family {
    members: Vec<Sgn>,
    /// Worked out on first use, because a run needs few of them.
    quantiles: Vec<OnceLock<Vec<f64>>>,
}

/// A number of its own for each set-up.
pub fn place_of(setup: &FadingSetup) -> usize {
    let width = (setup.width_mhz / WIDTHS_MHZ[0]).ilog2() as usize;
    let counts = [setup.tx_antennas, setup.rx_antennas, setup.streams];
    let channel = setup.model as usize * WIDTHS_MHZ.len() + width;
    counts.iter().fold(channel, |place, &count| place * MOST_ANTENNAS + count as usize - 1)
}

/// What starts a set-up's line.
pub fn label(setup: &FadingSetup) -> String {
    let FadingSetup { model, width_mhz, tx_antennas, rx_antennas, streams, .. } = setup;
    format!("{model:?} {width_mhz} {tx_antennas}x{rx_antennas} {streams}:")
}

impl Family {
    pub fn at(place: usize, setup: &FadingSetup) -> &'static Self {
        static FAMILIES: [OnceLock<Family>; PLACES] = [const { OnceLock::new() }; PLACES];
        FAMILIES[place].get_or_init(|| {
            let label = label(setup);
            let line = STORED.lines().find_map(|line| line.strip_prefix(&label)).expect("every set-up is stored");
            let members: Vec<Sgn> = line.split_whitespace().map(parse).collect();
            Self { quantiles: vec![OnceLock::new(); members.len()], members }
        })
    }

    #[inline]
    fn quantiles(&self, member: usize) -> &[f64] {
        self.quantiles[member].get_or_init(|| {
            let mut quantiles = self.members[member].quantiles();
            // More SNR never makes a fade worse, whatever a fit says of a tail that no draw reached.
            if member > 0 {
                for (quantile, before) in quantiles.iter_mut().zip(self.quantiles(member - 1)) {
                    *quantile = quantile.max(before - std::f64::consts::LN_2);
                }
            }
            quantiles
        })
    }

    /// ln(effective SINR / SNR) where log2(SNR / beta) is `octave`, in the fade whose normal score is `score`.
    ///
    /// A fade keeps its rank at every SNR, so the quantiles are what is interpolated between members.
    #[inline]
    pub fn log_gain(&self, octave: f64, score: f64) -> f64 {
        let position = (score.clamp(-TOP_SCORE, TOP_SCORE) + TOP_SCORE) / KNOT_STEP;
        let knot = (position as usize).min(KNOTS - 2);
        let past_knot = position - knot as f64;
        let position = (octave - f64::from(FIRST_OCTAVE)).clamp(0.0, (OCTAVES - 1) as f64);
        let (member, t) = (position as usize, position - (position as usize) as f64);
        let quantile = |member: usize| {
            let quantiles = self.quantiles(member.min(OCTAVES - 1));
            quantiles[knot] + (quantiles[knot + 1] - quantiles[knot]) * past_knot
        };
        let (a, b) = (quantile(member.saturating_sub(1)), quantile(member));
        let (c, d) = (quantile(member + 1), quantile(member + 2));
        // Catmull-Rom: a straight line between octaves is up to 0.1 dB off.
        b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
    }
}

fn parse(member: &str) -> Sgn {
    let mut numbers = member.split(',').map(str::parse);
    let [mu, sigma, lambda1, lambda2] = [(); 4].map(|()| numbers.next().and_then(Result::ok).expect("four numbers"));
    Sgn { mu, sigma, lambda1, lambda2 }
}
