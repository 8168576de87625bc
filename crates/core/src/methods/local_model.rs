//! The quadratic model of f about xᵏ, in a few of its coordinates.
//!
//! Row j of its Hessian is the change of the gradient along coordinate j, which is exact for a
//! quadratic.

use eht_linalg::{Columns, QuadraticModel, add_scaled};

use crate::context::Context;
use crate::error::Result;
use crate::loss::LinearModel;

/// The step of a finite difference over the size of x, for a loss that is not quadratic.
const DIFFERENCE_SHARE: f64 = 1e-6;

/// The `columns` rise and cover the support, and xᵏ has its gradient in them. `size` is that of x's
/// entries. Each row counts as a gradient.
pub(super) fn local_model(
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
