//! The paper's studies, and the solvers that it compares.

use eht_harness::Study;
use eht_io::Result;
use eht_results::CaseResults;
use eht_results::statistics::performance_ratios;

const STUDIES: [&str; 6] = [
    include_str!("../studies/example1.toml"),
    include_str!("../studies/example2_curves.toml"),
    include_str!("../studies/example2_profiles.toml"),
    include_str!("../studies/example3_curves.toml"),
    include_str!("../studies/example3_errors.toml"),
    include_str!("../studies/perturbed.toml"),
];

/// The forms of Algorithm 1, and then AHT and IHT.
pub type Lineup = &'static [&'static str];

/// The solvers that the paper compares.
pub const AT_PAPER_SETTINGS: Lineup = &["alg1", "alg1_eps0", "aht", "iht"];

/// The same, each with the step that `alg1` takes. Older results have no run without friction at
/// that step, and are then judged on `alg1` alone.
pub fn at_equal_step(case: &CaseResults) -> Lineup {
    if case.solver("alg1_eps0_equal").is_ok() {
        &["alg1", "alg1_eps0_equal", "aht_equal", "iht_equal"]
    } else {
        &["alg1", "aht_equal", "iht_equal"]
    }
}

/// The paper's studies.
pub fn studies() -> eht_io::Result<Vec<Study>> {
    STUDIES.into_iter().map(Study::parse).collect()
}

/// Each solver's performance ratios by iterations, among these alone. As in the paper, a
/// run has solved its problem when it passes the stopping test, whatever its F.
pub fn iteration_ratios(case: &CaseResults, lineup: Lineup) -> Result<Vec<Vec<f64>>> {
    let costs = lineup.iter().map(|label| {
        let solver = case.solver(label)?;
        let runs = solver.stationary().zip(solver.column("iterations")?);
        Ok(runs.map(|(solved, cost)| solved.then_some(cost)).collect())
    });
    Ok(performance_ratios(&costs.collect::<Result<Vec<_>>>()?, 1.0))
}
