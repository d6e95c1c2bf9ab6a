//! Tests of the engine as a whole.

mod access;
mod cases;
mod equivalence;
mod queues;
mod rig;
mod sinr;
mod slotted;
