//! How long a channel has carried exchanges.

use crate::units::Time;

#[derive(Clone, Copy, Default)]
pub struct Airtime {
    pub busy: Time,
    /// In exchanges that were complete, as a beacon always is.
    pub successful: Time,
}

impl Airtime {
    #[inline(always)]
    pub fn add(&mut self, span: Time, is_complete: bool) {
        self.busy += span;
        self.successful += if is_complete { span } else { Time::ZERO };
    }
}
