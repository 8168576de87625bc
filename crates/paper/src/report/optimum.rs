//! The paper's solvers beside the true optimum, if its instances were proved.

use eht_report::number::percent;
use eht_report::optimum::{count_near, proved, section};
use eht_report::section::{Section, TextTable};
use eht_results::statistics::median;
use eht_results::{Comparison, PROVE, Results};

/// The studies of random problems, and what the page calls them.
const STUDIES: [(&str, &str); 4] = [
    ("example2_curves", "Example 2 at 2000×400"),
    ("example2_profiles", "Example 2 at 3000×600"),
    ("example3_curves", "Example 3"),
    ("example3_errors", "Example 3 by sparsity"),
];

pub(super) fn sections(results: &Results) -> impl Iterator<Item = Section> {
    STUDIES.into_iter().filter_map(|(name, title)| {
        let study = results.study(name).ok()?;
        section(study, &study.cases, &format!("{name}_"), format!("The true optimum: {title}"))
    })
}

/// For the terminal: how each study's proofs went, and how Algorithm 1 fares.
pub(super) fn summary(results: &Results) -> Option<TextTable> {
    let row = |(name, title): (&str, &str)| {
        let study =
            results.study(name).ok().filter(|it| it.cases[0].parameters.contains_key(PROVE))?;
        let all = Comparison::new(study.cases.iter().collect(), study.criteria);
        let solver = all.solvers().iter().position(|solver| solver.id.label == "alg1")?;
        let counts =
            [all.problems(), proved(&all), count_near(&all, solver)].map(|it| it.to_string());
        Some([&[title.to_owned()], &counts[..], &[percent(median(all.gaps(solver)))]].concat())
    };
    let (header, rows) =
        (["", "problems", "proved", "within 0.1%", "median gap"], STUDIES.map(row));
    Some(TextTable::new(
        "alg1 beside the true optimum",
        &header,
        rows.into_iter().collect::<Option<_>>()?,
    ))
}
