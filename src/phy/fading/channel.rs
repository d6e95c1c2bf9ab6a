//! Independent draws of a TGn channel.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use rand_distr::{Distribution, StandardNormal};

use super::complex::Complex;
use super::correlation::{Matrix, correlation_root};
use super::eigenvalues::eigenvalues;
use super::gains::Gains;
use super::profile::{self, ARRIVAL_OFFSETS, Angles, DEPARTURE_OFFSETS};
use super::setup::{FadingSetup, MAX_ANTENNAS, TgnModel};
use super::tones::{LANES, Phasors};
use crate::random::Generator;

const MAX_PATHS: usize = (MAX_ANTENNAS * MAX_ANTENNAS) as usize;

/// Cheap to make again and to clone: the tables of a set-up are built once in a process.
#[derive(Clone, Debug)]
pub struct TgnChannel(Arc<Tables>);

#[derive(Debug)]
struct Tables {
    setup: FadingSetup,
    taps: Vec<Tap>,
    /// For each cluster, the roots of the correlation at the receiver and at the transmitter.
    roots: Vec<[Matrix; 2]>,
    phasors: Phasors,
}

#[derive(Debug)]
struct Tap {
    cluster: usize,
    /// An index into the distinct delays, which clusters share.
    delay: usize,
    /// Of the real part, and of the imaginary part.
    deviation: f64,
}

impl TgnChannel {
    /// `setup` must be within the ranges that its fields give.
    pub fn new(setup: FadingSetup) -> Self {
        static BUILT: Mutex<BTreeMap<FadingSetup, TgnChannel>> = Mutex::new(BTreeMap::new());
        // Neighbouring tones fade alike, over a span that shrinks as the delay spread grows.
        let stride = match setup.model {
            TgnModel::B => 16,
            TgnModel::D => 8,
        };
        let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
        built.entry(setup).or_insert_with(|| Self::with_stride(setup, stride)).clone()
    }

    /// Computes one tone in `stride`.
    pub(super) fn with_stride(setup: FadingSetup, stride: usize) -> Self {
        let mut delays_ns = Vec::new();
        let mut taps = Vec::new();
        for tap in profile::taps(setup.model, setup.width_mhz) {
            if delays_ns.last() != Some(&tap.delay_ns) {
                delays_ns.push(tap.delay_ns);
            }
            taps.push(Tap { cluster: tap.cluster, delay: delays_ns.len() - 1, deviation: (tap.power / 2.0).sqrt() });
        }
        let root = |angles: Angles, offsets: &[f64], antennas: u32| {
            correlation_root(
                Angles { mean: angles.mean + offsets[usize::from(setup.user)], ..angles },
                antennas as usize,
            )
        };
        let roots = profile::clusters(setup.model).iter().map(|cluster| {
            [
                root(cluster.arrival, &ARRIVAL_OFFSETS, setup.rx_antennas),
                root(cluster.departure, &DEPARTURE_OFFSETS, setup.tx_antennas),
            ]
        });
        let phasors = Phasors::new(&delays_ns, setup.width_mhz, stride);
        Self(Arc::new(Tables { setup, taps, roots: roots.collect(), phasors }))
    }

    /// Replaces `gains` with a new draw. Each pair of antennas has a mean gain of 1 over many draws.
    ///
    /// The streams take the channel's strongest eigenmodes, and share the power equally.
    pub fn draw(&self, generator: &mut Generator, gains: &mut Gains) {
        let tables = &*self.0;
        tables.draw_taps(generator, &mut gains.amplitudes);
        match tables.setup.rx_antennas.min(tables.setup.tx_antennas) {
            1 => tables.fill::<1>(gains),
            2 => tables.fill::<2>(gains),
            3 => tables.fill::<3>(gains),
            _ => tables.fill::<4>(gains),
        }
    }
}

impl Tables {
    fn antennas(&self) -> (usize, usize) {
        (self.setup.rx_antennas as usize, self.setup.tx_antennas as usize)
    }

    /// H = L_rx W L_tx^T for each tap. `amplitudes` is indexed by receiving antenna, sending antenna and delay.
    fn draw_taps(&self, generator: &mut Generator, amplitudes: &mut Vec<[f32; 2]>) {
        let ((receivers, senders), delays) = (self.antennas(), self.phasors.delays());
        amplitudes.clear();
        amplitudes.resize(receivers * senders * delays, [0.0; 2]);
        let (mut white, mut half_coloured) = (Matrix::default(), Matrix::default());
        for tap in &self.taps {
            let [rx_root, tx_root] = &self.roots[tap.cluster];
            for r in 0..receivers {
                for t in 0..senders {
                    white[r][t] = Complex::new(StandardNormal.sample(generator), StandardNormal.sample(generator));
                    half_coloured[r][t] = (0..=t).map(|k| white[r][k] * tx_root[t][k]).sum();
                    let coloured: Complex = (0..=r).map(|k| rx_root[r][k] * half_coloured[k][t]).sum();
                    let [re, im] = &mut amplitudes[(r * senders + t) * delays + tap.delay];
                    *re += (coloured.re * tap.deviation) as f32;
                    *im += (coloured.im * tap.deviation) as f32;
                }
            }
        }
    }

    /// `N` is the smaller number of antennas. The squared singular values are the eigenvalues on that side.
    fn fill<const N: usize>(&self, Gains { values, amplitudes }: &mut Gains) {
        let (receivers, senders) = self.antennas();
        let (others, step, other_step) = if receivers == N { (senders, senders, 1) } else { (receivers, 1, senders) };
        let share = 1.0 / f64::from(self.setup.streams);
        let mut paths = [[Complex::ZERO; 2 * LANES]; MAX_PATHS];
        values.clear();
        for block in self.phasors.blocks() {
            for (path, amplitudes) in paths.iter_mut().zip(amplitudes.chunks_exact(self.phasors.delays())) {
                *path = block.response(amplitudes);
            }
            let entry = |tone: usize, m: usize, k: usize| paths[m * step + k * other_step][tone];
            for tone in 0..block.tones {
                let mut gram = [[Complex::ZERO; N]; N];
                for (m, n) in (0..N).flat_map(|m| (0..=m).map(move |n| (m, n))) {
                    gram[m][n] = (0..others).map(|k| entry(tone, m, k) * entry(tone, n, k).conj()).sum();
                    gram[n][m] = gram[m][n].conj();
                }
                values.extend(eigenvalues(&gram)[..self.setup.streams as usize].iter().map(|value| value * share));
            }
        }
    }
}
