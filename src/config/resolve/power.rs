//! Transmit powers, antenna gains, and the channels' limits on both.

use super::names::{self, Role};
use crate::config::key::OTHER_CHANNELS;
use crate::config::keys;
use crate::config::section::Section;
use crate::input::document::{Item, Value, child_path};
use crate::input::error::{Fault, Place};
use crate::scenario::{Band, Channel, PathModel, Scenario, TxPower};
use crate::units::{ApId, ChannelId, Db, Dbm, Node, StationId};

pub const NEEDS_PATH_LOSS: &str = "has no effect when propagation.model is \"uniform\"; choose a model with path loss";
const TX_POWER: &str = "tx_power_dbm";

/// Whether the propagation model knows powers at all.
#[derive(Clone, Copy)]
pub struct Powers {
    pub matter: bool,
    pub is_model_overridden: bool,
}

impl Powers {
    pub fn new(root: &mut Section, scenario: &Scenario) -> Self {
        Self {
            matter: !matches!(scenario.propagation.model, PathModel::Uniform { .. }),
            is_model_overridden: root.table("propagation").is_overridden("model"),
        }
    }

    /// Whether `name`, which needs path loss, is to be read. Without path loss it is refused, unless it holds `neutral`.
    pub fn admit(self, section: &mut Section, name: &str, neutral: Option<Value>) -> Result<bool, Fault> {
        if !self.matter && self.is_model_overridden {
            section.retire(name);
        }
        if !self.matter
            && section.states(name)
            && section.get(name).map(Value::to_string) != neutral.map(|it| it.to_string())
        {
            return Err(section.fault(name, NEEDS_PATH_LOSS));
        }
        Ok(self.matter)
    }

    pub fn add_limits(
        self,
        root: &mut Section,
        channels: &mut [Channel],
        warnings: &mut Vec<Fault>,
    ) -> Result<(), Fault> {
        for ((_, mut section), channel) in root.groups("channels").into_iter().zip(channels) {
            let is_read = channel.band == Band::Ghz6 || section.states("power_limit");
            if !(self.admit(&mut section, "power_limit", Some("none".into()))? && is_read) {
                continue;
            }
            match section.choice("power_limit", &keys::POWER_LIMITS) {
                Some(_) if channel.band != Band::Ghz6 => {
                    let message =
                        format!("has no effect at {} GHz: it is a rule of the 6 GHz band", channel.band.ghz());
                    warnings.push(section.fault("power_limit", message));
                }
                limit => channel.power_limit = limit,
            }
        }
        Ok(())
    }

    /// The power and the antenna gain of a group that has the channels `own`.
    pub fn of_group(
        self,
        (group, role): (&mut Section, Role),
        own: &[ChannelId],
        channels: &[Channel],
        warnings: &mut Vec<Fault>,
    ) -> Result<(TxPower, Db), Fault> {
        self.admit(group, "antenna_gain_dbi", Some(0.0.into()))?;
        if !self.admit(group, TX_POWER, None)? {
            return Ok((TxPower::Same(Dbm(group.default_of(TX_POWER))), Db(0.0)));
        }
        let gain = Db(group.number("antenna_gain_dbi"));
        let power = match group.optional_number(TX_POWER) {
            Some(dbm) => TxPower::Same(Dbm(dbm)),
            None => by_channel(group, own, channels, warnings)?,
        };
        let sender = if role == Role::Ap { Node::Ap(ApId(0)) } else { Node::Station(StationId(0)) };
        let is_held_down = |channel: &ChannelId| {
            let Channel { power_limit, width_mhz, .. } = channels[channel.0];
            power_limit.is_some_and(|limit| limit.most(sender, gain, width_mhz) < power.on(*channel))
        };
        // A sweep over such values would draw a flat line.
        if group.is_overridden(TX_POWER) && own.iter().all(is_held_down) {
            warnings.push(group.fault(TX_POWER, "is more than power_limit allows on any of the group's channels"));
        }
        Ok((power, gain))
    }
}

/// Leaves a power for each of the group's channels in the document.
fn by_channel(
    group: &mut Section,
    own: &[ChannelId],
    channels: &[Channel],
    warnings: &mut Vec<Fault>,
) -> Result<TxPower, Fault> {
    let Some(Value::Table(mut stated)) = group.get(TX_POWER).cloned() else { unreachable!("a number or a table") };
    let others = stated.get(OTHER_CHANNELS).and_then(|item| item.value.number()).unwrap_or(group.default_of(TX_POWER));
    stated.remove(OTHER_CHANNELS);
    for channel in own {
        stated.get_or_insert(&channels[channel.0].name, || Item::by_default(others));
    }
    let mut powers = vec![Dbm(group.default_of(TX_POWER)); channels.len()];
    for (name, item) in &stated.0 {
        let place = Place::new(&item.origin, child_path(&group.place(TX_POWER).path, name));
        let channel = names::channel(channels, name).map_err(|problem| place.clone().fault(problem))?;
        if !own.contains(&channel) {
            warnings.push(place.fault("has no effect, as it is not among the group's channels"));
        }
        powers[channel.0] = Dbm(item.value.number().unwrap_or(others));
    }
    group.restate(TX_POWER, Value::Table(stated));
    Ok(TxPower::ByChannel(powers.into()))
}
