//! The estimates of moves where a whole block of coefficients goes in or out, by [`Elimination`].
//!
//! A block's Hessian entries are costly, so in a large table only the steepest blocks are estimated.

use eht_linalg::{
    Addition, Cholesky, DEPENDENT, Elimination, QuadraticModel, Removal, dot, parabola_gain,
};

use rustc_hash::FxHashMap;

use super::beams::{Support, SupportKey, Tried, tie_tolerance};
use super::moves::{Move, Moves};
use crate::problem::{Evaluation, Objective, Point};

/// Blocks are estimated until they have cost this many multiplications, and at least so many are.
const ESTIMATING_WORK: usize = 4_000_000;
const LEAST_ESTIMATED: usize = 24;
/// A swap gains no more than its add would alone, so only this many of the best adds, beyond those
/// that are wanted, are estimated after each drop.
const MORE_SWAPPED: usize = 10;

/// The quadratic model at a support, and the blocks that may join it.
pub(crate) struct Blocks<'a> {
    objective: &'a Objective<'a>,
    model: QuadraticModel,
    outside: Vec<Block>,
}

struct Block {
    group: usize,
    /// The objective's model in its coefficients alone, at 0.
    own: QuadraticModel,
    /// Each coefficient's Hessian entries against the support.
    against_support: Vec<Vec<f64>>,
}

impl Block {
    fn addition(&self, elimination: &Elimination<'_>) -> Addition {
        let mut own = self.own.clone();
        // Without this, the rounding of a dependent column would pass for a gain.
        (0..own.x.len()).for_each(|i| own.hessian[i][i] *= 1.0 + DEPENDENT);
        elimination.addition(own, &self.against_support)
    }
}

impl<'a> Blocks<'a> {
    pub fn new(objective: &'a Objective<'a>, Support { columns, x, .. }: &Support) -> Self {
        let rows = objective.evaluate(columns, x);
        let (model, slopes) = (objective.model(columns, x, &rows), objective.full_gradient(&rows));
        let groups = steepest(objective, &rows, columns, &slopes);
        let members = groups.iter().map(|&group| objective.layout.members(group)).collect();
        Self::of(objective, (model, &rows), (groups, members), |k| slopes[k])
    }

    /// With just these groups outside, which may repeat other columns. The point need not be the best
    /// on its columns.
    pub fn among(objective: &'a Objective<'a>, point: &Point, groups: Vec<usize>) -> Self {
        let (layout, rows) = (&objective.layout, objective.evaluate(&point.coefficients, &point.x));
        let of_group = |&group: &usize| match layout.constraints.groups.is_alone(group) {
            true => layout.coefficients_of([group]),
            false => layout.members(group),
        };
        let members: Vec<Vec<usize>> = groups.iter().map(of_group).collect();
        let all = members.concat();
        let slopes = FxHashMap::from_iter(
            all.iter().copied().zip(objective.gradient_in(&rows.slopes, &all)),
        );
        let model = objective.model(&point.coefficients, &point.x, &rows);
        let mut blocks = Self::of(objective, (model, &rows), (groups, members), |k| slopes[&k]);

        let best = blocks.model.minimiser(&objective.bounds_of(&point.coefficients));
        let step = blocks.model.step_to(&best);
        for Block { own, against_support, .. } in &mut blocks.outside {
            own.gradient
                .iter_mut()
                .zip(against_support)
                .for_each(|(slope, row)| *slope += dot(row, &step));
        }
        blocks.model.move_to(best);
        blocks
    }

    /// From the groups outside with the coefficients of each, and the slope of such a coefficient.
    fn of(
        objective: &'a Objective<'a>,
        (model, rows): (QuadraticModel, &Evaluation),
        (groups, members): (Vec<usize>, Vec<Vec<usize>>),
        slope: impl Fn(usize) -> f64,
    ) -> Self {
        let (entries, mut next) =
            (objective.hessian_entries(rows, &model.columns, &members.concat()), 0);
        let block = |(group, coefficients): (usize, Vec<usize>)| {
            let places = next..next + coefficients.len();
            next = places.end;
            let mut own = objective.hessian_entries(rows, &coefficients, &coefficients);
            objective.ridge.add_hessian(&mut own, &coefficients);
            let against_support =
                places.map(|at| entries.iter().map(|row| row[at]).collect()).collect();
            let (zeros, gradient) =
                (vec![0.0; own.len()], coefficients.iter().map(|&k| slope(k)).collect());
            Block {
                group,
                own: QuadraticModel::new(coefficients, zeros, gradient, own),
                against_support,
            }
        };
        Self { objective, model, outside: groups.into_iter().zip(members).map(block).collect() }
    }

    /// The best `count` adds and, unless only adds are wanted, every drop and the best swaps.
    pub(super) fn best_moves(&self, tried: &Tried, count: usize, only_adds: bool) -> Moves {
        let (objective, model) = (self.objective, &self.model);
        let elimination = self.elimination();
        let mut groups: Vec<_> =
            model.columns.iter().map(|&k| objective.layout.group_of(k)).enumerate().collect();
        groups.drain(..objective.layout.fixed.len());
        let inside: Vec<_> = groups.chunk_by(|a, b| a.1 == b.1).collect();
        let key = SupportKey::of(inside.iter().filter_map(|block| block[0].1));
        let whole = Move { dropped: None, added: None, value: model.value, magnitude: 0.0, key };

        let mut additions = Vec::new();
        for block in &self.outside {
            let addition = block.addition(&elimination);
            additions.push((self.gain(&addition, &Removal::default()), block.group, addition));
        }
        additions.sort_by(|a, b| b.0.total_cmp(&a.0));
        let tie = tie_tolerance(objective.is_quadratic(), model.value);
        let after_add = |start: Move, group: usize, gain: f64| {
            let (value, key) = (start.value - gain, start.key.toggled(group));
            (gain > tie && !tried.contains(&key)).then_some(Move {
                added: Some(group),
                magnitude: start.magnitude + gain,
                value,
                key,
                ..start
            })
        };
        let adds = additions.iter().filter_map(|&(gain, group, _)| after_add(whole, group, gain));
        let mut moves = Moves { adds: adds.take(count).collect(), ..Moves::default() };
        for block in inside.into_iter().filter(|_| !only_adds) {
            let removal = elimination.removal(&Vec::from_iter(block.iter().map(|&(at, _)| at)));
            let (first, group) = block[0];
            let drop = Move {
                dropped: Some(first),
                added: None,
                value: whole.value + removal.rise,
                magnitude: removal.rise,
                key: group.map_or(key, |group| key.toggled(group)),
            };
            for (_, group, addition) in additions.iter().take(count + MORE_SWAPPED) {
                moves.swaps.extend(after_add(drop, *group, self.gain(addition, &removal)));
            }
            if !tried.contains(&drop.key) {
                moves.drops.push(drop);
            }
        }
        for moves in [&mut moves.swaps, &mut moves.drops] {
            moves.sort_by(|a, b| a.value.total_cmp(&b.value));
        }
        moves
    }

    /// The model's value, and how far that rises if a group outside takes the place of one inside. `wanted`
    /// lists those outside for each group inside, and the rises are laid out likewise.
    pub fn rises_of_swaps(&self, wanted: &[(usize, Vec<usize>)]) -> (f64, Vec<Vec<f64>>) {
        let (layout, elimination) = (&self.objective.layout, self.elimination());
        let additions = FxHashMap::from_iter(
            self.outside.iter().map(|it| (it.group, it.addition(&elimination))),
        );
        let of_group = |(group, others): &(usize, Vec<usize>)| {
            let is_own = |&at: &usize| layout.group_of(self.model.columns[at]) == Some(*group);
            let removal =
                elimination.removal(&Vec::from_iter((0..self.model.x.len()).filter(is_own)));
            others
                .iter()
                .map(|other| removal.rise - self.gain(&additions[other], &removal))
                .collect()
        };
        (self.model.value, wanted.iter().map(of_group).collect())
    }

    fn elimination(&self) -> Elimination<'_> {
        let (model, bounds) = (&self.model, self.objective.bounds_of(&self.model.columns));
        let is_free = |&i: &usize| bounds[i].0 < model.x[i] && model.x[i] < bounds[i].1;
        Elimination::new(model, (0..bounds.len()).filter(is_free))
    }

    /// The model, with the coefficients of one more group if one is given.
    pub fn model_with(&self, group: Option<usize>) -> QuadraticModel {
        let mut model = self.model.clone();
        for block in self.outside.iter().filter(|block| Some(block.group) == group) {
            let Block { own, against_support, .. } = block;
            for (i, &k) in own.columns.iter().enumerate() {
                model.push(
                    k,
                    own.gradient[i],
                    [&against_support[i], &own.hessian[i][..=i]].concat(),
                );
            }
        }
        model
    }

    /// What a block gains after a drop, within its bounds.
    fn gain(&self, addition: &Addition, removal: &Removal) -> f64 {
        // A block of one coefficient needs no factorisation.
        if let [k] = addition.model.columns[..] {
            let (slope, curvature) = addition.parabola_after(removal);
            let bounds = self.objective.bounds(k);
            return if curvature > 0.0 { parabola_gain(bounds, slope, curvature) } else { 0.0 };
        }
        let (model, mut step) = (addition.after(removal), Vec::new());
        if self.objective.layout.constraints.has_bounds() {
            return model.gain_at(&model.minimiser(&self.objective.bounds_of(&model.columns)));
        }
        Cholesky::new(&model.hessian, 0..model.x.len()).forward(&model.gradient, &mut step);
        0.5 * dot(&step, &step)
    }
}

/// The groups outside the support that are worth estimating. A column's steepness is what it would gain
/// if it had the curvatures of an intercept, which allows for the overlap of the outputs.
fn steepest(
    objective: &Objective<'_>,
    rows: &Evaluation,
    support: &[usize],
    slopes: &[f64],
) -> Vec<usize> {
    let (groups, width) = (&objective.layout.constraints.groups, objective.z.intercept());
    let intercepts = objective.layout.coefficients_of([width]);
    let factor = (objective.layout.outputs > 1).then(|| {
        Cholesky::new(
            &objective.hessian_entries(rows, &intercepts, &intercepts),
            0..intercepts.len(),
        )
    });
    let (mut steepness, mut own, mut solved) = (vec![None; width], Vec::new(), Vec::new());
    for j in (0..width).filter(|&j| {
        objective.layout.is_candidate[j] && objective.layout.constraints.bounds(j) != (0.0, 0.0)
    }) {
        own.clear();
        own.extend(objective.layout.open_gradient(slopes, j));
        if let Some(factor) = &factor {
            factor.forward(&own, &mut solved);
            own.clone_from(&solved);
        }
        *steepness[groups.of(j)].get_or_insert(0.0) += dot(&own, &own);
    }
    support
        .iter()
        .filter_map(|&k| objective.layout.group_of(k))
        .for_each(|group| steepness[group] = None);
    let mut ranked: Vec<(usize, f64)> =
        steepness.into_iter().enumerate().filter_map(|(group, it)| Some((group, it?))).collect();
    let work_a_column = (objective.loss.weights.len() + 500)
        * objective.layout.outputs.pow(2)
        * (support.len() + 16);
    let count = LEAST_ESTIMATED.max(ESTIMATING_WORK / work_a_column);
    let order = |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
    if ranked.len() > count {
        ranked.select_nth_unstable_by(count, order);
        ranked.truncate(count);
    }
    ranked.sort_by(order);
    ranked.into_iter().map(|(group, _)| group).collect()
}
