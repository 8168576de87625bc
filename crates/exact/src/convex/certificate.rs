//! A lower bound from one Newton step.
//!
//! Some coordinates are *held* at a bound, and the others take the step with no regard to the box.
//! If each held one then presses against its bound, the step's residual r gives slopes u = √c∘r at
//! which the Lagrangian is least at the step's end x⁺. For any x in the box, therefore,
//!
//! > f(x) ≥ uᵀAx⁺ − ℓ*(u) + ½Σ ρⱼx⁺ⱼ², which for least squares is ½‖r‖².
//!
//! **Rounding.** The numbers are exact for columns that are off by a share e of their norms. That
//! moves Ax by at most e·Σ‖aⱼ‖|xⱼ|. With κ = Σ‖aⱼ‖·√(H⁻¹)ⱼⱼ, the true least squares then has
//!
//! > ‖r_true‖ ≥ ‖r‖·(1 − e²κ²) − e·(‖y‖ + Σ‖aⱼ‖|x⁺ⱼ|).

use eht_linalg::{Cholesky, Qr, dot};

use super::model::{Model, Terms};
use crate::limits::Stop;
use crate::loss::Loss;

/// Past this sum of variance inflation factors, a QR factor stands in for the Hessian's.
const MOST_INFLATION: f64 = 1e7;
/// No bound is given past this eκ.
const MOST_ERROR: f64 = 0.01;
/// A column may seem to be a combination with larger weights than this only because they hide the
/// rest of it. No bound is given then.
pub(crate) const MOST_WEIGHT: f64 = 1e3;
/// A column of M has about the norm 1, unless its rows have lost their curvature.
const SHORT_NORM: f64 = 0.1;
/// A weight under this is rounding.
const LEAST_WEIGHT: f64 = 1e-6;
/// The slopes must still have a conjugate if the step is this much longer, so that rounding cannot
/// have carried them into its domain.
const OVERSHOOT: f64 = 1.02;
/// For the same reason, slopes stay within this share of a threshold.
const THRESHOLD_ROOM: f64 = 1.0 - 1e-10;

/// A triangular factor of the Hessian, on the coordinates that are not held.
pub(crate) struct Factor {
    pub cholesky: Cholesky,
    /// Its inverse's diagonal, by member.
    pub inverse: Vec<f64>,
    /// Each coordinate that depends on the members, after those that it is made of.
    pub dependencies: Vec<Vec<usize>>,
    qr: Option<Qr>,
    is_doubtful: bool,
}

impl Factor {
    /// `None` if it is stopped.
    fn new(model: &Model, terms: &Terms, is_held: &[bool], stop: Stop<'_>) -> Option<Self> {
        let mut order = Vec::from_iter((0..is_held.len()).filter(|&i| !is_held[i]));
        let whole = Cholesky::of_definite(&order, |i, k| model.hessian[i][k], stop);
        let cholesky = whole.unwrap_or_default();
        let (inverse, dependencies) = (cholesky.inverse_diagonal_until(stop), Vec::new());
        let mut factor = Self { cholesky, inverse, dependencies, qr: None, is_doubtful: false };
        if factor.inverse.len() == order.len()
            && factor.inflations(model).sum::<f64>() <= MOST_INFLATION
        {
            return Some(factor);
        }
        // Rows that are nearly separated make a column short, and it should not be the one that is
        // written as a difference of long ones.
        let mut qr = Qr::to_rounding();
        order.sort_by_key(|&i| model.norm(i).min(SHORT_NORM).to_bits());
        for i in order {
            if stop() {
                return None;
            }
            let rounding = terms.terms[i].rounding * model.norm(i);
            let mut weights = qr.push(i, model.columns[i].clone(), rounding);
            if qr.factor.members.last() != Some(&i) && model.norm(i) > 0.0 {
                qr.factor.backward(&mut weights);
                let members = qr.factor.members.iter().zip(weights);
                let shares = members.map(|(&k, it)| (k, it.abs() * model.norm(k) / model.norm(i)));
                let parts: Vec<_> = shares.filter(|part| part.1 > LEAST_WEIGHT).collect();
                factor.is_doubtful |= parts.iter().any(|part| part.1 > MOST_WEIGHT);
                factor.dependencies.push(parts.iter().map(|part| part.0).chain([i]).collect());
            }
        }
        let (cholesky, inverse) = (qr.factor.clone(), qr.factor.inverse_diagonal_until(stop));
        (inverse.len() == cholesky.members.len()).then_some(Self {
            cholesky,
            inverse,
            qr: Some(qr),
            ..factor
        })
    }

    pub fn uses_qr(&self) -> bool {
        self.qr.is_some()
    }

    /// Each member's variance inflation factor.
    pub fn inflations<'s>(&'s self, model: &'s Model) -> impl Iterator<Item = f64> + 's {
        self.cholesky.members.iter().zip(&self.inverse).map(|(&i, it)| model.hessian[i][i] * it)
    }

    /// Adds to a step the members' best response to it.
    fn complete(&self, model: &Model, step: &mut [f64]) {
        let (residual, mut uphill) = (model.residual(step), Vec::new());
        match &self.qr {
            Some(qr) => {
                uphill = qr.project(residual, 0.0).coordinates;
                qr.factor.backward(&mut uphill);
            }
            None => self.cholesky.solve(&model.gradient(&residual), &mut uphill),
        }
        self.cholesky.members.iter().zip(uphill).for_each(|(&i, up)| step[i] -= up);
    }
}

pub(crate) struct Certificate {
    pub factor: Factor,
    /// x⁺, which may lie outside the box.
    pub end: Vec<f64>,
    pub has_held: bool,
    pub factorisations: usize,
    residual: Vec<f64>,
    /// eκ.
    error: f64,
    /// How far rounding can have moved the residual, apart from the share eκ of it.
    noise: f64,
}

impl Certificate {
    /// From x, with the coordinates held that are at a bound in `target` and should stay there.
    /// `None` if it is stopped.
    pub fn new(
        loss: &Loss<'_>,
        terms: &Terms,
        model: &Model,
        x: &[f64],
        target: &[f64],
        stop: Stop<'_>,
    ) -> Option<Self> {
        let bounds = |i: usize| terms.terms[i].bounds;
        let is_at_bound = |i: usize| target[i] == bounds(i).0 || target[i] == bounds(i).1;
        let mut is_held: Vec<bool> = (0..x.len()).map(is_at_bound).collect();
        let mut factorisations = 0;
        loop {
            factorisations += 1;
            let factor = Factor::new(model, terms, &is_held, stop)?;
            let mut step: Vec<f64> = target.iter().zip(x).map(|(to, from)| to - from).collect();
            factor.complete(model, &mut step);
            let end_of = |i: usize| if is_held[i] { target[i] } else { x[i] + step[i] };
            let end: Vec<f64> = (0..x.len()).map(end_of).collect();
            let residual = model.residual(&step);
            let sizes = (0..x.len()).map(|i| model.norm(i) * (x[i].abs() + end[i].abs()));
            let offset_norm = dot(&model.offset, &model.offset).sqrt();
            let noise = loss.rounding * (offset_norm + sizes.sum::<f64>());
            let mut error = loss.rounding * factor.inflations(model).map(f64::sqrt).sum::<f64>();
            let residual_norm = dot(&residual, &residual).sqrt();
            if !factor.uses_qr() {
                // The Hessian squares the error of the step, which is as long as the offset at most.
                let step_error = error * error / loss.rounding * offset_norm;
                error += step_error / residual_norm.max(f64::MIN_POSITIVE);
            }

            let mut has_freed = false;
            for i in (0..x.len()).filter(|&i| bounds(i).0 < bounds(i).1) {
                if is_held[i] {
                    let slope = dot(&model.columns[i], &residual);
                    let pressure = if target[i] == bounds(i).0 { slope } else { -slope };
                    is_held[i] = pressure > model.norm(i) * (noise + error * residual_norm);
                    has_freed |= !is_held[i];
                }
            }
            if !has_freed {
                let has_held = (0..x.len()).any(|i| is_held[i] && bounds(i).0 < bounds(i).1);
                return Some(Self {
                    factor,
                    end,
                    has_held,
                    factorisations,
                    residual,
                    error,
                    noise,
                });
            }
        }
    }

    /// How far the model falls from x to x⁺.
    pub fn gain(&self, model: &Model) -> f64 {
        0.5 * (dot(&model.offset, &model.offset) - dot(&self.residual, &self.residual))
    }

    /// The bound, or −∞ if there is none. `scores` are those at x.
    pub fn bound(&self, loss: &Loss<'_>, model: &Model, scores: &[f64]) -> f64 {
        let residual_norm = dot(&self.residual, &self.residual).sqrt();
        if self.factor.is_doubtful || self.error.is_nan() || self.error > MOST_ERROR {
            return f64::NEG_INFINITY;
        }
        if loss.family.is_quadratic() {
            let least = residual_norm * (1.0 - self.error.powi(2)) - self.noise;
            return 0.5 * least.max(0.0).powi(2);
        }
        let (by_row, by_ridge) = self.residual.split_at(scores.len());
        let slopes_after = |length: f64| -> Vec<f64> {
            let rows = model.roots.iter().zip(by_row).zip(&model.offset);
            rows.map(|((root, end), start)| root * (start + length * (end - start))).collect()
        };
        let (slopes, overshot) = (slopes_after(1.0), slopes_after(OVERSHOOT));
        let share = share_within_threshold(loss, slopes.iter().chain(&overshot));
        let conjugate_of =
            |slopes: &[f64]| loss.conjugate(&Vec::from_iter(slopes.iter().map(|u| share * u)));
        if conjugate_of(&overshot) == f64::INFINITY {
            return f64::NEG_INFINITY;
        }
        // Row by row, since a row with almost no curvature has a very large offset.
        let from_step: f64 =
            by_row.iter().zip(&model.offset).map(|(end, start)| end * (end - start)).sum();
        let (linear, conjugate) = (dot(&slopes, scores) + from_step, conjugate_of(&slopes));
        let x_size: f64 = self.end.iter().map(|x| x.abs()).sum();
        let margin = loss.rounding * (linear.abs() + conjugate.abs() + 2.0 * x_size)
            + self.error
                * residual_norm
                * (self.error * residual_norm + self.gain(model).abs().sqrt());
        share * linear - conjugate + 0.5 * share * dot(by_ridge, by_ridge) - margin
    }
}

/// A robust loss has no slope past its threshold, and its outliers lie right at it. Any share t ≤ 1 of
/// the slopes gives a bound too, with t times the other terms. This is the largest that is allowed.
fn share_within_threshold<'a>(loss: &Loss<'_>, slopes: impl Iterator<Item = &'a f64>) -> f64 {
    let Some(threshold) = loss.family.threshold() else { return 1.0 };
    let rows = slopes.zip(loss.rows.weights.iter().cycle());
    THRESHOLD_ROOM * rows.map(|(u, w)| threshold * w / u.abs()).fold(1.0, f64::min)
}
