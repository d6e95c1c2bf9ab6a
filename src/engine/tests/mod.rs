//! Tests of the engine as a whole.

mod access;
mod queues;
mod rig;
