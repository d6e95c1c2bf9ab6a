//! The signals between one node and many, worked out with vector instructions.

use std::borrow::Cow;
use std::f32::consts::LOG2_10;

use fearless_simd::{Level, dispatch};

use super::Coverage;
use crate::phy::obstacles::ObstacleColumns;
use crate::phy::quick_math::exp2;
use crate::units::{ChannelId, Node};

/// Single precision is off by far less than this. Nearer to the threshold, [`Coverage::hears`] is asked.
const DOUBT_DB: f32 = 0.01;

/// Some nodes, with a column for each thing that their signals depend on.
pub struct Crowd {
    pub nodes: Vec<Node>,
    /// The x, y and z of each.
    positions_m: [Vec<f64>; 3],
    /// `None`: they depend on the channel.
    tx_dbm: Option<Vec<f32>>,
    /// `None`: all are 0.
    antenna_gains_db: Option<Vec<f32>>,
    obstacles: ObstacleColumns,
}

/// One sender's signal at each of a crowd. A pair that is hidden has none, nor has the sender itself.
pub struct Signals {
    /// Linear, and within 0.001 dB of [`Coverage::snr`].
    pub snrs: Vec<f32>,
    /// As [`Coverage::hears`] has it.
    pub heard: Vec<bool>,
}

impl Coverage {
    pub fn crowd(&self, nodes: Vec<Node>) -> Crowd {
        let places: Vec<_> = nodes.iter().map(|&node| self.index(node)).collect();
        let sites = || places.iter().map(|&place| &self.sites[place]);
        let gains_db: Vec<_> = nodes.iter().map(|&node| self.transmitters.antenna_gain(node).0 as f32).collect();
        Crowd {
            positions_m: [0, 1, 2].map(|axis| sites().map(|site| site.position_m.unwrap_or_default()[axis]).collect()),
            tx_dbm: self.transmitters.are_constant.then(|| self.tx_dbm(&nodes, ChannelId(0))),
            antenna_gains_db: Some(gains_db).filter(|gains| gains.iter().any(|&gain| gain != 0.0)),
            obstacles: self.obstacles.columns(&places),
            nodes,
        }
    }

    fn tx_dbm(&self, nodes: &[Node], channel: ChannelId) -> Vec<f32> {
        nodes.iter().map(|&node| self.transmitters.full_width_power(node, channel).0 as f32).collect()
    }

    pub fn signals(&self, from: Node, channel: ChannelId, crowd: &Crowd) -> Signals {
        let mut signals = dispatch!(Level::new(), _ => self.signals_by_formula(from, channel, crowd))
            .unwrap_or_else(|| self.signals_one_by_one(from, channel, crowd));
        for own in (0..crowd.nodes.len()).filter(|&place| crowd.nodes[place] == from) {
            (signals.snrs[own], signals.heard[own]) = (0.0, false);
        }
        signals
    }

    /// [`Coverage::signals`] for a frame whose power in each 20 MHz is `gain` times that of one at the full width.
    pub fn signals_with(&self, from: Node, channel: ChannelId, crowd: &Crowd, gain: f32) -> Signals {
        let mut signals = self.signals(from, channel, crowd);
        if gain != 1.0 {
            let threshold = self.carrier_sense.linear() as f32;
            for (snr, heard) in signals.snrs.iter_mut().zip(&mut signals.heard) {
                *snr *= gain;
                *heard = *snr >= threshold;
            }
        }
        signals
    }

    /// [`Coverage::hears`] for the frames of each of a crowd.
    pub fn all_heard_by(&self, listener: Node, channel: ChannelId, crowd: &Crowd) -> Vec<bool> {
        let hears = |place: usize| self.hears(crowd.nodes[place], listener, channel);
        let powers = crowd.tx_dbm.as_ref().map_or_else(|| self.tx_dbm(&crowd.nodes, channel).into(), Cow::from);
        dispatch!(Level::new(), _ => {
            let Some(mut snrs) = self.losses(listener, crowd) else { return (0..crowd.nodes.len()).map(hears).collect() };
            let floor = self.floors[channel.0].0 as f32;
            for (level, tx_dbm) in snrs.iter_mut().zip(powers.iter()) {
                *level = tx_dbm - floor - *level;
            }
            self.reach_threshold(&snrs, hears)
        })
    }

    #[inline(always)]
    fn signals_by_formula(&self, from: Node, channel: ChannelId, crowd: &Crowd) -> Option<Signals> {
        let mut snrs = self.losses(from, crowd)?;
        let at_one_metre = (self.transmitters.full_width_power(from, channel) - self.floors[channel.0]).0 as f32;
        for level in &mut snrs {
            *level = at_one_metre - *level;
        }
        let heard = self.reach_threshold(&snrs, |place| self.hears(from, crowd.nodes[place], channel));
        for level in &mut snrs {
            *level = exp2(*level * (LOG2_10 / 10.0));
        }
        Some(Signals { snrs, heard })
    }

    fn signals_one_by_one(&self, from: Node, channel: ChannelId, crowd: &Crowd) -> Signals {
        let snr = |&to: &Node| self.snr(from, to, channel).map_or(0.0, |snr| snr.linear() as f32);
        let heard = crowd.nodes.iter().map(|&to| self.hears(from, to, channel)).collect();
        Signals { snrs: crowd.nodes.iter().map(snr).collect(), heard }
    }

    /// [`Coverage::loss`] between a node and each of a crowd, if the formula alone gives every signal.
    #[inline(always)]
    fn losses(&self, node: Node, crowd: &Crowd) -> Option<Vec<f32>> {
        let distance_loss = self.distance_loss.filter(|_| !self.has_exceptions)?;
        let from_m = self.sites[self.index(node)].position_m?;
        let mut losses = distance_loss.between_one_and_each(from_m, &crowd.positions_m);
        self.obstacles.add_to_each(&mut losses, (self.index(node), from_m), &crowd.obstacles, &crowd.positions_m);
        let own_db = self.transmitters.antenna_gain(node).0 as f32;
        match &crowd.antenna_gains_db {
            Some(gains_db) => losses.iter_mut().zip(gains_db).for_each(|(loss, gain_db)| *loss -= own_db + gain_db),
            None if own_db != 0.0 => losses.iter_mut().for_each(|loss| *loss -= own_db),
            None => {}
        }
        Some(losses)
    }

    #[inline(always)]
    fn reach_threshold(&self, snrs_db: &[f32], settle: impl Fn(usize) -> bool) -> Vec<bool> {
        let (threshold, mut heard, mut in_doubt) = (self.carrier_sense.0 as f32, vec![false; snrs_db.len()], false);
        for (heard, &snr) in heard.iter_mut().zip(snrs_db) {
            *heard = snr >= threshold;
            in_doubt |= (snr - threshold).abs() < DOUBT_DB;
        }
        if in_doubt {
            for (place, _) in snrs_db.iter().enumerate().filter(|&(_, snr)| (snr - threshold).abs() < DOUBT_DB) {
                heard[place] = settle(place);
            }
        }
        heard
    }
}
