//! Each solver beside the true optimum, on the instances that branch and bound was given.

use eht_io::plural;
use eht_results::statistics::median;
use eht_results::{CaseResults, Comparison, LOWER_BOUND, OPTIMUM, UPPER_BOUND};

use super::chosen::ChosenStudy;
use super::measures::{FLOOR, LARGEST_GAP, REACHED, is_within};
use super::quality::at_most;
use super::tables::case_heading;
use super::view::StudyView;
use crate::names::Names;
use crate::number::percent;
use crate::section::{Section, TextTable};

/// A method that stops early may be on the best support and still only this near.
const NEAR: f64 = 1e-3;
const HEADER: [&str; 6] =
    ["solver", "at the optimum", "within 0.1%", "median gap", "worst gap", "worst at most"];

const RULE: &str = "A gap is (F − optimum)/|optimum|, and a run is at the optimum if that is at most 10⁻⁶. Only proved \
    problems count towards the first two columns. Where a problem is not proved, its best known F stands in for the \
    optimum, and a last column gives the worst gap to the lower bound.";

/// The section on some cases of a study, if any of them has a bound. `prefix` starts its names.
pub fn section(
    chosen: &ChosenStudy<'_>,
    cases: &[CaseResults],
    prefix: &str,
    title: String,
) -> Option<Section> {
    let view = StudyView::new(chosen, cases, prefix.to_owned());
    let mut tables = vec![table(&view.all, &view.names, "All")?];
    if cases.len() > 1 {
        let blocks = Vec::from_iter(cases.chunks(1).map(|case| (case_heading(&case[0]), case)));
        tables.extend(in_blocks(chosen, &blocks, "The same by case."));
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

    Some(Section {
        id: format!("{prefix}optimum_section"),
        title,
        intro: vec![RULE.to_owned()],
        figures: vec![figure],
        tables,
    })
}

/// One table, with a block for each set of cases that has a bound.
pub(super) fn in_blocks(
    chosen: &ChosenStudy<'_>,
    blocks: &[(String, &[CaseResults])],
    caption: &str,
) -> Option<TextTable> {
    let (mut whole, names) = (TextTable::new(caption, &[], Vec::new()), chosen.names());
    for (heading, cases) in blocks {
        let problems = chosen.problems(cases);
        let Some(block) = table(&problems, &names, heading) else { continue };
        whole.header = whole.header.max(block.header.clone());
        whole.add_block(count_proved(&problems, heading), block);
    }
    let width = whole.header.len();
    whole.rows.iter_mut().for_each(|row| row.resize(width, String::new()));
    (width > 0).then_some(whole)
}

fn count_proved(problems: &Comparison<'_>, subject: &str) -> String {
    format!("{subject}: {} of {} proved", proved(problems), plural(problems.problems(), "problem"))
}

/// A gap as a percentage.
fn written(gap: f64) -> String {
    match gap {
        LARGEST_GAP.. => format!(">{}", percent(LARGEST_GAP)),
        ..REACHED => percent(0.0),
        _ => percent(gap),
    }
}

/// A row for each solver, if any problem has a bound.
pub(super) fn table(problems: &Comparison<'_>, names: &Names, subject: &str) -> Option<TextTable> {
    let (bounds, proved) = (problems.of_instances(LOWER_BOUND), proved(problems));
    bounds.iter().any(|bound| bound.is_finite()).then_some(())?;
    let width = HEADER.len() - usize::from(proved == problems.problems());
    let largest = |gaps: &[f64]| gaps.iter().copied().fold(f64::NAN, f64::max);
    let worst = |gaps: &[f64]| written(largest(gaps));
    let row = |solver: usize| {
        let gaps = problems.gaps(solver);
        let objectives = problems.objectives(solver).into_iter().zip(&bounds);
        let over_bound: Vec<f64> =
            objectives.map(|(value, bound)| (value - bound) / bound.abs()).collect();
        let has_no_bound = over_bound.iter().any(|gap| gap.is_infinite());
        let row = [
            names.of(&problems.id(solver).label).to_owned(),
            count_within(problems, solver, REACHED).to_string(),
            count_within(problems, solver, NEAR).to_string(),
            written(median(gaps.iter().copied())),
            worst(&gaps),
            if has_no_bound { "any".to_owned() } else { worst(&over_bound) },
        ];
        row[..width].to_vec()
    };
    let mut caption = count_proved(problems, subject) + ".";
    if proved < problems.problems() {
        let bests = problems.of_instances(UPPER_BOUND).into_iter().zip(&bounds);
        let open: Vec<f64> = bests.map(|(best, bound)| (best - bound) / best.abs()).collect();
        caption +=
            &format!(" The bound is at most {} under the best F that the proof met.", worst(&open));
    }
    let solvers =
        Vec::from_iter((0..problems.solvers().len()).filter(|&it| problems.takes_all(it)));
    let mut table =
        TextTable::new(caption, &HEADER[..width], solvers.iter().copied().map(row).collect());
    let ranks = |solver: usize| {
        let gaps = problems.gaps(solver);
        let count = |most| Some(count_within(problems, solver, most) as f64).filter(|&it| it > 0.0);
        let [reached, near] = [REACHED, NEAR].map(|most| count(most).map_or(f64::NAN, |it| -it));
        // A run with no point has no gap, and is no better for that.
        let whole =
            |gap: f64| if gaps.iter().any(|it| it.is_nan()) { f64::NAN } else { gap.max(FLOOR) };
        [reached, near, whole(median(gaps.iter().copied())), whole(largest(&gaps))]
    };
    let ranks = Vec::from_iter(solvers.into_iter().map(ranks));
    for column in 0..4 {
        table.mark_least(&Vec::from_iter(
            ranks.iter().enumerate().map(|(row, it)| ((row, column + 1), it[column])),
        ));
    }
    Some(table)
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
    is_within(problems, solver, most).into_iter().filter(|&it| it).count()
}
