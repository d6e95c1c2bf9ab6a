//! Packet error rate against SNR, for one link with nothing else on the air.

use rayon::prelude::*;

use crate::phy::fading::{FadingSetup, Gains, TgnChannel, beta};
use crate::phy::{awgn_per, log_sgn_per, threshold};
use crate::random::Seed;
use crate::units::Db;

/// Each batch has a random stream of its own, so the threads do not matter.
const BATCH: u32 = 250;
/// Batches whose sums are held at once.
const ROUND: usize = 64;
/// The SNRs that a curve is looked for among, when none are given: from -25 to 110 dB.
const SEARCH_DB: (i32, i32) = (-25, 110);
/// A curve that was looked for runs from the first of these rates to the second.
const SHOWN_PER: (f64, f64) = (0.99, 1e-4);
/// Points further apart say too little about the curve between them.
const WIDEST_GAP_DB: f64 = 1.001;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PerModel {
    Ideal,
    Awgn,
    /// The mean over the distribution that runs draw from.
    LogSgn(FadingSetup),
    /// EESM on the tones of each draw. All points meet the same draws, so the curves are smooth.
    Exact {
        setup: FadingSetup,
        draws: u32,
        seed: u64,
    },
}

#[derive(Clone, Debug)]
pub struct PerRequest {
    pub model: PerModel,
    pub mcs: Vec<u8>,
    /// Of one MPDU, headers included.
    pub bytes: u32,
    /// Empty: across each curve's fall.
    pub snrs_db: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct PerCurve {
    pub mcs: u8,
    pub points: Vec<PerPoint>,
}

#[derive(Clone, Copy, Debug)]
pub struct PerPoint {
    pub snr_db: f64,
    pub per: f64,
    /// Half the width of the 95% interval. `None`: nothing was drawn.
    pub ci95: Option<f64>,
}

impl PerModel {
    pub fn setup(&self) -> Option<FadingSetup> {
        match *self {
            Self::Ideal | Self::Awgn => None,
            Self::LogSgn(setup) | Self::Exact { setup, .. } => Some(setup),
        }
    }
}

impl PerPoint {
    /// Whether there were enough draws to tell the rate's size.
    pub fn is_resolved(&self) -> bool {
        self.ci95.is_none_or(|ci95| self.per >= 2.0 * ci95)
    }
}

impl PerCurve {
    /// The SNR at which the curve falls through `per`, if points lie close on both sides.
    pub fn snr_db_at(&self, per: f64) -> Option<f64> {
        let mut points = self.points.clone();
        points.sort_by(|a, b| a.snr_db.total_cmp(&b.snr_db));
        let (&[above, below], _) = points.windows(2).find(|pair| pair[1].per < per)?.split_first_chunk()?;
        // On this scale an AWGN curve is straight, and a fading one nearly so.
        let [from, to, wanted] = [above.per, below.per, per].map(|per| (-(-per).ln_1p()).ln());
        let gap_db = below.snr_db - above.snr_db;
        let is_known = above.per >= per && below.is_resolved() && (from - to).is_finite() && gap_db <= WIDEST_GAP_DB;
        is_known.then(|| above.snr_db + gap_db * (from - wanted) / (from - to))
    }
}

/// A curve for each MCS, on rayon's current pool.
pub fn per_curves(request: &PerRequest) -> Vec<PerCurve> {
    let PerRequest { model, mcs, bytes, .. } = request;
    let is_search = request.snrs_db.is_empty();
    let per_db = if model.setup().is_some() { 1 } else { 4 };
    let searched = (SEARCH_DB.0 * per_db..=SEARCH_DB.1 * per_db).map(|step| f64::from(step) / f64::from(per_db));
    let snrs_db = if is_search { searched.collect() } else { request.snrs_db.clone() };
    let computed = |per: &dyn Fn(u8, Db) -> f64| -> Vec<PerPoint> {
        let point = |mcs, snr_db| PerPoint { snr_db, per: per(mcs, Db(snr_db)), ci95: None };
        mcs.iter().flat_map(|&mcs| snrs_db.iter().map(move |&snr_db| point(mcs, snr_db))).collect()
    };
    let points = match *model {
        PerModel::Ideal => computed(&|_, _| 0.0),
        PerModel::Awgn => computed(&|mcs, snr| awgn_per(mcs, snr, *bytes)),
        PerModel::LogSgn(setup) => computed(&|mcs, snr| log_sgn_per(setup, mcs, snr, *bytes)),
        PerModel::Exact { setup, draws, seed } => drawn(request, &snrs_db, setup, draws, seed),
    };
    let curve = |(&mcs, points): (&u8, &[PerPoint])| {
        let points = match model {
            _ if !is_search => points.to_vec(),
            PerModel::Ideal => points.iter().filter(|it| (it.snr_db - threshold(mcs).0).abs() < 1.0).copied().collect(),
            _ => fall(points).to_vec(),
        };
        PerCurve { mcs, points }
    };
    mcs.iter().zip(points.chunks(snrs_db.len())).map(curve).collect()
}

/// From the last point at which nearly all is lost to the first at which next to nothing is.
fn fall(points: &[PerPoint]) -> &[PerPoint] {
    let points = &points[points.iter().rposition(|point| point.per >= SHOWN_PER.0).unwrap_or(0)..];
    let last = points.iter().position(|point| point.per < SHOWN_PER.1 || !point.is_resolved());
    last.map_or(points, |last| &points[..=last])
}

/// The points of each MCS in turn. A draw counts with its probability of loss, which varies less than a coin would.
fn drawn(request: &PerRequest, snrs_db: &[f64], setup: FadingSetup, draws: u32, seed: u64) -> Vec<PerPoint> {
    let channel = TgnChannel::new(setup);
    let snrs: Vec<f64> = snrs_db.iter().map(|&snr_db| Db(snr_db).linear()).collect();
    let no_sums = || vec![[0.0; 2]; request.mcs.len() * snrs.len()];
    let batch = |&first: &u32| {
        let mut generator = Seed { seed, replication: first / BATCH }.stream(&["per-curve"]);
        let (mut gains, mut sums) = (Gains::default(), no_sums());
        for _ in first..draws.min(first.saturating_add(BATCH)) {
            channel.draw(&mut generator, &mut gains);
            for (&mcs, sums) in request.mcs.iter().zip(sums.chunks_mut(snrs.len())) {
                let beta = beta(setup.model, mcs);
                let per = |snr| awgn_per(mcs, Db::from_linear(gains.effective_sinr(snr, beta)), request.bytes);
                add_losses(&snrs, sums, per);
            }
        }
        sums
    };
    let mut totals = no_sums();
    for round in (0..draws).step_by(BATCH as usize).collect::<Vec<_>>().chunks(ROUND) {
        for sums in round.par_iter().map(batch).collect::<Vec<_>>() {
            totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()).for_each(|(total, sum)| *total += sum);
        }
    }
    let draws = f64::from(draws);
    let point = |(&[sum, squares], &snr_db): (&[f64; 2], &f64)| {
        // The 2 allows for fades too rare to have been drawn: with no loss seen, the interval is about 3 / draws.
        let deviations = (squares - sum * sum / draws).max(0.0) + 2.0;
        PerPoint { snr_db, per: sum / draws, ci95: Some(1.96 * deviations.sqrt() / draws) }
    };
    totals.iter().zip(snrs_db.iter().cycle()).map(point).collect()
}

/// Adds the loss at each SNR, and its square. `per` never rises with the SNR, so one 0 or 1 settles many others.
fn add_losses(snrs: &[f64], sums: &mut [[f64; 2]], per: impl Fn(f64) -> f64) {
    let hopeless_to = match snrs.is_sorted() {
        true => snrs.partition_point(|&snr| per(snr) == 1.0),
        false => 0,
    };
    let mut clean_from = f64::INFINITY;
    for (index, (&snr, [sum, squares])) in snrs.iter().zip(sums).enumerate() {
        if snr < clean_from {
            let loss = if index < hopeless_to { 1.0 } else { per(snr) };
            *sum += loss;
            *squares += loss * loss;
            clean_from = if loss == 0.0 { snr } else { clean_from };
        }
    }
}
