//! Tests of the engine as a whole.
//!
//! Faults that other simulators have shipped, and the tests that guard against them:
//!
//! - The seed changes nothing: `the_seed_changes_the_frames`
//! - A full buffer is a finite rate: `a_saturated_source_never_runs_dry`
//! - A periodic source rounds its interval: `a_periodic_source_keeps_its_rate_exactly`
//! - Delay leaves out queueing: `delays_drops_and_queue_length_follow_the_timeline`
//! - Statistics include the warm-up: `delays_of_the_warm_up_are_left_out`, in `tests/suite`
//! - DCF and EDCA countdown are confused: `edca_counts_one_more_slot_than_dcf_for_each_busy_period`
//! - Access on a slot boundary comes a slot late: `a_packet_on_an_idle_medium_leaves_at_the_next_slot_boundary`
//! - The ACK timeout is 75 us: `colliding_senders_resume_after_the_ack_timeout_and_aifs`
//! - A stale EIFS: `a_garbled_frame_costs_eifs_once`, `a_good_frame_cancels_eifs`
//! - EIFS follows a NAV: `a_bystander_defers_for_the_nav_though_no_ack_comes`
//! - The NAV is not extended: `a_later_rts_extends_the_nav`, `a_later_cts_extends_the_nav`
//! - A backoff within a TXOP: `a_packet_that_arrives_in_a_sifs_of_its_own_txop_starts_no_backoff`
//! - The NAV outlasts the TXOP: `the_nav_does_not_outlast_the_txop`
//! - An ACK resets its sender's retries: `sending_an_ack_leaves_the_retry_count_alone`
//! - A missed Block Ack counts twice: `a_missed_block_ack_counts_as_one_retry_and_delivers_nothing_twice`
//! - An unused category has an effect: `an_unused_category_changes_nothing`
//! - AIFSN is ignored: `a_configured_aifsn_is_used`
//! - One link is favoured: `links_that_are_due_together_win_equally_often`
//! - A packet is in flight twice: `a_packet_in_flight_is_not_sent_on_another_link`
//! - A packet in flight expires: `a_packet_in_flight_neither_expires_nor_is_sent_on_another_link`
//! - The downlink collapses: `the_downlink_is_shared_evenly_and_does_not_collapse_with_more_clients`

mod access;
mod ageing;
mod aggregation;
mod beacons;
mod bonding;
mod cases;
mod edca;
mod equivalence;
mod hidden;
mod mode_invariants;
mod modes;
mod protection;
mod queues;
mod recovery;
mod reuse;
mod rig;
mod short_cuts;
mod sinr;
mod slotted;
mod steering;
