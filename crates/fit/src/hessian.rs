//! The loss's slopes and Hessian entries in any coefficients, for any family.
//!
//! For column j with output c, and column k with output d, the entry is zⱼᵀ·H_cd·zₖ, where H_cd is a
//! block of the Hessian in the scores.

use eht_core::internal::dot;

use crate::objective::{Evaluation, Objective};
use crate::panel::Panel;

/// A panel of up to this many vectors, over up to this many bands of rows, stays in cache.
const PANEL_VECTORS: usize = 16;
const FEW_BANDS: usize = 8;
/// A larger panel would be much like a copy of a tall table, so it is made in parts.
const MOST_PANEL_ENTRIES: usize = 1 << 19;
/// With more columns, each thread's own sums would take much memory.
const FEW_COLUMNS: usize = 1024;

impl Objective<'_> {
    /// The loss's slopes in every coefficient, by its index.
    pub fn all_slopes(&self, rows: &Evaluation) -> Vec<f64> {
        self.design.all_products(&self.panel_by_output(&rows.slopes)).concat()
    }

    /// Of all the slopes, those of column j, with 0 for any that its bounds keep it from following.
    pub fn open_slopes<'s>(
        &self,
        slopes: &'s [f64],
        j: usize,
    ) -> impl Iterator<Item = f64> + use<'s> {
        let (lower, upper) = self.fit.bounds(j);
        let is_open = move |slope: f64| if slope > 0.0 { lower < 0.0 } else { upper > 0.0 };
        let own = slopes[j..].iter().step_by(self.design.intercept() + 1);
        own.map(move |&slope| if is_open(slope) { slope } else { 0.0 })
    }

    /// The slopes in some coefficients, from those in the scores.
    pub fn slopes_of(&self, by_row: &[f64], coefficients: &[usize]) -> Vec<f64> {
        let (columns, places) = self.distinct_columns(coefficients);
        let products = self.design.some_products(&self.panel_by_output(by_row), &columns, false);
        places.into_iter().map(|(at, output)| products[output][at]).collect()
    }

    /// The objective and its slopes at a point, both with the ridge.
    pub fn value_and_slopes(&self, coefficients: &[usize], x: &[f64]) -> (f64, Vec<f64>) {
        let family = &self.fit.family;
        let (loss, mut slopes) = if self.outputs == 1 && family.is_sum_over_rows() {
            self.loss_and_slopes_by_bands(coefficients, x)
        } else {
            let mut scores = self.scores(coefficients, x);
            (
                family.value_then_slopes(&mut scores, self.rows()),
                self.slopes_of(&scores, coefficients),
            )
        };
        for (slope, of_ridge) in slopes.iter_mut().zip(self.ridge_slopes(coefficients, x)) {
            *slope += of_ridge;
        }
        (loss + self.ridge_term(coefficients, x), slopes)
    }

    /// The same without the ridge, in one read of the columns: each band is still in cache for its
    /// slopes.
    fn loss_and_slopes_by_bands(&self, columns: &[usize], x: &[f64]) -> (f64, Vec<f64>) {
        let design = &self.design;
        let mut totals = self.sum_over_bands(columns.len() + 1, |band, sums| {
            let mut scores = vec![0.0; band.len()];
            design.add_scores(band.clone(), columns, x, &mut scores);
            sums[columns.len()] +=
                self.fit.family.value_then_slopes(&mut scores, self.rows().part(band.clone()));
            let products =
                design.some_products(&design.panel_of_parts(band, &[scores]), columns, false);
            sums.iter_mut().zip(&products[0]).for_each(|(sum, product)| *sum += product);
        });
        (totals.remove(columns.len()), totals)
    }

    /// A row for each coefficient on the `left`, with an entry for each on the `right`. It has no ridge.
    pub fn hessian_entries(
        &self,
        rows: &Evaluation,
        left: &[usize],
        right: &[usize],
    ) -> Vec<Vec<f64>> {
        let Some(hessian) = &rows.hessian else {
            if left.len() * self.weights.len() > MOST_PANEL_ENTRIES && !self.design.is_sparse() {
                return self.gram_entries(left, Some(self.curvatures(rows)), right);
            }
            let panel = self.design.panel(left, self.curvatures(rows), None);
            return self.design.some_products(&panel, right, left == right);
        };
        let (left_columns, left_places) = self.distinct_columns(left);
        let (right_columns, right_places) = self.distinct_columns(right);
        let vectors: Vec<_> =
            left_columns.iter().map(|&j| self.design.read(j, 0..self.weights.len())).collect();
        let block = |outputs: (usize, usize)| {
            let mut products = vectors.clone();
            products.iter_mut().for_each(|vector| hessian.multiply(outputs, vector));
            if left == right && left_columns.len() == 1 {
                return vec![vec![dot(&products[0], &vectors[0])]];
            }
            self.design.some_products(
                &self.design.panel_of(&products),
                &right_columns,
                left == right,
            )
        };
        let blocks: Vec<Vec<_>> =
            (0..self.outputs).map(|c| (0..=c).map(|d| block((c, d))).collect()).collect();
        let row = |&(j, c): &(usize, usize)| {
            right_places.iter().map(|&(k, d)| blocks[c.max(d)][c.min(d)][j][k]).collect()
        };
        left_places.iter().map(row).collect()
    }

    /// Entries of ZᵀCZ: a row for each column on the `left`, with an entry for each on the `right`. C
    /// holds the rows' `curvatures`, or else their weights.
    pub fn gram_entries(
        &self,
        left: &[usize],
        curvatures: Option<&[f64]>,
        right: &[usize],
    ) -> Vec<Vec<f64>> {
        let (design, curvatures) = (&self.design, curvatures.unwrap_or(&self.weights));
        // The panel is copied, so it is made of the shorter list.
        if right.len() < left.len() {
            let transposed = self.gram_entries(right, Some(curvatures), left);
            return (0..left.len())
                .map(|i| transposed.iter().map(|row| row[i]).collect())
                .collect();
        }
        // Threads share the rows of a tall table, whose whole panel would not stay in cache.
        if design.bands().len() <= FEW_BANDS || right.len() > FEW_COLUMNS {
            let products =
                |batch| design.shared_products(&design.panel(batch, curvatures, None), right);
            return left.chunks(PANEL_VECTORS).flat_map(products).collect();
        }
        let sums = self.sum_over_bands(left.len() * right.len(), |band, sums| {
            let products =
                design.some_products(&design.panel_in(band, left, curvatures, None), right, false);
            sums.iter_mut()
                .zip(products.iter().flatten())
                .for_each(|(sum, product)| *sum += product);
        });
        sums.chunks(right.len()).map(<[f64]>::to_vec).collect()
    }

    fn panel_by_output(&self, by_row: &[f64]) -> Panel {
        self.design.panel_of(&Vec::from_iter(by_row.chunks(self.weights.len())))
    }

    /// The columns of these coefficients, and for each coefficient the place of its column among
    /// them and its output. Only neighbours are taken to share a column.
    fn distinct_columns(&self, coefficients: &[usize]) -> (Vec<usize>, Vec<(usize, usize)>) {
        let (mut columns, mut places) = (Vec::new(), Vec::new());
        for (j, output) in coefficients.iter().map(|&k| self.place_of(k)) {
            columns.extend((columns.last() != Some(&j)).then_some(j));
            places.push((columns.len() - 1, output));
        }
        (columns, places)
    }
}
