//! The words for a finding, as the page shows them.

use eht_report::number::{percent, short, signed};

use crate::claims::{Check, Finding, Part, Verdict};

pub(super) const COLUMNS: [&str; 3] = ["Claim", "At the paper's settings", "At equal step"];
pub(super) const NO_BASELINE: &str = "does not apply";
pub(super) const KEY: &str = "Each cell gives the solvers' means, and then the comparisons that the claim is made of: \
    the mean difference, its 95% paired bootstrap interval, and its size as a share of the second solver's mean. \
    = level: the difference is certain but within 5% of that mean, or its whole interval is. Otherwise, \
    ✓ supported: the interval lies on the claimed side of 0. ✗ contradicted: on the other side. \
    ? not shown: it holds 0. A claim takes the worst verdict among its comparisons. \
    A sparsity level shows the comparison that decides it.";

/// One comparison, ready to print.
pub(super) struct Line {
    pub verdict: Option<Verdict>,
    pub subject: String,
    pub figures: String,
}

impl Line {
    pub fn of(check: &Check) -> Self {
        // A ratio has no sign to show.
        let format = if check.verdict.is_some() { signed } else { short };
        let mut figures =
            check.estimate.map_or_else(String::new, |estimate| match estimate.interval {
                Some((low, high)) => {
                    format!("{} [{}, {}]", format(estimate.value), format(low), format(high))
                }
                None => format(estimate.value),
            });
        if let Some(share) = check.share.filter(|&share| share.abs() >= 5e-4) {
            figures += &format!(", {}%", signed((1e3 * share).round() / 10.0));
        }
        Self { verdict: check.verdict, subject: check.subject.clone(), figures }
    }

    pub fn mark(&self) -> &'static str {
        match self.verdict {
            Some(Verdict::Supported) => "✓",
            Some(Verdict::Level) => "=",
            Some(Verdict::NotShown) => "?",
            Some(Verdict::Contradicted) => "✗",
            None => "·",
        }
    }
}

/// Each verdict reached, with the levels that reach it if they differ.
pub(super) fn headlines(finding: &Finding) -> Vec<(Option<Verdict>, String)> {
    let at_levels =
        |it: &Verdict| (Some(*it), format!("{} at {}", it.name(), levels(finding, *it)));
    match &finding.verdicts()[..] {
        [] => vec![(None, "no verdict".to_owned())],
        [only] => vec![(Some(*only), only.name().to_owned())],
        several => several.iter().map(at_levels).collect(),
    }
}

/// The levels with this verdict, neighbours joined into a range.
fn levels(finding: &Finding, verdict: Verdict) -> String {
    let runs = finding.0.chunk_by(|a, b| a.verdict() == b.verdict());
    let ranges = runs.filter(|run| run[0].verdict() == Some(verdict)).map(|run| match run {
        [first, .., last] => format!("{}–{}", level(first), level(last)),
        _ => level(&run[0]),
    });
    ranges.collect::<Vec<_>>().join(", ")
}

pub(super) fn level(part: &Part) -> String {
    part.sparsity.map_or_else(String::new, percent)
}

/// The means and all comparisons of a single case, or one comparison for each level.
pub(super) fn evidence(finding: &Finding) -> (&[(&'static str, f64)], Vec<Line>) {
    if let [part] = &finding.0[..] {
        return (&part.means, part.checks.iter().map(Line::of).collect());
    }
    let lines = finding.0.iter().filter_map(|part| {
        let line = Line::of(part.deciding_check()?);
        Some(Line { subject: format!("{}: {}", level(part), line.subject), ..line })
    });
    (&[], lines.collect())
}
