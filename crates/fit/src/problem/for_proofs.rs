//! An objective as branch and bound takes it.

use eht_exact::{Goal, Problem, Variable};

use super::objective::Objective;

/// With no prices, and with every column counted that is not fixed. A column that repeats
/// another is there too, since under a ridge the two together can do better.
pub(crate) fn exact_problem<'a>(objective: &'a Objective<'a>, goal: Goal) -> Problem<'a> {
    let column = |j: usize| {
        let (lower, upper) = objective.bounds(j);
        // A constant column has been scaled to 0, and stays as near 0 as it may.
        let resting = 0_f64.clamp(lower, upper);
        let is_constant = objective.z.factor(j) == 0.0;
        Variable {
            bounds: if is_constant { (resting, resting) } else { (lower, upper) },
            prices: (0.0, 0.0),
            ridge: objective.ridge.on(j),
            is_counted: objective.layout.group_of(j).is_some()
                && !objective.layout.constraints.kept.contains(&j),
            rounding: objective.z.rounding(j),
        }
    };
    let dim = objective.z.intercept() + usize::from(objective.layout.has_intercept);
    let (family, rows) = (&**objective.loss.family, objective.loss.rows());
    Problem { family, matrix: &objective.z, rows, columns: (0..dim).map(column).collect(), goal }
}
