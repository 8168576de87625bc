//! Each solver beside the true optimum, on the instances that branch and bound was given.

use eht_io::plural;
use eht_results::statistics::median;
use eht_results::{CaseResults, Comparison, LOWER_BOUND, OPTIMUM, StudyResults, UPPER_BOUND};

use super::quality::at_most;
use super::tables::case_heading;
use super::view::StudyView;
use crate::names::Names;
use crate::number::percent;
use crate::section::{Section, TextTable};

/// A run has reached the optimum within this share of it. A proof for the logistic loss goes no
/// further.
const REACHED: f64 = 1e-6;
/// A method that stops early may be on the best support and still only this near.
const NEAR: f64 = 1e-3;
const HEADER: [&str; 6] =
    ["solver", "at the optimum", "within 0.1%", "median gap", "worst gap", "worst at most"];

/// The section on some cases of a study, if any of them has a bound. `prefix` starts its names.
pub fn section(
    study: &StudyResults,
    cases: &[CaseResults],
    prefix: &str,
    title: String,
) -> Option<Section> {
    let view = StudyView::new(study, cases, prefix.to_owned());
    let mut tables = vec![table(&view.all, &view.names, "All")?];
    if cases.len() > 1 {
        let mut by_case = TextTable::new("The same by case.", &[], Vec::new());
        for case in cases {
            let problems = Comparison::new(vec![case], study.criteria);
            if let Some(block) = table(&problems, &view.names, &case_heading(case)) {
                by_case.header = by_case.header.max(block.header.clone());
                by_case.add_block(block.caption.clone(), block);
            }
        }
        let width = by_case.header.len();
        by_case.rows.iter_mut().for_each(|row| row.resize(width, String::new()));
        tables.push(by_case);
    }
    let (title_of_figure, axis, what) = match proved(&view.all) == view.all.problems() {
        true => (
            "Gap to the true optimum",
            "(F − optimum)/|optimum|",
            "the final F's excess over the proved optimum, as a share of it,",
        ),
        false => (
            "Gap to the best known",
            "(F − best)/|best|",
            "the final F's excess over the best known, which is not always proved, as a share of it,",
        ),
    };
    let figure = at_most(&view, ["optimum", title_of_figure, axis, what], |it| view.all.gaps(it));
    let intro = "A gap is (F − optimum)/|optimum|, and a run is at the optimum if that is at most 10⁻⁶. Only proved problems \
         count towards the first two columns. Where a problem is not proved, its best known F stands in for the optimum, \
         and a last column gives the worst gap to the lower bound.";
    Some(Section {
        id: format!("{prefix}optimum_section"),
        title,
        intro: vec![intro.to_owned()],
        figures: vec![figure],
        tables,
    })
}

/// A row for each solver, if any problem has a bound.
pub(super) fn table(problems: &Comparison<'_>, names: &Names, subject: &str) -> Option<TextTable> {
    let (bounds, proved) = (problems.of_instances(LOWER_BOUND), proved(problems));
    bounds.iter().any(|bound| bound.is_finite()).then_some(())?;
    let width = HEADER.len() - usize::from(proved == problems.problems());
    let worst = |gaps: &[f64]| percent(gaps.iter().copied().fold(f64::NAN, f64::max));
    let row = |solver: usize| {
        let gaps = problems.gaps(solver);
        let objectives = problems.column(solver, "objective").into_iter().zip(&bounds);
        let over_bound: Vec<f64> =
            objectives.map(|(value, bound)| (value - bound) / bound.abs()).collect();
        let has_no_bound = over_bound.iter().any(|gap| gap.is_infinite());
        let row = [
            names.of(&problems.id(solver).label).to_owned(),
            count_within(problems, solver, REACHED).to_string(),
            count_within(problems, solver, NEAR).to_string(),
            percent(median(gaps.iter().copied())),
            worst(&gaps),
            if has_no_bound { "any".to_owned() } else { worst(&over_bound) },
        ];
        row[..width].to_vec()
    };
    let mut caption =
        format!("{subject}: {proved} of {} proved.", plural(problems.problems(), "problem"));
    if proved < problems.problems() {
        let bests = problems.of_instances(UPPER_BOUND).into_iter().zip(&bounds);
        let open: Vec<f64> = bests.map(|(best, bound)| (best - bound) / best.abs()).collect();
        caption +=
            &format!(" The bound is at most {} under the best F that the proof met.", worst(&open));
    }
    Some(TextTable::new(
        caption,
        &HEADER[..width],
        (0..problems.solvers().len()).map(row).collect(),
    ))
}

/// The problems whose optimum is known.
pub fn proved(problems: &Comparison<'_>) -> usize {
    problems.of_instances(OPTIMUM).iter().filter(|optimum| optimum.is_finite()).count()
}

/// On how many of those a solver is within 0.1% of the optimum.
pub fn count_near(problems: &Comparison<'_>, solver: usize) -> usize {
    count_within(problems, solver, NEAR)
}

fn count_within(problems: &Comparison<'_>, solver: usize, most: f64) -> usize {
    let runs = problems.gaps(solver).into_iter().zip(problems.of_instances(OPTIMUM));
    runs.filter(|&(gap, optimum)| optimum.is_finite() && gap <= most).count()
}
