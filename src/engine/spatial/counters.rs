//! The backoff counters of one access category, one for each radio that contends.

use super::lanes::{LANES, Lanes, NEVER, earliest, larger, ns, pick, place, smaller};
use super::listeners::Listeners;
use crate::engine::rules::Rules;
use crate::scenario::Category;
use crate::units::Time;

pub struct Counters {
    pub category: Category,
    /// The contender on each radio, if it has one in this category.
    pub contenders: Vec<Option<usize>>,
    blocks: Vec<CounterBlock>,
    /// No counter of a block runs out before this.
    firsts: Vec<f64>,
    aifs: f64,
    slot: f64,
    slots_per_ns: f64,
    rules: Rules,
}

#[derive(Clone)]
#[repr(align(64))]
struct CounterBlock {
    /// As of the radio's last busy period.
    counter: Lanes,
    /// [`NEVER`] with nothing to send; else the slot boundary that a late packet waits for.
    not_before: Lanes,
}

/// No counter runs out before this, if nothing more is sensed.
#[inline(always)]
pub fn next_access(categories: &[Counters]) -> Time {
    let mut first = NEVER;
    for counters in categories {
        first = smaller(first, earliest(counters.firsts.iter().copied()));
    }
    Time(first as i64)
}

impl Counters {
    pub fn new(category: Category, radios: usize, aifs: Time, rules: Rules) -> Self {
        let (blocks, slot) = (radios.div_ceil(LANES), ns(rules.timing.slot));
        Self {
            category,
            contenders: vec![None; radios],
            blocks: vec![CounterBlock { counter: [0.0; LANES], not_before: [NEVER; LANES] }; blocks],
            firsts: vec![NEVER; blocks],
            aifs: ns(aifs),
            slot,
            slots_per_ns: 1.0 / slot,
            rules,
        }
    }

    /// Counts down, up to `now`, the radios of a block that were idle from the given times.
    #[inline(always)]
    pub fn freeze_block(&mut self, index: usize, idle_from: &Lanes, now: f64) {
        let Some(block) = self.blocks.get_mut(index) else { return };
        let (latest_idle, slots_per_ns) = (now - self.aifs, self.slots_per_ns);
        let busy_count = f64::from(self.rules.busy_count);
        for (counter, idle_from) in block.counter.iter_mut().zip(idle_from) {
            let counting = latest_idle - idle_from;
            // Half a nanosecond keeps the rounded product on the right side of a slot boundary.
            let slots = ((counting + 0.5) * slots_per_ns).floor() + busy_count;
            *counter = larger(*counter - pick(counting >= 0.0, slots, 0.0), 0.0);
        }
    }

    /// Counts one radio down, up to `now`.
    #[inline]
    pub fn freeze(&mut self, radio: usize, idle_from: f64, now: Time) {
        let (index, lane) = place(radio);
        if let Some(block) = self.blocks.get_mut(index).filter(|_| idle_from != NEVER) {
            let resume = Time((idle_from + self.aifs) as i64);
            block.counter[lane] = f64::from(self.rules.frozen(block.counter[lane] as u32, resume, now));
        }
    }

    #[inline(always)]
    fn send_time(&self, block: &CounterBlock, lane: usize, idle_from: f64) -> f64 {
        larger(idle_from + self.aifs + block.counter[lane] * self.slot, block.not_before[lane])
    }

    /// Finds anew when the first counter of a block runs out.
    #[inline(always)]
    pub fn refresh(&mut self, index: usize, idle_from: &Lanes) {
        if let Some(block) = self.blocks.get(index) {
            self.firsts[index] = earliest((0..LANES).map(|lane| self.send_time(block, lane, idle_from[lane])));
        }
    }

    /// Lists the radios whose counters run out now, and leaves them out of the next access until they are noted.
    pub fn take_due(&mut self, listeners: &Listeners, now: Time, mut visit: impl FnMut(usize)) {
        for index in 0..self.firsts.len() {
            if self.firsts[index] > ns(now) {
                continue;
            }
            let mut first = NEVER;
            for (lane, &idle_from) in listeners.idle_lanes(index).iter().enumerate() {
                let time = self.send_time(&self.blocks[index], lane, idle_from);
                if time == ns(now) {
                    visit(index * LANES + lane);
                } else {
                    first = smaller(first, time);
                }
            }
            self.firsts[index] = first;
        }
    }

    /// Takes note of when a radio's counter runs out, which may be sooner than before, and gives that time.
    #[inline]
    pub fn note(&mut self, radio: usize, idle_from: f64) -> Time {
        let (index, lane) = place(radio);
        let time = self.send_time(&self.blocks[index], lane, idle_from);
        self.firsts[index] = self.firsts[index].min(time);
        Time(time as i64)
    }

    #[inline]
    pub fn is_zero(&self, radio: usize) -> bool {
        let (index, lane) = place(radio);
        self.blocks[index].counter[lane] == 0.0
    }

    #[inline]
    pub fn set(&mut self, radio: usize, counter: u32) {
        let (index, lane) = place(radio);
        self.blocks[index].counter[lane] = f64::from(counter);
    }

    #[inline]
    pub fn set_backlogged(&mut self, radio: usize, backlogged: bool) {
        let (index, lane) = place(radio);
        self.blocks[index].not_before[lane] = if backlogged { 0.0 } else { NEVER };
    }

    /// A packet arrives, and may leave from the next slot boundary on.
    #[inline]
    pub fn wake(&mut self, radio: usize, idle_from: f64, now: Time) {
        let ((index, lane), resume) = (place(radio), Time((idle_from + self.aifs) as i64));
        self.blocks[index].not_before[lane] =
            if resume < now { ns(self.rules.next_boundary(resume, now)) } else { 0.0 };
    }
}
