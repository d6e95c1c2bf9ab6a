//! The contention that each link met, worked out from what its neighbours were measured to do.

use std::collections::BTreeMap;

use super::guess::{GuessId, Guesses};
use super::hearing::Hearing;
use crate::stats::LinkCounters;
use crate::units::{ApId, ChannelId, ChannelSet, Direction, Node, StationId, Time};

/// A sender's failure rate leans on its channel's, as much as if this many of its accesses had that rate.
const PRIOR_ACCESSES: f64 = 10.0;

/// One direction of one link over one stretch of time.
pub(super) struct Usage {
    pub station: StationId,
    pub ap: ApId,
    pub channel: ChannelId,
    pub direction: Direction,
    pub guess: GuessId,
    pub counters: LinkCounters,
    /// The time with traffic waiting, above zero, and its share of the stretch.
    pub waiting: Time,
    pub activity: f64,
}

impl Usage {
    fn sender(&self) -> Node {
        self.direction.ends(self.ap, self.station).0
    }
}

/// What a link's sender was up against while it had traffic waiting.
pub(super) struct LoadMet {
    /// The mean number of senders with traffic waiting, itself included.
    pub contenders: f64,
    /// The probability that another sender starts in a slot.
    pub collision: f64,
    /// How long another sender then holds the medium, AIFS included.
    pub busy_us: f64,
    /// The mean number of stations that the sender had traffic for: 1 on an uplink.
    pub sharers: f64,
}

/// Sums over some senders.
#[derive(Clone, Copy, Default)]
struct Pressure {
    contenders: f64,
    /// The logarithm of the probability that none starts in a slot.
    log_silence: f64,
    starts_per_slot: f64,
    busy_us_per_slot: f64,
}

impl Pressure {
    fn add(self, other: &Self, times: f64) -> Self {
        Self {
            contenders: self.contenders + times * other.contenders,
            log_silence: self.log_silence + times * other.log_silence,
            starts_per_slot: self.starts_per_slot + times * other.starts_per_slot,
            busy_us_per_slot: self.busy_us_per_slot + times * other.busy_us_per_slot,
        }
    }
}

struct Sender {
    node: Node,
    pressure: Pressure,
    /// The sum of the activities of its links.
    backlog: f64,
}

struct ChannelLoad {
    /// Sorted by node.
    senders: Vec<Sender>,
    total: Pressure,
    /// The channels that share its airtime.
    overlapping: ChannelSet,
    /// The total that the last station asked about hears, which serves both its directions.
    last_heard: Option<(StationId, Pressure)>,
}

/// Who sent how much on each channel.
pub(super) struct Load(Vec<ChannelLoad>);

impl Load {
    pub fn new(usages: &[Usage], overlapping: &[ChannelSet], guesses: &Guesses) -> Self {
        let mut by_sender = vec![BTreeMap::<Node, Vec<&Usage>>::new(); overlapping.len()];
        for usage in usages {
            by_sender[usage.channel.0].entry(usage.sender()).or_default().push(usage);
        }
        let channel_load = |(senders, &overlapping): (&BTreeMap<Node, Vec<&Usage>>, &ChannelSet)| {
            let channel = total(senders.values().flatten().copied());
            let senders: Vec<_> = senders.values().map(|usages| Sender::new(usages, &channel, guesses)).collect();
            let total = senders.iter().fold(Pressure::default(), |sum, sender| sum.add(&sender.pressure, 1.0));
            ChannelLoad { senders, total, overlapping, last_heard: None }
        };
        Self(by_sender.iter().zip(overlapping).map(channel_load).collect())
    }

    /// Counts the senders that the station hears. What hidden ones destroy is put down to the link, as
    /// another AP may be clear of them. `usage` must be one of those that the load was made from.
    pub fn met_by(&mut self, usage: &Usage, hearing: &mut Hearing) -> LoadMet {
        let channels = self.0[usage.channel.0].overlapping | ChannelSet::only(usage.channel);
        let add = |sum: Pressure, it: ChannelId| sum.add(&self.0[it.0].heard_by(usage.station, it, hearing), 1.0);
        let heard = channels.iter().fold(Pressure::default(), add);
        let senders = &self.0[usage.channel.0].senders;
        let own = &senders[senders.partition_point(|sender| sender.node < usage.sender())];
        let hears_own = hearing.of(usage.station, usage.channel).is_none_or(|hears| hears(own.node));
        let others = heard.add(&own.pressure, -f64::from(u8::from(hears_own)));
        LoadMet {
            contenders: 1.0 + others.contenders.max(0.0),
            collision: 1.0 - others.log_silence.min(0.0).exp(),
            busy_us: others.busy_us_per_slot.max(0.0) / others.starts_per_slot.max(1e-9),
            sharers: 1.0 + own.backlog - usage.activity,
        }
    }
}

impl ChannelLoad {
    fn heard_by(&mut self, station: StationId, channel: ChannelId, hearing: &mut Hearing) -> Pressure {
        let Some(hears) = hearing.of(station, channel) else { return self.total };
        // Whom a station hears is too irregular for a branch.
        let add = |sum: Pressure, sender: &Sender| sum.add(&sender.pressure, f64::from(u8::from(hears(sender.node))));
        self.last_heard.take_if(|(last, _)| *last != station);
        self.last_heard.get_or_insert_with(|| (station, self.senders.iter().fold(Pressure::default(), add))).1
    }
}

impl Sender {
    /// `usages` are the sender's links on one channel, at least one, and `channel` is everyone's total there.
    fn new(usages: &[&Usage], channel: &LinkCounters, guesses: &Guesses) -> Self {
        let own = total(usages.iter().copied());
        let per_access = |amount: fn(&LinkCounters) -> f64| {
            let prior = amount(channel) / channel.attempts.max(1) as f64;
            (amount(&own) + PRIOR_ACCESSES * prior) / (own.attempts as f64 + PRIOR_ACCESSES)
        };
        let failure = per_access(|counters| counters.failed_exchanges as f64).min(1.0);
        let activity = 1.0 - usages.iter().map(|usage| 1.0 - usage.activity).product::<f64>();
        let keenest = usages.iter().map(|usage| &guesses[usage.guess]).max_by_key(|guess| guess.category);
        let keenest = keenest.unwrap_or(&guesses[usages[0].guess]);
        // A window of 1 gives a tau of 1, whose logarithm of silence could not be taken out of a sum again.
        let starts_per_slot = (activity * guesses.tau(keenest.category, failure)).min(0.999);
        let busy_us = per_access(|counters| counters.airtime.as_us()) + keenest.aifs.as_us();
        let pressure = Pressure {
            contenders: activity,
            log_silence: (1.0 - starts_per_slot).ln(),
            starts_per_slot,
            busy_us_per_slot: starts_per_slot * busy_us,
        };
        Self { node: usages[0].sender(), pressure, backlog: usages.iter().map(|usage| usage.activity).sum() }
    }
}

fn total<'a>(usages: impl Iterator<Item = &'a Usage>) -> LinkCounters {
    let mut sum = LinkCounters::default();
    usages.for_each(|usage| sum += usage.counters);
    sum
}
