//! From taps to the response at each tone.

use std::f64::consts::TAU;

const TONE_SPACING_GHZ: f64 = 78.125e-6;
/// Tones above the carrier that are worked on at once; as many below it come with them.
pub(super) const LANES: usize = 8;

type Lanes = [f32; LANES];

/// The real parts and then the imaginary parts of a block: its tones, followed by their mirrors.
pub(super) type Response = [[f64; 2 * LANES]; 2];

/// The phasor of each delay at each tone. A tone and its mirror below the carrier share theirs.
#[derive(Debug)]
pub(super) struct Phasors {
    /// Cosines and sines: block after block of tones, each with an entry for every delay.
    table: Vec<[Lanes; 2]>,
    delays: usize,
    /// Above the carrier. The last block may have spare lanes.
    tones: usize,
}

/// Up to [`LANES`] tones and their mirrors.
pub(super) struct Block<'a> {
    phasors: &'a [[Lanes; 2]],
    /// With the mirrors.
    pub tones: usize,
}

/// The occupied tones above the carrier: a resource unit of 242 or 484 tones, or one of 996 for each 80 MHz.
fn upper_tones(width_mhz: u32) -> Vec<u32> {
    let around = |centre: u32| (centre - 500..=centre - 3).chain(centre + 3..=centre + 500);
    match width_mhz {
        20 => (2..=122).collect(),
        40 => (3..=244).collect(),
        80 => (3..=500).collect(),
        _ => (0..width_mhz / 160).flat_map(|segment| around(512 + 1024 * segment)).collect(),
    }
}

impl Phasors {
    /// One tone stands for each run of at most `stride`, from the run's middle.
    pub fn new(delays_ns: &[f64], width_mhz: u32, stride: usize) -> Self {
        let all = upper_tones(width_mhz);
        let tones = all.len().div_ceil(stride);
        let mut table = vec![[[0.0; LANES]; 2]; tones.div_ceil(LANES) * delays_ns.len()];
        for tone in 0..tones {
            let frequency_ghz = f64::from(all[(2 * tone + 1) * all.len() / (2 * tones)]) * TONE_SPACING_GHZ;
            for ([cosines, sines], delay_ns) in table[tone / LANES * delays_ns.len()..].iter_mut().zip(delays_ns) {
                let (sine, cosine) = (TAU * frequency_ghz * delay_ns).sin_cos();
                (cosines[tone % LANES], sines[tone % LANES]) = (cosine as f32, sine as f32);
            }
        }
        Self { table, delays: delays_ns.len(), tones }
    }

    pub fn delays(&self) -> usize {
        self.delays
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        let block = |(index, phasors)| Block { phasors, tones: 2 * LANES.min(self.tones - index * LANES) };
        self.table.chunks_exact(self.delays).enumerate().map(block)
    }
}

impl Block<'_> {
    /// From the real and imaginary amplitude at each delay.
    #[inline(always)]
    pub fn response(&self, amplitudes: &[[f32; 2]]) -> Response {
        let [mut re_cos, mut im_cos, mut re_sin, mut im_sin] = [[0.0f32; LANES]; 4];
        for ([cosines, sines], &[re, im]) in self.phasors.iter().zip(amplitudes) {
            add_scaled(&mut re_cos, cosines, re);
            add_scaled(&mut im_cos, cosines, im);
            add_scaled(&mut re_sin, sines, re);
            add_scaled(&mut im_sin, sines, im);
        }
        // Keeps the sums in lanes: the optimiser would otherwise shuffle them in the loop to suit the pairs below.
        let [re_cos, im_cos, re_sin, im_sin] = std::hint::black_box([re_cos, im_cos, re_sin, im_sin]);
        let [mut re, mut im] = Response::default();
        for lane in 0..LANES {
            re[lane] = (re_cos[lane] + im_sin[lane]).into();
            im[lane] = (im_cos[lane] - re_sin[lane]).into();
            re[LANES + lane] = (re_cos[lane] - im_sin[lane]).into();
            im[LANES + lane] = (im_cos[lane] + re_sin[lane]).into();
        }
        [re, im]
    }
}

#[inline(always)]
fn add_scaled(sums: &mut Lanes, terms: &Lanes, factor: f32) {
    for lane in 0..LANES {
        sums[lane] += terms[lane] * factor;
    }
}
