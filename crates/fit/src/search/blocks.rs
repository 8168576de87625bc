//! The prices of moves where a whole block of coefficients goes in or out.
//!
//! These are the formulas of `prices.rs` with matrices for numbers. Let H = LLᵀ be the Hessian on the
//! support's free coefficients x. For a block j outside it, let Pⱼ = L⁻¹hⱼ and Dⱼ = Hⱼⱼ − PⱼᵀPⱼ. For a
//! block i inside it, let the columns of Qᵢ be an orthonormal basis of L⁻¹Eᵢ = QᵢRᵢ, where Eᵢ picks
//! its coefficients, and let uᵢ = Rᵢ⁻ᵀxᵢ. Then, with W = QᵢᵀPⱼ:
//!
//! > adding j lowers the value by ½gⱼᵀDⱼ⁻¹gⱼ;
//! >
//! > dropping i raises it by ½‖uᵢ‖², changes gⱼ by −Wᵀuᵢ, and changes Dⱼ by WᵀW.
//!
//! Those Hessian entries are costly, so in a large table only the steepest blocks are priced.

use eht_core::internal::{Cholesky, DEPENDENT, QuadraticModel, add_scaled, dot};

use super::beams::{Support, SupportKey, Tried, tie_tolerance};
use super::moves::{Move, Moves};
use crate::objective::{Evaluation, Objective};

/// Blocks are priced until they have cost this many multiplications, and at least so many are.
const PRICING_WORK: usize = 4_000_000;
const LEAST_PRICED: usize = 24;
/// A swap gains no more than its add would alone, so only this many of the best adds, beyond those
/// that are wanted, are priced after each drop.
const MORE_SWAPPED: usize = 10;

/// The quadratic model at a support, and the blocks that may join it.
pub(super) struct Blocks<'a> {
    objective: &'a Objective<'a>,
    model: QuadraticModel,
    outside: Vec<Block>,
}

struct Block {
    group: usize,
    coefficients: Vec<usize>,
    slopes: Vec<f64>,
    /// Each coefficient's Hessian entries against the support, and against the block itself.
    against_support: Vec<Vec<f64>>,
    own: Vec<Vec<f64>>,
}

/// A block once the support has adjusted to it: Pⱼ, and the model with gⱼ and Dⱼ.
struct Adjusted {
    group: usize,
    projections: Vec<Vec<f64>>,
    model: QuadraticModel,
    gain: f64,
}

/// The drop of a block: its move, Qᵢ and uᵢ.
struct Dropped {
    start: Move,
    basis: Vec<Vec<f64>>,
    lengths: Vec<f64>,
}

impl<'a> Blocks<'a> {
    pub fn new(objective: &'a Objective<'a>, Support { columns, x, .. }: &Support) -> Self {
        let rows = objective.evaluate(columns, x);
        let (model, slopes) = (objective.model(columns, x, &rows), objective.all_slopes(&rows));
        let groups = steepest(objective, &rows, columns, &slopes);
        let members: Vec<Vec<usize>> =
            groups.iter().map(|&group| objective.members(group)).collect();
        let (entries, mut next) = (objective.hessian_entries(&rows, columns, &members.concat()), 0);
        let block = |(group, coefficients): (usize, Vec<usize>)| {
            let places = next..next + coefficients.len();
            next = places.end;
            let mut own = objective.hessian_entries(&rows, &coefficients, &coefficients);
            objective.add_ridge(&mut own, &coefficients);
            Block {
                group,
                slopes: coefficients.iter().map(|&k| slopes[k]).collect(),
                against_support: places
                    .map(|at| entries.iter().map(|row| row[at]).collect())
                    .collect(),
                own,
                coefficients,
            }
        };
        Self { objective, model, outside: groups.into_iter().zip(members).map(block).collect() }
    }

    /// The best `count` adds and, unless only adds are wanted, every drop and the best swaps.
    pub fn best_moves(&self, tried: &Tried, count: usize, only_adds: bool) -> Moves {
        let (objective, model) = (self.objective, &self.model);
        let bounds = objective.bounds_of(&model.columns);
        let is_free = |&i: &usize| bounds[i].0 < model.x[i] && model.x[i] < bounds[i].1;
        let factor = Cholesky::new(&model.hessian, (0..bounds.len()).filter(is_free));
        let mut groups: Vec<_> =
            model.columns.iter().map(|&k| objective.group_of(k)).enumerate().collect();
        groups.drain(..objective.fixed.len());
        let inside: Vec<_> = groups.chunk_by(|a, b| a.1 == b.1).collect();
        let key = SupportKey::of(inside.iter().filter_map(|block| block[0].1));
        let whole = Move { dropped: None, added: None, value: model.value, extent: 0.0, key };

        let mut adjusted: Vec<_> =
            self.outside.iter().map(|it| self.adjusted(it, &factor)).collect();
        adjusted.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        let tie = tie_tolerance(objective.is_quadratic(), model.value);
        let after_add = |start: Move, group: usize, gain: f64| {
            let (value, key) = (start.value - gain, start.key.toggled(group));
            (gain > tie && !tried.contains(&key)).then_some(Move {
                added: Some(group),
                extent: start.extent + gain,
                value,
                key,
                ..start
            })
        };
        let adds = adjusted.iter().filter_map(|it| after_add(whole, it.group, it.gain));
        let mut moves = Moves { adds: adds.take(count).collect(), ..Moves::default() };
        for block in inside.into_iter().filter(|_| !only_adds) {
            let dropped = self.dropped(block, whole, &factor);
            let swap =
                |it: &Adjusted| after_add(dropped.start, it.group, self.gain_after(&dropped, it));
            moves.swaps.extend(adjusted.iter().take(count + MORE_SWAPPED).filter_map(swap));
            moves.drops.extend(Some(dropped.start).filter(|it| !tried.contains(&it.key)));
        }
        for moves in [&mut moves.swaps, &mut moves.drops] {
            moves.sort_by(|a, b| a.value.total_cmp(&b.value));
        }
        moves
    }

    /// The model, with the coefficients of one more group if one is given.
    pub fn model_with(&self, group: Option<usize>) -> QuadraticModel {
        let mut model = self.model.clone();
        for block in self.outside.iter().filter(|block| Some(block.group) == group) {
            for (i, &k) in block.coefficients.iter().enumerate() {
                model.push(
                    k,
                    block.slopes[i],
                    [&block.against_support[i], &block.own[i][..=i]].concat(),
                );
            }
        }
        model
    }

    fn adjusted(&self, block: &Block, factor: &Cholesky) -> Adjusted {
        let projections: Vec<_> =
            block.against_support.iter().map(|it| forward(factor, it)).collect();
        let mut hessian = block.own.clone();
        for (i, row) in hessian.iter_mut().enumerate() {
            // Without this, the rounding of a dependent column would pass for a gain.
            row[i] *= 1.0 + DEPENDENT;
            row.iter_mut()
                .zip(&projections)
                .for_each(|(entry, it)| *entry -= dot(&projections[i], it));
        }
        let model = QuadraticModel {
            columns: block.coefficients.clone(),
            x: vec![0.0; hessian.len()],
            value: 0.0,
            gradient: block.slopes.clone(),
            hessian,
            root: None,
        };
        Adjusted { group: block.group, projections, gain: self.gain(&model), model }
    }

    /// `block` has the position and the group of each coefficient.
    fn dropped(&self, block: &[(usize, Option<usize>)], whole: Move, factor: &Cholesky) -> Dropped {
        let (model, mut rise) = (&self.model, 0.0);
        let (mut basis, mut lengths) = (Vec::<Vec<f64>>::new(), Vec::new());
        for &(i, _) in block {
            let mut length = model.x[i];
            if factor.members.binary_search(&i).is_err() {
                // A coefficient at a bound is priced as if the others did not adjust to it.
                rise += length * (0.5 * model.hessian[i][i] * length - model.gradient[i]);
                continue;
            }
            let unit: Vec<f64> = (0..model.x.len()).map(|at| f64::from(at == i)).collect();
            let mut vector = forward(factor, &unit);
            for (earlier, earlier_length) in basis.iter().zip(&lengths) {
                let overlap = dot(earlier, &vector);
                add_scaled(&mut vector, -overlap, earlier);
                length -= overlap * earlier_length;
            }
            let norm = dot(&vector, &vector).sqrt();
            basis.push(vector.iter().map(|entry| entry / norm).collect());
            lengths.push(length / norm);
        }
        let (first, group) = block[0];
        let value = whole.value + rise + 0.5 * dot(&lengths, &lengths);
        let key = group.map_or(whole.key, |group| whole.key.toggled(group));
        Dropped {
            start: Move {
                dropped: Some(first),
                added: None,
                value,
                extent: value - whole.value,
                key,
            },
            basis,
            lengths,
        }
    }

    fn gain_after(&self, dropped: &Dropped, added: &Adjusted) -> f64 {
        let mut model = added.model.clone();
        let mut couplings = vec![0.0; model.x.len()];
        for (vector, length) in dropped.basis.iter().zip(&dropped.lengths) {
            couplings.iter_mut().zip(&added.projections).for_each(|(w, it)| *w = dot(vector, it));
            for ((slope, row), w) in
                model.gradient.iter_mut().zip(&mut model.hessian).zip(&couplings)
            {
                *slope -= length * w;
                row.iter_mut().zip(&couplings).for_each(|(entry, other)| *entry += w * other);
            }
        }
        self.gain(&model)
    }

    fn gain(&self, model: &QuadraticModel) -> f64 {
        if self.objective.fit.has_bounds() {
            return model.gain_at(&model.minimiser(&self.objective.bounds_of(&model.columns)));
        }
        let step = forward(&Cholesky::new(&model.hessian, 0..model.x.len()), &model.gradient);
        0.5 * dot(&step, &step)
    }
}

fn forward(factor: &Cholesky, vector: &[f64]) -> Vec<f64> {
    let mut solved = Vec::with_capacity(factor.members.len());
    factor.forward(vector, &mut solved);
    solved
}

/// The groups outside the support that are worth pricing. A column's steepness is what it would gain
/// if it had the curvatures of an intercept, which allows for the overlap of the outputs.
fn steepest(
    objective: &Objective<'_>,
    rows: &Evaluation,
    support: &[usize],
    slopes: &[f64],
) -> Vec<usize> {
    let (groups, width) = (&objective.fit.groups, objective.design.intercept());
    let intercepts = objective.coefficients_of([width]);
    let factor = (objective.outputs > 1).then(|| {
        Cholesky::new(
            &objective.hessian_entries(rows, &intercepts, &intercepts),
            0..intercepts.len(),
        )
    });
    let (mut steepness, mut own, mut solved) = (vec![None; width], Vec::new(), Vec::new());
    for j in
        (0..width).filter(|&j| objective.is_candidate[j] && objective.fit.bounds(j) != (0.0, 0.0))
    {
        own.clear();
        own.extend(objective.open_slopes(slopes, j));
        if let Some(factor) = &factor {
            factor.forward(&own, &mut solved);
            own.clone_from(&solved);
        }
        *steepness[groups.of(j)].get_or_insert(0.0) += dot(&own, &own);
    }
    support.iter().filter_map(|&k| objective.group_of(k)).for_each(|group| steepness[group] = None);
    let mut ranked: Vec<(usize, f64)> =
        steepness.into_iter().enumerate().filter_map(|(group, it)| Some((group, it?))).collect();
    let work_a_column =
        (objective.weights.len() + 500) * objective.outputs.pow(2) * (support.len() + 16);
    let count = LEAST_PRICED.max(PRICING_WORK / work_a_column);
    let order = |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
    if ranked.len() > count {
        ranked.select_nth_unstable_by(count, order);
        ranked.truncate(count);
    }
    ranked.sort_by(order);
    ranked.into_iter().map(|(group, _)| group).collect()
}
