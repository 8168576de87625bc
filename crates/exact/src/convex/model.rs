//! The second-order model of the smooth part of F, as a sum of squares.
//!
//! With the curvatures c and the slopes s of the rows, and with a row more for each ridge ρ:
//!
//! > ½‖M·step + offset‖², where M = (√c∘A, √ρ) and offset = (s/√c, √ρ∘x).

use eht_linalg::{QuadraticModel, SquareRoot, add_scaled, dot, gram_until};

use crate::limits::Stop;
use crate::loss::Loss;
use crate::problem::Variable;

/// A row whose slope is under this share of its weight is left out, which can only lower a bound.
/// Such rows are what is left of classes that are separated in part.
pub(super) const NEGLIGIBLE_SLOPE: f64 = 1e-10;
/// A row with a slope and no curvature would send the step to infinity.
pub(crate) const LEAST_CURVATURE_OVER_SLOPE: f64 = 1e-8;

/// Some columns, with their entries and their terms.
pub(crate) struct Terms {
    pub columns: Vec<usize>,
    pub terms: Vec<Variable>,
    entries: Vec<Vec<f64>>,
}

impl Terms {
    pub fn new(loss: &Loss<'_>, columns: Vec<usize>, terms: impl Fn(usize) -> Variable) -> Self {
        let entries = columns.iter().map(|&j| loss.column(j)).collect();
        Self { terms: columns.iter().map(|&j| terms(j)).collect(), columns, entries }
    }

    /// The scores at x, and the loss with the ridge.
    pub fn evaluate(&self, loss: &Loss<'_>, x: &[f64]) -> (Vec<f64>, f64) {
        let mut scores = vec![0.0; loss.height()];
        for (column, &x) in self.entries.iter().zip(x).filter(|(_, x)| **x != 0.0) {
            add_scaled(&mut scores, x, column);
        }
        let ridge: f64 = self.terms.iter().zip(x).map(|(terms, x)| terms.ridge * x * x).sum();
        let value = loss.value(&scores) + 0.5 * ridge;
        (scores, value)
    }
}

pub(crate) struct Model {
    /// √c.
    pub roots: Vec<f64>,
    /// The columns of M.
    pub columns: Vec<Vec<f64>>,
    pub offset: Vec<f64>,
    /// MᵀM.
    pub hessian: Vec<Vec<f64>>,
}

impl Model {
    /// The model about x, where the columns give these scores. It leaves out the rows whose slope is
    /// under this share of their weight. `None` if it is stopped.
    pub fn leaving_out(
        share: f64,
        loss: &Loss<'_>,
        terms: &Terms,
        x: &[f64],
        scores: &[f64],
        stop: Stop<'_>,
    ) -> Option<Self> {
        let (mut offset, mut roots) = (scores.to_vec(), scores.to_vec());
        loss.family.slopes(&mut offset, loss.rows);
        loss.family.curvatures(&mut roots, loss.rows);
        let is_quadratic = loss.family.is_quadratic();
        for ((slope, root), weight) in offset.iter_mut().zip(&mut roots).zip(loss.rows.weights) {
            if !is_quadratic {
                let is_negligible = slope.abs() <= share * weight;
                let least = LEAST_CURVATURE_OVER_SLOPE * slope.abs();
                *root = if is_negligible { 0.0 } else { root.max(least) };
            }
            *root = root.sqrt();
            *slope = if *root > 0.0 { *slope / *root } else { 0.0 };
        }
        let weighted = |column: &Vec<f64>| column.iter().zip(&roots).map(|(a, c)| a * c).collect();
        let mut columns: Vec<Vec<f64>> = terms.entries.iter().map(weighted).collect();
        let mut hessian = gram_until(&columns, stop)?;
        if terms.terms.iter().any(|terms| terms.ridge > 0.0) {
            for (i, (column, terms)) in columns.iter_mut().zip(&terms.terms).enumerate() {
                column.resize(roots.len() + x.len(), 0.0);
                column[roots.len() + i] = terms.ridge.sqrt();
                offset.push(terms.ridge.sqrt() * x[i]);
                hessian[i][i] += terms.ridge;
            }
        }
        Some(Self { roots, columns, offset, hessian })
    }

    pub fn multiplications(rows: usize, columns: usize) -> usize {
        (rows + 20) * (columns + 8) * (columns + 40) / 2 + 150 * rows
    }

    pub fn norm(&self, i: usize) -> f64 {
        self.hessian[i][i].sqrt()
    }

    /// M·step + offset.
    pub fn residual(&self, step: &[f64]) -> Vec<f64> {
        let mut residual = self.offset.clone();
        for (column, &step) in self.columns.iter().zip(step).filter(|(_, step)| **step != 0.0) {
            add_scaled(&mut residual, step, column);
        }
        residual
    }

    pub fn gradient(&self, residual: &[f64]) -> Vec<f64> {
        self.columns.iter().map(|column| dot(column, residual)).collect()
    }

    /// The model's least point in the box, unless it is stopped, and the factors that this took. A
    /// Hessian that is not trusted gives way to M itself.
    pub fn minimiser(
        &self,
        terms: &Terms,
        x: &[f64],
        trusts_hessian: bool,
        stop: Stop<'_>,
    ) -> (Vec<f64>, usize) {
        let root = || SquareRoot { columns: self.columns.clone(), offset: self.offset.clone() };
        let gradient = self.gradient(&self.offset);
        let mut model = QuadraticModel::new(Vec::new(), x.to_vec(), gradient, self.hessian.clone());
        model.root = (!trusts_hessian).then(root);
        let bounds: Vec<_> = terms.terms.iter().map(|terms| terms.bounds).collect();
        let mut factors = 0;
        let point = model.minimiser_while(&bounds, &mut || {
            factors += 1;
            !stop()
        });
        (point, factors)
    }
}
