//! What a reader needs to know before the figures: what counts as success, what is charged, and who sat out.

use eht_io::plural;
use eht_results::statistics::{mean, median};
use eht_results::{Comparison, LIPSCHITZ_SECONDS, SETUP_SECONDS};

use super::groups::grouped;
use super::view::StudyView;
use crate::number::{percent, short};
use crate::style::MOST_LINES;

pub(super) fn paragraphs(view: &StudyView<'_>) -> Vec<String> {
    let all = &view.all;
    let size = format!("{} in {}.", view.problems(), plural(all.cases.len(), "case"));
    let mut rules = vec![format!("{size} {}", success(all)), set_up(all) + &view.self_timed_note()];
    rules.extend(sitting_out(all));
    if all.solvers().len() > MOST_LINES {
        rules.push(format!(
            "Charts and pairs show the {MOST_LINES} of {} solvers that solve most, and then take \
             fewest gradients. Ratios and the best F are among all.",
            all.solvers().len()
        ));
    }
    rules
}

fn success(all: &Comparison<'_>) -> String {
    if all.is_validated() {
        return "Rows for validation chose the point of each path, so F does not judge the answers.".into();
    }
    let solved = match all.criteria.objective_tolerance {
        f64::INFINITY => {
            "it ends stationary, and not at an empty model that is known to be worse".into()
        }
        tolerance => format!(
            "its F is within {} of the best that is known there, or it has recovered an x* that fits exactly",
            percent(tolerance)
        ),
    };
    let mut rule = format!("A run has solved its problem if {solved}.");
    if all.has("rel_err_true") {
        rule += &format!(" It has recovered x* if {}.", recovery(all));
    }
    let separates =
        |solver| all.column(solver, eht_results::INFIMUM).iter().any(|it| it.is_finite());
    if (0..all.solvers().len()).any(separates) {
        rule += " A point that separates the classes counts with the F that it tends to as it is scaled up.";
    }
    rule
}

pub(super) fn recovery(all: &Comparison<'_>) -> String {
    let (least, usual) = (all.criteria.recovery_tolerance, median(all.recovery_tolerances()));
    if all.needs_support().iter().all(|&it| it) {
        return format!("x has the true support, and ‖x − x*‖/‖x*‖ is within {}", percent(usual));
    }
    let noise = format!(" and what the noise adds, {} in the median", percent(usual));
    let noise = if percent(usual) == percent(least) { "" } else { &noise };
    format!("‖x − x*‖/‖x*‖ is within {}{noise}", percent(least))
}

/// Whether L_f was charged. Older results gave it away.
pub(super) fn charges_lipschitz(all: &Comparison<'_>) -> bool {
    all.has(SETUP_SECONDS) && all.of_instances(LIPSCHITZ_SECONDS).iter().any(|it| it.is_finite())
}

fn set_up(all: &Comparison<'_>) -> String {
    let time = short(1e3 * mean(all.of_instances(SETUP_SECONDS)));
    let rule = match all.has(SETUP_SECONDS) {
        true if charges_lipschitz(all) => "Each is charged to the solvers that use it.",
        true => {
            "L_f is offered to every solver, free. The Gram matrix is charged to each solver that uses it."
        }
        false => {
            "It is in no solver's time. Only the thresholding methods get the Gram matrix, and others pay for their own."
        }
    };
    format!(
        "The shared set-up, L_f and any Gram matrix, takes {time} ms a problem on average. {rule}"
    )
}

/// A solver that sat out some cases, and its reason on the first of them.
#[derive(Clone, Copy)]
struct Absence<'a> {
    label: &'a str,
    cases: usize,
    reason: &'a str,
}

/// Who did not take every case, and why. Solvers with one reason share a sentence.
pub(super) fn sitting_out(all: &Comparison<'_>) -> Option<String> {
    let absence = |solver: usize| {
        let runs = all.cases.iter().map(|case| &case.solvers[solver]);
        let left = Vec::from_iter(runs.filter(|it| it.has_sat_out()));
        let reason = left.first()?.messages[0].as_str();
        Some(Absence { label: &all.id(solver).label, cases: left.len(), reason })
    };
    let groups = grouped((0..all.solvers().len()).filter_map(absence), |it| (it.cases, it.reason));
    let sentence = |((count, reason), absences): ((usize, &str), Vec<Absence<'_>>)| {
        let labels = Vec::from_iter(absences.iter().map(|it| it.label));
        let cases = if count == all.cases.len() {
            String::new()
        } else {
            format!(" {count} of {} cases", all.cases.len())
        };
        let reason =
            if labels.len() > 1 { reason.replacen("it ", "each ", 1) } else { reason.to_owned() };
        format!("{} sat out{cases}, since {reason}.", labels.join(", "))
    };
    let sentences = Vec::from_iter(groups.into_iter().map(sentence));
    (!sentences.is_empty()).then(|| sentences.join("\n"))
}
