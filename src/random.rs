//! Independent random streams, one for each purpose and device.
//!
//! A stream is chosen by names, never by position, so that two policies meet the same arrivals and
//! adding a station leaves the draws of the others alone.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::units::Time;

/// The generator behind every draw.
pub type Generator = ChaCha8Rng;

/// The root of all streams of one replication.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed {
    pub seed: u64,
    pub replication: u32,
}

impl Seed {
    /// The stream for a purpose and its owners, such as `["backoff", "phone-1", "mid"]`.
    pub fn stream(self, labels: &[&str]) -> Generator {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.seed.to_le_bytes());
        key[8..12].copy_from_slice(&self.replication.to_le_bytes());
        key[16..24].copy_from_slice(&hash_labels(labels).to_le_bytes());
        Generator::from_seed(key)
    }
}

/// Settles ties between its owner and others, anew for each instant.
#[derive(Clone, Copy, Debug)]
pub struct Lot(u64);

impl Lot {
    pub fn new(seed: Seed, labels: &[&str]) -> Self {
        Self(scramble(scramble(scramble(seed.seed) ^ u64::from(seed.replication)) ^ hash_labels(labels)))
    }

    /// The lowest goes first.
    #[inline(always)]
    pub fn at(self, time: Time) -> u64 {
        scramble(self.0.wrapping_add(time.0 as u64))
    }
}

/// FNV-1a, which unlike the standard library's hasher is the same in every Rust release.
pub fn hash_labels(labels: &[&str]) -> u64 {
    // 0xff occurs in no UTF-8 text, so it keeps ["ab", "c"] apart from ["a", "bc"].
    let bytes = labels.iter().flat_map(|label| label.bytes().chain([0xff]));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// SplitMix64's finaliser: every bit of `value` affects every bit of the result.
#[inline(always)]
pub fn scramble(value: u64) -> u64 {
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
