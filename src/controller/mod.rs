//! Rates in, assignment out. It knows nothing of the engine.

mod access;
mod allocation;
mod attempts;
mod error;
mod estimator;
mod explorers;
pub(crate) mod joint;
mod legality;
pub(crate) mod one_shot;
mod pairing;
mod policy;
mod rates;
mod speeds;
mod survey;
mod utility;

use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{self, Assignment, Pairing, Scenario};
use crate::stats::Measurements;
use allocation::Allocator;
pub use error::ControlError;
use estimator::Estimator;
use explorers::Explorers;
pub use legality::Breach;
pub use pairing::pair;
use policy::{Policy, TwoStep};
pub use rates::{Limits, LinkRate, RateTable, Situation};
use survey::Survey;
use utility::Utility;

/// Strongest-signal association, with the channels dealt in turn. Every run starts from it.
pub fn initial_assignment(scenario: &Scenario, coverage: &Coverage) -> Assignment {
    Survey::new(scenario, coverage).initial_assignment()
}

/// What learns from measurements, and what decides.
enum Method {
    Rates(Box<Estimator>, Box<dyn Policy>),
    /// It has a model of its own, and no use for a table of rates.
    Utility(Box<Utility>),
}

impl Method {
    fn new(
        settings: &scenario::Controller,
        scenario: &Scenario,
        coverage: &Coverage,
        survey: &Survey,
    ) -> Result<Self, ControlError> {
        if settings.pairing == Pairing::Utility {
            return Ok(Self::Utility(Box::new(Utility::new(settings, scenario, coverage, survey)?)));
        }
        let estimator = Box::new(Estimator::new(scenario, coverage, &survey.links));
        let policy: Box<dyn Policy> = match settings.pairing {
            Pairing::Joint(method) => {
                let (rates, present) = (&estimator.rates(), &vec![None; scenario.stations.len()]);
                let first = Situation { rates, limits: &survey.limits, signals: &survey.signals, present };
                Box::new(joint::Joint::new(method, settings.margin, &first)?)
            }
            pairing => Box::new(TwoStep::new(
                pairing,
                settings.margin,
                Allocator::for_scenario(settings.allocation, scenario),
            )?),
        };
        Ok(Self::Rates(estimator, policy))
    }
}

/// The controller of one running network: it learns rates from measurements, and asks a policy.
pub struct Controller {
    survey: Survey,
    method: Method,
    explorers: Explorers,
}

impl Controller {
    pub fn new(
        settings: &scenario::Controller,
        scenario: &Scenario,
        coverage: &Coverage,
        seed: Seed,
    ) -> Result<Self, ControlError> {
        let survey = Survey::new(scenario, coverage);
        let method = Method::new(settings, scenario, coverage, &survey)?;
        Ok(Self { survey, method, explorers: Explorers::new(settings.explore, scenario, seed) })
    }

    /// [`initial_assignment`], with no second survey.
    pub fn initial_assignment(&self) -> Assignment {
        self.survey.initial_assignment()
    }

    /// Takes in new signal strengths and MCSs, and keeps what was learnt of the links that they leave alone.
    pub fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage) {
        self.survey = Survey::new(scenario, coverage);
        match &mut self.method {
            Method::Rates(estimator, _) => estimator.reconfigure(scenario, coverage, &self.survey.links),
            Method::Utility(utility) => utility.reconfigure(scenario, coverage, &self.survey),
        }
    }

    /// Learns from a stretch of time during which `assignment` held.
    pub fn observe(&mut self, measurements: &Measurements, assignment: &Assignment) {
        match &mut self.method {
            Method::Rates(estimator, _) => estimator.observe(measurements, assignment),
            Method::Utility(utility) => utility.observe(measurements, assignment),
        }
    }

    /// The assignment for the next period.
    pub fn decide(&mut self, present: &Assignment) -> Result<Assignment, ControlError> {
        let limits = self.explorers.pin(&self.survey, present);
        let (rates, policy) = match &mut self.method {
            Method::Rates(estimator, policy) => (estimator.rates(), policy),
            Method::Utility(utility) => return utility.decide(&self.survey, &limits, present),
        };
        policy.decide(&Situation { rates: &rates, limits: &limits, signals: &self.survey.signals, present })
    }

    /// Like [`Controller::decide`], on rates that were taken earlier, so that the policy alone can be timed.
    pub fn decide_from(&mut self, rates: &RateTable, present: &Assignment) -> Result<Assignment, ControlError> {
        let Method::Rates(_, policy) = &mut self.method else { return self.decide(present) };
        policy.decide(&Situation { rates, limits: &self.survey.limits, signals: &self.survey.signals, present })
    }

    /// Shows what a policy would decide from now.
    pub fn with_situation<T>(&self, present: &Assignment, look: impl FnOnce(&Situation) -> T) -> T {
        let Method::Rates(estimator, _) = &self.method else { unreachable!("a stepped run refuses `utility`") };
        let (rates, Survey { limits, signals, .. }) = (&estimator.rates(), &self.survey);
        look(&Situation { rates, limits, signals, present })
    }

    /// The paper's Eq. 44 after the last decision, as a mean over the channels in use.
    pub fn fairness_ratio(&self) -> Option<f64> {
        match &self.method {
            Method::Rates(_, policy) => policy.fairness_ratio(),
            Method::Utility(_) => None,
        }
    }
}

#[cfg(test)]
mod tests;
