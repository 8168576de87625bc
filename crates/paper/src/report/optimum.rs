//! The paper's solvers beside the true optimum.

use eht_io::Result;
use eht_report::ChosenStudy;
use eht_report::number::percent;
use eht_report::optimum::{count_near, proved, section};
use eht_report::section::{Section, TextTable};
use eht_results::statistics::median;
use eht_results::{Comparison, PROVE, ReportChoices, Results, StudyResults};

/// The studies of random problems and what the page calls them, and then the small ones that are always proved.
const LARGE: [(&str, &str); 4] = [
    ("example2_curves", "Example 2 at 2000×400"),
    ("example2_profiles", "Example 2 at 3000×600"),
    ("example3_curves", "Example 3"),
    ("example3_errors", "Example 3 by sparsity"),
];
const SMALL: [(&str, &str); 2] =
    [("example2_optimum", "Example 2"), ("example3_optimum", "Example 3")];

/// The large ones if they were proved, since they say more.
fn proved_studies(results: &Results) -> Vec<(&StudyResults, &'static str)> {
    let among = |studies: &[(&str, &'static str)]| {
        let found =
            studies.iter().filter_map(|&(name, title)| Some((results.study(name).ok()?, title)));
        Vec::from_iter(found.filter(|(study, _)| study.cases[0].parameters.contains_key(PROVE)))
    };
    Some(among(&LARGE)).filter(|it| !it.is_empty()).unwrap_or_else(|| among(&SMALL))
}

pub(super) fn sections(results: &Results, choices: &ReportChoices) -> Result<Vec<Section>> {
    let mut sections = Vec::new();
    for (study, title) in proved_studies(results) {
        let (prefix, title) =
            (format!("{}_", study.id.name), format!("Our addition: the optimum of {title}"));
        sections.extend(section(&ChosenStudy::new(study, choices)?, &study.cases, &prefix, title));
    }
    Ok(sections)
}

/// How one study's proofs went, and how Algorithm 1 fares.
pub(super) struct Standing {
    pub title: &'static str,
    pub problems: usize,
    pub proved: usize,
    pub near: usize,
    pub median_gap: f64,
}

pub(super) fn standings(results: &Results) -> Vec<Standing> {
    let standing = |(study, title): (&StudyResults, _)| {
        let all = Comparison::new(study.cases.iter().collect(), study.criteria);
        let solver = all.solvers().iter().position(|solver| solver.id.label == "alg1")?;
        let (near, median_gap) = (count_near(&all, solver), median(all.gaps(solver)));
        Some(Standing { title, problems: all.problems(), proved: proved(&all), near, median_gap })
    };
    proved_studies(results).into_iter().filter_map(standing).collect()
}

/// The same for the terminal.
pub(super) fn summary(results: &Results) -> Option<TextTable> {
    let row = |it: Standing| {
        let counts = [it.problems, it.proved, it.near].map(|count| count.to_string());
        [&[it.title.to_owned()], &counts[..], &[percent(it.median_gap)]].concat()
    };
    let rows = Vec::from_iter(standings(results).into_iter().map(row));
    let header = ["", "problems", "proved", "within 0.1%", "median gap"];
    (!rows.is_empty()).then(|| TextTable::new("Alg1 beside the true optimum", &header, rows))
}
