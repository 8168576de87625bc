//! The paper's claims about ensembles, each as a set of paired comparisons.

use eht_io::Result;
use eht_results::statistics::{Bootstrap, mean};
use eht_results::{CaseResults, Results};

use super::example1;
use super::finding::{Check, Claim, Finding, MARGIN, Part, Verdict};
use crate::studies::{AT_PAPER_SETTINGS, Lineup, at_equal_step, iteration_ratios, name};

/// AHT and IHT, which end every lineup.
const BASELINES: usize = 2;

/// Which solvers of a lineup are claimed to do better than which.
#[derive(Clone, Copy)]
enum Pairs {
    InOrder,
    FirstBeatsAll,
    BothBeatBaselines,
}

impl Pairs {
    /// Places in the lineup, with the better solver first.
    fn places(self, lineup: Lineup) -> Vec<(usize, usize)> {
        let (all, first_baseline) = (lineup.len(), lineup.len() - BASELINES);
        let with_baselines = |ours| (first_baseline..all).map(move |theirs| (ours, theirs));
        match self {
            Self::InOrder => (1..all).map(|place| (place - 1, place)).collect(),
            Self::FirstBeatsAll => (1..all).map(|place| (0, place)).collect(),
            Self::BothBeatBaselines => (0..first_baseline).flat_map(with_baselines).collect(),
        }
    }
}

enum Test {
    Lower(Pairs),
    Higher(Pairs),
    /// "Slightly" has no threshold, so the second solver over the first is only reported.
    Ratio,
}

enum Measure {
    Stored(&'static str),
    /// How far a stored count is from the true number of nonzeros.
    CountGap(&'static str),
    /// 100 where the solver's iterations are within the margin of the fewest, else 0.
    WinPercent,
    /// The first iteration at which the path has 99% of its final length.
    SettlingTime,
    /// A stored share, in percent.
    Percent(&'static str),
}

struct ClaimDefinition {
    statement: &'static str,
    study: &'static str,
    measure: (Measure, &'static str),
    test: Test,
}

const DEFINITIONS: [ClaimDefinition; 12] = [
    ClaimDefinition {
        statement: "From quickest to slowest: Alg1, Alg1 ε=0, AHT, IHT",
        study: "example2_profiles",
        measure: (Measure::Stored("iterations"), "iterations"),
        test: Test::Lower(Pairs::InOrder),
    },
    ClaimDefinition {
        statement: "Alg1 wins the performance profile",
        study: "example2_profiles",
        measure: (
            Measure::WinPercent,
            "ρ(1.05), the % of trials within 5% of the fewest iterations",
        ),
        test: Test::Higher(Pairs::FirstBeatsAll),
    },
    ClaimDefinition {
        statement: "Alg1 ε=0 is only slightly slower than Alg1",
        study: "example2_profiles",
        measure: (Measure::Stored("iterations"), "iterations"),
        test: Test::Ratio,
    },
    ClaimDefinition {
        statement: "Both are nearer the true sparsity",
        study: "example2_curves",
        measure: (Measure::CountGap("nonzeros"), "|nonzeros − true nonzeros| after 300 iterations"),
        test: Test::Lower(Pairs::BothBeatBaselines),
    },
    ClaimDefinition {
        statement: "Both are more accurate",
        study: "example2_profiles",
        measure: (Measure::Percent("rel_err"), "rel-err, in %"),
        test: Test::Lower(Pairs::BothBeatBaselines),
    },
    ClaimDefinition {
        statement: "Both find more of the true support",
        study: "example2_profiles",
        measure: (Measure::Percent("spa_rat"), "spa-rat, in %"),
        test: Test::Higher(Pairs::BothBeatBaselines),
    },
    ClaimDefinition {
        statement: "Both path lengths settle sooner",
        study: "example2_curves",
        measure: (Measure::SettlingTime, "first iteration at 99% of the length"),
        test: Test::Lower(Pairs::BothBeatBaselines),
    },
    ClaimDefinition {
        statement: "Both stop sooner",
        study: "example3_curves",
        measure: (Measure::Stored("iterations"), "iterations"),
        test: Test::Lower(Pairs::BothBeatBaselines),
    },
    ClaimDefinition {
        statement: "Both end nearer the true point",
        study: "example3_curves",
        measure: (Measure::Percent("rel_err"), "rel-err, in %"),
        test: Test::Lower(Pairs::BothBeatBaselines),
    },
    ClaimDefinition {
        statement: "Both end nearer the true sparsity",
        study: "example3_curves",
        measure: (Measure::CountGap("positives"), "|‖w₊‖₀ − true nonzeros|"),
        test: Test::Lower(Pairs::BothBeatBaselines),
    },
    ClaimDefinition {
        statement: "Both classify the training rows better",
        study: "example3_errors",
        measure: (Measure::Percent("train_error"), "error in %, by sparsity"),
        test: Test::Lower(Pairs::BothBeatBaselines),
    },
    ClaimDefinition {
        statement: "Both classify the test rows better",
        study: "example3_errors",
        measure: (Measure::Percent("test_error"), "error in %, by sparsity"),
        test: Test::Lower(Pairs::BothBeatBaselines),
    },
];

/// Judges each of the paper's claims on the results of its studies.
pub fn claims(results: &Results) -> Result<Vec<Claim>> {
    let mut claims = Vec::from(example1::claims(results.first_case("example1")?)?);
    let mut bootstrap = Bootstrap::default();
    for definition in &DEFINITIONS {
        let cases = &results.study(definition.study)?.cases;
        let mut find = |lineup| {
            let judge = |case| definition.judge(case, lineup, cases.len() > 1, &mut bootstrap);
            cases.iter().map(judge).collect::<Result<_>>().map(Finding)
        };
        let equal = at_equal_step(results.first_case(definition.study)?);
        let is_comparable = !matches!(definition.test, Test::Ratio) || equal.len() > 1 + BASELINES;
        claims.push(Claim {
            example: if definition.study.starts_with("example2") { 2 } else { 3 },
            statement: definition.statement,
            measure: definition.measure.1,
            at_paper_settings: find(AT_PAPER_SETTINGS)?,
            at_equal_step: is_comparable.then(|| find(equal)).transpose()?,
        });
    }
    Ok(claims)
}

impl ClaimDefinition {
    fn judge(
        &self,
        case: &CaseResults,
        lineup: Lineup,
        by_level: bool,
        bootstrap: &mut Bootstrap,
    ) -> Result<Part> {
        let values = self.measure.0.by_solver(case, lineup)?;
        let mut means: Vec<_> =
            lineup.iter().copied().zip(values.iter().map(|v| mean(v.iter().copied()))).collect();
        let mut compare = |pairs: Pairs, claimed_sign| {
            let check = |(left, right): (usize, usize)| {
                let difference = bootstrap.mean_difference(&values[left], &values[right]);
                let margin = MARGIN * means[right].1.abs();
                let verdict = Some(Verdict::of(difference, claimed_sign, margin));
                let subject = format!("{} − {}", name(lineup[left]), name(lineup[right]));
                let share = Some(difference.value / means[right].1).filter(|it| it.is_finite());
                Check { subject, estimate: Some(difference), share, verdict }
            };
            pairs.places(lineup).into_iter().map(check).collect()
        };
        let checks = match self.test {
            Test::Lower(pairs) => compare(pairs, -1.0),
            Test::Higher(pairs) => compare(pairs, 1.0),
            Test::Ratio => {
                means.truncate(2);
                let estimate = Some(bootstrap.ratio_of_means(&values[1], &values[0]));
                let subject = format!("{} ÷ {}", name(lineup[1]), name(lineup[0]));
                vec![Check { subject, estimate, share: None, verdict: None }]
            }
        };
        let sparsity = by_level.then(|| case.parameter("sparsity")).transpose()?;
        Ok(Part { sparsity, means, checks })
    }
}

impl Measure {
    /// A value for each solver, and then each trial.
    fn by_solver(&self, case: &CaseResults, lineup: Lineup) -> Result<Vec<Vec<f64>>> {
        let of_solver = |(place, label): (usize, &str)| {
            let solver = case.solver(label)?;
            Ok(match *self {
                Self::Stored(name) => solver.column(name)?,
                Self::Percent(name) => solver.column(name)?.iter().map(|it| 100.0 * it).collect(),
                Self::CountGap(name) => {
                    let counts = solver.column(name)?.into_iter().zip(case.true_nonzeros()?);
                    counts.map(|(found, truth)| (found - truth).abs()).collect()
                }
                Self::WinPercent => {
                    let ratios = &iteration_ratios(case, lineup)?[place];
                    ratios.iter().map(|&ratio| 100.0 * f64::from(ratio <= 1.0 + MARGIN)).collect()
                }
                Self::SettlingTime => solver.trace("length")?.rows().map(settling_time).collect(),
            })
        };
        lineup.iter().copied().enumerate().map(of_solver).collect()
    }
}

fn settling_time(lengths: &[f64]) -> f64 {
    let total = lengths.iter().copied().fold(0.0, f64::max);
    lengths.iter().position(|&length| length >= 0.99 * total).map_or(f64::NAN, |k| k as f64)
}
