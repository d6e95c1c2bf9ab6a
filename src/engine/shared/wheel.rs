//! A timing wheel: the EDCA functions that share a count of idle slots, filed by the count at which they send.

use std::hint::select_unpredictable;

use crate::units::Time;

const NONE: u32 = u32::MAX;
/// The `first` of a wheel with no members.
const EMPTY: u64 = u64::MAX;

#[derive(Default)]
pub struct Wheel {
    count: u64,
    /// The first member of each bucket, and the one after each member.
    heads: Vec<u32>,
    next: Vec<u32>,
    /// A bit for each bucket that has a member.
    occupied: Vec<u64>,
    /// The least count at which a member sends.
    first: u64,
    members: u32,
}

impl Wheel {
    /// For members numbered below `members`, whose targets at any one time differ by less than `window`.
    pub fn new(members: usize, window: u32) -> Self {
        // A word to spare keeps the search from meeting the far end of the counters in its first word.
        let buckets = (window as usize + 64).next_power_of_two();
        let (heads, next, occupied) = (vec![NONE; buckets], vec![NONE; members], vec![0; buckets / 64]);
        Self { count: 0, heads, next, occupied, first: EMPTY, members: 0 }
    }

    /// Idle slots counted up to the last busy period.
    #[inline(always)]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Lowers every counter at once.
    #[inline(always)]
    pub fn count_down(&mut self, slots: u64) {
        self.count += slots;
        if self.first < self.count {
            self.hold_at_zero();
        }
    }

    /// EDCA counts the slot that begins as the medium turns busy, and its owners stay at zero.
    #[cold]
    fn hold_at_zero(&mut self) {
        let mut overdue = Vec::new();
        self.pop_first(|member| overdue.push(member));
        overdue.into_iter().for_each(|member| self.insert(member, self.count));
    }

    /// Means nothing with no members.
    #[inline(always)]
    pub fn least_counter(&self) -> u64 {
        self.first - self.count
    }

    /// When the least counter runs out, if they all resume at `resume`.
    #[inline(always)]
    pub fn first_access(&self, resume: Time, slot: Time) -> Time {
        let at = resume.0.wrapping_add(slot.0.wrapping_mul(self.least_counter() as i64));
        select_unpredictable(self.first == EMPTY, Time::NEVER, Time(at))
    }

    #[inline(always)]
    pub fn insert(&mut self, member: usize, target: u64) {
        let bucket = self.bucket(target);
        self.next[member] = std::mem::replace(&mut self.heads[bucket], member as u32);
        self.occupied[bucket / 64] |= 1 << (bucket % 64);
        self.first = self.first.min(target);
        self.members += 1;
    }

    /// Takes the target with which the member was inserted.
    #[inline(always)]
    pub fn remove(&mut self, member: usize, target: u64) {
        let bucket = self.bucket(target.max(self.count));
        if self.heads[bucket] == member as u32 {
            self.heads[bucket] = self.next[member];
        } else {
            let mut before = self.heads[bucket] as usize;
            while self.next[before] != member as u32 {
                before = self.next[before] as usize;
            }
            self.next[before] = self.next[member];
        }
        self.members -= 1;
        if self.heads[bucket] == NONE {
            self.vacate(bucket);
        }
    }

    /// Removes the members with the least counter. There must be one.
    #[inline(always)]
    pub fn pop_first(&mut self, mut visit: impl FnMut(usize)) {
        let bucket = self.bucket(self.first);
        let mut member = std::mem::replace(&mut self.heads[bucket], NONE);
        loop {
            visit(member as usize);
            self.members -= 1;
            member = self.next[member as usize];
            if member == NONE {
                return self.vacate(bucket);
            }
        }
    }

    /// Each member with its target.
    pub fn members(&self) -> impl Iterator<Item = (usize, u64)> {
        let listed = |member: u32| (member != NONE).then_some(member as usize);
        let in_bucket = move |target| {
            let members =
                std::iter::successors(listed(self.heads[self.bucket(target)]), move |&it| listed(self.next[it]));
            members.map(move |member| (member, target))
        };
        (self.first..EMPTY).flat_map(in_bucket).take(self.members as usize)
    }

    #[inline(always)]
    fn bucket(&self, target: u64) -> usize {
        target as usize & (self.heads.len() - 1)
    }

    /// Marks a bucket as empty, and finds the first that is not.
    #[inline(always)]
    fn vacate(&mut self, bucket: usize) {
        self.occupied[bucket / 64] &= !(1 << (bucket % 64));
        if self.members == 0 {
            self.first = EMPTY;
            return;
        }
        loop {
            let ahead = self.occupied[self.bucket(self.first) / 64] >> (self.first % 64);
            if ahead != 0 {
                self.first += u64::from(ahead.trailing_zeros());
                return;
            }
            self.first = (self.first | 63) + 1;
        }
    }
}
