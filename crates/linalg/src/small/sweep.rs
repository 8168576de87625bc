//! A quadratic model whose coefficients go in and out one at a time, by Goodnight's sweep operator.
//!
//! It keeps all that an [`Elimination`](super::Elimination) would find anew: −V among the free
//! coefficients, each wⱼ, and the Hessian D of those outside. So a move is one update of rank 1, and
//! what any move would change can be read off. Rounding builds up, so it suits short walks.

use super::active_set::QuadraticModel;
use crate::kernels::dot;
use crate::simd::vectorised;

/// A column stays out if the free ones leave less than this share of its square.
const LEAST_LEFT: f64 = 1e-10;

/// The least point of a model on some of its coefficients, with the others at 0.
#[derive(Clone)]
pub struct Sweep {
    /// Row after row.
    matrix: Vec<f64>,
    /// A free coefficient, or else the negative slope.
    vector: Vec<f64>,
    /// The model's diagonal.
    squares: Vec<f64>,
    is_free: Vec<bool>,
    /// The model's value, less that at 0.
    pub value: f64,
}

impl Sweep {
    /// With no coefficient free.
    pub fn new(model: &QuadraticModel) -> Self {
        let (rows, size) = (model.hessian.iter().zip(&model.gradient), model.x.len());
        Self {
            matrix: model.hessian.concat(),
            vector: rows.map(|(row, slope)| dot(row, &model.x) - slope).collect(),
            squares: (0..size).map(|i| model.hessian[i][i]).collect(),
            is_free: vec![false; size],
            value: 0.0,
        }
    }

    /// Whether each coefficient is free.
    pub fn free(&self) -> &[bool] {
        &self.is_free
    }

    /// A free coefficient. For one outside, this has the sign with which it would enter.
    pub fn coefficient(&self, i: usize) -> f64 {
        self.vector[i]
    }

    #[inline]
    fn entry(&self, i: usize, j: usize) -> f64 {
        self.matrix[i * self.vector.len() + j]
    }

    /// How far the drop of a free coefficient raises the value.
    #[inline]
    pub fn rise(&self, i: usize) -> f64 {
        -0.5 * self.vector[i] * self.vector[i] / self.entry(i, i)
    }

    /// The coefficient with which j would enter, perhaps after a drop, and how far that lowers the
    /// value. `None` if its column depends on the free ones.
    #[inline]
    pub fn addition(&self, j: usize, dropped: Option<usize>) -> Option<(f64, f64)> {
        let (mut pull, mut curvature) = (self.vector[j], self.entry(j, j));
        if let Some(i) = dropped {
            let weight = self.entry(i, j) / self.entry(i, i);
            pull -= weight * self.vector[i];
            curvature -= weight * self.entry(i, j);
        }
        let step = pull / curvature;
        (curvature > LEAST_LEFT * self.squares[j]).then_some((step, 0.5 * step * pull))
    }

    /// Drops a free coefficient, or frees one that has an [`addition`](Self::addition).
    pub fn toggle(&mut self, p: usize) {
        let (size, pivot, own) = (self.vector.len(), self.entry(p, p), self.vector[p]);
        let (row, sign) = (self.matrix[p * size..][..size].to_vec(), pivot.signum());
        crate::work::count(size * size);
        vectorised!(for ((line, entry), &shared) in
            self.matrix.chunks_exact_mut(size).zip(&mut self.vector).zip(&row)
        {
            let weight = shared / pivot;
            for (to, from) in line.iter_mut().zip(&row) {
                *to -= weight * from;
            }
            line[p] = sign * weight;
            *entry -= weight * own;
        });
        for (to, from) in self.matrix[p * size..].iter_mut().zip(&row) {
            *to = sign * from / pivot;
        }
        self.matrix[p * size + p] = -1.0 / pivot;
        self.vector[p] = sign * own / pivot;
        self.value -= 0.5 * own * own / pivot;
        self.is_free[p] = !self.is_free[p];
    }
}

#[cfg(test)]
mod tests {
    use super::super::Elimination;
    use super::*;
    use crate::kernels::gram_of;

    #[test]
    fn a_walk_agrees_with_the_elimination() {
        let column = |j: usize| Vec::from_iter((0..30).map(|i| ((i * (j + 2)) as f64).sin() + 0.3));
        let (a, y) = (Vec::from_iter((0..9).map(column)), column(40));
        let gradient = a.iter().map(|it| -dot(it, &y)).collect();
        let mut model = QuadraticModel::new(Vec::new(), vec![0.0; 9], gradient, gram_of(&a));
        let mut sweep = Sweep::new(&model);
        [3, 0, 7, 5, 0, 2, 3, 8].into_iter().for_each(|p| sweep.toggle(p));
        let range = |&is_free: &bool| if is_free { (f64::MIN, f64::MAX) } else { (0.0, 0.0) };
        let x = model.minimiser(&Vec::from_iter(sweep.free().iter().map(range)));
        assert!((model.gain_at(&x) + sweep.value).abs() < 1e-12 && sweep.value < -1e-3);
        model.move_to(x);
        let elimination = Elimination::new(&model, [2, 5, 7, 8].into_iter());
        for (i, rise) in elimination.rises() {
            let own = QuadraticModel::new(
                vec![4],
                vec![0.0],
                vec![model.gradient[4]],
                vec![vec![model.hessian[4][4]]],
            );
            let addition = elimination.addition(own, &model.hessian[4..=4]);
            let (slope, curvature) = addition.parabola_after(&elimination.removal(&[i]));
            let (step, gain) = sweep.addition(4, Some(i)).unwrap();
            let errors =
                [sweep.rise(i) - rise, step + slope / curvature, gain + 0.5 * step * slope];
            assert!(errors.iter().all(|it| it.abs() < 1e-12), "{errors:?}");
        }
    }
}
