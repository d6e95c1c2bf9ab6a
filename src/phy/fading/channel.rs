//! Independent draws of a TGn channel.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::{Level, dispatch};
use rand_distr::{Distribution, StandardNormal};

use super::complex::Complex;
use super::correlation::{Matrix, correlation_root};
use super::eigenvalues::eigenvalues;
use super::gains::Gains;
use super::profile::{self, ARRIVAL_OFFSETS, Angles, DEPARTURE_OFFSETS};
use super::setup::{FadingSetup, MAX_ANTENNAS, TgnModel};
use super::tones::{LANES, Phasors, Response};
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
        fill_tones(tables, gains);
    }
}

/// Each tone is a lane of its own, so the width of the vectors changes no result.
fn fill_tones(tables: &Tables, gains: &mut Gains) {
    dispatch!(Level::new(), _ => match tables.setup.rx_antennas.min(tables.setup.tx_antennas) {
        1 => tables.fill::<1>(gains),
        2 => tables.fill::<2>(gains),
        3 => tables.fill::<3>(gains),
        _ => tables.fill::<4>(gains),
    })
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
    #[inline(always)]
    fn fill<const N: usize>(&self, Gains { values, amplitudes }: &mut Gains) {
        let (receivers, senders) = self.antennas();
        let (others, step, other_step) = if receivers == N { (senders, senders, 1) } else { (receivers, 1, senders) };
        let share = 1.0 / f64::from(self.setup.streams);
        let mut paths = [Response::default(); MAX_PATHS];
        values.clear();
        for block in self.phasors.blocks() {
            for (path, amplitudes) in paths.iter_mut().zip(amplitudes.chunks_exact(self.phasors.delays())) {
                *path = block.response(amplitudes);
            }
            let mut grams = [[Response::default(); N]; N];
            for (m, row) in grams.iter_mut().enumerate() {
                for (n, sums) in row[..=m].iter_mut().enumerate() {
                    for k in 0..others {
                        add_products(sums, &paths[m * step + k * other_step], &paths[n * step + k * other_step]);
                    }
                }
            }
            let mut modes = [[0.0; 2 * LANES]; N];
            for lane in 0..2 * LANES {
                for (mode, value) in modes.iter_mut().zip(eigenvalues(&gram_at(&grams, lane))) {
                    mode[lane] = value * share;
                }
            }
            let (streams, start) = (self.setup.streams as usize, values.len());
            values.resize(start + block.tones * streams, 0.0);
            for (stream, mode) in modes.iter().take(streams).enumerate() {
                for tone in 0..block.tones {
                    values[start + tone * streams + stream] = mode[tone / 2 + tone % 2 * LANES];
                }
            }
        }
    }
}

/// Adds a times the conjugate of b, at each tone.
#[inline(always)]
fn add_products([re, im]: &mut Response, a: &Response, b: &Response) {
    for lane in 0..2 * LANES {
        let product = Complex::new(a[0][lane], a[1][lane]) * Complex::new(b[0][lane], b[1][lane]).conj();
        re[lane] += product.re;
        im[lane] += product.im;
    }
}

/// One tone's whole matrix, from the lower triangles of all.
#[inline(always)]
fn gram_at<const N: usize>(grams: &[[Response; N]; N], lane: usize) -> [[Complex; N]; N] {
    let mut gram = [[Complex::ZERO; N]; N];
    for (m, row) in grams.iter().enumerate() {
        for (n, [re, im]) in row.iter().enumerate().take(m + 1) {
            gram[m][n] = Complex::new(re[lane], im[lane]);
            gram[n][m] = gram[m][n].conj();
        }
    }
    gram
}
