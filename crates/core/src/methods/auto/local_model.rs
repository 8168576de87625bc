//! The quadratic model of f about xᵏ, in a few of its coordinates.
//!
//! Row j of its Hessian is the change of the gradient along coordinate j, which is exact for a
//! quadratic.

use eht_linalg::{Columns, QuadraticModel, add_scaled, max_abs};

use crate::checks::all_finite;
use crate::context::Context;
use crate::error::Result;
use crate::loss::LinearModel;
use crate::methods::newton::Newton;
use crate::methods::step_length::along_coordinate;
use crate::penalty::Penalty;

/// The step of a finite difference over the size of x, for a loss that is not quadratic.
const DIFFERENCE_SHARE: f64 = 1e-6;

/// The Hessian takes a gradient for each coordinate, and its inverse the cube of their number.
const LARGEST_SUPPORT: usize = 500;

/// A model on the support and on some coordinates outside, with the means to try its points.
pub(super) struct Neighbourhood {
    pub model: QuadraticModel,
    /// The length of a gradient step.
    tau: f64,
    point: Vec<f64>,
}

impl Neighbourhood {
    /// With the `count` coordinates outside that are nearest to entering alone.
    pub fn of_steepest(context: &mut Context<'_>, count: usize) -> Result<Option<Self>> {
        let penalty = context.problem.penalty();
        Self::new(context, count, &|j, g, tau| pull_past_price(penalty, j, g, tau))
    }

    /// With those of the highest scores, which are given j, its slope and τ. `None` if the support is
    /// too large, or nothing is to be chosen.
    pub fn new(
        context: &mut Context<'_>,
        count: usize,
        score: &dyn Fn(usize, f64, f64) -> f64,
    ) -> Result<Option<Self>> {
        let (point, penalty) = (context.x().to_vec(), context.problem.penalty());
        let is_in: Vec<bool> =
            penalty.ranges_at_no_cost(&point).map(|(low, high)| low < high).collect();
        let mut columns: Vec<usize> = (0..point.len()).filter(|&j| is_in[j]).collect();
        if columns.len() > LARGEST_SUPPORT || !(penalty.has_price() || penalty.size().is_some()) {
            return Ok(None);
        }
        let tau = along_coordinate(context)?.unwrap_or(f64::INFINITY);
        let score = |j, g| if is_in[j] { f64::NEG_INFINITY } else { score(j, g, tau) };
        columns.extend(context.evaluations.highest(&mut context.current, count, &score));
        columns.sort_unstable();
        let largest = max_abs(&point);
        let size = if largest > 0.0 { largest } else { tau * max_abs(context.gradient()) };
        if !size.is_normal() {
            return Ok(None);
        }
        Ok(Some(Self { model: local_model(context, columns, size)?, tau, point }))
    }

    /// The last point that was tried.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Tries the model's least point in which only these places may pay, and returns F there less
    /// F(xᵏ). If that is not under `wanted` and the model is not exact, the point is first refitted.
    pub fn try_support(
        &mut self,
        context: &mut Context<'_>,
        is_in: impl Fn(usize) -> bool,
        wanted: f64,
    ) -> Result<f64> {
        let (Self { model, tau, point }, penalty) = (self, context.problem.penalty());
        // A coordinate may change its sign, since the test of F counts what it then pays.
        let range = |(i, &j): (usize, &usize)| match is_in(i) {
            true => (penalty.lower()[j], penalty.upper()[j]),
            false if penalty.counts(j) => (0.0, 0.0),
            false => penalty.free_range(j),
        };
        let least = model.minimiser(&Vec::from_iter(model.columns.iter().enumerate().map(range)));
        if !all_finite(&least) {
            return Ok(f64::NAN);
        }
        model.columns.iter().zip(least).for_each(|(&j, x)| point[j] = x);
        let change = context.objective_change(point)?;
        if change < wanted || context.evaluations.is_quadratic || !tau.is_finite() {
            return Ok(change);
        }
        Newton::new(context).refit(context, *tau, point)?;
        context.objective_change(point)
    }
}

/// How far the slope g is past the one at which a step of length τ would take coordinate j from 0.
fn pull_past_price(penalty: &Penalty, j: usize, g: f64, tau: f64) -> f64 {
    let side = |pull: f64, lambda: f64, bound: f64| {
        if bound == 0.0 { f64::NEG_INFINITY } else { pull - (2.0 * lambda / tau).sqrt() }
    };
    let above = side(-g, penalty.lambda_pos()[j], penalty.upper()[j]);
    above.max(side(g, penalty.lambda_neg()[j], penalty.lower()[j]))
}

/// The `columns` rise and cover the support, and xᵏ has its gradient in them. `size` is that of x's
/// entries. Each row counts as a gradient.
fn local_model(
    context: &mut Context<'_>,
    columns: Vec<usize>,
    size: f64,
) -> Result<QuadraticModel> {
    let length = if context.evaluations.is_quadratic { size } else { DIFFERENCE_SHARE * size };
    let on_columns = |values: &[f64]| columns.iter().map(|&j| values[j]).collect();
    let (x, gradient) = (on_columns(context.x()), on_columns(&context.current.gradient));
    let mut model = QuadraticModel::new(columns, x, gradient, Vec::new());
    let linear = context.problem.loss().linear_model();
    match linear.and_then(|linear| Some((linear.matrix().columns()?, linear))) {
        Some((reader, linear)) => rows_from_columns(context, &mut model, length, linear, reader)?,
        None => rows_from_gradients(context, &mut model, length)?,
    }
    for i in 0..model.x.len() {
        (0..i).for_each(|k| model.hessian[i][k] = model.hessian[k][i]);
    }
    Ok(model)
}

fn rows_from_gradients(
    context: &mut Context<'_>,
    model: &mut QuadraticModel,
    length: f64,
) -> Result<()> {
    let (mut probe, mut moved) = (context.x().to_vec(), context.x().to_vec());
    for (&j, x) in model.columns.iter().zip(&model.x) {
        probe[j] = x + length;
        context.gradient_at(&probe, &mut moved)?;
        probe[j] = *x;
        let changes =
            model.columns.iter().zip(&model.gradient).map(|(&k, g)| (moved[k] - g) / length);
        model.hessian.push(changes.collect());
    }
    Ok(())
}

/// The same from the diagonal on, reading only the model's columns.
fn rows_from_columns(
    context: &Context<'_>,
    model: &mut QuadraticModel,
    length: f64,
    linear: &dyn LinearModel,
    mut reader: Box<dyn Columns + '_>,
) -> Result<()> {
    let (columns, mut scores) = (&model.columns, vec![0.0; linear.matrix().shape().0]);
    let ridge = linear.ridge();
    reader.apply(columns, &model.x, &mut scores);
    let (mut slopes, mut change) = (scores.clone(), scores.clone());
    linear.slopes(0, &mut slopes);
    for (i, &j) in columns.iter().enumerate() {
        context.stopping.check_interrupt()?;
        context.counts.add_gradient();
        reader.apply(&[j], &[length], &mut change);
        add_scaled(&mut change, 1.0, &scores);
        linear.slopes(0, &mut change);
        add_scaled(&mut change, -1.0, &slopes);
        let mut row = vec![0.0; columns.len()];
        reader.adjoint(&columns[i..], &change, &mut row[i..]);
        row.iter_mut().for_each(|entry| *entry /= length);
        row[i] += ridge.get(j).unwrap_or(&0.0);
        model.hessian.push(row);
    }
    Ok(())
}
