//! A saturated stream that sends one packet at a time, reduced to the few numbers that change.

use super::{Arrival, Packet, State, Stream};
use crate::units::Time;

pub struct SingleFile {
    pub payload_bytes: u32,
    /// Of the packet at the head; 0 if that is yet to be made.
    pub attempts: u32,
    pub contending_since: Time,
    arrival: Time,
    taken_at: Time,
    sequence: u64,
    last_release: Time,
    #[cfg(test)]
    releases: Vec<crate::mac::releases::Release>,
}

impl SingleFile {
    /// Sends the packet at the head, or else a new one.
    #[inline(always)]
    pub fn take(&mut self, now: Time) {
        self.taken_at = std::hint::select_unpredictable(self.attempts == 0, now, self.taken_at);
        self.attempts = self.attempts.saturating_add(1);
    }

    /// The packet at the head arrives at `at`, and its sender learns so at `now`.
    #[inline(always)]
    pub fn deliver(&mut self, at: Time, now: Time) {
        #[cfg(test)]
        self.releases.push(crate::mac::releases::Release { sequence: self.sequence, arrival: self.arrival, at });
        self.finish(now);
        self.last_release = at;
    }

    /// The sender is done with the packet at the head.
    #[inline(always)]
    pub fn finish(&mut self, now: Time) {
        (self.attempts, self.last_release) = (0, now);
        (self.arrival, self.contending_since) = (self.taken_at, now);
        self.sequence += 1;
    }
}

impl Stream {
    /// `None` unless it is one saturated flow, not steered, and has at most one packet, which waits for a retry.
    pub fn as_single_file(&self, free_since: Time) -> Option<SingleFile> {
        let [payload_bytes] = self.saturated.payloads[..] else { return None };
        let head = self.window.front();
        let is_single = self.window.len() <= 1
            && head.is_none_or(|packet| packet.state == State::Waiting && packet.received_at == Time::NEVER);
        (is_single && !self.has_source && self.dealer.is_none() && !self.requests.are_used).then(|| SingleFile {
            payload_bytes,
            attempts: head.map_or(0, |packet| packet.attempts),
            contending_since: head.map_or(free_since, |packet| packet.contending_since),
            arrival: head.map_or(self.saturated.since, |packet| packet.arrival),
            taken_at: self.saturated.since,
            sequence: self.window_start,
            last_release: self.reorder.last_release,
            #[cfg(test)]
            releases: Vec::new(),
        })
    }

    /// Goes on from where [`Stream::as_single_file`]'s result has got to, and gives how many packets it made.
    pub fn resume(&mut self, file: SingleFile) -> u64 {
        let made_before = self.next_sequence();
        let SingleFile { payload_bytes, attempts, contending_since, .. } = file;
        (self.saturated.since, self.window_start, self.reorder.last_release) =
            (file.taken_at, file.sequence, file.last_release);
        self.window.clear();
        self.waiting = u32::from(attempts > 0);
        if attempts > 0 {
            let new = Packet::new(Arrival { at: file.arrival, payload_bytes, deadline_us: 0 }, false);
            self.window.push_back(Packet { attempts, contending_since, ..new });
        }
        #[cfg(test)]
        self.reorder.releases.extend(file.releases);
        self.next_sequence() - made_before
    }
}
