//! `propagation.loss_table`: matches a user's measurements to the scenario's devices and channels.

use std::collections::HashSet;

use crate::config::section::Section;
use crate::config::tables::losses;
use crate::input::error::{Fault, excerpt, no_such};
use crate::input::labels::Labels;
use crate::input::sheet::fold;
use crate::input::spelling::plain;
use crate::scenario::tables::LossTable;
use crate::scenario::{PathModel, Scenario};
use crate::units::{ChannelId, Db};

/// Call once the devices are known.
pub fn resolve(root: &mut Section, scenario: &Scenario, warnings: &mut Vec<Fault>) -> Result<Option<LossTable>, Fault> {
    let model = &scenario.propagation.model;
    let mut section = root.table("propagation");
    if *model != PathModel::Measured {
        section.exclude("unmeasured_loss_db", "model")?;
    }
    if matches!(model, PathModel::Uniform { .. }) {
        return section.exclude("loss_table", "model").map(|()| None);
    }
    let Some(losses) = section.sheet("loss_table", losses::COLUMNS, losses::read)? else {
        return if *model == PathModel::Measured { Err(section.missing("loss_table")) } else { Ok(None) };
    };
    let unmeasured = section.optional_number("unmeasured_loss_db").map(Db);
    let (must_be_complete, place) = (!section.states("unmeasured_loss_db"), section.place("loss_table"));
    let groups = group_names(root);
    let at_line = |(line, problem)| place.clone().fault(format!("{}:{line}: {problem}", losses.file));
    let devices = devices(&losses.devices, scenario, &groups).map_err(at_line)?;
    let channels = channels(&losses.channels, scenario).map_err(at_line)?;
    let table = LossTable { losses, devices, channels, unmeasured };

    let file = &table.losses.file;
    if *model == PathModel::Measured
        && must_be_complete
        && let Some([one, other, channel]) = first_gap(&table, scenario)
    {
        return Err(place.fault(format!(
            "{file} has no row for {one} and {other} on {channel}; add it, or set propagation.unmeasured_loss_db to \
             the loss of such pairs or to \"hidden\""
        )));
    }
    if !table.losses.tells_bands_apart() && scenario.channels.iter().any(|it| it.band != scenario.channels[0].band) {
        warnings.push(place.fault(format!("{file} gives the same loss in every band; add a column band_ghz")));
    }
    warn_of_powers_in_vain(root, &table, *model == PathModel::Measured, warnings);
    Ok(Some(table))
}

/// A measurement includes the antennas, and a bare RSSI the power too.
fn warn_of_powers_in_vain(root: &mut Section, table: &LossTable, is_only_source: bool, warnings: &mut Vec<Fault>) {
    let (file, is_bare_rssi) = (&table.losses.file, table.losses.is_bare_rssi());
    let fixed_rssi =
        format!("does not change the RSSI in {file}; add a column tx_power_dbm with the power that was used");
    for (kind, key) in [("aps", "tx_power_dbm"), ("stations", "tx_power_dbm"), ("channels", "power_limit")] {
        let groups = root.groups(kind).into_iter().filter(|(_, group)| is_bare_rssi && group.is_overridden(key));
        warnings.extend(groups.map(|(_, group)| group.fault(key, &fixed_rssi)));
    }
    let (key, fixed_loss) =
        ("antenna_gain_dbi", format!("does not change the rows of {file}, which include the antennas"));
    let is_in_vain = |group: &Section| group.is_overridden(key) || is_only_source && group.is_chosen(key);
    for kind in ["aps", "stations"] {
        let groups = root.groups(kind).into_iter().filter(|(_, group)| is_in_vain(group));
        warnings.extend(groups.map(|(_, group)| group.fault(key, &fixed_loss)));
    }
}

/// Those with no members too.
fn group_names(root: &mut Section) -> HashSet<String> {
    let mut names = HashSet::new();
    for kind in ["aps", "stations"] {
        names.extend(root.groups(kind).iter().map(|(name, _)| plain(name)));
    }
    names
}

type LineFault = (usize, String);

fn devices(labels: &Labels, scenario: &Scenario, groups: &HashSet<String>) -> Result<Vec<Option<usize>>, LineFault> {
    let all = || scenario.nodes().map(|node| scenario.device(node));
    // A group that a sweep brings down to one member loses its number.
    let as_first = |name: &str| labels.find(&format!("{name}-1"));
    let places: Vec<_> =
        all().map(|it| labels.find(&it.name).or_else(|| (it.name == it.group).then(|| as_first(&it.name))?)).collect();
    for (name, line) in unmatched(labels, &places)? {
        let lower = plain(name);
        let member =
            lower.rsplit_once('-').filter(|(group, number)| groups.contains(*group) && number.parse::<u32>().is_ok());
        if let Some(device) = all().find(|device| member.is_none() && fold(&device.group) == fold(name)) {
            return Err((*line, format!("\"{name}\" is a group; name one member, such as \"{}\"", device.name)));
        }
        // A table may serve a whole sweep, and so name members beyond a group's present count.
        if member.is_none() && !groups.contains(&lower) {
            let known: Vec<&str> = all().map(|device| device.name.as_str()).collect();
            return Err((*line, no_such("AP or station", name, known.into_iter())));
        }
    }
    Ok(places)
}

fn channels(labels: &Labels, scenario: &Scenario) -> Result<Vec<Option<usize>>, LineFault> {
    let names = scenario.channels.iter().map(|channel| channel.name.as_str());
    let places: Vec<_> = names.clone().map(|name| labels.find(name)).collect();
    let unknown = unmatched(labels, &places)?.first().map(|(name, line)| (*line, no_such("channel", name, names)));
    unknown.map_or(Ok(places), Err)
}

/// The labels that none of `places` points to. No two may point to the same.
fn unmatched<'a>(labels: &'a Labels, places: &[Option<usize>]) -> Result<Vec<&'a (String, usize)>, LineFault> {
    let mut is_matched = vec![false; labels.written.len()];
    for &place in places.iter().flatten() {
        if std::mem::replace(&mut is_matched[place], true) {
            let (name, line) = &labels.written[place];
            return Err((
                *line,
                format!("\"{}\" fits two names of the scenario; make them differ more", excerpt(name)),
            ));
        }
    }
    Ok(labels.written.iter().zip(is_matched).filter(|(_, is_matched)| !is_matched).map(|(label, _)| label).collect())
}

/// Two devices and a channel of both that no row covers.
fn first_gap<'a>(table: &LossTable, scenario: &'a Scenario) -> Option<[&'a str; 3]> {
    scenario.channels.iter().enumerate().find_map(|(index, channel)| {
        let devices = scenario.nodes().map(|node| scenario.device(node)).enumerate();
        let members: Vec<_> = devices.filter(|(_, device)| device.channels.contains(&ChannelId(index))).collect();
        members.iter().enumerate().find_map(|(earlier, (to, other))| {
            let is_gap = |from| table.row(from, *to, ChannelId(index), channel.band).is_none();
            let (_, one) = members[..earlier].iter().find(|(from, _)| is_gap(*from))?;
            Some([&one.name, &other.name, &channel.name].map(String::as_str))
        })
    })
}
