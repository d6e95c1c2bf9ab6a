//! The backoff counters of the radios that contend.

use fearless_simd::Simd;

use super::carrier_sense::CarrierSense;
use super::lanes::{LANES, Lanes, Mask, NEVER, Wide, bit, each_lane, ns, place};
use crate::engine::countdown::SlotRules;
use crate::units::Time;

pub struct Counters {
    /// For each category in use, higher ones first. A category is known by its place here.
    aifs: Vec<f64>,
    /// For each block of radios, one for each category.
    blocks: Vec<CounterBlock>,
    /// For each block, the radios that may have a counter above zero or something to send.
    active: Vec<Mask>,
    /// No counter of a block runs out before its entry.
    firsts: Vec<Lanes<f64>>,
    slot: f64,
    slots_per_ns: f64,
    rules: SlotRules,
}

#[derive(Clone)]
struct CounterBlock {
    /// As of the radio's last busy period.
    counter: Lanes<f64>,
    /// [`NEVER`] with nothing to send; else the slot boundary that a late packet waits for.
    not_before: Lanes<f64>,
}

impl CounterBlock {
    #[inline(always)]
    fn send_times<S: Simd>(&self, simd: S, resume: Wide<S>, slot: f64) -> Wide<S> {
        (resume + self.counter.load(simd) * Wide::all(simd, slot)).max(self.not_before.load(simd))
    }
}

impl Counters {
    pub fn new(radios: usize, aifs: Vec<f64>, rules: SlotRules) -> Self {
        let (blocks, slot) = (radios.div_ceil(LANES), ns(rules.timing.slot));
        let resting = CounterBlock { counter: Lanes([0.0; LANES]), not_before: Lanes([NEVER; LANES]) };
        Self {
            blocks: vec![resting; blocks * aifs.len()],
            active: vec![0; blocks],
            firsts: vec![Lanes([NEVER; LANES]); blocks.div_ceil(LANES)],
            aifs,
            slot,
            slots_per_ns: 1.0 / slot,
            rules,
        }
    }

    /// No counter runs out before this, if nothing more is sensed.
    #[inline(always)]
    pub fn next_access<S: Simd>(&self, simd: S) -> Time {
        let mut first = Wide::all(simd, NEVER);
        for firsts in &self.firsts {
            first = first.min(firsts.load(simd));
        }
        Time(first.least() as i64)
    }

    /// Whether any of some radios of a block is counting down or waiting to.
    #[inline(always)]
    pub fn concerns(&self, index: usize, radios: Mask) -> bool {
        self.active.get(index).is_some_and(|active| active & radios != 0)
    }

    /// Counts down, up to `now`, the radios of a block whose medium has just `turned` busy.
    #[inline(always)]
    pub fn freeze_block<S: Simd>(&mut self, simd: S, index: usize, sensing: &CarrierSense, turned: Mask, now: f64) {
        let (idle_from, zero, never) = (sensing.idle_lanes(simd), Wide::all(simd, 0.0), Wide::all(simd, NEVER));
        let (categories, busy_count) = (self.aifs.len(), Wide::all(simd, self.rules.busy_count.into()));
        let (mut first, mut resting) = (never, Mask::MAX);
        for (block, &aifs) in self.blocks[index * categories..].iter_mut().zip(&self.aifs) {
            let resume = idle_from + Wide::all(simd, aifs);
            // Half a nanosecond keeps the rounded product on the right side of a slot boundary.
            let slots = ((Wide::all(simd, now + 0.5) - resume) * Wide::all(simd, self.slots_per_ns)).floor();
            let (counter, counting) = (block.counter.load(simd), turned & resume.at_most(Wide::all(simd, now)));
            let counter = counter.with(counting, (counter - slots - busy_count).max(zero));
            block.counter.store(counter);
            resting &= counter.equal(zero) & block.not_before.load(simd).equal(never);
            first = first.min(block.send_times(simd, resume, self.slot));
        }
        self.active[index] = !resting;
        *self.first_of(index) = never.with(sensing.free(), first).least();
    }

    /// Finds anew when the first counter of a block runs out.
    #[inline(always)]
    pub fn refresh<S: Simd>(&mut self, simd: S, index: usize, sensing: &CarrierSense) {
        let (idle_from, never) = (sensing.idle_lanes(simd), Wide::all(simd, NEVER));
        let mut first = never;
        for (block, &aifs) in self.blocks[index * self.aifs.len()..].iter().zip(&self.aifs) {
            first = first.min(block.send_times(simd, idle_from + Wide::all(simd, aifs), self.slot));
        }
        *self.first_of(index) = never.with(sensing.free(), first).least();
    }

    /// Lists the category and the radio of each counter that runs out now, and leaves it out of the next access
    /// until it is noted.
    #[inline(always)]
    pub fn take_due<S: Simd>(&mut self, simd: S, sensing: &[CarrierSense], now: f64, due: &mut Vec<(usize, usize)>) {
        let (now, never) = (Wide::all(simd, now), Wide::all(simd, NEVER));
        for group in 0..self.firsts.len() {
            for lane in each_lane(self.firsts[group].load(simd).at_most(now)) {
                let index = group * LANES + lane;
                let (idle_from, free) = (sensing[index].idle_lanes(simd), sensing[index].free());
                let mut first = never;
                for (category, &aifs) in self.aifs.iter().enumerate() {
                    let block = &self.blocks[index * self.aifs.len() + category];
                    let times = block.send_times(simd, idle_from + Wide::all(simd, aifs), self.slot);
                    let runs_out = free & times.equal(now);
                    due.extend(each_lane(runs_out).map(|lane| (category, index * LANES + lane)));
                    first = first.min(never.with(free & !runs_out, times));
                }
                *self.first_of(index) = first.least();
            }
        }
    }

    #[inline(always)]
    fn first_of(&mut self, index: usize) -> &mut f64 {
        let (group, lane) = place(index);
        &mut self.firsts[group].0[lane]
    }

    #[inline(always)]
    fn of(&mut self, category: usize, radio: usize) -> (&mut CounterBlock, usize) {
        let (index, lane) = place(radio);
        self.active[index] |= bit(lane);
        (&mut self.blocks[index * self.aifs.len() + category], lane)
    }

    /// Counts one radio down, up to `now`.
    #[inline]
    pub fn freeze(&mut self, radio: usize, idle_from: f64, now: Time) {
        let ((index, lane), categories) = (place(radio), self.aifs.len());
        if idle_from == NEVER || index >= self.active.len() {
            return;
        }
        for (block, aifs) in self.blocks[index * categories..].iter_mut().zip(&self.aifs) {
            let counter = &mut block.counter.0[lane];
            *counter = f64::from(self.rules.frozen(*counter as u32, Time((idle_from + aifs) as i64), now));
        }
    }

    /// Takes note of when a counter runs out, which may be sooner than before, and gives that time.
    #[inline]
    pub fn note(&mut self, category: usize, radio: usize, idle_from: f64) -> Time {
        let (resume, slot) = (idle_from + self.aifs[category], self.slot);
        let (block, lane) = self.of(category, radio);
        let time = (resume + block.counter.0[lane] * slot).max(block.not_before.0[lane]);
        let first = self.first_of(place(radio).0);
        *first = first.min(time);
        Time(time as i64)
    }

    /// What is left of a counter by `now`.
    pub fn slots_left(&self, category: usize, radio: usize, idle_from: f64, now: Time) -> u32 {
        let (index, lane) = place(radio);
        let counter = self.blocks[index * self.aifs.len() + category].counter.0[lane];
        self.rules.frozen(counter as u32, Time((idle_from + self.aifs[category]) as i64), now)
    }

    #[inline]
    pub fn is_zero(&self, category: usize, radio: usize) -> bool {
        let (index, lane) = place(radio);
        self.blocks[index * self.aifs.len() + category].counter.0[lane] == 0.0
    }

    #[inline]
    pub fn set(&mut self, category: usize, radio: usize, counter: u32) {
        let (block, lane) = self.of(category, radio);
        block.counter.0[lane] = f64::from(counter);
    }

    #[inline]
    pub fn set_backlogged(&mut self, category: usize, radio: usize, backlogged: bool) {
        let (block, lane) = self.of(category, radio);
        block.not_before.0[lane] = if backlogged { 0.0 } else { NEVER };
    }

    /// A packet arrives, and may leave from the next slot boundary on.
    #[inline]
    pub fn wake(&mut self, category: usize, radio: usize, idle_from: f64, now: Time) {
        let resume = Time((idle_from + self.aifs[category]) as i64);
        let not_before = if resume < now { ns(self.rules.next_boundary(resume, now)) } else { 0.0 };
        let (block, lane) = self.of(category, radio);
        block.not_before.0[lane] = not_before;
    }
}
