//! `phy.per_table`: the rules that tie a user's error curves to the rest of the scenario.

use crate::config::section::Section;
use crate::config::tables::per;
use crate::input::error::{Fault, alternatives};
use crate::scenario::tables::PerTable;
use crate::scenario::tables::per::PerCurves;
use crate::scenario::{ChannelModel, Mcs, Scenario};

/// A curve that starts below the first or ends above the second leaves much to the rules for its ends.
const FULL_SPAN: [f64; 2] = [0.9, 0.001];

/// Call once the stations and the links are known.
pub fn resolve(phy: &mut Section, scenario: &Scenario, warnings: &mut Vec<Fault>) -> Result<Option<PerTable>, Fault> {
    let Some(curves) = phy.sheet("per_table", per::COLUMNS, per::read)? else {
        if phy.states("per_table_bytes") {
            return Err(phy.fault("per_table_bytes", "has no effect without phy.per_table"));
        }
        return Ok(None);
    };
    if scenario.phy.channel_model != ChannelModel::Awgn {
        let message = "a per_table gives the loss at a link's mean SNR, with any fading that it was measured under; \
                       remove it, or leave channel_model at \"awgn\"";
        return Err(phy.clash(&["per_table", "channel_model"], message));
    }
    let file = &curves.file;
    let bytes = phy.optional_number("per_table_bytes").map(|bytes| bytes as u32);
    if curves.states_bytes() && bytes.is_some() {
        return Err(phy.fault("per_table_bytes", format!("has no effect, as {file} has a column of lengths")));
    }
    if !curves.states_bytes() && bytes.is_none() {
        let message =
            format!("{file} does not say how long its frames were; add a column bytes, or set phy.per_table_bytes");
        return Err(phy.fault("per_table", message));
    }
    for mcs in scenario.stated_mcs() {
        if let Mcs::Fixed(mcs) = mcs
            && !curves.has(mcs)
        {
            let listed = alternatives((0..14).filter(|&mcs| curves.has(mcs)));
            let message =
                format!("the scenario uses MCS {mcs}, and {file} has no rows for it; use \"auto\" or MCS {listed}");
            return Err(phy.fault("per_table", message));
        }
    }
    warnings.extend(short_curve(&curves).map(|message| phy.fault("per_table", message)));
    Ok(Some(PerTable { curves, bytes: bytes.unwrap_or_default() }))
}

fn short_curve(curves: &PerCurves) -> Option<String> {
    let mut all = curves.by_mcs.iter().enumerate().flat_map(|(mcs, curves)| curves.iter().map(move |it| (mcs, it)));
    all.find_map(|(mcs, curve)| {
        let (point, end, rule) = match curve.ends() {
            [first, _] if first.per < FULL_SPAN[0] => (first, "starts", "at any lower SNR every frame is lost"),
            [_, last] if last.per > FULL_SPAN[1] => (last, "ends", "no higher SNR does better"),
            _ => return None,
        };
        Some(format!("{}:{}: MCS {mcs} {end} at per {}, and {rule}; add a row", curves.file, point.line, point.per))
    })
}
