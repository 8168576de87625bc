//! The path of the lasso or the elastic net, within the bounds, by proximal Newton steps.
//!
//! > minimise f(x) + λ·‖x‖₁ + (ratio·λ/2)·‖x‖², over the coefficients that are not fixed.
//!
//! Each step minimises the quadratic model of f on a working set, by coordinate descent (Friedman,
//! Hastie and Tibshirani, 2010). The Hessian is kept for as long as its steps do well. For least
//! squares on a tall table the model is f itself, so the steps read its Gram matrix and not its rows.

use std::cell::OnceCell;

use eht_linalg::{
    GramCache, InnerSolver, Iterate, QuadraticModel, add_scaled, count_nonzeros, descent_cycle,
    newton, soft_threshold,
};

use super::class_descent;
use crate::error::Result;
use crate::problem::{Evaluation, Objective, Point, refit_afresh};
use crate::progress::ProgressCounter;

/// λ starts at the least value that chooses no column, and falls by one factor at each point.
pub(super) const USUAL_POINTS: usize = 40;
/// The last of those values of λ, over the first.
const USUAL_SHARE: f64 = 1e-3;
/// Spectra need a far smaller λ, so least squares goes on to this many points.
pub(super) const POINTS: usize = 66;
/// Those late points are left out once the loss is under this share of its first value.
const LEAST_LOSS_SHARE: f64 = 1e-3;
const MOST_STEPS: usize = 12;
/// The Hessian is formed afresh when one λ has taken this many steps with it.
const STEPS_A_HESSIAN: usize = 3;
const MOST_CYCLES: usize = 300;
/// The most Cholesky factors in one exact solve.
const MOST_FACTORS: usize = 60;
/// A step, and a coordinate's move, end the work if they gain under these shares of the loss.
const STEP_GAIN: f64 = 1e-5;
const MOVE_GAIN: f64 = 1e-8;
/// At least this many columns may join the working set at once, and at most as many as it has.
const LEAST_JOINING: usize = 16;
/// At about this many columns, forming the Gram matrix costs as much as the reads that it saves.
const MOST_GRAM_COLUMNS: usize = 400;

/// The Hessian in all coefficients, if it is constant and the paths are quicker with it.
pub(super) fn gram_for_paths(objective: &Objective<'_>) -> Option<GramCache> {
    let (z, weights) = (&objective.z, &objective.loss.weights);
    let all = Vec::from_iter(0..=z.intercept());
    let is_narrow = all.len() <= MOST_GRAM_COLUMNS.min(weights.len());
    (objective.is_quadratic() && is_narrow && !z.is_sparse())
        .then(|| GramCache::whole(all.len(), &all, |all| z.gram_entries(all, weights, all)))
}

/// A point for each λ. Once the path ends, as it does past `most` nonzeros, its last point is repeated.
pub(super) fn lasso_path(
    objective: &Objective<'_>,
    gram: Option<&GramCache>,
    ratio: f64,
    most: usize,
    progress: &ProgressCounter<'_>,
) -> Result<Vec<Point>> {
    let mut steps = ProximalSteps::new(objective, gram);
    let mut at = steps.evaluate(steps.origin.x.clone());
    let largest = steps.violations(&at.details).first().map_or(0.0, |it| it.1);
    let (mut path, first_loss) = (Vec::new(), at.details.loss);
    for number in 0..POINTS {
        let lambda = largest * USUAL_SHARE.powf(number as f64 / (USUAL_POINTS - 1) as f64);
        let goes_on = objective.is_quadratic() && at.details.loss > LEAST_LOSS_SHARE * first_loss;
        if (number < USUAL_POINTS || goes_on)
            && count_nonzeros(&at.x) <= most + objective.layout.fixed.len()
        {
            (steps.lambda, steps.ridge, steps.count) = (lambda, ratio * lambda, 0);
            at.value = at.details.loss + steps.penalty(&at.x);
            at = newton(&mut steps, at, MOST_STEPS);
        }
        path.push(Point { coefficients: steps.working.clone(), x: at.x.clone() });
        progress.count_support()?;
    }
    progress.count_path()?;
    Ok(path)
}

struct ProximalSteps<'a> {
    objective: &'a Objective<'a>,
    gram: Option<&'a GramCache>,
    origin: Origin,
    lambda: f64,
    ridge: f64,
    /// The steps at this λ.
    count: usize,
    /// The working set, with the fixed coefficients first.
    working: Vec<usize>,
    is_working: Vec<bool>,
    /// On the working set, and the point at which it was formed.
    hessian: Vec<Vec<f64>>,
    hessian_rows: Evaluation,
}

/// The fit on the fixed coefficients, from which the Gram matrix gives any other point.
struct Origin {
    x: Vec<f64>,
    loss: f64,
    gradient: Vec<f64>,
}

struct Derivatives {
    loss: f64,
    /// Unless the Gram matrix has given the gradient.
    rows: Option<Evaluation>,
    /// Of the loss, in every coefficient.
    gradient: OnceCell<Vec<f64>>,
}

impl InnerSolver for ProximalSteps<'_> {
    type Details = Derivatives;

    fn evaluate(&self, x: Vec<f64>) -> Iterate<Derivatives> {
        let details = match self.gram {
            Some(gram) => self.derivatives_from(gram, &x),
            None => {
                let rows = self.objective.evaluate(&self.working, &x);
                Derivatives { loss: rows.loss, rows: Some(rows), gradient: OnceCell::new() }
            }
        };
        Iterate { value: details.loss + self.penalty(&x), x, details }
    }

    fn target(&mut self, at: &mut Iterate<Derivatives>, fall: Option<f64>) -> Option<Vec<f64>> {
        let objective = self.objective;
        let room = LEAST_JOINING.max(at.x.len() / objective.layout.outputs);
        let joining = Vec::from_iter(self.violations(&at.details).iter().take(room).map(|it| it.0));
        let is_settled =
            |fall: f64| objective.is_quadratic() || fall <= STEP_GAIN * at.details.loss;
        if joining.is_empty() && fall.is_some_and(is_settled) {
            return None;
        }
        self.count += 1;
        if self.count.is_multiple_of(STEPS_A_HESSIAN + 1) && !objective.is_quadratic() {
            self.hessian_rows = objective.evaluate(&self.working, &at.x);
            self.hessian =
                objective.hessian_entries(&self.hessian_rows, &self.working, &self.working);
        }
        self.admit(&joining);
        at.x.resize(self.working.len(), 0.0);

        let all = self.gradient(&at.details);
        let gradient = self.working.iter().map(|&k| all[k]).collect();
        let least_gain = MOVE_GAIN * at.details.loss;
        Some(match objective.layout.centres_classes {
            true => self.minimiser_by_blocks(at.x.clone(), gradient, least_gain),
            false => self.minimiser(at.x.clone(), gradient, least_gain),
        })
    }

    fn halves_steps(&self) -> bool {
        self.gram.is_none()
    }
}

impl<'a> ProximalSteps<'a> {
    fn new(objective: &'a Objective<'a>, gram: Option<&'a GramCache>) -> Self {
        let working = objective.layout.fixed.clone();
        let x = refit_afresh(objective, &working, f64::INFINITY).x;
        let rows = objective.evaluate(&working, &x);
        let gradient = if gram.is_some() { objective.full_gradient(&rows) } else { Vec::new() };
        Self {
            objective,
            gram,
            origin: Origin { x, loss: rows.loss, gradient },
            lambda: 0.0,
            ridge: 0.0,
            count: 0,
            is_working: vec![false; objective.layout.is_candidate.len()],
            hessian: objective.hessian_entries(&rows, &working, &working),
            hessian_rows: rows,
            working,
        }
    }

    fn derivatives_from(&self, gram: &GramCache, x: &[f64]) -> Derivatives {
        let (mut changes, mut gradient) = (x.to_vec(), self.origin.gradient.clone());
        add_scaled(&mut changes, -1.0, &self.origin.x);
        let moves = || self.working.iter().zip(&changes).filter(|(_, change)| **change != 0.0);
        moves().for_each(|(&k, &change)| add_scaled(&mut gradient, change, gram.row(k)));
        // The loss is quadratic, so it changes by the mean of its slopes at the two ends.
        let rise: f64 =
            moves().map(|(&k, it)| it * self.origin.gradient[k].midpoint(gradient[k])).sum();
        Derivatives {
            loss: (self.origin.loss + rise).max(0.0),
            rows: None,
            gradient: gradient.into(),
        }
    }

    fn gradient<'d>(&self, at: &'d Derivatives) -> &'d [f64] {
        let from_rows = |rows| self.objective.full_gradient(rows);
        at.gradient.get_or_init(|| at.rows.as_ref().map(from_rows).unwrap_or_default())
    }

    /// All that the objective adds to the loss.
    fn penalty(&self, x: &[f64]) -> f64 {
        let layout = &self.objective.layout;
        let free = &x[layout.fixed.len()..];
        let of_size = |size: f64| self.lambda * size + 0.5 * self.ridge * size * size;
        let own: f64 = match layout.centres_classes {
            true => free.chunks(layout.outputs).map(class_descent::norm).map(of_size).sum(),
            false => free.iter().map(|x| of_size(x.abs())).sum(),
        };
        own + self.objective.ridge.value(&self.working, x)
    }

    /// The columns outside the working set that have a slope over λ which they may follow, with that
    /// slope, from the steepest down.
    fn violations(&self, at: &Derivatives) -> Vec<(usize, f64)> {
        let (layout, gradient) = (&self.objective.layout, self.gradient(at));
        let steepness = |j: usize| {
            let slopes = layout.open_gradient(gradient, j);
            match layout.centres_classes {
                true => (j, class_descent::dual_norm(slopes)),
                false => (j, slopes.map(f64::abs).fold(0.0, f64::max)),
            }
        };
        let outside =
            (0..self.is_working.len()).filter(|&j| layout.is_candidate[j] && !self.is_working[j]);
        let mut found: Vec<_> = outside.map(steepness).filter(|it| it.1 > self.lambda).collect();
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        found
    }

    fn admit(&mut self, columns: &[usize]) {
        let joining = self.objective.layout.coefficients_of(columns.to_vec());
        columns.iter().for_each(|&j| self.is_working[j] = true);
        self.working.extend(&joining);
        let rows = match self.gram {
            Some(gram) => gram.entries(&joining, &self.working),
            None => self.objective.hessian_entries(&self.hessian_rows, &joining, &self.working),
        };
        for (i, row) in self.hessian.iter_mut().enumerate() {
            row.extend(rows.iter().map(|it| it[i]));
        }
        self.hessian.extend(rows);
    }

    /// The λ and the whole ridge on the coefficient at this position.
    fn weights_at(&self, i: usize) -> (f64, f64) {
        let own = self.objective.ridge.on(self.working[i]);
        if i < self.objective.layout.fixed.len() {
            (0.0, own)
        } else {
            (self.lambda, self.ridge + own)
        }
    }

    fn minimiser(&self, mut x: Vec<f64>, mut gradient: Vec<f64>, least_gain: f64) -> Vec<f64> {
        let (bounds, start) = (self.objective.bounds_of(&self.working), x.clone());
        let terms = |i: usize| (self.weights_at(i).0, self.hessian[i][i] + self.weights_at(i).1);
        let (lambdas, curvatures): (Vec<f64>, Vec<f64>) = (0..x.len()).map(terms).unzip();
        let prox = |i: usize, pull: f64| match self.hessian[i][i] > 0.0 {
            true => {
                (soft_threshold(pull, lambdas[i]) / curvatures[i]).clamp(bounds[i].0, bounds[i].1)
            }
            false => start[i],
        };
        for _ in 0..MOST_CYCLES {
            let mut largest_gain = 0.0_f64;
            descent_cycle(&self.hessian, &mut x, &mut gradient, prox, |i, change, _| {
                largest_gain = largest_gain.max(curvatures[i] * change * change);
            });
            if largest_gain <= least_gain {
                return x;
            }
        }
        self.exact_minimiser(x, gradient)
    }

    /// The same where a column's coefficients for several classes move as one.
    fn minimiser_by_blocks(
        &self,
        mut x: Vec<f64>,
        mut gradient: Vec<f64>,
        least_gain: f64,
    ) -> Vec<f64> {
        let width = self.objective.layout.outputs;
        let bound_at = |first| (first, class_descent::curvature_bound(&self.hessian, first, width));
        let bounds: Vec<_> =
            (0..x.len()).step_by(width).map(bound_at).filter(|it| it.1 > 0.0).collect();
        for _ in 0..MOST_CYCLES {
            let mut largest_gain = 0.0_f64;
            for &(first, bound) in &bounds {
                let (block, (lambda, ridge)) = (first..first + width, self.weights_at(first));
                let own = &mut x[block.clone()];
                let moved = class_descent::moved(own, &gradient[block], bound, lambda, ridge);
                let changes: Vec<f64> =
                    moved.iter().zip(&*own).map(|(to, from)| to - from).collect();
                own.copy_from_slice(&moved);
                for (&change, row) in changes.iter().zip(&self.hessian[first..]) {
                    if change != 0.0 {
                        add_scaled(&mut gradient, change, row);
                    }
                }
                largest_gain =
                    largest_gain.max((bound + ridge) * class_descent::norm(&changes).powi(2));
            }
            if largest_gain <= least_gain {
                break;
            }
        }
        x
    }

    /// Coordinate descent crawls among nearly collinear columns. So this solves the model exactly, with
    /// each coefficient kept to its side of 0, which for a 0 is the side that its slope points to.
    fn exact_minimiser(&self, x: Vec<f64>, mut gradient: Vec<f64>) -> Vec<f64> {
        let (Self { objective, lambda, ridge, .. }, columns) = (self, self.working.clone());
        let (lambda, ridge) = (*lambda, *ridge);
        let (mut hessian, mut bounds) = (self.hessian.clone(), objective.bounds_of(&columns));
        for i in objective.layout.fixed.len()..x.len() {
            let is_positive = if x[i] == 0.0 { gradient[i] < 0.0 } else { x[i] > 0.0 };
            bounds[i] = if is_positive { (0.0, bounds[i].1) } else { (bounds[i].0, 0.0) };
            gradient[i] += ridge * x[i] + if is_positive { lambda } else { -lambda };
            hessian[i][i] += ridge;
        }
        let model = QuadraticModel::new(columns, x, gradient, hessian);
        let mut factors = 0;
        objective.ridge.added_to(model).minimiser_while(&bounds, &mut || {
            factors += 1;
            factors <= MOST_FACTORS
        })
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::fit::Fit;
    use crate::select::prepare;

    #[test]
    fn the_gram_matrix_gives_the_same_path_as_the_rows() {
        let a =
            Array2::from_shape_fn((90, 12), |(i, j)| ((i * (j + 2)) as f64).sin() + (i % 5) as f64);
        let y = Vec::from_iter((0..90).map(|i| a[[i, 1]] - 2.0 * a[[i, 7]] + (i as f64).cos()));
        let fit = Fit::least_squares(&a, y).unwrap().with_bounds(-1.5, 3.0);
        let mut objective = prepare(&fit.0, Vec::from_iter((0..90).map(|i| f64::from(i % 3))));
        objective.ridge.weight = 0.01;
        let gram = gram_for_paths(&objective).unwrap();
        let progress = ProgressCounter::new(&fit.0.control, 1, 1);
        for ratio in [0.0, 4.0] {
            let [by_gram, by_rows] = [Some(&gram), None]
                .map(|gram| lasso_path(&objective, gram, ratio, 300, &progress).unwrap());
            assert!(by_rows[POINTS - 1].x.len() > 8);
            for (ours, plain) in by_gram.iter().zip(&by_rows) {
                assert_eq!(ours.coefficients, plain.coefficients);
                assert!(ours.x.iter().zip(&plain.x).all(|(a, b)| (a - b).abs() < 1e-10));
            }
        }
    }
}
