//! How long one link takes to serve a packet, while the others on its channel send at given rates. In seconds.

use super::backoff::{Stages, missed_slots};
use super::queue::Moments;

/// A packet that has failed this often is taken as lost, and so many drops in a row as the last.
const MOST_ATTEMPTS: u32 = 64;
const MOST_DROPS: u32 = 64;
/// A run of drops less likely than this is left out.
const NEGLIGIBLE: f64 = 1e-12;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Link {
    pub channel: usize,
    pub stages: Stages,
    pub drop_after: Option<u32>,
    pub slot: f64,
    /// What a busy period adds to a count, beyond its own length.
    pub frozen: f64,
    /// With AIFS, like `collision`.
    pub exchange: f64,
    pub collision: f64,
    /// From the start of an exchange to the end of its data frame.
    pub delivery: f64,
    pub loss: f64,
    /// In slots, how much later than the bystanders the sender resumes.
    pub collision_delay: f64,
    pub error_delay: f64,
}

/// What all links on a channel do in one slot.
#[derive(Clone, Copy, Default)]
pub(super) struct Air {
    pub ln_silent: f64,
    /// Sums of tau / (1 - tau), the last two weighted by a duration.
    pub odds: f64,
    pub exchanges: f64,
    pub collisions: f64,
}

impl Air {
    pub fn with(self, link: &Link, tau: f64, count: f64) -> Self {
        let odds = count * tau / (1.0 - tau);
        Self {
            ln_silent: self.ln_silent + count * (-tau).ln_1p(),
            odds: self.odds + odds,
            exchanges: self.exchanges + odds * link.exchange,
            collisions: self.collisions + odds * link.collision,
        }
    }
}

/// A link's part in its sender's service, while the others do as they do.
pub(super) struct Service {
    /// The mean time that one count takes.
    pub count: f64,
    /// The share of time that others hold the medium, and for how long at a stretch.
    pub busy_share: f64,
    pub busy: f64,
    /// The mean window of a packet's first attempt.
    pub first_window: f64,
    pub attempt: f64,
    pub attempts: f64,
    pub delivered: f64,
    /// From the end of the first attempt to the end of the last.
    pub retries: Moments,
    /// The mean of `retries` over the packets that are delivered.
    pub retries_if_delivered: f64,
    /// From the end of one packet to the end of the next.
    pub cycle: Moments,
}

impl Link {
    pub fn service(&self, others: Air) -> Service {
        let silent = others.ln_silent.min(0.0).exp();
        let (collides, alone) = (1.0 - silent, (silent * others.odds).clamp(0.0, 1.0 - silent));
        let (exchange, collision) = match others.odds > 1e-12 {
            true => (others.exchanges / others.odds, others.collisions / others.odds),
            false => (self.exchange, self.collision),
        };
        let busy =
            if collides > 0.0 { (alone * exchange + (collides - alone) * collision) / collides } else { exchange };
        let count = silent * self.slot + collides * (busy + self.frozen);
        let count_variance = silent * collides * (busy + self.frozen - self.slot).powi(2);
        let backoff = |window: f64| {
            let (counts, spread) = ((window - 1.0) / 2.0, (window * window - 1.0) / 12.0);
            let mean = counts * count;
            Moments { mean, square: mean * mean + counts * count_variance + spread * count * count }
        };

        let attempt = silent * self.exchange + collides * self.collision.max(collision);
        let failure = collides + silent * self.loss;
        let missed = |delay| missed_slots(delay, silent, busy / self.slot);
        let missed = collides * missed(self.collision_delay) + silent * self.loss * missed(self.error_delay);
        let timeout = if failure > 0.0 { missed / failure * count } else { 0.0 };
        let retry = |window: f64| backoff(window).plus(Moments::fixed(timeout + attempt));
        let attempts = self.drop_after.map_or(MOST_ATTEMPTS, |most| most.min(MOST_ATTEMPTS));
        let dropped = failure.powi(attempts as i32);

        // A drop leaves the window where it is, so a packet's windows depend on how many were dropped just before it.
        let most_drops = if self.drop_after == Some(attempts) { MOST_DROPS } else { 0 };
        let runs =
            || (0..=most_drops).map(|drops| (drops, dropped.powi(drops as i32))).take_while(|run| run.1 > NEGLIGIBLE);
        let all_runs: f64 = runs().map(|(_, weight)| weight).sum();
        let (mut retries, mut cycle, mut longest, mut first_window) =
            (Moments::default(), Moments::default(), 0.0, 0.0);
        for (drops, share) in runs().map(|(drops, weight)| (drops, weight / all_runs)) {
            let window = |attempt: u32| self.stages.window((drops * attempts + attempt).into());
            let later = || (1..attempts).map(|attempt| retry(window(attempt)));
            let own = later().rfold(Moments::default(), |rest, retry| retry.plus(rest).sometimes(failure));
            retries = retries.or(own.sometimes(share));
            cycle = cycle.or(backoff(window(0)).plus(Moments::fixed(attempt)).plus(own).sometimes(share));
            longest += share * later().map(|retry| retry.mean).sum::<f64>();
            first_window += share * window(0);
        }
        Service {
            count,
            busy_share: collides * busy / count,
            busy,
            first_window,
            attempt,
            attempts: (0..attempts).map(|earlier| failure.powi(earlier as i32)).sum(),
            delivered: 1.0 - dropped,
            retries,
            retries_if_delivered: (retries.mean - dropped * longest) / (1.0 - dropped),
            cycle,
        }
    }

    /// The probability that a packet which found the queue empty has not won this link after `time`.
    pub fn still_waiting(&self, service: &Service, packets_per_s: f64, time: f64) -> f64 {
        let backoff = self.longest_backoff(service);
        // The counter that was drawn after the link's last packet may still run.
        let post_backoff = |time: f64| {
            let left = (backoff - time).max(0.0);
            (left + (-packets_per_s * left).exp_m1() / packets_per_s) / backoff
        };
        // A busy medium costs the rest of the exchange and a new counter, both uniform.
        let ramp = |shift: f64| (time - shift).max(0.0).powi(2) / (2.0 * backoff * service.busy);
        let deferring = 1.0 - ramp(0.0) + ramp(backoff) + ramp(service.busy) - ramp(backoff + service.busy);
        post_backoff(time) + (1.0 - post_backoff(0.0)) * service.busy_share * deferring
    }

    pub fn longest_backoff(&self, service: &Service) -> f64 {
        ((service.first_window - 1.0) * service.count).max(self.slot)
    }
}
