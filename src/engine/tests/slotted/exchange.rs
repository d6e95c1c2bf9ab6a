//! What senders and addressees do: `[RTS, CTS,] data or Block Ack Request, ACK or Block Ack`, a SIFS apart.

use super::Simulator;
use super::modes::Opening;
use super::queues::Stream;
use crate::phy::{ControlRate, Link, MAX_FRAME};
use crate::scenario::{Category, Subchannels};
use crate::stats::{Backoff, Bitmap, Fate, FrameKind, FrameRecord, MpduRecord};
use crate::units::{LinkKey, Node, StationId, Time};

pub struct Exchange {
    pub category: Category,
    /// When the first exchange of this channel access started.
    access_start: Time,
    step: Step,
    plan: Plan,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// It fails at this time, unless a response comes.
    Waiting(Time),
    DataDue(Time),
    Acknowledged(Time),
    /// In the SIFS between two exchanges of a TXOP.
    NextDue(Time),
}

/// How a sender comes to start an exchange.
#[derive(Clone, Copy)]
enum Access {
    Won(Backoff),
    /// Within a TXOP, after an exchange with `partner`.
    Kept {
        since: Time,
        partner: StationId,
        subchannels: Subchannels,
        has_reused: bool,
    },
}

pub struct Plan {
    addressee: Node,
    /// As it was when the exchange started.
    link: Link,
    pub key: LinkKey,
    /// How many changes there had been by its start.
    changes: usize,
    has_reused: bool,
    pub stream: usize,
    /// None in the exchange of a Block Ack Request.
    pub mpdus: Vec<MpduRecord>,
    pub left_out: Vec<u64>,
    pub bitmap: Option<Bitmap>,
    /// Of the data frame or Request.
    pub was_sent: bool,
    pub received_at: Option<Time>,
    /// Each frame and its airtime.
    frames: Vec<(FrameKind, Time)>,
    start: Time,
    end: Time,
    /// Of the frames sent so far.
    last_frame_end: Time,
}

/// A response that an addressee owes.
pub struct Reply {
    pub at: Time,
    frame: FrameRecord,
}

impl Exchange {
    pub fn deadline(&self) -> Time {
        let (Step::Waiting(time) | Step::DataDue(time) | Step::Acknowledged(time) | Step::NextDue(time)) = self.step;
        time
    }

    /// False in the gap between two exchanges of a TXOP, which is too short for any counter to resume.
    pub fn is_under_way(&self) -> bool {
        !matches!(self.step, Step::NextDue(_))
    }

    pub fn stream(&self) -> usize {
        self.plan.stream
    }

    pub fn link(&self) -> &Link {
        &self.plan.link
    }

    pub fn key(&self) -> LinkKey {
        self.plan.key
    }

    pub fn is_capped(&self) -> bool {
        self.plan.has_reused && self.plan.link.reuse_backoff < 1.0
    }

    pub fn bitmap(&self) -> Option<Bitmap> {
        self.plan.bitmap
    }

    /// The rate of one of its control frames.
    pub fn rate(&self, kind: FrameKind) -> ControlRate {
        let answers_mu_rts = kind == FrameKind::Cts && self.plan.frames[0].0 == FrameKind::MuRts;
        if answers_mu_rts { ControlRate::new(6) } else { self.plan.link.control.rate }
    }

    /// The kind and airtime of the frame that follows one of `kind`.
    pub fn frame_after(&self, kind: FrameKind) -> Option<(FrameKind, Time)> {
        self.plan.frames.iter().skip_while(|frame| frame.0 != kind).nth(1).copied()
    }
}

impl Simulator<'_> {
    /// Starts whatever frame a radio has due. Returns whether it had anything to do.
    pub(super) fn take_turn(&mut self, index: usize) -> bool {
        let (now, radio) = (self.now, &mut self.radios[index]);
        if let Some(reply) = radio.reply.take_if(|reply| reply.at == now) {
            self.send(index, reply.frame);
        } else if radio.exchange.as_ref().is_some_and(|exchange| exchange.step == Step::DataDue(now)) {
            let (kind, _) = radio.exchange.as_ref().unwrap().frame_after(FrameKind::Cts).unwrap();
            self.send_own(index, kind, None);
        } else if let Some(last) = radio.exchange.take_if(|exchange| exchange.step == Step::NextDue(now)) {
            let partner = self.station_in(&last);
            let (subchannels, has_reused) = (last.plan.link.subchannels, last.plan.has_reused);
            let kept = Access::Kept { since: last.access_start, partner, subchannels, has_reused };
            if self.start_exchange(index, last.category, kept) {
                self.note("a TXOP went on");
            } else {
                self.radios[index].contender(last.category).draw(now);
            }
            self.disengage(index, partner);
        } else {
            let due = radio.contenders.iter().rev().filter(|contender| contender.due && contender.has_packet);
            let due: Vec<_> = due.map(|contender| (contender.category, contender.drawn)).collect();
            if due.is_empty() {
                return false;
            }
            let mut has_begun = false;
            for (category, backoff) in due {
                let Some(category) = category else {
                    self.send_beacon(index);
                    has_begun = true;
                    continue;
                };
                if !has_begun {
                    has_begun = self.start_exchange(index, category, Access::Won(backoff));
                } else if self
                    .queues
                    .next_stream(self.radios[index].node, self.radios[index].channel, category)
                    .is_some()
                {
                    let loser = self.radios[index].contender(category);
                    loser.fail();
                    loser.draw(now);
                    self.note("an internal collision");
                }
            }
        }
        self.look_around();
        true
    }

    /// The frames of an exchange that carries these payloads, or with none a Request, and its length. `response` is
    /// the airtime of its Block Ack. `None`: it cannot join in.
    fn frames_for(
        &self,
        (index, link): (usize, &Link),
        payloads: &[u32],
        response: Time,
        opening: Opening,
    ) -> Option<(Vec<(FrameKind, Time)>, Time)> {
        let (timing, format, control) = (self.radios[index].timing, link.format, link.control);
        let psdu_bytes = payloads.iter().fold(0, |bytes, &payload| format.append(bytes, payload));
        let bytes = if payloads.is_empty() { 24 } else { psdu_bytes };
        let mut frames = Vec::new();
        if let Opening::MuRts(padding) = opening {
            frames.extend([(FrameKind::MuRts, control.mu_rts + padding), (FrameKind::Cts, control.mu_cts)]);
        } else if opening == Opening::Rts
            || self.scenario.mac.rts_threshold_bytes.is_some_and(|threshold| bytes >= threshold)
        {
            frames.extend([(FrameKind::Rts, control.rts), (FrameKind::Cts, control.cts)]);
        }
        let can_join = |end| frames.is_empty() && !payloads.is_empty() && self.now + format.airtime(bytes) <= end;
        frames.push(match opening {
            Opening::Joining(end) if can_join(end) => (FrameKind::Data, end - self.now),
            Opening::Joining(_) => return None,
            _ if payloads.is_empty() => (FrameKind::BlockAckRequest, control.request),
            _ => (FrameKind::Data, format.airtime(bytes)),
        });
        frames.push(if payloads.len() == 1 { (FrameKind::Ack, control.ack) } else { (FrameKind::BlockAck, response) });
        let length = frames.iter().map(|frame| frame.1 + timing.sifs).sum::<Time>() - timing.sifs;
        Some((frames, length))
    }

    /// Returns whether anything was waiting and fitted.
    fn start_exchange(&mut self, index: usize, category: Category, access: Access) -> bool {
        let (access_start, won, partner, allowed, has_reused) = match access {
            Access::Won(backoff) => {
                (self.now, Some(backoff), None, self.idle_subchannels(index, self.now), self.radios[index].has_reused)
            }
            Access::Kept { since, partner, subchannels, has_reused } => {
                (since, None, Some(partner), subchannels, has_reused)
            }
        };
        let radio = &mut self.radios[index];
        let (node, channel, contender) = (radio.node, radio.channel, radio.contender(category));
        let (txop, free_since) = (contender.access.txop, contender.free_since);
        let Some(stream) = self.queues.next_stream(node, channel, category) else { return false };
        let &Stream { ap: Some(ap), station, direction, .. } = &self.queues.streams[stream] else { unreachable!() };
        let (key, (_, addressee)) = (LinkKey { station, ap, channel, direction }, direction.ends(ap, station));
        let link = self.choose_link(key, !self.queues.streams[stream].owes_request(channel), allowed);
        if link.subchannels != self.widest_link(key).subchannels {
            self.note("a narrower frame");
        }
        let mut plan = Plan {
            addressee,
            link,
            key,
            changes: self.changes,
            has_reused,
            left_out: Vec::new(),
            stream,
            mpdus: Vec::new(),
            bitmap: None,
            was_sent: false,
            received_at: None,
            frames: Vec::new(),
            start: self.now,
            end: self.now,
            last_frame_end: self.now,
        };
        let opening = self.opening(index, station, partner == Some(station));
        let (control, now) = (plan.link.control, self.now);
        let block_ack = |start: u64, end: u64| {
            let block_ack = control.block_ack((end - start) as u32);
            (Bitmap { start, bits: block_ack.bitmap_bits }, block_ack.airtime)
        };
        let fits_txop = |length: Time| txop == Time::ZERO || now + length <= access_start + txop;
        let own = &self.queues.streams[stream];
        let asks = own.owes_request(channel);
        if asks {
            let (bitmap, response) = block_ack(own.window_start(), own.next_sequence());
            let request = self.frames_for((index, &plan.link), &[], response, opening);
            if let Some((frames, length)) = request.filter(|request| won.is_some() || fits_txop(request.1)) {
                (plan.frames, plan.end, plan.bitmap) = (frames, now + length, Some(bitmap));
                let own = &mut self.queues.streams[stream];
                own.asks_anywhere = false;
                own.asks_on.push(channel);
            }
        }
        let mut payloads = Vec::new();
        while !asks && payloads.len() < plan.link.ampdu_packets as usize {
            let Some((sequence, payload)) = self.queues.peek(stream, channel) else { break };
            payloads.push(payload);
            let (bitmap, response) = block_ack(plan.mpdus.first().map_or(sequence, |it| it.sequence), sequence + 1);
            let Some((frames, length)) = self.frames_for((index, &plan.link), &payloads, response, opening) else {
                break;
            };
            let too_long = frames.iter().any(|frame| frame.1 > MAX_FRAME);
            let must_go = won.is_some() && payloads.len() == 1;
            if !must_go && (too_long || !fits_txop(length)) {
                break;
            }
            (plan.frames, plan.end, plan.bitmap) = (frames, now + length, (payloads.len() > 1).then_some(bitmap));
            plan.mpdus.push(self.queues.take(stream, channel, free_since, now));
        }
        if plan.frames.is_empty() {
            let Opening::Joining(_) = opening else { return false };
            self.leave_out(station, channel);
            return self.start_exchange(index, category, access);
        }
        if self.queues.window_is_full(stream) {
            self.note("a full window");
        }
        let (first, airtime) = plan.frames[0];
        self.radios[index].has_reused &= won.is_none();
        self.radios[index].exchange = Some(Exchange { category, access_start, step: Step::DataDue(self.now), plan });
        self.engage(index, station, opening, (first == FrameKind::Data).then_some(self.now + airtime));
        self.turn_to_sending(index, self.now, self.now + airtime);
        self.send_own(index, first, won);
        true
    }

    /// Sends the RTS, the data or the Request of a radio's own exchange.
    fn send_own(&mut self, index: usize, kind: FrameKind, backoff: Option<Backoff>) {
        let radio = &mut self.radios[index];
        let (exchange, channel) = (radio.exchange.as_mut().unwrap(), radio.channel);
        let (sender, addressee) = (radio.node, exchange.plan.addressee);
        let end = self.now + exchange.plan.frames.iter().find(|frame| frame.0 == kind).unwrap().1;
        exchange.step = Step::Waiting(end + radio.timing.timeout(exchange.frame_after(kind).unwrap().1));
        exchange.plan.last_frame_end = end;
        let is_data = kind == FrameKind::Data;
        exchange.plan.was_sent = is_data;
        let frame = FrameRecord {
            start: self.now,
            channel,
            sender,
            addressee,
            end,
            kind,
            category: exchange.category,
            fate: Fate::Received,
            nav: exchange.plan.end - end,
            backoff,
            mcs: is_data.then_some(exchange.plan.link.mcs),
            mpdus: if is_data { exchange.plan.mpdus.clone() } else { Vec::new() },
            control_mbps: (!is_data).then(|| exchange.rate(kind).mbps),
            bitmap: exchange.plan.bitmap.filter(|_| kind == FrameKind::BlockAckRequest),
            subchannels: exchange.plan.link.subchannels,
            is_power_capped: exchange.is_capped(),
        };
        self.send(index, frame);
    }

    /// The radio `index` has decoded a frame that was meant for it.
    pub(super) fn act_on(&mut self, index: usize, frame: &FrameRecord) {
        let (now, sifs) = (self.now, self.radios[index].timing.sifs);
        match frame.kind {
            FrameKind::Cts => {
                self.exchange_of(frame.addressee, frame).step = Step::DataDue(now + sifs);
                self.radios[index].deaf_until = now + sifs;
                let (_, data) = self.exchange_of(frame.addressee, frame).frame_after(FrameKind::Cts).unwrap();
                self.turn_to_sending(index, now + sifs, now + sifs + data);
            }
            FrameKind::Ack | FrameKind::BlockAck => {
                self.exchange_of(frame.addressee, frame).step = Step::Acknowledged(now);
            }
            FrameKind::Rts | FrameKind::MuRts if self.radios[index].has_nav(now) => self.note("a NAV forbade a CTS"),
            FrameKind::Rts | FrameKind::MuRts => {
                self.narrow(index, frame);
                self.answer(index, frame);
            }
            FrameKind::Beacon => unreachable!("a beacon has no addressee"),
            FrameKind::Data | FrameKind::BlockAckRequest => {
                let plan = &mut self.exchange_of(frame.sender, frame).plan;
                plan.received_at = Some(now);
                plan.mpdus.clone_from(&frame.mpdus);
                let stream = plan.stream;
                for mpdu in frame.mpdus.iter().filter(|mpdu| mpdu.decoded) {
                    self.queues.receive(stream, mpdu.sequence, now);
                }
                self.answer(index, frame);
            }
        }
    }

    /// The CTS, and all that follows, keep to what the addressee of the RTS found idle. The exchange grows no longer.
    fn narrow(&mut self, index: usize, rts: &FrameRecord) {
        let (idle, sifs) = (self.idle_subchannels(index, rts.start), self.radios[index].timing.sifs);
        if idle.contains(rts.subchannels) {
            return;
        }
        self.note("a narrower CTS");
        let (case, subchannels) =
            (self.case, self.scenario.channels[rts.channel.0].spectrum.widest_within(idle & rts.subchannels));
        let plan = &mut self.exchange_of(rts.sender, rts).plan;
        let (scenario, coverage) = case.stage(plan.changes);
        plan.link = Link::at(scenario, coverage, plan.key, plan.link.mcs, subchannels);
        while let [first, ..] = &plan.mpdus[..] {
            let bytes = plan.mpdus.iter().fold(0, |bytes, mpdu| plan.link.format.append(bytes, mpdu.payload_bytes));
            let block_ack =
                plan.link.control.block_ack((plan.mpdus.last().unwrap().sequence + 1 - first.sequence) as u32);
            plan.bitmap =
                (plan.mpdus.len() > 1).then_some(Bitmap { start: first.sequence, bits: block_ack.bitmap_bits });
            plan.frames[2].1 = plan.link.format.airtime(bytes);
            plan.frames[3] = match plan.bitmap {
                Some(_) => (FrameKind::BlockAck, block_ack.airtime),
                None => (FrameKind::Ack, plan.link.control.ack),
            };
            let end = plan.start + plan.frames.iter().map(|frame| frame.1 + sifs).sum::<Time>() - sifs;
            if end <= plan.end || plan.mpdus.len() == 1 {
                plan.end = end;
                return;
            }
            plan.left_out.push(plan.mpdus.pop().unwrap().sequence);
        }
    }

    fn answer(&mut self, index: usize, request: &FrameRecord) {
        let start = self.now + self.radios[index].timing.sifs;
        let exchange = self.exchange_of(request.sender, request);
        let (kind, airtime) = exchange.frame_after(request.kind).unwrap();
        let end = start + airtime;
        exchange.step = Step::Waiting(exchange.deadline().max(end));
        exchange.plan.last_frame_end = end;
        let frame = FrameRecord {
            start,
            sender: request.addressee,
            addressee: request.sender,
            end,
            kind,
            nav: exchange.plan.end - end,
            backoff: None,
            mcs: None,
            mpdus: Vec::new(),
            control_mbps: Some(exchange.rate(kind).mbps),
            bitmap: exchange.plan.bitmap.filter(|_| kind == FrameKind::BlockAck),
            subchannels: exchange.plan.link.subchannels,
            is_power_capped: false,
            ..*request
        };
        let radio = &mut self.radios[index];
        (radio.reply, radio.deaf_until) = (Some(Reply { at: start, frame }), start);
        if kind == FrameKind::Cts {
            radio.expects_data_until = end + radio.timing.sifs + radio.timing.cca;
        }
        self.turn_to_sending(index, start, end);
    }

    pub(super) fn exchange_of(&mut self, node: Node, frame: &FrameRecord) -> &mut Exchange {
        let index = self.radio_of(node, frame.channel);
        self.radios[index].exchange.as_mut().unwrap()
    }

    /// Ends a radio's exchange if it has just succeeded or timed out.
    pub(super) fn conclude_exchange(&mut self, index: usize) {
        let now = self.now;
        let is_over = |exchange: &mut Exchange| [Step::Waiting(now), Step::Acknowledged(now)].contains(&exchange.step);
        let Some(exchange) = self.radios[index].exchange.take_if(is_over) else { return };
        let succeeded = exchange.step == Step::Acknowledged(now);
        self.note_exchange(index, exchange.plan.start, exchange.plan.last_frame_end);
        let station = self.station_in(&exchange);
        if succeeded {
            self.succeed(station);
        }
        self.learn_outcome(index, &exchange.plan, succeeded);
        let next_start = now + self.radios[index].timing.sifs;
        let contender = self.radios[index].contender(exchange.category);
        let goes_on = succeeded && next_start < exchange.access_start + contender.access.txop;
        contender.free_since = now;
        if succeeded {
            contender.reset_window();
        } else {
            contender.fail();
        }
        // A packet of its own that comes back is served by the counter drawn here.
        contender.has_packet = true;
        if goes_on {
            (self.radios[index].locked, self.radios[index].deaf_until) = (None, next_start);
            self.radios[index].exchange = Some(Exchange { step: Step::NextDue(next_start), ..exchange });
        } else {
            contender.draw(now);
            self.disengage(index, station);
        }
        self.look_around();
    }
}
