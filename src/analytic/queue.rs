//! One sender's queue: Poisson arrivals, a finite buffer, and a first service that differs from the rest.

/// The mean and the mean square of a duration.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub mean: f64,
    pub square: f64,
}

impl Moments {
    pub fn fixed(mean: f64) -> Self {
        Self { mean, square: mean * mean }
    }

    /// The sum of two independent durations.
    pub fn plus(self, other: Self) -> Self {
        Self { mean: self.mean + other.mean, square: self.square + 2.0 * self.mean * other.mean + other.square }
    }

    /// This duration with the given probability, and otherwise none.
    pub fn sometimes(self, probability: f64) -> Self {
        Self { mean: self.mean * probability, square: self.square * probability }
    }

    /// Either of two durations that occur [`sometimes`](Self::sometimes), and never together.
    pub fn or(self, other: Self) -> Self {
        Self { mean: self.mean + other.mean, square: self.square + other.square }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { mean: self.mean * factor, square: self.square * factor * factor }
    }
}

/// M/G/1/K, taken as the M/M/1 queue whose buffer holds as much work for its variance.
pub(super) struct Queue {
    arrivals_per_s: f64,
    service: Moments,
    utilisation: f64,
    places: f64,
}

impl Queue {
    /// `service` is that of a packet that follows another, in seconds.
    pub fn new(arrivals_per_s: f64, service: Moments, packets: u32) -> Self {
        let utilisation = arrivals_per_s * service.mean;
        // The formulas are 0 / 0 at exactly 1.
        let utilisation = if (utilisation - 1.0).abs() < 1e-7 { 1.0 - 1e-7 } else { utilisation };
        let places = 1.0 + f64::from(packets - 1) * 2.0 * service.mean.powi(2) / service.square;
        Self { arrivals_per_s, service, utilisation, places }
    }

    pub fn accepted_per_s(&self) -> f64 {
        let load = self.utilisation;
        let blocked = (1.0 - load) / (load.powf(-self.places) - load);
        self.arrivals_per_s * (1.0 - blocked)
    }

    /// The share of packets that find the queue empty and so get the service `first`, and the mean wait of all.
    pub fn wait(&self, first: Moments) -> (f64, f64) {
        let (load, service) = (self.utilisation, self.service);
        let ahead = load / (1.0 - load) - self.places / (load.powf(-self.places) - 1.0);
        let spare = (1.0 - load).max(0.0);
        let cycle = spare + self.arrivals_per_s * first.mean;
        let plain = ahead * service.square / (2.0 * service.mean);
        let for_first = self.arrivals_per_s * (first.square - service.square) / (2.0 * cycle);
        (spare / cycle, (plain + for_first).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_service_gives_the_mm1k_queue() {
        // Load 2 and three places: the states weigh 1, 2, 4 and 8.
        let service = Moments { mean: 1.0, square: 2.0 };
        let queue = Queue::new(2.0, service, 3);
        assert!((queue.accepted_per_s() - 2.0 * 7.0 / 15.0).abs() < 1e-12);
        assert!((queue.wait(service).1 - 10.0 / 7.0).abs() < 1e-12);
    }

    #[test]
    fn fixed_service_and_a_long_buffer_give_the_md1_wait() {
        let (empty, wait) = Queue::new(0.8, Moments::fixed(1.0), 10_000).wait(Moments::fixed(1.0));
        assert!((empty - 0.2).abs() < 1e-12 && (wait - 0.8 / (2.0 * 0.2)).abs() < 1e-9);
    }
}
