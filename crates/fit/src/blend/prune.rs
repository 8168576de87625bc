//! The models of each size whose scores lie nearest to those of a blend x̄.
//!
//! The distance is ½(x − x̄)ᵀH(x − x̄), for a Hessian H of the loss. Groups are dropped one at a time,
//! each time the one that costs least once the others have made up for it. With V = H⁻¹, dropping
//! block i costs ½xᵢᵀVᵢᵢ⁻¹xᵢ. This is the optimal brain surgeon of Hassibi and Stork (1993).

use eht_core::internal::{Cholesky, QuadraticModel, add_scaled, dot, max_abs};

use crate::objective::{Objective, Point};

/// H gets this share of its mean diagonal entry as a ridge, so that it has an inverse.
const RIDGE: f64 = 1e-8;
const MOST_INTERCEPT_STEPS: usize = 20;
/// A longer Newton step can overshoot, and a shorter one ends the steps.
const LONGEST_STEP: f64 = 1.0;
const LAST_STEP: f64 = 1e-4;

/// One point for each size, rising, up to the blend's own.
pub(super) fn pruned(objective: &Objective<'_>, blend: &Point) -> Vec<Point> {
    let (model, blocks) = distance(objective, blend);
    let (size, factor) = (model.x.len(), Cholesky::new(&model.hessian, 0..model.x.len()));
    let inverse_row = |i: usize| {
        let (mut row, mut solved) = (vec![0.0; size], Vec::new());
        row[i] = 1.0;
        factor.solve(&row, &mut solved);
        row[i] = 0.0;
        factor.members.iter().zip(solved).for_each(|(&at, entry)| row[at] = entry);
        row
    };
    let (mut inverse, mut x) = ((0..size).map(inverse_row).collect::<Vec<_>>(), model.x.clone());
    let (mut blocks, mut points) = (blocks, Vec::new());
    loop {
        let staying: Vec<usize> = (0..objective.fixed.len()).chain(blocks.concat()).collect();
        points
            .push(with_best_intercepts(objective, within_bounds(objective, &model, &staying, &x)));
        let costs = blocks.iter().map(|block| cost(&inverse, &x, block)).enumerate();
        let Some((cheapest, _)) = costs.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        for i in blocks.remove(cheapest) {
            let row = inverse[i].clone();
            if row[i] > 0.0 {
                let share = x[i] / row[i];
                add_scaled(&mut x, -share, &row);
                staying
                    .iter()
                    .for_each(|&at| add_scaled(&mut inverse[at], -row[at] / row[i], &row));
            }
        }
    }
    points.reverse();
    points
}

/// The distance from the blend as a model, and the positions in it of each group that may go.
fn distance(objective: &Objective<'_>, blend: &Point) -> (QuadraticModel, Vec<Vec<usize>>) {
    let (mut columns, mut blocks) = (objective.fixed.clone(), Vec::new());
    for group in objective.groups_in(&blend.coefficients, &blend.x) {
        let (first, members) = (columns.len(), objective.members(group));
        columns.extend(members);
        blocks.extend((first < columns.len()).then(|| Vec::from_iter(first..columns.len())));
    }
    let value_of = |k: &usize| blend.coefficients.binary_search(k).map_or(0.0, |at| blend.x[at]);
    let x: Vec<f64> = columns.iter().map(value_of).collect();
    let at =
        |x: &[f64]| objective.hessian_entries(&objective.evaluate(&columns, x), &columns, &columns);
    let trace = |matrix: &[Vec<f64>]| objective.trace(matrix);
    let mut hessian = at(&x);
    // A blend that separates the classes has curvature in a few rows only. New rows will differ, so
    // the Hessian of the empty model, in which all rows count, gets an equal share.
    if !objective.is_quadratic() {
        let even = at(&objective.start(&columns));
        let share = trace(&hessian) / trace(&even).max(f64::MIN_POSITIVE);
        hessian.iter_mut().zip(&even).for_each(|(row, even)| add_scaled(row, share, even));
    }
    let added = RIDGE * trace(&hessian) / hessian.len() as f64;
    for (i, &k) in columns.iter().enumerate() {
        hessian[i][i] += added * objective.group_of(k).map_or(RIDGE, |_| 1.0);
    }
    let gradient = vec![0.0; x.len()];
    (QuadraticModel { columns, x, value: 0.0, gradient, hessian, root: None }, blocks)
}

fn cost(inverse: &[Vec<f64>], x: &[f64], block: &[usize]) -> f64 {
    if let &[i] = block {
        return x[i] * x[i] / inverse[i][i];
    }
    let part = |row: &[f64]| block.iter().map(|&i| row[i]).collect::<Vec<_>>();
    let (own, mut solved): (Vec<_>, _) =
        (block.iter().map(|&i| part(&inverse[i])).collect(), Vec::new());
    Cholesky::new(&own, 0..block.len()).forward(&part(x), &mut solved);
    dot(&solved, &solved)
}

/// x at the positions that stay. If that breaks a bound, it is the nearest point that does not.
fn within_bounds(
    objective: &Objective<'_>,
    model: &QuadraticModel,
    staying: &[usize],
    x: &[f64],
) -> Point {
    let mut bounds = vec![(0.0, 0.0); x.len()];
    staying.iter().for_each(|&i| bounds[i] = objective.bounds(model.columns[i]));
    let is_within = staying.iter().all(|&i| (bounds[i].0..=bounds[i].1).contains(&x[i]));
    let x = if is_within { x } else { &model.minimiser(&bounds) };
    let (coefficients, x) = staying.iter().map(|&i| (model.columns[i], x[i])).unzip();
    Point { coefficients, x }
}

/// The distance is only a quadratic model. Far from the blend it leaves the mean of the predictions
/// wrong, so the intercepts of a likelihood are fitted again.
fn with_best_intercepts(objective: &Objective<'_>, mut point: Point) -> Point {
    if !objective.fit.has_intercept() || !objective.fit.family.can_diverge() {
        return point;
    }
    let (intercepts, mut step) = (&objective.fixed[..objective.outputs], Vec::new());
    for _ in 0..MOST_INTERCEPT_STEPS {
        let rows = objective.evaluate(&point.coefficients, &point.x);
        let factor = Cholesky::new(
            &objective.hessian_entries(&rows, intercepts, intercepts),
            0..intercepts.len(),
        );
        factor.solve(&objective.slopes_of(&rows.slopes, intercepts), &mut step);
        let length = max_abs(&step);
        for (&at, step) in factor.members.iter().zip(&step) {
            point.x[at] -= step * (LONGEST_STEP / length).min(1.0);
        }
        if length <= LAST_STEP {
            break;
        }
    }
    point
}
