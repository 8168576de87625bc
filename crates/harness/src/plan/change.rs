//! How one plan differs from an earlier one, in a user's words.

use std::collections::{HashMap, HashSet};

use super::layout::{CasePlan, Plan, SolverPlan, StudyPlan};

/// Why some run of `earlier` is not one of ours, or `None` if we only add and reorder.
pub(crate) fn loss_of_runs_from(plan: &Plan, earlier: &Plan) -> Option<String> {
    if plan.program != earlier.program {
        return Some(format!("the program has changed from {}", earlier.program));
    }
    if plan.seed != earlier.seed {
        return Some(format!("the seed has changed from {} to {}", earlier.seed, plan.seed));
    }
    let solver_keys = |study: &StudyPlan| study.solvers.iter().map(|it| it.key).collect();
    let solvers: Vec<HashSet<_>> = plan.studies.iter().map(solver_keys).collect();
    let cases: HashMap<_, _> = (plan.studies.iter().zip(&solvers))
        .flat_map(|(study, keys)| study.cases.iter().map(move |it| (it.key, (it.trials, keys))))
        .collect();
    earlier.cases().find_map(|(study, case)| {
        let Some(&(trials, solvers)) = cases.get(&case.key) else {
            return Some(describe_lost_case(plan, case));
        };
        if trials < case.trials {
            return Some(format!("trials has fallen from {} to {trials}", case.trials));
        }
        let lost = study.solvers.iter().find(|solver| !solvers.contains(&solver.key));
        lost.map(|solver| describe_lost_solver(plan, solver))
    })
}

fn describe_lost_case(plan: &Plan, lost: &CasePlan) -> String {
    let label = &lost.id.label;
    match plan.cases().find(|(_, case)| case.id.label == *label) {
        Some((_, case)) if case.table != lost.table => {
            format!("the data file of the case {label:?} has changed")
        }
        Some(_) => {
            format!("the case {label:?} has changed, in its data, problem or settings")
        }
        None => format!("the case {label:?} is no longer in the study"),
    }
}

fn describe_lost_solver(plan: &Plan, lost: &SolverPlan) -> String {
    let label = &lost.id.label;
    if plan.studies.iter().flat_map(|study| &study.solvers).any(|it| it.id.label == *label) {
        format!("the solver {label:?} has changed")
    } else {
        format!("the solver {label:?} is no longer in the study")
    }
}
