//! One contender's way through its backoff stages.

use crate::scenario::Access;

/// Keeps ln(1 - tau) and a geometric series finite.
pub(super) const ALMOST_ONE: f64 = 1.0 - 1e-12;
/// A probability that moves no figure.
const NEGLIGIBLE: f64 = 1e-12;

/// The windows of a run of failures. They come in laps of `max_attempts` + 1, and only a success starts a lap early:
/// a drop does not.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Stages {
    access: Access,
    max_attempts: Option<u32>,
    lap: Vec<Stretch>,
}

/// Attempts in a row that are alike.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Stretch {
    /// The failures before the first of them.
    failures: u32,
    attempts: f64,
    window: f64,
    next_window: f64,
}

/// Means over a contender's attempts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StageMeans {
    /// The counter drawn.
    pub counter: f64,
    /// The probability that the counter drawn is zero.
    pub zero: f64,
    /// The probability that the next counter is zero, if this attempt fails.
    pub zero_after_failure: f64,
    pub collision: f64,
    pub failure: f64,
    /// The shares that carry data, and that carry data and do not collide.
    pub data: f64,
    pub clear_data: f64,
}

impl Stages {
    pub fn new(access: &Access, max_attempts: Option<u32>) -> Self {
        let mut stages = Self { access: *access, max_attempts, lap: Vec::new() };
        let stretch = |failures: u32, attempts: f64| {
            let [window, next_window] = [0, 1].map(|more| stages.window(u64::from(failures) + more));
            Stretch { failures, attempts, window, next_window }
        };
        // The first and the last attempt of a lap stand alone, as Requests may begin next to them.
        let last = max_attempts.unwrap_or(u32::MAX);
        let grows = |&failures: &u32| failures == 0 || access.window(failures) < access.cw_max;
        let mut lap: Vec<_> = (0..last).take_while(grows).map(|failures| stretch(failures, 1.0)).collect();
        let grown = lap.len() as u32;
        if grown < last {
            lap.push(stretch(grown, max_attempts.map_or(f64::INFINITY, |last| f64::from(last - grown))));
        }
        lap.extend(max_attempts.map(|last| stretch(last, 1.0)));
        stages.lap = lap;
        stages
    }

    /// The window after so many failures in a row.
    pub fn window(&self, failures: u64) -> f64 {
        let count = self.max_attempts.map_or(failures, |most| failures % (u64::from(most) + 1));
        f64::from(self.access.window(u32::try_from(count).unwrap_or(u32::MAX)))
    }

    pub fn first_window(&self) -> f64 {
        self.window(0)
    }

    pub fn last_window(&self) -> f64 {
        self.lap[self.lap.len() - 1].window
    }

    /// `collides(follows_failure, window)` is the probability that an attempt collides. Data that do not collide meet
    /// `frame_error`. After `requests_after` failures in a row, attempts are Requests, which only a collision destroys.
    pub fn means(
        &self,
        frame_error: f64,
        requests_after: Option<u32>,
        collides: impl Fn(bool, f64) -> f64,
    ) -> StageMeans {
        // Visits each stretch with its mean number of tries, and gives the probability that the whole lap fails.
        let walk = |is_first: bool, visit: &mut dyn FnMut(&Stretch, f64, [f64; 3])| {
            self.lap.iter().fold(1.0, |reached, stretch| {
                let data = f64::from(requests_after.is_none_or(|after| is_first && stretch.failures < after));
                let collision = collides(!is_first || stretch.failures > 0, stretch.window);
                let failure = collision + (1.0 - collision) * data * frame_error;
                let ratio = failure.min(ALMOST_ONE);
                let all_fail = if stretch.attempts == 1.0 { ratio } else { ratio.powf(stretch.attempts) };
                visit(stretch, reached * (1.0 - all_fail) / (1.0 - ratio), [data, collision, failure]);
                reached * all_fail
            })
        };
        let (mut sums, mut attempts) = (StageMeans::default(), 0.0);
        let mut add = |stretch: &Stretch, tries: f64, [data, collision, failure]: [f64; 3]| {
            attempts += tries;
            sums.counter += tries * (stretch.window - 1.0) / 2.0;
            sums.zero += tries / stretch.window;
            sums.zero_after_failure += tries / stretch.next_window;
            sums.collision += tries * collision;
            sums.failure += tries * failure;
            sums.data += tries * data;
            sums.clear_data += tries * data * (1.0 - collision);
        };
        let lapped = walk(true, &mut add);
        if lapped > NEGLIGIBLE {
            let laps = lapped / (1.0 - walk(false, &mut |_, _, _| ()));
            walk(false, &mut |stretch, tries, odds| add(stretch, laps * tries, odds));
        }
        StageMeans {
            counter: sums.counter / attempts,
            zero: sums.zero / attempts,
            zero_after_failure: sums.zero_after_failure / attempts,
            collision: sums.collision / attempts,
            failure: sums.failure / attempts,
            data: sums.data / attempts,
            clear_data: sums.clear_data / attempts,
        }
    }
}

/// The slots that a sender misses by resuming `delay` slots after the others. A head start is negative.
///
/// Each slot on the way is idle with probability `idle`, and otherwise lasts `busy` slot times.
pub(super) fn missed_slots(delay: f64, idle: f64, busy: f64) -> f64 {
    if delay <= 0.0 {
        return delay.max(-1.0);
    }
    let (whole, busy) = (delay as usize, (busy.round() as usize).max(1));
    let mut missed = vec![0.0; whole + 2];
    for left in 1..missed.len() {
        missed[left] = 1.0 + idle * missed[left - 1] + (1.0 - idle) * missed[left.saturating_sub(busy)];
    }
    missed[whole] + delay.fract() * (missed[whole + 1] - missed[whole])
}
