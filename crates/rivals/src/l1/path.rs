//! The lasso's path. For least squares it is exact where its supports are small enough to factor, and
//! else by FISTA. For any other loss it is solved at a few weights.

use eht_linalg::{add_scaled, max_abs};
use eht_problems::{Failure, Grid};

use super::homotopy::{Homotopy, LARGEST_EXACT_SUPPORT};
use super::signed;
use super::soft::SoftThresholding;
use crate::model::Model;
use crate::run::{Point, Run};

/// FISTA leaves a weight once a step changes x by this share, or after this many steps.
const SETTLED: f64 = 1e-6;
const MOST_STEPS: usize = 100;
/// A weight is reached by halving, and this share of the largest is taken for 0.
const LEAST_WEIGHT: f64 = 1e-7;
/// To meet each size, Newton's path lowers the weight by this factor. It halves that fall, up to this
/// often, if it would add several columns or pass the limit on size.
const FINE_FACTOR: f64 = 0.85;
const MOST_HALVINGS: usize = 5;

enum Engine<'s> {
    Exact(Homotopy<'s>),
    Iterative { fista: SoftThresholding<'s>, weight: f64 },
    Newton { at: Point, weight: f64 },
}

pub(super) struct Path<'s> {
    model: &'s dyn Model,
    engine: Engine<'s>,
    /// The least weight at which the empty model is the minimiser.
    top: f64,
}

impl<'s> Path<'s> {
    /// A path that will have up to about `size` nonzeros.
    pub fn new(run: &Run<'s, '_>, size: usize) -> Result<Self, Failure> {
        let (model, empty, constraints) = (run.model, &run.empty, run.constraints);
        let open = constraints.open_correlations(&empty.x, &empty.correlations);
        let top = max_abs(&open[..constraints.columns]);
        let Some(squares) = model.squares() else {
            return Ok(Self {
                model,
                engine: Engine::Newton { at: empty.clone(), weight: top },
                top,
            });
        };
        let largest = size.min(squares.shape().0).min(constraints.columns);
        squares.expect_gradients(largest);
        let engine = if largest <= LARGEST_EXACT_SUPPORT {
            Engine::Exact(Homotopy::new(squares, top))
        } else {
            let fista = SoftThresholding::new(squares, run.task.problem.lipschitz()?);
            Engine::Iterative { fista, weight: top }
        };
        Ok(Self { model, engine, top })
    }

    pub fn x(&self) -> &[f64] {
        match &self.engine {
            Engine::Exact(homotopy) => &homotopy.x,
            Engine::Iterative { fista, .. } => &fista.x,
            Engine::Newton { at, .. } => &at.x,
        }
    }

    fn weight(&self) -> f64 {
        match &self.engine {
            Engine::Exact(homotopy) => homotopy.weight,
            Engine::Iterative { weight, .. } | Engine::Newton { weight, .. } => *weight,
        }
    }

    /// f at the path's point.
    pub fn loss(&self) -> f64 {
        match &self.engine {
            Engine::Exact(homotopy) => homotopy.loss(),
            Engine::Iterative { fista, .. } => self.model.loss(&fista.x),
            Engine::Newton { at, .. } => at.loss,
        }
    }

    /// The best point on the support. On an exact path it lies straight on at μ = 0, unless the box is
    /// in the way.
    pub fn refit(&self) -> Vec<f64> {
        let (mut x, constraints) = (self.x().to_vec(), self.model.constraints());
        let columns = constraints.support(&x);
        if let Engine::Exact(homotopy) = &self.engine {
            let is_inside = |x: &[f64], j: usize| {
                constraints.bounds(j).0 < x[j] && x[j] < constraints.bounds(j).1
            };
            add_scaled(&mut x, homotopy.weight, &homotopy.direction);
            if columns.iter().all(|&j| is_inside(&x, j)) && constraints.support(&x) == columns {
                return x;
            }
        }
        self.model.refit(&columns, &x)
    }

    /// Goes down to a weight, or as far as the limits allow.
    pub fn go_to(&mut self, run: &mut Run<'_, '_>, target: f64) -> Result<(), Failure> {
        while self.weight() > target && run.may_go_on() {
            self.advance(run, target)?;
        }
        Ok(())
    }

    /// Shows `visit` the points from which the answer is chosen. Rows for validation choose from the
    /// task's grid, and F from every size that the path has.
    pub fn follow(
        &mut self,
        run: &mut Run<'_, '_>,
        mut visit: impl FnMut(&Self, &mut Run<'_, '_>),
    ) -> Result<(), Failure> {
        // Columns leave the path too, so it is followed some way past the size.
        let most = run.constraints.size() + (run.constraints.size() / 4).max(5);
        let (top, Grid { points, end }) = (self.top, run.task.grid);
        let on_grid = |point: usize| top * end.powf(point as f64 / (points - 1) as f64);
        let is_on_grid = run.task.wants_path() || matches!(self.engine, Engine::Iterative { .. });
        for point in 0.. {
            match self.engine {
                _ if is_on_grid && point < points => self.go_to(run, on_grid(point))?,
                _ if is_on_grid => break,
                Engine::Exact(_) if self.weight() > 0.0 => self.advance(run, 0.0)?,
                Engine::Newton { .. } if self.weight() > top * end => self.advance_finely(run)?,
                _ => break,
            }
            visit(self, run);
            let is_too_large = run.constraints.nonzeros(self.x()) > most;
            if is_too_large || run.is_priced_out(self.x()) || !run.may_go_on() {
                break;
            }
        }
        Ok(())
    }

    fn advance(&mut self, run: &mut Run<'_, '_>, target: f64) -> Result<(), Failure> {
        let lower = target.max(0.5 * self.weight());
        let reached = if lower < LEAST_WEIGHT * self.top { target } else { lower };
        match &mut self.engine {
            _ if !run.may_go_on() => {}
            Engine::Exact(homotopy) => {
                homotopy.advance(target);
                run.count_step(&homotopy.x)?;
            }
            Engine::Iterative { fista, weight } => {
                let ones = vec![1.0; fista.x.len()];
                for _ in 0..MOST_STEPS {
                    let change = fista.step(lower, &ones);
                    run.count_step(&fista.x)?;
                    if change <= SETTLED || !run.may_go_on() {
                        break;
                    }
                }
                *weight = reached;
            }
            Engine::Newton { at, weight } => {
                (*at, *weight) = (signed::solve(self.model, reached, at.clone()), reached);
                run.count_step(&at.x)?;
            }
        }
        Ok(())
    }

    fn advance_finely(&mut self, run: &mut Run<'_, '_>) -> Result<(), Failure> {
        let Engine::Newton { at, weight } = &mut self.engine else { return Ok(()) };
        if !run.may_go_on() {
            return Ok(());
        }
        let (before, size) = (run.constraints.nonzeros(&at.x), run.constraints.size());
        let most = if before > size { usize::MAX } else { size.min(before + 1) };
        let mut factor = FINE_FACTOR;
        let mut next = signed::solve(self.model, factor * *weight, at.clone());
        for _ in 0..MOST_HALVINGS {
            if run.constraints.nonzeros(&next.x) <= most {
                break;
            }
            factor = factor.sqrt();
            next = signed::solve(self.model, factor * *weight, next);
        }
        (*at, *weight) = (next, factor * *weight);
        run.count_step(&at.x)
    }
}
