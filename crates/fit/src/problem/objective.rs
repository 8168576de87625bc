//! What one path minimises, within the bounds, over the coefficients x of the standardised columns Z:
//!
//! > Σ wᵢ·φ((Zx)ᵢ, yᵢ) + (ridge/2)·‖x‖², where the weights w sum to 1.
//!
//! For column j with output c, and column k with output d, its Hessian has the entry zⱼᵀ·H_cd·zₖ, where
//! H_cd is a block of the Hessian in the scores. A fold is the same matrix with no weight on its
//! held-out rows, so nothing is copied for it.

use eht_linalg::{ColumnEntries, Operator, QuadraticModel, Standardised, Storage, Vectors, dot};
use eht_problems::family::Response;

use super::constraints::Constraints;
use super::layout::Layout;
use super::moments::{ColumnStatistics, Moments, repeats};
use super::plan::{Plan, Shape};
use super::ridge::RidgeTerm;
use super::row_loss::{Evaluation, RowLoss};
use super::units::Units;

pub(crate) struct Objective<'a> {
    /// It always ends in a column of ones, even where no model has an intercept.
    pub z: Standardised<'a>,
    pub loss: RowLoss<'a>,
    pub ridge: RidgeTerm,
    pub layout: Layout<'a>,
    pub units: Units,
    pub plan: Plan,
    /// The weighted mean of each zⱼ².
    pub squares: Vec<f64>,
    /// The best intercepts on their own, if Newton's method should start from them.
    pub null_intercepts: Vec<f64>,
}

/// Some scaled coefficients, by their indices. The others are 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub coefficients: Vec<usize>,
    pub x: Vec<f64>,
}

impl<'a> Objective<'a> {
    /// With no ridge yet, and with nothing that takes a fit to find. `beam` is the caller's own width.
    pub fn new(
        matrix: &'a dyn Operator,
        loss: RowLoss<'a>,
        constraints: &'a Constraints,
        has_intercept: bool,
        beam: Option<usize>,
    ) -> Self {
        let centres = has_intercept || loss.family.response() == Response::Events;
        let statistics = ColumnStatistics::new(&loss.weights, centres);
        let moments = statistics.measure_all(matrix, constraints.only_columns.as_deref());
        let target = statistics.measure(ColumnEntries::dense(loss.given_target));

        // Any shift gives the same fit, since the intercept absorbs it. Centring only helps accuracy,
        // so a sparse column keeps its zeros unless its mean exceeds its spread.
        let is_sparse = matches!(matrix.storage(), Storage::Sparse(_));
        let shift =
            |it: &Moments| if is_sparse && it.mean.abs() <= it.spread { 0.0 } else { it.mean };
        let factor = |it: &Moments| if it.spread > 0.0 { 1.0 / it.spread } else { 0.0 };
        let square =
            |it| f64::from(factor(it) > 0.0) + ((it.mean - shift(it)) * factor(it)).powi(2);
        let (means, factors): (_, Vec<f64>) =
            moments.iter().map(|it| (it.mean, factor(it))).unzip();
        let z = Standardised::borrowing(matrix).with_intercept();
        let layout = Layout::new(constraints, has_intercept, &loss, &moments);
        let mut objective = Self {
            z: z.with_shifts(moments.iter().map(shift)).with_factors(factors.iter().copied()),
            ridge: RidgeTerm::new(&layout),
            layout,
            units: Units::new(&loss, means, factors),
            loss,
            plan: Plan::default(),
            squares: moments.iter().map(square).chain([1.0]).collect(),
            null_intercepts: Vec::new(),
        };
        objective.leave_out_repeats(moments);

        let (rows, columns) = matrix.shape();
        let candidates = objective.layout.is_candidate.iter().filter(|&&is| is).count();
        let shape = Shape {
            rows,
            columns,
            usable: candidates + constraints.kept.len(),
            has_groups: !constraints.groups.is_empty(),
            has_bounds: constraints.has_bounds(),
        };
        objective.plan = Plan::new(&**objective.loss.family, shape, beam);
        match objective.is_quadratic() {
            true => objective.scale_target(target.mean, target.spread),
            false => objective.scale_target(0.0, 1.0),
        }
        objective
    }

    fn leave_out_repeats(&mut self, mut moments: Vec<Moments>) {
        let Constraints { groups, kept, raw_ridge, .. } = self.layout.constraints;
        // Under a ridge in the data's units, a column and its multiple are not the same.
        if !raw_ridge.is_empty() {
            return;
        }
        // A member of a group cannot stand for another column, nor another for it.
        let grouped = moments.iter_mut().enumerate().filter(|(j, _)| !groups.is_alone(*j));
        grouped.for_each(|(_, moments)| moments.spread = 0.0);
        for j in repeats(&moments, |j| self.bounds(j), |j| !kept.contains(&j)) {
            self.layout.is_candidate[j] = false;
        }
    }

    /// Takes (y − mean)/spread for the target. A spread of 0 says that it is constant in the rows
    /// that have weight.
    pub fn scale_target(&mut self, mean: f64, spread: f64) {
        let Self { loss, units, .. } = self;
        (units.target_mean, units.target_spread) = (mean, if spread > 0.0 { spread } else { 1.0 });
        for ((scaled, y), &w) in loss.target.iter_mut().zip(loss.given_target).zip(&loss.weights) {
            *scaled = if spread > 0.0 || w == 0.0 { (y - mean) / units.target_spread } else { 0.0 };
        }
        let raw = self.layout.constraints.raw_ridge.iter().enumerate();
        self.ridge.own_weights =
            raw.map(|(j, it)| it / (units.column(j).powi(2) * units.value())).collect();
    }

    pub fn is_quadratic(&self) -> bool {
        self.loss.family.is_quadratic()
    }

    /// The scaled bounds of a coefficient.
    pub fn bounds(&self, coefficient: usize) -> (f64, f64) {
        let (j, _) = self.layout.place_of(coefficient);
        if j == self.z.intercept() {
            return (f64::NEG_INFINITY, f64::INFINITY);
        }
        let (lower, upper) = self.layout.constraints.bounds(j);
        let scaled =
            |bound: f64| if bound.is_normal() { bound * self.units.column(j) } else { bound };
        (scaled(lower), scaled(upper))
    }

    pub fn bounds_of(&self, coefficients: &[usize]) -> Vec<(f64, f64)> {
        coefficients.iter().map(|&k| self.bounds(k)).collect()
    }

    /// βⱼ, in the data's units. One that is at a bound equals the bound exactly, whatever the rounding.
    pub fn unscaled(&self, j: usize, x: f64) -> f64 {
        let ((lower, upper), scaled) = (self.layout.constraints.bounds(j), self.bounds(j));
        match x {
            _ if x == scaled.0 => lower,
            _ if x == scaled.1 => upper,
            _ => (x / self.units.column(j)).clamp(lower, upper),
        }
    }

    /// The point nearest the empty model within the bounds.
    pub fn start(&self, coefficients: &[usize]) -> Vec<f64> {
        let start = |&coefficient: &usize| match self.layout.place_of(coefficient) {
            (j, output) if j == self.z.intercept() => {
                self.null_intercepts.get(output).copied().unwrap_or(0.0)
            }
            _ => 0_f64.clamp(self.bounds(coefficient).0, self.bounds(coefficient).1),
        };
        coefficients.iter().map(start).collect()
    }

    /// The scores where these coefficients are `x`, one output after another.
    pub fn scores(&self, coefficients: &[usize], x: &[f64]) -> Vec<f64> {
        if self.layout.outputs == 1 {
            return self.z.scores(coefficients, x);
        }
        let of_output = |output: usize| {
            let terms = coefficients.iter().map(|&k| self.layout.place_of(k)).zip(x);
            let own = terms.filter(|((_, own), _)| *own == output);
            let (columns, x): (Vec<usize>, Vec<f64>) = own.map(|((j, _), &x)| (j, x)).unzip();
            self.z.scores(&columns, &x)
        };
        (0..self.layout.outputs).map(of_output).collect::<Vec<_>>().concat()
    }

    /// The objective there, with its derivatives in the scores.
    pub fn evaluate(&self, coefficients: &[usize], x: &[f64]) -> Evaluation {
        self.loss.evaluate(self.scores(coefficients, x), self.ridge.value(coefficients, x))
    }

    /// The same, without the derivatives.
    pub fn value(&self, coefficients: &[usize], x: &[f64]) -> f64 {
        let loss = self.loss.family.value(&self.scores(coefficients, x), self.loss.rows());
        loss + self.ridge.value(coefficients, x)
    }

    /// The same, with its gradient in those coefficients.
    pub fn value_and_gradient(&self, coefficients: &[usize], x: &[f64]) -> (f64, Vec<f64>) {
        let (family, rows) = (self.loss.family, self.loss.rows());
        let (loss, mut gradient) = if self.layout.outputs == 1 && family.is_sum_over_rows() {
            // Each band of the columns is still in cache for its products.
            let mut sums = self.z.sum_over_bands(|band| {
                let mut scores = vec![0.0; band.len()];
                self.z.add_scores(band.clone(), coefficients, x, &mut scores);
                let loss = family.value_then_slopes(&mut scores, rows.part(band.clone()));
                let mut sums = self.z.products(&Vectors::in_rows(band, &[scores]), coefficients);
                sums.push(vec![loss]);
                sums
            });
            (sums[1][0], sums.swap_remove(0))
        } else {
            let mut scores = self.scores(coefficients, x);
            (family.value_then_slopes(&mut scores, rows), self.gradient_in(&scores, coefficients))
        };
        gradient
            .iter_mut()
            .zip(self.ridge.gradient(coefficients, x))
            .for_each(|(sum, it)| *sum += it);
        (loss + self.ridge.value(coefficients, x), gradient)
    }

    /// The loss's gradient in some coefficients, from its slopes in the scores.
    pub fn gradient_in(&self, slopes: &[f64], coefficients: &[usize]) -> Vec<f64> {
        let (columns, places) = self.layout.distinct_columns(coefficients);
        let products = self.z.products(&self.by_output(slopes), &columns);
        places.into_iter().map(|(at, output)| products[output][at]).collect()
    }

    /// The same in every coefficient, by its index.
    pub fn full_gradient(&self, rows: &Evaluation) -> Vec<f64> {
        self.z.all_products(&self.by_output(&rows.slopes)).concat()
    }

    fn by_output(&self, slopes: &[f64]) -> Vectors {
        Vectors::new(&Vec::from_iter(slopes.chunks(self.loss.weights.len())))
    }

    /// The Hessian's diagonal in these columns, given the curvatures of an [`Evaluation`].
    pub fn diagonal(&self, columns: &[usize], curvatures: Option<&[f64]>) -> Vec<f64> {
        let mut entries = match curvatures {
            Some(curvatures) => self.z.squares(columns, curvatures),
            None => columns.iter().map(|&j| self.squares[j]).collect(),
        };
        entries.iter_mut().zip(columns).for_each(|(entry, &j)| *entry += self.ridge.on(j));
        entries
    }

    /// The loss's Hessian: a row for each coefficient on the `left`, with an entry for each on the `right`.
    pub fn hessian_entries(
        &self,
        rows: &Evaluation,
        left: &[usize],
        right: &[usize],
    ) -> Vec<Vec<f64>> {
        let Some(hessian) = &rows.hessian else {
            return self.z.gram_entries(left, self.loss.curvatures(rows), right);
        };
        let (left_columns, left_places) = self.layout.distinct_columns(left);
        let (right_columns, right_places) = self.layout.distinct_columns(right);
        let vectors: Vec<_> =
            left_columns.iter().map(|&j| self.z.read(j, 0..self.loss.weights.len())).collect();
        let mut images = Vec::new();
        let mut block = |outputs: (usize, usize)| {
            images.clone_from(&vectors);
            images.iter_mut().for_each(|vector| hessian.multiply(outputs, vector));
            match &vectors[..] {
                _ if left != right => self.z.products(&Vectors::new(&images), &right_columns),
                [vector] => vec![vec![dot(&images[0], vector)]],
                _ => self.z.symmetric_products(&Vectors::new(&images), &right_columns),
            }
        };
        let blocks: Vec<Vec<_>> =
            (0..self.layout.outputs).map(|c| (0..=c).map(|d| block((c, d))).collect()).collect();
        let row = |&(j, c): &(usize, usize)| {
            right_places.iter().map(|&(k, d)| blocks[c.max(d)][c.min(d)][j][k]).collect()
        };
        left_places.iter().map(row).collect()
    }

    /// The quadratic model at `x`, where the objective has these `rows`.
    pub fn model(&self, coefficients: &[usize], x: &[f64], rows: &Evaluation) -> QuadraticModel {
        if rows.hessian.is_some() {
            let hessian = self.hessian_entries(rows, coefficients, coefficients);
            return self.model_with(hessian, coefficients, x, rows);
        }
        let curvatures = self.loss.curvatures(rows);
        let mut hessian = self.z.gram_and_products(coefficients, curvatures, Some(&rows.slopes));
        let gradient = hessian.pop().unwrap_or_default();
        let model = QuadraticModel::new(coefficients.to_vec(), x.to_vec(), gradient, hessian);
        self.ridge.added_to(QuadraticModel { value: rows.value, ..model })
    }

    /// The same, given the loss's Hessian.
    pub fn model_with(
        &self,
        hessian: Vec<Vec<f64>>,
        coefficients: &[usize],
        x: &[f64],
        rows: &Evaluation,
    ) -> QuadraticModel {
        let gradient = self.gradient_in(&rows.slopes, coefficients);
        let model = QuadraticModel::new(coefficients.to_vec(), x.to_vec(), gradient, hessian);
        self.ridge.added_to(QuadraticModel { value: rows.value, ..model })
    }
}
