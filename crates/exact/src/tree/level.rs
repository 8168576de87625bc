//! One node of least squares, as two matrices over its open columns.
//!
//! S and c are the Gram matrix and the products with y, once the taken columns are projected out.
//! H = S⁻¹ and β = Hc. With T for the taken columns and U for the open ones:
//!
//! - Taking p subtracts S·ₚSₚ·/Sₚₚ from S, S·ₚcₚ/Sₚₚ from c, and cₚ²/Sₚₚ from RSS(T).
//! - Dropping p does the like to H and β, and adds δₚ = βₚ²/Hₚₚ to RSS(T∪U).
//!
//! Dropping q columns costs at least the q-th smallest δ, and at least what `dual` finds.

use eht_linalg::vectorised;

use super::dual::Dual;
use super::pairs::{Pairs, Row, eliminate, may_suffice};
use super::projection::Projection;
use super::square::{LANES, Square};
use crate::incumbents::Point;

/// S and c, or H and β.
#[derive(Default)]
struct Side {
    matrix: Square,
    diagonal: Vec<f64>,
    vector: Vec<f64>,
    /// The row that was removed last, with its diagonal entry and its entry of the vector.
    row: Vec<f64>,
    pivot: (f64, f64),
}

impl Side {
    fn new(matrix: &[Vec<f64>], vector: &[f64]) -> Self {
        let diagonal = (0..vector.len()).map(|j| matrix[j][j]).collect();
        Self { matrix: Square::new(matrix), diagonal, vector: vector.to_vec(), ..Self::default() }
    }

    #[inline(always)]
    fn remove(&mut self, p: usize) {
        self.matrix.swap_remove(p, &mut self.row);
        self.pivot = (self.diagonal.swap_remove(p), self.vector.swap_remove(p));
    }

    #[inline(always)]
    fn copy_vectors(&mut self, other: &Self) {
        self.diagonal.clone_from(&other.diagonal);
        self.vector.clone_from(&other.vector);
    }

    /// The change in the sum of squares from eliminating the removed row.
    fn change(&self) -> f64 {
        self.pivot.1 * self.pivot.1 / self.pivot.0
    }
}

#[derive(Default)]
pub(super) struct Level {
    pub columns: Vec<usize>,
    /// RSS(T) and RSS(T∪U), from below.
    pub taken_squares: f64,
    pub whole_squares: f64,
    taking: Side,
    dropping: Side,
    pub has_inverse: bool,
    /// δ, and the other bound, as of the last [`find_bounds`](Self::find_bounds).
    costs: Vec<f64>,
    dual: Dual,
}

impl Level {
    pub fn new(projection: &Projection) -> Self {
        let mut level = Self {
            columns: projection.columns.clone(),
            taken_squares: projection.squares,
            taking: Side::new(&projection.gram, &projection.products),
            ..Self::default()
        };
        if let Some(inverse) = &projection.inverse {
            level.dropping = Side::new(&inverse.matrix, &inverse.coefficients);
            (level.has_inverse, level.whole_squares) = (true, inverse.squares);
            level.dual = Dual::new(&inverse.curvatures);
        }
        level
    }

    /// With an inverse, finds the bounds, which are sharpest for about this many places.
    pub fn find_bounds(&mut self, places: f64) {
        let Side { matrix, diagonal, vector, .. } = &self.dropping;
        vectorised!(simd => {
            self.costs.clear();
            self.costs.extend(vector.iter().zip(diagonal).map(|(b, h)| b * b / h));
            self.dual.step(simd, (matrix, diagonal), vector, places);
        });
    }

    /// Whether every model that drops this many columns has a sum of squares of `cutoff` or more.
    pub fn is_closed(&self, drops: usize, cutoff: f64) -> bool {
        let room = cutoff - self.whole_squares;
        if room <= 0.0 || drops == 0 || !self.has_inverse {
            return room <= 0.0;
        }
        self.dual.bound(drops) >= room || self.costs.iter().filter(|&&it| it < room).count() < drops
    }

    /// The bound that [`is_closed`](Self::is_closed) tests.
    pub fn bound(&self, drops: usize) -> f64 {
        if drops == 0 || !self.has_inverse {
            return self.whole_squares;
        }
        let largest = *self.costs.clone().select_nth_unstable_by(drops - 1, f64::total_cmp).1;
        self.whole_squares + largest.max(self.dual.bound(drops))
    }

    /// Removes the column that matters most, and returns it. It is then to be taken or dropped.
    pub fn remove_best(&mut self, incumbent: &Point) -> usize {
        let p =
            if self.has_inverse { self.dearest_to_drop() } else { self.best_to_take(incumbent) };
        self.taking.remove(p);
        if self.has_inverse {
            self.dropping.remove(p);
            self.dual.swap_remove(p);
        }
        self.columns.swap_remove(p)
    }

    /// By δ, halfway to the point of `dual`.
    fn dearest_to_drop(&self) -> usize {
        let Side { diagonal, vector, .. } = &self.dropping;
        let cost =
            |j: usize| (vector[j] + 0.5 * self.dual.shift(j, diagonal[j])).powi(2) / diagonal[j];
        highest(0..vector.len(), cost).unwrap_or(0)
    }

    /// With no bound the order saves nothing. But a better model often shares a column with the
    /// incumbent, so those go first, for a search that is cut short.
    fn best_to_take(&self, incumbent: &Point) -> usize {
        let Side { diagonal, vector, .. } = &self.taking;
        let gain = |j: usize| vector[j] * vector[j] / diagonal[j];
        let is_shared = |&j: &usize| incumbent.entries.iter().any(|it| it.0 == self.columns[j]);
        let places = || 0..vector.len();
        highest(places().filter(is_shared), gain).or_else(|| highest(places(), gain)).unwrap_or(0)
    }

    /// Whether rounding leaves anything of the removed column.
    pub fn can_take(&self) -> bool {
        self.taking.pivot.0 > 0.0
    }

    /// Becomes the child that takes the column that the parent removed. One that is not to be split
    /// further needs only the lower triangle of S.
    pub fn take_from(&mut self, parent: &Self, is_to_split: bool) {
        let from = &parent.taking;
        self.columns.clone_from(&parent.columns);
        self.taken_squares = parent.taken_squares - from.change();
        self.whole_squares = parent.whole_squares;
        self.has_inverse = parent.has_inverse && is_to_split;
        vectorised!(simd => {
            self.taking.copy_vectors(from);
            eliminate(&mut self.taking.diagonal, &mut self.taking.vector, &from.row, from.pivot);
            let update = (&from.row[..], 1.0 / from.pivot.0);
            self.taking.matrix.downdate_from(simd, &from.matrix, update, is_to_split);
            if self.has_inverse {
                self.dropping.copy_vectors(&parent.dropping);
                self.dropping.matrix.copy_from(&parent.dropping.matrix);
                self.dual.copy_from(&parent.dual);
            }
        });
    }

    /// Becomes the child that drops the removed column.
    pub fn drop_removed(&mut self) {
        if self.has_inverse {
            self.whole_squares += self.dropping.change();
            let Side { matrix, diagonal, vector, row, pivot } = &mut self.dropping;
            vectorised!(simd => {
                eliminate(diagonal, vector, row, *pivot);
                matrix.downdate(simd, row, 1.0 / pivot.0);
            });
        }
    }

    /// Whether the column at this place may bring the sum of squares under `cutoff`.
    pub fn may_suffice(&self, i: usize, cutoff: f64) -> bool {
        may_suffice(self.taking.diagonal[i], self.taking.vector[i], self.taken_squares - cutoff)
    }

    /// From place `first` on, the first that may do so with an earlier one, and all such partners.
    pub fn next_pairs(&mut self, first: usize, cutoff: f64) -> Option<(usize, Vec<usize>)> {
        let size = self.columns.len();

        self.taking.diagonal.resize(size.next_multiple_of(LANES), 1.0);
        self.taking.vector.resize(size.next_multiple_of(LANES), 0.0);
        let Side { matrix, diagonal, vector, .. } = &self.taking;
        let pairs = Pairs { diagonal, products: vector, room: self.taken_squares - cutoff };
        let found = vectorised!(simd => {
            let mut found = None;
            for i in first..size {
                let entries = matrix.row(i, i);
                let partners = pairs.partners(simd, i, Row { entries, less: (0.0, entries) });
                if !partners.is_empty() {
                    found = Some((i, partners));
                    break;
                }
            }
            found
        });
        self.taking.diagonal.truncate(size);
        self.taking.vector.truncate(size);
        found
    }
}

/// The first place with the highest score, if any is over 0.
fn highest(places: impl Iterator<Item = usize>, score: impl Fn(usize) -> f64) -> Option<usize> {
    let higher = |best: (Option<usize>, f64), j: usize| match score(j) {
        score if score > best.1 => (Some(j), score),
        _ => best,
    };
    places.fold((None, 0.0), higher).0
}

#[cfg(test)]
mod tests {
    use eht_linalg::{Cholesky, Elimination, QuadraticModel, dot, gram_of};

    use super::super::projection::Inverse;
    use super::*;

    #[test]
    fn taking_and_dropping_agree_with_the_elimination() {
        let column = |j: usize| Vec::from_iter((0..30).map(|i| ((i * (j + 2)) as f64).sin() + 0.3));
        let (a, y) = (Vec::from_iter((0..11).map(column)), column(40));
        let (gram, products) = (gram_of(&a), Vec::from_iter(a.iter().map(|it| dot(it, &y))));
        let solved = |right: &[f64]| {
            let mut out = Vec::new();
            Cholesky::new(&gram, 0..11).solve(right, &mut out);
            out
        };
        let unit = |j: usize| Vec::from_iter((0..11).map(|i| f64::from(i == j)));
        let (matrix, x) = (Vec::from_iter((0..11).map(|j| solved(&unit(j)))), solved(&products));
        let inverse =
            Inverse { matrix, coefficients: x.clone(), squares: 0.0, curvatures: vec![0.0; 11] };
        let mut level = Level::new(&Projection {
            columns: Vec::from_iter(0..11),
            price: 0.0,
            gram: gram.clone(),
            products: products.clone(),
            squares: 0.0,
            kept_share: 1.0,
            inverse: Some(inverse),
        });
        let model = |x, gradient| QuadraticModel {
            x,
            gradient,
            hessian: gram.clone(),
            ..QuadraticModel::default()
        };
        let (whole, empty) = (model(x, vec![0.0; 11]), model(vec![0.0; 11], products.clone()));

        let mut dropped = Vec::new();
        for _ in 0..4 {
            level.find_bounds(2.0);
            let p = level.remove_best(&Point { entries: Vec::new(), value: 0.0 });
            let mut child = Level::default();
            child.take_from(&level, true);
            for (place, &j) in child.columns.iter().enumerate() {
                let own =
                    QuadraticModel { hessian: vec![vec![gram[j][j]]], ..QuadraticModel::default() };
                let added = Elimination::new(&empty, [p].into_iter()).addition(own, &[&gram[j]]);
                assert!((child.taking.diagonal[place] - added.model.hessian[0][0]).abs() < 1e-10);
            }
            level.drop_removed();
            dropped.push(p);
            let rise = Elimination::new(&whole, 0..11).removal(&dropped).rise;
            assert!(rise > 1e-3 && (level.whole_squares - 2.0 * rise).abs() < 1e-10);
        }
    }
}
