//! The model's answer for a scenario.

use super::assumptions::domains;
use super::contenders::{Contender, Domain};
use super::contention::{Class, Contention, Solution};
use super::limits::{Caveats, check_backoff, check_delays, check_requests, check_windows, note_control_losses};
use super::refusal::{NotApplicable, refuse};
use crate::phy::Coverage;
use crate::scenario::{Assignment, Countdown, Scenario};
use crate::units::Time;
use serde::Serialize;

/// Saturation throughput by Bianchi's model.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Prediction {
    /// `bianchi`, or `tinnirello-bianchi-xiao` under `dcf` countdown.
    pub model: &'static str,
    /// Whether the scenario bends an assumption of the model. `caveats` says which.
    pub approximate: bool,
    pub caveats: Vec<String>,
    pub throughput_mbps: f64,
    /// Data MPDUs unacknowledged / data MPDUs sent.
    pub failure_probability: f64,
    pub channels: Vec<ChannelPrediction>,
}

/// One channel's part. Probabilities are means over its contenders.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct ChannelPrediction {
    pub name: String,
    pub contenders: usize,
    pub throughput_mbps: f64,
    pub failure_probability: f64,
    /// The share of attempts that collide.
    pub collision_probability: f64,
    /// The probability of sending in a slot; under `dcf` countdown, in one that follows an idle slot.
    pub tau: f64,
    pub attempts_per_s: f64,
    #[serde(skip)]
    mpdus_per_s: f64,
}

/// Predicts the network's figures under `assignment`, or names the assumption that fails.
pub fn predict(scenario: &Scenario, coverage: &Coverage, assignment: &Assignment) -> Result<Prediction, NotApplicable> {
    let domains = domains(scenario, coverage, assignment)?;
    let mut caveats = Caveats::default();
    let channels = domains.iter().map(|domain| predict_channel(scenario, domain, &mut caveats));
    let channels = channels.collect::<Result<Vec<_>, _>>()?;
    let collisions: Vec<f64> = channels.iter().map(|channel| channel.collision_probability).collect();
    note_control_losses(&domains, &mut caveats);
    check_requests(scenario, &domains, &collisions, &mut caveats)?;
    check_windows(scenario, &domains, &collisions, &mut caveats)?;

    let sum = |figure: fn(&ChannelPrediction) -> f64| channels.iter().map(figure).sum::<f64>();
    Ok(Prediction {
        model: match scenario.mac.countdown {
            Countdown::Edca => "bianchi",
            Countdown::Dcf => "tinnirello-bianchi-xiao",
        },
        approximate: !caveats.is_empty(),
        caveats: caveats.into_iter().map(String::from).collect(),
        throughput_mbps: sum(|channel| channel.throughput_mbps),
        failure_probability: share(sum(|it| it.failure_probability * it.mpdus_per_s), sum(|it| it.mpdus_per_s)),
        channels,
    })
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

fn predict_channel(
    scenario: &Scenario,
    domain: &Domain,
    caveats: &mut Caveats,
) -> Result<ChannelPrediction, NotApplicable> {
    let (mac, name) = (&scenario.mac, scenario.channels[domain.channel.0].name.clone());
    let mut channel = ChannelPrediction { name, contenders: domain.contenders.len(), ..Default::default() };
    if domain.contenders.is_empty() {
        return Ok(channel);
    }
    let access = &mac.categories[domain.category as usize];
    let contention = Contention::new(access, mac.countdown, mac.max_attempts);
    let groups = alike(&domain.contenders);
    let aifs = domain.timing.aifs(access.aifsn);
    let mut classes: Vec<Class> = groups.iter().map(|group| class(domain, aifs, group, &groups)).collect();
    if channel.contenders == 2 {
        wait_together(&mut classes);
    }
    check_delays(domain, &classes)?;
    let (solutions, settled) = contention.solve_classes(&classes);
    if !settled {
        return refuse(format!("the model's equations have no stable solution on {}", channel.name));
    }

    let open_slot_s = contention.open_slot(&classes, &solutions) * domain.timing.slot.as_s();
    let (mut collisions_per_s, mut delivered_per_s) = (0.0, 0.0);
    for (&(contender, count), solution) in groups.iter().zip(&solutions) {
        let &Solution { tau, attempts, collision_probability, data, clear_data, .. } = solution;
        let attempts_per_s = count * attempts / open_slot_s;
        let [mpdus, clear_mpdus] =
            [data, clear_data].map(|it| it * attempts_per_s * f64::from(contender.exchange.mpdus));
        let delivered = clear_mpdus * (1.0 - contender.loss);
        channel.throughput_mbps += delivered * f64::from(contender.payload_bytes) * 8e-6;
        channel.tau += tau * count / channel.contenders as f64;
        channel.attempts_per_s += attempts_per_s;
        channel.mpdus_per_s += if contender.exchange.protected { clear_mpdus } else { mpdus };
        collisions_per_s += attempts_per_s * collision_probability;
        delivered_per_s += delivered;
    }
    channel.collision_probability = share(collisions_per_s, channel.attempts_per_s);
    channel.failure_probability = share(channel.mpdus_per_s - delivered_per_s, channel.mpdus_per_s);
    check_backoff(scenario, domain, &contention, &classes, channel.collision_probability, caveats)?;
    Ok(channel)
}

/// A collision of the only two contenders has no bystanders, so it lasts until the first of them resumes.
fn wait_together(classes: &mut [Class]) {
    let both_wait = classes.iter().map(|class| class.collision_delay).fold(f64::INFINITY, f64::min);
    for class in classes {
        class.collision += both_wait;
        class.request_collision += both_wait;
        class.collision_delay -= both_wait;
    }
}

/// A contender, and how many are like it.
type Group<'a> = (&'a Contender, f64);

/// In rising order of the time that their collisions take.
pub(super) fn alike(contenders: &[Contender]) -> Vec<Group<'_>> {
    let key = |it: &Contender| {
        let exchange = it.exchange;
        let frames = (exchange.collision, exchange.success, exchange.first_frame, exchange.awaited, exchange.response);
        (frames, exchange.mpdus, it.requests, it.payload_bytes, it.loss.to_bits())
    };
    let mut sorted: Vec<&Contender> = contenders.iter().collect();
    sorted.sort_by_key(|contender| key(contender));
    sorted.chunk_by(|a, b| key(a) == key(b)).map(|group| (group[0], group.len() as f64)).collect()
}

/// A group's durations under the scenario's timing.
pub(super) fn class(domain: &Domain, aifs: Time, &(contender, contenders): &Group, groups: &[Group]) -> Class {
    let (timing, exchange) = (&domain.timing, &contender.exchange);
    let slots = |span: Time| span.0 as f64 / timing.slot.0 as f64;

    // A collider resumes after its own timeout, or once the rival's frame stops holding it up.
    let delay_with = |&(rival, count): &Group| {
        let resume = (exchange.first_frame + timing.timeout(exchange.awaited)).max(rival.exchange.collision);
        let rivals = if std::ptr::eq(rival, contender) { count - 1.0 } else { count };
        rivals * slots(resume - exchange.collision.max(rival.exchange.collision))
    };
    Class {
        contenders,
        // A Block Ack comes unless every MPDU is lost.
        frame_error: contender.loss.powi(exchange.mpdus as i32),
        exchange: slots(exchange.success + aifs),
        collision: slots(exchange.collision + aifs),
        collision_delay: share(groups.iter().map(delay_with).sum(), domain.contenders.len() as f64 - 1.0),
        // Bystanders keep the NAV, which runs to the end of the response that does not come.
        error_delay: slots(timing.timeout(exchange.response) - timing.sifs - exchange.response),
        ..Class::default()
    }
    .with_requests(contender.requests, timing.slot)
}
