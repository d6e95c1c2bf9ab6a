//! Where the model still gives a number but loses accuracy: a caveat if a little, a refusal if much.

use super::assumptions::{Contender, Domain, NotApplicable, refuse};
use super::contention::{Class, Contention};
use crate::scenario::{Countdown, Scenario};
use crate::units::Node;
use std::collections::{BTreeMap, BTreeSet};

pub(super) type Caveats = BTreeSet<&'static str>;

/// A probability too small to move a figure.
const RARE: f64 = 1e-3;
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

/// The model takes every link as always having a full frame to send, with retries of its own.
///
/// `collisions` holds each channel's collision probability.
pub(super) fn check_shared_queues(
    scenario: &Scenario,
    domains: &[Domain],
    collisions: &[f64],
    caveats: &mut Caveats,
) -> Result<(), NotApplicable> {
    let mac = &scenario.mac;
    let mut senders = BTreeMap::<Node, Vec<(&Contender, f64)>>::new();
    for (domain, &collides) in domains.iter().zip(collisions) {
        domain.contenders.iter().for_each(|link| senders.entry(link.node).or_default().push((link, collides)));
    }
    for (node, links) in senders {
        let multi_link = links.len() > 1;
        if !multi_link && links[0].0.exchange.mpdus == 1 {
            continue;
        }
        // On a lone link a collision holds back the whole frame, so no packet gets ahead of another.
        let left_behind = |&(link, collides): &(&Contender, f64)| {
            if multi_link { collides + (1.0 - collides) * link.loss } else { link.loss }
        };
        let failure = links.iter().map(left_behind).fold(0.0, f64::max);
        let name = &scenario.device(node).name;
        let limit = mac.max_attempts.filter(|&most| multi_link && most > 1);
        let drops = limit.map_or(0.0, |most| failure.powf(f64::from(most)));
        if drops > 0.05 || (drops > 0.01 && limit < Some(7)) {
            return refuse(format!(
                "the model needs a retry limit for each link, and {name} often reaches one that its links share"
            ));
        }
        if drops > RARE {
            caveats.insert("a packet's attempts are counted across links, and the model counts them on each");
        }

        for &(link, collides) in &links {
            check_mixed_attempts(link, collides, mac.max_attempts, name, caveats)?;
        }

        // The packets that all links send during the longest exchange, and how often that fits the window.
        let longest_us = links.iter().map(|(link, _)| link.exchange.success.as_us()).fold(0.0, f64::max);
        let sent = |link: &Contender| f64::from(link.exchange.mpdus) * longest_us / link.exchange.success.as_us();
        let round: f64 = links.iter().map(|(link, _)| sent(link)).sum();
        let rounds = (f64::from(mac.block_ack_window.unwrap_or(64)) / round + 1e-9).floor();
        let stalls = round * failure.powf(rounds);
        if stalls > 0.5 {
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

/// After losses the packets of an A-MPDU differ in their attempts. The oldest is dropped early in a run of collisions,
/// and that resets the contention window, which the model lets grow to the limit.
fn check_mixed_attempts(
    link: &Contender,
    collides: f64,
    max_attempts: Option<u32>,
    name: &str,
    caveats: &mut Caveats,
) -> Result<(), NotApplicable> {
    let Some(most) = max_attempts.filter(|&most| most > 1 && link.exchange.mpdus > 1 && collides > RARE) else {
        return Ok(());
    };
    let fails = collides + (1.0 - collides) * link.loss;
    let early_drops = f64::from(link.exchange.mpdus) * (fails.powf(most.into()) - collides.powf(most.into()));
    if early_drops > 0.1 {
        return refuse(format!(
            "the model needs one retry count for a frame, and {name} often drops part of an A-MPDU at its retry limit"
        ));
    }
    if early_drops > 0.01 {
        caveats.insert("part of an A-MPDU sometimes reaches the retry limit, which resets the contention window");
    }
    Ok(())
}
