//! Builds the scenario from a checked document, and applies the rules that span several keys.

mod abilities;
mod changes;
mod channels;
mod choices;
mod devices;
mod fading;
mod flows;
mod links;
mod loss_table;
mod mac;
mod mcs;
mod modes;
mod names;
mod patterns;
mod per_table;
mod placement;
mod position_file;
mod power;
mod routing;
mod size;
mod utility;
mod walls;

use super::keys;
use super::section::Section;
use crate::input::document::{Item, Table, Value};
use crate::input::error::{Fault, Origin};
use crate::scenario::{
    Allocation, ChannelModel, Controller, MissedPreamble, Pairing, PathModel, Phy, Propagation, Run, Scenario, limits,
};
use crate::units::{Db, Dbm, Time};

/// Gives a document with no channels or no APs one of each, early enough for overrides to reach them.
pub fn add_default_groups(document: &mut Table) {
    for (key, name) in [("channels", "main"), ("aps", "ap")] {
        let lone = || Table(vec![(name.to_owned(), Item::table(Origin::Default))]);
        document.get_or_insert(key, || Item::by_default(Value::Table(lone())));
    }
}

/// Leaves the defaults that it used in `document`.
pub fn scenario(document: &mut Table, warnings: &mut Vec<Fault>) -> Result<Scenario, Fault> {
    let mut scenario = network(document, warnings)?;
    scenario.changes = changes::resolve(document, &scenario, network, warnings)?;
    Ok(scenario)
}

/// Everything but the changes.
fn network(document: &mut Table, warnings: &mut Vec<Fault>) -> Result<Scenario, Fault> {
    let mut root = Section::root(document);
    root.get("format");
    let run = run(&mut root.table("run"));
    let channels = channels::resolve(&mut root, warnings)?;
    let mut scenario = Scenario {
        mac: mac::resolve(&mut root.table("mac"), &channels, warnings)?,
        phy: phy(&mut root.table("phy"))?,
        propagation: propagation(&mut root.table("propagation"))?,
        controller: root.states("controller").then(|| controller(&mut root, &run, warnings)).transpose()?,
        run,
        channels,
        aps: Vec::new(),
        stations: Vec::new(),
        links: Vec::new(),
        changes: Vec::new(),
        resolved: Default::default(),
    };
    walls::add(&mut root, &mut scenario.propagation, warnings)?;
    let names = devices::add(&mut root, &mut scenario, warnings)?;
    routing::add_timers(&mut root.table("mac"), &mut scenario, warnings);
    scenario.propagation.hidden = links::hidden(&mut root.table("propagation"), &scenario, &names, warnings)?;
    size::check(&root, &scenario)?;
    choices::warn_if_none(&root, &scenario, warnings);
    routing::refuse_mcab_with_overlap(&root, &scenario)?;
    scenario.links = links::overrides(&mut root, &scenario, &names)?;
    scenario.propagation.loss_table = loss_table::resolve(&mut root, &scenario, warnings)?;
    scenario.phy.per_table = per_table::resolve(&mut root.table("phy"), &scenario, warnings)?;
    let unfixed = keys::MCS_WORDS.into_iter().find(|word| scenario.stated_mcs().any(|mcs| mcs == word.1));
    if let Some((word, _)) = unfixed.filter(|_| scenario.phy.channel_model == ChannelModel::Ideal) {
        let message = format!("\"ideal\" loses nothing to noise, so mcs = \"{word}\" takes the fastest MCS at any SNR");
        warnings.push(root.table("phy").fault("channel_model", message));
    }
    Ok(scenario)
}

fn run(run: &mut Section) -> Run {
    Run {
        duration: Time::from_s(run.number("duration_s")),
        warmup: Time::from_s(run.number("warmup_s")),
        seed: run.natural("seed"),
        replications: run.natural("replications") as u32,
    }
}

fn phy(phy: &mut Section) -> Result<Phy, Fault> {
    let channel_model = phy.choice("channel_model", &keys::CHANNEL_MODELS);
    let (coherence, fading_method) = fading::draws(phy, channel_model)?;
    Ok(Phy {
        channel_model,
        coherence,
        fading_method,
        guard: Time::from_us(phy.number("guard_us")),
        packet_extension: Time::from_us(phy.number("packet_extension_us")),
        control_rate_mbps: phy.optional_number("control_rate_mbps").map(|mbps| mbps as u32),
        per: phy.number("per"),
        per_table: None,
    })
}

fn propagation(section: &mut Section) -> Result<Propagation, Fault> {
    let model = match section.text("model") {
        Some("tgax-residential") => PathModel::TgaxResidential,
        Some("tgax-enterprise") => PathModel::TgaxEnterprise,
        Some("log-distance") => PathModel::LogDistance { exponent: section.number("exponent") },
        Some("measured") => PathModel::Measured,
        _ => PathModel::Uniform { snr: Db(section.number("snr_db")) },
    };
    let uniform = matches!(model, PathModel::Uniform { .. });
    if !uniform {
        section.exclude("snr_db", "model")?;
    }
    if !matches!(model, PathModel::LogDistance { .. }) {
        section.exclude("exponent", "model")?;
    }
    let (shadowing, far_field) = if model.has_distances() {
        (section.number("shadowing_db"), section.text("far_field") != Some("exact"))
    } else {
        section.exclude("shadowing_db", "model")?;
        section.exclude("far_field", "model")?;
        (0.0, false)
    };
    let missed_preamble = if uniform {
        section.exclude("sensitivity_dbm", "model")?;
        section.exclude("missed_preamble", "model").map(|()| MissedPreamble::Each)?
    } else {
        section.choice("missed_preamble", &keys::MISSED_PREAMBLES)
    };
    let sensitivity = section.optional_number("sensitivity_dbm");
    let mut level = |name| {
        if uniform {
            section.exclude(name, "model").map(|()| section.default_of(name))
        } else {
            Ok(section.number(name))
        }
    };
    let carrier_sense = level("carrier_sense_dbm")?;
    Ok(Propagation {
        model,
        hidden: Vec::new(),
        loss_table: None,
        building: None,
        walls: Vec::new(),
        shadowing: Db(shadowing),
        far_field,
        noise_figure: Db(level("noise_figure_db")?),
        carrier_sense: Dbm(carrier_sense),
        sensitivity: Dbm(sensitivity.unwrap_or(carrier_sense.min(-82.0))),
        missed_preamble,
        energy_detect: Dbm(level("energy_detect_dbm")?),
    })
}

fn controller(root: &mut Section, run: &Run, warnings: &mut Vec<Fault>) -> Result<Controller, Fault> {
    let mut section = root.table("controller");
    let period = Time::from_s(section.number("period_s"));
    let duration_s = run.duration.as_s();
    if run.duration.0 > period.0.saturating_mul(limits::PERIODS) {
        let message = format!("a run has at most {} periods, and run.duration_s is {duration_s}", limits::PERIODS);
        return Err(section.fault("period_s", message));
    }
    if period >= run.duration {
        let message = format!("the run ends after {duration_s} s, before the controller's first decision");
        warnings.push(section.fault("period_s", message));
    }
    let alpha = utility::resolve(&mut section)?;
    let pairing = section.choice("pairing", &keys::PAIRINGS);
    let allocation = match pairing {
        // Problem 1 chooses the links itself, so this only says how the first period's are dealt.
        Pairing::Joint(_) => section.exclude("allocation", "pairing").map(|()| Allocation::RoundRobin)?,
        _ => section.choice("allocation", &keys::ALLOCATIONS),
    };
    Ok(Controller {
        pairing,
        allocation,
        period,
        handover: Time::from_us(section.number("handover_ms") * 1e3),
        margin: section.number("margin"),
        explore: section.number("explore"),
        alpha,
    })
}
