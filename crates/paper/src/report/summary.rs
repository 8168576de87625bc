//! The findings in a few sentences, every figure in them computed.

use eht_io::Result;
use eht_report::number::{percent, short};
use eht_results::Results;
use eht_results::statistics::{Bootstrap, mean};

use super::ensemble::trials;
use crate::claims::{Claim, Finding, MARGIN, Verdict};
use crate::studies::at_equal_step;

pub(super) fn summary(results: &Results, claims: &[Claim]) -> Result<Vec<(&'static str, String)>> {
    let at_paper_settings = format!(
        "{}. alg1 is Algorithm 1, alg1_eps0 is the same without friction and with half the step, \
         and “both” means these two. AHT is our reconstruction of a method that the paper cites.",
        count_verdicts(claims.iter().map(|claim| &claim.at_paper_settings))
    );
    let solvers = if at_equal_step(results.first_case("example2_profiles")?).len() > 3 {
        "So each also runs with all of it, under a label that ends in “equal”"
    } else {
        "These results have AHT and IHT with all of it, but not alg1_eps0, so alg1 is judged alone"
    };
    let at_equal_step = format!(
        "The paper gives alg1_eps0 half of alg1's step, and AHT and IHT a sixth or a ninth. \
         {solvers}. {}. Level means within {} of each other.",
        count_verdicts(claims.iter().filter_map(|claim| claim.at_equal_step.as_ref())),
        percent(MARGIN)
    );
    let beside_iht = format!(
        "Example 2: {}. Example 3: {}.",
        against_iht(results, "example2_profiles", |x| x != 0.0)?,
        against_iht(results, "example3_curves", |w| w > 0.0)?,
    );
    Ok(vec![
        ("At the paper's settings", at_paper_settings),
        ("At equal step", at_equal_step),
        ("alg1 beside plain IHT at equal step", beside_iht),
    ])
}

/// What [`verdict_counts`] counts.
pub(super) const VERDICT_HEADINGS: [&str; 5] =
    ["supported", "level", "mixed", "not shown", "contradicted"];

pub(super) fn verdict_counts<'a>(findings: impl Iterator<Item = &'a Finding>) -> [usize; 5] {
    let judged: Vec<_> = findings.map(Finding::verdicts).collect();
    let count = |verdict| judged.iter().filter(|verdicts| verdicts[..] == [verdict]).count();
    [
        count(Verdict::Supported),
        count(Verdict::Level),
        judged.iter().filter(|verdicts| verdicts.len() > 1).count(),
        count(Verdict::NotShown),
        count(Verdict::Contradicted),
    ]
}

fn count_verdicts<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    let counts = verdict_counts(findings);
    let found = counts.iter().zip(VERDICT_HEADINGS).filter(|(count, _)| **count > 0);
    let phrases: Vec<_> = found.map(|(count, heading)| format!("{count} {heading}")).collect();
    let claims = format!("Of {} claims", counts.iter().sum::<usize>());
    match phrases.split_last() {
        Some((last, rest @ [_, ..])) => format!("{claims}: {} and {last}", rest.join(", ")),
        _ => format!("{claims}: {}", phrases.concat()),
    }
}

/// `pays` says whether a coordinate is in the support that the example's penalty counts.
fn against_iht(results: &Results, study: &str, pays: fn(f64) -> bool) -> Result<String> {
    let case = results.first_case(study)?;
    let (alg1, iht) = (case.solver("alg1")?, case.solver("iht_equal")?);
    let (alg1_points, iht_points) = (alg1.measures.matrix("x")?, iht.measures.matrix("x")?);
    let columns = case.parameter("columns")? as usize;
    let alike = alg1_points.outer_iter().zip(iht_points.outer_iter()).filter(|(ours, theirs)| {
        ours.iter().zip(theirs).take(columns).all(|(ours, theirs)| pays(*ours) == pays(*theirs))
    });
    let (alg1, iht) = (alg1.column("iterations")?, iht.column("iterations")?);
    let ratio = Bootstrap::default().ratio_of_means(&alg1, &iht);
    let interval = ratio.interval.map(|(low, high)| format!(" [{low:.2}, {high:.2}]"));
    Ok(format!(
        "{} iterations against {}, a ratio of {:.2}{}, and the same penalised support in {} of {}",
        short(mean(alg1)),
        short(mean(iht)),
        ratio.value,
        interval.unwrap_or_default(),
        alike.count(),
        trials(case),
    ))
}
