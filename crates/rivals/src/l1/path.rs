//! The lasso's path: exact where its supports are small enough to factor, and else by FISTA.

use eht_linalg::{add_scaled, count_nonzeros, max_abs};
use eht_problems::{Failure, Grid};

use super::homotopy::Homotopy;
use super::soft::SoftThresholding;
use crate::refit::Refitter;
use crate::run::Run;
use crate::squares::{Squares, support};

/// A path whose supports may grow past this is left to FISTA.
const LARGEST_EXACT_SUPPORT: usize = 2000;
/// FISTA leaves a weight once a step changes x by this share, or after this many steps.
const SETTLED: f64 = 1e-6;
const MOST_STEPS: usize = 100;
/// It reaches a weight by halving, and takes this share of the largest for 0.
const LEAST_WEIGHT: f64 = 1e-7;

enum Engine<'s> {
    Exact(Homotopy<'s>),
    Iterative { fista: SoftThresholding<'s>, weight: f64 },
}

pub(super) struct Path<'s> {
    squares: &'s Squares<'s>,
    engine: Engine<'s>,
    /// The least weight at which 0 is the minimiser.
    top: f64,
    refitter: Refitter<'s>,
}

impl<'s> Path<'s> {
    /// A path that will have up to about `size` nonzeros.
    pub fn new(run: &Run<'s, '_>, size: usize) -> Result<Self, Failure> {
        let (squares, (rows, columns)) = (run.squares, run.squares.shape());
        let top = max_abs(&squares.open_correlations(&squares.zeros(), &squares.at_zero));
        let largest = size.min(rows).min(columns);
        squares.expect_gradients(largest);
        let engine = if largest <= LARGEST_EXACT_SUPPORT {
            Engine::Exact(Homotopy::new(squares, top))
        } else {
            let fista = SoftThresholding::new(squares, run.task.problem.lipschitz()?);
            Engine::Iterative { fista, weight: top }
        };
        Ok(Self { squares, engine, top, refitter: Refitter::new(squares) })
    }

    pub fn x(&self) -> &[f64] {
        match &self.engine {
            Engine::Exact(homotopy) => &homotopy.x,
            Engine::Iterative { fista, .. } => &fista.x,
        }
    }

    fn weight(&self) -> f64 {
        match &self.engine {
            Engine::Exact(homotopy) => homotopy.weight,
            Engine::Iterative { weight, .. } => *weight,
        }
    }

    /// f at the path's point.
    pub fn loss(&self) -> f64 {
        match &self.engine {
            Engine::Exact(homotopy) => self.squares.loss_from(&homotopy.x, &homotopy.correlations),
            Engine::Iterative { fista, .. } => self.squares.loss(&fista.x),
        }
    }

    /// The best point on the support. Unless the box is in the way, it lies straight on at μ = 0.
    pub fn refit(&mut self) -> Vec<f64> {
        let mut x = self.x().to_vec();
        let columns = support(&x);
        if let Engine::Exact(homotopy) = &self.engine {
            let is_inside = |x: &[f64], j: usize| {
                self.squares.bounds(j).0 < x[j] && x[j] < self.squares.bounds(j).1
            };
            add_scaled(&mut x, homotopy.weight, &homotopy.direction);
            if columns.iter().all(|&j| is_inside(&x, j)) && support(&x) == columns {
                return x;
            }
        }
        self.refitter.refit(&columns, &x)
    }

    /// Goes down to a weight, or as far as the limits allow.
    pub fn go_to(&mut self, run: &mut Run<'_, '_>, target: f64) -> Result<(), Failure> {
        while self.weight() > target && run.may_go_on() {
            self.advance(run, target)?;
        }
        Ok(())
    }

    /// Shows `visit` the points from which the answer is chosen. Rows for validation choose from the
    /// task's grid, and F from every knot of an exact path.
    pub fn follow(
        &mut self,
        run: &mut Run<'_, '_>,
        mut visit: impl FnMut(&mut Self, &mut Run<'_, '_>),
    ) -> Result<(), Failure> {
        let takes_knots = matches!(self.engine, Engine::Exact(_)) && !run.task.wants_path();
        // Columns leave the path too, so it is followed some way past the size.
        let most = self.squares.size() + (self.squares.size() / 4).max(5);
        let (top, Grid { points, end }) = (self.top, run.task.grid);
        let on_grid = |point: usize| top * end.powf(point as f64 / (points - 1) as f64);
        for point in 0.. {
            match point {
                _ if takes_knots && self.weight() > 0.0 => self.advance(run, 0.0)?,
                _ if !takes_knots && point < points => self.go_to(run, on_grid(point))?,
                _ => break,
            }
            visit(self, run);
            if count_nonzeros(self.x()) > most || run.is_priced_out(self.x()) || !run.may_go_on() {
                break;
            }
        }
        Ok(())
    }

    fn advance(&mut self, run: &mut Run<'_, '_>, target: f64) -> Result<(), Failure> {
        match &mut self.engine {
            _ if !run.may_go_on() => {}
            Engine::Exact(homotopy) => {
                homotopy.advance(target);
                run.count_step(&homotopy.x)?;
            }
            Engine::Iterative { fista, weight } => {
                let (lower, ones) = (target.max(0.5 * *weight), vec![1.0; fista.x.len()]);
                for _ in 0..MOST_STEPS {
                    let change = fista.step(lower, &ones);
                    run.count_step(&fista.x)?;
                    if change <= SETTLED || !run.may_go_on() {
                        break;
                    }
                }
                *weight = if lower < LEAST_WEIGHT * self.top { target } else { lower };
            }
        }
        Ok(())
    }
}
