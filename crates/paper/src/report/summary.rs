//! The findings in a few sentences, every figure in them computed.

use eht_io::Result;
use eht_report::number::{percent, short};
use eht_results::Results;
use eht_results::statistics::{Bootstrap, mean};

use super::ensemble::trials;
use super::optimum::{Standing, standings};
use crate::claims::{Claim, Finding, MARGIN, Verdict};

/// The few lines that open the page, each under its heading.
pub(super) fn verdict(results: &Results, claims: &[Claim]) -> Vec<(&'static str, String)> {
    let at_paper_settings = count_verdicts(claims.iter().map(|claim| &claim.at_paper_settings));
    let at_equal_step = format!(
        "The paper gives its baselines a smaller step than Alg1's. With the same, {}. Level means within {}.",
        count_verdicts(claims.iter().filter_map(|claim| claim.at_equal_step.as_ref()))
            .replacen("Of", "of", 1),
        percent(MARGIN)
    );
    let mut lines = vec![
        ("At the paper's settings", at_paper_settings + "."),
        ("At equal step", at_equal_step),
    ];
    let sentence = |Standing { title, proved, near, median_gap, .. }| {
        let gap = percent(median_gap);
        format!(
            "{title}: Alg1 is within 0.1% in {near} of {proved} proved trials, and its median gap is {gap}."
        )
    };
    let sentences = Vec::from_iter(standings(results).into_iter().map(sentence));
    if !sentences.is_empty() {
        lines.push(("Beside the true optimum", sentences.join(" ")));
    }
    lines
}

pub(super) fn beside_iht(results: &Results) -> Result<String> {
    Ok(format!(
        "Alg1 beside plain IHT at equal step. Example 2: {}. Example 3: {}.",
        against_iht(results, "example2_profiles", |x| x != 0.0)?,
        against_iht(results, "example3_curves", |w| w > 0.0)?,
    ))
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
