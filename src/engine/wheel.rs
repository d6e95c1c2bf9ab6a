//! A timing wheel: the contenders that share a count of idle slots, filed by the count at which they send.

const NONE: u32 = u32::MAX;

pub struct Wheel {
    /// Idle slots counted up to the last busy period. Raising it counts every member down at once.
    pub count: u64,
    /// The first member of each bucket, and the one after each member.
    heads: Vec<u32>,
    next: Vec<u32>,
    /// A bit for each bucket that has a member.
    occupied: Vec<u64>,
    /// The least count at which a member sends; `u64::MAX` with no members.
    first: u64,
    members: u32,
}

impl Wheel {
    /// For members numbered below `members`, with counters below `window`.
    pub fn new(members: usize, window: u32) -> Self {
        // A word to spare keeps the search from meeting the far end of the counters in its first word.
        let buckets = (window as usize + 64).next_power_of_two();
        let (heads, next, occupied) = (vec![NONE; buckets], vec![NONE; members], vec![0; buckets / 64]);
        Self { count: 0, heads, next, occupied, first: u64::MAX, members: 0 }
    }

    /// The least counter among the members.
    #[inline(always)]
    pub fn least_counter(&self) -> Option<u32> {
        (self.members > 0).then(|| (self.first - self.count) as u32)
    }

    /// Whether some member's count has been passed.
    #[inline(always)]
    pub fn is_overdue(&self) -> bool {
        self.first < self.count
    }

    #[inline(always)]
    pub fn insert(&mut self, member: usize, target: u64) {
        let bucket = self.bucket(target);
        self.next[member] = std::mem::replace(&mut self.heads[bucket], member as u32);
        self.occupied[bucket / 64] |= 1 << (bucket % 64);
        self.first = self.first.min(target);
        self.members += 1;
    }

    pub fn remove(&mut self, member: usize, target: u64) {
        let bucket = self.bucket(target);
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

    /// Removes the members with the least counter.
    #[inline(always)]
    pub fn pop_first(&mut self, mut visit: impl FnMut(usize)) {
        let bucket = self.bucket(self.first);
        let mut member = std::mem::replace(&mut self.heads[bucket], NONE);
        while member != NONE {
            visit(member as usize);
            self.members -= 1;
            member = self.next[member as usize];
        }
        self.vacate(bucket);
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
            self.first = u64::MAX;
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
