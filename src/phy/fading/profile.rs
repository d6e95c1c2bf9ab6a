//! The clusters of the IEEE TGn channel models with no line of sight, and TGac's additions to them.

use super::setup::{MAX_USER, TgnModel};

/// The spacing of TGn's taps, which serves up to [`TGN_WIDTH_MHZ`].
const TGN_SPACING_NS: f64 = 10.0;
const TGN_WIDTH_MHZ: u32 = 40;

/// A Laplacian spectrum of angles, in degrees from the array's broadside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Angles {
    pub mean: f64,
    pub spread: f64,
}

pub(super) struct Cluster {
    pub arrival: Angles,
    pub departure: Angles,
    /// The place of its first tap among the model's delays.
    first_tap: usize,
    powers_db: &'static [f64],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tap {
    /// An index into [`clusters`].
    pub cluster: usize,
    pub delay_ns: f64,
    /// Linear. The powers of a model's taps add up to 1.
    pub power: f64,
}

const DELAYS_B_NS: [u16; 9] = [0, 10, 20, 30, 40, 50, 60, 70, 80];
const CLUSTERS_B: [Cluster; 2] = [
    Cluster {
        arrival: Angles { mean: 4.3, spread: 14.4 },
        departure: Angles { mean: 225.1, spread: 14.4 },
        first_tap: 0,
        powers_db: &[0.0, -5.4, -10.8, -16.2, -21.7],
    },
    Cluster {
        arrival: Angles { mean: 118.4, spread: 25.2 },
        departure: Angles { mean: 106.5, spread: 25.4 },
        first_tap: 2,
        powers_db: &[-3.2, -6.3, -9.4, -12.5, -15.6, -18.7, -21.8],
    },
];

const DELAYS_D_NS: [u16; 18] = [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 110, 140, 170, 200, 240, 290, 340, 390];
const CLUSTERS_D: [Cluster; 3] = [
    Cluster {
        arrival: Angles { mean: 158.9, spread: 27.7 },
        departure: Angles { mean: 332.1, spread: 27.4 },
        first_tap: 0,
        powers_db: &[
            0.0, -0.9, -1.7, -2.6, -3.5, -4.3, -5.2, -6.1, -6.9, -7.8, -9.0, -11.1, -13.7, -16.3, -19.3, -23.2,
        ],
    },
    Cluster {
        arrival: Angles { mean: 320.2, spread: 31.4 },
        departure: Angles { mean: 49.3, spread: 32.1 },
        first_tap: 10,
        powers_db: &[-6.6, -9.5, -12.1, -14.7, -17.4, -21.9, -25.5],
    },
    Cluster {
        arrival: Angles { mean: 276.1, spread: 37.4 },
        departure: Angles { mean: 275.9, spread: 36.8 },
        first_tap: 14,
        powers_db: &[-18.8, -23.2, -25.2, -26.7],
    },
];

/// For each user, in degrees.
pub(super) const ARRIVAL_OFFSETS: [f64; MAX_USER as usize + 1] =
    [0.0, -160.6519, -76.9343, 84.5857, -8.5169, 137.1039, -55.1203, -126.9487, 92.8607];
pub(super) const DEPARTURE_OFFSETS: [f64; MAX_USER as usize + 1] =
    [0.0, 66.1489, 84.943, -123.0363, -31.2496, 28.777, 175.0533, -158.7759, 133.6911];

pub(super) fn clusters(model: TgnModel) -> &'static [Cluster] {
    match model {
        TgnModel::B => &CLUSTERS_B,
        TgnModel::D => &CLUSTERS_D,
    }
}

/// The independent taps, in order of delay.
///
/// Taps 10 ns apart would repeat the response every 100 MHz. So each doubling of the width above 40 MHz halves
/// the spacing: new taps fill the 10 ns after each tap but a cluster's last, with power linear in dB.
pub(super) fn taps(model: TgnModel, width_mhz: u32) -> Vec<Tap> {
    let delays: &[u16] = match model {
        TgnModel::B => &DELAYS_B_NS,
        TgnModel::D => &DELAYS_D_NS,
    };
    let expansion = (width_mhz / TGN_WIDTH_MHZ).max(1);
    let mut taps = Vec::new();
    for (cluster, Cluster { first_tap, powers_db, .. }) in clusters(model).iter().enumerate() {
        let mut add = |delay_ns, db: f64| taps.push(Tap { cluster, delay_ns, power: 10f64.powf(db / 10.0) });
        let mut listed = delays[*first_tap..].iter().map(|&delay| f64::from(delay)).zip(*powers_db).peekable();
        while let Some((delay, &db)) = listed.next() {
            add(delay, db);
            let Some(&(next_delay, next_db)) = listed.peek() else { break };
            for step in 1..expansion {
                let lag = TGN_SPACING_NS * f64::from(step) / f64::from(expansion);
                add(delay + lag, db + (next_db - db) * lag / (next_delay - delay));
            }
        }
    }
    let total: f64 = taps.iter().map(|tap| tap.power).sum();
    taps.iter_mut().for_each(|tap| tap.power /= total);
    taps.sort_by(|a, b| a.delay_ns.total_cmp(&b.delay_ns));
    taps
}
