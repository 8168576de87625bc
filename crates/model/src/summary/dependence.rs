//! The note on dependent rows: what was found, and what was done about it.

use eht_fit::{Clue, Dependence, Remedy};
use eht_io::{Code, Diagnostic};

use crate::fitted::FittedTable;

pub(super) fn on_dependence(fitted: &FittedTable) -> Option<Diagnostic> {
    let dependence = fitted.path.dependence()?;
    let has_folds = fitted.path.folds() > 0;
    let for_selection = match dependence.remedy {
        Remedy::None => None,
        Remedy::Discount => Some("the criteria allow for that"),
        Remedy::Decorrelation => Some("the models and their losses are of decorrelated rows"),
    };
    let for_folds = match dependence.subjects {
        _ if !has_folds => None,
        _ if fitted.has_own_folds => {
            Some("the folds are as given, and hold only if they allow for it too")
        }
        Some(_) => Some("the folds keep them together"),
        None => Some("the folds follow that order"),
    };
    let done = Vec::from_iter(for_selection.into_iter().chain(for_folds)).join(", and ");
    let mut message = format!("{}, so {done}", finding(dependence, &fitted.label_columns));
    if dependence.clue != Clue::Stated {
        message += &format!("; {} leaves that out", fitted.setting("independent"));
    }
    Some(Diagnostic::note(Code::Selection, message).about("independent"))
}

fn finding(dependence: &Dependence, columns: &[String]) -> String {
    let Some(count) = dependence.subjects else {
        return match columns.first() {
            Some(name) if dependence.clue == Clue::Stated => {
                format!("the rows are ordered by {name:?}")
            }
            Some(name) => format!("rows that are near in {name:?} are alike"),
            None => "neighbouring rows are alike, as in a series in time".to_owned(),
        };
    };
    let in_turn = if dependence.is_ordered { ", each a series in time" } else { "" };
    match (columns.first(), dependence.clue) {
        _ if dependence.remedy == Remedy::None => "some rows are copies of others".to_owned(),
        (Some(name), _) => format!("the rows are of {count} subjects by {name:?}{in_turn}"),
        (None, Clue::Neighbours) => {
            format!("the rows are alike in {count} runs, as those of one subject are")
        }
        (None, _) => format!("the rows repeat the values of {count} subjects{in_turn}"),
    }
}
