//! The fixed point between each contender's backoff and the collisions that all of them cause.
//!
//! Time is counted in *open slots*, those in which any contender's counter may run out. Under `edca`
//! countdown every slot is open, idle or busy, and this is Bianchi's model. Under `dcf` a busy period
//! moves no counter, so the slot after it belongs to senders that have just drawn zero, and only a slot
//! that follows an idle one is open. Tinnirello, Bianchi and Xiao point this out; the equations are ours.

use super::backoff::{ALMOST_ONE, Stages, missed_slots};
use super::requests::Requests;
use crate::scenario::{Access, Countdown};
use crate::units::Time;

const TOLERANCE: f64 = 1e-10;
const MAX_ITERATIONS: usize = 20_000;

/// The backoff rules that the contenders of one channel share.
#[derive(Clone, Debug)]
pub struct Contention {
    stages: Stages,
    countdown: Countdown,
}

/// Contenders that are alike. Durations are in slot times, and include AIFS.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Class {
    /// At least 1.
    pub contenders: f64,
    /// The probability that an attempt fails with no collision.
    pub frame_error: f64,
    /// An attempt that does not collide, acknowledged or not.
    pub exchange: f64,
    /// A collision in which no frame is longer than this class's.
    pub collision: f64,
    /// How much later than the bystanders a sender resumes after a collision, and after a frame error.
    pub collision_delay: f64,
    pub error_delay: f64,
    /// As in [`Requests`].
    pub requests_after: Option<u32>,
    pub request_exchange: f64,
    pub request_collision: f64,
}

impl Class {
    pub fn with_requests(self, requests: Option<Requests>, slot: Time) -> Self {
        let Some(Requests { after, success, collision }) = requests else { return self };
        let [request_exchange, request_collision] = [success, collision].map(|span| span.as_s() / slot.as_s());
        Self { requests_after: Some(after), request_exchange, request_collision, ..self }
    }
}

/// The steady state of one contender.
#[derive(Clone, Copy, Debug, Default)]
pub struct Solution {
    /// The probability of sending in an open slot.
    pub tau: f64,
    /// The share of attempts that collide.
    pub collision_probability: f64,
    /// The shares of attempts that carry data, and that carry data and do not collide.
    pub(super) data: f64,
    pub(super) clear_data: f64,
    /// For each open slot. Exceeds `tau` by the attempts that follow the contender's own at once.
    pub(super) attempts: f64,
    /// The probability that a collider sends again before the next open slot.
    repeat: f64,
}

impl Contention {
    pub fn new(access: &Access, countdown: Countdown, max_attempts: Option<u32>) -> Self {
        let stages = Stages::new(access, max_attempts);
        // Counters that are always zero have nothing to count, and leave no idle slot.
        let countdown = if stages.last_window() == 1.0 { Countdown::Edca } else { countdown };
        Self { stages, countdown }
    }

    /// The steady state of each of `contenders` alike; fewer than one count as one.
    pub fn solve(&self, contenders: f64, frame_error: f64) -> Solution {
        self.solve_classes(&[Class { contenders: contenders.max(1.0), frame_error, ..Class::default() }]).0[0]
    }

    /// Acknowledged data frames of all contenders together. `success` and `collision` include AIFS.
    pub fn exchanges_per_s(
        &self,
        contenders: f64,
        frame_error: f64,
        slot: Time,
        [success, collision]: [Time; 2],
        requests: Option<Requests>,
    ) -> f64 {
        if contenders <= 0.0 {
            return 0.0;
        }
        let class = Class {
            contenders: contenders.max(1.0),
            frame_error,
            exchange: success.as_s() / slot.as_s(),
            collision: collision.as_s() / slot.as_s(),
            ..Class::default()
        };
        let class = class.with_requests(requests, slot);
        let solution = self.solve_classes(&[class]).0[0];
        let acknowledged = class.contenders * solution.attempts * solution.clear_data * (1.0 - frame_error);
        acknowledged / (self.open_slot(&[class], &[solution]) * slot.as_s())
    }

    pub(super) fn stages(&self) -> &Stages {
        &self.stages
    }

    /// A solution for each class, and whether the iteration settled.
    pub(super) fn solve_classes(&self, classes: &[Class]) -> (Vec<Solution>, bool) {
        let contenders: f64 = classes.iter().map(|class| class.contenders).sum();
        let tau = 1.0 / (contenders + self.stages.first_window() / 2.0);
        let mut solutions = vec![Solution { tau, ..Solution::default() }; classes.len()];
        // Plain iteration overshoots, so the step shrinks whenever the residual does not.
        let (mut step, mut last_residual) = (0.5_f64, f64::INFINITY);
        for _ in 0..MAX_ITERATIONS {
            let crowd = Crowd::new(classes, &solutions);
            let mut residual = 0.0_f64;
            for (class, solution) in classes.iter().zip(&mut solutions) {
                let next = self.respond(class, solution, &crowd);
                let (tau_gap, repeat_gap) = (next.tau - solution.tau, next.repeat - solution.repeat);
                residual = residual.max(tau_gap.abs() * contenders).max(repeat_gap.abs());
                *solution = Solution {
                    tau: solution.tau + step * tau_gap,
                    repeat: solution.repeat + step * repeat_gap,
                    ..next
                };
            }
            if residual < TOLERANCE {
                return (solutions, true);
            }
            if residual > 0.95 * last_residual {
                step = (step / 2.0).max(1.0 / 32.0);
            }
            last_residual = residual;
        }
        (solutions, false)
    }

    /// What one contender does while all others do as `crowd` says. `own` is its part in that crowd.
    fn respond(&self, class: &Class, own: &Solution, crowd: &Crowd) -> Solution {
        let others_silent = (crowd.ln_silent - (-own.tau).ln_1p()).min(0.0).exp();
        let collides = 1.0 - others_silent;
        let failure = |collides: f64| collides + (1.0 - collides) * class.frame_error;
        let dcf = self.countdown == Countdown::Dcf;

        // An attempt at once after a failure meets only a fellow collider that also drew zero.
        let another_repeats = -(crowd.ln_no_repeat - (-own.tau * own.repeat).ln_1p()).min(0.0).exp_m1();
        let repeat_collides = another_repeats / failure(collides).max(f64::MIN_POSITIVE);
        let means = self.stages.means(class.frame_error, class.requests_after, |follows_failure, window| {
            let at_once = if dcf { 1.0 / window } else { 0.0 };
            let after_failure = if follows_failure { repeat_collides.min(1.0) } else { 0.0 };
            (1.0 - at_once) * collides + at_once * after_failure
        });
        let collision_probability = means.collision;

        // After a collision, at least one of the others is waiting for its timeout too.
        let bystanders_silent = others_silent.powf(1.0 - 1.0 / (crowd.contenders - 1.0).max(1.0));
        let busy = crowd.exchange + f64::from(dcf);
        // The timeout of a Request runs out during a rival's data.
        let timed_out = 1.0 - (1.0 - means.data) * means.data;
        let missed = collision_probability * timed_out * missed_slots(class.collision_delay, bystanders_silent, busy)
            + (means.failure - collision_probability) * missed_slots(class.error_delay, others_silent, busy);

        let (in_open_slots, counted) = if dcf { (1.0 - means.zero, means.counter) } else { (1.0, means.counter + 1.0) };
        let open_slots = (counted + missed).max(1e-9);
        Solution {
            tau: (in_open_slots / open_slots).min(ALMOST_ONE),
            collision_probability,
            data: means.data,
            clear_data: means.clear_data,
            attempts: 1.0 / open_slots,
            repeat: if dcf { means.zero_after_failure.min(ALMOST_ONE) } else { 0.0 },
        }
    }

    /// The mean time from one open slot to the next, in slot times. `classes` rise in `collision`.
    pub(super) fn open_slot(&self, classes: &[Class], solutions: &[Solution]) -> f64 {
        let mut time = match self.countdown {
            Countdown::Edca => Crowd::new(classes, solutions).ln_silent.exp(),
            Countdown::Dcf => 1.0,
        };
        for (class, solution) in classes.iter().zip(solutions) {
            let clear_requests = 1.0 - solution.collision_probability - solution.clear_data;
            let clear = solution.clear_data * class.exchange + clear_requests * class.request_exchange;
            time += class.contenders * solution.attempts * clear;
        }
        // Colliders that draw zero go another round.
        let mut taus: Vec<f64> = solutions.iter().map(|solution| solution.tau).collect();
        for _ in 0..64 {
            time += collision_time(classes, solutions, &taus);
            taus.iter_mut().zip(solutions).for_each(|(tau, solution)| *tau *= solution.repeat);
            if taus.iter().all(|&tau| tau < 1e-9) {
                break;
            }
        }
        time
    }
}

/// All contenders together.
#[derive(Default)]
struct Crowd {
    contenders: f64,
    /// ln P(nobody sends in an open slot).
    ln_silent: f64,
    /// ln P(nobody both sends in it and would send again at once).
    ln_no_repeat: f64,
    /// The mean length of an exchange.
    exchange: f64,
}

impl Crowd {
    fn new(classes: &[Class], solutions: &[Solution]) -> Self {
        let mut crowd = Self::default();
        for (class, solution) in classes.iter().zip(solutions) {
            crowd.contenders += class.contenders;
            crowd.ln_silent += class.contenders * (-solution.tau).ln_1p();
            crowd.ln_no_repeat += class.contenders * (-solution.tau * solution.repeat).ln_1p();
            crowd.exchange += class.contenders * class.exchange;
        }
        Self { exchange: crowd.exchange / crowd.contenders, ..crowd }
    }
}

/// The mean time that one slot loses to a collision, which lasts as long as its longest frame.
fn collision_time(classes: &[Class], solutions: &[Solution], taus: &[f64]) -> f64 {
    let data_taus = || taus.iter().zip(solutions).map(|(tau, solution)| tau * solution.data);
    // The probabilities that none, one and several of the classes so far send data, and the time of the last case.
    let (mut none, mut one, mut several, mut time) = (1.0, 0.0, 0.0, 0.0);
    for (class, tau) in classes.iter().zip(data_taus()) {
        let silent = (1.0 - tau).powf(class.contenders);
        let alone = class.contenders * tau * (1.0 - tau).powf(class.contenders - 1.0);
        let longest = none * (1.0 - silent - alone).max(0.0) + (one + several) * (1.0 - silent);
        time = time * silent + longest * class.collision;
        (none, one, several) = (none * silent, one * silent + none * alone, several * silent + longest);
    }
    if classes.iter().all(|class| class.requests_after.is_none()) {
        return time;
    }

    // What is left: one data frame with Requests, and Requests alone, which take their mean length.
    let silent: f64 = classes.iter().zip(taus).map(|(class, tau)| (1.0 - tau).powf(class.contenders)).product();
    let (mut lone_request, mut request_time) = (0.0, 0.0);
    for ((class, tau), data_tau) in classes.iter().zip(taus).zip(data_taus()) {
        let (others_silent, no_other_data) = (silent / (1.0 - tau), none / (1.0 - data_tau));
        time += class.contenders * data_tau * (no_other_data - others_silent).max(0.0) * class.collision;
        let alone = class.contenders * (tau - data_tau) * others_silent;
        lone_request += alone;
        request_time += alone * class.request_collision;
    }
    time + (none - silent - lone_request).max(0.0) * request_time / lone_request.max(f64::MIN_POSITIVE)
}
