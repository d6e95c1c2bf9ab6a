//! Fig. 5: packet error rate against SNR, three ways.

use serde_json::json;

use super::claim::highest;
use super::trials::{Bench, SNR_KEY, config, model_b, mpdu_bytes, with_figures};
use super::{Claim, Effort, Figure, Measured, Unit};
use crate::scenario::Mcs;
use crate::simulation::RunError;
use crate::studies::per_curves::{PerModel, PerRequest, per_curves};

const DRAWS_PER_TRIAL: u32 = 5000;

pub(super) fn figure(effort: &Effort) -> Result<Figure, RunError> {
    let bench = Bench::new(config!("fig5.toml"), "Fig. 5", effort);
    let (given, snrs_db) = (bench.scenario(&[]), bench.values(SNR_KEY));
    let Mcs::Fixed(mcs) = given.stations[0].mcs else { unreachable!("the figure is for one MCS") };
    let curve = |model| {
        let request = PerRequest { model, mcs: vec![mcs], bytes: mpdu_bytes(&given), snrs_db: snrs_db.clone() };
        per_curves(&request).remove(0).points
    };
    let (mut rows, mut findings) = (Vec::new(), Vec::new());
    for streams in bench.values("phy.streams") {
        let setup = model_b(given.channels[0].width_mhz, streams as u32);
        let antennas = format!("{streams}x{streams}");
        let draws = DRAWS_PER_TRIAL * given.run.replications;
        let exact = curve(PerModel::Exact { setup, draws, seed: given.run.seed });
        let mut gaps = Vec::new();
        for (exact, fitted) in exact.iter().zip(curve(PerModel::LogSgn(setup))) {
            let scenario = bench.scenario(&[format!("phy.streams={streams}"), format!("{SNR_KEY}={}", exact.snr_db)]);
            let failures = bench.trials(&scenario, None, |run| run.network.value("failure_probability"))?;
            let row = json!({ "antennas": antennas, "mcs": mcs, "snr_db": exact.snr_db, "log_sgn_per": fitted.per });
            let simulated = Measured::mean(failures.into_iter().flatten());
            let figures = [("exact_per", Measured::new(exact.per, exact.ci95)), ("simulated_per", simulated)];
            rows.push(with_figures(row, figures));
            gaps.extend(Measured::new(100.0 * (fitted.per - exact.per), exact.ci95.map(|half| 100.0 * half)));
        }
        findings.push((antennas, highest(gaps.into_iter(), f64::abs)));
    }
    let statement = "Largest PER error of log-SGN (ours against exact EESM, not a full PHY)";
    let claim = Claim::new(statement, "under 1%", Unit::Percent, -1.0..=1.0).found(findings);
    Ok(bench.figure(5, rows, vec![claim]))
}
