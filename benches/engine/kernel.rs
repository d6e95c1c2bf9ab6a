//! The bare kernel: the least that a frame-by-frame simulation can do, and so the unit of the engine's cost.
//!
//! Twenty saturated stations share one channel. An attempt costs one draw, and a delivery one histogram entry.

use std::process::Command;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{measure, this_program};

pub const VERB: &str = "as-kernel";

const ATTEMPTS: u64 = 40_000_000;
const STATIONS: usize = 20;
const CW_MIN: u32 = 16;
const CW_MAX: u32 = 1024;
const SLOT_US: u64 = 9;
/// 1,500 bytes at MCS 6, the ACK and the gaps.
const EXCHANGE_US: u64 = 289;
const SLOTS: usize = 2 * CW_MAX as usize;
const WORDS: usize = SLOTS / 64;
/// The histogram's buckets for each doubling of the delay.
const OCTAVE: usize = 128;
const NOBODY: usize = usize::MAX;

/// For each coming slot, a list of the stations whose counters run out in it.
struct Wheel {
    first: [usize; SLOTS],
    behind: [usize; STATIONS],
    taken: [u64; WORDS],
}

impl Wheel {
    #[inline(always)]
    fn book(&mut self, station: usize, slot: usize) {
        let slot = slot % SLOTS;
        self.behind[station] = std::mem::replace(&mut self.first[slot], station);
        self.taken[slot / 64] |= 1 << (slot % 64);
    }

    /// Empties the first taken slot at or after `from`, and returns it with the head of its list.
    #[inline(always)]
    fn take(&mut self, from: usize) -> (usize, usize) {
        let (mut word, mut ahead) = (from / 64, u64::MAX << (from % 64));
        while self.taken[word] & ahead == 0 {
            (word, ahead) = ((word + 1) % WORDS, u64::MAX);
        }
        let bit = (self.taken[word] & ahead).trailing_zeros() as usize;
        self.taken[word] ^= 1 << bit;
        (64 * word + bit, std::mem::replace(&mut self.first[64 * word + bit], NOBODY))
    }
}

/// Returns the number of delays in its histogram, so that none of the work can be optimised away.
pub fn simulate() -> u64 {
    let mut draws = ChaCha8Rng::seed_from_u64(1);
    let mut delays = [0u64; OCTAVE * 64];
    let mut wheel = Wheel { first: [NOBODY; SLOTS], behind: [NOBODY; STATIONS], taken: [0; WORDS] };
    let (mut windows, mut delivered_us) = ([CW_MIN; STATIONS], [0; STATIONS]);
    (0..STATIONS).for_each(|station| wheel.book(station, (draws.next_u32() % CW_MIN) as usize));
    let (mut attempts, mut clock_us, mut open) = (0, 0, 0);
    while attempts < ATTEMPTS {
        let (slot, mut sender) = wheel.take(open);
        clock_us += (slot.wrapping_sub(open) % SLOTS) as u64 * SLOT_US + EXCHANGE_US;
        open = (slot + 1) % SLOTS;
        let collided = wheel.behind[sender] != NOBODY;
        while sender != NOBODY {
            if collided {
                windows[sender] = CW_MAX.min(2 * windows[sender]);
            } else {
                windows[sender] = CW_MIN;
                let delay_us = clock_us - std::mem::replace(&mut delivered_us[sender], clock_us);
                let shift = (delay_us | OCTAVE as u64).ilog2() - OCTAVE.ilog2();
                delays[shift as usize * OCTAVE + (delay_us >> shift) as usize] += 1;
            }
            let following = wheel.behind[sender];
            wheel.book(sender, open + (draws.next_u32() & (windows[sender] - 1)) as usize);
            sender = following;
            attempts += 1;
        }
    }
    std::hint::black_box(&delays).iter().sum()
}

/// This kernel's CPU time, or what the program that `MLOSIM_FLOOR` names prints.
pub fn ns_per_attempt() -> f64 {
    match std::env::var_os("MLOSIM_FLOOR") {
        Some(other) => measure(&mut Command::new(other)).output.trim().parse().expect("MLOSIM_FLOOR prints one number"),
        None => measure(this_program().arg(VERB)).cpu_s * 1e9 / ATTEMPTS as f64,
    }
}
