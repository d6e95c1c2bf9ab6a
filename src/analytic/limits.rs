//! Where the model still gives a number but loses accuracy: a caveat if a little, a refusal if much.

use super::contenders::{Contender, Domain};
use super::contention::{Class, Contention};
use super::refusal::{NotApplicable, refuse};
use crate::scenario::{Countdown, Scenario};
use crate::units::Node;
use std::collections::{BTreeMap, BTreeSet};

pub(super) type Caveats = BTreeSet<&'static str>;

/// A probability too small to move a figure.
const RARE: f64 = 1e-3;
/// Block Ack Requests for each data frame that may be left out.
const FEW_REQUESTS: f64 = 0.01;
/// The longest wait for a timeout, beyond the bystanders' wait, that the model follows.
const MAX_DELAY_SLOTS: f64 = 64.0;
/// A wait that often outlasts the next busy period.
const LONG_DELAY_SLOTS: f64 = 8.0;

/// The delays of failed senders that can occur, in slots.
fn delays(domain: &Domain, classes: &[Class]) -> Vec<f64> {
    let after_collisions = classes.iter().filter(|_| domain.contenders.len() > 1).map(|class| class.collision_delay);
    let after_errors = classes.iter().filter(|class| class.frame_error > RARE).map(|class| class.error_delay);
    after_collisions.chain(after_errors).collect()
}

/// A failed sender must resume near the bystanders.
pub(super) fn check_delays(domain: &Domain, classes: &[Class]) -> Result<(), NotApplicable> {
    if classes.iter().any(|class| class.error_delay.max(class.collision_delay) > MAX_DELAY_SLOTS) {
        return refuse(format!("the model needs an ACK timeout within {MAX_DELAY_SLOTS} slots of the response's end"));
    }
    if delays(domain, classes).iter().any(|&delay| delay <= -1.0) {
        return refuse(
            "the model needs all to count the same slots, and here a failed sender resumes before the bystanders",
        );
    }
    Ok(())
}

/// The model takes contenders as independent, and as counting the same slots.
pub(super) fn check_backoff(
    scenario: &Scenario,
    domain: &Domain,
    contention: &Contention,
    classes: &[Class],
    collision_probability: f64,
    caveats: &mut Caveats,
) -> Result<(), NotApplicable> {
    let (contended, delays) = (domain.contenders.len() > 1, delays(domain, classes));
    let same_slot = domain.timing.cca.as_us() / domain.timing.slot.as_us();
    let out_of_step = delays.iter().any(|&delay| delay <= -same_slot || (contended && delay >= same_slot));
    if out_of_step {
        caveats.insert("after a failure the sender resumes at another time than the bystanders");
    }

    // With one window and no waits, the counters really are independent.
    let (first, last) = (contention.stages().first_window(), contention.stages().last_window());
    let independent = !contended || (first == last && scenario.mac.countdown == Countdown::Edca && !out_of_step);
    if !independent && first < 8.0 {
        return refuse("the model needs independent contenders, and with cw_min below 8 a winner tends to win again");
    }
    if !independent && first < 16.0 {
        caveats.insert("with cw_min below 16 a winner tends to win again");
    }
    if !independent && classes.windows(2).any(|pair| pair[0].exchange != pair[1].exchange) {
        caveats.insert("contenders differ in airtime, so a small error in their shares moves the total");
    }

    // The few successes of a swamped channel hang on just who is still waiting, or drew zero.
    let waits_long = delays.iter().any(|&delay| delay > LONG_DELAY_SLOTS);
    let swamped = collision_probability > if waits_long { 0.8 } else { 0.95 };
    if swamped && (out_of_step || scenario.mac.countdown == Countdown::Dcf) {
        return refuse("the model needs all to count the same slots when nearly every attempt collides");
    }
    Ok(())
}

pub(super) fn note_control_losses(domains: &[Domain], caveats: &mut Caveats) {
    if domains.iter().flat_map(|domain| &domain.contenders).any(|contender| contender.control_loss > RARE) {
        caveats.insert("noise destroys some control frames, which the model counts as losses of data");
    }
}

/// Each sender's links, with the collision probability of their channels, which `collisions` holds.
fn senders<'a>(domains: &'a [Domain], collisions: &[f64]) -> BTreeMap<Node, Vec<(&'a Contender, f64)>> {
    let mut senders = BTreeMap::<Node, Vec<_>>::new();
    for (domain, &collides) in domains.iter().zip(collisions) {
        domain.contenders.iter().for_each(|link| senders.entry(link.node).or_default().push((link, collides)));
    }
    senders
}

/// The model has only the Block Ack Requests that follow a run of failures on one link.
pub(super) fn check_requests(
    scenario: &Scenario,
    domains: &[Domain],
    collisions: &[f64],
    caveats: &mut Caveats,
) -> Result<(), NotApplicable> {
    if !scenario.mac.requests_block_acks {
        return Ok(());
    }
    for (node, links) in senders(domains, collisions) {
        let decline = |which: &str| {
            let name = &scenario.device(node).name;
            refuse(format!("the model leaves out the Block Ack Requests (mac.missed_block_ack) of {name} {which}"))
        };
        for &(link, collides) in &links {
            let (mpdus, frame_error) = (f64::from(link.exchange.mpdus), link.loss.powi(link.exchange.mpdus as i32));
            let failure = |loss: f64| collides + (1.0 - collides) * loss;
            let requested = link.requests.map_or(0.0, |requests| failure(frame_error).powf(requests.after.into()));
            if requested > RARE && links.len() > 1 {
                return decline("on several links, whose packets wait for each other");
            }
            if requested > RARE && collides > RARE {
                caveats.insert("Block Ack Requests make a collision's length depend on the one before");
            }
            if link.exchange.mpdus == 1 {
                continue;
            }
            if link.exchange.protected && frame_error > RARE {
                return decline("after an A-MPDU that is lost behind RTS/CTS");
            }
            let last_attempts = scenario.mac.drop_after.map_or(0.0, |most| failure(link.loss).powf((most - 1).into()));
            if mpdus * last_attempts * link.loss > FEW_REQUESTS {
                return decline("after it drops part of an A-MPDU");
            }
        }
    }
    Ok(())
}

/// The model takes every link as always having a full frame to send.
pub(super) fn check_windows(
    scenario: &Scenario,
    domains: &[Domain],
    collisions: &[f64],
    caveats: &mut Caveats,
) -> Result<(), NotApplicable> {
    for (node, links) in senders(domains, collisions) {
        let multi_link = links.len() > 1;
        if !multi_link && links[0].0.exchange.mpdus == 1 {
            continue;
        }
        // On a lone link a collision holds back the whole frame, so no packet gets ahead of another.
        let left_behind = |&(link, collides): &(&Contender, f64)| {
            if multi_link { collides + (1.0 - collides) * link.loss } else { link.loss }
        };
        let failure = links.iter().map(left_behind).fold(0.0, f64::max);

        let has_block_acks = links.iter().any(|(link, _)| link.exchange.mpdus > 1);
        if multi_link && has_block_acks && failure > RARE && scenario.mac.block_ack_window.is_none() {
            caveats.insert("a retry among new packets can lengthen the Block Ack");
        }

        // The packets that all links send during the longest exchange, and how often that fits the window.
        let longest_us = links.iter().map(|(link, _)| link.exchange.success.as_us()).fold(0.0, f64::max);
        let sent = |link: &Contender| f64::from(link.exchange.mpdus) * longest_us / link.exchange.success.as_us();
        let round: f64 = links.iter().map(|(link, _)| sent(link)).sum();
        let window = links.iter().map(|(link, _)| f64::from(link.window)).fold(f64::INFINITY, f64::min);
        let stalls = round * failure.powf((window / round + 1e-9).floor());
        if stalls > 0.5 {
            let name = &scenario.device(node).name;
            return refuse(format!(
                "the model needs full frames, and {name} may have to wait for its Block Ack window"
            ));
        }
        if stalls > 0.02 {
            caveats.insert("a sender sometimes waits for its Block Ack window");
        }
    }
    Ok(())
}
