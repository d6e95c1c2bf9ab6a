//! Gives channels that have only a band and a width places in the real channel plan.

use crate::scenario::{Band, Channel};

/// The lowest 20 MHz centre of each place for a channel this wide, in MHz.
fn places(band: Band, width_mhz: u32) -> Vec<u32> {
    // The first and last 20 MHz centres of each unbroken stretch.
    let stretches: &[(u32, u32)] = match band {
        Band::Ghz2_4 if width_mhz == 20 => return vec![2412, 2437, 2462],
        Band::Ghz2_4 => return vec![2412, 2452],
        Band::Ghz5 => &[(5180, 5320), (5500, 5720), (5745, 5885)],
        Band::Ghz6 => &[(5955, 7115)],
    };
    stretches.iter().flat_map(|&(first, last)| (first..=last + 20 - width_mhz).step_by(width_mhz as usize)).collect()
}

/// The primary frequency of each channel, in MHz: its own, or else its band's lowest free place that no numbered
/// channel overlaps. A full band starts over.
pub fn frequencies_mhz(channels: &[Channel]) -> Vec<u16> {
    let numbered = channels.iter().filter(|channel| channel.primary.is_some());
    let taken: Vec<u32> = numbered
        .flat_map(|it| it.band.numbers_of(it.spectrum.block()).map(|number| it.band.frequency_mhz(number)))
        .collect();
    let mut free_from = [0; 3];
    let place = |channel: &Channel| {
        if let Some(number) = channel.primary {
            return channel.band.frequency_mhz(number) as u16;
        }
        let (places, free_from) = (places(channel.band, channel.width_mhz), &mut free_from[channel.band as usize]);
        let is_clear = |place: &u32| taken.iter().all(|it| it + 20 <= *place || *it >= place + channel.width_mhz);
        let mut clear = places.iter().copied().filter(is_clear);
        let primary = clear.clone().find(|place| place >= free_from).or(clear.next()).unwrap_or(places[0]);
        *free_from = primary + channel.width_mhz;
        primary as u16
    };
    channels.iter().map(place).collect()
}
