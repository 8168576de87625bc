//! The nearest minimiser of a quadratic loss to a point v.
//!
//! > It is v − p, where p = Aᵀ(AAᵀ)⁻¹(Av − b), or p = H⁻¹∇f(v) for the Hessian H.
//!
//! Each call corrects the p of the last. So where neither matrix is affordable, a gradient step on p
//! approaches it, as v settles.

use eht_linalg::{Cholesky, add_scaled, dot, lower_gram, max_abs};

use crate::context::Context;
use crate::error::Result;
use crate::loss::LinearModel;

/// A matrix may take this many multiplications to form, and so many more for each stored entry of A.
const MOST_WORK: (f64, f64) = (2e9, 2000.0);
/// The share that is added to its diagonal, so that a singular one has a factor.
const REGULARISATION: f64 = 1e-10;
/// AAᵀ is summed over bands of this many columns.
const BAND: usize = 1024;
const POWER_STEPS: usize = 10;
/// The power method's estimate is from below.
const STEP_SHARE: f64 = 0.9;

enum Kind<'a> {
    /// The factor of AAᵀ, and the curvature of the loss in each row.
    Rows {
        model: &'a dyn LinearModel,
        factor: Cholesky,
        curvatures: Vec<f64>,
    },
    Hessian(Cholesky),
    /// The length of a gradient step.
    Steps(f64),
}

pub(super) struct Projection<'a> {
    kind: Kind<'a>,
    /// p.
    correction: Vec<f64>,
    rows: usize,
}

impl<'a> Projection<'a> {
    pub fn new(context: &mut Context<'a>) -> Result<Self> {
        let (n, model) = (context.x().len(), context.problem.loss().linear_model());
        let rows = model.map_or(n, |model| model.matrix().shape().0);
        let reader = model.and_then(|model| model.matrix().columns());
        let entries = reader.map_or(0, |reader| reader.cost(&Vec::from_iter(0..n)) * rows);
        let work = rows as f64 * n as f64 * rows.min(n) as f64;
        let kind = match model {
            Some(model)
                if rows < n
                    && !model.ties_rows()
                    && work <= MOST_WORK.0 + MOST_WORK.1 * entries as f64 =>
            {
                by_rows(context, model)?
            }
            _ if rows >= n && work <= MOST_WORK.0 => by_hessian(context)?,
            _ => by_steps(context)?,
        };
        Ok(Self { kind, correction: vec![0.0; n], rows })
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self.kind, Kind::Steps(_))
    }

    /// The rank of the Hessian, from above. It takes no account of a ridge.
    pub fn most_rank(&self) -> usize {
        self.rows.min(self.correction.len())
    }

    /// Replaces v by its projection. It counts as a gradient.
    pub fn apply(&mut self, context: &mut Context<'_>, v: &mut [f64]) -> Result<()> {
        add_scaled(v, -1.0, &self.correction);
        let (mut change, mut solved) = (vec![0.0; v.len()], Vec::new());
        match &self.kind {
            Kind::Rows { model, factor, curvatures } => {
                context.stopping.check_interrupt()?;
                context.counts.add_gradient();
                let mut residual = vec![0.0; self.rows];
                model.matrix().apply(v, &mut residual);
                model.slopes(0, &mut residual);
                factor.members.iter().for_each(|&i| residual[i] /= curvatures[i]);
                factor.solve(&residual, &mut solved);
                model.matrix().adjoint(&scattered(factor, solved, self.rows), &mut change);
            }
            Kind::Hessian(factor) => {
                context.gradient_at(v, &mut change)?;
                factor.solve(&change, &mut solved);
                change = scattered(factor, solved, v.len());
            }
            Kind::Steps(tau) => {
                context.gradient_at(v, &mut change)?;
                change.iter_mut().for_each(|slope| *slope *= tau);
            }
        }
        add_scaled(v, -1.0, &change);
        add_scaled(&mut self.correction, 1.0, &change);
        Ok(())
    }
}

fn by_rows<'a>(context: &Context<'_>, model: &'a dyn LinearModel) -> Result<Kind<'a>> {
    let (m, n) = model.matrix().shape();
    let mut lower = vec![0.0; m * m];
    for columns in Vec::from_iter(0..n).chunks(BAND) {
        context.stopping.check_interrupt()?;
        let mut band = vec![0.0; columns.len() * m];
        model.matrix().read_columns(columns, 0..m, &mut |k, column| {
            column.for_each(|i, entry| band[k * m + i] = entry);
        });
        add_scaled(&mut lower, 1.0, &lower_gram(&band, (columns.len(), m), false));
    }
    let row = |i: usize| Vec::from_iter((0..m).map(|k| lower[i.min(k) * m + i.max(k)]));
    let sums = (0..m).map(row).collect();
    drop(lower);
    // The slopes are affine, and a step as long as they are keeps its digits.
    let mut at_zero = vec![0.0; m];
    model.slopes(0, &mut at_zero);
    let length = max_abs(&at_zero).max(f64::MIN_POSITIVE);
    let mut curvatures = vec![length; m];
    model.slopes(0, &mut curvatures);
    curvatures
        .iter_mut()
        .zip(at_zero)
        .for_each(|(slope, first)| *slope = (*slope - first) / length);
    let factor = regularised_factor(sums, (0..m).filter(|&i| curvatures[i] > 0.0));
    Ok(Kind::Rows { model, factor, curvatures })
}

fn by_hessian(context: &mut Context<'_>) -> Result<Kind<'static>> {
    let (n, mut hessian) = (context.x().len(), Vec::new());
    for j in 0..n {
        hessian.push(hessian_times(context, &Vec::from_iter((0..n).map(|k| f64::from(k == j))))?);
    }
    Ok(Kind::Hessian(regularised_factor(hessian, 0..n)))
}

fn by_steps(context: &mut Context<'_>) -> Result<Kind<'static>> {
    // Any start will do that has no pattern in common with the matrix.
    let mut vector =
        Vec::from_iter((0..context.x().len()).map(|j| (j as f64 * j as f64 + 1.0).sin()));
    for _ in 0..POWER_STEPS {
        let norm = dot(&vector, &vector).sqrt();
        vector = hessian_times(context, &Vec::from_iter(vector.iter().map(|it| it / norm)))?;
    }
    Ok(Kind::Steps(STEP_SHARE / dot(&vector, &vector).sqrt()))
}

/// Hd, from the change of the gradient over a step as long as xᵏ.
fn hessian_times(context: &mut Context<'_>, direction: &[f64]) -> Result<Vec<f64>> {
    let (mut probe, mut change) = (context.x().to_vec(), vec![0.0; direction.len()]);
    let length = Some(max_abs(&probe)).filter(|it| it.is_normal()).unwrap_or(1.0);
    add_scaled(&mut probe, length, direction);
    context.gradient_at(&probe, &mut change)?;
    change
        .iter_mut()
        .zip(context.gradient())
        .for_each(|(after, before)| *after = (*after - before) / length);
    Ok(change)
}

fn regularised_factor(mut matrix: Vec<Vec<f64>>, wanted: impl Iterator<Item = usize>) -> Cholesky {
    matrix.iter_mut().enumerate().for_each(|(i, row)| row[i] *= 1.0 + REGULARISATION);
    Cholesky::new(&matrix, wanted)
}

/// A vector by members, as one by all indices.
fn scattered(factor: &Cholesky, by_member: Vec<f64>, length: usize) -> Vec<f64> {
    let mut whole = vec![0.0; length];
    factor.members.iter().zip(by_member).for_each(|(&i, entry)| whole[i] = entry);
    whole
}
