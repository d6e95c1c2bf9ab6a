//! Which of a station's links carry each access category, and how its packets are spread over them.

use super::Category;
use crate::units::ChannelId;

/// Holds for both directions. Sets of channels have a bit for each.
#[derive(Clone, Debug, PartialEq)]
pub struct Routing {
    /// Indexed by [`Category`]. Every bit is set for a category that is not restricted.
    pub mapping: [u64; 4],
    pub steering: Steering,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Steering {
    FirstFree,
    /// A weight for each channel of the scenario.
    Split(Vec<f64>),
    /// Weights that follow the free airtime of each channel.
    Mcab,
}

impl Routing {
    pub const UNRESTRICTED: Self = Self { mapping: [u64::MAX; 4], steering: Steering::FirstFree };

    fn weighted(&self) -> u64 {
        match &self.steering {
            Steering::Split(weights) => weights.iter().rev().fold(0, |set, &weight| set << 1 | u64::from(weight > 0.0)),
            _ => u64::MAX,
        }
    }

    /// The channels that the scenario asks a category to use.
    pub fn preferred(&self, category: Category) -> u64 {
        self.mapping[category as usize] & self.weighted()
    }

    /// The assigned channels that a category uses. The mapping narrows them, and then the split, unless it would
    /// leave none.
    pub fn usable(&self, category: Category, assigned: &[ChannelId]) -> u64 {
        let assigned = assigned.iter().fold(0, |set, channel| set | 1 << channel.0);
        let narrow = |left: u64, wish: u64| if left & wish == 0 { left } else { left & wish };
        narrow(narrow(assigned, self.mapping[category as usize]), self.weighted())
    }
}
