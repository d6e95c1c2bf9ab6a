//! The `[mac]` table and its timing profiles.

use crate::config::keys;
use crate::config::section::Section;
use crate::input::document::Value;
use crate::input::error::Fault;
use crate::scenario::{Access, AckTimeout, Band, Category, Channel, Mac};
use crate::units::Time;

const STANDARD_TXOPS_US: [(&str, f64); 2] = [("video", keys::VIDEO_TXOP_US), ("voice", keys::VOICE_TXOP_US)];

/// The defaults under "standard", "paper" and "bianchi" timing.
fn profiles() -> [(&'static str, [Value; 3]); 9] {
    [
        ("aifsn", [3.0.into(), 2.0.into(), 2.0.into()]),
        ("max_attempts", [7.0.into(), "unlimited".into(), "unlimited".into()]),
        ("sifs_us", ["auto".into(), 16.0.into(), 16.0.into()]),
        ("signal_extension_us", ["auto".into(), 0.0.into(), 0.0.into()]),
        ("countdown", ["edca".into(), "dcf".into(), "edca".into()]),
        ("framing", ["symbols".into(), "bits".into(), "bits".into()]),
        ("propagation_delay_us", [0.0.into(), 0.1.into(), 0.1.into()]),
        ("ack_timeout_us", ["auto".into(), 300.0.into(), "with-bystanders".into()]),
        ("always_eifs", [false.into(), true.into(), true.into()]),
    ]
}

pub fn resolve(section: &mut Section, channels: &[Channel], warnings: &mut Vec<Fault>) -> Result<Mac, Fault> {
    apply_profile(section, warnings);
    let txop_us = section.number("txop_us");
    if section.text("timing") == Some("standard") && !section.states("txop_us") {
        STANDARD_TXOPS_US.into_iter().for_each(|(name, limit)| section.table(name).default_to("txop_us", limit));
    }
    let max_attempts = section.optional_number("max_attempts").map(|attempts| attempts as u32);
    let drops = section.choice("out_of_attempts", &keys::OUT_OF_ATTEMPTS);
    if max_attempts.is_none() && !drops {
        warnings.push(section.fault("out_of_attempts", "has no effect, as mac.max_attempts is \"unlimited\""));
    }
    let categories = [
        access(&mut section.table("background"), txop_us, warnings)?,
        access(section, txop_us, warnings)?,
        access(&mut section.table("video"), txop_us, warnings)?,
        access(&mut section.table("voice"), txop_us, warnings)?,
    ];
    let mac = Mac {
        slot: Time::from_us(section.number("slot_us")),
        sifs: section.optional_number("sifs_us").map(Time::from_us),
        signal_extension: section.optional_number("signal_extension_us").map(Time::from_us),
        countdown: section.choice("countdown", &keys::COUNTDOWNS),
        framing: section.choice("framing", &keys::FRAMINGS),
        ack: section.optional_number("ack_us").map(Time::from_us),
        propagation_delay: Time::from_us(section.number("propagation_delay_us")),
        cca: Time::from_us(section.number("cca_us")),
        ack_timeout: match section.text("ack_timeout_us") {
            Some("auto") => AckTimeout::Standard,
            Some(_) => AckTimeout::WithBystanders,
            None => AckTimeout::Fixed(Time::from_us(section.number("ack_timeout_us"))),
        },
        always_eifs: section.flag("always_eifs"),
        max_attempts,
        drop_after: max_attempts.filter(|_| drops),
        requests_block_acks: section.choice("missed_block_ack", &keys::MISSED_BLOCK_ACKS),
        queue_packets: section.natural("queue_packets") as u32,
        categories,
        block_ack_window: section.optional_number("block_ack_window").map(|window| window as u32),
        rts_threshold_bytes: rts_threshold(section)?,
        lifetimes: [None; 4],
        mcab_period: None,
    };
    for channel in channels {
        check_timing(section, &mac, channel.band)?;
    }
    Ok(mac)
}

/// Warns of settings for a category that no flow has. `is_carried` is indexed by [`Category`].
pub fn warn_of_idle_categories(section: &mut Section, is_carried: [bool; 4], warnings: &mut Vec<Fault>) {
    for category in Category::ALL.into_iter().filter(|&category| !is_carried[category as usize]) {
        let name = category.name();
        if category == Category::BestEffort {
            let profile = section.choice("timing", &keys::TIMINGS);
            let is_chosen = |key: &&str| match profiles().iter().find(|entry| entry.0 == *key) {
                Some((_, defaults)) => section.is_chosen_over(key, Some(&defaults[profile])),
                None => section.is_chosen(key),
            };
            let message = "has no effect, as no flow is best-effort; the others have their own, such as [mac.video]";
            let chosen = ["aifsn", "cw_min", "cw_max"].into_iter().find(is_chosen);
            warnings.extend(chosen.map(|key| section.fault(key, message)));
        } else {
            let own = section.table(name);
            let standard_txop = STANDARD_TXOPS_US.iter().find(|entry| entry.0 == name).map(|entry| entry.1.into());
            let is_chosen = |key: &&str| match *key {
                "txop_us" => own.is_chosen_over(key, standard_txop.as_ref()),
                _ => own.is_chosen(key),
            };
            let chosen = ["aifsn", "cw_min", "cw_max", "txop_us", "lifetime_ms"].into_iter().find(is_chosen);
            let message = format!("has no effect, as no flow has category = \"{name}\"");
            warnings.extend(chosen.map(|key| own.fault(key, message)));
        }
    }
}

pub fn warn_of_rts_in_txops(section: &Section, mac: &Mac, is_carried: [bool; 4], warnings: &mut Vec<Fault>) {
    /// A higher threshold protects only A-MPDUs, beside which an RTS/CTS costs little.
    const LONGEST_MPDU_BYTES: u32 = 2346;
    let protects_short_frames = mac.rts_threshold_bytes.is_some_and(|threshold| threshold <= LONGEST_MPDU_BYTES);
    let bursts = |category: &Category| is_carried[*category as usize] && mac.categories[*category as usize].txop.0 > 0;
    if let Some(category) = Category::ALL.into_iter().find(bursts).filter(|_| protects_short_frames) {
        let message = format!(
            "each exchange in a TXOP of {} gets its own RTS/CTS, where devices send one for the whole TXOP; with \
             short frames, throughput can be a quarter too low",
            category.name()
        );
        warnings.push(section.fault(if section.states("rts") { "rts" } else { "rts_threshold_bytes" }, message));
    }
}

fn apply_profile(section: &mut Section, warnings: &mut Vec<Fault>) {
    let profile = section.choice("timing", &keys::TIMINGS);
    let profiles = profiles();
    if section.is_overridden("timing") && profiles.iter().all(|(name, _)| section.states(name)) {
        warnings.push(section.fault("timing", "has no effect, because the scenario states every key that it sets"));
    }
    for (name, defaults) in profiles {
        section.default_to(name, defaults[profile].clone());
    }
}

fn access(section: &mut Section, txop_us: f64, warnings: &mut Vec<Fault>) -> Result<Access, Fault> {
    let [cw_min, cw_max] = ["cw_min", "cw_max"].map(|name| {
        let window = section.natural(name) as u32;
        if window > 1 && (window + 1).is_power_of_two() {
            let (highest, meant) = (window - 1, window + 1);
            let message =
                format!("{window} draws from 0 to {highest}; for the standard's CW of {window}, write {meant}");
            warnings.push(section.fault(name, message));
        }
        window
    });
    if cw_min > cw_max {
        return Err(
            section.clash(&["cw_min", "cw_max"], format!("cw_min ({cw_min}) must not exceed cw_max ({cw_max})"))
        );
    }
    let txop = Time::from_us(section.optional_number("txop_us").unwrap_or(txop_us));
    Ok(Access { aifsn: section.natural("aifsn") as u32, cw_min, cw_max, txop })
}

fn rts_threshold(section: &mut Section) -> Result<Option<u32>, Fault> {
    section.default_to("rts", section.states("rts_threshold_bytes"));
    if section.flag("rts") {
        return Ok(Some(section.natural("rts_threshold_bytes") as u32));
    }
    section.exclude("rts_threshold_bytes", "rts").map(|()| None)
}

/// The access rules assume that a frame is sensed within any gap, and that a response is sensed before the timeout.
fn check_timing(section: &Section, mac: &Mac, band: Band) -> Result<(), Fault> {
    let sifs = mac.sifs.unwrap_or(Time::micros(if band == Band::Ghz2_4 { 10 } else { 16 }));
    for (name, span) in [("slot_us", Some(mac.slot)), ("sifs_us", Some(sifs)), ("ack_us", mac.ack)] {
        if let Some(span) = span.filter(|&span| mac.cca >= span) {
            let message = format!("cca_us ({}) must be less than {name} ({})", mac.cca.as_us(), span.as_us());
            return Err(section.clash(&["cca_us", name], message));
        }
    }
    match mac.ack_timeout {
        AckTimeout::Fixed(timeout) if timeout < sifs + mac.cca => {
            let (timeout, least) = (timeout.as_us(), (sifs + mac.cca).as_us());
            let message = format!("ack_timeout_us ({timeout}) must be at least sifs_us + cca_us ({least})");
            Err(section.clash(&["ack_timeout_us", "sifs_us", "cca_us"], message))
        }
        _ => Ok(()),
    }
}
