//! Z as an [`Operator`]. Its products are those of the matrix under it, with the shifts, the factors
//! and the intercept applied to the vectors.

use std::borrow::Cow;

use ndarray::aview1;

use super::columns::{Columns, Estimates};
use super::operator::Operator;
use super::standardised::Standardised;
use crate::kernels::{add_scaled, dot};

impl Operator for Standardised<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.rows, self.intercept() + usize::from(self.has_intercept))
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (weights, constant) = unscaled(self, x);
        self.matrix.apply(&weights, out);
        add_constant(out, constant);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        self.matrix.adjoint(r, &mut out[..self.intercept()]);
        scale_adjoint(self, r, out);
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        if j == self.intercept() {
            scratch.fill(1.0);
        } else if self.is_shifted || self.is_scaled {
            scratch.copy_from_slice(&self.read(j, 0..self.rows));
        } else {
            return self.matrix.column(j, scratch);
        }
        scratch
    }

    fn apply_then_adjoint(
        &self,
        x: &[f64],
        link: &(dyn Fn(usize, &mut [f64]) + Sync),
        r: &mut [f64],
        out: &mut [f64],
    ) {
        let (weights, constant) = unscaled(self, x);
        let shifted_link = |first_row, scores: &mut [f64]| {
            add_constant(scores, constant);
            link(first_row, scores);
        };
        self.matrix.apply_then_adjoint(&weights, &shifted_link, r, &mut out[..self.intercept()]);
        scale_adjoint(self, r, out);
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        reader(self, self.matrix.columns()?)
    }

    fn prepare_columns(&self) -> Option<Box<dyn Columns + '_>> {
        reader(self, self.matrix.prepare_columns()?)
    }

    fn column_norms(&self) -> Option<Vec<f64>> {
        norms(self, self.matrix.column_norms()?)
    }
}

/// One run's reader of chosen columns, for a Z with no shifts.
struct Reader<'a> {
    z: &'a Standardised<'a>,
    stored: Box<dyn Columns + 'a>,
    norms: Vec<f64>,
    weights: Vec<f64>,
}

impl Reader<'_> {
    /// A rising list without the intercept.
    fn stored_part<'c>(&self, columns: &'c [usize]) -> &'c [usize] {
        columns.strip_suffix(&[self.z.intercept()]).unwrap_or(columns)
    }
}

impl Columns for Reader<'_> {
    fn most(&self) -> usize {
        self.stored.most()
    }

    fn cost(&self, columns: &[usize]) -> usize {
        self.stored.cost(self.stored_part(columns))
    }

    fn norms(&self) -> &[f64] {
        &self.norms
    }

    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        let columns = self.stored_part(columns);
        self.weights.clear();
        self.weights.extend(columns.iter().zip(weights).map(|(&j, x)| x * self.z.factors[j]));
        self.stored.apply(columns, &self.weights, out);
        add_constant(out, weights.get(columns.len()).copied().unwrap_or(0.0));
    }

    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        let columns = self.stored_part(columns);
        let (products, intercept) = out.split_at_mut(columns.len());
        self.stored.adjoint(columns, r, products);
        products.iter_mut().zip(columns).for_each(|(product, &j)| *product *= self.z.factors[j]);
        intercept.fill_with(|| aview1(r).sum());
    }

    fn estimate(&mut self, r: &[f64], out: &mut Estimates) -> bool {
        if !self.stored.estimate(r, out) {
            return false;
        }
        scale(self.z, &mut out.products);
        scale(self.z, &mut out.errors);
        if self.z.has_intercept {
            out.products.push(aview1(&out.vector).sum());
            out.errors.push(r.len() as f64 * f64::EPSILON * self.norms[self.z.intercept()]);
        }
        true
    }
}

/// The weights on the operator's own columns, and the constant, that give Zx.
fn unscaled<'x>(z: &Standardised<'_>, x: &'x [f64]) -> (Cow<'x, [f64]>, f64) {
    let (x, intercept) = x.split_at(z.intercept());
    let mut weights = Cow::Borrowed(x);
    if z.is_scaled {
        weights.to_mut().iter_mut().zip(&z.factors).for_each(|(x, factor)| *x *= factor);
    }
    let shifted = if z.is_shifted { dot(&weights, &z.shifts) } else { 0.0 };
    (weights, intercept.first().unwrap_or(&0.0) - shifted)
}

/// Turns Aᵀr, at the start of `out`, into Zᵀr.
fn scale_adjoint(z: &Standardised<'_>, r: &[f64], out: &mut [f64]) {
    if z.has_intercept || z.is_shifted {
        let (total, (products, intercept)) = (aview1(r).sum(), out.split_at_mut(z.intercept()));
        intercept.fill(total);
        if z.is_shifted {
            add_scaled(products, -total, &z.shifts);
        }
    }
    scale(z, out);
}

fn scale(z: &Standardised<'_>, values: &mut [f64]) {
    if z.is_scaled {
        values.iter_mut().zip(&z.factors).for_each(|(value, factor)| *value *= factor);
    }
}

/// The norms of Z's columns from above, given those of the operator's.
fn norms(z: &Standardised<'_>, mut norms: Vec<f64>) -> Option<Vec<f64>> {
    if z.is_scaled {
        norms.iter_mut().zip(&z.factors).for_each(|(it, factor)| *it = (*it * factor).next_up());
    }
    if z.has_intercept {
        norms.push((z.rows as f64).sqrt());
    }
    (!z.is_shifted).then_some(norms)
}

fn reader<'s>(
    z: &'s Standardised<'_>,
    stored: Box<dyn Columns + 's>,
) -> Option<Box<dyn Columns + 's>> {
    let norms = norms(z, stored.norms().to_vec())?;
    Some(Box::new(Reader { z, stored, norms, weights: Vec::new() }))
}

fn add_constant(scores: &mut [f64], constant: f64) {
    if constant != 0.0 {
        scores.iter_mut().for_each(|score| *score += constant);
    }
}
