//! The channels, and where each lies in its band.

use crate::config::keys;
use crate::config::section::Section;
use crate::input::document::Value;
use crate::input::error::{Fault, alternatives};
use crate::scenario::{Band, Channel, Device, Spectrum, Subchannels, limits};
use crate::units::ChannelId;

pub fn resolve(root: &mut Section, warnings: &mut Vec<Fault>) -> Result<Vec<Channel>, Fault> {
    let channels = root.groups("channels").into_iter().map(|(name, mut section)| channel(name, &mut section));
    let channels: Vec<Channel> = channels.collect::<Result<_, _>>()?;
    if !(1..=limits::CHANNELS).contains(&channels.len()) {
        let message = format!("a scenario has 1 to {} channels, not {}", limits::CHANNELS, channels.len());
        return Err(root.fault("channels", message));
    }
    for ((_, mut section), channel) in root.groups("channels").into_iter().zip(&channels) {
        let is_dynamic = channel.primary.is_some() && section.choice("puncturing", &keys::PUNCTURINGS);
        if is_dynamic && channels.iter().filter(|other| channel.overlaps(other)).count() == 1 {
            warnings.push(section.fault("puncturing", "has no effect, as no other channel overlaps this one"));
        }
    }
    Ok(channels)
}

fn channel(name: &str, section: &mut Section) -> Result<Channel, Fault> {
    let (band, widest) = match section.number("band_ghz") {
        ..3.0 => (Band::Ghz2_4, 40),
        ..6.0 => (Band::Ghz5, 160),
        _ => (Band::Ghz6, 320),
    };
    let width_mhz = section.natural("width_mhz") as u32;
    if width_mhz > widest {
        let message = format!("a channel at {} GHz is at most {widest} MHz wide, not {width_mhz}", band.ghz());
        return Err(section.clash(&["width_mhz", "band_ghz"], message));
    }
    let stated = section.optional_number("primary").map(|number| number as u32);
    if let Some(key) = ["center", "punctured", "puncturing"].into_iter().find(|key| section.states(key))
        && stated.is_none()
    {
        return Err(section.fault(key, "needs primary, the number of the channel's primary 20 MHz"));
    }
    let (primary, block) = place(section, band, width_mhz, stated.or(band.numbers().next()).unwrap_or_default())?;
    let punctured = punctured(section, band, (primary, block))?;
    let is_dynamic = stated.is_some() && section.choice("puncturing", &keys::PUNCTURINGS);
    if is_dynamic && width_mhz < 80 {
        return Err(section.clash(&["puncturing", "width_mhz"], "only channels of 80 MHz or more can be punctured"));
    }
    let spectrum = Spectrum::new(band, primary, block, punctured, is_dynamic);
    Ok(Channel { name: name.to_owned(), band, width_mhz, primary: stated, spectrum, power_limit: None })
}

/// The primary, and the whole channel.
fn place(section: &mut Section, band: Band, width_mhz: u32, number: u32) -> Result<(Subchannels, Subchannels), Fault> {
    let (primary, blocks) = band
        .channels_with(number, width_mhz)
        .map_err(|problem| section.clash(&["primary", "width_mhz", "band_ghz"], problem))?;
    let center = section.optional_number("center").map(|center| center as u32);
    let block = band.centered_at(center, primary, &blocks);
    Ok((primary, block.map_err(|problem| section.clash(&["center", "primary", "width_mhz"], problem))?))
}

fn punctured(
    section: &mut Section,
    band: Band,
    (primary, block): (Subchannels, Subchannels),
) -> Result<Subchannels, Fault> {
    let listed = section.get("punctured").map_or(&[][..], Value::members).iter().filter_map(|item| item.value.number());
    let subchannel = |number: f64| band.subchannel(number as u32);
    let stated = listed.map(subchannel).try_fold(Subchannels::NONE, |all, one| Some(all | one?));
    let legal: Vec<_> = block.puncturings().into_iter().filter(|pattern| !pattern.contains(primary)).collect();
    stated.filter(|stated| legal.contains(stated)).ok_or_else(|| {
        let lists = legal[1..].iter().map(|&pattern| format!("{:?}", band.numbers_of(pattern).collect::<Vec<_>>()));
        let message = match legal.len() {
            1 => "only channels of 80 MHz or more can be punctured".to_owned(),
            _ => format!("beside its primary, 802.11be lets this channel leave out {}", alternatives(lists)),
        };
        section.clash(&["punctured", "primary", "width_mhz"], message)
    })
}

/// Leaves each AP of a group the channels that `channel_plan` gives it.
pub fn follow_plan(group: &mut Section, aps: &mut [Device], channels: &[Channel]) -> Result<(), Fault> {
    if !(group.states("channel_plan") && group.choice("channel_plan", &keys::CHANNEL_PLANS)) {
        return aps.first().map_or(Ok(()), |ap| refuse_overlap(group, &ap.channels, channels));
    }
    for (turn, ap) in aps.iter_mut().enumerate() {
        let listed = std::mem::take(&mut ap.channels);
        let is_its_turn = |own: &ChannelId| {
            let of_band: Vec<_> =
                listed.iter().filter(|other| channels[other.0].band == channels[own.0].band).collect();
            of_band[turn % of_band.len()] == own
        };
        ap.channels = listed.iter().copied().filter(is_its_turn).collect();
    }
    Ok(())
}

/// The links of one AP lie apart.
fn refuse_overlap(group: &Section, own: &[ChannelId], channels: &[Channel]) -> Result<(), Fault> {
    let own = || own.iter().map(|channel| &channels[channel.0]);
    let mut pairs = own().enumerate().flat_map(|(place, one)| own().skip(place + 1).map(move |other| (one, other)));
    let Some((one, other)) = pairs.find(|(one, other)| one.overlaps(other)) else { return Ok(()) };
    let message = format!(
        "\"{}\" and \"{}\" overlap, so one AP cannot have both; list its own, or set channel_plan",
        one.name, other.name
    );
    Err(group.fault("channels", message))
}
