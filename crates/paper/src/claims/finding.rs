//! What the results say of a claim.

use eht_results::statistics::Estimate;

/// Two solvers are level if their means differ by no more than this share of the second's.
pub const MARGIN: f64 = 0.05;

/// Whether the results bear a claim out. The order is from the claim's best case to its worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The 95% interval lies on the claimed side of 0, and the difference is past the margin.
    Supported,
    /// The difference is certain but within the margin, or its whole interval is within it.
    Level,
    /// The interval holds 0 and reaches past the margin, or there is none.
    NotShown,
    /// The interval lies on the other side, and the difference is past the margin.
    Contradicted,
}

impl Verdict {
    /// The verdict in words.
    pub fn name(self) -> &'static str {
        match self {
            Self::Supported => "supported",
            Self::Level => "level",
            Self::NotShown => "not shown",
            Self::Contradicted => "contradicted",
        }
    }

    /// The verdict on a claim that a difference has the sign of `claimed_sign`.
    pub(super) fn of(difference: Estimate, claimed_sign: f64, margin: f64) -> Self {
        match difference.interval.map(|(low, high)| [low * claimed_sign, high * claimed_sign]) {
            Some(ends) if ends.iter().all(|end| end.abs() <= margin) => Self::Level,
            Some([a, b]) if a * b > 0.0 && difference.value.abs() <= margin => Self::Level,
            Some(ends) if ends.iter().all(|&end| end > 0.0) => Self::Supported,
            Some(ends) if ends.iter().all(|&end| end < 0.0) => Self::Contradicted,
            _ => Self::NotShown,
        }
    }
}

/// One of the paper's claims, and what was found.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The example in which the paper makes it.
    pub example: u8,
    /// The claim.
    pub statement: &'static str,
    /// What was measured to judge it.
    pub measure: &'static str,
    /// The finding at the paper's settings.
    pub at_paper_settings: Finding,
    /// The finding at equal step, if the results have the runs for one.
    pub at_equal_step: Option<Finding>,
}

/// The evidence on a claim: one part, or one for each sparsity level.
#[derive(Clone, Debug)]
pub struct Finding(pub Vec<Part>);

/// The evidence from one case.
#[derive(Clone, Debug)]
pub struct Part {
    /// The case's sparsity, if the claim spans several.
    pub sparsity: Option<f64>,
    /// Each solver's mean of the measure.
    pub means: Vec<(&'static str, f64)>,
    /// The comparisons that the claim is made of.
    pub checks: Vec<Check>,
}

/// One comparison.
#[derive(Clone, Debug)]
pub struct Check {
    /// What is compared, such as `alg1 − aht`.
    pub subject: String,
    /// The paired estimate. A check on a single deterministic run has none.
    pub estimate: Option<Estimate>,
    /// A difference as a share of the second solver's mean, unless that is 0.
    pub share: Option<f64>,
    /// The verdict. A ratio that is only reported has none.
    pub verdict: Option<Verdict>,
}

impl Part {
    /// A claim needs all of its comparisons, so this is the worst of their verdicts.
    pub fn verdict(&self) -> Option<Verdict> {
        self.checks.iter().filter_map(|check| check.verdict).max()
    }

    /// Of the comparisons that set the verdict, the one that is clearest if that is
    /// "contradicted", and else the one that is nearest to 0.
    pub fn deciding_check(&self) -> Option<&Check> {
        let verdict = self.verdict();
        let sign = if verdict == Some(Verdict::Contradicted) { -1.0 } else { 1.0 };
        let key =
            |check: &Check| sign * check.estimate.map_or(0.0, |estimate| estimate.value.abs());
        let deciding = self.checks.iter().filter(|check| check.verdict == verdict);
        deciding.min_by(|a, b| key(a).total_cmp(&key(b)))
    }
}

impl Finding {
    /// The verdicts that its parts reach, best first and each once.
    pub fn verdicts(&self) -> Vec<Verdict> {
        let mut verdicts: Vec<_> = self.0.iter().filter_map(Part::verdict).collect();
        verdicts.sort();
        verdicts.dedup();
        verdicts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_verdict_follows_the_interval_and_the_claimed_side() {
        let verdict = |interval, sign| Verdict::of(Estimate { value: -1.0, interval }, sign, 0.2);
        assert_eq!(verdict(Some((-2.0, -0.5)), -1.0), Verdict::Supported);
        assert_eq!(verdict(Some((-2.0, -0.5)), 1.0), Verdict::Contradicted);
        assert_eq!(verdict(Some((-2.0, 0.5)), -1.0), Verdict::NotShown);
        assert_eq!(verdict(Some((-2.0, 0.0)), -1.0), Verdict::NotShown);
        assert_eq!(verdict(None, -1.0), Verdict::NotShown);
    }

    #[test]
    fn a_difference_within_the_margin_is_level_on_either_side() {
        let verdict = |low: f64, high: f64| {
            let estimate = Estimate { value: (low + high) / 2.0, interval: Some((low, high)) };
            Verdict::of(estimate, -1.0, 2.0)
        };
        for (low, high) in [(1.3, 1.7), (-1.7, -1.3), (-2.0, 2.0), (0.0, 0.0), (0.5, 2.5)] {
            assert_eq!(verdict(low, high), Verdict::Level);
        }
        assert_eq!(verdict(-0.5, 2.5), Verdict::NotShown);
        assert_eq!(verdict(1.9, 2.5), Verdict::Contradicted);
    }
}
