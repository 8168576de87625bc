//! The path of the lasso or the elastic net, within the bounds, by proximal Newton steps.
//!
//! > minimise f(x) + λ·‖x‖₁ + (ratio·λ/2)·‖x‖², over the coefficients that are not fixed.
//!
//! Each step minimises the quadratic model of f on a working set, by coordinate descent (Friedman,
//! Hastie and Tibshirani, 2010). The Hessian is kept for as long as its steps do well. For least
//! squares on a tall table the model is f itself, so the steps read its Gram matrix and not its rows.

use eht_core::internal::{QuadraticModel, add_scaled, dot};

use super::class_descent;
use crate::error::Result;
use crate::objective::{Evaluation, Objective, Point};
use crate::progress::ProgressCounter;
use crate::refit::refit_afresh;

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
const MOST_HALVINGS: usize = 20;
const MOST_SWEEPS: usize = 300;
/// The most Cholesky factors in one exact solve.
const MOST_FACTORS: usize = 60;
/// A step, and a coordinate's move, end the work if they gain under these shares of the loss.
const STEP_GAIN: f64 = 1e-5;
const MOVE_GAIN: f64 = 1e-8;
/// At least this many columns may join the working set at once, and at most as many as it has.
const LEAST_JOINING: usize = 16;
/// At about this many columns, forming the Gram matrix costs as much as the reads that it saves.
const MOST_GRAM_COLUMNS: usize = 400;

struct Descent<'a> {
    objective: &'a Objective<'a>,
    gram: Option<&'a [Vec<f64>]>,
    /// The working set, with the fixed coefficients first.
    point: Point,
    is_working: Vec<bool>,
    /// Whether a column's coefficients for several classes move as one.
    moves_blocks: bool,
    /// With a Gram matrix, only its `loss` and its `value` follow the point.
    rows: Evaluation,
    slopes: Vec<f64>,
    /// On the working set, and the point at which it was formed.
    hessian: Vec<Vec<f64>>,
    hessian_rows: Evaluation,
}

/// The Hessian in all coefficients, if it is constant and the paths are quicker with it.
pub(super) fn gram_for_paths(objective: &Objective<'_>) -> Option<Vec<Vec<f64>>> {
    let all = Vec::from_iter(0..=objective.design.intercept());
    let is_narrow = all.len() <= MOST_GRAM_COLUMNS.min(objective.weights.len());
    (objective.is_quadratic() && is_narrow && !objective.design.is_sparse())
        .then(|| objective.gram_entries(&all, None, &all))
}

/// A point for each λ. Once the path ends, as it does past `most` nonzeros, its last point is repeated.
pub(super) fn lasso_path(
    objective: &Objective<'_>,
    gram: Option<&[Vec<f64>]>,
    ratio: f64,
    most: usize,
    progress: &ProgressCounter<'_>,
) -> Result<Vec<Point>> {
    let mut descent = Descent::new(objective, gram);
    let largest = descent.violations(0.0).first().map_or(0.0, |it| it.1);
    let (mut path, first_loss) = (Vec::new(), descent.rows.loss);
    for number in 0..POINTS {
        let lambda = largest * USUAL_SHARE.powf(number as f64 / (USUAL_POINTS - 1) as f64);
        let goes_on = objective.is_quadratic() && descent.rows.loss > LEAST_LOSS_SHARE * first_loss;
        let nonzeros = descent.point.x.iter().filter(|&&x| x != 0.0).count();
        if (number < USUAL_POINTS || goes_on) && nonzeros <= most + objective.fixed.len() {
            descent.solve(lambda, ratio * lambda);
        }
        path.push(descent.point.clone());
        progress.add(&progress.supports)?;
    }
    progress.add(&progress.finished_paths)?;
    Ok(path)
}

impl<'a> Descent<'a> {
    fn new(objective: &'a Objective<'a>, gram: Option<&'a [Vec<f64>]>) -> Self {
        let coefficients = objective.fixed.clone();
        let x = refit_afresh(objective, &coefficients, f64::INFINITY).x;
        let [rows, hessian_rows] = [(); 2].map(|()| objective.evaluate(&coefficients, &x));
        Self {
            objective,
            gram,
            is_working: vec![false; objective.is_candidate.len()],
            moves_blocks: objective.centres_classes(),
            slopes: objective.all_slopes(&rows),
            hessian: objective.hessian_entries(&rows, &coefficients, &coefficients),
            point: Point { coefficients, x },
            rows,
            hessian_rows,
        }
    }

    /// The columns outside the working set that have a slope over λ which they may follow, with that
    /// slope, from the steepest down.
    fn violations(&self, lambda: f64) -> Vec<(usize, f64)> {
        let (objective, width) = (self.objective, self.is_working.len());
        let steepness = |j: usize| {
            let slopes = objective.open_slopes(&self.slopes, j);
            match self.moves_blocks {
                true => (j, class_descent::dual_norm(slopes)),
                false => (j, slopes.map(f64::abs).fold(0.0, f64::max)),
            }
        };
        let outside = (0..width).filter(|&j| objective.is_candidate[j] && !self.is_working[j]);
        let mut found: Vec<_> = outside.map(steepness).filter(|it| it.1 > lambda).collect();
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        found
    }

    fn solve(&mut self, lambda: f64, ridge: f64) {
        let mut is_settled = false;
        for step in 1..=MOST_STEPS {
            let room = LEAST_JOINING.max(self.point.x.len() / self.objective.outputs);
            let joining: Vec<usize> =
                self.violations(lambda).iter().take(room).map(|it| it.0).collect();
            if is_settled && joining.is_empty() {
                return;
            }
            if step % (STEPS_A_HESSIAN + 1) == 0 && !self.objective.is_quadratic() {
                let Point { coefficients, x } = &self.point;
                self.hessian_rows = self.objective.evaluate(coefficients, x);
                self.hessian =
                    self.objective.hessian_entries(&self.rows, coefficients, coefficients);
            }
            self.admit(&joining);
            let gain = self.step(lambda, ridge);
            is_settled = self.objective.is_quadratic() || gain <= STEP_GAIN * self.rows.loss;
        }
    }

    fn admit(&mut self, columns: &[usize]) {
        let (joining, before) =
            (self.objective.coefficients_of(columns.to_vec()), self.point.x.len());
        columns.iter().for_each(|&j| self.is_working[j] = true);
        self.point.coefficients.extend(&joining);
        self.point.x.resize(before + joining.len(), 0.0);
        let working = &self.point.coefficients;
        let rows = match self.gram {
            Some(gram) => {
                joining.iter().map(|&j| working.iter().map(|&k| gram[j][k]).collect()).collect()
            }
            None => self.objective.hessian_entries(&self.hessian_rows, &joining, working),
        };
        for (i, row) in self.hessian.iter_mut().enumerate() {
            row.extend(rows.iter().map(|it| it[i]));
        }
        self.hessian.extend(rows);
    }

    /// Moves towards the model's minimiser, and returns how far the penalised objective fell.
    fn step(&mut self, lambda: f64, ridge: f64) -> f64 {
        let (objective, Point { coefficients, x }) = (self.objective, &self.point);
        let penalty = |x: &[f64]| -> f64 {
            let (free, of_size) =
                (&x[objective.fixed.len()..], |x: f64| lambda * x + 0.5 * ridge * x * x);
            match self.moves_blocks {
                true => free.chunks(objective.outputs).map(class_descent::norm).map(of_size).sum(),
                false => free.iter().map(|x| of_size(x.abs())).sum(),
            }
        };
        let before = self.rows.value + penalty(x);
        let mut target = match self.moves_blocks {
            true => self.minimiser_by_blocks(lambda, ridge),
            false => self.minimiser(lambda, ridge),
        };
        if let Some(gram) = self.gram {
            let after = penalty(&target);
            self.move_by_gram(gram, target);
            return before - self.rows.value - after;
        }
        for _ in 0..MOST_HALVINGS {
            let rows = objective.evaluate(coefficients, &target);
            let gain = before - rows.value - penalty(&target);
            if gain >= 0.0 {
                (self.slopes, self.rows, self.point.x) =
                    (objective.all_slopes(&rows), rows, target);
                return gain;
            }
            target.iter_mut().zip(x).for_each(|(target, x)| *target = target.midpoint(*x));
        }
        0.0
    }

    /// The model is exact here, so its minimiser needs no line search.
    fn move_by_gram(&mut self, gram: &[Vec<f64>], target: Vec<f64>) {
        let Point { coefficients, x } = &self.point;
        let changes: Vec<f64> = target.iter().zip(x).map(|(target, x)| target - x).collect();
        let slope_along = |slopes: &[f64]| {
            dot(&changes, &Vec::from_iter(coefficients.iter().map(|&k| slopes[k])))
        };
        let first_slope = slope_along(&self.slopes);
        for (&k, &change) in coefficients.iter().zip(&changes) {
            add_scaled(&mut self.slopes, change, &gram[k]);
        }
        // The loss is quadratic, so it changes by the mean of its slopes at the two ends.
        self.rows.loss =
            (self.rows.loss + first_slope.midpoint(slope_along(&self.slopes))).max(0.0);
        self.rows.value = self.rows.loss + self.objective.ridge_term(coefficients, &target);
        self.point.x = target;
    }

    fn minimiser(&self, lambda: f64, ridge: f64) -> Vec<f64> {
        let (objective, Point { coefficients, x }) = (self.objective, &self.point);
        let (mut x, bounds) = (x.clone(), objective.bounds_of(coefficients));
        let mut slopes: Vec<f64> = coefficients.iter().map(|&k| self.slopes[k]).collect();
        for _ in 0..MOST_SWEEPS {
            let mut largest_gain = 0.0_f64;
            for (i, row) in self.hessian.iter().enumerate().filter(|(i, row)| row[*i] > 0.0) {
                let (lambda, ridge) =
                    if i < objective.fixed.len() { (0.0, 0.0) } else { (lambda, ridge) };
                let pull = row[i] * x[i] - slopes[i];
                let curvature = row[i] + ridge + objective.ridge_on(coefficients[i]);
                let moved = ((pull - pull.clamp(-lambda, lambda)) / curvature)
                    .clamp(bounds[i].0, bounds[i].1);
                let change = moved - std::mem::replace(&mut x[i], moved);
                if change != 0.0 {
                    add_scaled(&mut slopes, change, row);
                    largest_gain = largest_gain.max(curvature * change * change);
                }
            }
            if largest_gain <= MOVE_GAIN * self.rows.loss {
                return x;
            }
        }
        self.exact_minimiser(x, slopes, (lambda, ridge))
    }

    fn minimiser_by_blocks(&self, lambda: f64, ridge: f64) -> Vec<f64> {
        let (objective, Point { coefficients, x }) = (self.objective, &self.point);
        let (mut x, width) = (x.clone(), objective.outputs);
        let mut slopes: Vec<f64> = coefficients.iter().map(|&k| self.slopes[k]).collect();
        let bound_at = |first| (first, class_descent::curvature_bound(&self.hessian, first, width));
        let bounds: Vec<_> =
            (0..x.len()).step_by(width).map(bound_at).filter(|it| it.1 > 0.0).collect();
        for _ in 0..MOST_SWEEPS {
            let mut largest_gain = 0.0_f64;
            for &(first, bound) in &bounds {
                let (lambda, ridge) =
                    if first < objective.fixed.len() { (0.0, 0.0) } else { (lambda, ridge) };
                let (block, ridge) =
                    (first..first + width, ridge + objective.ridge_on(coefficients[first]));
                let moved = class_descent::moved(
                    &x[block.clone()],
                    &slopes[block.clone()],
                    bound,
                    lambda,
                    ridge,
                );
                let mut changes = moved.clone();
                add_scaled(&mut changes, -1.0, &x[block.clone()]);
                x[block].copy_from_slice(&moved);
                for (&change, row) in changes.iter().zip(&self.hessian[first..]) {
                    if change != 0.0 {
                        add_scaled(&mut slopes, change, row);
                    }
                }
                largest_gain =
                    largest_gain.max((bound + ridge) * class_descent::norm(&changes).powi(2));
            }
            if largest_gain <= MOVE_GAIN * self.rows.loss {
                break;
            }
        }
        x
    }

    /// Coordinate descent crawls among nearly collinear columns. So this solves the model exactly, with
    /// each coefficient kept to its side of 0, which for a 0 is the side that its slope points to.
    fn exact_minimiser(
        &self,
        x: Vec<f64>,
        mut gradient: Vec<f64>,
        (lambda, ridge): (f64, f64),
    ) -> Vec<f64> {
        let (objective, columns) = (self.objective, self.point.coefficients.clone());
        let (mut hessian, mut bounds) = (self.hessian.clone(), objective.bounds_of(&columns));
        for i in objective.fixed.len()..x.len() {
            let is_positive = if x[i] == 0.0 { gradient[i] < 0.0 } else { x[i] > 0.0 };
            bounds[i] = if is_positive { (0.0, bounds[i].1) } else { (bounds[i].0, 0.0) };
            gradient[i] += ridge * x[i] + if is_positive { lambda } else { -lambda };
            hessian[i][i] += ridge;
        }
        let model = QuadraticModel { columns, x, value: 0.0, gradient, hessian, root: None };
        let mut factors = 0;
        objective.with_ridge(model).minimiser_while(&bounds, &mut || {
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

    #[test]
    fn the_gram_matrix_gives_the_same_path_as_the_rows() {
        let a =
            Array2::from_shape_fn((90, 12), |(i, j)| ((i * (j + 2)) as f64).sin() + (i % 5) as f64);
        let y = Vec::from_iter((0..90).map(|i| a[[i, 1]] - 2.0 * a[[i, 7]] + (i as f64).cos()));
        let fit = Fit::least_squares(&a, y).unwrap().with_bounds(-1.5, 3.0);
        let mut objective = Objective::new(&fit, Vec::from_iter((0..90).map(|i| f64::from(i % 3))));
        objective.ridge = 0.01;
        let gram = gram_for_paths(&objective).unwrap();
        let progress = ProgressCounter::new(&fit.control, &|_| (), 1, 1);
        for ratio in [0.0, 4.0] {
            let [by_gram, by_rows] = [Some(&gram[..]), None]
                .map(|gram| lasso_path(&objective, gram, ratio, 300, &progress).unwrap());
            assert!(by_rows[POINTS - 1].x.len() > 8);
            for (ours, plain) in by_gram.iter().zip(&by_rows) {
                assert_eq!(ours.coefficients, plain.coefficients);
                assert!(ours.x.iter().zip(&plain.x).all(|(a, b)| (a - b).abs() < 1e-10));
            }
        }
    }
}
