//! The paper's claims about ensembles, each as a set of paired comparisons.

use eht_io::Result;
use eht_results::statistics::{Bootstrap, mean};
use eht_results::{CaseResults, Results};

use super::example1;
use super::finding::{Check, Claim, Finding, Part, Verdict};
use crate::studies::{AT_EQUAL_STEP, AT_PAPER_SETTINGS, Lineup, iteration_ratios};

/// Pairs of places in a lineup. The first of each is claimed to do better than the second.
type Pairs = &'static [(usize, usize)];

const IN_ORDER: Pairs = &[(0, 1), (1, 2), (2, 3)];
const FIRST_BEATS_ALL: Pairs = &[(0, 1), (0, 2), (0, 3)];
const BOTH_BEAT_BASELINES: Pairs = &[(0, 2), (0, 3), (1, 2), (1, 3)];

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
    /// 100 where the solver needed the fewest iterations, else 0.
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
        statement: "From quickest to slowest: alg1, alg1_eps0, AHT, IHT",
        study: "example2_profiles",
        measure: (Measure::Stored("iterations"), "iterations"),
        test: Test::Lower(IN_ORDER),
    },
    ClaimDefinition {
        statement: "alg1 wins the performance profile",
        study: "example2_profiles",
        measure: (Measure::WinPercent, "ρ(1), the % of trials won or tied"),
        test: Test::Higher(FIRST_BEATS_ALL),
    },
    ClaimDefinition {
        statement: "alg1_eps0 is only slightly slower than alg1",
        study: "example2_profiles",
        measure: (Measure::Stored("iterations"), "iterations; alg1_eps0 has half the step"),
        test: Test::Ratio,
    },
    ClaimDefinition {
        statement: "Both are nearer the true sparsity",
        study: "example2_curves",
        measure: (Measure::CountGap("nonzeros"), "|nonzeros − true nonzeros| after 300 iterations"),
        test: Test::Lower(BOTH_BEAT_BASELINES),
    },
    ClaimDefinition {
        statement: "Both are more accurate",
        study: "example2_profiles",
        measure: (Measure::Percent("rel_err"), "rel-err, in %"),
        test: Test::Lower(BOTH_BEAT_BASELINES),
    },
    ClaimDefinition {
        statement: "Both find more of the true support",
        study: "example2_profiles",
        measure: (Measure::Percent("spa_rat"), "spa-rat, in %"),
        test: Test::Higher(BOTH_BEAT_BASELINES),
    },
    ClaimDefinition {
        statement: "Both path lengths settle sooner",
        study: "example2_curves",
        measure: (Measure::SettlingTime, "first iteration at 99% of the length"),
        test: Test::Lower(BOTH_BEAT_BASELINES),
    },
    ClaimDefinition {
        statement: "Both stop sooner",
        study: "example3_curves",
        measure: (Measure::Stored("iterations"), "iterations"),
        test: Test::Lower(BOTH_BEAT_BASELINES),
    },
    ClaimDefinition {
        statement: "Both end nearer the true point",
        study: "example3_curves",
        measure: (Measure::Percent("rel_err"), "rel-err, in %"),
        test: Test::Lower(BOTH_BEAT_BASELINES),
    },
    ClaimDefinition {
        statement: "Both end nearer the true sparsity",
        study: "example3_curves",
        measure: (Measure::CountGap("positives"), "|‖w₊‖₀ − true nonzeros|"),
        test: Test::Lower(BOTH_BEAT_BASELINES),
    },
    ClaimDefinition {
        statement: "Both classify the training rows better",
        study: "example3_errors",
        measure: (Measure::Percent("train_error"), "error in %, by sparsity"),
        test: Test::Lower(BOTH_BEAT_BASELINES),
    },
    ClaimDefinition {
        statement: "Both classify the test rows better",
        study: "example3_errors",
        measure: (Measure::Percent("test_error"), "error in %, by sparsity"),
        test: Test::Lower(BOTH_BEAT_BASELINES),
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
        let has_baselines = !matches!(definition.test, Test::Ratio);
        claims.push(Claim {
            example: if definition.study.starts_with("example2") { 2 } else { 3 },
            statement: definition.statement,
            measure: definition.measure.1,
            at_paper_settings: find(AT_PAPER_SETTINGS)?,
            at_equal_step: has_baselines.then(|| find(AT_EQUAL_STEP)).transpose()?,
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
            lineup.into_iter().zip(values.iter().map(|v| mean(v.iter().copied()))).collect();
        let mut compare = |pairs: Pairs, claimed_sign| {
            let check = |&(left, right): &(usize, usize)| {
                let difference = bootstrap.mean_difference(&values[left], &values[right]);
                let verdict = Some(Verdict::of(difference, claimed_sign));
                let subject = format!("{} − {}", lineup[left], lineup[right]);
                Check { subject, estimate: Some(difference), verdict }
            };
            pairs.iter().map(check).collect()
        };
        let checks = match self.test {
            Test::Lower(pairs) => compare(pairs, -1.0),
            Test::Higher(pairs) => compare(pairs, 1.0),
            Test::Ratio => {
                means.truncate(2);
                let estimate = Some(bootstrap.ratio_of_means(&values[1], &values[0]));
                let subject = format!("{} ÷ {}", lineup[1], lineup[0]);
                vec![Check { subject, estimate, verdict: None }]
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
                    ratios.iter().map(|&ratio| if ratio <= 1.0 { 100.0 } else { 0.0 }).collect()
                }
                Self::SettlingTime => solver.trace("length")?.rows().map(settling_time).collect(),
            })
        };
        lineup.into_iter().enumerate().map(of_solver).collect()
    }
}

fn settling_time(lengths: &[f64]) -> f64 {
    let total = lengths.iter().copied().fold(0.0, f64::max);
    lengths.iter().position(|&length| length >= 0.99 * total).map_or(f64::NAN, |k| k as f64)
}
