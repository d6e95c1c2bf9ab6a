//! What a link should carry, going by its signal strength and Bianchi's model.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ops::Index;

use crate::analytic::{Contention, Requests};
use crate::controller::access::FullAccess;
use crate::controller::attempts::{FAILURE_STEPS, interpolate, tau_at};
use crate::controller::speeds::Nominal;
use crate::controller::survey::leading_flow;
use crate::phy::{ChannelTiming, Coverage, Link, Losses};
use crate::scenario::{Category, Scenario};
use crate::units::{ApId, ChannelId, Direction, LinkKey, Mbps, StationId, Time};

/// Guessed losses are rounded to this many steps, so that a large network has few distinct guesses.
const LOSS_STEPS: u32 = 1000;
/// Rates are remembered for this many numbers of contenders. Saturated senders keep returning to a few.
const MOST_REMEMBERED: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct GuessId(pub usize);

/// A backlogged sender's access on one link, and how much of it noise should destroy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Guess {
    pub category: Category,
    pub aifs: Time,
    /// Whether RTS/CTS keeps collisions away from the data.
    pub protected: bool,
    pub payload_bytes: u32,
    pub nominal: Nominal,
    exchanges: u32,
    /// Of all exchanges together, like `success`.
    mpdus: u32,
    success: Time,
    collision: Time,
    requests: Option<Requests>,
    /// Below `LOSS_STEPS`, so that a measurement always has a rate to correct.
    loss_steps: u32,
    /// The same for ACKs or Block Acks.
    unanswered_steps: u32,
}

impl Guess {
    /// The probability that noise destroys one MPDU.
    pub fn loss(&self) -> f64 {
        f64::from(self.loss_steps) / f64::from(LOSS_STEPS)
    }

    /// The probability that noise spares a response.
    pub fn answered(&self) -> f64 {
        1.0 - f64::from(self.unanswered_steps) / f64::from(LOSS_STEPS)
    }
}

fn steps(loss: f64) -> u32 {
    ((loss * f64::from(LOSS_STEPS)).round() as u32).min(LOSS_STEPS - 1)
}

/// The distinct guesses of a network.
pub(super) struct Guesses {
    pub slot: Time,
    /// How long a fade is held, if for more than a frame.
    pub coherence: Option<Time>,
    losses: Losses,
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
        let access = FullAccess::new(scenario, &self.timings[channel.0], &link, flow);
        let guess = Guess {
            category: flow.category,
            aifs: access.aifs,
            protected: access.first.protected,
            payload_bytes: flow.payload_bytes,
            nominal: Nominal::of(scenario, coverage, LinkKey { station, ap, channel, direction }, &link),
            exchanges: access.exchanges,
            mpdus: access.mpdus,
            success: access.duration,
            collision: access.first.collision,
            requests: access.requests,
            loss_steps: steps(link.channel_loss(flow.payload_bytes)),
            unanswered_steps: steps(link.response_loss(access.first.mpdus)),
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
            let exchanges = f64::from(guess.exchanges);
            let frame_error = self.frame_error(guess, f64::from(guess.mpdus) / exchanges);
            // A failure ends a TXOP, so only this share of it is used.
            let used = if frame_error > 1e-9 {
                (1.0 - (1.0 - frame_error).powf(exchanges)) / (frame_error * exchanges)
            } else {
                1.0
            };
            let mpdus = used * f64::from(guess.mpdus) * (1.0 - guess.loss()) * guess.answered() / (1.0 - frame_error);
            let spans = [Time::from_s(used * guess.success.as_s()), guess.collision].map(|span| span + guess.aifs);
            let contention = &self.contention[guess.category as usize];
            let exchanges_per_s = contention.exchanges_per_s(contenders, frame_error, self.slot, spans, guess.requests);
            Mbps(exchanges_per_s / contenders * mpdus * f64::from(guess.payload_bytes) * 8e-6)
        };
        self.guesses.iter().map(rate).collect()
    }

    /// The share of its rate that a guess keeps if its MPDUs take `slowdown` times as long.
    pub fn kept_at(&self, guess: &Guess, slowdown: f64) -> f64 {
        if slowdown == 1.0 {
            return 1.0;
        }
        let backoff_us = (self.tau(guess.category, 0.0).recip() - 1.0) * self.slot.as_us();
        let cycle_us = (guess.success + guess.aifs).as_us() + backoff_us;
        let mpdus_us = f64::from(guess.mpdus) * guess.nominal.mpdu_us(guess.payload_bytes.into());
        cycle_us / (cycle_us + mpdus_us * (slowdown - 1.0))
    }

    /// The share of exchanges of so many MPDUs that noise leaves without a response.
    pub fn frame_error(&self, guess: &Guess, mpdus: f64) -> f64 {
        1.0 - (1.0 - self.losses.failure(guess.loss(), mpdus)) * guess.answered()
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
