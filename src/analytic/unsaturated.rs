//! Throughput and mean delay under Poisson load: Bianchi's fixed point, with a queue behind each sender.
//!
//! The model is this project's own, and understates delay; `docs/analytic.md` has its errors.
//!
//! All durations are in seconds.

use std::collections::BTreeMap;

use super::assumptions::domains;
use super::backoff::Stages;
use super::contention::Class;
use super::prediction::{alike, class, predict};
use super::queue::{Moments, Queue};
use super::refusal::{NotApplicable, refuse};
use super::service::{Air, Link, Service};
use crate::phy::Coverage;
use crate::scenario::{Arrivals, Assignment, Countdown, Routing, Scenario};
use crate::units::{Node, StationId};

/// A shorter queue loses packets by the first service, which the blocking formula leaves out.
const FEWEST_QUEUE_PACKETS: u32 = 10;
/// Bounds the time that a curve takes.
const MOST_KINDS: usize = 64;
const MAX_ITERATIONS: usize = 20_000;
const DAMPING: f64 = 0.2;
const INTEGRATION_STEPS: u32 = 400;

/// The model of one network, which can be solved at any multiple of its load.
#[derive(Clone, Debug)]
pub struct Unsaturated {
    senders: Vec<Senders>,
    channels: usize,
    queue_packets: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoadPrediction {
    pub throughput_mbps: f64,
    pub delay_mean_us: f64,
}

/// Devices that are alike.
#[derive(Clone, Debug, PartialEq)]
struct Senders {
    count: f64,
    packets_per_s: f64,
    payload_bytes: u32,
    links: Vec<Link>,
}

impl Unsaturated {
    /// `saturated` is `scenario` with every flow that has traffic made saturated.
    pub fn new(
        scenario: &Scenario,
        saturated: &Scenario,
        coverage: &Coverage,
        assignment: &Assignment,
    ) -> Result<Self, NotApplicable> {
        predict(saturated, coverage, assignment)?;
        let mac = &scenario.mac;
        if mac.queue_packets < FEWEST_QUEUE_PACKETS {
            return refuse(format!("the model needs queues of at least {FEWEST_QUEUE_PACKETS} packets"));
        }
        if mac.lifetimes.iter().any(Option::is_some) {
            return refuse("the model needs packets that wait for as long as it takes, and lifetime_ms is set");
        }
        if mac.requests_block_acks && mac.drop_after.is_some() {
            return refuse("the model leaves out the Block Ack Request (mac.missed_block_ack) that follows a drop");
        }
        if let Some(station) = scenario.stations.iter().find(|station| station.routing != Routing::UNRESTRICTED) {
            let name = &station.device.name;
            return refuse(format!(
                "the model needs all links to serve one queue, and {name} has a mapping or steering"
            ));
        }
        let rates = sender_rates(scenario, assignment)?;
        let mut devices = BTreeMap::<Node, Senders>::new();
        for domain in domains(saturated, coverage, assignment)? {
            let access = &mac.categories[domain.category as usize];
            let (aifs, groups) = (domain.timing.aifs(access.aifsn), alike(&domain.contenders));
            let slot = domain.timing.slot.as_s();
            for contender in &domain.contenders {
                let (node, frames, payload_bytes) = (contender.node, contender.exchange, contender.payload_bytes);
                let name = &scenario.device(node).name;
                if frames.mpdus > 1 {
                    return refuse(format!("the model needs one packet in each frame, and {name} aggregates"));
                }
                let group =
                    groups.iter().find(|group| group.0.exchange == frames).expect("every contender is in a group");
                let Class { exchange, collision, collision_delay, error_delay, .. } =
                    class(&domain, aifs, group, &groups);
                let link = Link {
                    channel: domain.channel.0,
                    stages: Stages::new(access, mac.max_attempts),
                    drop_after: mac.drop_after,
                    slot,
                    frozen: if mac.countdown == Countdown::Dcf { slot } else { 0.0 },
                    exchange: exchange * slot,
                    collision: collision * slot,
                    delivery: (frames.success - frames.response - domain.timing.sifs).as_s(),
                    loss: contender.loss,
                    collision_delay,
                    error_delay,
                };
                if link.loss > 0.9 {
                    return refuse(format!("the model needs links that work, and one of {name} loses most frames"));
                }
                let new = Senders { count: 1.0, packets_per_s: rates[&node], payload_bytes, links: Vec::new() };
                devices.entry(node).or_insert(new).links.push(link);
            }
        }
        let mut senders: Vec<Senders> = Vec::new();
        for device in devices.into_values() {
            let key = |it: &Senders| (it.packets_per_s, it.payload_bytes);
            match senders.iter_mut().find(|known| key(known) == key(&device) && known.links == device.links) {
                Some(known) => known.count += 1.0,
                None => senders.push(device),
            }
            if senders.len() > MOST_KINDS {
                return refuse(format!("the model takes at most {MOST_KINDS} kinds of sender"));
            }
        }
        Ok(Self { senders, channels: scenario.channels.len(), queue_packets: mac.queue_packets })
    }

    /// The steady state that empty queues lead to, with every rate multiplied by `factor`. `None`: none was found.
    pub fn solve(&self, factor: f64) -> Option<LoadPrediction> {
        let mut taus: Vec<Vec<f64>> = self.senders.iter().map(|senders| vec![0.0; senders.links.len()]).collect();
        for _ in 0..MAX_ITERATIONS {
            let mut airs = vec![Air::default(); self.channels];
            for (senders, taus) in self.senders.iter().zip(&taus) {
                for (link, &tau) in senders.links.iter().zip(taus) {
                    airs[link.channel] = airs[link.channel].with(link, tau, senders.count);
                }
            }
            let (mut settled, mut states) = (true, Vec::new());
            for (senders, taus) in self.senders.iter().zip(&mut taus) {
                let serve = |(link, &tau): (&Link, &f64)| link.service(airs[link.channel].with(link, tau, -1.0));
                let services: Vec<Service> = senders.links.iter().zip(taus.iter()).map(serve).collect();
                let queue =
                    Queue::new(senders.packets_per_s * factor, together(&services, |it| it.cycle), self.queue_packets);
                for ((tau, service), share) in taus.iter_mut().zip(&services).zip(shares(&services)) {
                    let attempts_per_s = queue.accepted_per_s() * share * service.attempts;
                    let slot = (1.0 - *tau) * service.count + *tau * service.attempt;
                    let gap = (attempts_per_s * slot).min(1.0 - 1e-9) - *tau;
                    settled &= gap.abs() <= 1e-7 * *tau;
                    *tau += DAMPING * gap;
                }
                states.push((services, queue));
            }
            if settled {
                return Some(self.figures(&states)).filter(|it| (it.throughput_mbps + it.delay_mean_us).is_finite());
            }
        }
        None
    }

    fn figures(&self, states: &[(Vec<Service>, Queue)]) -> LoadPrediction {
        let (mut packets, mut bits, mut delays) = (0.0, 0.0, 0.0);
        for (senders, (services, queue)) in self.senders.iter().zip(states) {
            let delivered_share: f64 =
                services.iter().zip(shares(services)).map(|(it, share)| it.delivered * share).sum();
            let delivered = senders.count * queue.accepted_per_s() * delivered_share;
            packets += delivered;
            bits += delivered * f64::from(senders.payload_bytes) * 8.0;
            delays += delivered * senders.delay(services, queue);
        }
        LoadPrediction { throughput_mbps: bits * 1e-6, delay_mean_us: delays / packets * 1e6 }
    }
}

/// The packets that reach each sender's queue in a second.
fn sender_rates(scenario: &Scenario, assignment: &Assignment) -> Result<BTreeMap<Node, f64>, NotApplicable> {
    let mut rates = BTreeMap::new();
    for (index, (station, association)) in scenario.stations.iter().zip(assignment).enumerate() {
        let name = &station.device.name;
        for flow in station.flows.iter().filter(|flow| !flow.is_silent()) {
            let Arrivals::Poisson { packets_per_s } = flow.arrivals else {
                return refuse(format!("the model needs Poisson arrivals, and those of {name} are not"));
            };
            let Some(association) = association else { continue };
            let (sender, _) = flow.direction.ends(association.ap, StationId(index));
            let (rate, channels) = rates.entry(sender).or_insert((0.0, &association.channels));
            if *channels != &association.channels {
                let name = &scenario.device(sender).name;
                return refuse(format!("the model needs every packet of {name} to be able to take each of its links"));
            }
            *rate += packets_per_s;
        }
    }
    Ok(rates.into_iter().map(|(sender, (rate, _))| (sender, rate)).collect())
}

/// The share of a sender's packets that each of its links takes.
fn shares(services: &[Service]) -> impl Iterator<Item = f64> {
    let rate: f64 = services.iter().map(|service| 1.0 / service.cycle.mean).sum();
    services.iter().map(move |service| 1.0 / (service.cycle.mean * rate))
}

/// The links of a sender as one server: each works faster by as much as the others help it.
fn together(services: &[Service], part: impl Fn(&Service) -> Moments) -> Moments {
    let parts = services.iter().zip(shares(services)).map(|(it, share)| part(it).times(share).sometimes(share));
    parts.fold(Moments::default(), Moments::or)
}

impl Senders {
    /// From arrival to the end of the data frame that gets through.
    fn delay(&self, services: &[Service], queue: &Queue) -> f64 {
        let links = || self.links.iter().zip(services).zip(shares(services));
        // The first link to win takes the packet.
        let spans = links().map(|((link, service), _)| link.longest_backoff(service) + service.busy);
        let step = spans.fold(f64::INFINITY, f64::min) / f64::from(INTEGRATION_STEPS);
        let mut access = Moments::default();
        for time in (0..INTEGRATION_STEPS).map(|index| (f64::from(index) + 0.5) * step) {
            let waiting = |((link, service), share): ((&Link, _), f64)| {
                link.still_waiting(service, queue.accepted_per_s() * share, time)
            };
            let waiting: f64 = links().map(waiting).product();
            access.mean += waiting * step;
            access.square += 2.0 * time * waiting * step;
        }
        let access = access.plus(Moments::fixed(self.links[0].slot / 2.0));
        let sending = together(services, |it| Moments::fixed(it.attempt).plus(it.retries));
        let (first_share, wait) = queue.wait(access.plus(sending));
        let backoff = together(services, |it| it.cycle).mean - sending.mean;
        let rest =
            links().map(|((link, service), share)| share * (link.delivery + share * service.retries_if_delivered));
        wait + first_share * access.mean + (1.0 - first_share) * backoff + rest.sum::<f64>()
    }
}
