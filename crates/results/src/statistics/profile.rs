//! The ratios behind a performance profile (Dolan and Moré, 2002).
//!
//! > r(s, p) = cost(s, p) / the least cost of any solver on p
//!
//! The profile ρ(t) of a solver s is the share of the problems p with r(s, p) ≤ t.

/// The performance ratios of Dolan and Moré (2002), from costs by solver and then by problem.
///
/// A ratio is a cost over the least cost on that problem, both raised to `floor` first. A failure
/// is `None`, and has an infinite ratio.
pub fn performance_ratios(costs: &[Vec<Option<f64>>], floor: f64) -> Vec<Vec<f64>> {
    let least = |problem: usize| {
        costs.iter().filter_map(|solver| solver[problem]).fold(f64::INFINITY, f64::min).max(floor)
    };
    let ratio = |(problem, cost): (usize, &Option<f64>)| {
        cost.map_or(f64::INFINITY, |cost| cost.max(floor) / least(problem))
    };
    costs.iter().map(|solver| solver.iter().enumerate().map(ratio).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_win_for_all_and_a_failure_is_the_solvers_own() {
        let costs =
            [vec![Some(10.0), Some(0.0), None, None], vec![Some(10.0), Some(3.0), Some(7.0), None]];
        let inf = f64::INFINITY;
        assert_eq!(performance_ratios(&costs, 1.0), [[1.0, 1.0, inf, inf], [1.0, 3.0, 1.0, inf]]);
    }
}
