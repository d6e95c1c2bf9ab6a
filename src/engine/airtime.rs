//! How long a channel has carried exchanges.

use crate::units::Time;

#[derive(Clone, Copy, Default)]
pub struct Airtime {
    pub busy: Time,
    /// In exchanges that were acknowledged.
    pub successful: Time,
}

impl Airtime {
    #[inline(always)]
    pub fn add(&mut self, span: Time, is_acknowledged: bool) {
        self.busy += span;
        self.successful += if is_acknowledged { span } else { Time::ZERO };
    }
}
