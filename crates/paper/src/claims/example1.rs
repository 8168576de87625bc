//! The claims of Example 1, which has one run a solver and so needs no interval.

use eht_io::{Result, bail};
use eht_results::{CaseResults, SolverResults};

use super::finding::{Check, Claim, Finding, Part, Verdict};

const SOLVERS: [&str; 3] = ["alg1", "alg1_beta0", "fista"];

pub(super) fn claims(case: &CaseResults) -> Result<[Claim; 3]> {
    let each = |measure: fn(&SolverResults) -> Result<f64>| -> Result<[f64; 3]> {
        let [damped, undamped, fista] = SOLVERS.map(|label| measure(case.solver(label)?));
        Ok([damped?, undamped?, fista?])
    };
    let distances =
        each(|solver| Ok(solver.measures.matrix("x")?.row(0).iter().map(|x| x.abs()).sum()))?;
    let iterations @ [damped, undamped, fista] =
        each(|solver| Ok(solver.column("iterations")?[0]))?;
    let changes = each(sign_changes_of_x2)?;
    let reach = [("each ends at 0", distances == [0.0; 3])];
    let beats = [("Alg1 < EHT FISTA", damped < fista), ("Alg1 β=0 < EHT FISTA", undamped < fista)];
    let oscillate = [
        ("Alg1 does not oscillate", changes[0] < 2.0),
        ("Alg1 β=0 oscillates", changes[1] >= 2.0),
        ("EHT FISTA oscillates", changes[2] >= 2.0),
    ];
    Ok([
        claim("All three methods reach the minimiser, 0", "‖x‖₁ at the end", distances, &reach),
        claim(
            "Algorithm 1 beats FISTA, with damping and without",
            "iterations",
            iterations,
            &beats,
        ),
        claim(
            "FISTA and undamped Algorithm 1 oscillate; with damping it does not",
            "sign changes of x₂; two or more is to oscillate",
            changes,
            &oscillate,
        ),
    ])
}

fn claim(
    statement: &'static str,
    measure: &'static str,
    values: [f64; 3],
    facts: &[(&str, bool)],
) -> Claim {
    let check = |&(subject, holds): &(&str, bool)| Check {
        subject: subject.to_owned(),
        estimate: None,
        share: None,
        verdict: Some(if holds { Verdict::Supported } else { Verdict::Contradicted }),
    };
    let means = SOLVERS.into_iter().zip(values).collect();
    let checks = facts.iter().map(check).collect();
    let at_paper_settings = Finding(vec![Part { sparsity: None, means, checks }]);
    Claim { example: 1, statement, measure, at_paper_settings, at_equal_step: None }
}

fn sign_changes_of_x2(solver: &SolverResults) -> Result<f64> {
    let iterates = example1_iterates(solver)?;
    let nonzero = iterates.iter().map(|x| x[1]).filter(|&x2| x2 != 0.0);
    let signs: Vec<bool> = nonzero.map(|x2| x2 > 0.0).collect();
    Ok(signs.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64)
}

/// A solver's iterates in Example 1.
pub fn example1_iterates(solver: &SolverResults) -> Result<Vec<[f64; 3]>> {
    let iterates = solver.trace("x")?;
    if iterates.coordinates != Some(3) {
        bail!("the iterates of example1 must have three coordinates");
    }
    Ok(iterates.rows[0].as_chunks().0.to_vec())
}
