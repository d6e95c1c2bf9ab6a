//! `mcs = "auto"`: the MCS at which a lone, backlogged sender would deliver most.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::fading::FadingSetup;
use super::{ChannelTiming, Exchange, Link, Losses};
use crate::scenario::{Access, Category, Device, Flow, Scenario, Subchannels};
use crate::units::{ChannelId, Db};

/// Links whose SNRs lie between two steps with the same best MCS share that answer.
const STEPS_PER_DB: f64 = 8.0;
/// The packets assumed for a direction that has no traffic.
const NO_TRAFFIC: (u32, Category) = (1500, Category::BestEffort);

/// All that the choice depends on within one scenario, besides the SNR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LinkKind {
    channel: ChannelId,
    subchannels: Subchannels,
    streams: u32,
    fading: Option<FadingSetup>,
    ampdu_packets: u32,
    payload_bytes: u32,
    category: Category,
    /// How much stronger the responses arrive than the data, in steps.
    steps_back: i32,
}

impl LinkKind {
    /// The longest packets of `flows` decide, since they are the first to be lost. `snrs` are there and back.
    pub fn new<'a>(
        (channel, subchannels): (ChannelId, Subchannels),
        [sender, addressee]: [&Device; 2],
        fading: Option<FadingSetup>,
        flows: impl Iterator<Item = &'a Flow>,
        snrs: Option<(Db, Db)>,
    ) -> Self {
        let (payload_bytes, category) =
            flows.map(|flow| (flow.payload_bytes, flow.category)).max().unwrap_or(NO_TRAFFIC);
        Self {
            channel,
            subchannels,
            fading,
            streams: sender.streams.min(addressee.streams),
            ampdu_packets: sender.ampdu_packets.min(addressee.ampdu_packets),
            payload_bytes,
            category,
            steps_back: snrs.map_or(0, |(there, back)| ((back - there).0 * STEPS_PER_DB).round() as i32),
        }
    }

    pub fn snr_back(&self, snr: Db) -> Db {
        snr + Db(f64::from(self.steps_back) / STEPS_PER_DB)
    }
}

/// The choices made so far for one scenario. They do not depend on the order of asking.
#[derive(Clone, Debug, Default)]
pub(super) struct AutoMcs(Arc<Mutex<HashMap<LinkKind, Ladder>>>);

impl AutoMcs {
    /// `link_at` gives a link of this kind at an MCS and an SNR.
    pub fn choose(&self, scenario: &Scenario, kind: LinkKind, snr: Option<Db>, link_at: impl Fn(u8, Db) -> Link) -> u8 {
        let mut ladders = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Ladder { rungs, best_at_step } =
            ladders.entry(kind).or_insert_with(|| Ladder::new(scenario, kind, &link_at));
        let Some(snr) = snr else { return rungs[0].mcs };
        let best_at = |snr: Db| best(scenario, kind, rungs, |mcs| link_at(mcs, snr));
        let step = (snr.0 * STEPS_PER_DB).floor() as i32;
        let [below, above] = [step, step + 1]
            .map(|step| *best_at_step.entry(step).or_insert_with(|| best_at(Db(f64::from(step) / STEPS_PER_DB))));
        if below == above { below } else { best_at(snr) }
    }
}

#[derive(Debug)]
struct Ladder {
    /// Every MCS that has an error curve, lowest first.
    rungs: Vec<Rung>,
    best_at_step: HashMap<i32, u8>,
}

#[derive(Debug)]
struct Rung {
    mcs: u8,
    mpdus: u32,
    /// A full exchange and AIFS, in slots.
    slots: f64,
}

impl Ladder {
    fn new(scenario: &Scenario, kind: LinkKind, link_at: impl Fn(u8, Db) -> Link) -> Self {
        let timing = ChannelTiming::new(&scenario.mac, scenario.channels[kind.channel.0].band);
        let aifs = timing.aifs(scenario.mac.categories[kind.category as usize].aifsn);
        let rungs = scenario.phy.usable_mcs().map(|mcs| {
            let exchange = Exchange::full(scenario, &timing, &link_at(mcs, Db::default()), kind.payload_bytes);
            Rung { mcs, mpdus: exchange.mpdus, slots: (exchange.success + aifs).as_s() / timing.slot.as_s() }
        });
        Self { rungs: rungs.collect(), best_at_step: HashMap::new() }
    }
}

/// The lowest wins a tie, as it stands interference best.
fn best(scenario: &Scenario, kind: LinkKind, rungs: &[Rung], link_at: impl Fn(u8) -> Link) -> u8 {
    let access = &scenario.mac.categories[kind.category as usize];
    let goodput = |rung: &Rung, loss: f64, answered: f64| {
        let failure = Losses::of(&scenario.phy).failure(loss, rung.mpdus.into());
        let failure = failure + (1.0 - failure) * (1.0 - answered);
        f64::from(rung.mpdus) * (1.0 - loss) * answered
            / (rung.slots + mean_backoff(access, scenario.mac.max_attempts, failure))
    };
    let mut best = (0.0, rungs[0].mcs);
    for rung in rungs.iter().rev() {
        if goodput(rung, 0.0, 1.0) >= best.0 {
            let link = link_at(rung.mcs);
            let expected = goodput(rung, link.channel_loss(kind.payload_bytes), 1.0 - link.response_loss(rung.mpdus));
            if expected >= best.0 {
                best = (expected, rung.mcs);
            }
        }
    }
    best.1
}

/// The slots counted down before an attempt, when each attempt fails with this probability.
fn mean_backoff(access: &Access, max_attempts: Option<u32>, failure: f64) -> f64 {
    const FAILURES_THAT_COUNT: u32 = 64;
    let (mut weight, mut slots, mut attempts) = (1.0, 0.0, 0.0);
    for failures in 0..=max_attempts.unwrap_or(u32::MAX).min(FAILURES_THAT_COUNT) {
        slots += weight * f64::from(access.window(failures) - 1) / 2.0;
        attempts += weight;
        weight *= failure;
        if weight < 1e-9 {
            break;
        }
    }
    slots / attempts
}
