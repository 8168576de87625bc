//! What a quadratic model gains or loses when a block of coefficients goes in or out, and the *free*
//! ones adjust to that.
//!
//! Let H be the Hessian on the free coefficients x, and V its inverse. A block j outside has the slopes
//! gⱼ, the Hessian entries hⱼ against x, and the regression coefficients wⱼ = Vhⱼ on x. Once x has
//! adjusted to it, its Hessian is Dⱼ = Hⱼⱼ − hⱼᵀVhⱼ. Then
//!
//! > adding j lowers the value by ½gⱼᵀDⱼ⁻¹gⱼ;
//! >
//! > dropping block i raises it by ½xᵢᵀVᵢᵢ⁻¹xᵢ, changes gⱼ by −wⱼᵢᵀVᵢᵢ⁻¹xᵢ, and Dⱼ by wⱼᵢᵀVᵢᵢ⁻¹wⱼᵢ.
//!
//! A swap is a drop and then an add. A coefficient that is not free, such as one at a bound, is
//! dropped by moving it to 0 like a column outside.

use std::cell::OnceCell;

use super::active_set::{QuadraticModel, submatrix};
use super::cholesky::Cholesky;
use crate::kernels::{add_scaled, dot, gram_of};

/// A model whose slope is 0 in its free coefficients. Coefficients go by their positions in it.
pub struct Elimination<'m> {
    model: &'m QuadraticModel,
    factor: Cholesky,
    /// The place of each free coefficient in the factor.
    places: Vec<Option<usize>>,
    inverse_diagonal: OnceCell<Vec<f64>>,
}

/// The drop of a block. By default it drops nothing.
#[derive(Default)]
pub struct Removal {
    /// How far it raises the model's value.
    pub rise: f64,
    /// The weight of each of its coefficients' couplings in the change of gⱼ.
    slope_weights: Vec<(usize, f64)>,
    /// Its free coefficients, and the rows of an R with RᵀR = Vᵢᵢ⁻¹.
    free: Vec<usize>,
    root: Vec<Vec<f64>>,
}

/// A block outside, once the free coefficients have adjusted to it.
pub struct Addition {
    /// Its model at 0, with gⱼ and Dⱼ.
    pub model: QuadraticModel,
    /// For each of its coefficients, by position: wⱼ at a free one, and else the entry of Dⱼ's kind.
    couplings: Vec<Vec<f64>>,
}

impl<'m> Elimination<'m> {
    /// Frees each of these coefficients in turn, unless its column depends on those before it.
    pub fn new(model: &'m QuadraticModel, free: impl Iterator<Item = usize>) -> Self {
        let factor = Cholesky::new(&model.hessian, free);
        let mut places = vec![None; model.x.len()];
        factor.members.iter().enumerate().for_each(|(place, &i)| places[i] = Some(place));
        Self { model, factor, places, inverse_diagonal: OnceCell::new() }
    }

    /// Each free coefficient, with how far its drop alone raises the value.
    pub fn rises(&self) -> impl Iterator<Item = (usize, f64)> {
        let members = self.factor.members.iter().zip(self.inverse_diagonal());
        members.map(|(&i, inverse)| (i, 0.5 * self.model.x[i] * self.model.x[i] / inverse))
    }

    /// The drop of these coefficients.
    pub fn removal(&self, block: &[usize]) -> Removal {
        let QuadraticModel { x, gradient, hessian, .. } = self.model;
        let (free, held): (Vec<usize>, Vec<usize>) =
            block.iter().partition(|&&i| self.places[i].is_some());
        let mut removal = Removal::default();
        let mut remaining: Vec<f64> = free.iter().map(|&i| x[i]).collect();
        if !held.is_empty() {
            // The change of the gradient as the held ones go to 0, before the others adjust.
            let mut change = vec![0.0; x.len()];
            held.iter().for_each(|&i| add_scaled(&mut change, -x[i], &hessian[i]));
            let (explained, adjustment) = self.regression(&change);
            let own: f64 = held.iter().map(|&i| -x[i] * (gradient[i] + 0.5 * change[i])).sum();
            removal.rise = own - 0.5 * dot(&explained, &explained);
            removal.slope_weights.extend(held.iter().map(|&i| (i, -x[i])));
            remaining.iter_mut().zip(&free).for_each(|(x, &i)| *x -= adjustment[i]);
        }

        removal.root = inverse_root(&self.inverse_block(&free));
        let mut weights = vec![0.0; free.len()];
        for row in &removal.root {
            let length = dot(row, &remaining);
            removal.rise += 0.5 * length * length;
            add_scaled(&mut weights, -length, row);
        }
        removal.slope_weights.extend(free.iter().copied().zip(weights));
        Removal { free, ..removal }
    }

    /// The add of a block, from its own model at 0, and each of its coefficients' Hessian entries
    /// against this model's.
    pub fn addition(&self, mut own: QuadraticModel, against: &[impl AsRef<[f64]>]) -> Addition {
        let (mut projections, mut couplings) = (Vec::new(), Vec::new());
        for entries in against.iter().map(AsRef::as_ref) {
            let (projection, weights) = self.regression(entries);
            let mut coupling = weights.clone();
            for (i, coupling) in coupling.iter_mut().enumerate() {
                if self.places[i].is_none() && self.model.x[i] != 0.0 {
                    *coupling = entries[i] - dot(&self.model.hessian[i], &weights);
                }
            }
            projections.push(projection);
            couplings.push(coupling);
        }
        for (row, projection) in own.hessian.iter_mut().zip(&projections) {
            row.iter_mut().zip(&projections).for_each(|(entry, it)| *entry -= dot(projection, it));
        }
        Addition { model: own, couplings }
    }

    /// Drops all these blocks, each time the one that costs least. Before each drop, and after the last,
    /// `visit` gets the blocks that are left and the best point with them.
    ///
    /// This is the optimal brain surgeon of Hassibi and Stork (1993).
    pub fn drop_in_turn(
        &self,
        mut blocks: Vec<Vec<usize>>,
        mut visit: impl FnMut(&[Vec<usize>], &[f64]),
    ) {
        let (mut x, size) = (self.model.x.clone(), self.model.x.len());
        let mut inverse: Vec<_> = (0..size).map(|i| self.regression(&unit(i, size)).1).collect();
        let mut is_dropped = vec![false; size];
        loop {
            visit(&blocks, &x);
            let cost = |block: &Vec<usize>| {
                if let &[i] = &block[..] {
                    return x[i] * x[i] / inverse[i][i];
                }
                let (own, mut solved) = (submatrix(&inverse, block), Vec::new());
                let part: Vec<f64> = block.iter().map(|&i| x[i]).collect();
                Cholesky::new(&own, 0..block.len()).forward(&part, &mut solved);
                dot(&solved, &solved)
            };
            let costs = blocks.iter().map(cost).enumerate();
            let Some((cheapest, _)) = costs.min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
            for i in blocks.remove(cheapest) {
                let row = std::mem::take(&mut inverse[i]);
                is_dropped[i] = true;
                if row[i] > 0.0 {
                    let share = x[i] / row[i];
                    add_scaled(&mut x, -share, &row);
                    for at in (0..size).filter(|&at| !is_dropped[at]) {
                        add_scaled(&mut inverse[at], -row[at] / row[i], &row);
                    }
                }
            }
            // The first inverse may have lost half its digits. A step of refinement wins them back.
            (0..size).filter(|&i| is_dropped[i]).for_each(|i| x[i] = 0.0);
            let staying = Vec::from_iter((0..size).filter(|&i| !is_dropped[i]));
            let (mut change, mut gradient) = (x.clone(), vec![0.0; size]);
            add_scaled(&mut change, -1.0, &self.model.x);
            staying.iter().for_each(|&i| gradient[i] = dot(&self.model.hessian[i], &change));
            staying.iter().for_each(|&i| x[i] -= dot(&inverse[i], &gradient));
        }
    }

    /// For a vector h with an entry at each position: L⁻¹h, and Vh by position.
    fn regression(&self, entries: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut projection = Vec::with_capacity(self.factor.members.len());
        self.factor.forward(entries, &mut projection);
        let (mut solved, mut weights) = (projection.clone(), vec![0.0; self.places.len()]);
        self.factor.backward(&mut solved);
        self.factor.members.iter().zip(solved).for_each(|(&i, weight)| weights[i] = weight);
        (projection, weights)
    }

    fn inverse_diagonal(&self) -> &[f64] {
        self.inverse_diagonal.get_or_init(|| self.factor.inverse_diagonal())
    }

    /// Vᵢᵢ.
    fn inverse_block(&self, free: &[usize]) -> Vec<Vec<f64>> {
        if let &[i] = free {
            return vec![vec![self.places[i].map_or(0.0, |place| self.inverse_diagonal()[place])]];
        }
        let image = |&i: &usize| {
            let mut image = Vec::new();
            self.factor.forward(&unit(i, self.places.len()), &mut image);
            image
        };
        gram_of(&Vec::from_iter(free.iter().map(image)))
    }
}

impl Addition {
    /// Its model after a drop.
    pub fn after(&self, removal: &Removal) -> QuadraticModel {
        let mut model = self.model.clone();
        for (slope, couplings) in model.gradient.iter_mut().zip(&self.couplings) {
            *slope += removal.slope_change(couplings);
        }
        for row in &removal.root {
            let lengths = Vec::from_iter(self.couplings.iter().map(|it| removal.along(row, it)));
            for (entries, &length) in model.hessian.iter_mut().zip(&lengths) {
                entries
                    .iter_mut()
                    .zip(&lengths)
                    .for_each(|(entry, other)| *entry += length * other);
            }
        }
        model
    }

    /// The same for a block of one coefficient: its slope and its curvature.
    pub fn parabola_after(&self, removal: &Removal) -> (f64, f64) {
        let couplings = &self.couplings[0];
        let regained: f64 =
            removal.root.iter().map(|row| removal.along(row, couplings).powi(2)).sum();
        (
            self.model.gradient[0] + removal.slope_change(couplings),
            self.model.hessian[0][0] + regained,
        )
    }
}

impl Removal {
    fn slope_change(&self, couplings: &[f64]) -> f64 {
        self.slope_weights.iter().map(|&(i, weight)| weight * couplings[i]).sum()
    }

    fn along(&self, row: &[f64], couplings: &[f64]) -> f64 {
        self.free.iter().zip(row).map(|(&i, weight)| weight * couplings[i]).sum()
    }
}

fn unit(i: usize, size: usize) -> Vec<f64> {
    (0..size).map(|at| f64::from(at == i)).collect()
}

/// The rows of L⁻¹, for the Cholesky factor L of a matrix.
fn inverse_root(matrix: &[Vec<f64>]) -> Vec<Vec<f64>> {
    if let [row] = matrix {
        return vec![vec![row[0].sqrt().recip()]];
    }
    let factor = Cholesky::new(matrix, 0..matrix.len());
    let row = |r: usize| {
        let (mut solved, mut row) = (unit(r, r + 1), vec![0.0; matrix.len()]);
        factor.backward(&mut solved);
        factor.members.iter().zip(solved).for_each(|(&i, entry)| row[i] = entry);
        row
    };
    (0..factor.members.len()).map(row).collect()
}
