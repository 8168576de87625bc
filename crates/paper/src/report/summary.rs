//! The findings in a few sentences, every figure in them computed.

use eht_io::Result;
use eht_report::number::short;
use eht_results::Results;
use eht_results::statistics::{Bootstrap, mean};

use super::ensemble::trials;
use crate::claims::{Claim, Finding, Verdict};

pub(super) fn summary(results: &Results, claims: &[Claim]) -> Result<Vec<(&'static str, String)>> {
    let at_paper_settings = format!(
        "{}. alg1 is Algorithm 1, alg1_eps0 is the same without friction and with half the step, \
         and “both” means these two. AHT is our reconstruction of a method that the paper cites.",
        count_verdicts(claims.iter().map(|claim| &claim.at_paper_settings))
    );
    let at_equal_step = format!(
        "The paper gives AHT and IHT a sixth or a ninth of alg1's step, so they also run with \
         all of it, at L = 1.001·L_f. {}. A verdict weighs the sign of a difference, not its size.",
        count_verdicts(claims.iter().filter_map(|claim| claim.at_equal_step.as_ref()))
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

fn count_verdicts<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    let judged: Vec<_> =
        findings.map(Finding::verdicts).filter(|verdicts| !verdicts.is_empty()).collect();
    let count = |verdict| judged.iter().filter(|verdicts| verdicts[..] == [verdict]).count();
    let mixed = judged.iter().filter(|verdicts| verdicts.len() > 1).count();
    let others = [
        (mixed, "mixed across sparsity levels"),
        (count(Verdict::NotShown), Verdict::NotShown.name()),
        (count(Verdict::Contradicted), Verdict::Contradicted.name()),
    ];
    let others: Vec<_> =
        others.iter().filter(|(n, _)| *n > 0).map(|(n, kind)| format!("{n} {kind}")).collect();
    let supported =
        format!("The results support {} of {} claims", count(Verdict::Supported), judged.len());
    match others.split_last() {
        None => supported,
        Some((only, [])) => format!("{supported}, with {only}"),
        Some((last, rest)) => format!("{supported}, with {} and {last}", rest.join(", ")),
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
