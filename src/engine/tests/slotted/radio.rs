//! One radio's view of its medium, and its backoff counters.

use super::beacons::Beacons;
use super::exchange::{Exchange, Reply};
use super::modes::Eyes;
use super::spectrum::group_of;
use crate::mac::draws::{BackoffDraws, first_beacon};
use crate::phy::ChannelTiming;
use crate::random::Seed;
use crate::scenario::{Access, Category, Countdown, Scenario};
use crate::stats::Backoff;
use crate::units::{ChannelId, Direction, Node, Time};

pub struct Radio {
    pub node: Node,
    pub channel: ChannelId,
    /// Its channel's place among the groups that overlap.
    pub group: usize,
    pub timing: ChannelTiming,
    pub beacons: Option<Beacons>,
    /// It has let a frame go since its last TXOP began.
    pub has_reused: bool,
    /// In rising priority.
    pub contenders: Vec<Contender>,
    /// The sender of the frame that it is locked on to.
    pub locked: Option<usize>,
    pub sending_until: Time,
    /// It cannot lock on to a frame that starts before this.
    pub deaf_until: Time,
    /// Until then it waits for the data that its CTS asked for.
    pub expects_data_until: Time,
    pub nav_until: Time,
    /// The NAV of an RTS that no frame has followed yet: its end, and when it lapses.
    pub rts_nav: Option<(Time, Time)>,
    /// AIFS starts no earlier than this.
    pub eifs_until: Time,
    /// When it last decoded a frame.
    pub decoded_at: Time,
    /// The exchange that it started.
    pub exchange: Option<Exchange>,
    /// The response that it owes.
    pub reply: Option<Reply>,
    pub eyes: Eyes,
    busy: bool,
}

pub struct Contender {
    /// `None`: for beacons.
    pub category: Option<Category>,
    pub access: Access,
    pub drawn: Backoff,
    /// Whether this instant is a slot boundary at which it may send.
    pub due: bool,
    pub has_packet: bool,
    /// The streams that it could serve, and whether it ignores them because they only hold another link's retries.
    pub streams: Vec<usize>,
    pub is_asleep: bool,
    /// Since when it has contended for its next new packet.
    pub free_since: Time,
    window: u32,
    failures: u32,
    retry_limit: Option<u32>,
    pub counter: u32,
    /// When it resumes or resumed, and its next slot boundary. `None` while the medium is busy.
    slots: Option<(Time, Time)>,
    draws: BackoffDraws,
}

impl Contender {
    pub fn draw(&mut self, now: Time) {
        self.counter = self.draws.counter(self.window);
        self.drawn = Backoff { drawn_at: now, slots: self.counter };
    }

    pub fn reset_window(&mut self) {
        (self.window, self.failures) = (self.access.cw_min, 0);
    }

    pub fn fail(&mut self) {
        if Some(self.failures) == self.retry_limit {
            return self.reset_window();
        }
        (self.window, self.failures) = ((2 * self.window).min(self.access.cw_max), self.failures + 1);
    }
}

impl Radio {
    pub fn new(scenario: &Scenario, seed: Seed, node: Node, channel: ChannelId) -> Self {
        let contender = |category: Option<Category>| {
            let pifs = Access { aifsn: 1, cw_min: 1, cw_max: 1, txop: Time::ZERO };
            let access = category.map_or(pifs, |category| scenario.mac.categories[category as usize]);
            let mut contender = Contender {
                category,
                access,
                drawn: Backoff::default(),
                due: false,
                has_packet: false,
                streams: Vec::new(),
                is_asleep: false,
                failures: 0,
                retry_limit: scenario.mac.max_attempts,
                free_since: Time::ZERO,
                window: access.cw_min,
                counter: 0,
                slots: None,
                draws: BackoffDraws::new(scenario, seed, node, channel, category),
            };
            contender.draw(Time::ZERO);
            contender
        };
        let sends = |&category: &Category| {
            let (stations, direction) = match node {
                Node::Ap(_) => (&scenario.stations[..], Direction::Downlink),
                Node::Station(station) => (&scenario.stations[station.0..=station.0], Direction::Uplink),
            };
            let mut flows = stations.iter().flat_map(|station| &station.flows);
            flows.any(|flow| (flow.direction, flow.category) == (direction, category))
        };
        let beacons = scenario.beacon_interval(node).map(|interval| {
            let next = first_beacon(scenario, seed, node, channel, interval);
            Beacons { interval, next, is_waiting: false, on_air: None }
        });
        let categories = Category::ALL.into_iter().filter(sends).map(Some).chain(beacons.as_ref().map(|_| None));
        Self {
            node,
            channel,
            group: group_of(scenario, channel),
            beacons,
            has_reused: false,
            timing: ChannelTiming::new(&scenario.mac, scenario.channels[channel.0].band),
            contenders: categories.map(contender).collect(),
            locked: None,
            sending_until: Time::ZERO,
            nav_until: Time::ZERO,
            deaf_until: Time::ZERO,
            expects_data_until: Time::ZERO,
            rts_nav: None,
            eifs_until: Time::ZERO,
            decoded_at: Time::ZERO,
            exchange: None,
            reply: None,
            eyes: Eyes::default(),
            busy: true,
        }
    }

    pub fn contender(&mut self, category: Category) -> &mut Contender {
        self.contenders.iter_mut().find(|contender| contender.category == Some(category)).unwrap()
    }

    pub fn has_nav(&self, now: Time) -> bool {
        now < self.nav_until || self.rts_nav.is_some_and(|(end, lapse)| now < end.min(lapse))
    }

    /// Whether anything but the carrier keeps it from counting.
    pub fn is_held(&self, now: Time) -> bool {
        self.has_nav(now)
            || now < self.sending_until
            || self.exchange.as_ref().is_some_and(Exchange::is_under_way)
            || self.reply.is_some()
            || self.beacons.as_ref().is_some_and(|beacons| beacons.on_air.is_some())
            || self.eyes.blind_since.is_some()
    }

    /// Every time at which it may have something to do.
    pub fn deadlines(&self) -> impl Iterator<Item = Time> {
        let boundaries = self.contenders.iter().map(|contender| contender.slots.map(|(_, boundary)| boundary));
        let exchange = self.exchange.as_ref().map(Exchange::deadline);
        let reply = self.reply.as_ref().map(|reply| reply.at);
        boundaries
            .chain([Some(self.nav_until), self.rts_nav.map(|(end, lapse)| end.min(lapse)), exchange, reply])
            .chain([self.beacons.as_ref().map(|beacons| beacons.next)])
            .flatten()
    }

    /// Takes each counter that has a slot boundary now down by one.
    pub fn count_slot(&mut self, now: Time, countdown: Countdown) {
        for contender in &mut self.contenders {
            contender.due = false;
            let Some((resume, _)) = contender.slots.filter(|&(_, boundary)| boundary == now) else { continue };
            contender.slots = Some((resume, now + self.timing.slot));
            match countdown {
                // At a boundary it either sends or counts.
                Countdown::Edca if contender.counter == 0 => contender.due = true,
                Countdown::Edca => contender.counter -= 1,
                // It counts the idle slot that has just ended, and may then send.
                Countdown::Dcf => {
                    if now > resume && contender.counter > 0 {
                        contender.counter -= 1;
                    }
                    contender.due = contender.counter == 0;
                }
            }
        }
    }

    pub fn follow_medium(&mut self, busy: bool, now: Time) {
        for contender in &mut self.contenders {
            if busy {
                (contender.slots, contender.due) = (None, false);
            } else if self.busy {
                let resume = now.max(self.eifs_until) + self.timing.aifs(contender.access.aifsn);
                contender.slots = Some((resume, resume));
            }
        }
        self.busy = busy;
    }

    /// Returns whether a packet made a contender draw.
    pub fn follow_queues(&mut self, streams_of: impl Fn(Category) -> Vec<usize>, now: Time) -> bool {
        let mut drew = false;
        for contender in &mut self.contenders {
            let Some(category) = contender.category else {
                contender.has_packet = self.beacons.as_ref().unwrap().is_waiting;
                continue;
            };
            let streams = streams_of(category);
            contender.is_asleep &= !streams.is_empty() && streams.iter().all(|it| contender.streams.contains(it));
            let had_packet = std::mem::replace(&mut contender.has_packet, !streams.is_empty() && !contender.is_asleep);
            contender.streams = streams;
            let is_sender = self.exchange.as_ref().is_some_and(|exchange| exchange.category == category);
            if contender.has_packet && !had_packet && !is_sender {
                contender.free_since = now;
                if (self.busy || now < self.expects_data_until || self.exchange.is_some()) && contender.counter == 0 {
                    contender.draw(now);
                    drew = true;
                }
            }
        }
        drew
    }
}
