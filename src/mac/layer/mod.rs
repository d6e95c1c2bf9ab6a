//! The one door to the MAC: it passes each event of the engine to the parts that it concerns, in order.

mod short_cuts;

use std::ops::Range;

use super::access::{Backlog, ChannelAccess, Edcaf};
use super::draws::first_beacon;
use super::exchange::{Conditions, Exchanges, Frame, Opportunity, Outcome};
use super::ids::{EdcafId, StreamId};
use super::links::{Links, Stage};
use super::meters::Meters;
use super::modes::{Event, Holder, LinkModes, Sight};
use super::queues::Queues;
use super::short_cuts::Routes;
use super::steering::LinkSteering;
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{Assignment, Association, Flow, Scenario, Subchannels};
use crate::stats::{DeadlineCounts, Delays, Fate, FrameRecord, PacketBalance, StationMeasurement};
use crate::traffic::Arrival;
use crate::units::{ChannelId, ChannelSet, Direction, Node, StationId, Time};

pub struct MacLayer {
    access: ChannelAccess,
    queues: Queues,
    links: Links,
    exchanges: Exchanges,
    modes: LinkModes,
    steering: LinkSteering,
    meters: Meters,
    routes: Routes,
}

/// Something that the MAC does as time passes.
#[derive(Clone, Copy)]
pub enum Timer {
    Expiry(StreamId),
    /// Of MCAB.
    PeriodEnd,
    /// With its interval.
    Beacon(EdcafId, Time),
}

/// Setting up, and what the controller changes.
impl MacLayer {
    /// A network in which no station has an AP yet.
    pub fn new(scenario: &Scenario, coverage: &Coverage, seed: Seed) -> Self {
        let access = ChannelAccess::new(scenario, seed);
        let queues = Queues::new(scenario, seed, access.all());
        Self {
            routes: Routes::new(queues.ids().count()),
            queues,
            links: Links::new(scenario, seed),
            exchanges: Exchanges::new(scenario, coverage, access.all()),
            modes: LinkModes::new(scenario, seed, access.all().len()),
            steering: LinkSteering::new(scenario, coverage, access.all()),
            meters: Meters::new(scenario.stations.len(), scenario.channels.len()),
            access,
        }
    }

    pub fn association(&self, station: StationId) -> Option<&Association> {
        self.links.association(station)
    }

    /// Comes before the stations are given that assignment, one by one.
    pub fn expect(&mut self, assignment: &Assignment) {
        self.modes.spread_newcomers(assignment);
    }

    /// Gives a station other links. Its packets go along, and those in flight finish where they are.
    pub fn associate(&mut self, stage: &Stage, station: StationId, association: Option<&Association>, now: Time) {
        let (scenario, ap) = (&stage.0, association.map(|association| association.ap));
        for id in self.queues.of_station(station) {
            if self.queues.must_move(scenario, id, ap) {
                self.queues[id].set_usable(ChannelSet::NONE);
                self.publish(id, now);
                self.queues.move_to(scenario, id, ap);
            }
            if let Some(ap) = ap {
                self.queues[id].set_window(scenario.block_ack_window(ap, station));
            }
        }
        self.links.associate(stage, station, association);
    }

    /// Lets a station's traffic use its links, or holds it back for a handover. Follows `associate`.
    pub fn set_connected(&mut self, station: StationId, is_connected: bool, now: Time) {
        let assigned = self.association(station).map(|links| links.channels.clone()).unwrap_or_default();
        for id in self.queues.of_station(station) {
            let usable = self.steering.usable(self.queues[id].key(), if is_connected { &assigned } else { &[] });
            self.queues[id].set_usable(usable);
            self.queues[id].lose_links(!usable, &mut self.meters, now);
            self.weigh_links(id);
            self.routes.set(id, None);
        }
        // First, so that no EDCA function is woken for a link that is barred.
        self.tell_mode(station, Event::Assigned(assigned[..].into()), now);
        for id in self.queues.of_station(station) {
            self.publish(id, now);
            self.queues.wake_links(id, &mut self.access, now);
        }
    }

    /// Takes over the PHY settings of a changed scenario.
    pub fn reconfigure(&mut self, stage: &Stage) {
        self.links.reconfigure(stage);
        self.routes = Routes::new(self.queues.ids().count());
        self.steering.reconfigure(&stage.0, &stage.1, self.access.all());
    }

    fn weigh_links(&mut self, id: StreamId) {
        self.queues[id].set_weights(|key, usable| self.steering.weights(key, usable, self.links.sender(key)));
    }

    #[inline(always)]
    fn publish(&mut self, id: StreamId, now: Time) {
        self.queues.publish(id, false, &mut self.access, &mut self.meters, now);
    }
}

/// Packets and timers.
impl MacLayer {
    pub fn stream_of(&self, station: StationId, flow: &Flow) -> StreamId {
        self.queues.stream_of(station, flow).expect("each flow of the scenario has a stream")
    }

    #[inline(always)]
    pub fn enqueue(&mut self, id: StreamId, arrival: Arrival) {
        self.queues.enqueue(id, arrival, &mut self.meters);
        self.publish(id, arrival.at);
        self.queues.wake_links(id, &mut self.access, arrival.at);
    }

    /// Each with when it is first due.
    pub fn timers(&self, scenario: &Scenario, seed: Seed) -> Vec<(Timer, Time)> {
        let expiries = self.queues.ids().map(|id| (Timer::Expiry(id), self.queues[id].lifetime()));
        let period = scenario.mac.mcab_period.map(|period| (Timer::PeriodEnd, period));
        let beacons = (0..).map(EdcafId).zip(self.access.all()).filter_map(|(id, edcaf)| {
            let interval = scenario.beacon_interval(edcaf.node()).filter(|_| edcaf.category().is_none())?;
            Some((Timer::Beacon(id, interval), first_beacon(scenario, seed, edcaf.node(), edcaf.channel(), interval)))
        });
        expiries.filter(|timer| timer.1 < Time::NEVER).chain(period).chain(beacons).collect()
    }

    /// Runs a timer that is due, and says when it is due again.
    #[inline(never)]
    pub fn ring(&mut self, timer: Timer, now: Time) -> Time {
        match timer {
            Timer::Expiry(id) => {
                let next = self.queues[id].expire(&mut self.meters, now);
                self.publish(id, now);
                next
            }
            Timer::Beacon(id, interval) => {
                // A beacon that still waits stands for this one too.
                if !self.access[id].is_backlogged() {
                    self.access.offer(id, false, now);
                }
                now + interval
            }
            Timer::PeriodEnd => {
                let next = self.steering.end_period(now);
                self.queues.ids().for_each(|id| self.weigh_links(id));
                next
            }
        }
    }
}

/// Channel access and exchanges, for the media.
impl MacLayer {
    /// The numbers of the EDCA functions on a channel.
    pub fn edcafs_on(&self, channel: ChannelId) -> Range<usize> {
        self.access.on(channel)
    }

    #[inline(always)]
    pub fn edcaf(&mut self, id: EdcafId) -> &mut Edcaf {
        &mut self.access[id]
    }

    #[inline(always)]
    pub fn next_backlog_change(&mut self) -> Option<(EdcafId, Backlog)> {
        self.access.next_change()
    }

    /// Answers a [`Backlog::Retry`].
    pub fn wake(&mut self, id: EdcafId, now: Time) {
        self.access.wake(id, now);
    }

    /// Whether a medium must let the engine pass something on before it runs an event at `next`.
    #[inline(always)]
    pub fn has_news(&self, next: Time) -> bool {
        self.access.has_changes() | self.modes.has_sight_changes() | (self.next_mode_deadline() <= next)
    }

    /// Builds the exchange of an EDCA function that has `won_in` some conditions, or with `None` the next of its TXOP.
    /// False: it has nothing to send, or nothing that fits.
    #[inline]
    pub fn begin(&mut self, id: EdcafId, won_in: Option<Conditions>, now: Time) -> bool {
        if won_in.is_some() {
            self.exchanges.begin_txop(id);
        }
        while self.access[id].is_backlogged() {
            let edcaf = &self.access[id];
            if edcaf.category().is_none() {
                self.exchanges.build_beacon(id, now);
                self.access[id].begin_exchange();
                self.access.withdraw(id);
                return true;
            }
            let stream = self.queues.next_stream(id, edcaf.channel());
            let key = self.queues[stream].key();
            let holder = Holder { edcaf: id, channel: edcaf.channel(), direction: key.direction };
            let terms = self.modes.terms(key.station, holder, now);
            let chance = Opportunity { id, edcaf, stream, won_in, terms, now };
            if self.exchanges.build(&chance, &mut self.queues[stream], &mut self.links, &mut self.meters) {
                self.access[id].begin_exchange();
                self.publish(stream, now);
                if self.modes.are_used() {
                    self.engage(key.station, holder, now);
                }
                return true;
            }
            if terms.aligned_end.is_none() {
                break;
            }
            // The stream has no room beside its station's exchange on another link, so the next in line gets the turn.
            self.tell_mode(key.station, Event::CannotJoin(holder.channel), now);
        }
        if won_in.is_some() {
            self.exchanges.end_txop(id);
        }
        false
    }

    /// Of the exchange that an EDCA function began last.
    #[inline(always)]
    pub fn frames(&self, id: EdcafId) -> &[Frame] {
        self.exchanges[id].frames()
    }

    /// Decides whether a frame of that exchange is decoded by an addressee that has locked on to it.
    ///
    /// `peak` is the most interference that it met, in units of noise, and `during` gives the most in a part of it.
    #[inline(always)]
    pub fn receive(&mut self, id: EdcafId, place: usize, peak: f64, during: impl Fn(Time, Time) -> f64) -> bool {
        self.exchanges[id].receive(place, &mut self.links, peak, during)
    }

    /// The same for all of them, until one is lost, where nothing interferes. Gives the frames too.
    #[inline(always)]
    pub fn receive_all(&mut self, id: EdcafId) -> (Outcome, &[Frame]) {
        let exchange = &mut self.exchanges[id];
        (exchange.receive_all(&mut self.links), exchange.frames())
    }

    /// The addressee of a frame that probes the width, and that it has received, found these subchannels idle.
    pub fn narrow(&mut self, id: EdcafId, idle: Subchannels) {
        self.exchanges.narrow(id, idle, &mut self.links);
    }

    /// The holder learns the outcome. If its TXOP goes on, gives when to `begin` again; otherwise `end_txop` follows.
    #[inline]
    pub fn conclude(&mut self, id: EdcafId, outcome: Outcome, now: Time) -> Option<Time> {
        if self.modes.are_used() && outcome.is_complete() && self.access[id].category().is_some() {
            self.tell_mode(self.queues[self.exchanges[id].stream()].key().station, Event::Succeeded, now);
        }
        let (exchange, edcaf) = (&self.exchanges[id], &mut self.access[id]);
        let (stream, (start, end)) = (exchange.stream(), exchange.span(outcome));
        self.steering.note_exchange(id, start, end);
        // A beacon has no stream, and no outcome.
        edcaf.category()?;
        edcaf.end_exchange(outcome.is_complete(), now);
        let report = exchange.conclude(outcome, end - start, &mut self.links, now);
        let is_retry = self.queues[stream].conclude(&report, &mut self.links, &mut self.meters, now);
        let is_retry = is_retry && self.queues.is_served_by(stream, id);
        self.queues.publish(stream, is_retry, &mut self.access, &mut self.meters, now);
        let txop_end = exchange.txop_end().filter(|_| outcome.is_complete())?;
        Some(now + self.exchanges.sifs(report.channel)).filter(|&next_start| next_start < txop_end)
    }

    /// The holder gives up the medium. Gives its next counter.
    #[inline(always)]
    pub fn end_txop(&mut self, id: EdcafId, now: Time) -> u32 {
        if self.modes.are_used() {
            self.change_partner(id, None, now);
        }
        self.exchanges.end_txop(id);
        self.access[id].end_txop(now)
    }
}

/// Radios whose links are coupled.
impl MacLayer {
    /// The channels on which a radio can go blind.
    pub fn coupled_channels(&self) -> ChannelSet {
        self.modes.channels()
    }

    #[inline(always)]
    pub fn next_sight_change(&mut self) -> Option<(StationId, ChannelId, Sight)> {
        self.modes.next_sight_change()
    }

    /// The sender of a frame turns to sending it.
    #[inline(always)]
    pub fn note_sending(&mut self, id: EdcafId, place: usize, now: Time) {
        if self.modes.are_used()
            && let Frame { sender: Node::Station(station), start, end, .. } = self.frames(id)[place]
        {
            self.tell_mode(station, Event::Sends(start, end), now);
        }
    }

    /// A radio that was [`Sight::Recovering`] has decoded a frame.
    pub fn synchronise(&mut self, station: StationId, channel: ChannelId, now: Time) {
        self.modes.synchronise(station, channel, now);
    }

    #[inline(always)]
    pub fn next_mode_deadline(&self) -> Time {
        self.modes.next_deadline().0
    }

    pub fn meet_mode_deadline(&mut self, now: Time) {
        self.tell_mode(self.modes.next_deadline().1, Event::Timer, now);
    }

    fn engage(&mut self, station: StationId, holder: Holder, now: Time) {
        self.change_partner(holder.edcaf, Some(station), now);
        self.tell_mode(station, Event::Engaged(holder, self.exchanges[holder.edcaf].opening_data_end()), now);
    }

    fn change_partner(&mut self, edcaf: EdcafId, new: Option<StationId>, now: Time) {
        if let Some(old) = self.modes.replace_partner(edcaf, new).filter(|&old| Some(old) != new) {
            let has_uplink = self.queues.is_waiting(old, Some(Direction::Uplink));
            self.tell_mode(old, Event::Disengaged { edcaf, has_uplink }, now);
        }
    }

    #[inline(never)]
    fn tell_mode(&mut self, station: StationId, event: Event, now: Time) {
        let has_traffic = || self.queues.is_waiting(station, None);
        let Some(bars) = self.modes.handle(station, event, has_traffic, now) else { return };
        for id in self.queues.of_station(station) {
            let stream = &mut self.queues[id];
            stream.set_barred(bars.barred[stream.key().direction as usize]);
            stream.lose_links(bars.away_from, &mut self.meters, now);
            self.publish(id, now);
        }
    }
}

/// Measurements.
impl MacLayer {
    #[cold]
    pub fn record(&self, id: EdcafId, place: usize, fate: Fate) -> FrameRecord {
        self.exchanges[id].record(&self.access[id], place, fate)
    }

    /// When the oldest exchange that is still under way began.
    pub fn oldest_exchange(&self) -> Option<Time> {
        let holders = self.access.all().iter().enumerate().filter(|(_, edcaf)| edcaf.holds_txop());
        holders.map(|(id, _)| self.frames(EdcafId(id))[0].start).min()
    }

    /// What each station did since the last call.
    pub fn take_station_measurements(&mut self, now: Time) -> Vec<StationMeasurement> {
        let stations = self.links.take_measurements().into_iter().zip((0..).map(StationId));
        stations.map(|(links, id)| StationMeasurement { queues: self.meters.take_queues(id, now), links }).collect()
    }

    pub fn take_channel_delays(&mut self, channel: ChannelId) -> Delays {
        self.meters.take_channel_delays(channel)
    }

    pub fn take_station_delays(&mut self) -> Vec<Delays> {
        self.meters.take_station_delays()
    }

    /// For each station, the verdicts on the packets that arrived since the last call.
    pub fn take_deadlines(&mut self, now: Time) -> Vec<DeadlineCounts> {
        self.queues.note_outstanding(&mut self.meters, now);
        self.meters.take_deadlines(now)
    }

    pub fn packets(&self) -> PacketBalance {
        self.meters.balance(self.queues.pending())
    }
}
