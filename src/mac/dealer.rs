//! Deals the packets of a steered stream to its links, in proportion to their weights.

/// Smooth weighted round robin, by bytes. Every list is indexed by channel.
pub struct Dealer {
    weights: Vec<f64>,
    credits: Vec<f64>,
    /// How many packets wait for each link, and a bit for each link that has any.
    waiting: Vec<u32>,
    pub waiting_on: u64,
}

impl Dealer {
    pub fn new(channels: usize) -> Self {
        Self { weights: vec![0.0; channels], credits: vec![0.0; channels], waiting: vec![0; channels], waiting_on: 0 }
    }

    /// Starts afresh if the weights differ from the present ones.
    pub fn set_weights(&mut self, weights: Vec<f64>) {
        if weights != self.weights {
            self.weights = weights;
            self.credits.fill(0.0);
        }
    }

    /// The channel for the next packet. Some weight must be above zero.
    pub fn deal(&mut self, payload_bytes: u32) -> u8 {
        let bytes = f64::from(payload_bytes);
        let (mut best, mut most, mut total) = (0, f64::NEG_INFINITY, 0.0);
        for (channel, (credit, &weight)) in self.credits.iter_mut().zip(&self.weights).enumerate() {
            *credit += weight * bytes;
            total += weight;
            if weight > 0.0 && *credit > most {
                (best, most) = (channel, *credit);
            }
        }
        self.credits[best] -= total * bytes;
        best as u8
    }

    pub fn join(&mut self, channel: u8) {
        self.waiting[usize::from(channel)] += 1;
        self.waiting_on |= 1 << channel;
    }

    pub fn leave(&mut self, channel: u8) {
        let waiting = &mut self.waiting[usize::from(channel)];
        *waiting -= 1;
        self.waiting_on &= !(u64::from(*waiting == 0) << channel);
    }
}
