//! What a link should carry, going by its signal strength and Bianchi's model.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ops::Index;

use crate::analytic::Contention;
use crate::controller::attempts::{FAILURE_STEPS, interpolate, tau_at};
use crate::controller::survey::leading_flow;
use crate::phy::{ChannelTiming, Coverage, Exchange, Link, Losses};
use crate::scenario::{Category, Scenario};
use crate::units::{ApId, ChannelId, Direction, Mbps, StationId, Time};

/// Guessed losses are rounded to this many steps, so that a large network has few distinct guesses.
const LOSS_STEPS: u32 = 1000;
/// Rates are remembered for this many numbers of contenders. Saturated senders keep returning to a few.
const MOST_REMEMBERED: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct GuessId(pub usize);

/// A backlogged sender's exchange on one link, and how much of it noise should destroy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Guess {
    pub category: Category,
    pub aifs: Time,
    /// Whether RTS/CTS keeps collisions away from the data.
    pub protected: bool,
    pub payload_bytes: u32,
    mpdus: u32,
    success: Time,
    collision: Time,
    /// Below `LOSS_STEPS`, so that a measurement always has a rate to correct.
    loss_steps: u32,
}

impl Guess {
    /// The probability that noise destroys one MPDU.
    pub fn loss(&self) -> f64 {
        f64::from(self.loss_steps) / f64::from(LOSS_STEPS)
    }
}

/// The distinct guesses of a network.
pub(super) struct Guesses {
    pub slot: Time,
    /// How long a fade is held, if for more than a frame.
    pub coherence: Option<Time>,
    pub losses: Losses,
    /// Indexed by `Category`, like `taus`.
    contention: [Contention; 4],
    /// Each is solved on first use, because a short run needs few of them.
    taus: [Vec<OnceCell<f64>>; 4],
    /// By the bits of the number of contenders.
    remembered: RefCell<BTreeMap<u64, Vec<Mbps>>>,
    timings: Vec<ChannelTiming>,
    guesses: Vec<Guess>,
    ids: BTreeMap<Guess, GuessId>,
}

impl Guesses {
    pub fn new(scenario: &Scenario) -> Self {
        let mac = &scenario.mac;
        Self {
            slot: mac.slot,
            coherence: scenario.phy.coherence,
            losses: Losses::of(&scenario.phy),
            contention: mac.categories.map(|access| Contention::new(&access, mac.countdown, mac.max_attempts)),
            taus: std::array::from_fn(|_| vec![OnceCell::new(); FAILURE_STEPS + 1]),
            remembered: RefCell::default(),
            timings: scenario.channels.iter().map(|channel| ChannelTiming::new(mac, channel.band)).collect(),
            guesses: Vec::new(),
            ids: BTreeMap::new(),
        }
    }

    /// Guesses for the station's leading flow in `direction`, if it has one. Of the link it reads the
    /// SNR and the frame format, which a real controller knows, and never the error rates.
    pub fn add(
        &mut self,
        scenario: &Scenario,
        coverage: &Coverage,
        ap: ApId,
        station: StationId,
        channel: ChannelId,
        direction: Direction,
    ) -> Option<GuessId> {
        let flow = leading_flow(&scenario.stations[station.0], direction)?;
        let link = Link::new(scenario, coverage, ap, station, channel, direction);
        let timing = &self.timings[channel.0];
        let exchange = Exchange::full(scenario, timing, &link, flow.payload_bytes);
        let loss = link.channel_loss(flow.payload_bytes);
        let guess = Guess {
            category: flow.category,
            aifs: timing.aifs(scenario.mac.categories[flow.category as usize].aifsn),
            protected: exchange.protected,
            payload_bytes: flow.payload_bytes,
            mpdus: exchange.mpdus,
            success: exchange.success,
            collision: exchange.collision,
            loss_steps: ((loss * f64::from(LOSS_STEPS)).round() as u32).min(LOSS_STEPS - 1),
        };
        Some(*self.ids.entry(guess).or_insert_with(|| {
            self.remembered.get_mut().clear();
            self.guesses.push(guess);
            GuessId(self.guesses.len() - 1)
        }))
    }

    /// For each guess, the rate of one among `contenders` like it.
    pub fn rates(&self, contenders: f64) -> Vec<Mbps> {
        let mut remembered = self.remembered.borrow_mut();
        if remembered.len() > MOST_REMEMBERED {
            remembered.clear();
        }
        remembered.entry(contenders.to_bits()).or_insert_with(|| self.solve_rates(contenders)).clone()
    }

    fn solve_rates(&self, contenders: f64) -> Vec<Mbps> {
        let rate = |guess: &Guess| {
            let frame_error = self.losses.failure(guess.loss(), guess.mpdus.into());
            let mpdus = f64::from(guess.mpdus) * (1.0 - guess.loss()) / (1.0 - frame_error);
            let (success, collision) = (guess.success + guess.aifs, guess.collision + guess.aifs);
            let contention = &self.contention[guess.category as usize];
            let exchanges_per_s = contention.exchanges_per_s(contenders, frame_error, self.slot, success, collision);
            Mbps(exchanges_per_s / contenders * mpdus * f64::from(guess.payload_bytes) * 8e-6)
        };
        self.guesses.iter().map(rate).collect()
    }

    /// The probability that a backlogged sender starts in a slot, when this share of its exchanges fail.
    pub fn tau(&self, category: Category, failure: f64) -> f64 {
        let (contention, taus) = (&self.contention[category as usize], &self.taus[category as usize]);
        interpolate(failure, |step| *taus[step].get_or_init(|| tau_at(contention, step)))
    }
}

impl Index<GuessId> for Guesses {
    type Output = Guess;
    fn index(&self, id: GuessId) -> &Guess {
        &self.guesses[id.0]
    }
}
