//! Rates, airtimes, propagation and error curves.

mod airtime;
mod auto_mcs;
mod awgn;
mod control;
mod coverage;
mod exchange;
pub mod fading;
mod link;
mod link_setup;
mod measured_loss;
mod measured_per;
mod obstacles;
mod pairs;
mod path_loss;
mod positions;
mod quick_math;
mod rates;
mod sgn;
mod transmitters;

pub use airtime::{ChannelTiming, DataFormat, MAX_FRAME, MPDU_OVERHEAD_BYTES};
pub use awgn::{awgn_per, threshold};
pub use control::{
    BEACON_BYTES, BlockAck, ControlFrames, ControlRate, MU_RTS_BYTES, REQUEST_BYTES, RESPONSE_BYTES, RTS_BYTES,
    control_rates, noise_can_spoil_handshakes,
};
pub use coverage::{CAPTURE, Coverage, Crowd, Signals};
pub use exchange::{Exchange, Losses};
pub use link::{Link, at_capped_power};
pub use positions::positions;
pub use rates::harmonic_over_mean_rate;
pub use sgn::{Fade, log_sgn_per};

#[cfg(test)]
mod tests;
