//! Forward stepwise regression.
//!
//! > Add the column that lowers f most once all are refitted: that of the largest gⱼ²/dⱼ.
//!
//! g holds the correlations, and dⱼ the curvature of column j outside the span of the support. That
//! is exact for least squares. On another loss it picks a few columns, and their refits decide.

use eht_core::{Described, Description};
use eht_linalg::{Cholesky, DEPENDENT, count_nonzeros, dot, parabola_gain};
use eht_problems::{Answer, Failure, Solver, Task};
use serde::Deserialize;

use super::refitting::grow;
use super::selection::Selection;
use crate::model::Model;
use crate::run::{Point, Run, run};
use crate::squares::Squares;

/// The columns that are refitted at each step, where the estimate is not exact.
const SHORTLIST: usize = 5;

/// Forward stepwise. It answers with the point of its path that has the least F.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Stepwise;

impl Described for Stepwise {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("stepwise", "Forward stepwise regression");
}

impl Solver for Stepwise {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let model = run.model;
            match model.squares() {
                Some(squares) => by_exact_steps(run, squares)?,
                None => drop(grow(run, run.constraints.size(), |at| shortlist(model, at))?),
            }
            Ok(run.without_rounding(run.best()))
        })
    }
}

/// The columns that gain most by the quadratic model at a point.
fn shortlist(model: &dyn Model, at: &Point) -> Vec<usize> {
    let constraints = model.constraints();
    let inside = constraints.with_intercept(&constraints.support(&at.x));
    let (rows, diagonal) = (model.hessian_rows(&at.x, &inside), model.diagonal(&at.x));
    let column = |j: usize| Vec::from_iter(rows.iter().map(|row| row[j]));
    let factor = Cholesky::new(&Vec::from_iter(inside.iter().map(|&j| column(j))), 0..inside.len());
    let (mut gains, mut projection) = (constraints.zeros(), Vec::new());
    for j in (0..constraints.columns).filter(|&j| at.x[j] == 0.0) {
        factor.forward(&column(j), &mut projection);
        let outside = diagonal[j] - dot(&projection, &projection);
        if outside > DEPENDENT * diagonal[j] {
            gains[j] = parabola_gain(constraints.bounds(j), -at.correlations[j], outside);
        }
    }
    constraints.largest(&gains, SHORTLIST)
}

fn by_exact_steps(run: &mut Run<'_, '_>, squares: &Squares<'_>) -> Result<(), Failure> {
    let (size, diagonal) = (squares.size(), run.model.diagonal(&run.empty.x));
    let mut outside = diagonal.clone();
    let mut selection = Selection::new(squares, size.min(squares.shape().0));
    run.task.offer(&selection.x);
    while count_nonzeros(&selection.x) < size && run.may_go_on() && !run.is_priced_out(&selection.x)
    {
        let gain = |j: usize, g: f64| {
            let (lower, upper) = squares.bounds(j);
            let step = (g / outside[j]).clamp(lower, upper);
            f64::from(outside[j] > DEPENDENT * diagonal[j]) * step * (g - 0.5 * outside[j] * step)
        };
        if !selection.add_best(gain) {
            break;
        }
        outside.iter_mut().zip(&selection.product).for_each(|(d, inside)| *d -= inside * inside);
        run.consider(&selection.x, selection.loss());
        run.task.offer(&selection.x);
        run.count_step(&selection.x)?;
    }
    Ok(())
}
