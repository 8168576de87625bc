//! The paper's studies, and the solvers that it compares.

use eht_harness::Study;
use eht_io::Result;
use eht_report::known;
use eht_results::statistics::performance_ratios;
use eht_results::{CaseResults, Results};

macro_rules! with_texts {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../studies/", $name, ".toml")))),*] };
}

/// Each study's name and text.
pub const STUDIES: [(&str, &str); 8] = with_texts!(
    "example1",
    "example2_curves",
    "example2_profiles",
    "example3_curves",
    "example3_errors",
    "perturbed",
    "example2_optimum",
    "example3_optimum"
);

/// Whether these results have the paper's studies. Those that were stored earlier lack the proved ones.
pub fn is_reproduction(results: &Results) -> bool {
    STUDIES.iter().all(|(name, _)| name.ends_with("_optimum") || results.study(name).is_ok())
}

/// What the paper calls the solver with this label.
pub fn name(label: &str) -> &str {
    if label == "fista" { "EHT FISTA" } else { known::name(label).unwrap_or(label) }
}

/// The forms of Algorithm 1, and then AHT and IHT.
pub type Lineup = &'static [&'static str];

/// The solvers of Example 1.
pub const OF_EXAMPLE_1: Lineup = &["alg1", "alg1_beta0", "fista"];

/// The solvers that the paper compares in its other examples.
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
    STUDIES.into_iter().map(|(_, text)| Study::parse(text)).collect()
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
