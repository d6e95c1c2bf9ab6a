//! Turns the names of devices, groups and channels into ids.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::input::error::no_such;
use crate::input::spelling::composed;
use crate::scenario::Channel;
use crate::units::{ApId, ChannelId, Node, StationId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Ap,
    Station,
}

/// The devices that a name stands for: one, or a whole group.
#[derive(Clone, Debug)]
pub struct Members {
    pub role: Role,
    pub indices: Range<usize>,
}

impl Members {
    pub fn nodes(&self) -> Vec<Node> {
        let node = |index| if self.role == Role::Ap { Node::Ap(ApId(index)) } else { Node::Station(StationId(index)) };
        self.indices.clone().map(node).collect()
    }
}

/// APs, stations and their groups share one set of names.
#[derive(Default)]
pub struct Names(BTreeMap<String, Members>);

impl Names {
    pub fn add(&mut self, name: &str, role: Role, indices: Range<usize>) -> Result<(), String> {
        match self.0.insert(name.to_owned(), Members { role, indices }) {
            Some(_) => Err(format!("the name \"{name}\" is used twice; each AP, station and group needs its own")),
            None => Ok(()),
        }
    }

    /// Looks among the devices of `role`, or among all.
    pub fn find(&self, name: &str, role: Option<Role>) -> Result<&Members, String> {
        let fits = |members: &Members| role.is_none_or(|role| role == members.role);
        self.0.get(&*composed(name)).filter(|members| fits(members)).ok_or_else(|| {
            let what = match role {
                Some(Role::Ap) => "AP",
                Some(Role::Station) => "station",
                None => "AP or station",
            };
            no_such(what, name, self.0.iter().filter(|entry| fits(entry.1)).map(|entry| entry.0.as_str()))
        })
    }
}

pub fn channel(channels: &[Channel], name: &str) -> Result<ChannelId, String> {
    let mut names = channels.iter().map(|channel| channel.name.as_str());
    let all = names.clone();
    names.position(|known| known == composed(name)).map(ChannelId).ok_or_else(|| no_such("channel", name, all))
}

/// A bit for each channel.
pub fn channel_set(channels: &[ChannelId]) -> u64 {
    channels.iter().fold(0, |set, channel| set | 1 << channel.0)
}
