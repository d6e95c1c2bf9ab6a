//! What a sender makes of an exchange's outcome: retries, Block Ack Requests, and which links it wakes.

use super::Simulator;
use super::exchange::Plan;
use super::queues::News;
use crate::units::ChannelId;

impl Simulator<'_> {
    /// The radio `sender` has learnt whether its exchange was answered.
    pub(super) fn learn_outcome(&mut self, sender: usize, plan: &Plan, is_answered: bool) {
        let (now, stream, channel) = (self.now, plan.stream, self.radios[sender].channel);
        let own = &self.queues.streams[stream];
        let (window_start, keeps_link) = (own.window_start(), own.channels.contains(&channel));
        let newest = plan.mpdus.iter().filter(|mpdu| mpdu.decoded).map(|mpdu| mpdu.sequence + 1).max();
        let start = newest.map(|end| end.saturating_sub(own.window_size as u64));
        if let Some((start, at)) = start.or(plan.bitmap.map(|bitmap| bitmap.start)).zip(plan.received_at)
            && self.queues.give_up_before(stream, start, at)
        {
            self.note(if plan.mpdus.is_empty() { "a Request closed a hole" } else { "an MPDU closed a hole" });
        }

        let asks = !is_answered && plan.was_sent && plan.mpdus.len() > 1 && keeps_link && self.queues.uses_requests;
        let no_answer = if asks || plan.mpdus.is_empty() { News::AskOn(channel) } else { News::Missing };
        let news = if is_answered { News::Answer } else { no_answer };
        for mpdu in &plan.mpdus {
            self.queues.settle(stream, mpdu.sequence, news, now);
        }
        for &sequence in &plan.left_out {
            self.queues.streams[stream].take_back_attempt(sequence);
            self.queues.settle(stream, sequence, News::Missing, now);
        }
        if let Some(control) = self.rates.get_mut(&plan.key).unwrap().control.as_mut().filter(|_| plan.was_sent) {
            let decoded = plan.mpdus.iter().filter(|mpdu| mpdu.decoded).count() as u32;
            control.learn(plan.mpdus.len() as u32, is_answered.then_some(decoded), now);
        }
        if asks {
            self.queues.streams[stream].owe_request(Some(channel), now);
        }
        if is_answered && plan.bitmap.is_some() {
            for sequence in self.queues.streams[stream].received_and_at_rest() {
                self.queues.settle(stream, sequence, News::Answer, now);
                self.note("a late acknowledgement");
            }
        }
        if plan.mpdus.is_empty() {
            for sequence in self.queues.streams[stream].unconfirmed(|link| link == channel) {
                self.queues.settle(stream, sequence, news, now);
            }
            self.queues.streams[stream].asks_on.retain(|&link| !is_answered || link != channel);
        }
        self.queues.move_window(stream, now);

        let own = &self.queues.streams[stream];
        let tries_again = keeps_link && own.sender() == Some(self.radios[sender].node);
        if !is_answered && tries_again && !own.is_saturated() && own.window_start() == window_start {
            self.leave_other_links_asleep(sender, stream);
        }
    }

    fn leave_other_links_asleep(&mut self, sender: usize, stream: usize) {
        let (node, category) = (self.radios[sender].node, self.queues.streams[stream].category);
        for index in (0..self.radios.len()).filter(|&index| index != sender) {
            let radio = &mut self.radios[index];
            let is_sending = radio.exchange.as_ref().is_some_and(|exchange| exchange.category == category);
            if radio.node != node || is_sending || radio.contender(category).has_packet {
                continue;
            }
            let streams = self.queues.ready_streams(node, radio.channel, category);
            if streams.contains(&stream) && radio.contender(category).counter == 0 {
                let contender = radio.contender(category);
                (contender.is_asleep, contender.streams) = (true, streams);
                self.note("a failure left a link asleep");
            }
        }
    }

    pub(super) fn wake_links_of(&mut self, stream: usize) {
        for contender in self.radios.iter_mut().flat_map(|radio| &mut radio.contenders) {
            contender.is_asleep &= !contender.streams.contains(&stream);
        }
        self.look_around();
    }

    /// A Request that was bound to any other link may go anywhere, and its packets become retries.
    pub(super) fn keep_requests_on(&mut self, stream: usize, kept: &[ChannelId]) {
        let own = &mut self.queues.streams[stream];
        if own.asks_on.iter().all(|link| kept.contains(link)) {
            return;
        }
        own.asks_on.retain(|link| kept.contains(link));
        own.asks_anywhere = true;
        for sequence in own.unconfirmed(|link| !kept.contains(&link)) {
            self.queues.settle(stream, sequence, News::Missing, self.now);
        }
        self.queues.move_window(stream, self.now);
        self.note("a Request lost its link");
    }
}
