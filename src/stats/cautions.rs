//! Warnings about runs, kept to one for each cause however many runs give them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Caution {
    /// Those with the same cause differ only in their example.
    pub cause: String,
    pub text: String,
}

/// For each cause, the first run that met it, and how many did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cautions(Vec<Recurrence>);

#[derive(Clone, Debug, PartialEq)]
pub struct Recurrence {
    pub first: Caution,
    pub runs: usize,
}

impl Cautions {
    pub fn add(&mut self, caution: &Caution) {
        match self.0.iter_mut().find(|known| known.first.cause == caution.cause) {
            Some(known) => known.runs += 1,
            None => self.0.push(Recurrence { first: caution.clone(), runs: 1 }),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Recurrence> {
        self.0.iter()
    }
}
