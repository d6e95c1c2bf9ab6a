//! How each source bears on a path, packed so that sums over the sources run in vector registers and stay in cache.

use std::array::from_fn;

/// How many sources are summed side by side.
pub const LANES: usize = 8;
/// A share of 1, as it is stored. There is room for `jams`, which may count a sender several times.
const WHOLE: f32 = 8192.0;

/// A figure for each of `LANES` sources.
pub type Lanes = [f32; LANES];

/// How a source bears on a path, each as a share of the source's senders.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coupling {
    /// The path waits while they send.
    pub defers: f32,
    /// They keep the addressee from taking up its first frame: an RTS by starting with it, or else a preamble by
    /// being on the air.
    pub jams: f32,
    /// They destroy its data if both start in one slot.
    pub clashes: f32,
    /// They send during its frames, and destroy them.
    pub harms: f32,
}

#[derive(Clone, Copy, Default)]
struct Block {
    defers: [u16; LANES],
    jams: [u16; LANES],
    clashes: [u16; LANES],
    harms: [u16; LANES],
}

/// A [`Coupling`] for each source.
pub struct Couplings(Vec<Block>);

/// The couplings of one path.
#[derive(Clone, Copy)]
pub struct View<'a>(&'a [Block]);

impl Couplings {
    /// Takes the shares that defer, jam, clash and harm.
    pub fn new(blocks: impl Iterator<Item = [Lanes; 4]>) -> Self {
        let pack = |shares: Lanes| from_fn(|lane| (shares[lane] * WHOLE + 0.5) as u16);
        let block = |[defers, jams, clashes, harms]: [Lanes; 4]| Block {
            defers: pack(defers),
            jams: pack(jams),
            clashes: pack(clashes),
            harms: pack(harms),
        };
        Self(blocks.map(block).collect())
    }

    /// Those of several paths in one piece of memory.
    pub fn chain<'a>(paths: impl Iterator<Item = &'a Self>) -> Self {
        Self(paths.map(|path| &path.0[..]).collect::<Vec<_>>().concat())
    }

    /// Undoes `chain` for this many paths.
    pub fn split(&self, paths: usize) -> impl Iterator<Item = View<'_>> {
        self.0.chunks((self.0.len() / paths.max(1)).max(1)).map(View)
    }

    pub fn view(&self) -> View<'_> {
        View(&self.0)
    }

    pub fn bytes(sources: usize) -> usize {
        sources.div_ceil(LANES) * size_of::<Block>()
    }
}

impl View<'_> {
    pub fn of(self, source: usize) -> Coupling {
        let (block, unpack) =
            (&self.0[source / LANES], |shares: [u16; LANES]| f32::from(shares[source % LANES]) / WHOLE);
        Coupling {
            defers: unpack(block.defers),
            jams: unpack(block.jams),
            clashes: unpack(block.clashes),
            harms: unpack(block.harms),
        }
    }

    /// The sum of a figure over the sources that the path defers to.
    pub fn deferred(self, figures: &[Lanes]) -> f64 {
        self.weigh(figures, |block| block.defers.map(f32::from))
    }

    pub fn jamming(self, figures: &[Lanes]) -> f64 {
        self.weigh(figures, |block| block.jams.map(f32::from))
    }

    pub fn clashing(self, figures: &[Lanes]) -> f64 {
        self.weigh(figures, |block| block.clashes.map(f32::from))
    }

    pub fn harmful(self, figures: &[Lanes]) -> f64 {
        self.weigh(figures, |block| block.harms.map(f32::from))
    }

    pub fn harmful_unheard(self, figures: &[Lanes]) -> f64 {
        let weights = |block: &Block| {
            let (harms, defers) = (block.harms.map(f32::from), block.defers.map(f32::from));
            from_fn(|lane| harms[lane] * (WHOLE - defers[lane]))
        };
        self.weigh(figures, weights) / f64::from(WHOLE)
    }

    #[inline]
    fn weigh(self, figures: &[Lanes], weights: impl Fn(&Block) -> Lanes) -> f64 {
        let mut sums = [0.0; LANES];
        for (block, figures) in self.0.iter().zip(figures) {
            let weights = weights(block);
            for lane in 0..LANES {
                sums[lane] += weights[lane] * figures[lane];
            }
        }
        total(&sums) * (1.0 / f64::from(WHOLE))
    }
}

/// Inlined, it makes the compiler sum two lanes at a time instead of four.
#[inline(never)]
fn total(sums: &Lanes) -> f64 {
    let halves: [f32; LANES / 2] = from_fn(|lane| sums[lane] + sums[lane + LANES / 2]);
    f64::from((halves[0] + halves[2]) + (halves[1] + halves[3]))
}
