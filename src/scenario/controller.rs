//! The controller's settings.

use crate::units::Time;

#[derive(Clone, Debug)]
pub struct Controller {
    pub pairing: Pairing,
    pub allocation: Allocation,
    pub period: Time,
    pub handover: Time,
    /// The present AP's bonus, as a share of its rate.
    pub margin: f64,
    /// The probability that a station ignores the advice and takes its strongest AP.
    pub explore: f64,
    /// The fairness of `Pairing::Utility`.
    pub alpha: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairing {
    Optimal,
    Lp,
    Greedy,
    Strongest,
    /// Problem 1, which chooses the links too.
    Joint(JointMethod),
    /// If and only if the allocation is too.
    Utility,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JointMethod {
    Exact,
    Relaxed,
    Exhaustive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allocation {
    Pf,
    RoundRobin,
    RoundRobinWeighted,
    SingleLink,
    Utility,
}
