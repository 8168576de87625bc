//! Picks the columns of a wide table that are worth estimating at a support.
//!
//! At a support of k columns, estimating a column takes O(k²) time and exact entries of the Gram matrix.
//! This test takes O(k) and rough entries, by treating the support's columns as uncorrelated. Let H be
//! the Hessian, hⱼᵢ its entry for column j and the support's column i, and gⱼ the slope of j. Then
//!
//! > adding j gains about gⱼ²/2dⱼ, where dⱼ = Hⱼⱼ − Σ hⱼᵢ²/Hᵢᵢ;
//! >
//! > a drop of i that raises the value by ρᵢ first changes gⱼ by about −sign(xᵢ)·hⱼᵢ·√(2ρᵢ/Hᵢᵢ).
//!
//! A column is estimated if it comes within a margin of the best adds, or of a swap that would be kept.
//! One that is much like the support has dⱼ near or under 0, and so is always estimated.

use eht_linalg::{CoarseMatrix, Elimination, QuadraticModel, dot, parabola_gain, vectorised};

use super::anchor::Anchor;
use super::rough_gram::RoughGram;
use crate::problem::Objective;

const LEAST_COLUMNS: usize = 400;
/// The share of the slope that a move needs, at which its column is estimated.
const MARGIN: f64 = 0.85;
/// The same where the curvatures differ from row to row, so that dⱼ is less well known.
const WIDE_MARGIN: f64 = 0.7;
/// The best adds are taken to be this many more than are wanted, since some may have been tried.
const SPARE_ADDS: usize = 2;
/// If over one in this many columns must be estimated, the test saves too little.
const LEAST_SAVING: usize = 3;
/// A column whose coarse entries are further apart than this share of its spread is always estimated.
const LARGEST_STEP: f64 = 0.25;
/// Rough slopes are differences of terms that have about four digits. So the residuals' mean square
/// must be at least this share of those terms' squares.
const LEAST_RESIDUAL: f64 = 1e-5;
/// Most runs of this many columns have none that matters, and a test of all at once vectorises.
const RUN: usize = 32;

pub(super) struct Screen<'a> {
    objective: &'a Objective<'a>,
    coarse: Option<CoarseMatrix>,
    /// For the current anchor.
    pub gram: Option<RoughGram>,
    always_estimated: Vec<usize>,
}

/// The moves that the search would try.
pub(super) struct Wanted {
    /// This many adds.
    pub count: usize,
    /// Swaps that end under this value.
    pub cutoff: f64,
    /// Whether it tries the best swaps even if they do not.
    pub tries_more: bool,
}

impl<'a> Screen<'a> {
    /// `None` if the table is too small to gain.
    pub fn new(objective: &'a Objective<'a>) -> Option<Self> {
        let design = &objective.z;
        if design.intercept() < LEAST_COLUMNS || !objective.plan.is_large {
            return None;
        }
        let coarse = design.coarse_copy();
        let roundings = coarse.iter().flat_map(|coarse| coarse.roundings.iter().enumerate());
        let too_coarse = roundings.filter(|(j, it)| it.step * design.factor(*j) > LARGEST_STEP);
        let always_estimated = too_coarse.map(|(j, _)| j).collect();
        Some(Self { objective, coarse, gram: None, always_estimated })
    }

    /// The columns to estimate, rising, unless the rough entries are too inexact or do not fit, or too
    /// many columns pass.
    pub fn columns(
        &mut self,
        anchor: &Anchor,
        model: &QuadraticModel,
        wanted: &Wanted,
        likely: impl Iterator<Item = usize>,
    ) -> Option<Vec<usize>> {
        let (objective, coarse) = (self.objective, self.coarse.as_ref());
        let gram = self.gram.get_or_insert_with(|| RoughGram::new(objective, coarse, anchor));
        let is_precise_enough = !objective.is_quadratic()
            || model.value > LEAST_RESIDUAL * (1.0 + dot(&model.x, &model.x));
        if !is_precise_enough || !gram.load(objective, (coarse, anchor), &model.columns, likely) {
            return None;
        }
        let mut slopes: Vec<f32> = gram.correlations.iter().map(|it| -it).collect();
        let mut curvatures = gram.diagonal.clone();
        for (i, &j) in model.columns.iter().enumerate() {
            let (x, inverse) = (model.x[i] as f32, model.hessian[i][i].max(1e-30).recip() as f32);
            gram.cache.row(j).update(&mut slopes, &mut curvatures, |h, g, d| {
                (*g, *d) = (*g + x * h, *d - inverse * h * h)
            });
        }
        model.columns.iter().filter(|&&j| j < gram.diagonal.len()).for_each(|&j| slopes[j] = 0.0);
        let least_gain = least_gain(objective, &slopes, &gram.diagonal, wanted.count + SPARE_ADDS);

        // A column's *pull* is the largest dⱼ at which one of its moves would be near enough.
        let margin = if objective.is_quadratic() { MARGIN } else { WIDE_MARGIN };
        let weight = |needed: f64| (2.0 * needed * margin * margin).max(1e-30).recip() as f32;
        let own = weight(least_gain);
        let mut pulls: Vec<f32> = slopes.iter().map(|g| own * g * g).collect();
        let elimination = Elimination::new(model, 0..model.x.len());
        let rises =
            Vec::from_iter(elimination.rises().filter(|it| it.0 >= objective.layout.fixed.len()));
        let least_rise = rises.iter().map(|it| it.1).fold(f64::INFINITY, f64::min);
        let slack = wanted.cutoff - model.value;
        let slack = if wanted.tries_more { slack.max(least_rise - least_gain) } else { slack };
        for (i, rise) in rises {
            let shift = (2.0 * rise / model.hessian[i][i]).sqrt().copysign(model.x[i]) as f32;
            let weight = weight(least_gain.max(rise - slack));
            gram.cache.row(model.columns[i]).update(&mut slopes, &mut pulls, |h, g, pull| {
                let after = weight * (*g - shift * h) * (*g - shift * h);
                *pull = if after > *pull { after } else { *pull };
            });
        }
        let mut columns = self.always_estimated.clone();
        for_each_where(&pulls, &curvatures, |pull, d| pull >= d, |j| columns.push(j));
        columns.retain(|j| objective.layout.is_candidate[*j] && !model.columns.contains(j));
        columns.sort_unstable();
        columns.dedup();
        (LEAST_SAVING * columns.len() <= slopes.len()).then_some(columns)
    }
}

/// What `count` of the adds gain at least, even if the support takes none of their curvature.
fn least_gain(objective: &Objective<'_>, slopes: &[f32], diagonal: &[f32], count: usize) -> f64 {
    let (mut best, least) = (Vec::new(), std::cell::Cell::new(0.0));
    for_each_where(
        slopes,
        diagonal,
        |g, d| g * g > 2.0 * least.get() * d,
        |j| {
            if objective.layout.is_candidate[j] && diagonal[j] > 0.0 {
                let gain =
                    parabola_gain(objective.bounds(j), slopes[j].into(), diagonal[j].into()) as f32;
                best.insert(best.partition_point(|&other| other >= gain), gain);
                best.truncate(count);
                least.set(best.get(count - 1).copied().unwrap_or(0.0));
            }
        },
    );
    least.get().into()
}

/// Visits each index at which two vectors pass a test.
#[inline(always)]
fn for_each_where(
    a: &[f32],
    b: &[f32],
    test: impl Fn(f32, f32) -> bool,
    mut visit: impl FnMut(usize),
) {
    vectorised!(for (number, (a, b)) in a.chunks(RUN).zip(b.chunks(RUN)).enumerate() {
        if a.iter().zip(b).fold(false, |any, (&a, &b)| any | test(a, b)) {
            (0..a.len()).filter(|&k| test(a[k], b[k])).for_each(|k| visit(number * RUN + k));
        }
    });
}
