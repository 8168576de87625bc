//! A family's loss along one coordinate at a time.

use std::ops::Range;

use eht_core::{Columns, Coordinates, LinearModel};
use eht_linalg::{add_scaled, dot, work};

use crate::linear::LinearLoss;

/// Memory delivers this many columns faster side by side than one after another.
const GROUP: usize = 8;

/// Keeps Ax and its slopes, so that a partial derivative costs one column.
pub(crate) struct LinearCoordinates<'a> {
    loss: &'a LinearLoss<'a>,
    curvature_bound: f64,
    scores: Vec<f64>,
    slopes: Vec<f64>,
    scratch: Vec<f64>,
    /// L_j, for the columns that have been read.
    lipschitz: Vec<Option<f64>>,
    read_ahead: Option<ReadAhead<'a>>,
}

impl<'a> LinearCoordinates<'a> {
    /// `None` if the family's curvature has no bound, since there is then no L_j.
    pub fn boxed(loss: &'a LinearLoss<'a>) -> Option<Box<dyn Coordinates + 'a>> {
        let (rows, columns) = loss.matrix.shape();
        let [scores, slopes, scratch] = [(); 3].map(|()| vec![0.0; rows]);
        let (curvature_bound, lipschitz) = (loss.curvature_bound()?, vec![None; columns]);
        let read_ahead =
            loss.matrix.prepare_columns().or_else(|| loss.matrix.columns()).map(ReadAhead::new);
        Some(Box::new(Self {
            loss,
            curvature_bound,
            scores,
            slopes,
            scratch,
            lipschitz,
            read_ahead,
        }))
    }

    fn update_slopes(&mut self) {
        self.slopes.copy_from_slice(&self.scores);
        self.loss.slopes(0, &mut self.slopes);
        self.read_ahead.iter_mut().for_each(ReadAhead::forget);
    }
}

impl Coordinates for LinearCoordinates<'_> {
    fn move_to(&mut self, x: &[f64]) {
        // The columns are at hand, so a sparse x costs only its own.
        self.scores.fill(0.0);
        for (j, &x) in x.iter().enumerate().filter(|(_, x)| **x != 0.0) {
            add_scaled(&mut self.scores, x, self.loss.matrix.column(j, &mut self.scratch));
        }
        self.update_slopes();
    }

    fn slope(&mut self, j: usize) -> (f64, f64) {
        let matrix = &self.loss.matrix;
        let known = self.read_ahead.as_mut().and_then(|ahead| ahead.product(j, &self.slopes));
        let slope = known.unwrap_or_else(|| {
            work::count(self.slopes.len());
            dot(matrix.column(j, &mut self.scratch), &self.slopes)
        });
        let lipschitz = self.lipschitz[j].get_or_insert_with(|| {
            let column = matrix.column(j, &mut self.scratch);
            self.curvature_bound * dot(column, column)
        });
        (slope, *lipschitz)
    }

    fn shift(&mut self, j: usize, change: f64) {
        work::count(self.scores.len());
        add_scaled(&mut self.scores, change, self.loss.matrix.column(j, &mut self.scratch));
        self.update_slopes();
    }
}

/// Most coordinates of a sparse x stay at 0. So when one did not move, the products of the next
/// few are taken together.
struct ReadAhead<'a> {
    columns: Box<dyn Columns + 'a>,
    /// The coordinate after the last one asked for, unless x has moved since.
    expected: Option<usize>,
    known: Range<usize>,
    products: [f64; GROUP],
}

impl<'a> ReadAhead<'a> {
    fn new(columns: Box<dyn Columns + 'a>) -> Self {
        Self { columns, expected: None, known: 0..0, products: [0.0; GROUP] }
    }

    fn forget(&mut self) {
        (self.expected, self.known) = (None, 0..0);
    }

    fn product(&mut self, j: usize, slopes: &[f64]) -> Option<f64> {
        let is_expected = self.expected.replace(j + 1) == Some(j);
        if is_expected && !self.known.contains(&j) && j + GROUP <= self.columns.norms().len() {
            let group: [usize; GROUP] = std::array::from_fn(|offset| j + offset);
            self.columns.adjoint(&group, slopes, &mut self.products);
            self.known = j..j + GROUP;
        }
        self.known.contains(&j).then(|| self.products[j - self.known.start])
    }
}
