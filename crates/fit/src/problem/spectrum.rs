//! How a vector's variance is spread over the scales of an [`Arrangement`].
//!
//! Haar's basis splits its sum of squares into *bands*: within cells; between neighbouring cells, pairs
//! of cells, and so on; and between series. A band's *level* is its sum of squares over its degrees of
//! freedom. Independent rows have one level in all bands, and rows that are alike have higher ones in
//! the coarse bands. For residuals with the levels Lₖ, a column with the sums of squares Eₖ gains
//!
//! > Σ EₖLₖ/(L·Σ Eₖ)
//!
//! times as much by chance as it would on independent rows of the same mean level L. That is its
//! *inflation*. For subjects it is Moulton's factor (1986).

use std::sync::Arc;

use super::arrangement::Arrangement;

/// The coarsest bands share a level, until that rests on so many degrees of freedom.
const FEWEST_DEGREES: f64 = 7.0;

/// Sums over a band's contrasts. A contrast's *size* is the number of rows in each mean that it compares.
#[derive(Clone, Copy, Debug, Default)]
struct Band {
    degrees: f64,
    squares: f64,
    sizes: f64,
    sized_squares: f64,
}

impl Band {
    fn add(&mut self, degrees: f64, square: f64, size: f64) {
        self.degrees += degrees;
        self.squares += square;
        self.sizes += degrees * size;
        self.sized_squares += square * size;
    }
}

/// The sum of some rows' values.
#[derive(Clone, Copy, Default)]
struct Total {
    rows: f64,
    sum: f64,
}

impl Total {
    fn mean(self) -> f64 {
        self.sum / self.rows
    }

    fn plus(self, other: Self) -> Self {
        Self { rows: self.rows + other.rows, sum: self.sum + other.sum }
    }
}

/// From the finest band. `values` has all rows of one output after another, and a row of no weight is
/// passed over.
fn bands(arrangement: &Arrangement, values: &[f64], weights: &[f64]) -> Vec<Band> {
    let merges = arrangement.longest_series().next_power_of_two().ilog2() as usize;
    let mut bands = vec![Band::default(); merges + 2];
    for values in values.chunks(weights.len()) {
        let (mut totals, mut by_series) = (Vec::new(), Vec::new());
        for cells in arrangement.series() {
            totals.clear();
            totals.extend(cells.map(|cell| within(cell, values, weights, &mut bands[0])));
            for band in &mut bands[1..=merges] {
                merge_pairs(&mut totals, band);
            }
            by_series.extend(totals.iter().filter(|it| it.rows > 0.0));
        }
        let whole = by_series.iter().copied().fold(Total::default(), Total::plus);
        for total in &by_series {
            let square = total.rows * (total.mean() - whole.mean()).powi(2);
            bands[merges + 1].add(1.0 - total.rows / whole.rows, square, total.rows);
        }
    }
    bands
}

fn within(cell: &[usize], values: &[f64], weights: &[f64], band: &mut Band) -> Total {
    let own = || cell.iter().filter(|&&i| weights[i] > 0.0).map(|&i| values[i]);
    let total = Total { rows: own().count() as f64, sum: own().sum() };
    if total.rows > 1.0 {
        band.add(total.rows - 1.0, own().map(|it| (it - total.mean()).powi(2)).sum(), 1.0);
    }
    total
}

fn merge_pairs(totals: &mut Vec<Total>, band: &mut Band) {
    for at in 0..totals.len().div_ceil(2) {
        let (first, second) = (totals[2 * at], totals.get(2 * at + 1).copied().unwrap_or_default());
        if first.rows > 0.0 && second.rows > 0.0 {
            let half_size = first.rows * second.rows / (first.rows + second.rows);
            band.add(1.0, half_size * (first.mean() - second.mean()).powi(2), 2.0 * half_size);
        }
        totals[at] = first.plus(second);
    }
    totals.truncate(totals.len().div_ceil(2));
}

/// −ln(1 − ρ²) for each pair of neighbours, where ρ is their correlation if that is positive. Each cell
/// has one row.
fn serial_evidence(
    arrangement: &Arrangement,
    residuals: &[f64],
    weights: &[f64],
    floor: f64,
) -> f64 {
    let (mut pairs, mut products, mut squares) = (0.0, 0.0, 0.0);
    for values in residuals.chunks(weights.len()) {
        let rows = arrangement.rows();
        let mean = rows.iter().map(|&i| values[i]).sum::<f64>() / rows.len() as f64;
        for cells in arrangement.series() {
            let mut last = None;
            for own in cells.map(|cell| values[cell[0]] - mean) {
                let Some(before) = last.replace(own) else { continue };
                pairs += 1.0;
                products += own * before;
                squares += (own * own).midpoint(before * before) + floor;
            }
        }
    }
    -pairs * (-(products / squares).max(0.0).powi(2)).max(f64::EPSILON - 1.0).ln_1p()
}

/// Neighbouring bands that share a level.
#[derive(Clone, Copy, Debug)]
struct Pool {
    bands: usize,
    degrees: f64,
    level: f64,
}

impl Pool {
    fn plus(self, other: Self) -> Self {
        let degrees = self.degrees + other.degrees;
        let squares = self.degrees * self.level + other.degrees * other.level;
        Self {
            bands: self.bands + other.bands,
            degrees,
            level: squares / degrees.max(f64::MIN_POSITIVE),
        }
    }
}

/// The levels of some residuals, which never fall from one band to a coarser one.
#[derive(Clone, Debug)]
pub(crate) struct Spectrum {
    arrangement: Arc<Arrangement>,
    bands: Vec<Band>,
    pools: Vec<Pool>,
    /// The same as its [`evidence`](Self::evidence), for an autoregression.
    serial_evidence: f64,
}

/// How much more a sum over the rows varies than it would if they were independent.
pub(crate) struct Inflation {
    pub factor: f64,
    /// Satterthwaite's degrees of freedom of that variance.
    pub degrees: f64,
}

impl Spectrum {
    /// No level is under the `floor`.
    pub fn new(
        arrangement: &Arc<Arrangement>,
        residuals: &[f64],
        weights: &[f64],
        floor: f64,
    ) -> Self {
        let bands = bands(arrangement, residuals, weights);
        let outputs = (residuals.len() / weights.len()) as f64;
        let mut pools = Vec::<Pool>::new();
        for band in bands.iter().rev() {
            let level = (band.squares / band.degrees).max(floor).max(f64::MIN_POSITIVE);
            let mut pool = Pool { bands: 1, degrees: band.degrees, level: level.min(f64::MAX) };
            // A few subjects keep a level of their own, since no finer band shows how they differ.
            let least = if arrangement.has_subjects { 0.5 } else { FEWEST_DEGREES * outputs };
            while let Some(coarser) = pools
                .pop_if(|it| it.degrees < least || pool.degrees == 0.0 || it.level < pool.level)
            {
                pool = pool.plus(coarser);
            }
            pools.push(pool);
        }
        pools.reverse();
        let has_series = arrangement.is_ordered && bands[0].degrees == 0.0;
        let serial_evidence =
            if has_series { serial_evidence(arrangement, residuals, weights, floor) } else { 0.0 };
        Self { arrangement: arrangement.clone(), bands, pools, serial_evidence }
    }

    pub fn has_subjects(&self) -> bool {
        self.arrangement.has_subjects
    }

    pub fn mean_level(&self) -> f64 {
        self.pools.iter().copied().reduce(Pool::plus).map_or(0.0, |all| all.level)
    }

    /// How far −2·ln(likelihood) falls from that of independent rows. It is Whittle's, unless an
    /// autoregression does better, as it does on a random walk.
    pub fn evidence(&self) -> f64 {
        let mean = self.mean_level();
        let of_pool = |pool: &Pool| pool.degrees * (mean / pool.level).ln();
        self.pools.iter().map(of_pool).sum::<f64>().max(self.serial_evidence)
    }

    pub fn degrees(&self) -> f64 {
        self.pools.iter().map(|pool| pool.degrees).sum()
    }

    /// The share of the residuals' variance that the other rows do not explain.
    pub fn unexplained_share(&self) -> f64 {
        (-self.evidence() / self.degrees()).exp()
    }

    /// Of the residuals' product with this vector. It is at least 1.
    pub fn inflation(&self, vector: &[f64], weights: &[f64]) -> Inflation {
        let own = bands(&self.arrangement, vector, weights);
        let (mut pairs, finest) = (own.iter().zip(&self.bands), self.pools[0].level);
        let (mut variance, mut uncertainty) = (0.0, 0.0);
        for pool in &self.pools {
            let mut part = 0.0;
            for (own, band) in pairs.by_ref().take(pool.bands).filter(|it| it.1.degrees > 0.0) {
                // What rows share grows with their number, so a large subject counts for more.
                let shared = (pool.level - finest) * band.degrees / band.sizes;
                part += finest * own.squares + shared * own.sized_squares;
            }
            variance += part;
            uncertainty += part * part / pool.degrees;
        }
        let independent = self.mean_level() * own.iter().map(|band| band.squares).sum::<f64>();
        Inflation {
            factor: (variance / independent).max(1.0),
            degrees: variance * variance / uncertainty,
        }
    }
}
