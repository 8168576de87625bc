//! How a solve ended, and what to do about it.

use eht_core::{Problem, Status};
use eht_io::{Code, Diagnostic, Error, Result};
use eht_problems::Answer;

use super::separation;
use crate::problem_file::ProblemFile;

/// An answer, with all that the remarks on it need.
pub struct SolveRemarks<'a> {
    /// The problem as the user stated it.
    pub file: &'a ProblemFile<'a>,
    /// The problem as it was solved.
    pub problem: &'a Problem<'a>,
    /// Where the solver ended.
    pub answer: &'a Answer,
}

impl SolveRemarks<'_> {
    /// The notes and the warnings. `spell` gives a setting as the user would write it.
    pub fn diagnostics(&self, spell: fn(&str) -> String) -> Vec<Diagnostic> {
        let (data, penalty) = (&self.file.instance.data, self.problem.penalty());
        let last_is_charged =
            [penalty.lambda_pos(), penalty.lambda_neg()].map(|each| each.last() > Some(&0.0));
        let on_intercept =
            (data.kind.has_intercept() && last_is_charged.contains(&true)).then(|| {
                let message = "the intercept is penalised, as the problem states; to free it, give \
                lambda_pos and lambda_neg as lists that end in 0";
                Diagnostic::note(Code::Reading, message)
            });
        let on_classes = separation::warning(data, penalty, &self.answer.x);
        [on_intercept, on_classes, self.warning_of_limit(spell)].into_iter().flatten().collect()
    }

    /// Why the run broke down, if it did. One that reached a limit has not.
    pub fn breakdown(&self) -> Result<Option<String>> {
        let after = self.after();
        Ok(Some(match self.answer.status {
            Status::Diverged => format!(
                "the numbers overflowed {after}; the data is too large, F has no least value, or a \
                 given \"lipschitz\" is too small"
            ),
            _ if self.answer.lower_bound.is_some() => return Ok(None),
            Status::Stalled => format!(
                "no step lowers F {after}; the tolerance is finer than rounding allows, or the \
                 numbers overflow"
            ),
            Status::EnergyRose => format!(
                "the energy rose {after}, so L_f = {:?} is too small; give a larger \"lipschitz\"",
                self.problem.lipschitz().map_err(Error::input)?
            ),
            _ => return Ok(None),
        }))
    }

    fn warning_of_limit(&self, spell: fn(&str) -> String) -> Option<Diagnostic> {
        let [iterations, seconds] = ["max_iter", "max_seconds"].map(spell);
        let (Answer { status, note, lower_bound, .. }, after) = (self.answer, self.after());
        let advice = match (status, lower_bound.is_some()) {
            (Status::Optimal | Status::Diverged, _) => return None,
            (Status::IterationLimit, true) => format!("raise {iterations}"),
            (Status::IterationLimit, false) => format!(
                "raise {iterations}, scale the columns to a like size, or bound x if f has no \
                 minimiser"
            ),
            (Status::TimeLimit, true) => {
                format!("raise {seconds}. How far it gets in a time depends on the clock")
            }
            (Status::TimeLimit, false) => format!("raise {seconds}"),
            (_, false) => return None,
            _ if note.is_empty() => "it was interrupted".to_owned(),
            _ => note.clone(),
        };
        let goal = if lower_bound.is_some() { "proved" } else { "stationary" };
        Some(Diagnostic::warning(Code::Limit, format!("not {goal} {after}; {advice}")))
    }

    fn after(&self) -> String {
        format!("after {} iterations", self.answer.effort.iterations.unwrap_or(0.0))
    }
}
