//! The link modes of docs/modes.md.

use super::Simulator;
use super::exchange::Exchange;
use crate::mac::draws::first_link_rank;
use crate::scenario::{Assignment, Mode};
use crate::units::{ChannelId, Direction, Node, StationId, Time};

/// What a station remembers beyond its radios.
#[derive(Clone, Default)]
pub struct Station {
    /// Its mode does nothing before it first has an AP.
    has_joined: bool,
    /// The end of its transition or move.
    barred_until: Time,
    /// EMLSR: it has sent a frame in this engagement.
    has_sent: bool,
    /// NSTR: the end of the data frame that other links may join, and the links that found no room.
    joinable: Option<Time>,
    left_out: Vec<ChannelId>,
    /// EMLSR and NSTR: until when the downlink keeps to the link of the last exchange.
    kept_to: Option<(ChannelId, Time)>,
    /// MLSR.
    tuned_to: Option<ChannelId>,
    next_look: Time,
    stalled: bool,
    leaving: bool,
}

/// What a mode does to one radio.
#[derive(Default)]
pub struct Eyes {
    pub blind_since: Option<Time>,
    /// The station's sending on another link blinds it from and until these times.
    dazzled: (Time, Time),
    pub recovering_until: Time,
    attempts: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    Usual,
    Rts,
    MuRts(Time),
    /// With a data frame that ends at this time.
    Joining(Time),
}

impl Simulator<'_> {
    fn mode(&self, station: StationId) -> Mode {
        self.scenario.stations[station.0].mode
    }

    fn links(&self, station: StationId) -> Vec<ChannelId> {
        self.assignment[station.0].iter().flat_map(|association| association.channels.clone()).collect()
    }

    fn radios_of(&self, station: StationId) -> Vec<usize> {
        (0..self.radios.len()).filter(|&index| self.radios[index].node == Node::Station(station)).collect()
    }

    pub(super) fn station_in(&self, exchange: &Exchange) -> StationId {
        self.queues.streams[exchange.stream()].station
    }

    /// The channel of each exchange in which the station has a part.
    fn engagements(&self, station: StationId) -> Vec<ChannelId> {
        let is_with_it = |exchange: &Exchange| self.station_in(exchange) == station;
        self.radios
            .iter()
            .filter(|radio| radio.exchange.as_ref().is_some_and(is_with_it))
            .map(|it| it.channel)
            .collect()
    }

    pub(super) fn mode_deadlines(&self) -> impl Iterator<Item = Time> {
        let of_radios = self.radios.iter().flat_map(|radio| [radio.eyes.dazzled.1, radio.eyes.recovering_until]);
        let of_station = |it: &Station| [it.barred_until, it.next_look, it.kept_to.map_or(Time::ZERO, |kept| kept.1)];
        of_radios.chain(self.stations.iter().flat_map(of_station))
    }

    /// MLSR stations that get the same links at once take them in turn, in the order of a lot.
    pub(super) fn choose_first_links(&mut self, assignment: &Assignment) {
        let is_new = |&station: &usize| {
            let is_mlsr = matches!(self.mode(StationId(station)), Mode::Mlsr { .. });
            is_mlsr && self.stations[station].tuned_to.is_none() && assignment[station].is_some()
        };
        let mut newcomers: Vec<_> = (0..assignment.len()).filter(is_new).collect();
        newcomers.sort_by_key(|&station| first_link_rank(self.case.seed, &self.scenario.stations[station]));
        for (place, &station) in newcomers.iter().enumerate() {
            let turn = newcomers[..place].iter().filter(|&&other| assignment[other] == assignment[station]).count();
            let links = &assignment[station].as_ref().unwrap().channels;
            self.stations[station].tuned_to = Some(links[turn % links.len()]);
        }
    }

    /// The longest that the station's AP takes to win an idle link with its least window.
    fn downlink_access(&self, station: StationId) -> Time {
        let mut longest = Time::ZERO;
        for stream in
            self.queues.streams.iter().filter(|it| (it.station, it.direction) == (station, Direction::Downlink))
        {
            let access = self.scenario.mac.categories[stream.category as usize];
            for timing in self.radios_of(station).into_iter().map(|index| self.radios[index].timing) {
                longest = longest.max(timing.sifs + timing.slot * (access.aifsn + access.cw_min));
            }
        }
        longest
    }

    /// How the radio `sender` must begin. `goes_on`: its last exchange, in this TXOP, was with the same station.
    pub(super) fn opening(&self, sender: usize, station: StationId, goes_on: bool) -> Opening {
        let (radio, links) = (&self.radios[sender], self.links(station));
        let is_uplink = radio.node == Node::Station(station);
        match self.mode(station) {
            Mode::Str => Opening::Usual,
            _ if self.engagements(station).iter().any(|&other| other != radio.channel) => {
                Opening::Joining(self.stations[station.0].joinable.unwrap())
            }
            _ if goes_on => Opening::Usual,
            Mode::Emlsr { padding, .. } if links.len() > 1 && !is_uplink => Opening::MuRts(padding),
            Mode::Emlsr { .. } if radio.channel != links[0] => Opening::Rts,
            _ if self.now < radio.eyes.recovering_until => Opening::Rts,
            _ => Opening::Usual,
        }
    }

    pub(super) fn leave_out(&mut self, station: StationId, channel: ChannelId) {
        self.note("no room to join");
        self.stations[station.0].left_out.push(channel);
        self.attend(station);
    }

    /// The radio `sender` has begun an exchange. `data_end` is given if it has no handshake.
    pub(super) fn engage(&mut self, sender: usize, station: StationId, opening: Opening, data_end: Option<Time>) {
        let is_downlink = self.radios[sender].node != Node::Station(station);
        self.radios[sender].eyes.attempts += 1;
        if let Opening::Joining(_) = opening {
            self.note("a second link joined in");
        } else {
            let is_alone = self.engagements(station).len() == 1;
            let is_nstr = matches!(self.mode(station), Mode::Nstr { .. });
            self.stations[station.0].joinable = data_end.filter(|_| is_nstr && is_downlink && is_alone);
            self.stations[station.0].left_out.clear();
        }
        self.attend(station);
    }

    /// A sender has given up the medium, or turned to another station.
    pub(super) fn disengage(&mut self, sender: usize, station: StationId) {
        let (channel, was_downlink) = (self.radios[sender].channel, self.radios[sender].node != Node::Station(station));
        if self.engagements(station).is_empty() {
            self.stations[station.0].joinable = None;
            if let Mode::Emlsr { transition, .. } = self.mode(station)
                && std::mem::take(&mut self.stations[station.0].has_sent)
            {
                let end = if self.links(station).len() > 1 { self.now + transition } else { self.now };
                self.stations[station.0].barred_until = end;
                for index in self.radios_of(station) {
                    let until = &mut self.radios[index].eyes.dazzled.1;
                    *until = end.min(*until);
                }
            }
            let mut own = self.queues.streams.iter().filter(|stream| stream.station == station);
            let has_uplink = own.any(|stream| stream.direction == Direction::Uplink && stream.is_waiting());
            let yields = has_uplink
                && match self.mode(station) {
                    Mode::Emlsr { .. } => true,
                    Mode::Nstr { .. } => was_downlink,
                    Mode::Str | Mode::Mlsr { .. } => false,
                };
            let until = self.now.max(self.stations[station.0].barred_until) + self.downlink_access(station);
            self.stations[station.0].kept_to = yields.then_some((channel, until));
        }
        self.attend(station);
    }

    pub(super) fn succeed(&mut self, station: StationId) {
        (self.stations[station.0].stalled, self.stations[station.0].leaving) = (false, false);
    }

    pub(super) fn turn_to_sending(&mut self, sender: usize, start: Time, end: Time) {
        let Node::Station(station) = self.radios[sender].node else { return };
        let until = match self.mode(station) {
            Mode::Emlsr { .. } => Time::NEVER,
            Mode::Nstr { .. } => end,
            Mode::Str | Mode::Mlsr { .. } => return,
        };
        self.stations[station.0].has_sent = true;
        let engaged = self.engagements(station);
        for index in self.radios_of(station) {
            let radio = &mut self.radios[index];
            if !engaged.contains(&radio.channel) {
                radio.eyes.dazzled = (start, until.max(radio.eyes.dazzled.1));
            }
        }
        self.attend(station);
    }

    /// Works out afresh where the station is blind, and from where its packets are barred.
    pub(super) fn attend(&mut self, station: StationId) {
        let (now, mode) = (self.now, self.mode(station));
        let own = &mut self.stations[station.0];
        own.has_joined |= self.assignment[station.0].is_some();
        if mode == Mode::Str || !own.has_joined {
            return;
        }
        if let Mode::Mlsr { dwell, switch, .. } = mode {
            self.tune(station, dwell, switch);
            let tuned_to = Vec::from_iter(self.stations[station.0].tuned_to);
            for stream in self.queues.streams_of(station) {
                self.keep_requests_on(stream, &tuned_to);
            }
        }
        let (engaged, own) = (self.engagements(station), self.stations[station.0].clone());
        let mut barred = [Vec::new(), Vec::new()];
        for index in self.radios_of(station) {
            let radio = &mut self.radios[index];
            let (channel, eyes) = (radio.channel, &mut radio.eyes);
            let is_away =
                matches!(mode, Mode::Mlsr { .. }) && (now < own.barred_until || own.tuned_to != Some(channel));
            if is_away || now < eyes.dazzled.1 {
                eyes.blind_since.get_or_insert(now.max(eyes.dazzled.0));
                (radio.locked, radio.deaf_until) = (None, Time::NEVER);
            } else if let Some(since) = eyes.blind_since.take() {
                radio.deaf_until = now;
                if now - since > Time::micros(72) {
                    (eyes.recovering_until, eyes.attempts) = (now + mode.medium_sync(), 0);
                }
            }
            let is_barred = is_away || now < own.barred_until || engaged.iter().any(|&other| other != channel);
            if is_barred || (now < eyes.recovering_until && eyes.attempts > 0) {
                barred[Direction::Uplink as usize].push(channel);
                *self.seen.entry("a recovery's one attempt was used").or_default() += u64::from(!is_barred);
            }
            let yields = own.kept_to.is_some_and(|(kept, until)| kept != channel && now < until);
            *self.seen.entry("a downlink yielded to an uplink").or_default() += u64::from(yields && !is_barred);
            if (is_barred || yields) && (own.joinable.is_none() || own.left_out.contains(&channel)) {
                barred[Direction::Downlink as usize].push(channel);
            }
        }
        self.seen.retain(|_, count| *count > 0);
        for stream in self.queues.streams.iter_mut().filter(|stream| stream.station == station) {
            stream.barred.clone_from(&barred[stream.direction as usize]);
        }
    }

    fn tune(&mut self, station: StationId, dwell: Time, switch: Time) {
        let (now, links, is_free) = (self.now, self.links(station), self.engagements(station).is_empty());
        let has_traffic = self.queues.streams.iter().any(|stream| stream.station == station && stream.is_waiting());
        let own = &mut self.stations[station.0];
        if now >= own.next_look {
            own.leaving = own.stalled && has_traffic && links.len() > 1;
            (own.stalled, own.next_look) = (has_traffic, now + dwell);
        }
        if links.is_empty() {
            return;
        }
        let present = own.tuned_to.unwrap();
        let next = links.iter().copied().find(|&link| link > present).unwrap_or(links[0]);
        if is_free && next != present && (own.leaving || !links.contains(&present)) {
            (own.tuned_to, own.barred_until, own.next_look) = (Some(next), now + switch, now + switch + dwell);
            (own.stalled, own.leaving) = (has_traffic, false);
            self.note("a move to another link");
        }
    }
}
